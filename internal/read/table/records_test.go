package table

import (
	"cmp"
	"encoding/csv"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

func TestRecordsAreThoseOfTheLibrary(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	pieces := []string{"a", "12.5", "é", " ", "\u00a0", "\t", ",", ",", ";", "\n", "\n", strings.Repeat("x", 900)}
	for run := range 600 {
		var text strings.Builder
		for range random.IntN(1500) {
			if text.WriteString(pieces[random.IntN(len(pieces))]); random.IntN(2+run) == 0 {
				text.WriteByte('"')
			}
		}
		delimiter := rune(",;\t"[run%3])
		ours, library := newRecords(strings.NewReader(text.String()), delimiter), csv.NewReader(
			strings.NewReader(text.String()))
		library.Comma, library.FieldsPerRecord, library.LazyQuotes = delimiter, -1, true
		library.TrimLeadingSpace = delimiter != '\t'
		for {
			var row Row
			_, err := ours.next(&row)
			want, wantErr := library.Read()
			if !errors.Is(err, wantErr) {
				t.Fatalf("run %d: got the error %v, want %v", run, err, wantErr)
			} else if err != nil {
				break
			}
			if line, _ := library.FieldPos(0); line != row.Line || !slices.Equal(row.cells, want) {
				t.Fatalf("run %d: got %.20q on line %d, want %.20q on line %d", run, row.cells, row.Line, want, line)
			}
		}
	}
}

func TestReadingAheadKeepsTheOrderAndTheFirstError(t *testing.T) {
	const count = 200_000
	damaged, unwanted := errors.New("damaged"), errors.New("unwanted")
	for stopAt, want := range map[int]error{0: damaged, 1: unwanted, count / 2: unwanted, count: unwanted} {
		visited, reading := 0, true
		err := readAhead(func(visit func(*Row) error) error {
			defer func() { reading = false }()
			for row := (Row{Line: 1, cells: []string{""}}); row.Line <= count; row.Line++ {
				row.cells[0] = fmt.Sprint(row.Line)
				if err := visit(&row); err != nil {
					return err
				}
			}
			return damaged
		}, func(row *Row) error {
			if visited++; row.Line != visited || row.Len() != 1 || row.Cell(0) != fmt.Sprint(visited) {
				t.Fatalf("row %d is %v", visited, row)
			}
			return map[bool]error{true: unwanted}[visited == stopAt]
		})
		if !errors.Is(err, want) || visited != cmp.Or(stopAt, count) || reading {
			t.Errorf("stopping at %d: %v after %d rows; still reading: %v", stopAt, err, visited, reading)
		}
	}
}

package main

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/jointlot/jointlot/internal/testnet"
)

// monthly writes the lines once for each month of 2025 from first to last, with it for MM.
func monthly(first, last int, lines string) (text string) {
	for month := first; month <= last; month++ {
		text += strings.ReplaceAll(lines, "MM", fmt.Sprintf("%02d", month)) + "\n"
	}
	return text
}

func TestAChoiceOfRowsLeavesAHistoryItsSpan(t *testing.T) {
	const header, both = "Date,Item,Qty\n", "2025-MM-01,A,100\n2025-MM-01,B,9"
	dir := t.TempDir()
	for name, content := range map[string]string{
		"stops":   header + monthly(1, 6, both) + monthly(7, 12, "2025-MM-01,B,9"),
		"pauses":  header + monthly(1, 6, both) + "2025-07-01,B,9\n" + monthly(8, 12, both),
		"hole":    header + monthly(1, 6, both) + monthly(8, 12, both),
		"stray":   header + monthly(1, 12, both) + "1925-01-01,B,9\n",
		"rhythms": header + monthly(1, 12, "2025-MM-01,A,100\n2025-MM-17,B,9"),
		"mondays": header + "13/01/2025,B,1\n03/02/2025,A,1\n10/02/2025,A,1\n11/02/2025,B,1\n",
		"years":   "Date,Year,Item,Qty\n" + monthly(1, 12, "2024-MM-01,2024,A,100\n2025-MM-01,2025,A,5"),
		"open": "Date,Status,Item,Qty\n" + monthly(1, 6, "2025-MM-01,Shipped,A,100") +
			monthly(7, 12, "2025-MM-01,Open,A,100"),
	} {
		testnet.Must(0, os.WriteFile(filepath.Join(dir, name), []byte(content), 0o600))
	}
	const steady = "A 1200.00 0.00"
	for _, c := range []readingCase{
		{"demand stops --where Item=A", "A 600.00 180.91", "give --to 2025-06-01", 0},
		{"demand stops --where Item=A --to 2025-06-01", steady, "6 months", 0},
		{"demand pauses --where Item=A", "A 1100.00 100.00", "2025-07: lines only among the rows that are left", 0},
		{"demand hole --where Item=A", steady, "2025-07: missing", 0},
		{"demand stray --where Item=A", steady, "covers only the dates of the chosen rows", 0},
		{"demand rhythms --where Item=A", steady, "come once a month", 0},
		{"demand mondays --where Item=A", "A 24.33 4.85", "30 days", 0},
		{"demand years --where Year=2024", steady, "12 months", 0},
		{"demand open --where Status=Shipped", steady, "6 months", 0},
	} {
		c.check(t, dir)
	}
}

func TestOnlyAPeriodThatSeemsIncompleteIsWarnedOf(t *testing.T) {
	const usual = "100 110 90 105 95 100 110 90 105 95 100 "
	for _, c := range []struct{ name, a, b, want string }{
		{"cut short", usual + "25", usual + "30", "give --to 2024-11-30"},
		{"a hole", usual + "1 " + usual, usual + "0 " + usual, "next to nothing was sold in 2024-12"},
		{"one item", usual + "10", "9 9 9 9 9 9 9 9 9 9 9 9", ""},
		{"each year", usual + "10 " + usual + "10", usual + "10 " + usual + "10", ""},
		{"a season ends", "90 100 110 100 80 50 30", "90 100 110 100 80 50 30", ""},
		{"slow", "1 2 1 1 2 1 1 0", "2 1 1 2 1 2 3 1", ""},
	} {
		text, b := "Month,A,B\n", strings.Fields(c.b)
		for i, a := range strings.Fields(c.a) {
			text += fmt.Sprintf("%d-%02d,%s,%s\n", 2024+i/12, i%12+1, a, b[i])
		}
		path := filepath.Join(t.TempDir(), "sales.csv")
		testnet.Must(0, os.WriteFile(path, []byte(text), 0o600))
		var stdout, stderr bytes.Buffer
		status := run(t.Context(), []string{"demand", path}, &stdout, &stderr)
		warns := strings.Contains(stderr.String(), "warning: ne")
		if status != 0 || warns != (c.want != "") || !strings.Contains(stderr.String(), c.want) {
			t.Errorf("%s: want %q, got status %d and\n%s", c.name, c.want, status, &stderr)
		}
	}
}

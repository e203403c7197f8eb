// Package table reads CSV, TSV, XLSX and ODS files as rows under a header, however
// they were saved. It knows nothing of what the columns mean.
package table

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/jointlot/jointlot/internal/read"
)

// The limits of a table.
const (
	MaxRows      = 5_000_000
	MaxColumns   = 16_384
	MaxCellBytes = 32_768
	// headerSearch is how many filled rows may come before the header.
	headerSearch = 50
)

// Options settle what a file may leave open.
type Options struct {
	Sheet    string
	Encoding string
	Decimal  read.Decimal
	// Where is for all tables of a run, and Own for this one alone. On one column, the values that Own
	// asks for take the place of the others; exclusions add up.
	Where, Own *Where
	// SheetFlag names the flag that picks this file's sheet, if it is not --sheet.
	SheetFlag string
	// MaxRows, unless 0, takes the place of the usual limit.
	MaxRows int
}

// Row is one row. A visitor must not keep it.
type Row struct {
	// Line is the line of a text file or the row of a sheet.
	Line int
	// LeftOut marks one that a condition leaves out. [Table.Each] visits no such row.
	LeftOut bool
	cells   []string
	// shown has a workbook's display text for each cell that holds a real
	// number, and "" for the others. It is nil in a text file.
	shown []string
	// copies are the columns in which a merged cell comes down from above.
	copies []int
}

// Len returns the number of cells.
func (r *Row) Len() int { return len(r.cells) }

// Cell returns a cell's content without the space around it, or "" past the row's end.
func (r *Row) Cell(column int) string {
	if column < 0 || column >= len(r.cells) {
		return ""
	}
	text := r.cells[column]
	if last := len(text) - 1; last >= 0 && text[0] > ' ' && text[0] < 0x80 && text[last] > ' ' && text[last] < 0x80 {
		return text
	}
	return strings.TrimFunc(text, func(c rune) bool { return unicode.IsSpace(c) || c == '\ufeff' || c == '\u200b' })
}

// Stored returns the number that a workbook's cell holds, and how it is displayed.
func (r *Row) Stored(column int) (x float64, shown string, isNumber bool) {
	if column < 0 || column >= len(r.shown) || r.shown[column] == "" {
		return 0, "", false
	}
	x, err := strconv.ParseFloat(r.cells[column], 64)
	return x, r.shown[column], err == nil
}

// Name returns a cell as the user sees it in a spreadsheet, so that a code keeps its leading zeros.
func (r *Row) Name(column int) string {
	if x, shown, isNumber := r.Stored(column); isNumber {
		if strings.Contains(shown, "E+") {
			return strconv.FormatFloat(x, 'f', -1, 64)
		}
		return strings.TrimSpace(shown)
	}
	// A no-break space looks like a space, and would make a second item of the same name.
	text := strings.ReplaceAll(r.Cell(column), "\u00a0", " ")
	// These are the two ways in which exports keep a spreadsheet from changing text.
	quoted, found := strings.CutPrefix(text, `="`)
	if found && strings.Index(quoted, `"`) == len(quoted)-1 && quoted != "" {
		return quoted[:len(quoted)-1]
	}
	if r.shown == nil && strings.HasPrefix(text, "'") && LooksLikeFormula(text) {
		return text[1:]
	}
	return text
}

// LooksLikeFormula reports whether a spreadsheet might run the text, once any
// guarding apostrophes are taken off.
func LooksLikeFormula(text string) bool {
	rest := strings.TrimLeft(text, "' ")
	return rest != "" && strings.ContainsRune("=+-@\t\r", rune(rest[0]))
}

// Filled returns the number of cells that are not blank.
func (r *Row) Filled() int {
	filled := 0
	for i := range r.cells {
		if r.Cell(i) != "" {
			filled++
		}
	}
	return filled
}

func (r *Row) blankFrom(column int) bool {
	for ; column < len(r.cells); column++ {
		if r.Cell(column) != "" {
			return false
		}
	}
	return true
}

// Table is a header and the rows below it.
type Table struct {
	// Sheet is "" in a text file.
	File, Sheet string
	Header      Row
	// Source says in words how the file was read; Notices, what was assumed or skipped.
	Source  string
	Notices []string
	// Uses1904 is set for a workbook whose dates count from 1904.
	Uses1904 bool

	options   Options
	delimiter rune // 0 in a workbook
	rows      func(visit func(*Row) error) error
	score     int
	filter    filter
	keeps     func(line int) bool
	// shared is the rest of the filter, if a flag of this table's own gives a part. leftOutByOwn rows pass it alone.
	shared                filter
	leftOut, leftOutByOwn int
}

// Scorer says how much a row looks like the header. Zero means not at all.
type Scorer func(*Row) int

// IsWorkbook reports whether the file is a spreadsheet's own kind, not text.
func IsWorkbook(file *read.File) bool {
	head := file.Head(4)
	return bytes.Equal(head, []byte("PK\x03\x04")) || bytes.Equal(head, []byte(oldWorkbookMark))
}

// Open finds the sheet or the delimiter, and the row, that scores best as a header.
func Open(file *read.File, options Options, score Scorer) (*Table, error) {
	open := openText
	if IsWorkbook(file) {
		open = openWorkbook
	}
	t, err := open(file, options, score)
	if err != nil {
		return nil, err
	}
	if t.Header.Line == 0 {
		return nil, read.Place{File: file.Name}.Errorf("is empty; a table needs a header row and a row for each item")
	}
	if t.Header.Line > 1 {
		t.Source += fmt.Sprintf(", header on row %d", t.Header.Line)
	}
	return t, cmp.Or(t.applyWhere(options.Where), t.applyWhere(options.Own))
}

// ErrEnough is what a visitor returns to end a pass early. The pass then has no error.
var ErrEnough = errors.New("enough rows seen")

func unlessEnough(err error) error {
	if errors.Is(err, ErrEnough) {
		return nil
	}
	return err
}

// findHeader prefers a recognised row, and among unrecognised ones the widest.
func (t *Table) findHeader(score Scorer) error {
	seen := 0
	err := t.rows(func(row *Row) error {
		filled := row.Filled()
		if filled == 0 {
			return nil
		}
		points := filled
		if !isComment(row) {
			points += score(row) * MaxColumns
		}
		if points > t.score && (points > MaxColumns || t.score < 2) {
			t.score, t.Header = points, Row{Line: row.Line, cells: slices.Clone(row.cells), shown: row.shown}
		}
		if seen++; seen > headerSearch {
			return ErrEnough
		}
		return nil
	})
	return unlessEnough(err)
}

// isComment tells "# exported on Monday" from an item called "#10 screw", which has figures beside it.
func isComment(row *Row) bool { return strings.HasPrefix(row.Cell(0), "#") && row.blankFrom(1) }

// Each visits the rows below the header, apart from blank ones, comments, repeats of the header and
// those that a condition leaves out.
func (t *Table) Each(visit func(*Row) error) error { return unlessEnough(readAhead(t.body, visit)) }

// EachWithin is Each, but only the conditions on some columns keep rows from it. The others mark them as LeftOut.
func (t *Table) EachWithin(columns []int, visit func(*Row) error) error {
	bounds := filter{}
	for _, column := range columns {
		bounds[column] = t.filter[column]
	}
	return unlessEnough(readAhead(func(visit func(*Row) error) error { return t.within(bounds, visit) }, visit))
}

// EachOfAll is Each as if no rows were chosen, for judging what kind of table it is.
func (t *Table) EachOfAll(visit func(*Row) error) error { return t.EachWithin(nil, visit) }

// FirstCells returns up to so many of a column's. It leaves any error to the next pass, which meets it again.
func (t *Table) FirstCells(column, most int) (cells []string) {
	_ = t.body(func(row *Row) error {
		if cells = append(cells, strings.Clone(row.Name(column))); len(cells) == most {
			return ErrEnough
		}
		return nil
	})
	return cells
}

// KeepLines has Each visit only some of the rows from now on.
func (t *Table) KeepLines(keeps func(line int) bool) { t.keeps = keeps }

func (t *Table) body(visit func(*Row) error) error { return t.within(nil, visit) }

// within visits the rows that are left out too, if there are bounds and they keep to them.
func (t *Table) within(bounds filter, visit func(*Row) error) error {
	count, most := 0, cmp.Or(t.options.MaxRows, MaxRows)
	orders := t.newOrder()
	t.leftOut, t.leftOutByOwn = 0, 0
	return t.rows(func(row *Row) error {
		if row.Line <= t.Header.Line || row.blankFrom(0) || isComment(row) || slices.Equal(row.cells, t.Header.cells) {
			return nil
		}
		if count++; count > most {
			return t.Place(row, -1).Errorf("is past the limit of %d rows; split the file", most)
		}
		if orders.columns != nil && !orders.complete(row) {
			return nil
		}
		if row.LeftOut = len(t.filter) > 0 && !t.filter.keeps(row); row.LeftOut {
			if t.leftOut++; t.shared != nil && t.shared.keeps(row) {
				t.leftOutByOwn++
			}
			if bounds == nil || !bounds.keeps(row) {
				return nil
			}
		}
		if t.keeps != nil && !t.keeps(row.Line) {
			return nil
		}
		return visit(row)
	})
}

// Place returns where a cell stands, or with a column of −1 the row.
func (t *Table) Place(row *Row, column int) read.Place {
	return read.Place{File: t.File, Line: row.Line, Field: t.Title(column)}
}

// Title returns a column's header on one line.
func (t *Table) Title(column int) string {
	return strings.Join(strings.Fields(fmt.Sprintf("%.80s", t.Header.Name(column))), " ")
}

// Titles lists the headers that are not blank.
func (t *Table) Titles() []string {
	var titles []string
	for i := range t.Header.Len() {
		if title := t.Title(i); title != "" {
			titles = append(titles, title)
		}
	}
	return titles
}

// Overflow returns a problem for a row of text that is wider than the header, as
// after a comma in a number that was not quoted. Its cells may have shifted.
func (t *Table) Overflow(row *Row) (read.Problem, bool) {
	if t.delimiter == 0 || row.blankFrom(t.Header.Len()) {
		return read.Problem{}, false
	}
	return t.Place(row, -1).Problemf("has %d cells, but the header has %d; put quotes around any cell that holds a %s",
		row.Len(), t.Header.Len(), delimiterNames[t.delimiter]), true
}

// IsUnknown reports whether a cell says that it has no value.
func IsUnknown(text string) bool {
	return text == "" || len(text) <= 4 && text[0] > '9' &&
		slices.Contains([]string{"na", "n/a", "null", "none"}, strings.ToLower(text))
}

func checkSize(file string, row *Row) error {
	place := read.Place{File: file, Line: row.Line}
	if len(row.cells) > MaxColumns {
		return place.Errorf("has more than the limit of %d columns", MaxColumns)
	}
	for i, cell := range row.cells {
		if len(cell) > MaxCellBytes {
			return place.Errorf("column %d holds more than the limit of %d bytes a cell; "+
				"check for a quote that is never closed", i+1, MaxCellBytes)
		}
	}
	return nil
}

// IsCutShort reports whether a row of text ends before the header does.
func (t *Table) IsCutShort(row *Row) bool { return t.delimiter != 0 && !t.Header.blankFrom(row.Len()) }

package table

import (
	"fmt"
	"regexp"
	"strings"

	"github.com/jointlot/jointlot/internal/read"
)

// Numbers reads a table's numbers. 1,234 can be read two ways, so show it every
// row with Survey before the first Read.
type Numbers struct {
	table          *Table
	points, commas witnesses
	// ambiguous is the first cell that depends on the convention.
	ambiguous *witness
}

type witness struct {
	place read.Place
	text  string
}

// witnesses are the cells that can be read under one convention only.
type witnesses struct {
	count   int
	first   witness
	columns []bool
}

// Numbers returns a reader of the table's numbers.
func (t *Table) Numbers() *Numbers {
	n := &Numbers{table: t}
	n.points.columns, n.commas.columns = make([]bool, MaxColumns), make([]bool, MaxColumns)
	return n
}

// Survey notes what a cell gives away about the decimal mark.
func (n *Numbers) Survey(row *Row, column int) {
	text := row.Cell(column)
	mark := lastMark(text)
	if _, _, stored := row.Stored(column); stored || mark < 0 {
		return
	}
	if text[mark] == '.' && n.points.columns[column] && mark != len(text)-4 { // the usual case, with nothing new
		n.points.count++
		return
	}
	number, err := read.ParseNumber(text)
	switch {
	case err != nil:
	case number.Ambiguous():
		if n.ambiguous == nil {
			n.ambiguous = &witness{n.table.Place(row, column), strings.Clone(text)}
		}
	case number.Shows() != read.AnyDecimal:
		w := n.witnessesFor(number.Shows())
		if w.count++; w.count == 1 {
			w.first = witness{n.table.Place(row, column), strings.Clone(text)}
		}
		w.columns[column] = true
	}
}

// lastMark looks from the end, where a decimal mark is. It returns −1 for none.
func lastMark(text string) int {
	i := len(text) - 1
	for i >= 0 && text[i] != '.' && text[i] != ',' {
		i--
	}
	return i
}

func (n *Numbers) witnessesFor(d read.Decimal) *witnesses {
	if d == read.DecimalComma {
		return &n.commas
	}
	return &n.points
}

// Convention returns the decimal mark that the flag or most of the file calls for.
func (n *Numbers) Convention() read.Decimal {
	switch {
	case n.table.options.Decimal != read.AnyDecimal:
		return n.table.options.Decimal
	case n.commas.count > n.points.count:
		return read.DecimalComma
	case n.points.count > 0 || n.table.delimiter == ',':
		return read.DecimalPoint
	}
	return read.AnyDecimal
}

// Conclude returns what the user should know of the survey, or a problem if the
// file has a number that nothing settles.
func (n *Numbers) Conclude() (notice string, unsettled read.Problems) {
	evidence := n.points.count + n.commas.count
	switch {
	case n.table.options.Decimal != read.AnyDecimal:
	case n.ambiguous != nil && n.Convention() == read.AnyDecimal:
		return "", read.Problems{n.ambiguous.place.Problemf("%s", twoReadings(n.ambiguous.text))}
	case n.ambiguous != nil && evidence == 0:
		number, _ := read.ParseNumber(n.ambiguous.text)
		return fmt.Sprintf("%q on line %d is read as %v, as is usual in a comma-separated file; "+
			"--decimal comma would make it %v",
			n.ambiguous.text, n.ambiguous.place.Line, number.Point, number.Comma), nil
	case n.Convention() == read.DecimalComma:
		return fmt.Sprintf("numbers have a decimal comma, as %q on line %d shows",
			n.commas.first.text, n.commas.first.place.Line), nil
	}
	return "", nil
}

func twoReadings(text string) string {
	number, _ := read.ParseNumber(text)
	return fmt.Sprintf("%q is %v with a decimal point and %v with a decimal comma, and the file does not settle "+
		"which; give --decimal point or --decimal comma",
		text, number.Point, number.Comma)
}

// Cell is a number with the signs that it carried. 95% has the value 95.
type Cell struct {
	Value          float64
	Percent, Money bool
}

var shownAsDate = regexp.MustCompile(
	`(?i)^\d+[-/]\d|^\d\d?\.\d\d?\.|\d:\d\d|\b(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)`)

// Plain is the quick way for a cell of text that has digits and nothing else but the file's decimal point.
func (n *Numbers) Plain(row *Row, column int) (x float64, isPlain bool) {
	if row.shown != nil || column >= len(row.cells) || n.commas.count > 0 {
		return 0, false
	}
	number, isPlain := read.ParsePlain(row.cells[column])
	if number.Point == number.Comma {
		return number.Point, isPlain
	}
	return number.Point, isPlain && number.Shows() == read.DecimalPoint && n.table.options.Decimal != read.DecimalComma
}

// Read returns a cell's number. For text that is no number at all the error is [read.ErrNotNumber].
func (n *Numbers) Read(row *Row, column int) (Cell, error) {
	if x, shown, stored := row.Stored(column); stored {
		displayed, err := read.ParseNumber(strings.TrimSpace(shown))
		switch {
		case err != nil && shownAsDate.MatchString(shown):
			return Cell{}, fmt.Errorf(
				"holds the date %.40q, as when a spreadsheet mistakes 3.4 or 3/4 for one; type the number again", shown)
		case strings.HasSuffix(strings.TrimSpace(shown), "%"):
			return Cell{Value: x * 100, Percent: true}, nil
		}
		return Cell{Value: x, Money: displayed.Money}, nil
	}
	return n.ReadText(row.Cell(column), column)
}

// ReadText is Read for a cell of text, or a part of one.
func (n *Numbers) ReadText(text string, column int) (Cell, error) {
	number, err := read.ParseNumber(text)
	if text == Unsaved {
		err = fmt.Errorf("is %s; open the file in a spreadsheet, and save it again", Unsaved)
	}
	if err != nil || number.Point == number.Comma {
		return Cell{number.Point, number.Percent, number.Money}, err
	}
	convention, flagged := n.Convention(), n.table.options.Decimal != read.AnyDecimal
	x, readable := number.Under(convention)
	switch {
	case number.Ambiguous() && !flagged && (n.contradicted(convention, column) || !readable):
		err = fmt.Errorf("%s", twoReadings(text))
	case readable:
	case flagged:
		err = fmt.Errorf("%.40q is not a number with a decimal %s, which --decimal asks for", text, convention)
	default:
		usual := n.witnessesFor(convention).first
		err = fmt.Errorf("%.40q has a decimal %s, but %q on line %d has a decimal %s; write them alike",
			text, number.Shows(), usual.text, usual.place.Line, convention)
	}
	return Cell{x, number.Percent, number.Money}, err
}

func (n *Numbers) contradicted(convention read.Decimal, column int) bool {
	if convention == read.DecimalComma {
		return n.points.columns[column]
	}
	return n.commas.columns[column]
}

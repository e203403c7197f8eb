// Package report writes results for people and for programs.
package report

import (
	"strings"

	"github.com/jointlot/jointlot/internal/report/number"
)

// Column is one column of a table of rows of type T. It has either Text or Number.
type Column[T any] struct {
	// Name heads the column in CSV and XLSX; Title heads it for people.
	Name, Title string
	Text        func(*T) string
	// Number reports false for an empty cell.
	Number func(*T) (float64, bool)
	Style  Style
}

// Style says how a number is shown to people. Programs get full precision.
type Style int

// The styles.
const (
	Money Style = iota
	Quantity
	Count
	Percent
	FinePercent
	Units   // with decimals only if it has any
	AsGiven // an input, with the digits that it has
	Precise // a small amount, such as a discount per unit
)

// Format writes a number for people.
func (s Style) Format(x float64) string {
	switch s {
	case Count:
		return number.Fixed(x, 0)
	case Percent:
		return number.Percent(x)
	case FinePercent:
		return number.Fixed(100*x, 2) + "%"
	case Units:
		return number.Quantity(x)
	case AsGiven:
		return strings.TrimSuffix(number.Significant(x, 8), ".00")
	case Precise:
		return number.Significant(x, 4)
	}
	return number.Money(x)
}

// Sheet is a table laid out for people: a row of titles, then the rows.
type Sheet struct {
	// Align has an l or an r for each column.
	Align string
	Rows  [][]string
}

// Tabulate lays rows out for people.
func Tabulate[T any](columns []Column[T], rows []T) Sheet {
	sheet := Sheet{Rows: make([][]string, len(rows)+1)}
	for _, column := range columns {
		if column.Text != nil {
			sheet.Align += "l"
		} else {
			sheet.Align += "r"
		}
		sheet.Rows[0] = append(sheet.Rows[0], column.Title)
		for i := range rows {
			sheet.Rows[i+1] = append(sheet.Rows[i+1], column.display(&rows[i]))
		}
	}
	return sheet
}

// IsList reports whether each row is an item, so that their order may be changed.
func (s Sheet) IsList() bool { return len(s.Rows) > 2 && s.Rows[0][0] == itemTitle }

const itemTitle = "Item"

// String returns the sheet for a terminal.
func (s Sheet) String() string {
	var out strings.Builder
	grid(&out, s.Align, s.Rows)
	return out.String()
}

func (c *Column[T]) display(row *T) string {
	if c.Text != nil {
		return c.Text(row)
	}
	if x, present := c.Number(row); present {
		return c.Style.Format(x)
	}
	return ""
}

// Writer takes rows one at a time. Nothing is complete before Close.
type Writer[T any] interface {
	Write(row *T) error
	Close() error
}

// collector holds the rows of a report that needs them all before it can start.
type collector[T any] struct {
	rows   []T
	finish func([]T) error
}

// Collect returns a writer that hands all rows to finish when it is closed.
func Collect[T any](finish func([]T) error) Writer[T] { return &collector[T]{finish: finish} }

func (c *collector[T]) Write(row *T) error {
	c.rows = append(c.rows, *row)
	return nil
}

func (c *collector[T]) Close() error { return c.finish(c.rows) }

// converter writes any number of rows for each that it is given.
type converter[From, To any] struct {
	to      Writer[To]
	convert func(*From) []To
}

// Convert returns a writer of one kind of row that writes another.
func Convert[From, To any](to Writer[To], convert func(*From) []To) Writer[From] {
	return &converter[From, To]{to, convert}
}

func (c *converter[From, To]) Write(row *From) error { return WriteAll(c.to, c.convert(row)) }
func (c *converter[From, To]) Close() error          { return c.to.Close() }

// WriteAll writes rows that are at hand, and leaves the writer open.
func WriteAll[T any](w Writer[T], rows []T) error {
	for i := range rows {
		if err := w.Write(&rows[i]); err != nil {
			return err
		}
	}
	return nil
}

// Package report writes results for people and for programs.
package report

import (
	"slices"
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
	Precise // a small amount, such as a rebate per unit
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

// inUse drops the columns that are empty in every row.
func inUse[T any](columns []Column[T], rows []T) []Column[T] {
	return slices.DeleteFunc(columns, func(c Column[T]) bool {
		return c.Title != itemTitle && !slices.ContainsFunc(rows, func(row T) bool { return c.display(&row) != "" })
	})
}

func textOf[T any](name, title string, of func(*T) string) Column[T] {
	return Column[T]{Name: name, Title: title, Text: of}
}

// numbersOf returns a maker of columns for a part of a row, which may be nil.
func numbersOf[T, Part any](part func(*T) *Part) func(string, string, Style, func(*Part) float64) Column[T] {
	return func(name, title string, style Style, of func(*Part) float64) Column[T] {
		return Column[T]{Name: name, Title: title, Style: style, Number: func(row *T) (float64, bool) {
			if p := part(row); p != nil {
				return of(p), true
			}
			return 0, false
		}}
	}
}

// unlessZero empties a column where it has 0.
func unlessZero[T any](column Column[T]) Column[T] {
	of := column.Number
	column.Number = func(row *T) (float64, bool) {
		x, present := of(row)
		return x, present && x != 0
	}
	return column
}

// pick returns the columns with these names.
func pick[T any](columns []Column[T], names string) (picked []Column[T]) {
	for name := range strings.FieldsSeq(names) {
		picked = append(picked, columns[slices.IndexFunc(columns, func(c Column[T]) bool { return c.Name == name })])
	}
	return picked
}

func titled[T any](title string, column Column[T]) Column[T] {
	column.Title = title
	return column
}

func optional(x *float64) (float64, bool) {
	if x == nil {
		return 0, false
	}
	return *x, true
}

// OptionalColumn is empty where a row's figure is nil.
func OptionalColumn[T any](name, title string, style Style, of func(*T) *float64) Column[T] {
	return Column[T]{Name: name, Title: title, Style: style,
		Number: func(r *T) (float64, bool) { return optional(of(r)) }}
}

func countColumn[T any](name, title string, of func(*T) int) Column[T] {
	return Column[T]{Name: name, Title: title, Style: Count, Number: func(r *T) (float64, bool) {
		return float64(of(r)), true
	}}
}

// Package report writes results for people and for programs.
package report

import (
	"github.com/jointlot/jointlot/internal/figure"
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
	Precise // a small amount, such as a discount per unit
)

func (s Style) format(x float64) string {
	switch s {
	case Count:
		return figure.Fixed(x, 0)
	case Percent:
		return figure.Percent(x)
	case Precise:
		return figure.Significant(x, 4)
	}
	return figure.Money(x)
}

// Writer takes rows one at a time. Nothing is complete before Close.
type Writer[T any] interface {
	Write(row *T) error
	Close() error
}

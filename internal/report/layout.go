package report

import (
	"fmt"
	"io"
)

// Layout is how one kind of row is written in each format.
type Layout[T any] struct {
	// Title names the workbook's sheet and, by default, the page.
	Title   string
	Columns []Column[T]
	// Head, unless nil, heads a page or a workbook.
	Head *Letterhead
	// These are optional. Without them the columns are written as a plain table.
	Table, JSON, CSV func(io.Writer) Writer[T]
	HTML             func(Publish) Writer[T]
	XLSX             func(io.Writer, *Letterhead) (Writer[T], error)
}

// Publish writes a finished page.
type Publish func(Page) error

// Writer returns the writer for a format: table, json, csv, xlsx or html.
func (l Layout[T]) Writer(format string, out io.Writer) (Writer[T], error) {
	publish := func(page Page) error {
		page.Head = l.Head
		return page.Write(out)
	}
	switch {
	case format == "json" && l.JSON != nil:
		return l.JSON(out), nil
	case format == "csv" && l.CSV != nil:
		return l.CSV(out), nil
	case format == "json":
		return NewJSON[T](out), nil
	case format == "csv":
		return NewCSV(out, l.Columns), nil
	case format == "xlsx" && l.XLSX != nil:
		return l.XLSX(out, l.Head)
	case format == "xlsx":
		return NewXLSX(out, l.Title, l.Columns)
	case format == "html" && l.HTML != nil:
		return l.HTML(publish), nil
	case format == "table" && l.Table != nil:
		return l.Table(out), nil
	}
	return Collect(func(rows []T) error {
		sheet := Tabulate(l.Columns, rows)
		if format == "html" {
			return publish(Page{Title: l.Title, Sections: []Section{{Sheets: []Sheet{sheet}}}})
		}
		_, err := fmt.Fprint(out, sheet)
		return err
	}), nil
}

// AsText makes a layout's Table from a function of all rows.
func AsText[T any](describe func([]T) string) func(io.Writer) Writer[T] {
	return func(out io.Writer) Writer[T] {
		return Collect(func(rows []T) error {
			_, err := io.WriteString(out, describe(rows))
			return err
		})
	}
}

// AsPage makes a layout's HTML from a function of all rows.
func AsPage[T any](page func([]T) Page) func(Publish) Writer[T] {
	return func(publish Publish) Writer[T] {
		return Collect(func(rows []T) error { return publish(page(rows)) })
	}
}

package main

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/internal/report"
	"github.com/jointlot/jointlot/internal/store"
)

// outputFlags say where results go, and in what format.
type outputFlags struct{ format, path string }

var formatsByExtension = map[string]string{".csv": "csv", ".json": "json", ".xlsx": "xlsx", ".html": "html", ".htm": "html", ".txt": "table"}

func (f *outputFlags) register(command *cobra.Command) {
	f.format = "table"
	addChoice(command, &f.format, "format", "how to write the results", "table", "json", "csv")
	command.Flags().StringVarP(&f.path, "output", "o", "", "write to this `file`, as its extension says: .csv, .json, .xlsx, .html or .txt")
}

// layout is how one kind of row is written in each format.
type layout[T any] struct {
	// title names the workbook's sheet and, by default, the page.
	title   string
	columns []report.Column[T]
	// These are optional. Without them the columns are written as a plain table.
	table, html func(io.Writer) report.Writer[T]
	xlsx        func(io.Writer) (report.Writer[T], error)
}

// output is results on their way to standard output or a file.
type output[T any] struct {
	report.Writer[T]
	file    *store.Replacement
	path    string
	command *cobra.Command
}

// chosenFormat checks the flags against each other and against the input's files.
func (f *outputFlags) chosenFormat(command *cobra.Command, inputs []*read.File) (string, error) {
	if f.path == "" {
		return f.format, nil
	}
	format, known := formatsByExtension[strings.ToLower(filepath.Ext(f.path))]
	switch asked := command.Flags().Changed("format"); {
	case known && asked && format != f.format:
		return "", badFlag("-o", "%s asks for %s, but --format for %s; drop one", f.path, format, f.format)
	case !known && !asked:
		return "", badFlag("-o", "%s must end in .csv, .json, .xlsx, .html or .txt, or come with --format", f.path)
	case !known:
		format = f.format
	}
	return format, refuseOverwrite("-o", f.path, inputs)
}

func refuseOverwrite(flag, path string, inputs []*read.File) error {
	target, missing := os.Stat(path)
	for _, file := range inputs {
		if source, err := os.Stat(file.Name); missing == nil && err == nil && os.SameFile(source, target) {
			return badFlag(flag, "%s is an input, and would be lost; choose another name", path)
		}
	}
	return nil
}

// openOutput fails early, before any long work, if the file cannot be written. Defer discard.
func openOutput[T any](command *cobra.Command, f *outputFlags, l layout[T], inputs []*read.File) (*output[T], error) {
	format, err := f.chosenFormat(command, inputs)
	if err != nil {
		return nil, err
	}
	o, out := &output[T]{path: f.path, command: command}, command.OutOrStdout()
	if f.path != "" {
		if o.file, err = store.Replace(f.path, 0o666); err != nil {
			return nil, badFlag("-o", "cannot %v", err)
		}
		out = o.file
	}
	if o.Writer, err = l.writer(format, out); err != nil {
		o.discard()
		return nil, err
	}
	return o, nil
}

func (l layout[T]) writer(format string, out io.Writer) (report.Writer[T], error) {
	switch {
	case format == "json":
		return report.NewJSON[T](out), nil
	case format == "csv":
		return report.NewCSV(out, l.columns), nil
	case format == "xlsx" && l.xlsx != nil:
		return l.xlsx(out)
	case format == "xlsx":
		return report.NewXLSX(out, l.title, l.columns)
	case format == "html" && l.html != nil:
		return l.html(out), nil
	case format == "table" && l.table != nil:
		return l.table(out), nil
	}
	return report.Collect(func(rows []T) error {
		sheet := report.Tabulate(l.columns, rows)
		if format == "html" {
			return report.Page{Title: l.title, Sections: []report.Section{{Sheets: []report.Sheet{sheet}}}}.Write(out)
		}
		_, err := fmt.Fprint(out, sheet)
		return err
	}), nil
}

// asText and asPage make a layout's writer from a function of all rows.
func asText[T any](describe func([]T) string) func(io.Writer) report.Writer[T] {
	return func(out io.Writer) report.Writer[T] {
		return report.Collect(func(rows []T) error {
			_, err := io.WriteString(out, describe(rows))
			return err
		})
	}
}

func asPage[T any](page func([]T) report.Page) func(io.Writer) report.Writer[T] {
	return func(out io.Writer) report.Writer[T] {
		return report.Collect(func(rows []T) error { return page(rows).Write(out) })
	}
}

// finish completes the output and, if it is a file, puts it in place.
func (o *output[T]) finish() error {
	if err := o.Close(); err != nil || o.file == nil {
		return err
	}
	if err := o.file.Commit(); err != nil {
		return err
	}
	notify(o.command, []string{"wrote " + o.path})
	return nil
}

func (o *output[T]) discard() {
	if o.file != nil {
		o.file.Discard()
	}
}

// writeRows writes rows that are all at hand.
func writeRows[T any](o *output[T], rows []T) error {
	for i := range rows {
		if err := o.Write(&rows[i]); err != nil {
			return err
		}
	}
	return o.finish()
}

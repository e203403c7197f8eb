package main

import (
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

var formatsByExtension = map[string]string{
	".csv": "csv", ".json": "json", ".xlsx": "xlsx", ".html": "html", ".htm": "html", ".txt": "table",
}

func (f *outputFlags) register(command *cobra.Command) {
	f.format = "table"
	addChoice(command, &f.format, "format", "how to write the results", "table", "json", "csv")
	command.Flags().StringVarP(&f.path, "output", "o", "",
		"write to this `file`, as its extension says: .csv, .json, .xlsx, .html or .txt")
}

// output is results on their way to standard output or a file.
type output[T any] struct {
	report.Writer[T]
	file    *store.WriteBack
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
func openOutput[T any](
	command *cobra.Command, f *outputFlags, l report.Layout[T], inputs []*read.File,
) (*output[T], error) {
	format, err := f.chosenFormat(command, inputs)
	if err != nil {
		return nil, err
	}
	return openAs(command, "-o", f.path, format, l)
}

// openTable opens the file of a flag that asks for a further table, or returns nil for an empty path. Defer discard.
func openTable[T any](
	command *cobra.Command, flag, path string, l report.Layout[T], inputs []*read.File,
) (*output[T], error) {
	if path == "" {
		return nil, nil
	}
	format, known := formatsByExtension[strings.ToLower(filepath.Ext(path))]
	if !known {
		return nil, badFlag(flag, "%s must end in .csv, .json, .xlsx, .html or .txt", path)
	}
	if err := refuseOverwrite(flag, path, inputs); err != nil {
		return nil, err
	}
	return openAs(command, flag, path, format, l)
}

func openAs[T any](command *cobra.Command, flag, path, format string, l report.Layout[T]) (_ *output[T], err error) {
	o, out := &output[T]{path: path, command: command}, command.OutOrStdout()
	if path != "" {
		file, err := store.Replace(path, 0o666)
		if err != nil {
			return nil, badFlag(flag, "cannot %v", err)
		}
		o.file = &store.WriteBack{Replacement: file}
		out = o.file
	}
	if o.Writer, err = l.Writer(format, out); err != nil {
		o.discard()
		return nil, err
	}
	return o, nil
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
	if o != nil && o.file != nil {
		o.file.Discard()
	}
}

// writeRows writes rows that are all at hand.
func writeRows[T any](o *output[T], rows []T) error {
	if err := report.WriteAll(o.Writer, rows); err != nil {
		return err
	}
	return o.finish()
}

// writeReport writes the rows that some items have given, under their letterhead.
func writeReport[T any](command *cobra.Command, f *outputFlags, l report.Layout[T], in *itemInput, rows []T) error {
	l.Head = &in.head.Letterhead
	out, err := openOutput(command, f, l, in.files)
	if err != nil {
		return err
	}
	defer out.discard()
	return writeRows(out, rows)
}

func addTop(command *cobra.Command, top *uint) {
	command.Flags().UintVar(top, "top", 50, "how many items the table lists; 0 lists all")
}

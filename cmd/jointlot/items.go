package main

import (
	"errors"
	"fmt"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/jointlot/jointlot/examples"
	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/internal/read/items"
	"github.com/jointlot/jointlot/internal/read/table"
	"github.com/jointlot/jointlot/internal/report/result"
	"github.com/jointlot/jointlot/solver"
)

// tableFlags settle what a table's file may leave open.
type tableFlags struct {
	sheet, encoding, decimal string
}

func (f *tableFlags) register(command *cobra.Command) {
	command.Flags().StringVar(&f.sheet, "sheet", "", "the workbook's sheet to read, by `name` or number")
	command.Flags().StringVar(&f.encoding, "encoding", "",
		"the `name` of a text file's encoding, if it is neither Unicode nor Windows-1252")
	addChoice(command, &f.decimal, "decimal", "the decimal mark, if the file does not show it", "point", "comma")
}

func (f *tableFlags) options() table.Options {
	marks := map[string]read.Decimal{"point": read.DecimalPoint, "comma": read.DecimalComma}
	return table.Options{Sheet: f.sheet, Encoding: f.encoding, Decimal: marks[f.decimal]}
}

// readingFlags say how to read items from a file.
type readingFlags struct {
	table                    tableFlags
	settings, columns, units []string
}

func (f *readingFlags) register(command *cobra.Command) {
	f.table.register(command)
	flags := command.Flags()
	flags.StringArrayVar(&f.settings, "set", nil, "set a field for every item: `FIELD=VALUE`, per year")
	flags.StringArrayVar(&f.columns, "column", nil,
		"say what a column holds: `FIELD=HEADER`, item=HEADER or ignore=HEADER")
	flags.StringArrayVar(&f.units, "unit", nil,
		"say a column's unit: `FIELD=UNIT`, with day, week, month, quarter, year, percent or fraction")
}

func (f *readingFlags) options() (items.Options, error) {
	options := items.Options{Table: f.table.options()}
	var failures []error
	for _, text := range f.settings {
		setting, err := items.ParseSetting(text)
		options.Settings, failures = append(options.Settings, setting), append(failures, err)
	}
	for _, text := range f.columns {
		mapping, err := items.ParseMapping(text)
		options.Mappings, failures = append(options.Mappings, mapping), append(failures, err)
	}
	for _, text := range f.units {
		failures = append(failures, options.Units.Add(text))
	}
	return options, errors.Join(failures...)
}

// itemFlags name the input of every command that works on items.
type itemFlags struct {
	readingFlags
	buyer, vendor, demand string
	baseline              solver.Baseline
	// builtIn lets the command run on the example when no file is named.
	builtIn bool
	// bySupplier reads the items for contracts, on the terms of deliveries.
	bySupplier bool
	deliveries solver.Deliveries
}

func (f *itemFlags) register(command *cobra.Command) {
	f.readingFlags.register(command)
	flags := command.Flags()
	flags.StringVar(&f.buyer, "buyer", "", "the buyer's `file`, to join with --vendor on item, in place of FILE")
	flags.StringVar(&f.vendor, "vendor", "", "the vendor's `file`")
	flags.StringVar(&f.demand, "demand", "",
		"take demand and demand_sd from this `file`, as the demand command writes it")
	command.MarkFlagsRequiredTogether("buyer", "vendor")
	command.Args = func(_ *cobra.Command, args []string) error {
		switch {
		case len(args) > 1:
			return errors.New("give one FILE; for a buyer's and a vendor's, use --buyer and --vendor")
		case len(args) == 1 && f.buyer+f.vendor != "":
			return errors.New("give either FILE, or --buyer and --vendor")
		case len(args) == 0 && f.buyer+f.vendor == "" && !f.builtIn:
			return errors.New("give a FILE (a scenario in YAML or JSON, or a table in CSV or XLSX), " +
				"or --buyer and --vendor")
		}
		return nil
	}
}

// registerBaseline adds the flag of the commands that report gains.
func (f *itemFlags) registerBaseline(command *cobra.Command) {
	addChoice(command, &f.baseline, "baseline",
		"measure gains from the buyer's own best plan, which is usual, or from current_shipment_size",
		string(solver.BaselineIndependent), string(solver.BaselineToday))
}

// itemInput is a catalogue with its open files.
type itemInput struct {
	*items.Catalogue
	files      []*read.File
	bySupplier bool
	deliveries solver.Deliveries
	detail     result.Detail
	// leftOut holds the problems of the items that contracts leave out.
	leftOut error
}

// read opens the input and tells the user how it was read. Extra settings come after those of --set.
func (f *itemFlags) read(command *cobra.Command, args []string, extra ...items.Setting) (*itemInput, error) {
	options, err := f.options()
	if f.baseline != "" {
		options.Settings = append(options.Settings, items.Setting{Field: items.Baseline, Text: string(f.baseline)})
	}
	options.Settings = append(options.Settings, extra...)
	options.Partners, options.Deliveries = f.bySupplier, f.deliveries
	in, failures := &itemInput{bySupplier: f.bySupplier, deliveries: f.deliveries}, []error{err}
	open := func(path string) *read.File {
		if path == "" {
			return nil
		}
		file, err := read.Open(path)
		if failures = append(failures, err); err == nil {
			in.files = append(in.files, file)
		}
		return file
	}
	files := items.Files{
		Items: open(strings.Join(args, "")), Buyer: open(f.buyer), Vendor: open(f.vendor), Demand: open(f.demand),
	}
	if len(args) == 0 && f.buyer == "" {
		files.Items = read.FromBytes("lot-for-lot.yaml", examples.LotForLot)
	} else if len(args) == 1 && args[0] == "" || f.buyer != "" && f.vendor == "" {
		failures = append(failures, badFlag("FILE", "is an empty name"))
	}
	if err = errors.Join(failures...); err == nil {
		in.Catalogue, err = items.Read(files, options)
	}
	if in.Catalogue != nil {
		notify(command, in.Notices)
	}
	if err != nil {
		in.close()
		return nil, err
	}
	return in, nil
}

func (in *itemInput) close() {
	for _, file := range in.files {
		file.Close()
	}
}

// source names the input for a report's reader, without the folders of this machine.
func (in *itemInput) source() string {
	var names []string
	for _, file := range in.files {
		names = append(names, filepath.Base(file.Name))
	}
	if len(names) == 0 {
		return "the built-in example"
	}
	return strings.Join(names, " and ")
}

func notify(command *cobra.Command, notices []string) {
	for _, notice := range notices {
		fmt.Fprintln(command.ErrOrStderr(), read.Printable(notice))
	}
}

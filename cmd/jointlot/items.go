package main

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/jointlot/jointlot/examples"
	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/internal/read/items"
	"github.com/jointlot/jointlot/internal/read/sales"
	"github.com/jointlot/jointlot/internal/report/result"
	"github.com/jointlot/jointlot/protocol"
	"github.com/jointlot/jointlot/solver"
)

// itemFlags name the input of every command that works on items.
type itemFlags struct {
	readingFlags
	names                 nameFlags
	saved                 savedReading
	history               historyFlags
	buyer, vendor, demand string
	// only has one party's sheets read alone, and withDemand the buyer's demand with a vendor's.
	only       protocol.Role
	withDemand bool
	// findsSide has only set from the file.
	findsSide bool
	baseline  solver.Baseline
	// builtIn lets the command run on the example when no file is named.
	builtIn bool
	// example, unless nil, takes the place of the usual one.
	example *read.File
	// types reads the items as the sheets that one buyer may have.
	types bool
	// asContracts reads the items for contracts, on the terms of deliveries.
	asContracts bool
	deliveries  solver.Deliveries
}

// registerAlone adds the flags of a command that reads one party's file.
func (f *itemFlags) registerAlone(command *cobra.Command) {
	f.readingFlags.register(command)
	f.names.register(command)
	f.saved.register(command)
	f.history.register(command)
	command.Flags().StringVar(&f.demand, "demand", "",
		"take demand and demand_sd from this `file`, as the demand command writes it")
	command.MarkFlagsMutuallyExclusive("demand", "sales")
	command.Args = func(_ *cobra.Command, args []string) error {
		if len(args) > 1 || len(args) == 0 && f.history.path == "" {
			return errors.New("give one FILE of items, a history with --sales, or both")
		}
		return nil
	}
}

func (f *itemFlags) register(command *cobra.Command) {
	f.registerAlone(command)
	command.Flags().StringVar(&f.buyer, "buyer", "",
		"the buyer's `file`, to join with --vendor on item, in place of FILE")
	command.Flags().StringVar(&f.vendor, "vendor", "", "the vendor's `file`, to join with --buyer")
	command.MarkFlagsRequiredTogether("buyer", "vendor")
	command.Args = func(_ *cobra.Command, args []string) error {
		switch {
		case len(args) > 1:
			return errors.New("give one FILE; for a buyer's and a vendor's, use --buyer and --vendor")
		case len(args) == 1 && f.buyer+f.vendor != "":
			return errors.New("give either FILE, or --buyer and --vendor")
		case len(args) == 0 && f.buyer+f.vendor+f.history.path == "" && !f.builtIn:
			return errors.New("give a FILE (a scenario in YAML or JSON, or a table in CSV or XLSX), " +
				"or --buyer and --vendor")
		}
		return nil
	}
}

// registerBaseline adds the flag of the commands that report gains.
func (f *itemFlags) registerBaseline(command *cobra.Command) {
	addChoice(command, &f.baseline, "baseline",
		"measure gains from the buyer's own plan, as is usual, or from today's current_shipment_size",
		string(solver.BaselineIndependent), string(solver.BaselineToday))
}

// itemInput is a catalogue with its open files.
type itemInput struct {
	*items.Catalogue
	files       []*read.File
	asContracts bool
	deliveries  solver.Deliveries
	detail      result.Detail
	// leftOut holds the problems of the items that contracts leave out.
	leftOut error
	// sales are what the demand is forecast from, if anything.
	sales *sales.Sales
	head  *letterhead
}

// read opens the input and tells the user how it was read. Extra settings come after those of --set.
func (f *itemFlags) read(command *cobra.Command, args []string, extra ...items.Setting) (*itemInput, error) {
	in := &itemInput{asContracts: f.asContracts, deliveries: f.deliveries}
	options, optionsErr := f.itemOptions(command, extra)
	files, filesErr := f.open(in, args, options)
	err := errors.Join(optionsErr, filesErr)
	if err == nil && f.findsSide {
		if f.only = protocol.Buyer; files.Items != nil {
			f.only = items.SideOf(files.Items, options)
		}
		notify(command, []string{"these are taken as the " + string(f.only) + "'s figures; --as says otherwise"})
	}
	if in.head = f.names.letterhead(f.only); err == nil {
		options.Only, options.Alone, options.WithDemand = f.only, f.only != "", f.withDemand
		in.Catalogue, err = items.Read(files, options)
	}
	if in.Catalogue != nil {
		notify(command, in.Notices)
	}
	if in.sales != nil {
		notify(command, slices.Concat(in.sales.Notices, strayLines(in.sales)))
	} else if err == nil {
		err = checkUnused(command, &f.saved)
	}
	if err == nil {
		err = options.Table.Where.Err()
	}
	if err == nil && in.sales != nil {
		err = f.settleWhere(command, in, options.Table.Where)
	}
	if err == nil {
		err = f.saved.save(command, in.files)
	}
	if err != nil {
		in.close()
		return nil, err
	}
	return in, nil
}

func (f *itemFlags) itemOptions(command *cobra.Command, extra []items.Setting) (items.Options, error) {
	if err := f.saved.load(command); err != nil {
		return items.Options{}, err
	}
	options, err := f.options()
	if f.baseline != "" {
		options.Settings = append(options.Settings, items.Setting{Field: items.Baseline, Text: string(f.baseline)})
	}
	options.Settings, options.Types = append(options.Settings, extra...), f.types
	options.Partners, options.Deliveries, options.JoinCodes = f.asContracts, f.deliveries, f.history.options.JoinCodes
	return options, err
}

func (f *itemFlags) open(in *itemInput, args []string, options items.Options) (items.Files, error) {
	var failures []error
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
	history := files.Items
	if f.history.path != strings.Join(args, "") {
		history = open(f.history.path)
	}
	if f.history.path != "" && history != nil {
		files.Sales = history.Name
	}
	files.History = func(request items.HistoryRequest) (demands *items.Demands, err error) {
		in.sales, demands, err = f.history.forecast(history, request, options.Table)
		return demands, err
	}
	if f.usesExample(args) {
		files.Items = cmp.Or(f.example, read.FromBytes("lot-for-lot.yaml", examples.LotForLot))
	} else if len(args) == 1 && args[0] == "" || f.buyer != "" && f.vendor == "" {
		failures = append(failures, badFlag("FILE", "is an empty name"))
	}
	return files, errors.Join(failures...)
}

func (f *itemFlags) usesExample(args []string) bool {
	return len(args) == 0 && f.buyer+f.history.path == ""
}

func (in *itemInput) close() {
	for _, file := range in.files {
		file.Close()
	}
}

// tellOfLeadTime is for the commands whose stock levels would be far too low for want of one.
func (in *itemInput) tellOfLeadTime(command *cobra.Command) {
	if !in.HasLeadTime {
		notify(command, []string{
			"no lead time is given, so orders are taken to arrive at once; --set lead_time_days=DAYS gives one",
		})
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

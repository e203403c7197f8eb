package main

import (
	"errors"
	"slices"

	"github.com/spf13/cobra"

	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/internal/read/sales"
	"github.com/jointlot/jointlot/internal/report"
	"github.com/jointlot/jointlot/internal/report/result"
	"github.com/jointlot/jointlot/internal/study/forecast"
)

type demandFlags struct {
	table    tableFlags
	saved    savedReading
	output   outputFlags
	options  sales.Options
	forecast bool
}

func newDemand() *cobra.Command {
	f := &demandFlags{saved: savedReading{isOfSales: true}}
	command := &cobra.Command{
		Use:   "demand FILE",
		Short: "Forecast or describe each item's demand from a sales history",
		Long: `Give each item's yearly demand and demand_sd from a sales history. With --forecast they
are the coming year's, as --sales gives them to plan, solve and negotiate. Without it they
are the past's mean and deviation, which are too hopeful for a plan if sales drift.

FILE has a row for each sale (date, item, quantity), a column for each period, or a
column for each item. Output that goes to a pipe or a file is CSV unless --format
says otherwise, so that --demand can read it.`,
		Example: `  jointlot demand examples/sales.csv --forecast -o demand.csv
  jointlot solve examples/catalogue.csv --demand demand.csv`,
		Args: cobra.ExactArgs(1),
		RunE: f.run,
	}
	f.table.register(command)
	f.saved.register(command)
	f.output.register(command)
	addSalesFlags(command, &f.options)
	command.Flags().BoolVar(&f.forecast, "forecast", false, "forecast the coming year, and how wrong that may be")
	return command
}

func (f *demandFlags) run(command *cobra.Command, args []string) error {
	file, err := read.Open(args[0])
	if err != nil {
		return err
	}
	defer file.Close()
	if !command.Flags().Changed("format") && !report.IsTerminal(command.OutOrStdout()) {
		f.output.format = "csv"
	}
	layout := report.Layout[sales.Estimate]{Title: "Demand", Columns: report.DemandColumns(f.forecast)}
	out, err := openOutput(command, &f.output, layout, []*read.File{file})
	if err != nil {
		return err
	}
	defer out.discard()
	history, err := f.read(command, file)
	if err != nil {
		return err
	}
	estimate := (*sales.Sales).Describe
	if f.forecast {
		estimate = func(s *sales.Sales) ([]sales.Estimate, read.Problems) { return forecast.Estimates(s, s.Len()) }
	}
	estimates, problems := estimate(history)
	notify(command, report.DemandWarnings(estimates))
	var invalid result.Tally
	invalid.Add(slices.Concat(history.Problems, problems))
	return errors.Join(writeRows(out, estimates), invalid.Err())
}

func (f *demandFlags) read(command *cobra.Command, file *read.File) (history *sales.Sales, err error) {
	loadErr := f.saved.load(command)
	// What was saved for the items and the history together holds wherever this file has the column.
	shared, sharedErr := parseWhere(f.saved.reading.List("where", f.table.where))
	f.options.Table, err = f.table.options()
	if err := errors.Join(loadErr, sharedErr, err); err != nil {
		return nil, err
	}
	f.options.Table.Own = shared
	if history, err = sales.Read(file, f.options); err != nil {
		return nil, err
	}
	notify(command, history.Notices)
	if err := f.options.Table.Where.Err(); err != nil {
		return nil, err
	}
	return history, f.saved.save(command, []*read.File{file})
}

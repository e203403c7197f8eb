package main

import (
	"errors"

	"github.com/spf13/cobra"

	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/internal/read/sales"
	"github.com/jointlot/jointlot/internal/report"
	"github.com/jointlot/jointlot/internal/report/result"
)

type demandFlags struct {
	table   tableFlags
	output  outputFlags
	options sales.Options
}

func newDemand() *cobra.Command {
	f := &demandFlags{}
	command := &cobra.Command{
		Use:   "demand FILE",
		Short: "Estimate yearly demand and its deviation from a sales history",
		Long: `Estimate each item's yearly demand and demand_sd from a sales history.

FILE has a row for each sale (date, item, quantity), a column for each period, or a
column for each item. Output that goes to a pipe or a file is CSV unless --format
says otherwise, so that solve and negotiate can read it.`,
		Example: `  jointlot demand examples/sales.csv -o demand.csv
  jointlot solve examples/catalogue.csv --demand demand.csv`,
		Args: cobra.ExactArgs(1),
		RunE: f.run,
	}
	f.table.register(command)
	f.output.register(command)
	flags := command.Flags()
	flags.StringArrayVar(&f.options.Quantities, "quantity", nil,
		"the `column` with the quantities; repeat it if each item has its own")
	flags.StringVar(&f.options.Item, "item", "", "the `column` with the items")
	flags.StringVar(&f.options.Date, "date", "", "the `column` with the dates")
	addChoice(command, &f.options.Order, "date-order", "whether 03/04 has the day or the month first", "dmy", "mdy")
	addChoice(command, &f.options.Period, "period", "add sales up by this period, not the file's own",
		"day", "week", "month")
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
	out, err := openOutput(command, &f.output,
		report.Layout[sales.Estimate]{Title: "Demand", Columns: report.DemandColumns()}, []*read.File{file})
	if err != nil {
		return err
	}
	defer out.discard()
	f.options.Table = f.table.options()
	found, err := sales.Read(file, f.options)
	if err != nil {
		return err
	}
	notify(command, append(found.Notices, report.DemandWarnings(found.Estimates)...))
	var invalid result.Tally
	invalid.Add(found.Problems)
	return errors.Join(writeRows(out, found.Estimates), invalid.Err())
}

package main

import (
	"github.com/spf13/cobra"

	"github.com/jointlot/jointlot/internal/read/items"
	"github.com/jointlot/jointlot/internal/report"
	"github.com/jointlot/jointlot/internal/report/result"
)

type sweepFlags struct {
	items  itemFlags
	splits splitFlags
	output outputFlags
	vary   []string
}

func newSweep() *cobra.Command {
	f := &sweepFlags{}
	command := &cobra.Command{
		Use:   "sweep [FILE] --vary FIELD=V1,V2,…",
		Short: "See how the plans change as one field or two vary",
		Long: `Solve each item once for every value, in order. With a second --vary, the
second field changes fastest. A value may be a range: 1..10, or 0..40..5 in steps of 5.
With no FILE it takes a built-in example, and with no --vary either, that example's setup cost.`,
		Example: `  jointlot sweep
  jointlot sweep examples/paper.yaml --vary setup_cost=200,400,800
  jointlot sweep examples/paper.yaml --vary demand_sd=0..400..50 --vary lead_time_days=0,30 -o sweep.html`,
		RunE: f.run,
	}
	f.items.builtIn = true
	f.items.register(command)
	f.items.registerBaseline(command)
	f.splits.register(command)
	f.output.register(command)
	command.Flags().StringArrayVar(&f.vary, "vary", nil, "the values to try: `FIELD=V1,V2,…`")
	return command
}

func (f *sweepFlags) run(command *cobra.Command, args []string) error {
	split, err := f.splits.split()
	if err != nil {
		return err
	}
	if len(f.vary) == 0 && f.items.usesExample(args) {
		f.vary = []string{"setup_cost=100..800..100"}
		notify(command, []string{"this is the built-in example, with --vary " + f.vary[0]})
	}
	grid, err := items.ParseGrid(f.vary)
	if err != nil {
		return err
	}
	in, err := f.items.read(command, args, grid.Points[0]...)
	if err != nil {
		return err
	}
	defer in.close()
	sweep := func(results []result.Result) report.Sweep { return report.Sweep{Fields: grid.Fields, Results: results} }
	sink, err := openResults(command, &f.output, report.Layout[result.Result]{
		Title: "Sweep", Columns: report.ResultColumns(grid.Fields...),
		Table: report.AsText(func(results []result.Result) string { return sweep(results).String() }),
		HTML:  report.AsPage(func(results []result.Result) report.Page { return sweep(results).Page(in.source()) }),
	}, in, in.Len()*len(grid.Points))
	if err != nil {
		return err
	}
	defer sink.abandon()
	for r := range result.SolveAll(grid.Vary(in.Items()), split, result.EveryPlan) {
		if err := sink.take(r); err != nil {
			return err
		}
	}
	return sink.conclude(in)
}

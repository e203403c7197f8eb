package main

import (
	"errors"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/jointlot/jointlot/internal/report"
	"github.com/jointlot/jointlot/internal/report/number"
	"github.com/jointlot/jointlot/internal/report/result"
	"github.com/jointlot/jointlot/internal/study/simulate"
	"github.com/jointlot/jointlot/solver"
)

type simulateFlags struct {
	items      itemFlags
	contract   contractFlags
	output     outputFlags
	experiment simulate.Experiment
}

func newSimulate() *cobra.Command {
	f := &simulateFlags{}
	command := &cobra.Command{
		Use:   "simulate [FILE]",
		Short: "Run both plans through years of random demand",
		Long: `Track stock, shipments and production runs under both plans, on the same random
demand, and set the costs that result beside the formula's. With a delivery cost, run
each vendor's items on their calendar, and count the trucks' loads too.`,
		Example: `  jointlot simulate examples/paper.yaml --seed 1 --runs 30 --years 100
  jointlot simulate examples/catalogue.csv -o simulation.html
  jointlot simulate examples/hardware.csv --delivery-cost 60 --vendor-delivery-cost 300 --cycle-step 7`,
		RunE: f.run,
	}
	f.items.builtIn = true
	f.items.register(command)
	f.contract.register(command)
	f.output.register(command)
	command.Flags().Uint64Var(&f.experiment.Seed, "seed", 1, "the same seed gives the same result")
	addCount(command, &f.experiment.Runs, "runs", 30, 1e6, "how many independent runs to make")
	addCount(command, &f.experiment.Years, "years", 100, 1e6, "how long each run lasts")
	return command
}

func (f *simulateFlags) run(command *cobra.Command, args []string) error {
	if err := f.contract.apply(&f.items); err != nil {
		return err
	}
	columns := report.CalendarSimulationColumns()
	if f.items.asContracts = f.items.deliveries.Shared(); !f.items.asContracts { // each line then runs as an item
		columns = report.SimulationColumns()
	}
	in, err := f.items.read(command, args)
	if err != nil {
		return err
	}
	defer in.close()
	if err := in.checkScenario(solver.Split{}); err != nil {
		return err
	}
	results, count, err := in.solved(solver.Split{})
	if err != nil {
		return err
	}
	e := f.experiment
	experiment := fmt.Sprintf("%s of %s, seed %d, with 95%% intervals",
		number.Plural(e.Runs, "run"), number.Plural(e.Years, "year"), e.Seed)
	out, err := openOutput(command, &f.output, report.Layout[simulate.Row]{
		Title: "Simulation", Columns: columns, Head: &in.head.Letterhead,
		Table: func(out io.Writer) report.Writer[simulate.Row] {
			return report.NewText(out, func(row *simulate.Row) string { return report.Simulation(row, experiment) })
		},
		HTML: report.AsPage(func(rows []simulate.Row) report.Page {
			return report.SimulationPage(rows, fmt.Sprintf("From %s: %s.", in.source(), experiment), e.Seed)
		}),
	}, in.files)
	if err != nil {
		return err
	}
	defer out.discard()

	var (
		rows    []simulate.Row
		invalid result.Tally
	)
	progress := report.NewProgress(command.ErrOrStderr(), "simulate", count*e.Runs)
	defer progress.Clear()
	for r := range results {
		row, err := e.Simulate(command.Context(), r, len(rows), progress.Step)
		if err != nil {
			return err
		}
		rows = append(rows, row)
		invalid.AddItem(&row.Solved.Input)
	}
	if progress.Clear(); in.Err() != nil {
		return in.Err()
	}
	return errors.Join(writeRows(out, rows), in.leftOut, invalid.Err())
}

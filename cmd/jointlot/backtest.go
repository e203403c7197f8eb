package main

import (
	"cmp"
	"errors"

	"github.com/spf13/cobra"

	"github.com/jointlot/jointlot/internal/read/sales"
	"github.com/jointlot/jointlot/internal/report"
	"github.com/jointlot/jointlot/internal/report/result"
	"github.com/jointlot/jointlot/internal/study/backtest"
	"github.com/jointlot/jointlot/protocol"
)

type backtestFlags struct {
	items    itemFlags
	contract contractFlags
	output   outputFlags
	from     string
	top      uint
}

func newBacktest() *cobra.Command {
	f := &backtestFlags{items: itemFlags{only: protocol.Buyer}}
	command := &cobra.Command{
		Use:   "backtest [FILE] --sales FILE",
		Short: "Check on your own sales whether a plan keeps its promise",
		Long: `Plan on the earlier part of a history, as plan would have then, and replay the rest.
Report the service and the cost that were promised and achieved, for each item and in
total, and name the items that the model does not fit.`,
		Example: `  jointlot backtest examples/items.csv --sales examples/history.csv
  jointlot backtest examples/items.csv --sales examples/history.csv --test-from 2026-01-01 -o backtest.html`,
		RunE: f.run,
	}
	f.items.registerAlone(command)
	f.contract.registerAlone(command)
	f.output.register(command)
	command.Flags().StringVar(&f.from, "test-from", "",
		"replay from this `date` on (default: the last year, or the last third of a shorter history)")
	addTop(command, &f.top)
	return command
}

func (f *backtestFlags) run(command *cobra.Command, args []string) error {
	if err := f.contract.apply(&f.items); err != nil {
		return err
	}
	var test backtest.Test
	f.items.history.known = func(s *sales.Sales) (_ int, err error) {
		test.Sales = s
		test.From, err = backtest.Split(s, f.from)
		return test.From, err
	}
	in, err := f.items.read(command, args)
	if err != nil {
		return err
	}
	defer in.close()
	if test.Sales == nil {
		return badFlag("--sales", "is missing; give the history to plan on and to replay")
	}
	in.tellOfLeadTime(command)
	plans, invalid, err := result.OwnPlans(in.Items(), in.deliveries)
	if err := cmp.Or(err, in.Err()); err != nil {
		return err
	}
	rows := test.Run(plans)
	if advice := test.Advice(rows); advice != "" {
		notify(command, []string{"warning: nothing could be tested; " + advice})
	}
	layout := report.BacktestLayout(&test, in.source(), int(f.top))
	return errors.Join(writeReport(command, &f.output, layout, in, rows), invalid.Err())
}

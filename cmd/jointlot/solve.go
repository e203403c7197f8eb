package main

import (
	"runtime"

	"github.com/spf13/cobra"

	"github.com/jointlot/jointlot/internal/report"
	"github.com/jointlot/jointlot/internal/report/result"
)

type solveFlags struct {
	resultFlags
	explain, policies bool
}

func newSolve() *cobra.Command {
	f := &solveFlags{}
	command := &cobra.Command{
		Use:   "solve [FILE]",
		Short: "Compute the own plan, the joint plan and the payment, without negotiating",
		Long: `For each item, compute the plan that the buyer would choose on its own, the joint plan that is
cheapest for both, and the side payment that splits the saving.

FILE is a scenario in YAML or JSON, a table in CSV, TSV, XLSX or ODS, or - for standard input.
With no FILE, it solves a built-in example.
` + contractHelp,
		Example: `  jointlot solve
  jointlot solve examples/paper.yaml --explain
  jointlot solve examples/certain.yaml --policies
  jointlot solve examples/catalogue.csv -o report.html
  jointlot solve --buyer examples/shop.csv --vendor examples/mill.csv --format csv
  jointlot solve examples/hardware.csv --delivery-cost 60 --vendor-delivery-cost 300 --cycle-step 7`,
		RunE: f.run,
	}
	f.items.builtIn = true
	f.register(command)
	command.Flags().BoolVar(&f.explain, "explain", false,
		"show each cost component and the paper's procedure step by step")
	command.Flags().BoolVar(&f.policies, "policies", false,
		"set the older shipping policies beside the paper's, taking demand as certain")
	return command
}

func (f *solveFlags) run(command *cobra.Command, args []string) error {
	if f.policies {
		return f.comparePolicies(command, args)
	}
	// Little stays in use while rows stream through, so the collector would run every few thousand of them.
	// It counts this as in use, and so waits that much longer. The system gives untouched memory no room.
	defer runtime.KeepAlive(make([]byte, 12<<20))
	in, split, err := f.prepare(command, args)
	if err != nil {
		return err
	}
	defer in.close()
	describe := f.describe
	format, _ := f.output.chosenFormat(command, nil) // opening the output reports it
	if format == "csv" {
		in.detail = result.StandingPlan
	}
	if f.explain {
		if format != "table" {
			return badFlag("--explain", "works with the table format only")
		}
		if in.asContracts {
			return badFlag("--explain", "works on single items, not on a contract")
		}
		describe = func(r *result.Result) string { return report.Item(r) + report.Explain(r) }
	}
	results, count, err := in.solved(split)
	if err != nil {
		return err
	}
	sink, err := openResults(command, &f.output, f.layout(in, f.explain, describe), in, count)
	if err != nil {
		return err
	}
	defer sink.abandon()
	for r := range results {
		if err := sink.take(r); err != nil {
			return err
		}
	}
	return sink.conclude(in)
}

package main

import (
	"errors"

	"github.com/spf13/cobra"

	"github.com/jointlot/jointlot/internal/report"
	"github.com/jointlot/jointlot/internal/report/result"
	"github.com/jointlot/jointlot/internal/study/game"
)

type misreportFlags struct {
	items      itemFlags
	splits     splitFlags
	output     outputFlags
	bargaining bargainingFlags
}

func newMisreport() *cobra.Command {
	f := &misreportFlags{}
	command := &cobra.Command{
		Use:   "misreport [FILE] --misreport FIELD=F1,F2,…",
		Short: "See what a lie gains the liar, and costs its partner and the two together",
		Long: `Negotiate each item once for every factor. The party that owns FIELD reports it
multiplied by the factor, and still judges offers by its true costs.`,
		Example: `  jointlot misreport examples/lot-for-lot.yaml --misreport setup_cost=0.4..1.6..0.1
  jointlot misreport --misreport buyer_holding_cost=1,1.5,2,3 -o lies.html`,
		RunE: f.run,
	}
	f.items.builtIn = true
	f.items.register(command)
	f.splits.register(command)
	f.output.register(command)
	f.bargaining.register(command, "the figure, and the factors to try: `FIELD=F1,F2,…` or FIELD=FROM..TO..STEP")
	f.bargaining.registerStrategies(command)
	return command
}

func (f *misreportFlags) run(command *cobra.Command, args []string) error {
	if len(f.bargaining.lies) != 1 {
		return badFlag("--misreport", "give it once, such as --misreport setup_cost=0.5..1.5..0.25")
	}
	split, splitErr := f.splits.split()
	setup, setupErr := f.bargaining.complete(command.Context(), split, false)
	lies, liesErr := game.ParseLies(f.bargaining.lies[0])
	if err := errors.Join(splitErr, setupErr, liesErr); err != nil {
		return err
	}
	in, err := f.items.read(command, args)
	if err != nil {
		return err
	}
	defer in.close()
	study := func(results []result.Result) report.Lies {
		return report.Lies{Field: lies[0].Field.String(), Liar: lies[0].Field.Side(), Results: results}
	}
	sink, err := openResults(command, &f.output, report.Layout[result.Result]{
		Title: "Misreporting", Columns: study(nil).Columns(),
		Table: report.AsText(func(results []result.Result) string { return study(results).String() }),
		HTML:  report.AsPage(func(results []result.Result) report.Page { return study(results).Page(in.source()) }),
	}, in, in.Len()*len(lies))
	if err != nil {
		return err
	}
	defer sink.abandon()
	for item := range in.Items() {
		for _, lie := range lies {
			r, err := setup.PlayLie(item, lie)
			if err := errors.Join(err, sink.take(&r)); err != nil {
				return err
			}
		}
	}
	return sink.conclude(in)
}

package main

import (
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/jointlot/jointlot/internal/report"
	"github.com/jointlot/jointlot/internal/report/number"
	"github.com/jointlot/jointlot/internal/report/result"
	"github.com/jointlot/jointlot/internal/study/game"
	"github.com/jointlot/jointlot/internal/study/tournament"
)

type tournamentFlags struct {
	items      itemFlags
	splits     splitFlags
	output     outputFlags
	bargaining bargainingFlags
	transcript string
	strategies []string
	tournament.Tournament
}

func newTournament() *cobra.Command {
	f := &tournamentFlags{}
	command := &cobra.Command{
		Use:   "tournament [FILE]",
		Short: "Play every strategy against every other",
		Long: `Play each pair of strategies on every item of FILE, or on random items, and give a
row for each pair. The same seed gives the same output on any number of cores.`,
		Example: `  jointlot tournament examples/lot-for-lot.yaml --seed 1 --runs 100
  jointlot tournament --random 50 --protocol direct -o tournament.html
  jointlot tournament --strategies boulware:2,boulware:8,linear --delay-cost 5`,
		RunE: f.run,
	}
	f.items.builtIn = true
	f.items.register(command)
	f.splits.register(command)
	f.output.register(command)
	f.bargaining.register(command, oneLieUsage)
	addCount(command, &f.Runs, "runs", 20, 1e7, "how often each pair plays each item")
	addCount(command, &f.Random, "random", 0, 1e6, "in place of FILE, draw this many items afresh for each run")
	flags := command.Flags()
	flags.StringSliceVar(&f.strategies, "strategies", nil, "the `names` that take part (default all): "+strategyHelp)
	flags.StringSliceVar(&f.Buyers, "buyer-strategy", nil, "the `names` for the buyer alone")
	flags.StringSliceVar(&f.Vendors, "vendor-strategy", nil, "the `names` for the vendor alone")
	flags.StringVar(&f.transcript, "transcript", "", "save the negotiation that the HTML report plots to this `file`")
	for _, flag := range []string{"strategies", "buyer-strategy", "vendor-strategy"} {
		completeStrategies(command, flag)
	}
	return command
}

func (f *tournamentFlags) configure(args []string) error {
	split, splitErr := f.splits.split()
	var setupErr, liesErr error
	f.Setup, setupErr = f.bargaining.complete(split, false)
	f.Setup.Lies, liesErr = f.bargaining.fixedLies()
	f.Seed = f.bargaining.seed
	failures := []error{splitErr, setupErr, liesErr}
	if len(f.strategies) == 0 {
		f.strategies = tournament.Field(f.Setup.Rules.Mode)
	}
	for _, side := range []*[]string{&f.Buyers, &f.Vendors} {
		if len(*side) == 0 {
			*side = f.strategies
		}
		if len(slices.Compact(slices.Sorted(slices.Values(*side)))) < len(*side) {
			return badFlag("the strategies", "name one twice")
		}
	}
	for _, name := range slices.Compact(slices.Sorted(slices.Values(slices.Concat(f.Buyers, f.Vendors)))) {
		failures = append(failures, checkStrategy("the strategies", name))
	}
	if f.Random > 0 && (len(args) > 0 || f.items.buyer != "" || len(f.items.settings) > 0) {
		failures = append(failures, badFlag("--random", "takes the place of FILE and --set"))
	}
	return errors.Join(failures...)
}

func (f *tournamentFlags) chooseItems(command *cobra.Command, in *itemInput) (invalid result.Tally, err error) {
	invalid = f.Enter(in.Items())
	if idle := in.Len() - invalid.Invalid() - len(f.Items); idle > 0 {
		notify(command, []string{"left out, for having no saving: " + number.Plural(idle, "item")})
	}
	if len(f.Items) == 0 {
		return invalid, errors.Join(in.Err(), invalid.Err(),
			badFlag(in.source(), "has no item with a saving to bargain over"))
	}
	return invalid, in.Err()
}

func (f *tournamentFlags) run(command *cobra.Command, args []string) error {
	if err := f.configure(args); err != nil {
		return err
	}
	in, err := f.items.read(command, args)
	if err != nil {
		return err
	}
	defer in.close()
	var invalid result.Tally
	source := number.Plural(f.Random, "random item") + " a run"
	if f.Random == 0 {
		if invalid, err = f.chooseItems(command, in); err != nil {
			return err
		}
		source = number.Plural(len(f.Items), "item") + " from " + in.source()
	}
	example, exampleSetup, err := f.Example()
	if err != nil {
		return err
	}
	out, err := openOutput(command, &f.output, f.layout(source, &example, exampleSetup), in.files)
	if err != nil {
		return err
	}
	defer out.discard()
	record, err := createTranscript(f.transcript, in.files)
	if err != nil {
		return err
	}
	defer record.Discard()

	progress := report.NewProgress(command.ErrOrStderr(), "tournament", f.Size())
	rows, err := f.Play(command.Context(), progress.Step)
	if progress.Clear(); err != nil {
		return err
	}
	return errors.Join(record.Add(example.Transcript), record.Commit(), writeRows(out, rows), invalid.Err())
}

func (f *tournamentFlags) layout(
	source string, example *result.Result, played game.Setup,
) report.Layout[tournament.Row] {
	subtitle := fmt.Sprintf("%s, %s protocol, up to %s, %s, seed %d.", source, f.Setup.Rules.Mode,
		number.Plural(f.Setup.Rules.Rounds, "round"), number.Plural(f.Runs, "run"), f.Seed)
	return report.Layout[tournament.Row]{
		Title: "Tournament", Columns: report.TournamentColumns(),
		Table: report.AsText(func(rows []tournament.Row) string {
			return fmt.Sprintf("%s\n\n%s\n%s", subtitle, report.Tabulate(report.TournamentColumns(), rows),
				report.Paragraph(report.TournamentKey))
		}),
		HTML: report.AsPage(func(rows []tournament.Row) report.Page {
			return report.TournamentPage(rows, subtitle, example,
				played.Buyer.Strategy+" buyer against "+played.Vendor.Strategy+" vendor")
		}),
	}
}

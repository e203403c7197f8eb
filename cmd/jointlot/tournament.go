package main

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"

	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/internal/report"
	"github.com/jointlot/jointlot/internal/report/number"
	"github.com/jointlot/jointlot/internal/report/result"
	"github.com/jointlot/jointlot/internal/study/tournament"
	"github.com/jointlot/jointlot/protocol"
)

type tournamentFlags struct {
	items                             itemFlags
	splits                            splitFlags
	output                            outputFlags
	bargaining                        bargainingFlags
	transcript, ranking, negotiations string
	strategies                        []string
	tournament.Tournament
}

func newTournament() *cobra.Command {
	f := &tournamentFlags{}
	command := &cobra.Command{
		Use:   "tournament [FILE]",
		Short: "Play every strategy against every other",
		Long: `Play each pair of strategies on every item of FILE, or on random items, and give a
row for each pair and a ranking. The same seed gives the same output on any
number of cores.`,
		Example: `  jointlot tournament examples/lot-for-lot.yaml --seed 1 --runs 100
  jointlot tournament --random 50 --protocol direct -o tournament.html
  jointlot tournament --strategies boulware:2,boulware:8,linear --delay-cost 5
  jointlot tournament --random 20 --min-rounds 10 --negotiations games.csv --ranking ranking.csv
  jointlot tournament --strategies "linear,exec:python3 examples/strategy.py"`,
		RunE: f.run,
	}
	f.items.builtIn = true
	f.items.register(command)
	f.splits.register(command)
	f.output.register(command)
	f.bargaining.register(command, oneLieUsage)
	addCount(command, &f.Runs, "runs", 20, 1e7, "how often each pair plays each item")
	addCount(command, &f.Random, "random", 0, 1e6, "in place of FILE, draw this many items afresh for each run")
	addCount(command, &f.MinRounds, "min-rounds", 0, protocol.MaxRounds,
		"draw the deadline from this many rounds to --rounds, and tell the parties only that range")
	f.bargaining.programs = addPrograms(command)
	flags := command.Flags()
	flags.StringVar(&f.negotiations, "negotiations", "", "write a row for each negotiation to this `file`")
	flags.StringVar(&f.ranking, "ranking", "", "write a row for each strategy to this `file`")
	flags.StringSliceVar(&f.strategies, "strategies", nil,
		"the `names` that take part (default all, with menu only under --protocol direct): "+
			strategyHelp+"; or "+programHelp)
	flags.StringSliceVar(&f.Buyers, "buyer-strategy", nil, "the `names` of the strategies that play the buyer")
	flags.StringSliceVar(&f.Vendors, "vendor-strategy", nil, "the `names` of the strategies that play the vendor")
	flags.StringVar(&f.transcript, "transcript", "", "save the negotiation that the HTML report plots to this `file`")
	for _, flag := range []string{"strategies", "buyer-strategy", "vendor-strategy"} {
		completeStrategies(command, flag)
	}
	return command
}

func (f *tournamentFlags) configure(ctx context.Context, args []string) error {
	split, splitErr := f.splits.split()
	var setupErr, liesErr error
	f.Setup, setupErr = f.bargaining.complete(ctx, split, false)
	f.Setup.Lies, liesErr = f.bargaining.fixedLies()
	f.Seed = f.bargaining.seed
	failures := []error{splitErr, setupErr, liesErr, f.checkFiles()}
	if f.MinRounds > max(f.Setup.Rules.Rounds, 0) {
		failures = append(failures, badFlag("--min-rounds", "must be at most --rounds, which is %d",
			f.Setup.Rules.Rounds))
	}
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
		failures = append(failures, f.bargaining.programs.admit(ctx, &f.Setup, "the strategies", name))
	}
	if f.Random > 0 && (len(args) > 0 || f.items.buyer != "" || len(f.items.settings) > 0) {
		failures = append(failures, badFlag("--random", "takes the place of FILE and --set"))
	}
	return errors.Join(failures...)
}

// checkFiles refuses one name for two outputs, of which one would be lost.
func (f *tournamentFlags) checkFiles() error {
	taken := map[string]string{}
	for _, file := range [][2]string{
		{"-o", f.output.path}, {"--transcript", f.transcript}, {"--ranking", f.ranking},
		{"--negotiations", f.negotiations},
	} {
		if path, err := filepath.Abs(file[1]); err == nil && file[1] != "" {
			if taken[path] != "" {
				return badFlag(file[0], "%s is the file of %s too; choose another name", file[1], taken[path])
			}
			taken[path] = file[0]
		}
	}
	return nil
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
	if err := f.configure(command.Context(), args); err != nil {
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
	return errors.Join(f.play(command, source, in.files), invalid.Err())
}

// play opens every file first, so that a wrong name does not cost a whole tournament.
func (f *tournamentFlags) play(command *cobra.Command, source string, inputs []*read.File) error {
	var results tournament.Results
	out, outErr := openOutput(command, &f.output, f.layout(source, &results), inputs)
	defer out.discard()
	ranking, rankingErr := openTable(command, "--ranking", f.ranking,
		report.Layout[tournament.Standing]{Title: "Ranking", Columns: report.RankingColumns()}, inputs)
	defer ranking.discard()
	games, gamesErr := openTable(command, "--negotiations", f.negotiations,
		report.Layout[tournament.Negotiation]{Title: "Negotiations", Columns: report.GameColumns()}, inputs)
	defer games.discard()
	record, recordErr := createTranscript(f.transcript, inputs)
	defer record.Discard()
	err := errors.Join(outErr, rankingErr, gamesErr, recordErr)
	if err != nil {
		return err
	}
	if games != nil {
		f.Record = games.Write
	}

	progress := report.NewProgress(command.ErrOrStderr(), "tournament", f.Size())
	results, err = f.Play(command.Context(), progress.Step)
	if progress.Clear(); err != nil {
		return err
	}
	if games != nil {
		gamesErr = games.finish()
	}
	if ranking != nil {
		rankingErr = writeRows(ranking, results.Ranking)
	}
	defer notify(command, report.Forfeits(results.Ranking))
	return errors.Join(gamesErr, rankingErr, record.Add(results.Example.Transcript), record.Commit(),
		writeRows(out, results.Pairs))
}

// layout reads the results only when it writes.
func (f *tournamentFlags) layout(source string, results *tournament.Results) report.Layout[tournament.Row] {
	deadline := "up to " + number.Plural(f.Setup.Rules.Rounds, "round")
	if f.MinRounds > 0 {
		deadline = fmt.Sprintf("a hidden deadline of %d to %d rounds", f.MinRounds, f.Setup.Rules.Rounds)
	}
	subtitle := fmt.Sprintf("%s, %s protocol, %s, %s, seed %d.", source, f.Setup.Rules.Mode, deadline,
		number.Plural(f.Runs, "run"), f.Seed)
	return report.Layout[tournament.Row]{
		Title: "Tournament", Columns: report.TournamentColumns(),
		Table: report.AsText(func([]tournament.Row) string { return report.TournamentText(results, subtitle) }),
		HTML:  report.AsPage(func([]tournament.Row) report.Page { return report.TournamentPage(results, subtitle) }),
	}
}

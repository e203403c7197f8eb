package main

import (
	"cmp"
	"context"
	"errors"
	"strings"

	"github.com/spf13/cobra"

	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/internal/study/game"
	"github.com/jointlot/jointlot/internal/study/transcript"
	"github.com/jointlot/jointlot/protocol"
	"github.com/jointlot/jointlot/solver"
	"github.com/jointlot/jointlot/strategy"
)

const strategyHelp = "accept, boulware, linear, conceder, tit-for-tat, hardliner, random or menu; " +
	"boulware:6 sets the exponent"

func addRules(command *cobra.Command, rules *protocol.Rules) {
	rules.Mode = protocol.Mediated
	addChoice(command, &rules.Mode, "protocol",
		"whether the coordinator proposes terms, or no cost sheet is sent at all", "mediated", "direct")
	command.Flags().IntVar(&rules.Rounds, "rounds", 20, "the most counter-offers in a negotiation")
}

func checkRounds(rules protocol.Rules) error {
	if rules.Rounds < 0 || rules.Rounds > protocol.MaxRounds || rules.Rounds == 0 && rules.Mode == protocol.Direct {
		return badFlag("--rounds", "must be from 0 to %d, and at least 1 under the direct protocol", protocol.MaxRounds)
	}
	return nil
}

func completeStrategies(command *cobra.Command, flag string, extra ...string) {
	// This fails only for a flag that does not exist.
	_ = command.RegisterFlagCompletionFunc(flag,
		cobra.FixedCompletions(append(strategy.Names(), extra...), cobra.ShellCompDirectiveNoFileComp))
}

// bargainingFlags describe a negotiation for study, apart from the strategies' names.
type bargainingFlags struct {
	setup     game.Setup
	seed      uint64
	delayCost float64
	lies      []string
	// programs is nil in a command that runs none.
	programs *programFlags
}

func (f *bargainingFlags) register(command *cobra.Command, liesUsage string) {
	f.setup.Rules.ValidDays = 365
	addRules(command, &f.setup.Rules)
	flags := command.Flags()
	flags.Var(amount(&f.setup.Buyer.MinGain), "buyer-min-gain", "the least yearly gain for which the buyer signs")
	flags.Var(amount(&f.setup.Vendor.MinGain), "vendor-min-gain", "the least yearly gain for which the vendor signs")
	flags.Var(amount(&f.delayCost), "delay-cost", "what each round of bargaining costs each party")
	flags.StringArrayVar(&f.lies, "misreport", nil, liesUsage)
	flags.Uint64Var(&f.seed, "seed", 1, "the same seed gives the same result")
}

const oneLieUsage = "have a party report a figure multiplied by a factor: `FIELD=FACTOR`"

// registerStrategies adds the flags for one strategy a side.
func (f *bargainingFlags) registerStrategies(command *cobra.Command, extra ...string) {
	usage := " bargains, by `name`: " + strings.Join(append([]string{strategyHelp}, extra...), "; or ")
	if f.programs != nil {
		usage += "; or " + programHelp
	}
	command.Flags().StringVar(&f.setup.Buyer.Strategy, "buyer-strategy", "",
		"how the buyer"+usage+" (default accept, or menu under --protocol direct)")
	command.Flags().StringVar(&f.setup.Vendor.Strategy, "vendor-strategy", "",
		"how the vendor bargains, by a `name` as for --buyer-strategy")
	completeStrategies(command, "buyer-strategy", extra...)
	completeStrategies(command, "vendor-strategy", extra...)
}

// complete checks the flags and returns the setup, without any lies.
func (f *bargainingFlags) complete(ctx context.Context, split solver.Split, allowHuman bool) (game.Setup, error) {
	setup := f.setup
	setup.Rules.Split = split
	failures := []error{checkRounds(setup.Rules)}
	if setup.Rules.Mode == protocol.Direct && split != (solver.Split{Rule: solver.SplitEqual}) {
		failures = append(failures, badFlag("--protocol direct",
			"has no coordinator to split the saving; drop --split, --buyer-share and --side-payment"))
	}
	for _, side := range []struct {
		flag   string
		stance *game.Stance
	}{{"--buyer-strategy", &setup.Buyer}, {"--vendor-strategy", &setup.Vendor}} {
		stance := side.stance
		stance.Strategy, stance.Seed, stance.DelayCost = cmp.Or(stance.Strategy,
			game.DefaultStrategy(setup.Rules.Mode)), f.seed, f.delayCost
		if stance.Strategy != game.Human || !allowHuman {
			failures = append(failures, f.programs.admit(ctx, &setup, side.flag, stance.Strategy))
		}
	}
	return setup, errors.Join(failures...)
}

func checkStrategy(flag, name string) error {
	if _, err := strategy.Parse(name, 0); err != nil {
		return badFlag(flag, "%v", err)
	}
	return nil
}

// fixedLies reads each --misreport as one lie.
func (f *bargainingFlags) fixedLies() (all []game.Lie, err error) {
	for _, text := range f.lies {
		lies, err := game.ParseLies(text)
		if err != nil {
			return nil, err
		}
		if len(lies) > 1 {
			return nil, badFlag("--misreport", "takes one factor here; \"jointlot misreport\" tries several")
		}
		all = append(all, lies[0])
	}
	return all, nil
}

// createTranscript starts the file of --transcript, or returns nil for an empty path. Defer its Discard.
func createTranscript(path string, inputs []*read.File) (*transcript.File, error) {
	if path == "" {
		return nil, nil
	}
	if err := refuseOverwrite("--transcript", path, inputs); err != nil {
		return nil, err
	}
	file, err := transcript.Create(path)
	if err != nil {
		return nil, badFlag("--transcript", "cannot %v", err)
	}
	return file, nil
}

package main

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/jointlot/jointlot/internal/localrun"
	"github.com/jointlot/jointlot/internal/report"
	"github.com/jointlot/jointlot/internal/report/result"
	"github.com/jointlot/jointlot/internal/study/game"
	"github.com/jointlot/jointlot/internal/study/transcript"
	"github.com/jointlot/jointlot/protocol"
	"github.com/jointlot/jointlot/solver"
)

type negotiateFlags struct {
	resultFlags
	bargaining bargainingFlags
	transcript string
	log        logFlag
	disclosure protocol.Disclosure
	timeout    time.Duration
}

func newNegotiate() *cobra.Command {
	f := &negotiateFlags{disclosure: protocol.DiscloseOpenly}
	command := &cobra.Command{
		Use:   "negotiate [FILE]",
		Short: "Have a buyer and a vendor agree on a shipment size and a payment",
		Long: `Negotiate each item. The buyer, the vendor and a coordinator each run as a process of its
own. The coordinator proposes the size that is cheapest for both, and a payment. Each party
checks that against its own costs, and signs.

FILE is a scenario or a table, as for solve. Without one, a built-in example runs.
` + contractHelp,
		Example: `  jointlot negotiate
  jointlot negotiate examples/catalogue.csv -o agreements.xlsx
  jointlot negotiate examples/catalogue.csv --contract
  jointlot negotiate --buyer-strategy human --vendor-strategy boulware
  jointlot negotiate --buyer-strategy "exec:python3 examples/strategy.py" --vendor-strategy linear
  jointlot negotiate --protocol direct --transcript deal.jsonl`,
		RunE: f.run,
	}
	f.items.builtIn = true
	f.register(command)
	f.bargaining.register(command, oneLieUsage)
	f.bargaining.programs = addPrograms(command)
	f.bargaining.registerStrategies(command, game.Human)
	f.log.register(command, "off")
	addChoice(command, &f.disclosure, "disclosure", "who sees a party's cost sheet", "open", "coordinator")
	addTimeout(command, &f.timeout, 30*time.Second,
		"how long each negotiation may take before it expires; with a human, an hour; a program's moves come on top")
	command.Flags().StringVar(&f.transcript, "transcript", "", "save every message to this `file`, for jointlot replay")
	return command
}

func (f *negotiateFlags) configure(
	command *cobra.Command, args []string, in *itemInput, split solver.Split, count int,
) (localrun.Config, error) {
	f.bargaining.programs.log = command.ErrOrStderr()
	setup, setupErr := f.bargaining.complete(command.Context(), split, true)
	var liesErr error
	setup.Lies, liesErr = f.bargaining.fixedLies()
	setup.Buyer.Disclosure, setup.Vendor.Disclosure = f.disclosure, f.disclosure
	config := localrun.Config{
		Setup: setup, Timeout: f.timeout, Trace: f.transcript != "" || count == 1 && in.Len() <= mostNarrated,
		Stderr: command.ErrOrStderr(), Log: f.log.logger(command.ErrOrStderr()),
	}
	if setup.Buyer.Strategy == game.Human || setup.Vendor.Strategy == game.Human {
		paths := append([]string{f.items.buyer, f.items.vendor, f.items.demand, f.items.history.path}, args...)
		if count > 1 || slices.Contains(paths, "-") {
			return config, badFlag("the strategy human", "needs one item, from a file, or one contract")
		}
		config.Ask = game.NewTerminal(command.InOrStdin(), command.ErrOrStderr(),
			report.Prose(command.ErrOrStderr())).Ask
		if !command.Flags().Changed("timeout") {
			config.Timeout = time.Hour
		}
	}
	if len(setup.Outsiders) > 0 && !command.Flags().Changed("timeout") {
		// In seconds, since the product of the two limits overflows a duration.
		total := config.Timeout.Seconds() + float64(setup.Rules.Rounds+2)*f.bargaining.programs.moveTime.Seconds()
		config.Timeout = time.Duration(min(total, protocol.MaxDuration.Seconds())) * time.Second
	}
	return config, errors.Join(setupErr, liesErr, checkForContracts(in, &setup))
}

// mostNarrated is the largest contract whose messages are shown, since telling them means solving it once more.
const mostNarrated = 1000

var errDirectContract = badFlag("--protocol direct",
	"negotiates single items only; a contract takes the mediated protocol")

func checkForContracts(in *itemInput, setup *game.Setup) error {
	switch {
	case in.asContracts && setup.Rules.Mode == protocol.Direct:
		return errDirectContract
	case in.asContracts && len(setup.Lies) > 0:
		return badFlag("--misreport", "works on single items, not on a contract")
	}
	return nil
}

func (f *negotiateFlags) run(command *cobra.Command, args []string) (err error) {
	in, split, err := f.prepare(command, args)
	if err != nil {
		return err
	}
	defer in.close()
	results, count, err := in.gathered(split)
	if err != nil {
		return err
	}
	config, err := f.configure(command, args, in, split, count)
	if err != nil {
		return err
	}
	var run *localrun.Run
	sink, err := openResults(command, &f.output,
		f.layout(in, false, func(r *result.Result) string { return narrate(run, r) + f.describe(r) }), in, count)
	if err != nil {
		return err
	}
	defer sink.abandon()
	record, err := createTranscript(f.transcript, in.files)
	if err != nil {
		return err
	}
	defer record.Discard()

	if run, err = localrun.Start(command.Context(), config); err != nil {
		return err
	}
	defer func() { err = errors.Join(err, run.Close()) }()
	err = run.Negotiate(command.Context(), results, func(r *result.Result) error {
		return errors.Join(config.Setup.CompareWithHonesty(r), record.Add(r.Transcript), sink.take(r))
	})
	if err != nil && !errors.Is(err, localrun.ErrLostCoordinator) {
		return err
	}
	return errors.Join(err, record.Commit(), sink.conclude(in))
}

func narrate(run *localrun.Run, r *result.Result) string {
	lines, _, err := transcript.Tell(r.Transcript)
	if err != nil || len(lines) == 0 { // it never opened, or was not traced
		return ""
	}
	return fmt.Sprintf("Three processes meet over NATS at %s: buyer %d, vendor %d, coordinator %d.\n\n%s\n",
		run.Address(), run.PID(protocol.Buyer), run.PID(protocol.Vendor), run.PID(protocol.Coordinator),
		report.Conversation(lines))
}

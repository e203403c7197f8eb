package main

import (
	"errors"
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"github.com/jointlot/jointlot/internal/report"
	"github.com/jointlot/jointlot/internal/result"
	"github.com/jointlot/jointlot/internal/transcript"
	"github.com/jointlot/jointlot/internal/trio"
	"github.com/jointlot/jointlot/protocol"
)

type negotiateFlags struct {
	resultFlags
	log           logFlag
	buyer, vendor trio.Stance
	disclosure    protocol.Disclosure
	timeout       time.Duration
}

func newNegotiate() *cobra.Command {
	f := &negotiateFlags{disclosure: protocol.DiscloseOpenly}
	command := &cobra.Command{
		Use:   "negotiate [FILE]",
		Short: "Run a buyer, a vendor and a coordinator as three processes over NATS",
		Long: `Negotiate each item between three processes, over an embedded NATS server.

FILE is a scenario or a table, as for solve. Without one, a built-in example runs.`,
		Example: `  jointlot negotiate
  jointlot negotiate examples/paper.yaml --vendor-min-gain 5
  jointlot negotiate examples/catalogue.csv -o agreements.xlsx`,
		RunE: f.run,
	}
	f.items.builtIn = true
	f.register(command)
	f.log.register(command, "off")
	addChoice(command, &f.disclosure, "disclosure", "who sees a party's cost sheet", "open", "coordinator")
	flags := command.Flags()
	flags.Var(amount(&f.buyer.MinGain), "buyer-min-gain", "the least yearly gain for which the buyer signs")
	flags.Var(amount(&f.vendor.MinGain), "vendor-min-gain", "the least yearly gain for which the vendor signs")
	addTimeout(command, &f.timeout, 30*time.Second, "how long each negotiation may take before it expires")
	return command
}

func (f *negotiateFlags) run(command *cobra.Command, args []string) (err error) {
	in, split, err := f.prepare(command, args)
	if err != nil {
		return err
	}
	defer in.close()
	var run *trio.Run
	sink, err := openResults(command, &f.output, f.layout(in, false, func(r *result.Result) string { return narrate(run, r) }), in, in.Len())
	if err != nil {
		return err
	}
	defer sink.abandon()

	f.buyer.Disclosure, f.vendor.Disclosure = f.disclosure, f.disclosure
	run, err = trio.Start(command.Context(), trio.Config{
		Rules:   protocol.Rules{Mode: protocol.Mediated, Split: split, ValidDays: 365},
		Timeout: f.timeout, Trace: in.Len() == 1,
		Stances: map[protocol.Role]trio.Stance{protocol.Buyer: f.buyer, protocol.Vendor: f.vendor},
		Stderr:  command.ErrOrStderr(), Log: f.log.logger(command.ErrOrStderr()),
	})
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, run.Close()) }()
	err = run.Negotiate(command.Context(), result.SolveAll(in.Items(), split), sink.take)
	if err != nil && !errors.Is(err, trio.ErrLostCoordinator) {
		return err
	}
	return errors.Join(err, sink.conclude(in))
}

func narrate(run *trio.Run, r *result.Result) string {
	lines, _, err := transcript.Tell(r.Transcript)
	if err != nil || len(lines) == 0 { // it never opened
		return report.Item(r)
	}
	return fmt.Sprintf("Three processes meet over NATS at %s: buyer %d, vendor %d, coordinator %d.\n\n%s\n%s",
		run.Address(), run.PID(protocol.Buyer), run.PID(protocol.Vendor), run.PID(protocol.Coordinator),
		report.Conversation(lines), report.Item(r))
}

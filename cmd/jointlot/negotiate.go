package main

import (
	"errors"
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"github.com/jointlot/jointlot/internal/input"
	"github.com/jointlot/jointlot/internal/report"
	"github.com/jointlot/jointlot/internal/result"
	"github.com/jointlot/jointlot/internal/transcript"
	"github.com/jointlot/jointlot/internal/trio"
	"github.com/jointlot/jointlot/protocol"
)

type negotiateFlags struct {
	splits        splitFlags
	output        outputFlags
	log           logFlag
	buyer, vendor trio.Stance
	disclosure    protocol.Disclosure
	timeout       time.Duration
}

func newNegotiate() *cobra.Command {
	f := &negotiateFlags{disclosure: protocol.DiscloseOpenly}
	command := &cobra.Command{
		Use:     "negotiate [FILE]",
		Short:   "Run a buyer, a vendor and a coordinator as three processes over NATS",
		Example: "  jointlot negotiate\n  jointlot negotiate examples/paper.yaml --vendor-min-gain 5",
		Args:    cobra.MaximumNArgs(1),
		RunE:    f.run,
	}
	f.splits.register(command)
	f.output.register(command)
	f.log.register(command, "off")
	addChoice(command, &f.disclosure, "disclosure", "who sees a party's cost sheet", "open", "coordinator")
	flags := command.Flags()
	flags.Var(amount(&f.buyer.MinGain), "buyer-min-gain", "the least yearly gain for which the buyer signs")
	flags.Var(amount(&f.vendor.MinGain), "vendor-min-gain", "the least yearly gain for which the vendor signs")
	flags.DurationVar(&f.timeout, "timeout", 30*time.Second, "how long each negotiation may take before it expires")
	return command
}

func (f *negotiateFlags) run(command *cobra.Command, args []string) (err error) {
	split, err := f.splits.split()
	if err != nil {
		return err
	}
	if f.timeout <= 0 || f.timeout > protocol.MaxDuration {
		return badFlag("--timeout", "must be above 0 and at most 720h")
	}
	catalogue, err := readItems(command, args)
	if err != nil {
		return err
	}
	f.buyer.Disclosure, f.vendor.Disclosure = f.disclosure, f.disclosure
	run, err := trio.Start(command.Context(), trio.Config{
		Rules:   protocol.Rules{Mode: protocol.Mediated, Split: split, ValidDays: 365},
		Timeout: f.timeout, Trace: f.output.format == "table",
		Stances: map[protocol.Role]trio.Stance{protocol.Buyer: f.buyer, protocol.Vendor: f.vendor},
		Stderr:  command.ErrOrStderr(), Log: f.log.logger(command.ErrOrStderr()),
	})
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, run.Close()) }()

	var (
		problems input.Problems
		lines    []transcript.Line
	)
	writer := f.output.writer(command.OutOrStdout(), func(r *result.Result) string {
		return fmt.Sprintf("Three processes meet over NATS at %s: buyer %d, vendor %d, coordinator %d.\n\n%s\n%s",
			run.Address(), run.PID(protocol.Buyer), run.PID(protocol.Vendor), run.PID(protocol.Coordinator),
			report.Conversation(lines), report.Item(r))
	})
	solved := func(yield func(result.Result) bool) {
		for item := range catalogue.Items() {
			if !yield(result.Solve(item, split)) {
				return
			}
		}
	}
	err = run.Negotiate(command.Context(), solved, func(r result.Result, entries []transcript.Entry) (err error) {
		problems = append(problems, r.Input.Problems...)
		if lines, _, err = transcript.Tell(entries); err != nil {
			return err
		}
		return writer.Write(&r)
	})
	return errors.Join(err, writer.Close(), problems.Err())
}

package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/url"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/internal/report"
	"github.com/jointlot/jointlot/internal/report/number"
	"github.com/jointlot/jointlot/internal/service/sidecar"
	"github.com/jointlot/jointlot/protocol"
)

// bulkMove makes one move on many negotiations.
type bulkMove struct {
	command *cobra.Command
	client  *clientFlags
	kind    protocol.MessageType
	// answer gives what the command's other flags say.
	answer           func() (sidecar.Answer, error)
	all              bool
	minGain, maxGain float64
}

var bulkExamples = map[protocol.MessageType]string{
	protocol.TypeAccept: "--min-gain 100", protocol.TypeCounter: "--share 0.6", protocol.TypeReject: "--max-gain 10",
}

// moveRow is a move's result, with what was on the table.
type moveRow struct {
	sidecar.MoveResult
	Item     string   `json:"item"`
	Gain     *float64 `json:"gain,omitempty"`
	Currency string   `json:"currency,omitempty"`
	Notes    []string `json:"notes,omitempty"`
}

// register extends a command that answers one negotiation. With one id it stays as it was.
func (b *bulkMove) register(example string) {
	command, flags, runOne := b.command, b.command.Flags(), b.command.RunE
	command.Use += "..."
	command.Example += fmt.Sprintf("\n  jointlot negotiations %s --all %s --dir net/shop", b.kind, example)
	flags.BoolVar(&b.all, "all", false, "answer every offer that awaits approval")
	flags.Var(bounded{&b.minGain, -1e13, 1e13}, "min-gain", "with --all: only offers that gain at least this a year")
	flags.Var(bounded{&b.maxGain, -1e13, 1e13}, "max-gain", "with --all: only offers that gain at most this a year")
	command.MarkFlagsMutuallyExclusive("all", "round")
	command.Args = func(_ *cobra.Command, ids []string) error {
		switch {
		case b.all == (len(ids) > 0):
			return errors.New("give either the id of each negotiation, or --all")
		case !b.all && (flags.Changed("min-gain") || flags.Changed("max-gain")):
			return errors.New("--min-gain and --max-gain go with --all")
		case len(ids) == 1:
		case flags.Changed("side-payment") || flags.Changed("shipment-size"):
			return errors.New("a payment or a size is for one negotiation; counter several with --share")
		case b.kind == protocol.TypeCounter && !flags.Changed("share"):
			return errors.New("to counter several offers, give --share")
		}
		return nil
	}
	command.RunE = func(command *cobra.Command, ids []string) error {
		if len(ids) == 1 {
			return runOne(command, ids)
		}
		return b.run(ids)
	}
}

func (b *bulkMove) run(ids []string) error {
	command, ctx := b.command, b.command.Context()
	answer, answerErr := b.answer()
	c, err := b.client.connect(command)
	if err := cmp.Or(answerErr, err); err != nil {
		return err
	}
	output := outputFlags{format: command.Flag("format").Value.String(), path: command.Flag("output").Value.String()}
	out, err := openOutput(command, &output, moveLayout(), nil)
	if err != nil {
		return err
	}
	defer out.discard()
	chosen, err := b.choose(ctx, c, ids)
	if err != nil {
		return err
	}
	moves := make([]sidecar.Move, len(chosen))
	for i, n := range chosen {
		moves[i] = sidecar.Move{
			ID: n.ID, Move: b.kind, Round: *cmp.Or(answer.Round, n.Round, new(0)),
			Share: answer.Share, Reason: answer.Reason,
		}
	}
	results, err := c.Moves(ctx, moves)
	if err != nil && len(results) == 0 {
		return err
	}
	rows, refused := make([]moveRow, len(results)), read.Problems{}
	for i, result := range results {
		n := &chosen[i]
		rows[i] = moveRow{result, cmp.Or(n.OwnItem, n.Item), n.Gain(), string(n.Currency), n.Notes}
		if !result.Taken {
			refused = append(refused, read.Place{Field: result.ID}.Problemf("%s", result.Problem))
		}
	}
	notify(command, []string{fmt.Sprintf("answered %s of %d",
		number.Plural(len(rows)-len(refused), "offer"), len(chosen))})
	return errors.Join(writeRows(out, rows), refused.Err(), err)
}

// choose returns the negotiations as they are now. An id that names none is left for its move to be refused.
func (b *bulkMove) choose(ctx context.Context, c *sidecar.Client, ids []string) ([]sidecar.Negotiation, error) {
	if b.all {
		waiting, err := c.Negotiations(ctx, url.Values{"status": {string(sidecar.AwaitingApproval)}})
		return slices.DeleteFunc(waiting, b.leavesOut), err
	}
	chosen := make([]sidecar.Negotiation, len(ids))
	for i, id := range ids {
		var err error
		if chosen[i], err = c.Negotiation(ctx, id); err != nil && !isBadInput(err) {
			return nil, err
		}
		chosen[i].ID = id
	}
	return chosen, nil
}

func (b *bulkMove) leavesOut(n sidecar.Negotiation) bool {
	given, gain := b.command.Flags().Changed, n.Gain()
	return given("min-gain") && (gain == nil || *gain < b.minGain) ||
		given("max-gain") && (gain == nil || *gain > b.maxGain)
}

func moveLayout() report.Layout[moveRow] {
	return report.Layout[moveRow]{Title: "Moves", Columns: []report.Column[moveRow]{
		{Name: "id", Title: "Id", Text: func(r *moveRow) string { return r.ID }},
		{Name: "item", Title: "Item", Text: func(r *moveRow) string { return r.Item }},
		report.OptionalColumn("gain", "Gain on offer", report.Money, func(r *moveRow) *float64 { return r.Gain }),
		{Name: "currency", Title: "Currency", Text: func(r *moveRow) string { return r.Currency }},
		{Name: "taken", Title: "Taken", Text: func(r *moveRow) string { return fmt.Sprint(r.Taken) }},
		{Name: "problem", Title: "Problem", Text: func(r *moveRow) string { return r.Problem }},
		{Name: "notes", Title: "Notes", Text: func(r *moveRow) string { return strings.Join(r.Notes, "; ") }},
	}}
}

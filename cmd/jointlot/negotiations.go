package main

import (
	"context"
	"errors"

	"github.com/spf13/cobra"

	"github.com/jointlot/jointlot/internal/report"
	"github.com/jointlot/jointlot/internal/service/sidecar"
	"github.com/jointlot/jointlot/protocol"
	"github.com/jointlot/jointlot/solver"
)

func newNegotiations() *cobra.Command {
	client := &clientFlags{}
	command := &cobra.Command{
		Use:   "negotiations",
		Short: "See, open and answer a running sidecar's negotiations",
		Example: `  jointlot negotiations list --dir net/shop --status awaiting_approval
  jointlot negotiations show ID --dir net/shop
  jointlot negotiations accept ID --dir net/shop`,
	}
	client.register(command)
	show := negotiationCommand(client, "show ID", "Show a negotiation with this party's own figures", "ID",
		func(ctx context.Context, c *sidecar.Client, args []string) (sidecar.Negotiation, error) {
			return c.Negotiation(ctx, args[0])
		})
	command.AddCommand(newListNegotiations(client), show, newOpen(client),
		newMove(client, protocol.TypeAccept, "Sign the offer on the table", "ID --round 0"),
		newMove(client, protocol.TypeCounter, "Sign and offer other terms", "ID --side-payment 800"),
		newMove(client, protocol.TypeReject, "Decline the offer, and end the negotiation",
			"ID --reason 'no room in the warehouse'"),
		newMove(client, protocol.TypeWithdraw, "Leave a negotiation, whoever's turn it is", "ID"))
	return command
}

func newOpen(client *clientFlags) *cobra.Command {
	var opening sidecar.Opening
	command := negotiationCommand(client, "open ITEM...", "Open a negotiation on an item, or on a contract", "widget",
		func(ctx context.Context, c *sidecar.Client, items []string) (sidecar.Negotiation, error) {
			if opening.Contract {
				opening.Items = items
			} else {
				opening.Item = items[0]
			}
			return c.Open(ctx, opening)
		})
	command.Example += `
  jointlot negotiations open --contract --dir net/shop
  jointlot negotiations open --contract hinges castors --dir net/shop`
	command.Args = func(_ *cobra.Command, items []string) error {
		if !opening.Contract && len(items) != 1 {
			return errors.New("name one item; with --contract, several make one contract")
		}
		return nil
	}
	command.Flags().BoolVar(&opening.Contract, "contract", false,
		"open one contract for the items, or with none for all that this party has with the partner")
	command.Flags().StringVar(&opening.Partner, "partner", "", "the partner's `name`, if there are several")
	command.Flags().Var(timeFlag{&opening.ValidFrom}, "valid-from",
		"when the agreement begins (default: now, or with a renewal that has been signed)")
	return command
}

// negotiationCommand makes a subcommand that takes one argument and shows one negotiation.
func negotiationCommand(client *clientFlags, use, short, example string,
	call func(context.Context, *sidecar.Client, []string) (sidecar.Negotiation, error),
) *cobra.Command {
	command := &cobra.Command{Use: use, Short: short, Args: cobra.ExactArgs(1)}
	command.Example = "  jointlot negotiations " + command.Name() + " " + example + " --dir net/shop"
	layout := oneAtATime("Negotiation", sidecar.NegotiationColumns(), (*sidecar.Negotiation).Text)
	addQuery(command, client, layout, func(c *sidecar.Client, args []string) ([]sidecar.Negotiation, error) {
		n, err := call(command.Context(), c, args)
		return []sidecar.Negotiation{n}, err
	})
	return command
}

func newMove(client *clientFlags, kind protocol.MessageType, short, example string) *cobra.Command {
	var (
		answer         sidecar.Answer
		round          int
		payment, share float64
		command        *cobra.Command
	)
	given := func() (sidecar.Answer, error) {
		if command.Flags().Changed("round") {
			answer.Round = &round
		}
		if command.Flags().Changed("share") {
			answer.Share = &share
		}
		if command.Flags().Changed("side-payment") {
			cents, err := solver.ToCents(payment)
			if err != nil {
				return answer, badFlag("--side-payment", "%v", err)
			}
			answer.SidePayment = &cents
		}
		return answer, nil
	}
	command = negotiationCommand(client, string(kind)+" ID", short,
		example, func(ctx context.Context, c *sidecar.Client, args []string) (sidecar.Negotiation, error) {
			answer, err := given()
			if err != nil {
				return sidecar.Negotiation{}, err
			}
			return c.Move(ctx, args[0], kind, answer)
		})
	flags := command.Flags()
	if kind != protocol.TypeWithdraw {
		flags.IntVar(&round, "round", 0, "the round that you saw; if there has been another, nothing is sent")
	}
	if kind == protocol.TypeAccept || kind == protocol.TypeCounter {
		flags.Var(bounded{&payment, -1e13, 1e13}, "side-payment", "what the vendor pays a year")
		flags.Var(bounded{&answer.ShipmentSize, 0, 1e18}, "shipment-size", "the size, under the direct protocol")
	} else {
		flags.StringVar(&answer.Reason, "reason", "", "`text` for the partner")
	}
	if kind == protocol.TypeCounter {
		flags.Var(bounded{&share, 0, 1}, "share", "ask for this part of the saving, from 0 to 1, and name no payment")
	}
	if example, takesMany := bulkExamples[kind]; takesMany {
		(&bulkMove{command: command, client: client, kind: kind, answer: given}).register(example)
	}
	return command
}

func newListNegotiations(client *clientFlags) *cobra.Command {
	command := &cobra.Command{
		Use: "list", Short: "List negotiations, oldest first",
		Example: "  jointlot negotiations list --dir net/shop --status awaiting_approval",
	}
	addListing(command, client, func([]sidecar.Negotiation) report.Layout[sidecar.Negotiation] {
		return report.Layout[sidecar.Negotiation]{Title: "Negotiations", Columns: sidecar.NegotiationColumns()}
	}, (*sidecar.Client).Negotiations,
		"open", "awaiting_approval", "agreed", "no_saving", "rejected", "expired", "invalid")
	return command
}

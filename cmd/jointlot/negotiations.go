package main

import (
	"context"
	"io"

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
		func(ctx context.Context, c *sidecar.Client, id string) (sidecar.Negotiation, error) {
			return c.Negotiation(ctx, id)
		})
	var opening sidecar.Opening
	open := negotiationCommand(client, "open ITEM", "Open a negotiation", "widget",
		func(ctx context.Context, c *sidecar.Client, item string) (sidecar.Negotiation, error) {
			opening.Item = item
			return c.Open(ctx, opening)
		})
	open.Flags().StringVar(&opening.Partner, "partner", "", "the buyer's `name`, for a vendor that has several")
	command.AddCommand(newListNegotiations(client), show, open,
		newMove(client, protocol.TypeAccept, "Sign the offer on the table", "ID --round 0"),
		newMove(client, protocol.TypeCounter, "Sign and offer other terms", "ID --side-payment 800"),
		newMove(client, protocol.TypeReject, "Decline the offer, and end the negotiation",
			"ID --reason 'no room in the warehouse'"),
		newMove(client, protocol.TypeWithdraw, "Leave a negotiation, whoever's turn it is", "ID"))
	return command
}

// negotiationCommand makes a subcommand that takes one argument and shows one negotiation.
func negotiationCommand(client *clientFlags, use, short, example string,
	call func(context.Context, *sidecar.Client, string) (sidecar.Negotiation, error),
) *cobra.Command {
	command := &cobra.Command{Use: use, Short: short, Args: cobra.ExactArgs(1)}
	command.Example = "  jointlot negotiations " + command.Name() + " " + example + " --dir net/shop"
	layout := report.Layout[sidecar.Negotiation]{
		Title: "Negotiation", Columns: sidecar.NegotiationColumns(),
		Table: func(out io.Writer) report.Writer[sidecar.Negotiation] {
			return report.NewText(out, (*sidecar.Negotiation).Text)
		},
	}
	addQuery(command, client, layout, func(c *sidecar.Client, args []string) ([]sidecar.Negotiation, error) {
		n, err := call(command.Context(), c, args[0])
		return []sidecar.Negotiation{n}, err
	})
	return command
}

func newMove(client *clientFlags, kind protocol.MessageType, short, example string) *cobra.Command {
	var (
		answer  sidecar.Answer
		round   int
		payment float64
		command *cobra.Command
	)
	command = negotiationCommand(client, string(kind)+" ID", short,
		example, func(ctx context.Context, c *sidecar.Client, id string) (sidecar.Negotiation, error) {
			if command.Flags().Changed("round") {
				answer.Round = &round
			}
			if command.Flags().Changed("side-payment") {
				cents, err := solver.ToCents(payment)
				if err != nil {
					return sidecar.Negotiation{}, badFlag("--side-payment", "%v", err)
				}
				answer.SidePayment = &cents
			}
			return c.Move(ctx, id, kind, answer)
		})
	flags := command.Flags()
	if kind != protocol.TypeWithdraw {
		flags.IntVar(&round, "round", 0, "the round that you saw; if there has been another, nothing is sent")
	}
	if kind == protocol.TypeAccept || kind == protocol.TypeCounter {
		flags.Var(amount(&payment), "side-payment", "what the vendor pays a year")
		flags.Var(bounded{&answer.ShipmentSize, 0, 1e18}, "shipment-size", "the size, under the direct protocol")
	} else {
		flags.StringVar(&answer.Reason, "reason", "", "`text` for the partner")
	}
	return command
}

func newListNegotiations(client *clientFlags) *cobra.Command {
	command := &cobra.Command{
		Use: "list", Short: "List negotiations, oldest first",
		Example: "  jointlot negotiations list --dir net/shop --status awaiting_approval",
	}
	addListing(command, client, report.Layout[sidecar.Negotiation]{
		Title: "Negotiations", Columns: sidecar.NegotiationColumns(),
	}, (*sidecar.Client).Negotiations,
		"open", "awaiting_approval", "agreed", "no_saving", "rejected", "expired", "invalid")
	return command
}

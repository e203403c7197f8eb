package main

import (
	"context"
	"net/url"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/jointlot/jointlot/internal/report"
	"github.com/jointlot/jointlot/internal/service/sidecar"
)

func dealColumns() []report.Column[sidecar.Deal] {
	return sidecar.DealColumns(func(d *sidecar.Deal) *sidecar.Deal { return d })
}

func newEndings(client *clientFlags) *cobra.Command {
	command := &cobra.Command{
		Use: "ending", Short: "List the agreements that hold or are to come, the next to end first",
		Example: "  jointlot agreements ending --dir net/shop", Args: cobra.NoArgs,
	}
	requested := command.Flags().Bool("requested", false, "only those that the partner asks to end early")
	layout := report.Layout[sidecar.Deal]{Title: "Agreements", Columns: dealColumns()}
	addQuery(command, client, layout, func(c *sidecar.Client, _ []string) ([]sidecar.Deal, error) {
		notify(command, c.Warnings(command.Context()))
		return c.Endings(command.Context(), url.Values{"end_requested": {strconv.FormatBool(*requested)}})
	})
	return command
}

func newAccount(client *clientFlags) *cobra.Command {
	command := &cobra.Command{
		Use: "show ID", Short: "Show the rebate so far, this party's gain, and the lines that drift",
		Example: "  jointlot agreements show ID --dir net/shop", Args: cobra.ExactArgs(1),
	}
	layout := oneAtATime("Account", sidecar.AccountColumns(), (*sidecar.Account).Text)
	addQuery(command, client, layout, func(c *sidecar.Client, args []string) ([]sidecar.Account, error) {
		account, err := sidecar.Get[sidecar.Account](command.Context(), c, sidecar.AgreementRoute(args[0], "account"))
		return []sidecar.Account{account}, err
	})
	return command
}

func newRenew(client *clientFlags) *cobra.Command {
	command := negotiationCommand(client, "renew ID",
		"Negotiate a successor from the current cost sheets, to begin as this one ends", "ID",
		func(ctx context.Context, c *sidecar.Client, args []string) (sidecar.Negotiation, error) {
			return c.Renew(ctx, args[0])
		})
	command.Example = "  jointlot agreements renew ID --dir net/shop"
	return command
}

func newEnd(client *clientFlags) *cobra.Command {
	var end sidecar.End
	command := &cobra.Command{
		Use: "end ID", Short: "Sign an early end, which holds once the partner has signed the same time",
		Example: `  jointlot agreements end ID --at 2027-07-01 --dir net/shop
  jointlot agreements end ID --decline --dir net/mill`,
		Args: cobra.ExactArgs(1),
	}
	command.Flags().Var(timeFlag{&end.EndsAt}, "at", "when it ends (default: now); to agree, give the partner's time")
	decline := command.Flags().Bool("decline", false, "decline the partner's request, or take this party's back")
	command.MarkFlagsMutuallyExclusive("at", "decline")
	layout := oneAtATime("Agreement", dealColumns(), (*sidecar.Deal).Text)
	addQuery(command, client, layout, func(c *sidecar.Client, args []string) ([]sidecar.Deal, error) {
		deal, err := c.End(command.Context(), args[0], end, *decline)
		if *decline && err == nil {
			notify(command, []string{"no request to end it stands now"})
		}
		return []sidecar.Deal{deal}, err
	})
	return command
}

package main

import (
	"context"
	"fmt"
	"net/http"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/jointlot/jointlot/internal/report"
	"github.com/jointlot/jointlot/internal/service/sidecar"
	"github.com/jointlot/jointlot/internal/service/webhook"
)

func newWebhooks() *cobra.Command {
	client := &clientFlags{}
	command := &cobra.Command{
		Use:   "webhooks",
		Short: "See a running sidecar's webhooks, unblock one, or change its secret",
		Long:  "WEBHOOK is an id from the list, or the URL that --webhook gave.",
		Example: `  jointlot webhooks list --dir net/shop
  jointlot webhooks rotate https://erp.example/hooks --dir net/shop`,
	}
	client.register(command)
	command.AddCommand(
		webhookCommand(client, "list", "List the webhooks, and what each is waiting for",
			func(ctx context.Context, c *sidecar.Client, _ []string) (sidecar.WebhookList, error) {
				return sidecar.Get[sidecar.WebhookList](ctx, c, "/v1/webhooks")
			}),
		webhookCommand(client, "resume WEBHOOK", "Try a failing or disabled webhook again now",
			func(ctx context.Context, c *sidecar.Client, args []string) (sidecar.WebhookList, error) {
				return sidecar.Send[sidecar.WebhookList](ctx, c, http.MethodPost,
					sidecar.WebhookRoute(args[0], "resume"), struct{}{})
			}),
		webhookCommand(client, "skip WEBHOOK EVENT", "Give up on the next event, which the receiver does not take",
			func(ctx context.Context, c *sidecar.Client, args []string) (sidecar.WebhookList, error) {
				return sidecar.Send[sidecar.WebhookList](ctx, c, http.MethodPost, sidecar.WebhookRoute(args[0], "skip"),
					sidecar.Skip{Event: args[1]})
			}),
		newRotate(client))
	return command
}

// webhookCommand makes a subcommand that takes the arguments in use, and lists the webhooks.
func webhookCommand(client *clientFlags, use, short string,
	call func(context.Context, *sidecar.Client, []string) (sidecar.WebhookList, error),
) *cobra.Command {
	command := &cobra.Command{
		Use: use, Short: short, Args: cobra.ExactArgs(strings.Count(use, " ")),
		Example: "  jointlot webhooks " + use + " --dir net/shop",
	}
	layout := report.Layout[webhook.Status]{Title: "Webhooks", Columns: sidecar.WebhookColumns()}
	addQuery(command, client, layout, func(c *sidecar.Client, args []string) ([]webhook.Status, error) {
		list, err := call(command.Context(), c, args)
		return list.Webhooks, err
	})
	return command
}

func newRotate(client *clientFlags) *cobra.Command {
	var overlap time.Duration
	command := &cobra.Command{
		Use:     "rotate WEBHOOK",
		Short:   "Give a webhook a new secret of its own, and print it",
		Example: "  jointlot webhooks rotate https://erp.example/hooks --dir net/shop --overlap 1h",
		Args:    cobra.ExactArgs(1),
		RunE: func(command *cobra.Command, args []string) error {
			c, err := client.connect(command)
			if err != nil {
				return err
			}
			route, rotation := sidecar.WebhookRoute(args[0], "rotate"),
				sidecar.Rotation{OverlapSeconds: new(overlap.Seconds())}
			fresh, err := sidecar.Send[sidecar.NewSecret](command.Context(), c, http.MethodPost, route, rotation)
			if err == nil {
				_, err = fmt.Fprintln(command.OutOrStdout(), fresh.Secret)
			}
			return err
		},
	}
	command.Flags().DurationVar(&overlap, "overlap", sidecar.DefaultOverlap,
		"how long events are signed with the old secret too")
	return command
}

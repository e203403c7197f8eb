package main

import (
	"context"
	"io"
	"net/url"
	"os"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/jointlot/jointlot/internal/report"
	"github.com/jointlot/jointlot/internal/service/settings"
	"github.com/jointlot/jointlot/internal/service/sidecar"
	"github.com/jointlot/jointlot/internal/service/web"
)

const urlUsage = "the sidecar's `URL`, if not the one that it noted in its folder"

// clientFlags find a running sidecar.
type clientFlags struct {
	dir, url string
	security web.Security
}

func (f *clientFlags) register(command *cobra.Command) {
	flags := command.PersistentFlags()
	flags.StringVar(&f.dir, "dir", "", "the party's `folder`, whose sidecar must be running")
	flags.StringVar(&f.url, "url", "", urlUsage)
	addClientTLS(flags, &f.security)
}

func addClientTLS(flags *pflag.FlagSet, security *web.Security) {
	flags.StringVar(&security.CAFile, "tls-ca", "", trustUsage)
	flags.BoolVar(&security.Insecure, "insecure", false, "allow traffic without TLS off loopback")
}

func (f *clientFlags) connect(command *cobra.Command) (*sidecar.Client, error) {
	// Only these flags: the others that share a name with a sidecar's do not share its meaning.
	if err := settings.FromEnvironment(command.Flags(), "dir", "url", "tls-ca", "insecure"); err != nil {
		return nil, err
	}
	return sidecar.NewClientAs(os.Getenv("JOINTLOT_TOKEN"), f.dir, f.url, f.security)
}

// addQuery makes a command write the rows that it gets from a sidecar.
func addQuery[T any](
	command *cobra.Command, client *clientFlags, layout report.Layout[T],
	fetch func(*sidecar.Client, []string) ([]T, error),
) {
	var output outputFlags
	output.register(command)
	command.RunE = func(command *cobra.Command, args []string) error {
		return query(command, client, &output, layout, func(c *sidecar.Client) ([]T, error) { return fetch(c, args) })
	}
}

func query[T any](
	command *cobra.Command, client *clientFlags, output *outputFlags, layout report.Layout[T],
	fetch func(*sidecar.Client) ([]T, error),
) error {
	c, err := client.connect(command)
	if err != nil {
		return err
	}
	out, err := openOutput(command, output, layout, nil)
	if err != nil {
		return err
	}
	defer out.discard()
	rows, err := fetch(c)
	if err != nil {
		return err
	}
	return writeRows(out, rows)
}

// oneAtATime is the layout of rows that a person reads as text.
func oneAtATime[T any](title string, columns []report.Column[T], text func(*T) string) report.Layout[T] {
	return report.Layout[T]{
		Title: title, Columns: columns, Table: func(
			out io.Writer) report.Writer[T] {
			return report.NewText(out, text)
		},
	}
}

// listFlags choose rows from one of a sidecar's lists, and say where they go.
type listFlags struct {
	status, item string
	output       outputFlags
}

// addListing makes a command write one of a sidecar's lists, in a layout that may depend on the rows.
func addListing[T any](command *cobra.Command, client *clientFlags, layout func([]T) report.Layout[T],
	fetch func(*sidecar.Client, context.Context, url.Values) ([]T, error), statuses ...string,
) *listFlags {
	f := &listFlags{}
	addChoice(command, &f.status, "status", "only those with this status", statuses...)
	command.Flags().StringVar(&f.item, "for-item", "", "only those for the item with this `name`")
	addOlderName(command, "item", "for-item")
	f.output.register(command)
	command.Args = cobra.NoArgs
	command.RunE = func(command *cobra.Command, _ []string) error {
		c, err := client.connect(command)
		if err != nil {
			return err
		}
		rows, err := fetch(c, command.Context(), url.Values{"status": {f.status}, "item": {f.item}})
		notify(command, c.Warnings(command.Context())) // they say if the list is incomplete, or out of date
		out, usageErr := openOutput(command, &f.output, layout(rows), nil)
		if usageErr != nil {
			return usageErr
		}
		defer out.discard()
		if err != nil {
			return err
		}
		return writeRows(out, rows)
	}
	return f
}

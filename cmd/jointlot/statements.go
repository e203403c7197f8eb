package main

import (
	"net/url"

	"github.com/spf13/cobra"

	"github.com/jointlot/jointlot/internal/report"
	"github.com/jointlot/jointlot/internal/service/sidecar"
	"github.com/jointlot/jointlot/internal/settlement"
)

func newStatements() *cobra.Command {
	var (
		client clientFlags
		output outputFlags
		status string
		top    uint
	)
	command := &cobra.Command{
		Use:   "statements [AGREEMENT [FROM]] --dir DIR",
		Short: "List or export a running sidecar's statements",
		Long: `List the periods that either party has signed, of all agreements or of one. With a period's
first day, give its lines and those on which the parties differ. Once it is settled,
its JSON, CSV and XLSX hold the signatures, for jointlot verify; HTML is a page to print.`,
		Example: `  jointlot statements --dir net/shop --status differs
  jointlot statements ID 2027-01-15 --dir net/shop -o statement.xlsx`,
		Args: cobra.MaximumNArgs(2),
	}
	client.register(command)
	output.register(command)
	addTop(command, &top)
	addChoice(command, &status, "status", "only those with this status",
		"settled", "differs", "awaiting_partner", "awaiting_deliveries")
	command.RunE = func(command *cobra.Command, args []string) error {
		if ctx := command.Context(); len(args) < 2 {
			layout := report.Layout[sidecar.StatementSummary]{Title: "Statements", Columns: sidecar.StatementColumns()}
			return query(command, &client, &output, layout,
				func(c *sidecar.Client) ([]sidecar.StatementSummary, error) {
					notify(command, c.Warnings(ctx))
					return c.Statements(ctx, url.Values{"status": {status}, "agreement": args})
				})
		}
		return query(command, &client, &output, report.StatementLayout(int(top)),
			func(c *sidecar.Client) ([]settlement.Row, error) {
				route := sidecar.AgreementRoute(args[0], "statements/"+url.PathEscape(args[1]))
				statement, err := sidecar.Get[sidecar.Statement](command.Context(), c, route)
				if notify(command, statement.Remarks()); err != nil {
					return nil, err
				}
				return sidecar.Get[[]settlement.Row](command.Context(), c, route+"/export?format=json")
			})
	}
	return command
}

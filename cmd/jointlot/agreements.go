package main

import (
	"github.com/spf13/cobra"

	"github.com/jointlot/jointlot/internal/report"
	"github.com/jointlot/jointlot/internal/service/sidecar"
)

func newAgreements() *cobra.Command {
	command := &cobra.Command{
		Use:   "agreements --dir DIR",
		Short: "List, export, renew or end a running sidecar's agreements",
		Long: `List the agreements, oldest first, with a row for each line of a contract.
JSON, CSV and XLSX hold the signatures, for jointlot verify.

With --erp, the active agreements are written as an import file for ERPNext or Odoo.`,
		Example: `  jointlot agreements --dir net/shop --status active
  jointlot agreements --dir net/shop -o agreements.xlsx
  jointlot agreements --dir net/shop --erp odoo-prices --erp-partner 'Mill Ltd' -o prices.csv`,
	}
	client := &clientFlags{}
	client.register(command)
	list := addListing(command, client, func(rows []sidecar.Agreement) report.Layout[sidecar.Agreement] {
		var needs sidecar.Needs
		for i := range rows {
			needs.Add(&rows[i])
		}
		return sidecar.AgreementLayout(needs)
	}, (*sidecar.Client).Agreements, "active", "superseded", "lapsed", "upcoming")
	command.AddCommand(newEndings(client), newAccount(client), newRenew(client), newEnd(client))
	export, writeList := &erpFlags{}, command.RunE
	export.registerForAgreements(command)
	command.RunE = func(command *cobra.Command, args []string) error {
		if err := export.check(command, &list.output); err != nil {
			return err
		} else if export.kind == "" {
			return writeList(command, args)
		}
		return export.exportAgreements(command, client, list)
	}
	return command
}

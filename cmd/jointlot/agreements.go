package main

import (
	"slices"

	"github.com/spf13/cobra"

	"github.com/jointlot/jointlot/internal/report"
	"github.com/jointlot/jointlot/internal/service/sidecar"
)

func newAgreements() *cobra.Command {
	command := &cobra.Command{
		Use:   "agreements --dir DIR",
		Short: "List or export a running sidecar's agreements",
		Long:  "List the agreements, oldest first. JSON, CSV and XLSX hold the signatures, for jointlot verify.",
		Example: `  jointlot agreements --dir net/shop --status active
  jointlot agreements --dir net/shop -o agreements.xlsx`,
	}
	client := &clientFlags{}
	client.register(command)
	brief := slices.DeleteFunc(sidecar.AgreementColumns(), func(c report.Column[sidecar.Agreement]) bool {
		return !slices.Contains([]string{
			"id", "item", "buyer", "vendor", "shipment_size", "side_payment", "valid_until", "status",
		}, c.Name)
	})
	addListing(command, client, report.Layout[sidecar.Agreement]{
		Title: "Agreements", Columns: sidecar.AgreementColumns(), XLSX: sidecar.NewAgreementsXLSX,
		Table: report.AsText(func(rows []sidecar.Agreement) string { return report.Tabulate(brief, rows).String() }),
	}, (*sidecar.Client).Agreements, "active", "superseded", "lapsed")
	return command
}

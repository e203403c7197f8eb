package main

import (
	"cmp"
	"context"
	"net/url"

	"github.com/spf13/cobra"

	"github.com/jointlot/jointlot/internal/report/erp"
	"github.com/jointlot/jointlot/internal/service/sidecar"
	"github.com/jointlot/jointlot/protocol"
	"github.com/jointlot/jointlot/solver"
)

// exportAgreements writes a running sidecar's agreements, with the prices and the stock levels of its present sheets.
func (f *erpFlags) exportAgreements(command *cobra.Command, client *clientFlags, list *listFlags) error {
	if m := (solver.Measures{Currency: solver.Currency(f.currency)}); m.Check() != nil ||
		m.Currency != m.Currency.Code() {
		return badFlag("--currency", "must be a code of three capital letters, such as EUR")
	}
	c, err := client.connect(command)
	if err != nil {
		return err
	}
	ctx := command.Context()
	status, err := sidecar.Get[sidecar.Status](ctx, c, "/v1/status")
	if err != nil {
		return err
	}
	if status.Role == protocol.Vendor && f.kind != erp.ERPNextBlanketOrder {
		return badFlag("--erp", "%s is for a buyer, and %s is a vendor; a vendor can export %s",
			f.kind, status.Name, erp.ERPNextBlanketOrder)
	}
	notify(command, c.Warnings(ctx))
	wanted := cmp.Or(list.status, "active")
	if wanted == "upcoming" && f.kind != erp.ERPNextBlanketOrder {
		notify(command, []string{"warning: this replaces the running agreements' records; import it once they end"})
	}
	agreements, err := c.Agreements(ctx, url.Values{"status": {wanted}, "item": {list.item}})
	if err != nil {
		return err
	} else if len(agreements) == 0 {
		return badFlag("--erp", "found no %s agreement to export", wanted)
	}
	sheets, err := ownSheets(ctx, c, status.Role)
	if err != nil {
		return err
	}
	var lines []erp.Line
	for i := range agreements {
		a := &agreements[i]
		code := cmp.Or(a.OwnItem, a.Item)
		// Its agreement stays active, but the sheet's prices and lead time are now the new vendor's.
		if vendor := sheets[code].vendor; vendor != "" && vendor != a.Vendor {
			notify(command, []string{code + " now comes from " + vendor + ", so its agreement with " + a.Vendor +
				" is passed over"})
			continue
		}
		lines = append(lines, f.agreedLine(a, code, sheets[code].Sheet))
	}
	if err := f.name(lines, status.Role); err != nil {
		return err
	}
	return f.write(command, &list.output, nil, lines)
}

func (f *erpFlags) agreedLine(a *sidecar.Agreement, code string, sheet protocol.Sheet) erp.Line {
	own, contract := sheet.Trade().Measures, a.Contract
	contract.ValidUntil = cmp.Or(a.EndsAt, a.ValidUntil)
	line := erp.Line{
		Item: code, Sheet: sheet, ShipmentSize: a.ShipmentSize, CalendarDays: a.Every * a.CycleDays,
		Measures: own.Or(a.Measures), Agreement: &contract,
	}
	// The flag does not overrule a sheet, nor a sign such as $ that cannot stand for it.
	if currency, meet := line.Currency.Meet(solver.Currency(f.currency)); meet {
		line.Currency = currency
	}
	switch {
	case sheet.Buyer == nil && sheet.Vendor == nil:
		line.Fault = "has no cost sheet any more; store it again"
	case own.Clashes(a.Measures):
		line.Fault = "was agreed in another currency or unit than its cost sheet has now; negotiate it again"
	}
	return line
}

// name gives the lines the ERP's name for their warehouse or their partner, whichever the file has.
func (f *erpFlags) name(lines []erp.Line, role protocol.Role) error {
	if f.kind.IsReorder() { // a sidecar has one sheet for each item, and so no locations
		warehouses, err := erpNames("--warehouse", f.warehouses, []string{""})
		for i := range lines {
			lines[i].Warehouse = warehouses[""]
		}
		return err
	}
	ours := make([]string, len(lines))
	for i, line := range lines {
		if ours[i] = line.Agreement.Vendor; role == protocol.Vendor {
			ours[i] = line.Agreement.Buyer
		}
	}
	partners, err := erpNames("--erp-partner", f.partners, ours)
	for i := range lines {
		lines[i].Partner = partners[ours[i]]
	}
	return err
}

// ownSheet is a party's sheet, and for a buyer whom it gets the item from.
type ownSheet struct {
	protocol.Sheet
	vendor string
}

// ownSheets returns a sidecar's sheets by the party's own codes.
func ownSheets(ctx context.Context, c *sidecar.Client, role protocol.Role) (map[string]ownSheet, error) {
	sheets := map[string]ownSheet{}
	if role == protocol.Buyer {
		items, err := sidecar.Items[sidecar.BuyerItem](ctx, c)
		for _, item := range items {
			sheets[item.Item] = ownSheet{protocol.Sheet{Buyer: &item.Buyer}, item.Vendor}
		}
		return sheets, err
	}
	items, err := sidecar.Items[sidecar.VendorItem](ctx, c)
	for _, item := range items {
		sheets[item.Item] = ownSheet{Sheet: protocol.Sheet{Vendor: &item.Vendor}}
	}
	return sheets, err
}

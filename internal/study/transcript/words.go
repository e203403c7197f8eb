package transcript

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/jointlot/jointlot/internal/report/number"
	"github.com/jointlot/jointlot/protocol"
)

func describeMessage(e Entry) string {
	m := e.Message
	gain := ""
	if e.Gain != nil {
		gain = fmt.Sprintf(" (by its own costs it gains %s a year)", number.Money(*e.Gain))
	}
	switch m.Type {
	case protocol.TypeOpen, protocol.TypePosition:
		return describePosition(e.From, m.Position)
	case protocol.TypeAccept:
		if m.Round > 0 {
			return "I accept " + describePackages(m.Terms) + ", and sign" + gain + "."
		}
		return "I accept, and sign" + gain + "."
	case protocol.TypeCounter:
		return fmt.Sprintf("Offer %d: %s%s.", m.Round, describePackages(m.Terms), gain)
	case protocol.TypeWithdraw:
		return "I withdraw."
	}
	return "I reject."
}

func describePosition(from protocol.Role, p *protocol.Position) string {
	switch {
	case p == nil:
		return "Let us negotiate."
	case from == protocol.Buyer && p.Cost == 0:
		return fmt.Sprintf("On my own I would take shipments of %s. I keep my costs to myself.",
			number.Quantity(p.ShipmentSize))
	case p.Cost == 0:
		return "I will listen to offers. I keep my costs to myself."
	case from == protocol.Buyer:
		return fmt.Sprintf("On my own I would take shipments of %s, at a cost of %s a year. Here is my cost sheet.",
			number.Quantity(p.ShipmentSize), number.Money(p.Cost))
	}
	return fmt.Sprintf("Then my best is %s per production batch, at a cost of %s a year. Here is my cost sheet.",
		number.Plural(p.ShipmentsPerBatch, "shipment"), number.Money(p.Cost))
}

func describePackages(packages []protocol.Terms) string {
	if len(packages) == 1 {
		return fmt.Sprintf("shipments of %s, for which the vendor pays %s a year",
			number.Quantity(packages[0].ShipmentSize), number.Money(packages[0].SidePayment.Amount()))
	}
	parts := make([]string, len(packages))
	for i, terms := range slices.SortedFunc(slices.Values(packages), func(a, b protocol.Terms) int {
		return cmp.Compare(a.ShipmentSize, b.ShipmentSize)
	}) {
		parts[i] = number.Quantity(terms.ShipmentSize) + " for " + number.Money(terms.SidePayment.Amount())
	}
	return "any of these sizes and yearly payments: " + strings.Join(parts, "; ")
}

func describeNotices(notices []protocol.Notice) []Line {
	if len(notices) == 0 {
		return nil
	}
	view, to := &notices[0].View, string(notices[0].To)
	if len(notices) == 2 {
		to = "both"
	}
	var text string
	switch {
	case view.Status == protocol.StatusAgreed:
		text = "Both have signed the same terms. The agreement is in the ledger."
	case view.Outcome != nil:
		text = NoDeal(view.Outcome.Reason)
	case len(view.Rounds) == 0 && view.Demand == 0:
		text = "The vendor asks what you would do on your own."
	case len(view.Rounds) == 0:
		text = fmt.Sprintf("The buyer needs %s a year, in shipments of %s.",
			number.Quantity(view.Demand), number.Quantity(view.IndependentShipmentSize))
		if view.PartnerSheet.Buyer != nil {
			text += " Here is its cost sheet."
		}
	case view.SignedBy != "":
		return nil // the party's own message, passed on
	case len(view.Offer()) == 0:
		text = "The buyer makes the first offer. I only pass offers on."
	default:
		text = fmt.Sprintf("Together you can save %s a year. I propose %s.",
			number.Money(view.Saving), describePackages(view.Offer()))
		if view.PartnerSheet.Vendor != nil {
			text += " The buyer also gets the vendor's sheet."
		}
	}
	return []Line{{"coordinator", to, text}}
}

// NoDeal makes a sentence of the reason for which there is none.
func NoDeal(reason string) string {
	if rest, saysSo := strings.CutPrefix(reason, "no deal"); saysSo {
		return "No deal" + rest + "."
	}
	return "No deal: " + reason + "."
}

package transcript

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/jointlot/jointlot/internal/report/number"
	"github.com/jointlot/jointlot/protocol"
	"github.com/jointlot/jointlot/solver"
)

func describeMessage(e Entry) string {
	m := e.Message
	gain := ""
	if e.Gain != nil {
		gain = fmt.Sprintf(" (by its own costs it gains %s a year)", number.Money(*e.Gain))
	}
	switch m.Type {
	case protocol.TypeOpen, protocol.TypePosition:
		if m.Position != nil && m.Position.Sheets != nil {
			return describeSheets(&e)
		}
		return describePosition(e.From, m.Position)
	case protocol.TypeAccept:
		if m.Round > 0 {
			return "I accept " + DescribePackages(m.Terms) + ", and sign" + gain + "."
		}
		return "I accept, and sign" + gain + "."
	case protocol.TypeCounter:
		return fmt.Sprintf("Offer %d: %s%s.", m.Round, DescribePackages(m.Terms), gain)
	case protocol.TypeWithdraw:
		return "I withdraw."
	}
	return "I reject."
}

func describePosition(from protocol.Role, p *protocol.Position) string {
	if p == nil {
		return "Let us negotiate."
	}
	isToday, plan := cmp.Or(p.Sheet.Trade(), p.Trade).Baseline == solver.BaselineToday, "On my own I would take"
	if isToday {
		plan = "Today I take"
	}
	switch {
	case from == protocol.Buyer && p.Cost == 0:
		return fmt.Sprintf("%s shipments of %s. I keep my costs to myself.", plan, number.Quantity(p.ShipmentSize))
	case p.Cost == 0:
		return "I will listen to offers. I keep my costs to myself."
	case from == protocol.Buyer:
		return fmt.Sprintf("%s shipments of %s, at a cost of %s a year. Here is my cost sheet.",
			plan, number.Quantity(p.ShipmentSize), number.Money(p.Cost))
	case isToday:
		return fmt.Sprintf("Today's shipments cost me %s a year. Here is my cost sheet.", number.Money(p.Cost))
	case p.ShipmentsPerBatch == 0:
		return fmt.Sprintf("Then serving you beside my other customers costs me %s a year. Here is my cost sheet.",
			number.Money(p.Cost))
	}
	return fmt.Sprintf("Then my best is %s per production batch, at a cost of %s a year. Here is my cost sheet.",
		number.Plural(p.ShipmentsPerBatch, "shipment"), number.Money(p.Cost))
}

func describeSheets(e *Entry) string {
	content, _ := e.Parts.Join(e.Message.Position.Sheets)
	sheets, err := protocol.DecodeSheets(content, e.From)
	if err != nil { // the step has read them, so this does not happen
		return "Here are my cost sheets."
	}
	text := "Here are my cost sheets for " + number.Plural(len(sheets.Items), "item")
	if sheets.Delivery.Cost > 0 {
		text += ", and what a truck costs me"
	}
	return text + "."
}

// describeSchedule tells of the one whose parts have just been made.
func describeSchedule(name *protocol.ScheduleName, made protocol.Parts) string {
	text := "one contract with " + number.Plural(name.LineCount, "line")
	content, _ := made.Join(&name.Document)
	if s, err := protocol.DecodeSchedule(content, name); err == nil && s.CycleDays > 0 {
		text += fmt.Sprintf(" and %s, in place of %s", number.Trucks(s.Trucks, s.CycleDays),
			number.Trucks(cmp.Or(s.CurrentTrucks, s.BaselineTrucks), cmp.Or(s.CurrentCycleDays, s.BaselineCycleDays)))
	}
	return text
}

// DescribePackages tells of one package, or of a menu from its smallest size up.
func DescribePackages(packages []protocol.Terms) string {
	if len(packages) == 1 && packages[0].ShipmentSize == 0 {
		return "that " + number.Pays(packages[0].SidePayment.Amount()) + " a year"
	}
	if len(packages) == 1 {
		return fmt.Sprintf("shipments of %s, for which %s a year",
			number.Quantity(packages[0].ShipmentSize), number.Pays(packages[0].SidePayment.Amount()))
	}
	parts := make([]string, len(packages))
	for i, terms := range slices.SortedFunc(slices.Values(packages), func(a, b protocol.Terms) int {
		return cmp.Compare(a.ShipmentSize, b.ShipmentSize)
	}) {
		parts[i] = number.Quantity(terms.ShipmentSize) + " for " + number.Money(terms.SidePayment.Amount())
	}
	return "any of these sizes and yearly payments: " + strings.Join(parts, "; ")
}

func describeNotices(notices []protocol.Notice, made protocol.Parts) []Line {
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
	case len(view.Rounds) == 0 && view.IsContract():
		text = fmt.Sprintf("The %s asks for one contract. Send me your sheets for its items.", view.Turn.Other())
	case len(view.Rounds) == 0 && view.Demand == 0:
		text = "The vendor asks what you would do on your own."
	case len(view.Rounds) == 0:
		text = fmt.Sprintf("The buyer needs %s a year, in shipments of %s.",
			number.Quantity(view.Demand), number.Quantity(view.IndependentShipmentSize))
		if cmp.Or(view.PartnerSheet, view.PartnerTradeSheet).Buyer != nil {
			text += " Here is its cost sheet."
		}
	case view.SignedBy != "":
		return nil // the party's own message, passed on
	case len(view.Offer()) == 0:
		text = "The buyer makes the first offer. I only pass offers on."
	case view.Schedule != nil:
		text = fmt.Sprintf("Together you can save %s a year. I propose %s, and %s.",
			number.Money(view.Saving), describeSchedule(view.Schedule, made), DescribePackages(view.Offer()))
	default:
		text = fmt.Sprintf("Together you can save %s a year. I propose %s.",
			number.Money(view.Saving), DescribePackages(view.Offer()))
		if cmp.Or(view.PartnerSheet, view.PartnerTradeSheet).Vendor != nil {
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

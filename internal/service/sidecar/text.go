package sidecar

import (
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/internal/report"
	"github.com/jointlot/jointlot/internal/report/number"
	"github.com/jointlot/jointlot/internal/service/webhook"
)

// NegotiationColumns are the columns of a list of negotiations.
func NegotiationColumns() []report.Column[Negotiation] {
	return []report.Column[Negotiation]{
		{Name: "id", Title: "Id", Text: func(n *Negotiation) string { return n.ID }},
		{Name: "item", Title: "Item", Text: func(n *Negotiation) string { return n.Item }},
		{Name: "buyer", Title: "Buyer", Text: func(n *Negotiation) string { return n.Buyer }},
		{Name: "vendor", Title: "Vendor", Text: func(n *Negotiation) string { return n.Vendor }},
		{Name: "status", Title: "Status", Text: func(n *Negotiation) string { return string(n.Status) }},
		{
			Name: "shipment_size", Title: "Shipment", Style: report.Quantity,
			Number: func(n *Negotiation) (float64, bool) { return n.ShipmentSize, n.SidePayment != nil },
		},
		{Name: "side_payment", Title: "Vendor pays", Number: func(n *Negotiation) (float64, bool) {
			if n.SidePayment == nil {
				return 0, false
			}
			return n.SidePayment.Amount(), true
		}},
		{Name: "gain", Title: "Our gain", Number: func(n *Negotiation) (float64, bool) {
			if n.Own == nil || n.Own.Gain == nil {
				return 0, false
			}
			return *n.Own.Gain, true
		}},
		{Name: "reason", Title: "Reason", Text: func(n *Negotiation) string { return n.Reason }},
	}
}

// Text describes the negotiation to the person who has to decide on it.
func (n *Negotiation) Text() string {
	var out strings.Builder
	fmt.Fprintf(&out, "%s, between %s and %s: %s\n",
		read.Printable(n.Item), n.Buyer, n.Vendor, strings.ReplaceAll(string(n.Status), "_", " "))
	fmt.Fprintf(&out, "  Negotiation %s. An agreement holds for %s.\n", n.ID, number.Plural(n.Rules.ValidDays, "day"))
	if n.Reason != "" {
		fmt.Fprintf(&out, "  No deal: %s.\n", read.Printable(n.Reason))
	} else if n.Agreement == nil {
		fmt.Fprintf(&out, "  It expires at %s.\n", n.Rules.Deadline.Local().Format(time.DateTime+" MST"))
	}
	if n.Status == AwaitingApproval && len(n.Offers) == 0 {
		out.WriteString("  The first offer is yours to make: counter with a shipment size and a side payment.\n")
	}
	if n.SheetChanged {
		out.WriteString("  Your sheet has changed since it began; these figures are by the old one. " +
			"A loss by the new one is refused.\n")
	}
	money := func(x *float64) string {
		if x == nil {
			return "not possible"
		}
		return number.Money(*x)
	}
	if len(n.Offers) > 0 {
		offers := report.Sheet{
			Align: "rlrrr", Rows: [][]string{{"Round", "From", "Shipment", "Vendor pays a year", "You gain"}},
		}
		for _, o := range n.Offers {
			offers.Rows = append(offers.Rows, []string{
				fmt.Sprint(o.Round), string(o.By), number.Quantity(o.ShipmentSize),
				number.Money(o.SidePayment.Amount()), money(o.Gain),
			})
		}
		out.WriteString("\n" + offers.String())
	}
	if own := n.Own; own != nil {
		costs := report.Sheet{
			Align: "lr",
			Rows: [][]string{
				{"Your cost a year, payments included", ""}, {"Without a deal", number.Money(own.CostWithoutDeal)},
			},
		}
		if own.StandingAgreement != "" {
			costs.Rows = append(costs.Rows, []string{
				"Under the standing agreement", money(own.CostUnderStandingAgreement),
			})
		}
		if n.SidePayment != nil {
			costs.Rows = append(costs.Rows, []string{"Under these terms", money(own.CostUnderProposal)})
		}
		out.WriteString("\n" + costs.String())
	}
	return out.String()
}

// WebhookColumns are the columns of a list of webhooks.
func WebhookColumns() []report.Column[webhook.Status] {
	type status = webhook.Status
	return []report.Column[status]{
		{Name: "id", Title: "Id", Text: func(s *status) string { return s.ID }},
		{Name: "host", Title: "Host", Text: func(s *status) string { return s.Host }},
		{Name: "state", Title: "State", Text: func(s *status) string { return s.State }},
		{
			Name: "backlog", Title: "Waiting", Style: report.Count,
			Number: func(s *status) (float64, bool) { return float64(s.Backlog), true },
		},
		{Name: "next_event", Title: "Next event", Text: func(s *status) string { return s.NextEvent }},
		{
			Name: "own_secret", Title: "Own secret",
			Text: func(s *status) string { return strconv.FormatBool(s.OwnSecret) },
		},
		{Name: "problem", Title: "Problem", Text: func(s *status) string { return s.Problem }},
	}
}

package sidecar

import (
	"cmp"
	"fmt"
	"slices"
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
			Number: func(n *Negotiation) (float64, bool) { return n.ShipmentSize, n.ShipmentSize > 0 },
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
		{
			Name: "line_count", Title: "Lines", Style: report.Count,
			Number: func(n *Negotiation) (float64, bool) { return float64(n.LineCount), n.LineCount > 0 },
		},
	}
}

// Text describes the negotiation to the person who has to decide on it.
func (n *Negotiation) Text() string {
	var out strings.Builder
	fmt.Fprintf(&out, "%s, between %s and %s: %s\n",
		read.Printable(cmp.Or(n.Item, "A contract")), n.Buyer, n.Vendor, strings.ReplaceAll(string(n.Status), "_", " "))
	fmt.Fprintf(&out, "  Negotiation %s.", n.ID)
	if n.Reason == "" {
		fmt.Fprintf(&out, " An agreement holds for %s.", number.Plural(n.Rules.ValidDays, "day"))
	}
	out.WriteByte('\n')
	if n.Pending != "" {
		fmt.Fprintf(&out, "  Your move (%s) is saved, and waits for the coordinator.\n", n.Pending)
	}
	for _, note := range n.Notes {
		fmt.Fprintf(&out, "  Note: %s.\n", note)
	}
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
	if n.Schedule != nil {
		out.WriteString("\n" + n.scheduleText())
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
		if n.Contract {
			for i, row := range offers.Rows {
				offers.Rows[i], offers.Align = slices.Delete(row, 2, 3), "rlrr"
			}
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

func (n *Negotiation) scheduleText() string {
	const most = 50
	var out strings.Builder
	s := n.Schedule
	lines := report.Sheet{
		Align: "lrrrr", Rows: [][]string{{"Item", "Demand", "Without a deal", "Shipment", "Vendor pays"}},
	}
	every := make([]int, len(s.Lines))
	for i, line := range s.Lines {
		if every[i] = line.Every; i < most {
			lines.Rows = append(lines.Rows, []string{
				read.Printable(line.Item), number.Quantity(line.Demand), number.Money(line.BaselineSize),
				number.Money(line.ShipmentSize), number.Money(line.SidePayment.Amount()),
			})
		}
	}
	if s.CycleDays > 0 {
		fmt.Fprintf(&out, "  Without a deal: %s.\n  With it: %s\n\n",
			number.Trucks(s.BaselineTrucks, s.BaselineCycleDays),
			read.Printable(report.Calendar(s.Trucks, s.CycleDays, s.Items(), every)))
	}
	out.WriteString(lines.String())
	for _, left := range s.LeftOut[:min(len(s.LeftOut), most)] {
		fmt.Fprintf(&out, "  Left out: %s, because %s.\n", read.Printable(left.Item), read.Printable(left.Reason))
	}
	if len(s.Lines) > most || len(s.LeftOut) > most {
		fmt.Fprintf(&out, "  … in all %s, and %s left out; --format json lists them.\n",
			number.Plural(len(s.Lines), "line"), number.Plural(len(s.LeftOut), "item"))
	}
	if len(n.Replaces) > 0 {
		fmt.Fprintf(&out, "  It replaces its items in %s, and the whole of any calendar among them: %s.\n",
			number.Plural(len(n.Replaces), "standing agreement"), read.Abridge(n.Replaces))
	}
	if n.Own != nil && n.Own.StandingPayment != nil {
		fmt.Fprintf(&out, "  For these items, %s a year now.\n", number.Pays(n.Own.StandingPayment.Amount()))
	}
	return out.String()
}

// PartnerColumns are the columns of a list of partners.
func PartnerColumns() []report.Column[Partner] {
	term := func(name, title string, style report.Style, of func(*Partner) float64) report.Column[Partner] {
		return report.Column[Partner]{
			Name: name, Title: title, Style: style,
			Number: func(p *Partner) (float64, bool) { return of(p), of(p) != 0 },
		}
	}
	return []report.Column[Partner]{
		{Name: "name", Title: "Partner", Text: func(p *Partner) string { return p.Name }},
		term("delivery_cost", "Cost of a truck", report.Money, func(p *Partner) float64 { return p.Cost }),
		term("delivery_capacity", "Capacity", report.Quantity, func(p *Partner) float64 { return p.Capacity }),
		term("cycle_step", "Cycle step", report.Count, func(p *Partner) float64 { return float64(p.CycleStep) }),
	}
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
		{Name: "retry_at", Title: "Next attempt", Text: func(s *status) string {
			if s.RetryAt.IsZero() {
				return ""
			}
			return s.RetryAt.UTC().Format(time.RFC3339)
		}},
	}
}

package sidecar

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/internal/report"
	"github.com/jointlot/jointlot/internal/report/number"
	"github.com/jointlot/jointlot/protocol"
)

// Text describes the negotiation to the person who has to decide on it.
func (n *Negotiation) Text() string {
	var out strings.Builder
	fmt.Fprintf(&out, "%s, between %s and %s: %s\n",
		read.Printable(cmp.Or(n.Item, "A contract")), n.Buyer, n.Vendor, strings.ReplaceAll(string(n.Status), "_", " "))
	fmt.Fprintf(&out, "  Negotiation %s.", n.ID)
	if n.Reason == "" {
		out.WriteString(n.termText())
	}
	if n.Currency != "" {
		fmt.Fprintf(&out, " Amounts are in %s.", n.Currency)
	}
	if n.OwnItem != "" {
		fmt.Fprintf(&out, " Your code for it is %s.", read.Printable(n.OwnItem))
	}
	out.WriteByte('\n')
	for _, d := range n.Decisions {
		fmt.Fprintf(&out, "  At %s, %s chose to %s.\n", d.At.Local().Format(time.DateTime+" MST"), d.By, d.Move)
	}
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
		out.WriteString("  Your cost sheet has changed since it began; these figures are by the old one. " +
			"A loss by the new one is refused.\n")
	}
	if n.Schedule != nil {
		out.WriteString("\n" + n.scheduleText())
	}
	return out.String() + n.figuresText()
}

func (n *Negotiation) termText() string {
	isAsAsked := n.ValidUntil.Sub(n.ValidFrom) == time.Duration(n.Rules.ValidDays)*day
	if n.ValidFrom.IsZero() || n.Rules.ValidFrom.IsZero() && isAsAsked { // an older sidecar gives no dates
		return " An agreement holds for " + number.Plural(n.Rules.ValidDays, "day") + "."
	}
	return " An agreement holds from " + n.ValidFrom.Format(time.DateOnly) + " until " +
		n.ValidUntil.Format(time.DateOnly) + "."
}

func money(x *float64) string {
	if x == nil {
		return "not possible"
	}
	return number.Money(*x)
}

func (n *Negotiation) figuresText() string {
	var out strings.Builder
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
		if n.Own != nil && n.Own.GainVsNoDeal != nil {
			out.WriteString("  Gains are on the standing agreement.\n")
		}
		if slices.ContainsFunc(n.Offers, func(o Offer) bool { return o.SidePayment < 0 }) {
			out.WriteString("  A payment below zero is the buyer's to make.\n")
		}
	}
	if own := n.Own; own != nil {
		costs := report.Sheet{
			Align: "lr",
			Rows: [][]string{
				{"Your cost a year, payments included", ""}, {"Without a deal", number.Money(own.CostWithoutDeal)},
			},
		}
		if own.CostToday != nil {
			costs.Rows = append(costs.Rows, []string{"Today", money(own.CostToday)})
		}
		if own.StandingAgreement != "" || own.CostUnderStandingAgreement != nil {
			costs.Rows = append(costs.Rows, []string{
				"Under the standing agreement", money(own.CostUnderStandingAgreement),
			})
		}
		if n.SidePayment != nil {
			costs.Rows = append(costs.Rows, []string{"Under these terms", money(own.CostUnderProposal)})
		}
		out.WriteString("\n" + costs.String())
		if own.CycleDays != nil {
			out.WriteString(planText([]OwnLine{{n.Item, n.OwnItem, own.OwnPlan}}))
		} else {
			out.WriteString(planText(own.Lines[:min(len(own.Lines), mostLines)]))
		}
	}
	return out.String()
}

const mostLines = 50

// planText has a column for each figure that the party has.
func planText(lines []OwnLine) string {
	columns := []report.Column[OwnLine]{
		{Title: "For your ERP", Text: func(l *OwnLine) string { return cmp.Or(l.OwnItem, l.Item) }},
	}
	add := func(title string, style report.Style, of func(*OwnLine) *float64) {
		if slices.ContainsFunc(lines, func(l OwnLine) bool { return of(&l) != nil }) {
			columns = append(columns, report.Column[OwnLine]{
				Title: title, Style: style,
				Number: func(l *OwnLine) (float64, bool) { return *cmp.Or(of(l), new(0.0)), of(l) != nil },
			})
		}
	}
	add("Days apart", report.Quantity, func(l *OwnLine) *float64 { return l.CycleDays })
	add("Order up to", report.Quantity, func(l *OwnLine) *float64 { return l.OrderUpTo })
	add("Safety stock", report.Quantity, func(l *OwnLine) *float64 { return l.SafetyStock })
	add("Reorder point", report.Quantity, func(l *OwnLine) *float64 { return l.ReorderPoint })
	add("Fill rate", report.FinePercent, func(l *OwnLine) *float64 { return l.FillRate })
	add("Batch", report.Quantity, func(l *OwnLine) *float64 { return l.ProductionBatch })
	if len(columns) == 1 {
		return ""
	}
	return "\n" + report.Tabulate(columns, lines).String()
}

func (n *Negotiation) scheduleText() string {
	var out strings.Builder
	s := n.Schedule
	lines := report.Sheet{
		Align: "lrrrr", Rows: [][]string{{"Item", "Demand", "Size without a deal", "Shipment", "Vendor pays"}},
	}
	every := make([]int, len(s.Lines))
	for i, line := range s.Lines {
		if every[i] = line.Every; i < mostLines {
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
	for _, sentence := range TellLeftOut(s) {
		fmt.Fprintf(&out, "  %s\n", read.Printable(sentence))
	}
	if len(s.Lines) > mostLines || len(s.LeftOut) > mostLines {
		fmt.Fprintf(&out, "  … in all %s, and %s left out; --format json lists them.\n",
			number.Plural(len(s.Lines), "line"), number.Plural(len(s.LeftOut), "item"))
	}
	if len(n.Replaces) > 0 {
		fmt.Fprintf(&out, "  It replaces its items in %s, and the whole of any calendar among them: %s.\n",
			number.Plural(len(n.Replaces), "standing agreement"), read.Abridge(n.Replaces))
	}
	if n.Own != nil && n.Own.StandingPayment != nil {
		fmt.Fprintf(&out, "  For these items, %s a year now.\n", number.Pays(n.Own.StandingPayment.Amount()))
		if now := n.Own.StandingRebate; now != nil && *now != *n.Own.StandingPayment {
			fmt.Fprintf(&out, "  On the new demand those rebates come to %s, and gains are measured from that.\n",
				number.Money(now.Amount()))
		}
	}
	return out.String()
}

// TellLeftOut gives a sentence for each reason why items are not in a contract, since most share one.
func TellLeftOut(s *protocol.Schedule) (sentences []string) {
	var reasons []string
	items := map[string][]string{}
	for _, left := range s.LeftOut {
		if items[left.Reason] == nil {
			reasons = append(reasons, left.Reason)
		}
		items[left.Reason] = append(items[left.Reason], left.Item)
	}
	for _, reason := range reasons[:min(len(reasons), mostLines)] {
		sentences = append(sentences, fmt.Sprintf("Left out: %s, because %s.", read.Abridge(items[reason]), reason))
	}
	if more := len(reasons) - mostLines; more > 0 {
		sentences = append(sentences, "Others are left out for "+number.Plural(more, "more reason")+".")
	}
	return sentences
}

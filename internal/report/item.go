package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/internal/report/number"
	"github.com/jointlot/jointlot/internal/report/result"
	"github.com/jointlot/jointlot/internal/study/transcript"
	"github.com/jointlot/jointlot/solver"
)

// Conversation tells who sent what to whom.
func Conversation(lines []transcript.Line) string {
	var out strings.Builder
	for i, line := range lines {
		paragraph(&out, fmt.Sprintf("%3d  %-11s → %-11s  ", i+1, line.From, line.To), line.Text)
	}
	return out.String()
}

// Item describes one result in full.
func Item(r *result.Result) string {
	var out strings.Builder
	fmt.Fprintf(&out, "%s: %s\n\n", read.Printable(r.Item), strings.ReplaceAll(string(r.Status), "_", " "))
	if r.Figures == nil {
		paragraph(&out, "  ", r.Reason)
		return out.String()
	}
	out.WriteString(Plans(r).String() + "\n")
	for _, sentence := range Verdict(r) {
		paragraph(&out, "  ", sentence)
	}
	if r.IsDeal() {
		out.WriteString("\n" + Gains(r).String())
	}
	for _, note := range r.Notes {
		out.WriteByte('\n')
		paragraph(&out, "  Note: ", note+".")
	}
	return out.String()
}

// Plans sets the two plans side by side, after today's if the item has one.
func Plans(r *result.Result) Sheet {
	row := func(label string, style Style, of func(solver.Plan) float64) []string {
		before, after := of(r.Independent.Plan), of(r.Integrated.Plan)
		cells := []string{label, style.Format(before), style.Format(after), number.Signed(style.Format(after - before))}
		if r.Current != nil {
			cells = slices.Insert(cells, 1, style.Format(of(r.Current.Plan)))
		}
		return cells
	}
	titles, align := []string{"", "Each on its own", "Together", "Change"}, "lrrr"
	if r.Current != nil {
		titles, align = slices.Insert(titles, 1, "Today"), "lrrrr"
	}
	demand := r.Input.Buyer.Demand
	return Sheet{align, [][]string{
		titles,
		row("Units in a shipment", Quantity, func(p solver.Plan) float64 { return p.ShipmentSize }),
		row("Shipments a year", Quantity, func(p solver.Plan) float64 { return demand / p.ShipmentSize }),
		row("Shipments per production batch", Count, func(p solver.Plan) float64 {
			return float64(p.ShipmentsPerBatch)
		}),
		row("Safety factor", Quantity, func(p solver.Plan) float64 { return p.SafetyFactor }),
		row("Buyer's cost a year", Money, func(p solver.Plan) float64 { return p.BuyerCost }),
		row("Vendor's cost a year", Money, func(p solver.Plan) float64 { return p.VendorCost }),
		row("Total cost a year", Money, func(p solver.Plan) float64 { return p.TotalCost }),
	}}
}

// Gains shows what each party pays without the deal and with it.
func Gains(r *result.Result) Sheet {
	row := func(party string, cost, gain float64) []string {
		return []string{party, number.Money(cost), number.Money(cost - gain), number.Money(gain)}
	}
	sheet := Sheet{"lrrr", [][]string{
		{"Cost a year", "Without a deal", "With deal and payment", "Gain"},
		row("Buyer", r.Independent.BuyerCost, r.BuyerGain),
		row("Vendor", r.Independent.VendorCost, r.VendorGain),
	}}
	if r.Current != nil {
		sheet.Align += "r"
		for i, cell := range []string{
			"Gain on today", number.Money(*r.BuyerGainVsCurrent), number.Money(*r.VendorGainVsCurrent),
		} {
			sheet.Rows[i] = append(sheet.Rows[i], cell)
		}
	}
	return sheet
}

// Verdict says in plain sentences what is saved, and who pays whom and why.
func Verdict(r *result.Result) []string {
	sentences := append(describeOutcome(r), describeBargaining(r)...)
	if r.Current != nil {
		sentences = append(sentences, describeToday(r)...)
	}
	return sentences
}

func describeOutcome(r *result.Result) []string {
	saving := fmt.Sprintf("%s a year (%s)", number.Money(r.Saving), number.Percent(r.Saving/r.Independent.TotalCost))
	if !r.IsDeal() {
		sentences := []string{
			transcript.NoDeal(r.Reason),
			fmt.Sprintf("The buyer's own choice of %s units a shipment stands, and nobody pays.",
				number.Quantity(r.ShipmentSize)),
		}
		if r.Saving >= 0.01 {
			sentences = append(sentences, "Planning together would have saved "+saving+".")
		}
		return sentences
	}
	payment := r.SidePayment.Amount()
	verb := "saves "
	if r.ShipmentSize != r.Integrated.ShipmentSize {
		verb = "could save "
	}
	return []string{
		"Planning together " + verb + saving + ".",
		fmt.Sprintf("Shipments of %s cost the buyer %s more a year and the vendor %s less,",
			number.Quantity(r.ShipmentSize), number.Money(payment-r.BuyerGain), number.Money(payment+r.VendorGain)),
		fmt.Sprintf("so the vendor pays the buyer %s a year, or %s off each unit.",
			number.Money(payment), Precise.Format(r.DiscountPerUnit)),
	}
}

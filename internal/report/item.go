package report

import (
	"fmt"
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
	fmt.Fprintf(&out, "%s: %s\n\n", read.Printable(r.Item), statusText(r.Status))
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
	out.WriteString("\n" + ForTheERP(r).String())
	for _, note := range r.Notes {
		out.WriteByte('\n')
		paragraph(&out, "  Note: ", note+".")
	}
	return out.String()
}

// Plans sets an item's plans side by side, with the change from what the buyer would do without a deal.
func Plans(r *result.Result) Sheet {
	sheet, plans := planSheet(r, amountsIn(r.Denomination))
	sheet.Align, sheet.Rows[0] = sheet.Align+"r", append(sheet.Rows[0], "Change")
	row := func(label string, style Style, of func(*result.Plan) float64) {
		cells := []string{label}
		for _, plan := range plans {
			cells = append(cells, style.Format(of(plan)))
		}
		change := of(plans[len(plans)-1]) - of(r.WithoutDeal())
		sheet.Rows = append(sheet.Rows, append(cells, number.Signed(style.Format(change))))
	}
	row("Units in a shipment", Quantity, func(p *result.Plan) float64 { return p.ShipmentSize })
	row("Shipments a year", Quantity, func(p *result.Plan) float64 { return r.Input.Buyer.Demand / p.ShipmentSize })
	if r.Integrated.ShipmentsPerBatch > 0 { // with other customers, a batch is not made of shipments
		row("Shipments per production batch", Count, func(p *result.Plan) float64 {
			return float64(p.ShipmentsPerBatch)
		})
	}
	row("Safety factor", Quantity, func(p *result.Plan) float64 { return p.SafetyFactor })
	row("Buyer's cost a year", Money, func(p *result.Plan) float64 { return p.BuyerCost })
	row("Vendor's cost a year", Money, func(p *result.Plan) float64 { return p.VendorCost })
	row("Total cost a year", Money, func(p *result.Plan) float64 { return p.TotalCost })
	for _, figure := range allPlanFigures {
		if figure.priced && r.Integrated.UnitPrice > 0 {
			row(figure.title, figure.style, figure.of)
		}
	}
	return sheet
}

func amountsIn(currency solver.Currency) string {
	if currency == "" {
		return ""
	}
	return "Amounts in " + string(currency)
}

// Gains shows what each party pays without the deal and with it.
func Gains(r *result.Result) Sheet {
	row := func(party string, cost, gain float64) []string {
		return []string{party, number.Money(cost), number.Money(cost - gain), number.Money(gain)}
	}
	before := r.FromBaseline().Independent
	sheet := Sheet{"lrrr", [][]string{
		{"Cost a year", "Without a deal", "With deal and payment", "Gain"},
		row("Buyer", before.BuyerCost, r.BuyerGain), row("Vendor", before.VendorCost, r.VendorGain),
	}}
	if before.Purchases != r.Standing().Purchases {
		sheet.Rows[0][2] = "With deal, price and payment"
	}
	if measuresFromToday(r) {
		sheet.Rows[0][1] = "Today"
	} else if r.Current != nil {
		sheet.Align += "r"
		for i, cell := range []string{
			"Gain on today", number.Money(*r.BuyerGainVsCurrent), number.Money(*r.VendorGainVsCurrent),
		} {
			sheet.Rows[i] = append(sheet.Rows[i], cell)
		}
	}
	return sheet
}

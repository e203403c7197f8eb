package lab

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/jointlot/jointlot/internal/lab/classroom"
	"github.com/jointlot/jointlot/internal/read/items"
	"github.com/jointlot/jointlot/internal/report"
	"github.com/jointlot/jointlot/internal/report/chart"
	"github.com/jointlot/jointlot/internal/report/number"
	"github.com/jointlot/jointlot/internal/report/result"
	"github.com/jointlot/jointlot/protocol"
	"github.com/jointlot/jointlot/solver"
)

// costSheet lists the figures that a party's sheet has.
func costSheet(sheet protocol.Sheet) report.Sheet {
	side := protocol.Vendor
	if sheet.Buyer != nil {
		side = protocol.Buyer
	}
	rows := [][]string{{"The " + string(side) + "'s figures", "", ""}}
	for _, c := range fieldControls {
		field, _ := items.FieldNamed(c.Name)
		switch given := field.On(sheet); {
		case given.Text != "" || math.IsInf(given.Value, 1):
			rows = append(rows, []string{c.Label, given.String(), ""})
		case given.Value != 0:
			rows = append(rows, []string{c.Label, report.AsGiven.Format(given.Value), c.unitAlone()})
		}
	}
	return report.Sheet{Align: "lrl", Rows: rows}
}

func bothSheets(r *result.Result) report.Section {
	return report.Section{
		Title:  "Both sides, revealed",
		Sheets: []report.Sheet{costSheet(r.Input.Sheet(protocol.Buyer)), costSheet(r.Input.Sheet(protocol.Vendor))},
	}
}

func bestDeal(r *result.Result) string {
	least, most := r.PaymentRange()
	return fmt.Sprintf("The best possible deal was shipments of %s, which saves %s a year, "+
		"with a payment from %s to %s.",
		number.Quantity(r.Integrated.ShipmentSize), number.Money(r.Saving), number.Money(least.Amount()),
		number.Money(most.Amount()))
}

func gameDebrief(g *classroom.Game) []report.Section {
	r := &g.Result
	costs := report.CostChart(r)
	if r.IsDeal() {
		costs.Marks = append(costs.Marks, chart.Mark{
			X: r.ShipmentSize, Label: "Your deal: " + number.Quantity(r.ShipmentSize),
		})
	}
	section := report.Section{
		Title: "Debrief", Lead: []string{bestDeal(r)}, Figures: draw(costs),
		Totals: []report.Total{
			total("Buyer gains", r.BuyerGain), total("Vendor gains", r.VendorGain),
			total("Left on the table", g.LeftOnTable()),
			{Label: "Of the saving found", Value: g.Efficiency(), Style: report.Percent},
		},
	}
	if len(g.State.Rounds) > 1 {
		section.Figures = append(section.Figures, draw(report.OffersChart(r, &g.State))...)
	}
	return []report.Section{section, bothSheets(r)}
}

func classDebrief(o *classroom.Overview) []report.Section {
	best := &o.Best
	deals := chart.Series{Name: "A pair's deal", Color: chart.Palette[1], Dots: true, NoLine: true}
	sizes := deals
	found, left := 0.0, 0.0
	costs := report.CostChart(best)
	for i := range o.Games {
		g := &o.Games[i]
		if found, left = found+g.Efficiency(), left+g.LeftOnTable(); g.Result.IsDeal() {
			r := &g.Result
			deals.Points = append(deals.Points, chart.Point{X: r.BuyerGain, Y: r.VendorGain})
			sizes.Points = append(sizes.Points, chart.Point{
				X: r.ShipmentSize, Y: solver.PlanAt(r.Input.Buyer, r.Input.Vendor, r.ShipmentSize).TotalCost,
			})
		}
	}
	costs.Title, costs.Caption, costs.Series = "The sizes that they chose", "Each green dot is one deal's total cost.",
		append(costs.Series, sizes)
	pairs := float64(len(o.Games))
	failed := len(o.Games) - len(deals.Points)
	gains := &chart.Lines{
		Title: "Every deal against the optimum", XLabel: "The buyer's gain (a year)",
		YLabel: "The vendor's gain (a year)", FromZero: true,
		Caption: "A deal on the line found the whole saving. Its distance from the line is money left on the table.",
		Series: []chart.Series{
			{Name: "The best possible", Color: chart.Total, Points: []chart.Point{{Y: best.Saving}, {X: best.Saving}}},
			deals,
		},
	}
	if failed > 0 {
		gains.Series = append(gains.Series, chart.Series{
			Name: "No deal: " + number.Plural(failed, "pair"), Color: chart.Muted, Points: []chart.Point{{}},
			Dots: true, NoLine: true,
		})
	}
	ranked := slices.Clone(o.Games)
	slices.SortStableFunc(ranked, func(a, b classroom.Game) int { return cmp.Compare(b.Efficiency(), a.Efficiency()) })
	return []report.Section{
		{
			Title: "Debrief", Lead: []string{bestDeal(best)}, Figures: append(draw(gains), draw(costs)...),
			Totals: []report.Total{
				{Label: "Pairs with a deal", Value: float64(len(deals.Points)) / pairs, Style: report.Percent},
				{Label: "Of the saving found", Value: found / pairs, Style: report.Percent},
				total("Left on the table, per pair", left/pairs),
			},
		},
		{Title: "The pairs", Sheets: []report.Sheet{report.Tabulate(gameColumns, ranked)}},
		bothSheets(best),
	}
}

func gameNumber(
	name, title string, style report.Style, of func(*classroom.Game) float64,
) report.Column[classroom.Game] {
	return report.Column[classroom.Game]{
		Name: name, Title: title, Style: style, Number: func(g *classroom.Game) (float64, bool) { return of(g), true },
	}
}

var gameColumns = []report.Column[classroom.Game]{
	gameNumber("pair", "Pair", report.Count, func(g *classroom.Game) float64 { return float64(g.Number) }),
	{Name: "buyer", Title: "Buyer", Text: func(g *classroom.Game) string { return g.Buyer }},
	{Name: "vendor", Title: "Vendor", Text: func(g *classroom.Game) string { return g.Vendor }},
	{Name: "status", Title: "Outcome", Text: func(g *classroom.Game) string { return string(g.Result.Status) }},
	gameNumber("rounds", "Offers", report.Count, func(g *classroom.Game) float64 { return float64(*g.Result.Rounds) }),
	gameNumber("shipment_size", "Shipment", report.Quantity, func(g *classroom.Game) float64 {
		return g.Result.ShipmentSize
	}),
	gameNumber("side_payment", "Vendor pays", report.Money, func(g *classroom.Game) float64 {
		return g.Result.SidePayment.Amount()
	}),
	gameNumber("buyer_gain", "Buyer gains", report.Money, func(g *classroom.Game) float64 {
		return g.Result.BuyerGain
	}),
	gameNumber("vendor_gain", "Vendor gains", report.Money, func(g *classroom.Game) float64 {
		return g.Result.VendorGain
	}),
	gameNumber("left_on_table", "Left on the table", report.Money, (*classroom.Game).LeftOnTable),
	gameNumber("efficiency", "Found", report.Percent, (*classroom.Game).Efficiency),
}

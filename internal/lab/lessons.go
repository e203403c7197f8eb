package lab

import (
	"fmt"

	"github.com/jointlot/jointlot/internal/read/items"
	"github.com/jointlot/jointlot/internal/report"
	"github.com/jointlot/jointlot/internal/report/chart"
	"github.com/jointlot/jointlot/internal/report/number"
	"github.com/jointlot/jointlot/internal/report/result"
	"github.com/jointlot/jointlot/internal/study/game"
	"github.com/jointlot/jointlot/protocol"
	"github.com/jointlot/jointlot/solver"
)

var lessons = []lesson{ownBest, whyPay, whenWorthIt, whoBearsRisk, hidingAndLying, papersTables}

func total(label string, value float64) report.Total { return report.Total{Label: label, Value: value} }

func draw(lines *chart.Lines) []chart.Figure { return []chart.Figure{lines.Draw(chart.Responsive)} }

func shareSaved(r *result.Result) float64 { return r.Saving / r.Independent.TotalCost }

func with(r *result.Result, settings ...items.Setting) result.Result {
	return result.Solve(r.Input.With(settings...), solver.Split{})
}

var ownBest = lesson{
	Question: "Why is each side's own best not the best for both?",
	Try: "Start at the size that the buyer likes best, and raise it. Watch whose cost moves faster, " +
		"and find where the total stops falling.",
	scenario: presets[0].Query,
	dial:     control{Name: "size", Label: "Shipment size", Unit: "units", Min: 100, Max: 620, Step: 2, Value: "172"},
	draw: func(r *result.Result, size float64) []report.Section {
		plan, lines := solver.PlanAt(r.Input.Buyer, r.Input.Vendor, size), report.CostChart(r)
		lines.Marks = append(lines.Marks, chart.Mark{X: size, Label: "Your size"})
		return []report.Section{{
			Totals: []report.Total{
				total("Buyer's cost a year", plan.BuyerCost), total("Vendor's cost a year", plan.VendorCost),
				total("Total a year", plan.TotalCost),
			},
			Figures: draw(lines),
		}}
	},
	shows: func(r *result.Result) []string {
		return []string{
			fmt.Sprintf("The buyer picks %s units by weighing its own ordering against its own stock. "+
				"Each shipment also costs the vendor a setup, but that is not on the buyer's bill.",
				number.Quantity(r.Independent.ShipmentSize)),
			fmt.Sprintf("At the bottom of its curve the buyer's cost is flat, so a small step costs it almost "+
				"nothing, while the vendor's falls steeply. The two slopes cancel at %s units, "+
				"where the total is %s lower.",
				number.Quantity(r.Integrated.ShipmentSize), number.Money(r.Saving)),
		}
	},
}

var whyPay = lesson{
	Question: "Why does the buyer need paying?",
	Try: "The two have moved to the size that is best for both. Raise the payment from nothing. " +
		"When would the buyer agree, and when would the vendor walk away?",
	scenario: presets[0].Query,
	dial: control{
		Name: "payment", Label: "The vendor pays", Unit: "a year", Min: 0, Max: 1380, Step: 10, Value: "0",
	},
	draw: func(r *result.Result, payment float64) []report.Section {
		buyer, vendor := r.Gains(solver.CentsAtLeast(payment))
		lines, verdict := report.SplitChart(r), "Both would sign."
		lines.Marks = []chart.Mark{{X: payment, Label: "Your payment"}}
		if buyer < 0 {
			verdict = "The buyer refuses: it is better off on its own."
		} else if vendor < 0 {
			verdict = "The vendor refuses: it would pay out more than it saves."
		}
		return []report.Section{{
			Lead: []string{verdict}, Figures: draw(lines),
			Totals: []report.Total{
				total("Buyer gains", buyer), total("Vendor gains", vendor), total("Together", buyer+vendor),
			},
		}}
	},
	shows: func(r *result.Result) []string {
		least, most := r.PaymentRange()
		return []string{
			"On its own the buyer already has its cheapest size, so any other size costs it more. " +
				"All of the benefit lands on the vendor.",
			fmt.Sprintf("Any payment from %s to %s leaves neither worse off. "+
				"The payment never changes the %s that they gain together, only who gets it.",
				number.Money(least.Amount()), number.Money(most.Amount()), number.Money(r.Saving)),
		}
	},
}

var whenWorthIt = lesson{
	Question: "When is coordination worth 0.4%, and when 26%?",
	Try: "The vendor may split one production batch over several shipments. Lower that limit to 1, " +
		"and then change the setup cost.",
	scenario: paperQuery + "&max_shipments_per_batch=4",
	fields:   []string{"max_shipments_per_batch", "setup_cost"},
	draw: func(r *result.Result, _ float64) []report.Section {
		series := chart.Series{Name: "Saving", Color: chart.Total, Dots: true}
		for limit := 1.0; limit <= 8; limit++ {
			capped := with(r, items.Setting{Field: items.MaxShipmentsPerBatch, Value: limit})
			if capped.Figures != nil {
				series.Points = append(series.Points, chart.Point{X: limit, Y: 100 * shareSaved(&capped)})
			}
		}
		return []report.Section{{Totals: report.Headlines(r)[:3],
			Figures: append(draw(report.CostChart(r)), draw(&chart.Lines{
				Title: "What coordination saves", XLabel: "Most shipments per batch",
				YLabel: "Saving (% of total cost)", Series: []chart.Series{series}, FromZero: true, WholeX: true,
			})...)}}
	},
	shows: func(r *result.Result) []string {
		return []string{
			fmt.Sprintf("A flexible vendor absorbs the buyer's choice: it makes a large batch and ships it in parts. "+
				"Its curve is almost flat, and coordination saves %s.", number.Percent(shareSaved(r))),
			fmt.Sprintf("A vendor that must set up for every shipment cannot adapt, and the same figures save %s. "+
				"Look for coordination where one side's choice forces a cost on the other.",
				number.Percent(shareSaved(new(solved(presets[0].Query))))),
		}
	},
}

var whoBearsRisk = lesson{
	Question: "Who bears the uncertainty of demand?",
	Try:      "Raise the deviation of demand, and watch each party's cost. Then add a lead time.",
	scenario: paperQuery + "&lead_time_days=0",
	fields:   []string{"demand_sd", "lead_time_days"},
	draw: func(r *result.Result, _ float64) []report.Section {
		buyer, vendor := chart.Series{Name: "Buyer", Color: chart.Buyer},
			chart.Series{Name: "Vendor", Color: chart.Vendor}
		for step := range 41 {
			sd := max(400, r.Input.Buyer.DemandSD) * float64(step) / 40
			if varied := with(r, items.Setting{Field: items.DemandSD, Value: sd}); varied.Figures != nil {
				buyer.Points = append(buyer.Points, chart.Point{X: sd, Y: varied.Integrated.BuyerCost})
				vendor.Points = append(vendor.Points, chart.Point{X: sd, Y: varied.Integrated.VendorCost})
			}
		}
		figures := draw(&chart.Lines{
			Title: "Cost against uncertainty", XLabel: "Deviation of a year's demand (units)", YLabel: "Cost (a year)",
			Caption: "Under the joint plan, before any payment.",
			Series:  []chart.Series{buyer, vendor},
			Marks:   []chart.Mark{{X: r.Input.Buyer.DemandSD, Label: "Your deviation"}}, FromZero: true,
		})
		if stock := report.StockCharts(r, 1, chart.Responsive); stock != nil {
			stock[1].Caption = "Below zero, the buyer owes its customers."
			figures = append(figures, stock[1])
		}
		cost := r.Input.Buyer.Cost(r.Integrated.ShipmentSize)
		return []report.Section{{Figures: figures, Totals: []report.Total{
			total("Buyer's cost a year", r.Integrated.BuyerCost),
			total("Of that, for uncertainty", cost.SafetyStock+cost.Backorders),
			total("Vendor's cost a year", r.Integrated.VendorCost),
		}}}
	},
	shows: func(r *result.Result) []string {
		wild := with(r, items.Setting{Field: items.DemandSD, Value: 200}).Integrated
		return []string{
			fmt.Sprintf("The buyer does. From a deviation of 5 to one of 200 its cost rises by %s a year, "+
				"for safety stock and late deliveries. The vendor's rises by %s.",
				number.Money(wild.BuyerCost-r.Integrated.BuyerCost),
				number.Money(wild.VendorCost-r.Integrated.VendorCost)),
			"In this model the vendor is charged for equal shipments on a steady beat, " +
				"and feels the risk only because the joint plan moves to smaller ones. " +
				"A real vendor that cannot see the orders coming would need safety stock of its own.",
		}
	},
}

// playLie is the usual negotiation, with the vendor's setup cost misreported.
func playLie(r *result.Result, factor float64) result.Result {
	// fails only for unknown strategies
	lied, _ := match(protocol.Mediated, "accept").PlayLie(r.Input, game.Lie{Field: items.SetupCost, Factor: factor})
	return lied
}

func match(mode protocol.Mode, strategy string) game.Setup {
	return game.Setup{
		Rules: protocol.Rules{Mode: mode, Rounds: 20, ValidDays: 365}, Buyer: game.Stance{Strategy: strategy},
		Vendor: game.Stance{Strategy: strategy},
	}
}

func realised(r *result.Result, mode protocol.Mode, strategy string) float64 {
	played, setup := with(r), match(mode, strategy)
	_ = setup.Play(&played, false) // fails only for unknown strategies
	return (played.BuyerGain + played.VendorGain) / played.Saving
}

var hidingAndLying = lesson{
	Question: "What does hiding or misreporting costs do?",
	Try: "You are the vendor, and the coordinator believes you. Should you report a higher setup cost than you " +
		"have, or a lower one? Guess, and then try both.",
	scenario: presets[0].Query,
	dial: control{
		Name: "factor", Label: "Reported ÷ true setup cost", Unit: "1 is the truth", Min: 0.1, Max: 2, Step: 0.05,
		Value: "1", Side: protocol.Vendor,
	},
	draw: func(r *result.Result, factor float64) []report.Section {
		lies := report.Lies{Field: "setup cost", Liar: protocol.Vendor}
		for step := 2; step <= 40; step++ {
			lies.Results = append(lies.Results, playLie(r, float64(step)/20))
		}
		lines, m := lies.Chart(), playLie(r, factor).Misreport
		lines.Title, lines.Marks = "What the lie changes", []chart.Mark{{X: factor, Label: "Your report"}}
		hidden := report.Sheet{Align: "lr", Rows: [][]string{
			{"How they negotiate", "Share of the saving found"},
			{"Both show a coordinator their costs", number.Percent(realised(r, protocol.Mediated, "accept"))},
			{"Both hide them, and haggle over one size", number.Percent(realised(r, protocol.Direct, "linear"))},
			{"Both hide them, and trade menus of sizes", number.Percent(realised(r, protocol.Direct, "menu"))},
		}}
		return []report.Section{
			{
				Figures: draw(lines),
				Totals: []report.Total{
					total("Your gain changes by", m.VendorChange), total("The buyer's changes by", m.BuyerChange),
					total("Lost to both", m.ChainLoss),
				},
			},
			{Title: "And if nobody reports anything?", Sheets: []report.Sheet{hidden}},
		}
	},
	shows: func(r *result.Result) []string {
		m := playLie(r, 0.5).Misreport
		return []string{
			fmt.Sprintf("Understating pays. A vendor that seems to save little is asked to pay little: "+
				"reporting half gains it %s a year. The buyer loses %s, and %s is simply wasted on the wrong size.",
				number.Money(m.VendorChange), number.Money(-m.BuyerChange), number.Money(m.ChainLoss)),
			"Hiding costs need not waste anything, if each side offers several packages that are equally good to " +
				"itself. But such a menu gives the shape of its costs away.",
		}
	},
}

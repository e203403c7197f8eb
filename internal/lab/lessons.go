package lab

import (
	"fmt"
	"math"
	"strconv"

	"github.com/jointlot/jointlot/internal/read/items"
	"github.com/jointlot/jointlot/internal/report"
	"github.com/jointlot/jointlot/internal/report/chart"
	"github.com/jointlot/jointlot/internal/report/number"
	"github.com/jointlot/jointlot/internal/report/result"
	"github.com/jointlot/jointlot/solver"
)

// A lesson's place is its address, which courses link to. Add new ones at the end.
var lessons = []lesson{
	orderQuantity, ownBest, whyPay, whenWorthIt, whoBearsRisk, whyLie, whatAMenuDoes,
	whoPaysFreight, priceBreak, sharedTruck,
}

func total(label string, value float64) report.Total { return report.Total{Label: label, Value: value} }

func draw(lines *chart.Lines) []chart.Figure { return []chart.Figure{lines.Draw(chart.Responsive)} }

func shareSaved(r *result.Result) float64 { return r.Saving / r.Independent.TotalCost }

func with(r *result.Result, settings ...items.Setting) result.Result {
	return result.Solve(r.Input.With(settings...), solver.Split{})
}

func aboutPercent(share float64) string {
	return "About " + strconv.FormatFloat(100*share, 'g', 3, 64) + "%"
}

var orderQuantity = lesson{
	Question: "How much should a buyer order at a time?",
	Try:      "Change the demand, and watch the best size. Then take a size half again too large. What does it cost?",
	Formula:  []string{"cost(q) = D·A/q + h·q/2", "q* = √(2·D·A/h)"},
	Symbols: "D is a year's demand, A the cost of one order with its shipment, and h the cost of holding a unit " +
		"for a year. q* is the economic order quantity.",
	scenario: "demand=1000&demand_sd=0&order_cost=75&buyer_holding_cost=5&production_rate=instant&setup_cost=0" +
		"&vendor_holding_cost=1",
	fields: []string{"demand", "order_cost", "buyer_holding_cost"},
	dial:   control{Name: "size", Label: "Your size", Unit: "units", Min: 40, Max: 600, Step: 5, Value: "100"},
	ask: func(r *result.Result) quiz {
		b, own := r.Input.Buyer, r.Independent.ShipmentSize
		busier := with(r, items.Setting{Field: items.Demand, Value: 4 * b.Demand})
		return nearestChoice(
			fmt.Sprintf("A shop sells %s units a year. Each order costs it %s, and each unit in stock %s a year. "+
				"Small orders mean many of them, and large ones mean much stock. Its best size is %s.",
				number.Quantity(b.Demand), number.Money(b.OrderCost), number.Money(b.HoldingCost),
				number.Quantity(own)),
			"Demand becomes four times as large. What happens to the best size?", busier.Independent.ShipmentSize/own,
			func(x float64) string { return "It is multiplied by " + number.Quantity(x) }, 1, 2, 4, 16)
	},
	draw: func(r *result.Result, size float64) []report.Section {
		b, own := r.Input.Buyer, r.Independent.ShipmentSize
		series := []chart.Series{
			{Name: "Ordering", Color: chart.Palette[1]}, {Name: "Holding", Color: chart.Palette[2]},
			{Name: "Both", Color: chart.Buyer},
		}
		from, to := min(own/3, size), max(2.5*own, size)
		for step := range 121 {
			q := from + (to-from)*float64(step)/120
			cost := b.Cost(q)
			for i, y := range []float64{cost.Ordering, cost.CycleStock, cost.Total()} {
				series[i].Points = append(series[i].Points, chart.Point{X: q, Y: y})
			}
		}
		return []report.Section{{
			Lead: []string{fmt.Sprintf("q* = √(2 × %s × %s / %s) = %s", number.Quantity(b.Demand),
				number.Quantity(b.OrderCost), number.Quantity(b.HoldingCost), number.Quantity(own))},
			Totals: []report.Total{
				total("Cost a year at q*", r.Independent.BuyerCost), total("At your size", b.Cost(size).Total()),
				{Label: "More by", Value: b.Cost(size).Total()/r.Independent.BuyerCost - 1, Style: report.Percent},
			},
			Figures: draw(&chart.Lines{
				Title: "The buyer's cost against its order size", XLabel: "Order size (units)", YLabel: "Cost (a year)",
				Caption: "The sum is least where ordering and holding cost the same.", Series: series, FromZero: true,
				Marks: []chart.Mark{{X: own, Label: "q*"}, {X: size, Label: "Your size"}},
			}),
		}}
	},
	shows: func(r *result.Result) []string {
		return []string{
			fmt.Sprintf("The best size grows only with the square root of demand. And the curve is flat at its "+
				"bottom: a size half again too large costs just %s more.",
				number.Percent(r.Input.Buyer.Cost(1.5*r.Independent.ShipmentSize).Total()/r.Independent.BuyerCost-1)),
			"The formula knows nothing of the vendor, or of uncertain demand. The next lessons add both, " +
				"with the model of Jauhari, Pujawan, Wiratno and Priyandari (2011).",
		}
	},
}

var ownBest = lesson{
	Question: "Which size is best for buyer and vendor together?",
	Formula:  []string{"Alone:", "√(2·D·A/h)", "Together:", "√(2·D·(A + K)/(h + H·D/P))"},
	Symbols: "Both are the economic order quantity, which is exact for certain demand. K is the vendor's setup " +
		"cost, H its holding cost and P its production rate.",
	ask: func(r *result.Result) quiz {
		own := r.Independent.ShipmentSize
		return nearestChoice(
			fmt.Sprintf("With slightly uncertain demand, the shop's own best size is %s. Its vendor sets up a "+
				"machine for every shipment, at %s a time.", number.Quantity(own),
				number.Money(r.Input.Vendor.SetupCost)),
			"Which size makes their two costs together least?", r.Integrated.ShipmentSize,
			func(x float64) string { return "About " + number.Fixed(math.Round(x/10)*10, 0) + " units" },
			0.6*own, own, 1.3*own, 2.3*own)
	},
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
	Question: "Who should pay whom?",
	ask: func(r *result.Result) quiz {
		buyer, vendor := r.Gains(0)
		return quiz{
			Case: fmt.Sprintf("Moving from shipments of %s to shipments of %s saves the two %s a year.",
				number.Quantity(r.Independent.ShipmentSize), number.Quantity(r.Integrated.ShipmentSize),
				number.Money(r.Saving)),
			Prompt: "If no money changes hands, who is better off?",
			Choices: []string{
				"Both are", "The buyer is, and the vendor loses", "The vendor is, and the buyer loses",
			},
			right: trueChoice(buyer > 0 && vendor > 0, buyer > 0),
		}
	},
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
	Question: "When is coordination worth the trouble?",
	ask: func(r *result.Result) quiz {
		return nearestChoice(
			fmt.Sprintf("With a setup for every shipment, planning together saves %s of the total cost. Now the "+
				"vendor may make a large batch, and send it in up to %d shipments.",
				number.Percent(shareSaved(new(solved(presets[0].Query)))), r.Input.Vendor.MaxShipmentsPerBatch),
			"What does planning together save now?", shareSaved(r), aboutPercent, 0.005, 0.06, 0.25, 0.4)
	},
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

const wildDemand = 200

// costOfRisk is what a deviation of wildDemand adds to each party's cost under the joint plan.
func costOfRisk(r *result.Result) (buyer, vendor float64) {
	wild := with(r, items.Setting{Field: items.DemandSD, Value: wildDemand}).Integrated
	return wild.BuyerCost - r.Integrated.BuyerCost, wild.VendorCost - r.Integrated.VendorCost
}

var whoBearsRisk = lesson{
	Question: "Who bears the uncertainty of demand?",
	Formula:  []string{"safety stock = k·σ·√(q/D + L)"},
	Symbols: "σ is the deviation of a year's demand and L the lead time in years. The safety factor k weighs " +
		"stock against late deliveries.",
	ask: func(r *result.Result) quiz {
		buyer, vendor := costOfRisk(r)
		return quiz{
			Case: fmt.Sprintf("The two plan together, for a demand of %s a year. Its standard deviation rises from "+
				"%s to %d.", number.Quantity(r.Input.Buyer.Demand), number.Quantity(r.Input.Buyer.DemandSD),
				wildDemand),
			Prompt:  "Before any payment, whose cost rises?",
			Choices: []string{"Mostly the buyer's", "Mostly the vendor's", "Both, by about as much"},
			right:   trueChoice(buyer > 2*vendor, vendor > 2*buyer),
		}
	},
	Try: "This is the paper's own case, in which a batch may go out in several shipments. " +
		"Raise the deviation of demand, and watch each party's cost. Then add a lead time.",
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
		buyer, vendor := costOfRisk(r)
		return []string{
			fmt.Sprintf("The buyer's cost rises by %s a year, for safety stock and late deliveries. "+
				"The vendor's rises by %s.", number.Money(buyer), number.Money(vendor)),
			"In this model the vendor is charged for equal shipments on a steady beat, " +
				"and feels the risk only because the joint plan moves to smaller ones. " +
				"A real vendor that cannot see the orders coming would need safety stock of its own.",
		}
	},
}

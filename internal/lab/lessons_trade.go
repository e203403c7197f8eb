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
	"github.com/jointlot/jointlot/protocol"
	"github.com/jointlot/jointlot/solver"
)

// withFreight moves a share of the buyer's shipment cost to the vendor.
func withFreight(r *result.Result, vendorsShare float64) result.Result {
	freight := r.Input.Buyer.ShipmentCost
	return with(r, items.Setting{Field: items.ShipmentCost, Value: (1 - vendorsShare) * freight},
		items.Setting{Field: items.VendorShipmentCost, Value: vendorsShare * freight})
}

var whoPaysFreight = lesson{
	Question: "Does it matter who pays the freight?",
	Try:      "Move the freight bill to the vendor. Watch the buyer's own size, and the best size for both.",
	Formula:  []string{"q = √(2·D·(A + F)/h)"},
	Symbols:  "This is the buyer's own size. F is only that part of the freight which is on its own bill.",
	scenario: "demand=1000&demand_sd=0&order_cost=25&shipment_cost=150&buyer_holding_cost=5" +
		"&production_rate=3200&setup_cost=400&vendor_holding_cost=4",
	dial: control{
		Name: "share", Label: "The vendor's part of the freight", Unit: "percent", Min: 0, Max: 100, Step: 5,
		Value: "0", Side: protocol.Vendor,
	},
	ask: func(r *result.Result) quiz {
		change := withFreight(r, 1).Independent.TotalCost - r.Independent.TotalCost
		return quiz{
			Case: fmt.Sprintf("The carrier charges %s a shipment, and the buyer pays. Then the vendor offers free "+
				"delivery, and pays the same carrier itself. The buyer still picks the size.",
				number.Money(r.Input.Buyer.ShipmentCost)),
			Prompt:  "What happens to their two costs together?",
			Choices: []string{"They rise", "They fall", "Nothing: the bill has only moved"},
			right:   trueChoice(change > 1, change < -1),
		}
	},
	draw: func(r *result.Result, percent float64) []report.Section {
		alone := chart.Series{Name: "The buyer picks", Color: chart.Buyer}
		together := chart.Series{Name: "They plan together", Color: chart.Total}
		for x := 0.0; x <= 100; x += 2 {
			moved := withFreight(r, x/100)
			alone.Points = append(alone.Points, chart.Point{X: x, Y: moved.Independent.TotalCost})
			together.Points = append(together.Points, chart.Point{X: x, Y: moved.Integrated.TotalCost})
		}
		moved := withFreight(r, percent/100)
		return []report.Section{{
			Totals: []report.Total{
				total("The buyer's own size", moved.Independent.ShipmentSize),
				total("Best size for both", moved.Integrated.ShipmentSize), total("Wasted a year", moved.Saving),
			},
			Figures: draw(&chart.Lines{
				Title: "What the two pay together", XLabel: "The vendor's part of the freight (%)",
				YLabel: "Total cost (a year)", Series: []chart.Series{alone, together},
				Marks: []chart.Mark{{X: percent, Label: "Your split"}},
			}),
		}}
	},
	shows: func(r *result.Result) []string {
		free := withFreight(r, 1)
		return []string{
			fmt.Sprintf("With free delivery the buyer orders %s at a time, not %s, and the carrier comes more often. "+
				"Together the two pay %s a year more.", number.Quantity(free.Independent.ShipmentSize),
				number.Quantity(r.Independent.ShipmentSize),
				number.Money(free.Independent.TotalCost-r.Independent.TotalCost)),
			fmt.Sprintf("The best size for both stays at %s, whoever pays. A cost does least harm on the bill of "+
				"the party whose choice causes it.", number.Quantity(free.Integrated.ShipmentSize)),
		}
	},
}

const listPrice = 20

// breakSize is where the discount starts: the joint size, in whole units.
func breakSize(r *result.Result) float64 { return math.Round(r.Integrated.ShipmentSize) }

// withBreak lets the buyer pick its size under a discount, and returns what each party gains by that.
func withBreak(r *result.Result, discount float64) (size, buyer, vendor float64) {
	b, v := r.Input.Buyer, r.Input.Vendor
	b.PriceBreaks = solver.NewPriceList(solver.PriceBreak{Price: listPrice},
		solver.PriceBreak{From: breakSize(r), Price: listPrice * (1 - discount)})
	size = b.Optimum()
	moved := solver.Solution{Independent: solver.PlanAt(b, v, r.Independent.ShipmentSize)}
	moved.Integrated = solver.PlanAt(b, v, size)
	buyer, vendor = moved.Gains(0)
	return size, buyer, vendor
}

// discountRange is the range of side payments, as shares of a year's purchases.
func discountRange(r *result.Result) (least, most float64) {
	buyer, vendor := gainsFrom(r, protocol.Terms{ShipmentSize: breakSize(r)})
	purchases := listPrice * r.Input.Buyer.Demand
	return -buyer / purchases, vendor / purchases
}

var priceBreak = lesson{
	Question: "Can a price break do a side payment's job?",
	Try:      "Raise the discount from nothing. When does the buyer switch, and when does the vendor start to lose?",
	Formula:  []string{"payment = D × unit discount"},
	Symbols:  "D is a year's demand. The discount is on every unit of a shipment that reaches the break.",
	scenario: presets[0].Query,
	dial: control{
		Name: "discount", Label: "Discount", Unit: "percent", Min: 0, Max: 8, Step: 0.1, Value: "0",
		Side: protocol.Vendor,
	},
	ask: func(r *result.Result) quiz {
		least, _ := discountRange(r)
		return nearestChoice(
			fmt.Sprintf("The buyer takes %s units a year at %s each, in shipments of %s. The vendor would like "+
				"shipments of %s. It signs no deal, but prints a lower price for shipments of at least that size.",
				number.Quantity(r.Input.Buyer.Demand), number.Money(listPrice),
				number.Quantity(r.Independent.ShipmentSize), number.Quantity(breakSize(r))),
			"What is the least discount that makes the buyer switch?", least, aboutPercent, 0.001, 0.004, 0.015, 0.08)
	},
	draw: func(r *result.Result, percent float64) []report.Section {
		series := []chart.Series{{Name: "Buyer", Color: chart.Buyer}, {Name: "Vendor", Color: chart.Vendor}}
		for step := range 201 {
			x := float64(step) / 25
			_, buyer, vendor := withBreak(r, x/100)
			for i, y := range []float64{buyer, vendor} {
				series[i].Points = append(series[i].Points, chart.Point{X: x, Y: y})
			}
		}
		size, buyer, vendor := withBreak(r, percent/100)
		least, most := discountRange(r)
		return []report.Section{{
			Totals: []report.Total{
				total("The buyer orders", size), total("Buyer gains", buyer), total("Vendor gains", vendor),
			},
			Figures: draw(&chart.Lines{
				Title: "Who gains at each discount", XLabel: "Discount (%)", YLabel: "Gain (a year)", Series: series,
				Band:  &chart.Band{Name: "Both gain", From: 100 * least, To: 100 * most},
				Marks: []chart.Mark{{X: percent, Label: "Your discount"}},
			}),
		}}
	},
	shows: func(r *result.Result) []string {
		least, most := discountRange(r)
		purchases := listPrice * r.Input.Buyer.Demand
		return []string{
			fmt.Sprintf("The buyer switches at %s, which is %s a year: just its extra cost. Beyond %s, or %s a "+
				"year, the vendor loses. That is about the range of side payments in lesson 2, spread over the units.",
				report.FinePercent.Format(least), number.Money(least*purchases),
				report.FinePercent.Format(most), number.Money(most*purchases)),
			"The buyer still thinks only of itself, and yet picks the size that is best for both. " +
				"But to put the break in the right place, the vendor has to know the buyer's costs.",
		}
	},
}

// truckItems differ only in their demand, which is the scenario's times these.
var truckItems = []struct {
	name  string
	times float64
}{{"Fast", 1}, {"Middling", 0.25}, {"Slow", 1.0 / 60}}

const usualTruck = 200

// truckPlans are three ways for the buyer to get its items, each at its cheapest.
type truckPlans struct {
	sheets []solver.Buyer
	// apart has a truck for each item, and allAboard every item on every truck.
	apart, allAboard float64
	calendar         solver.ContractPlan
}

func planTrucks(r *result.Result, truckCost float64) (p truckPlans) {
	// Items with the same holding cost that always travel together are one item, delivered in whole days.
	pooled := solver.Buyer{ShipmentCost: truckCost, HoldingCost: r.Input.Buyer.HoldingCost}
	for _, item := range truckItems {
		b := r.Input.Buyer
		b.Demand *= item.times
		p.sheets = append(p.sheets, b)
		pooled.Demand, pooled.OrderCost = pooled.Demand+b.Demand, pooled.OrderCost+b.OrderCost
		b.ShipmentCost = truckCost
		p.apart += b.Cost(b.Optimum()).Total()
	}
	pooled.PackSize = pooled.Demand / solver.DaysPerYear
	p.allAboard = pooled.Cost(pooled.Optimum()).Total()
	p.calendar = solver.Deliveries{BuyerCost: truckCost}.BuyerPlan(p.sheets)
	return p
}

func onTrucks(every float64) string {
	if every == 1 {
		return "On every truck"
	}
	return "On every " + number.Ordinal(int(every)) + " truck"
}

var sharedTruck = lesson{
	Question: "What does sharing a truck save?",
	Try:      "Make the truck dearer, and then nearly free. How often does it come, and which items ride on it?",
	Formula:  []string{"cost = F/T + Σ (A/(kᵢ·T) + h·Dᵢ·kᵢ·T/2)"},
	Symbols:  "A truck costs F and comes every T years. Item i rides on every kᵢ-th one, at a cost of A each time.",
	scenario: "demand=6000&demand_sd=0&order_cost=30&buyer_holding_cost=2&production_rate=instant&setup_cost=0" +
		"&vendor_holding_cost=1",
	dial: control{
		Name: "truck", Label: "Cost of a truck", Unit: "per delivery", Min: 10, Max: 1000, Step: 10,
		Value: strconv.Itoa(usualTruck),
	},
	ask: func(r *result.Result) quiz {
		p, b := planTrucks(r, usualTruck), r.Input.Buyer
		return nearestChoice(
			fmt.Sprintf("A shop buys three items from one vendor: %s, %s and %s units a year. A truck costs %s, "+
				"whatever is on it. Each item on it costs %s to order and put away, and a unit in stock %s a year.",
				number.Quantity(p.sheets[0].Demand), number.Quantity(p.sheets[1].Demand),
				number.Quantity(p.sheets[2].Demand), number.Money(usualTruck), number.Money(b.OrderCost),
				number.Money(b.HoldingCost)),
			"The truck comes anyway. How often should the slowest item be on it?", float64(p.calendar.Lines[2].Every),
			onTrucks, 1, 3, 8, 12)
	},
	draw: func(r *result.Result, truckCost float64) []report.Section {
		p := planTrucks(r, truckCost)
		sheet := report.Sheet{Align: "lrlr", Rows: [][]string{{"Item", "Demand", "Rides", "Units each time"}}}
		for i, line := range p.calendar.Lines {
			sheet.Rows = append(sheet.Rows, []string{
				truckItems[i].name, number.Quantity(p.sheets[i].Demand), onTrucks(float64(line.Every)),
				number.Fixed(line.ShipmentSize, 0),
			})
		}
		bars := chart.Amounts{Title: "The shop's cost", XLabel: "Cost (a year)", Bars: []chart.Amount{
			{Label: "A truck each", Value: p.apart, Color: chart.Muted},
			{Label: "All on every truck", Value: p.allAboard, Color: chart.Muted},
			{Label: "Best calendar", Value: p.calendar.BuyerCost, Color: chart.Buyer},
		}}
		section := report.Section{
			Lead:    []string{"The best calendar has " + number.Trucks(1, p.calendar.CycleDays) + "."},
			Figures: []chart.Figure{bars.Draw(chart.Responsive)}, Sheets: []report.Sheet{sheet},
		}
		for _, bar := range bars.Bars {
			section.Totals = append(section.Totals, total(bar.Label, bar.Value))
		}
		return []report.Section{section}
	},
	shows: func(r *result.Result) []string {
		p := planTrucks(r, usualTruck)
		return []string{
			fmt.Sprintf("At %s a truck, sharing saves %s a year, or %s, since one fare serves all three.",
				number.Money(usualTruck),
				number.Money(p.apart-p.calendar.BuyerCost), number.Percent(1-p.calendar.BuyerCost/p.apart)),
			fmt.Sprintf("The ride is free, but ordering is not. So the slow item skips some trucks, which makes %s "+
				"of that saving. Once items share a truck, none has a best size of its own.",
				number.Money(p.allAboard-p.calendar.BuyerCost)),
		}
	},
}

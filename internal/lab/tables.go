package lab

import (
	"fmt"
	"strconv"

	"github.com/jointlot/jointlot/internal/read/items"
	"github.com/jointlot/jointlot/internal/report"
	"github.com/jointlot/jointlot/internal/report/number"
	"github.com/jointlot/jointlot/internal/report/result"
	"github.com/jointlot/jointlot/solver"
)

// printedTable3 is the independent shipment size, the buyer's cost and the saving
// in percent, as Table 3 of Jauhari et al. (2011) prints them for n = 1 to 10.
var printedTable3 = [][3]float64{
	{110, 887, 9.69}, {108, 727, 3.12}, {128, 665, 0.36}, {121, 631, 0.75}, {117, 610, 0.63},
	{114, 596, 0.50}, {112, 585, 0.43}, {111, 577, 0.39}, {109, 571, 0.36}, {108, 566, 0.35},
}

func ordersOf(n int) items.Setting {
	return items.Setting{Field: items.ShipmentsPerOrder, Value: float64(n)}
}

var papersTables = lesson{
	Question: "Can you trust the paper's tables?",
	Try: fmt.Sprintf("The first row of Table 3 says that the buyer, on its own, takes shipments of %v and pays %v a "+
		"year. Check it. Which size really gives that cost?",
		printedTable3[0][0], printedTable3[0][1]),
	scenario: paperQuery,
	dial:     control{Name: "size", Label: "Shipment size", Unit: "units", Min: 80, Max: 260, Step: 1, Value: "110"},
	draw: func(r *result.Result, size float64) []report.Section {
		plan := solver.PlanAt(r.Input.Buyer, r.Input.Vendor, size)
		return []report.Section{
			{
				Totals: []report.Total{
					total("Buyer's cost at this size", plan.BuyerCost), total("The paper prints", printedTable3[0][1]),
					total("Vendor's cost at this size", plan.VendorCost),
				},
			},
			{Title: "Table 3: each on its own against together", Sheets: []report.Sheet{table3(r)}},
			{
				Title: "Table 1: the deviation of demand", Sheets: []report.Sheet{table1(r)},
				Notes: []string{"The paper does not say that this table has 2 shipments per order."},
			},
			{Title: "Table 2: the other figures", Sheets: []report.Sheet{table2(r)}},
		}
	},
	shows: func(r *result.Result) []string {
		printed, correct := 0.0, 0.0
		for i, row := range printedTable3 {
			printed, correct = printed+row[2]/100, correct+shareSaved(new(with(r, ordersOf(i+1))))
		}
		rows := float64(len(printedTable3))
		return []string{
			fmt.Sprintf("Nearly. Two rows print a size that cannot give the cost beside it: the first should be %s, "+
				"not %v. The wrong size inflates the vendor's cost, and with it the saving.",
				number.Quantity(r.Independent.ShipmentSize), printedTable3[0][0]),
			fmt.Sprintf("Those two rows make the paper's headline: a mean saving of %s, where the model gives %s. "+
				"When one row looks far better than its neighbours, recompute it.",
				report.FinePercent.Format(printed/rows), report.FinePercent.Format(correct/rows)),
		}
	},
}

func table3(base *result.Result) report.Sheet {
	rows := [][]string{{"Shipments per order", "Own size, printed", "Recomputed", "Saving, printed", "Recomputed", ""}}
	for i, printed := range printedTable3 {
		r, verdict := with(base, ordersOf(i+1)), ""
		if size := r.Independent.ShipmentSize; size < printed[0]-1 || size > printed[0]+1 {
			verdict = "◀ misprinted"
		}
		rows = append(rows, []string{
			strconv.Itoa(i + 1), number.Quantity(printed[0]), number.Money(r.Independent.ShipmentSize),
			report.FinePercent.Format(printed[2] / 100), report.FinePercent.Format(shareSaved(&r)), verdict,
		})
	}
	return report.Sheet{Align: "rrrrrl", Rows: rows}
}

var jointTitles = []string{
	"Shipments per batch", "Safety factor", "Shipment size", "Buyer's cost", "Vendor's cost", "Total",
}

func jointCells(r result.Result, lead ...string) []string {
	p := r.Integrated
	return append(lead, strconv.Itoa(p.ShipmentsPerBatch), number.Money(p.SafetyFactor), number.Money(p.ShipmentSize),
		number.Money(p.BuyerCost), number.Money(p.VendorCost), number.Money(p.TotalCost))
}

func table1(base *result.Result) report.Sheet {
	rows := [][]string{append([]string{"Deviation"}, jointTitles...)}
	for _, sd := range []float64{0, 5, 10, 20, 30, 40} {
		rows = append(rows, jointCells(with(base, ordersOf(2), items.Setting{Field: items.DemandSD, Value: sd}),
			number.Quantity(sd)))
	}
	return report.Sheet{Align: "rrrrrrr", Rows: rows}
}

func table2(base *result.Result) report.Sheet {
	rows := [][]string{append([]string{"Figure", "Shipments per order"}, jointTitles...)}
	for _, varied := range []struct {
		field     items.Field
		name      string
		low, high float64
	}{
		{items.OrderCost, "Order cost", 50, 100}, {items.ShipmentCost, "Shipment cost", 25, 50},
		{items.BuyerHoldingCost, "Buyer's holding cost", 5, 10},
		{items.VendorHoldingCost, "Vendor's holding cost", 2, 4},
		{items.SetupCost, "Setup cost", 300, 600}, {items.ProductionRate, "Production rate", 1600, 4800},
	} {
		for _, value := range []float64{varied.low, varied.high} {
			for _, n := range []int{1, 5} {
				r := with(base, ordersOf(n), items.Setting{Field: varied.field, Value: value})
				rows = append(rows, jointCells(r, varied.name+" "+number.Quantity(value), strconv.Itoa(n)))
			}
		}
	}
	return report.Sheet{Align: "lrrrrrrr", Rows: rows}
}

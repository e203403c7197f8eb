package report

import (
	"fmt"

	"github.com/jointlot/jointlot/internal/report/number"
	"github.com/jointlot/jointlot/internal/report/result"
	"github.com/jointlot/jointlot/solver"
)

// components has each part of each plan's cost, with the formula that it has under the item's terms.
func components(r *result.Result) Sheet {
	sheet, plans := planSheet(r, "")
	sheet.Align, sheet.Rows[0] = "l"+sheet.Align, append([]string{""}, sheet.Rows[0]...)
	b, v := &r.Input.Buyer, &r.Input.Vendor
	row := func(name, formula string, of func(solver.BuyerCost, solver.VendorCost) float64) {
		cells := []string{name, formula}
		for _, p := range plans {
			cells = append(cells, number.Money(of(b.Cost(p.ShipmentSize), v.Cost(b.Demand, p.ShipmentSize))))
		}
		sheet.Rows = append(sheet.Rows, cells)
	}
	type (
		buyers  = solver.BuyerCost
		vendors = solver.VendorCost
	)
	backorders := "(D/q)·π·s·ψ(k)"
	if b.DemandDistribution == solver.Gamma {
		backorders = "(D/q)·π·E(X − S)⁺"
	}
	holding, setups := vendorFormulas(v)
	row("Buyer: ordering", "D·A/(n·q)", func(c buyers, _ vendors) float64 { return c.Ordering })
	row("Buyer: transport", perShipment("F", b.Trade), func(c buyers, _ vendors) float64 { return c.Transport })
	row("Buyer: cycle stock", "h_b·q/2", func(c buyers, _ vendors) float64 { return c.CycleStock })
	row("Buyer: safety stock", "h_b·k·s", func(c buyers, _ vendors) float64 { return c.SafetyStock })
	row("Buyer: backorders", backorders, func(c buyers, _ vendors) float64 { return c.Backorders })
	row("Vendor: holding", holding, func(_ buyers, c vendors) float64 { return c.Holding })
	row("Vendor: setups", setups, func(_ buyers, c vendors) float64 { return c.Setups })
	if v.ShipmentCost > 0 {
		row("Vendor: shipping", perShipment("F_v", v.Trade), func(_ buyers, c vendors) float64 { return c.Shipping })
	}
	row("Total", "", func(buyer buyers, vendor vendors) float64 { return buyer.Total() + vendor.Total() })
	if b.PriceBreaks != "" {
		row("Purchases, apart", "D·price(q)", func(c buyers, _ vendors) float64 { return c.Purchases })
	}
	return sheet
}

func perShipment(cost string, t solver.Trade) string {
	if t.TruckCapacity > 0 {
		cost += "·t"
	}
	return "D·" + cost + "/q"
}

func vendorFormulas(v *solver.Vendor) (holding, setups string) {
	switch {
	case v.OtherDemand > 0:
		return "h_v·(D/(D+O)·Q·(1−ρ) + q)/2", "D·K/Q"
	case v.Instant:
		return "(q/2)·h_v·(m−1)", "D·K/(m·q)"
	}
	return "(q/2)·h_v·((m−1) − (m−2)·D/P)", "D·K/(m·q)"
}

// explainSymbols says what the formulas' symbols are, and what each of the item's terms does.
func explainSymbols(b *solver.Buyer, v *solver.Vendor) []string {
	deviation := "s = σ·√(q/D + L)"
	if b.ForecastError+b.LeadTimeSDDays > 0 {
		deviation = "With W = q/D + L, s = √(σ²·W + (τ·W)² + (D·σ_L/365)²)"
	}
	sentences := []string{deviation + " is the deviation of demand that one shipment must cover."}
	say := func(applies bool, format string, args ...any) {
		if applies {
			sentences = append(sentences, fmt.Sprintf(format, args...))
		}
	}
	forDays := func(days float64) string { return number.Quantity(b.Demand * days / solver.DaysPerYear) }
	truck := max(b.TruckCapacity, v.TruckCapacity)
	say(b.DemandDistribution == solver.Gamma, "That demand, X, is gamma distributed, and S is the order-up-to level.")
	say(b.FillRate > 0, "k is at least high enough to meet %s of demand on time.", number.Percent(b.FillRate))
	say(truck > 0, "t = ⌈q/%s⌉ is the trucks in a shipment.", number.Quantity(truck))
	say(b.PriceBreaks != "", "The price list is %s. The buyer counts its purchases when it picks a size; "+
		"the total does not, since they only move money between the two.", b.PriceBreaks)
	say(b.HoldingRate > 0, "h_b is %s of the price.", number.Percent(b.HoldingRate))
	say(b.ShelfLifeDays > 0,
		"The shelf life keeps a shipment to at most %s units, and a batch to %s days of its demand.",
		forDays(b.ShelfLifeDays), number.Quantity(b.ShelfLifeDays))
	say(b.CycleDays > 0, "The fixed cycle makes every shipment %s units.", forDays(b.CycleDays))
	say(v.Instant, "The vendor's batch arrives whole, so D/P is 0.")
	say(v.OtherDemand > 0, "Other customers take O a year. The vendor makes batches of Q for all, with ρ = (D+O)/P. "+
		"This buyer bears its share of them, and a buffer of one shipment.")
	return sentences
}

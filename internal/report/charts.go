package report

import (
	"fmt"

	"github.com/jointlot/jointlot/internal/report/chart"
	"github.com/jointlot/jointlot/internal/report/number"
	"github.com/jointlot/jointlot/internal/report/result"
	"github.com/jointlot/jointlot/solver"
)

// CostChart shows each party's cost and the total against the shipment size.
func CostChart(r *result.Result) *chart.Lines {
	samples := 160.0
	if !r.Input.Buyer.IsClassic() || !r.Input.Vendor.IsClassic() {
		samples = 480 // a step should look like one
	}
	marks := []chart.Mark{
		{X: r.Independent.ShipmentSize, Label: "Each on its own: " + number.Quantity(r.Independent.ShipmentSize)},
		{X: r.Integrated.ShipmentSize, Label: "Together: " + number.Quantity(r.Integrated.ShipmentSize)},
	}
	if r.Current != nil {
		marks = append(marks, chart.Mark{
			X: r.Current.ShipmentSize, Label: "Today: " + number.Quantity(r.Current.ShipmentSize),
		})
	}
	from, to := marks[0].X, marks[0].X
	for _, mark := range marks {
		from, to = min(from, mark.X), max(to, mark.X)
	}
	from, to = from*0.55, to*1.6

	curves := []chart.Series{
		{Name: "Buyer", Color: chart.Buyer}, {Name: "Vendor", Color: chart.Vendor}, {Name: "Total", Color: chart.Total},
	}
	dots := make([]chart.Series, len(curves))
	addTo := func(series []chart.Series, plan solver.Plan) {
		buyer, vendor := withPrices(plan, r.Independent.Purchases)
		for i, cost := range []float64{buyer, vendor, plan.TotalCost} {
			series[i].Points = append(series[i].Points, chart.Point{X: plan.ShipmentSize, Y: cost})
		}
	}
	for i := range int(samples) + 1 {
		addTo(curves, solver.PlanAt(r.Input.Buyer, r.Input.Vendor, from+(to-from)*float64(i)/samples))
	}
	for i, curve := range curves {
		dots[i] = chart.Series{Color: curve.Color, Dots: true, NoLine: true}
	}
	addTo(dots, r.Independent.Plan)
	addTo(dots, r.Integrated.Plan)

	caption := "On its own the buyer picks the bottom of its curve. Together they pick the bottom of the total."
	if r.Input.Buyer.Limits() != (solver.Limits{}) {
		caption += " The item's terms rule out some of the sizes drawn."
	}
	if r.Independent.UnitPrice > 0 {
		caption += " Each party's curve counts the change from the price of " +
			Precise.Format(r.Independent.UnitPrice) + "."
	}
	return &chart.Lines{
		Title: "Cost against shipment size", Caption: caption, XLabel: "Shipment size (units)", YLabel: "Cost (a year)",
		Series: append(curves, dots...), Marks: marks, FromZero: true,
	}
}

// withPrices returns each party's cost, with what the buyer's purchases have changed by.
func withPrices(plan solver.Plan, purchasesBefore float64) (buyer, vendor float64) {
	change := plan.Purchases - purchasesBefore
	return plan.BuyerCost + change, plan.VendorCost - change
}

// SplitChart shows what each party gains at each payment. The item must have a saving.
func SplitChart(r *result.Result) *chart.Lines {
	least, most := r.PaymentRange()
	buyer, vendor := chart.Series{Name: "Buyer", Color: chart.Buyer}, chart.Series{Name: "Vendor", Color: chart.Vendor}
	margin := max((max(most, 0)-min(least, 0))/5, 1)
	from := solver.Cents(0)
	if least < 0 {
		from = least - margin
	}
	for _, payment := range []solver.Cents{from, max(most, 0) + margin} {
		buyerGain, vendorGain := r.Gains(payment)
		buyer.Points = append(buyer.Points, chart.Point{X: payment.Amount(), Y: buyerGain})
		vendor.Points = append(vendor.Points, chart.Point{X: payment.Amount(), Y: vendorGain})
	}
	lines := &chart.Lines{
		Title: "Who gains at each payment", XLabel: "The vendor pays the buyer (a year)", YLabel: "Gain (a year)",
		Caption: fmt.Sprintf("With the joint shipment size, any payment from %s to %s leaves neither worse off.",
			number.Money(least.Amount()), number.Money(most.Amount())),
		Series: []chart.Series{buyer, vendor},
		Band:   &chart.Band{Name: "Both gain", From: least.Amount(), To: most.Amount()},
	}
	if least < 0 {
		lines.Caption += " Below zero, the buyer pays."
	}
	if r.IsDeal() && r.ShipmentSize == r.Integrated.ShipmentSize {
		lines.Marks = []chart.Mark{
			{X: r.SidePayment.Amount(), Label: "Payment: " + number.Money(r.SidePayment.Amount())},
		}
	}
	return lines
}

// HasRange reports whether some payment leaves both parties better off.
func HasRange(r *result.Result) bool {
	_, err := r.Payment(solver.Split{})
	return err == nil
}

package console

import (
	"github.com/jointlot/jointlot/internal/report/chart"
	"github.com/jointlot/jointlot/internal/report/number"
	"github.com/jointlot/jointlot/internal/service/sidecar"
	"github.com/jointlot/jointlot/protocol"
)

// costFigures draws this party's own costs. The partner's are not known here.
func costFigures(o offer, curve sidecar.Curve, role protocol.Role) (figures []chart.Figure) {
	if o.Costs.CostUnderProposal == nil {
		return nil
	}
	colour := chart.Buyer
	if role == protocol.Vendor {
		colour = chart.Vendor
	}
	bars := &chart.Amounts{Title: "Your cost a year", Caption: "Payments are included.", XLabel: "Cost (a year)"}
	add := func(label string, cost *float64) {
		if cost != nil {
			bars.Bars = append(bars.Bars, chart.Amount{Label: label, Value: *cost, Color: chart.Tint(chart.Muted, 0.5)})
		}
	}
	add("Today", o.Costs.CostToday)
	add("Without a deal", &o.Costs.CostWithoutDeal)
	add("Standing agreement", o.Costs.CostUnderStandingAgreement)
	add("These terms", o.Costs.CostUnderProposal)
	bars.Bars[len(bars.Bars)-1].Color = colour
	if figures = append(figures, bars.Draw(chart.Responsive)); len(curve.Points) == 0 {
		return figures
	}

	own := chart.Series{Name: "Before any payment", Color: colour}
	for _, point := range curve.Points {
		own.Points = append(own.Points, chart.Point{X: point.ShipmentSize, Y: point.Cost})
	}
	lines := &chart.Lines{
		Title: "Your cost against shipment size", XLabel: "Shipment size (units)", YLabel: "Cost (a year)",
		Caption: "The gap between the curve and the dot is the payment.",
		Series: []chart.Series{own, {
			Name: "These terms, with the payment", Color: chart.Total, Dots: true, NoLine: true,
			Points: []chart.Point{{X: o.ShipmentSize, Y: *o.Costs.CostUnderProposal}},
		}},
	}
	mark := func(label string, size float64) {
		if size > 0 {
			lines.Marks = append(lines.Marks, chart.Mark{X: size, Label: label + ": " + number.Quantity(size)})
		}
	}
	mark("Without a deal", o.Costs.IndependentShipmentSize)
	mark("Today", o.Costs.CurrentShipmentSize)
	mark("These terms", o.ShipmentSize)
	return append(figures, lines.Draw(chart.Responsive))
}

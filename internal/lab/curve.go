package lab

import (
	"cmp"
	"math"

	"github.com/jointlot/jointlot/agent"
	"github.com/jointlot/jointlot/internal/report/chart"
	"github.com/jointlot/jointlot/protocol"
	"github.com/jointlot/jointlot/solver"
)

// curveKey is all that a student's own curve depends on.
type curveKey struct {
	buyer    solver.Buyer
	vendor   solver.Vendor
	shipping protocol.Shipping
	// offered is the size on the table, or 0.
	demand, baseline, offered float64
}

// curve draws a student's own cost. Half a class has the same one, and drawing it is slow.
func (l *lab) curve(s *agent.Situation, sheet protocol.Sheet) (chart.Figure, error) {
	key := curveKey{
		buyer: *cmp.Or(sheet.Buyer, &solver.Buyer{}), vendor: *cmp.Or(sheet.Vendor, &solver.Vendor{}),
		shipping: s.View.Shipping, demand: s.View.Demand, baseline: s.BaselineSize,
	}
	if best, _, found := s.BestOffer(); found && s.View.Turn == s.Role {
		step := s.BaselineSize / 100 // about a pixel, so sizes that are closer share a drawing
		key.offered = math.Ceil(best.ShipmentSize/step) * step
	}
	return l.curves.get(key, func() (chart.Figure, error) {
		// Low enough to share a phone's screen with the form.
		return ownCurve(s, key.offered).Draw(chart.Size{Width: 340, Height: 170}), nil
	})
}

func ownCurve(s *agent.Situation, offered float64) *chart.Lines {
	own := s.BaselineSize
	series, marks := chart.Series{Color: chart.Buyer}, []chart.Mark{{X: own, Label: "Without a deal"}}
	if s.Role == protocol.Vendor {
		series.Color = chart.Vendor
	}
	from, to := 0.6*own, 4*own
	if offered > 0 {
		marks = append(marks, chart.Mark{X: offered, Label: "Offered"})
		from, to = min(from, 0.9*offered), max(to, 1.1*offered)
	}
	for step := range 121 {
		size := s.View.Shipping.Nearest(from + (to-from)*float64(step)/120)
		if cost, allowed := s.Cost(size); allowed {
			series.Points = append(series.Points, chart.Point{X: size, Y: cost})
		}
	}
	caption, priced := "Before any payment.", s.Trade().PriceBreaks != ""
	if priced {
		caption = "At list prices, before any payment."
	}
	return &chart.Lines{
		Title: "Your cost a year, which only you see", XLabel: "Shipment size (units)",
		Caption: caption, Series: []chart.Series{series}, Marks: marks, FromZero: !priced,
	}
}

package report

import (
	"image/color"

	"github.com/jointlot/jointlot/internal/report/chart"
	"github.com/jointlot/jointlot/internal/report/result"
	"github.com/jointlot/jointlot/internal/study/simulate"
	"github.com/jointlot/jointlot/solver"
)

// StockCharts shows both parties' stock under each plan, on the same demand and
// the same scale. There are none if a batch has too many shipments to draw.
func StockCharts(r *result.Result, seed uint64, size chart.Size) []chart.Figure {
	traces, years, drawn := simulate.Traces(r, seed)
	if !drawn {
		return nil
	}
	// An invisible series gives both charts the same axes.
	frame := chart.Series{NoLine: true, Points: []chart.Point{{}, {X: years * solver.DaysPerYear}}}
	series := func(name string, c color.RGBA, moments []simulate.Moment) chart.Series {
		s := chart.Series{Name: name, Color: c}
		for i, m := range moments {
			if m.Time > years && i > 0 { // cut the last stretch at the edge
				before := moments[i-1]
				m = simulate.Moment{
					Time: years, Stock: before.Stock + (m.Stock-before.Stock)*(years-before.Time)/(m.Time-before.Time),
				}
			}
			s.Points = append(s.Points, chart.Point{X: m.Time * solver.DaysPerYear, Y: m.Stock})
			frame.Points[0].Y, frame.Points[1].Y = min(frame.Points[0].Y, m.Stock), max(frame.Points[1].Y, m.Stock)
			if m.Time >= years {
				break
			}
		}
		return s
	}
	charts := []chart.Lines{
		{
			Title:   "Stock over time: each on its own",
			Caption: "The vendor builds up a batch and ships it; the buyer sells each shipment down.",
		},
		{
			Title:   "Stock over time: together",
			Caption: "The same random demand. Below zero, the buyer owes its customers.",
		},
	}
	for i, trace := range traces {
		charts[i].Series = []chart.Series{
			series("Buyer", chart.Buyer, trace.Buyer), series("Vendor", chart.Vendor, trace.Vendor),
		}
	}
	var figures []chart.Figure
	for _, lines := range charts {
		lines.XLabel, lines.YLabel, lines.Series = "Time (days)", "Stock (units)", append(lines.Series, frame)
		figures = append(figures, lines.Draw(size))
	}
	return figures
}

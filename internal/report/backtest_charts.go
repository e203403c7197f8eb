package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/jointlot/jointlot/internal/report/chart"
	"github.com/jointlot/jointlot/internal/report/number"
	"github.com/jointlot/jointlot/internal/study/backtest"
)

// serviceOverTime parts the test into at most so many stretches. X is the first period of each.
func serviceOverTime(t *backtest.Test, most int) (points []chart.Point) {
	step := (len(t.Begun) + most - 1) / most
	for start := 0; start < len(t.Begun); start += step {
		begun, held := 0, 0
		for i := start; i < min(start+step, len(t.Begun)); i++ {
			begun, held = begun+t.Begun[i], held+t.Held[i]
		}
		if begun > 0 {
			points = append(points, chart.Point{X: float64(start), Y: 100 * float64(held) / float64(begun)})
		}
	}
	return points
}

// serviceBars is the chart for a terminal.
func serviceBars(t *backtest.Test) string {
	const bars, width = 12, 50
	var rows [][]string
	for _, p := range serviceOverTime(t, bars) {
		filled := int(math.Round(p.Y / 100 * width))
		rows = append(rows, []string{
			t.Sales.Label(t.From + int(p.X)), strings.Repeat("█", filled) + strings.Repeat("·", width-filled),
			number.Percent(p.Y / 100),
		})
	}
	if len(rows) == 0 {
		return ""
	}
	return "\nService achieved, by when the order was placed:\n\n" + Sheet{"llr", rows}.String()
}

func backtestCharts(t *backtest.Test, worstFirst []backtest.Row, total *backtest.Outcome) []chart.Figure {
	const points, detailed = 53, 2
	since := fmt.Sprintf("When the order was placed (%ss from %s)", t.Sales.Period(), t.Sales.Label(t.From))
	achieved := chart.Series{Name: "Achieved", Color: chart.Buyer, Points: serviceOverTime(t, points), Dots: true}
	service := &chart.Lines{
		Title: "Service through the test", XLabel: since, YLabel: "Cycles without a stock-out (%)", WholeX: true,
		Series: []chart.Series{level("Promised", 100*total.Promised.Service, achieved.Points), achieved},
	}
	figures := []chart.Figure{service.Draw(chart.Wide)}
	if total.Promised.Cost != nil && len(worstFirst) > 1 {
		figures = append(figures, costScatter(worstFirst).Draw(chart.Wide))
	}
	for i := range worstFirst[:min(len(worstFirst), detailed)] {
		row, sold := &worstFirst[i], chart.Series{Name: "Sold over a cycle and the lead time", Color: chart.Buyer}
		for start, x := range t.Windows(row) {
			sold.Points = append(sold.Points, chart.Point{X: float64(start), Y: x})
		}
		sold.Dots = len(sold.Points) <= points
		item := &chart.Lines{
			Title: row.Item, XLabel: since, YLabel: "Units", FromZero: true, WholeX: true,
			Caption: "It is among those served worst. Stock runs out wherever sales are above the level.",
			Series:  []chart.Series{level("Order-up-to level", row.OrderUpTo, sold.Points), sold},
		}
		figures = append(figures, item.Draw(chart.Wide))
	}
	return figures
}

// level is a dashed line as wide as some points.
func level(name string, y float64, beside []chart.Point) chart.Series {
	return chart.Series{
		Name: name, Color: chart.Total, Dashed: true,
		Points: []chart.Point{{X: beside[0].X, Y: y}, {X: beside[len(beside)-1].X, Y: y}},
	}
}

func costScatter(rows []backtest.Row) *chart.Lines {
	const most = 500
	rows = slices.SortedStableFunc(slices.Values(rows), func(a, b backtest.Row) int {
		return cmp.Compare(*b.Promised.Cost, *a.Promised.Cost)
	})
	largest := *rows[0].Promised.Cost
	lines := &chart.Lines{
		Title: "Each item's cost", XLabel: "Promised (a year)", YLabel: "Achieved (a year)",
		Series: []chart.Series{
			{Name: "As promised", Color: chart.Total, Dashed: true,
				Points: []chart.Point{{}, {X: largest, Y: largest}}},
			{Name: "Fits", Color: chart.Buyer, Dots: true, NoLine: true},
			{Name: "Does not fit", Color: chart.Palette[3], Dots: true, NoLine: true},
		},
	}
	if len(rows) > most {
		rows, lines.Caption = rows[:most], fmt.Sprintf("These are the %d costliest items.", most)
	}
	for _, row := range rows {
		series := &lines.Series[1]
		if row.Status == backtest.Misfit {
			series = &lines.Series[2]
		}
		series.Points = append(series.Points, chart.Point{X: *row.Promised.Cost, Y: *row.Achieved.Cost})
	}
	return lines
}

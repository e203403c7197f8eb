package chart

import (
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Columns is a chart of upright bars, numbered from 1.
type Columns struct {
	Title, Caption string
	XLabel, YLabel string
	Values         []float64
	// Limit, unless 0, is drawn as a dashed line.
	Limit     float64
	LimitName string
}

// Draw returns the chart at a size.
func (b *Columns) Draw(size Size) Figure {
	p := newPlot(b.XLabel, b.YLabel)
	p.X.Min, p.X.Max, p.X.Tick.Marker = 0.4, float64(len(b.Values))+0.6, roundTicks{whole: true}
	p.Y.Min, p.Y.Max = 0, 1.05*max(slices.Max(b.Values), b.Limit)
	p.Add(&plotter.Grid{Horizontal: draw.LineStyle{Color: gridGrey, Width: 1}}, b)
	f := Figure{Title: b.Title, Caption: b.Caption, SVG: render(p, size, b.Title+". "+b.Caption)}
	if b.Limit > 0 {
		f.Legend = []Key{newKey(b.LimitName, Total, "dashed")}
	}
	return f
}

// Plot implements [plot.Plotter].
func (b *Columns) Plot(c draw.Canvas, p *plot.Plot) {
	x, y := p.Transforms(&c)
	c.SetColor(Tint(Buyer, 0.7))
	for i, value := range b.Values {
		middle := float64(i + 1)
		c.Fill(vg.Rectangle{
			Min: vg.Point{X: x(middle - 0.4), Y: y(0)}, Max: vg.Point{X: x(middle + 0.4), Y: y(value)},
		}.Path())
	}
	if b.Limit > 0 {
		c.StrokeLine2(draw.LineStyle{Color: Total, Width: 2, Dashes: []vg.Length{5, 4}}, c.Min.X, y(b.Limit),
			c.Max.X, y(b.Limit))
	}
}

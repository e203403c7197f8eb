package chart

import (
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Share is one bar: what each party gains.
type Share struct {
	Label         string
	Buyer, Vendor float64
}

// Shares is a chart of horizontal bars, each split between the parties.
type Shares struct {
	Title, Caption, XLabel string
	Bars                   []Share
}

// Draw returns the chart at a width, and as high as its bars need.
func (s *Shares) Draw(size Size) Figure {
	p := newPlot(s.XLabel, "")
	p.X.Min, p.X.Max = 0, 0.01
	labels := make([]string, len(s.Bars))
	for i, bar := range s.Bars {
		labels[i] = bar.Label
		p.X.Max = max(p.X.Max, (max(bar.Buyer, 0)+max(bar.Vendor, 0))*1.03)
	}
	nameRows(&p.Y, labels)
	p.Add(&plotter.Grid{Vertical: draw.LineStyle{Color: gridGrey, Width: 1}}, s)
	size.Height = 55 + 22*vg.Length(len(s.Bars))
	return Figure{
		Title: s.Title, Caption: s.Caption, SVG: render(p, size, s.Title+". "+s.Caption),
		Legend: []Key{newKey("Buyer's gain", Buyer, "area"), newKey("Vendor's gain", Vendor, "area")},
	}
}

// nameRows labels an axis from the top down: row i is at −i.
func nameRows(axis *plot.Axis, labels []string) {
	const longest = 20
	ticks := make([]plot.Tick, len(labels))
	for i, label := range labels {
		if runes := []rune(label); len(runes) > longest {
			label = string(runes[:longest-1]) + "…"
		}
		ticks[i] = plot.Tick{Value: -float64(i), Label: label + " "}
	}
	axis.Min, axis.Max = 0.5-float64(len(labels)), 0.5
	axis.Tick.Marker, axis.Tick.Length, axis.Tick.Label.Color = plot.ConstantTicks(ticks), 0, Total
}

// Plot implements [plot.Plotter].
func (s *Shares) Plot(c draw.Canvas, p *plot.Plot) {
	x, y := p.Transforms(&c)
	for i, bar := range s.Bars {
		top, bottom := y(0.35-float64(i)), y(-0.35-float64(i))
		middle := max(bar.Buyer, 0)
		c.SetColor(Buyer)
		c.Fill(vg.Rectangle{Min: vg.Point{X: x(0), Y: bottom}, Max: vg.Point{X: x(middle), Y: top}}.Path())
		c.SetColor(Vendor)
		c.Fill(vg.Rectangle{
			Min: vg.Point{X: x(middle), Y: bottom}, Max: vg.Point{X: x(middle + max(bar.Vendor, 0)), Y: top},
		}.Path())
	}
}

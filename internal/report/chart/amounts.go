package chart

import (
	"image/color"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Amount is one bar.
type Amount struct {
	Label string
	Value float64
	Color color.RGBA
}

// Amounts is a chart of named horizontal bars from 0, which may go either way.
type Amounts struct {
	Title, Caption, XLabel string
	Bars                   []Amount
}

// Draw returns the chart at a width, and as high as its bars need.
func (a *Amounts) Draw(size Size) Figure {
	p := newPlot(a.XLabel, "")
	p.X.Min, p.X.Max, p.X.Tick.Marker = 0, 0.01, everyOther{roundTicks{}}
	labels := make([]string, len(a.Bars))
	for i, bar := range a.Bars {
		labels[i] = bar.Label
		p.X.Min, p.X.Max = min(p.X.Min, bar.Value*1.05), max(p.X.Max, bar.Value*1.05)
	}
	nameRows(&p.Y, labels)
	p.Add(&plotter.Grid{Vertical: draw.LineStyle{Color: gridGrey, Width: 1}}, a)
	size.Height = 55 + 30*vg.Length(len(a.Bars))
	return Figure{Title: a.Title, Caption: a.Caption, SVG: render(p, size, a.Title+". "+a.Caption)}
}

// everyOther labels half of the ticks, since large sums would run into each other beside the names.
type everyOther struct{ plot.Ticker }

func (e everyOther) Ticks(low, high float64) []plot.Tick {
	ticks := e.Ticker.Ticks(low, high)
	for i := 1; i < len(ticks); i += 2 {
		ticks[i].Label = ""
	}
	return ticks
}

// Plot implements [plot.Plotter].
func (a *Amounts) Plot(c draw.Canvas, p *plot.Plot) {
	x, y := p.Transforms(&c)
	for i, bar := range a.Bars {
		c.SetColor(bar.Color)
		c.Fill(vg.Rectangle{
			Min: vg.Point{X: x(0), Y: y(-0.35 - float64(i))}, Max: vg.Point{X: x(bar.Value), Y: y(0.35 - float64(i))},
		}.Path())
	}
}

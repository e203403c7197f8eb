package chart

import (
	"cmp"
	"image/color"
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Tile is one cell of a heat map.
type Tile struct {
	Label string
	Color color.RGBA
}

// Heat is a grid of coloured tiles, each with its figure written on it.
type Heat struct {
	Title, Caption string
	XLabel, YLabel string
	Rows, Columns  []string
	// Tiles run along each row in turn.
	Tiles []Tile
	// RowHeight is 30 unless set.
	RowHeight vg.Length
}

// Tint returns a colour at a strength from 0, which is white, to 1.
func Tint(c color.RGBA, strength float64) color.RGBA {
	mix := func(channel uint8) uint8 {
		return uint8(math.Round(255 - min(max(strength, 0), 1)*float64(255-channel)))
	}
	return color.RGBA{mix(c.R), mix(c.G), mix(c.B), 0xff}
}

// Draw returns the chart at a width, and as high as its rows need.
func (h *Heat) Draw(size Size) Figure {
	p := newPlot(h.XLabel, h.YLabel)
	nameRows(&p.Y, h.Rows)
	ticks := make([]plot.Tick, len(h.Columns))
	for i, name := range h.Columns {
		ticks[i] = plot.Tick{Value: float64(i), Label: name}
	}
	p.X.Min, p.X.Max, p.X.Tick.Marker, p.X.Tick.Length = -0.5, float64(len(ticks))-0.5, plot.ConstantTicks(ticks), 0
	p.X.Tick.Label.Color, p.X.Tick.Label.Font.Size, p.X.Width, p.Y.Width = Total, 11, 0, 0
	p.Y.Padding = 3
	p.Add(h)
	size.Height = 50 + cmp.Or(h.RowHeight, 30)*vg.Length(len(h.Rows))
	return Figure{Title: h.Title, Caption: h.Caption, SVG: render(p, size, h.Title+". "+h.Caption)}
}

// Plot implements [plot.Plotter].
func (h *Heat) Plot(c draw.Canvas, p *plot.Plot) {
	x, y := p.Transforms(&c)
	for i, tile := range h.Tiles {
		across, down := float64(i%len(h.Columns)), -float64(i/len(h.Columns))
		c.SetColor(tile.Color)
		c.Fill(vg.Rectangle{
			Min: vg.Point{X: x(across-0.5) + 1, Y: y(down-0.5) + 1},
			Max: vg.Point{X: x(across+0.5) - 1, Y: y(down+0.5) - 1},
		}.Path())
		style := textStyle(Total)
		style.XAlign, style.YAlign = draw.XCenter, draw.YCenter
		c.FillText(style, vg.Point{X: x(across), Y: y(down)}, tile.Label)
	}
}

package chart

import (
	"cmp"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Point is a place on a chart.
type Point = plotter.XY

// Series is one line or set of dots. One without a name stays out of the legend.
type Series struct {
	Name   string
	Color  color.RGBA
	Points []Point
	Dashed bool
	// Dots marks each point; with NoLine, that is all.
	Dots, NoLine bool
}

// Mark is a labelled vertical line.
type Mark struct {
	X     float64
	Label string
}

// Band shades a range of x, or with Horizontal of y.
type Band struct {
	Name       string
	From, To   float64
	Horizontal bool
}

// Lines is a chart of series against two numeric axes.
type Lines struct {
	Title, Caption string
	XLabel, YLabel string
	Series         []Series
	Marks          []Mark
	Labels         Labels
	Band           *Band
	// FromZero makes the y axis include 0. WholeX keeps its ticks on whole numbers.
	FromZero, WholeX bool
}

// Draw returns the chart at a size.
func (l *Lines) Draw(size Size) Figure {
	p := newPlot(l.XLabel, l.YLabel)
	p.X.Tick.Marker = roundTicks{whole: l.WholeX}
	l.fitAxes(p)
	f := Figure{Title: l.Title, Caption: l.Caption}
	for _, s := range l.Series {
		shape := "line"
		if s.NoLine {
			shape = "dot"
		} else if s.Dashed {
			shape = "dashed"
		}
		if s.Name != "" {
			f.Legend = append(f.Legend, newKey(s.Name, s.Color, shape))
		}
	}
	if l.Band != nil {
		p.Add(l.Band)
		f.Legend = append(f.Legend, newKey(l.Band.Name, BothGain, "area"))
	}
	p.Add(&plotter.Grid{Horizontal: draw.LineStyle{Color: gridGrey, Width: 1}}, l, l.Labels)
	f.SVG = render(p, size, l.Title+". "+l.Caption)
	return f
}

func (l *Lines) fitAxes(p *plot.Plot) {
	include := func(axis *plot.Axis, x float64) { axis.Min, axis.Max = min(axis.Min, x), max(axis.Max, x) }
	for _, s := range l.Series {
		for _, point := range s.Points {
			include(&p.X, point.X)
			include(&p.Y, point.Y)
		}
	}
	for _, mark := range l.Marks {
		include(&p.X, mark.X)
	}
	if l.Band != nil && l.Band.Horizontal {
		include(&p.Y, l.Band.From)
		include(&p.Y, l.Band.To)
	}
	if l.FromZero {
		include(&p.Y, 0)
	}
	for _, axis := range []*plot.Axis{&p.X, &p.Y} {
		if axis.Min > axis.Max {
			axis.Min, axis.Max = 0, 1
		}
		if span := axis.Max - axis.Min; span <= 1e-9*math.Abs(axis.Max) {
			margin := max(math.Abs(axis.Max)/10, 0.01)
			axis.Min, axis.Max = axis.Min-margin, axis.Max+margin
		}
	}
	span, crossesZero := p.Y.Max-p.Y.Min, p.Y.Min < 0 && p.Y.Max > 0
	p.Y.Max += span * (0.05 + 0.06*float64(len(l.Marks))) // room for the marks' labels
	if p.Y.Min != 0 {
		p.Y.Min -= span * 0.05
	}
	// Small gains beside large losses would have no tick to be read against. A longer axis may take a longer step.
	for crossesZero && p.Y.Max < tickStep(p.Y.Min, p.Y.Max) {
		p.Y.Max = 1.05 * tickStep(p.Y.Min, p.Y.Max)
	}
	if slices.ContainsFunc(l.Series, func(s Series) bool { return s.Dots && s.Name != "" }) {
		margin := (p.X.Max - p.X.Min) * 0.03 // keeps a dot off the axis
		p.X.Min, p.X.Max = p.X.Min-margin, p.X.Max+margin
	}
}

// Plot implements [plot.Plotter].
func (l *Lines) Plot(c draw.Canvas, p *plot.Plot) {
	x, y := p.Transforms(&c)
	if p.Y.Min < 0 && p.Y.Max > 0 {
		c.StrokeLine2(draw.LineStyle{Color: Muted, Width: 0.75}, c.Min.X, y(0), c.Max.X, y(0))
	}
	for i, mark := range slices.SortedFunc(slices.Values(l.Marks), func(a, b Mark) int {
		return cmp.Compare(a.X, b.X)
	}) {
		drawMark(c, x(mark.X), c.Max.Y-vg.Length(i)*15, mark.Label)
	}
	for _, s := range l.Series {
		points := make([]vg.Point, len(s.Points))
		for i, point := range s.Points {
			points[i] = vg.Point{X: x(point.X), Y: y(point.Y)}
		}
		style := draw.LineStyle{Color: s.Color, Width: 2}
		if s.Dashed {
			style.Dashes = []vg.Length{5, 4}
		}
		if !s.NoLine && len(points) > 1 {
			c.StrokeLines(style, points)
		}
		for _, point := range points {
			if s.Dots {
				c.DrawGlyphNoClip(draw.GlyphStyle{Color: s.Color, Radius: 3.5, Shape: draw.CircleGlyph{}}, point)
			}
		}
	}
}

// drawMark puts the label on whichever side has room. Each mark's label has a
// row of its own, and later lines start below the earlier labels.
func drawMark(c draw.Canvas, x, top vg.Length, label string) {
	c.StrokeLine2(draw.LineStyle{Color: Muted, Width: 1, Dashes: []vg.Length{3, 3}}, x, c.Min.Y, x, top)
	style, at := textStyle(Total), vg.Point{X: x + 4, Y: top}
	style.YAlign = draw.YTop
	if width := style.Width(label); at.X+width > c.Max.X {
		at.X = max(x-4-width, c.Min.X+2)
	}
	c.FillText(style, at, label)
}

// Plot implements [plot.Plotter].
func (b *Band) Plot(c draw.Canvas, p *plot.Plot) {
	x, y := p.Transforms(&c)
	area := vg.Rectangle{Min: vg.Point{X: x(b.From), Y: c.Min.Y}, Max: vg.Point{X: x(b.To), Y: c.Max.Y}}
	if b.Horizontal {
		area = vg.Rectangle{Min: vg.Point{X: c.Min.X, Y: y(b.From)}, Max: vg.Point{X: c.Max.X, Y: y(b.To)}}
	}
	c.SetColor(BothGain)
	c.Fill(area.Path())
}

package chart

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Label names a dot.
type Label struct {
	At   Point
	Text string
}

// Labels are written beside their dots. Dots that touch share one, as in "2, 5 +3", and
// one that would cover another label wherever it went is left out.
type Labels []Label

// Plot implements [plot.Plotter].
func (labels Labels) Plot(c draw.Canvas, p *plot.Plot) {
	type cluster struct {
		at    vg.Point
		texts []string
	}
	const dot, gap = 4, 8
	x, y := p.Transforms(&c)
	var (
		clusters []cluster
		taken    []vg.Rectangle
	)
	for _, label := range labels {
		at := vg.Point{X: x(label.At.X), Y: y(label.At.Y)}
		i := slices.IndexFunc(clusters, func(other cluster) bool {
			return math.Hypot(float64(other.at.X-at.X), float64(other.at.Y-at.Y)) < 2*dot
		})
		if i < 0 {
			i, clusters = len(clusters), append(clusters, cluster{at: at})
		}
		clusters[i].texts = append(clusters[i].texts, label.Text)
	}
	style := textStyle(Total)
	for _, group := range clusters {
		text := strings.Join(group.texts, ", ")
		if len(group.texts) > 3 {
			text = fmt.Sprintf("%s +%d", strings.Join(group.texts[:2], ", "), len(group.texts)-2)
		}
		size := vg.Point{X: style.Width(text), Y: style.Font.Size}
		for _, offset := range []vg.Point{
			{X: dot, Y: dot / 2}, {X: -dot - size.X, Y: -dot - size.Y},
			{X: dot, Y: -dot - size.Y}, {X: -dot - size.X, Y: dot / 2},
		} {
			box := vg.Rectangle{Min: group.at.Add(offset), Max: group.at.Add(offset).Add(size)}
			if c.Contains(box.Min) && c.ContainsX(box.Max.X) && !slices.ContainsFunc(taken, func(o vg.Rectangle) bool {
				return o.Min.X < box.Max.X+gap && box.Min.X < o.Max.X+gap && o.Min.Y < box.Max.Y && box.Min.Y < o.Max.Y
			}) {
				taken = append(taken, box)
				c.FillText(style, box.Min, text)
				break
			}
		}
	}
}

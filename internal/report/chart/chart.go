// Package chart draws the SVG charts of the reports and the lab.
package chart

import (
	"bytes"
	"fmt"
	"html"
	"html/template"
	"image/color"
	"math"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/jointlot/jointlot/internal/report/number"
)

// Each party has one colour everywhere. They are from Okabe and Ito's palette,
// which colour-blind readers can tell apart.
var (
	Buyer    = color.RGBA{0x00, 0x72, 0xb2, 0xff}
	Vendor   = color.RGBA{0xd5, 0x5e, 0x00, 0xff}
	Total    = color.RGBA{0x1f, 0x29, 0x33, 0xff}
	Muted    = color.RGBA{0x66, 0x70, 0x7a, 0xff}
	BothGain = color.RGBA{0xd9, 0xf0, 0xe8, 0xff}
	gridGrey = color.RGBA{0xe4, 0xe7, 0xeb, 0xff}
)

// Palette is for series that belong to neither party.
var Palette = []color.RGBA{
	Total, {0x00, 0x9e, 0x73, 0xff}, {0xcc, 0x79, 0xa7, 0xff}, {0xe6, 0x9f, 0x00, 0xff},
	{0x56, 0xb4, 0xe9, 0xff}, Muted,
}

// Size is a chart's width and height.
type Size struct {
	Width, Height vg.Length
	// forPhones adds a narrow drawing, in which the text stays readable.
	forPhones bool
}

// The usual sizes. The stylesheet shows one of a responsive chart's two drawings.
var (
	Wide       = Size{Width: 520, Height: 290}
	Responsive = Size{Width: 430, Height: 260, forPhones: true}
)

// Figure is a drawn chart with what a page puts around it.
type Figure struct {
	Title   string
	Caption string
	SVG     template.HTML
	Legend  []Key
}

// Key is one entry of a legend.
type Key struct {
	Name  string
	Color template.CSS
	// Shape is "line", "dashed", "dot" or "area".
	Shape string
}

func newKey(name string, c color.RGBA, shape string) Key {
	return Key{Name: name, Color: template.CSS(fmt.Sprintf("#%02x%02x%02x", c.R, c.G, c.B)), Shape: shape}
}

func textStyle(c color.Color) text.Style {
	return text.Style{
		Color: c, Font: font.Font{Typeface: "Liberation", Variant: "Sans", Size: 12}, Handler: plot.DefaultTextHandler,
	}
}

func newPlot(xLabel, yLabel string) *plot.Plot {
	p := plot.New()
	p.BackgroundColor = color.Transparent
	p.X.Label.Text, p.Y.Label.Text = xLabel, yLabel
	for _, axis := range []*plot.Axis{&p.X, &p.Y} {
		axis.Label.TextStyle.Font, axis.Label.TextStyle.Color = textStyle(Total).Font, Total
		axis.Tick.Label.Font, axis.Tick.Label.Color = textStyle(Muted).Font, Muted
		axis.Color, axis.Tick.Color = Muted, Muted
		axis.Label.Padding, axis.Padding, axis.Tick.Length = 6, 0, 4
		axis.Tick.Marker = roundTicks{}
	}
	return p
}

// roundTicks puts about five ticks on multiples of 1, 2 or 5.
type roundTicks struct{ whole bool }

func tickStep(low, high float64) float64 {
	rough := (high - low) / 5.5
	power := math.Pow(10, math.Floor(math.Log10(rough)))
	for _, multiple := range []float64{1, 2, 5} {
		if power*multiple >= rough {
			return power * multiple
		}
	}
	return power * 10
}

func (r roundTicks) Ticks(low, high float64) []plot.Tick {
	step := tickStep(low, high)
	if r.whole {
		step = max(step, 1)
	}
	decimals := max(0, -int(math.Floor(math.Log10(step)+1e-9)))
	var ticks []plot.Tick
	first := math.Ceil(low/step - 1e-9)
	for i := 0.0; i < 12 && (first+i)*step <= high+step*1e-9; i++ {
		ticks = append(ticks, plot.Tick{Value: (first + i) * step, Label: number.Fixed((first+i)*step, decimals)})
	}
	return ticks
}

// render returns SVG to put inside a page. The library escapes all text in it.
func render(p *plot.Plot, size Size, description string) template.HTML {
	if size.forPhones {
		return drawSVG(p, size, "wide", description) +
			drawSVG(p, Size{Width: 330, Height: size.Height}, "narrow", description)
	}
	return drawSVG(p, size, "", description)
}

func drawSVG(p *plot.Plot, size Size, class, description string) template.HTML {
	canvas := &measuredCanvas{Canvas: vgsvg.New(size.Width, size.Height)}
	p.Draw(draw.Crop(draw.New(canvas), 2, -8, 2, -6))
	var out bytes.Buffer
	_, _ = canvas.WriteTo(&out) // a buffer takes everything
	_, body, _ := strings.Cut(out.String(), `xlink">`)
	return template.HTML(fmt.Sprintf(`<svg class="%s" viewBox="0 0 %.0f %.0f" role="img" aria-label="%s">%s`,
		class, size.Width, size.Height, html.EscapeString(description), canvas.fitText(body)))
}

// measuredCanvas notes how wide each text was when the chart was laid out.
type measuredCanvas struct {
	*vgsvg.Canvas
	widths []vg.Length
}

func (c *measuredCanvas) FillString(face font.Face, at vg.Point, text string) {
	c.widths = append(c.widths, face.Width(strings.TrimSpace(text)))
	c.Canvas.FillString(face, at, text)
}

// fitText holds each text to that width. A browser with a wider font would run it into its neighbours.
func (c *measuredCanvas) fitText(svg string) string {
	parts := strings.Split(svg, "<text ")
	for i, width := range c.widths {
		parts[i+1] = fmt.Sprintf(`textLength="%.1f" lengthAdjust="spacingAndGlyphs" %s`, width, parts[i+1])
	}
	return strings.Join(parts, "<text ")
}

package chart

import (
	"strings"
	"testing"
)

func TestDotsThatTouchShareALabel(t *testing.T) {
	lines := Lines{Series: []Series{{Points: []Point{{}, {X: 100, Y: 100}}}}}
	for i, x := range []float64{20, 20.1, 50, 50, 50, 50, 100} {
		lines.Labels = append(lines.Labels, Label{Point{X: x, Y: x}, string(rune('a' + i))})
	}
	svg := string(lines.Draw(Wide).SVG)
	for _, want := range []string{">a, b<", ">c, d +2<", ">g<"} {
		if !strings.Contains(strings.ReplaceAll(svg, "&#43;", "+"), want) {
			t.Errorf("no label %s", want)
		}
	}
}

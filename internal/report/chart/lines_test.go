package chart

import "testing"

func TestASmallGainBesideALargeLossHasATickAboveZero(t *testing.T) {
	for loss := 0.01; loss < 1e9; loss *= 1.37 {
		lines := Lines{Series: []Series{{Points: []Point{{X: 0, Y: -loss}, {X: 1, Y: loss / 50}}}}}
		p := newPlot("", "")
		lines.fitAxes(p)
		ticks := p.Y.Tick.Marker.Ticks(p.Y.Min, p.Y.Max)
		if ticks[0].Value >= 0 || ticks[len(ticks)-1].Value <= 0 || p.Y.Max > loss {
			t.Errorf("a loss of %v has the ticks %v on an axis up to %v", loss, ticks, p.Y.Max)
		}
	}
}

package strategy

import (
	"math"
	"slices"

	"github.com/jointlot/jointlot/agent"
	"github.com/jointlot/jointlot/protocol"
)

// curve is a guess at what the partner gains a year from a size, before any payment. Ordering costs fall as 1/q and
// holding costs rise as q, so two figures fix it: its slope at the baseline size, and its bend.
type curve struct {
	s           *agent.Situation
	slope, bend float64
	// tilt moves the bend's peak from the baseline to the size that the partner is taken to like best.
	tilt float64
	// isFitted is set once menus have shown both figures.
	isFitted bool
}

// shape returns what the slope and the bend each count for at a size.
func (c *curve) shape(q float64) (bySlope, byBend float64) {
	ratio := q / baseline(c.s)
	return ratio - 1, c.tilt*(ratio-1) - (ratio-1)*(ratio-1)/ratio
}

// known is the part of the partner's gain that takes no guess: the payment, and a change of price.
func (c *curve) known(terms protocol.Terms) float64 {
	prices := c.s.Trade().PriceBreaks
	toBuyer := terms.SidePayment.Amount() -
		c.s.View.Demand*(prices.PriceAt(terms.ShipmentSize)-prices.PriceAt(baseline(c.s)))
	if c.s.Role == protocol.Buyer {
		return -toBuyer
	}
	return toBuyer
}

// gain is the partner's over no deal.
func (c *curve) gain(terms protocol.Terms) float64 {
	bySlope, byBend := c.shape(terms.ShipmentSize)
	return c.known(terms) + c.slope*bySlope + c.bend*byBend
}

// weight favours the sizes between the baseline and the one in view, where the curve has to be right.
func (c *curve) weight(q, inView float64) float64 {
	at, end := math.Log(q/baseline(c.s)), math.Log(inView/baseline(c.s))
	distance := 0.02 + math.Abs(end)/2 + max(at-max(end, 0), min(end, 0)-at, 0)
	return 1 / (distance * distance * distance * distance)
}

// fit takes the packages of each menu to be of equal value to the partner. It reports whether there were enough of
// them.
func (c *curve) fit(menus [][]protocol.Terms, inView float64) bool {
	var normal [2][3]float64 // the equations of weighted least squares
	differences := 0
	for _, menu := range menus {
		var weights [protocol.MaxPackages]float64
		differences += len(menu) - 1
		for i, a := range menu[:min(len(menu), len(weights))] {
			weights[i] = c.weight(a.ShipmentSize, inView)
			for earlier, b := range menu[:i] {
				weight := weights[i] * weights[earlier]
				aSlope, aBend := c.shape(a.ShipmentSize)
				bSlope, bBend := c.shape(b.ShipmentSize)
				row := [3]float64{aSlope - bSlope, aBend - bBend, c.known(b) - c.known(a)}
				for j := range normal {
					for k := range row {
						normal[j][k] += weight * row[j] * row[k]
					}
				}
			}
		}
	}
	s, b := normal[0], normal[1]
	const fewest = 4 // any two differences fit some curve
	determinant := s[0]*b[1] - s[1]*b[0]
	if c.isFitted = differences >= fewest && determinant > 1e-9*s[0]*b[1]; c.isFitted {
		c.slope, c.bend = (s[2]*b[1]-b[2]*s[1])/determinant, (b[2]*s[0]-s[2]*b[0])/determinant
	}
	return c.isFitted
}

// explains reports whether, by the curve, no package is a clear loss to the partner that offered it.
func (c *curve) explains(menus [][]protocol.Terms) bool {
	return !slices.ContainsFunc(menus[len(menus)-1], func(terms protocol.Terms) bool {
		return c.gain(terms)-c.gain(fallback(c.s)) < -math.Abs(c.known(terms))/2-1
	})
}

// bound keeps the bend within what single offers show: none is a loss to the partner, or asks more than the last.
func (c *curve) bound(offers [][]protocol.Terms) {
	low, high, ceiling := 0.0, math.Inf(1), math.Inf(1)
	for i, offer := range offers {
		for _, terms := range offer {
			if _, cost := c.shape(terms.ShipmentSize); cost < 0 && c.known(terms) > 0 {
				ceiling = min(ceiling, c.known(terms)/-cost)
			}
		}
		if i == 0 || len(offer) > 1 || len(offers[i-1]) > 1 {
			continue
		}
		now, before := offer[0], offers[i-1][0]
		_, nowBend := c.shape(now.ShipmentSize)
		_, beforeBend := c.shape(before.ShipmentSize)
		if even := (c.known(now) - c.known(before)) / (beforeBend - nowBend); nowBend < beforeBend {
			low = max(low, even)
		} else if nowBend > beforeBend {
			high = min(high, even)
		}
	}
	if high = min(high, ceiling); low <= high { // a person may ask for more than before
		c.bend = min(max(c.bend, low), high)
	}
	c.bend = min(c.bend, ceiling)
}

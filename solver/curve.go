package solver

import "math"

// curve is a yearly cost of the form
//
//	fixed/q + holding·q + (the buyer's safety stock and backorders at q)
//
// The buyer's cost is one, and so is the total for any given m. A curve mostly
// has one dip, but very volatile demand can give it a second: small shipments
// with much safety stock against large ones with none. docs/developers/search.md derives
// the bounds that this file uses to find every dip.
type curve struct{ fixed, holding float64 }

func (c curve) plus(d curve) curve { return curve{c.fixed + d.fixed, c.holding + d.holding} }

func (m *buyerModel) ownCurve() curve {
	return curve{fixed: m.Demand * (m.orderCostPerShipment + m.ShipmentCost), holding: m.HoldingCost / 2}
}

// bracket returns the allowed range outside which the buyer alone pays more than cost.
func (m *buyerModel) bracket(cost float64) sizes {
	own := m.ownCurve()
	allowed := m.allowed()
	low := allowed.clamp(own.fixed / cost)
	return sizes{low, max(min(cost/own.holding, allowed.high), low)}
}

// eachAllowedNear visits p, or with a pack size the allowed sizes around it.
func (m *buyerModel) eachAllowedNear(p point, visit func(point)) {
	if m.PackSize == 0 {
		visit(p)
		return
	}
	visit(m.at(m.Nearest(m.roundDown(p.q))))
	visit(m.at(m.Nearest(m.roundUp(p.q))))
}

// slope returns q² times the curve's derivative at p.
func (m *buyerModel) slope(c curve, p *point) float64 {
	return c.holding*p.q*p.q - c.fixed + m.stockSlope(p.k, p) - m.backorderSlope(p)
}

// stockSlope grows with k and with p.q.
func (m *buyerModel) stockSlope(k float64, p *point) float64 {
	return m.HoldingCost * k * p.q * p.sd * p.sdSlope
}

// backorderSlope grows with p.q.
func (m *buyerModel) backorderSlope(p *point) float64 {
	return m.BackorderCost * m.Demand * p.loss * p.sd * (1 - p.sdSlope)
}

// bend returns the derivative of slope with respect to q².
func (m *buyerModel) bend(c curve, p *point) float64 {
	theta := p.sdSlope
	risk := theta * (2 - theta) * p.k
	if m.BackorderCost > 0 {
		risk -= theta * theta * p.loss / m.bestTail(p.q)
	}
	if !p.atFloor {
		risk -= 1 / (p.k + p.loss/p.tail)
	}
	return c.holding + m.HoldingCost*p.sd*risk/(2*p.q)
}

const hazardAtZero = 0.797 // just under φ(0)/(1 − Φ(0))

// bendsUp reports whether slope is certain to rise all the way from a to b.
func (m *buyerModel) bendsUp(c curve, a, b *point) bool {
	risk := a.sdSlope*(2-a.sdSlope)*b.k - 0.2
	if !a.atFloor {
		risk -= 1 / max(b.k, hazardAtZero)
	}
	return c.holding+m.HoldingCost*risk/2*a.sd/a.q > 0 && c.holding+m.HoldingCost*risk/2*b.sd/b.q > 0
}

// keepsSign reports whether the curve is certain only to rise, or only to
// fall, from a to b.
func (m *buyerModel) keepsSign(c curve, a, b *point) bool {
	atA, atB := c.holding*a.q*a.q-c.fixed, c.holding*b.q*b.q-c.fixed
	least := min(atA, atB) + m.stockSlope(b.k, a) - m.backorderSlope(b)
	most := max(atA, atB) + m.stockSlope(a.k, b) - m.backorderSlope(a)
	return least > 0 || most < 0
}

// eachDip visits every local minimum of the curve within the range, ends
// included. near is any point, and speeds the search if it is close.
func (m *buyerModel) eachDip(c curve, within sizes, near point, visit func(point)) {
	// The usual case needs no look at the ends: bendsUp holds whatever k is there.
	const worstRisk = -0.2 - 1/hazardAtZero
	if c.holding+m.HoldingCost*worstRisk/2*m.deviation(within.low)/within.low > 0 {
		visit(m.bottom(c, within, near))
		return
	}
	from, to := m.at(within.low), m.at(within.high)
	if m.slope(c, &from) >= 0 {
		visit(from)
	}
	m.eachInnerDip(c, &from, &to, visit)
	if m.slope(c, &to) < 0 {
		visit(to)
	}
}

// eachInnerDip halves the range until each part holds at most one dip.
func (m *buyerModel) eachInnerDip(c curve, a, b *point, visit func(point)) {
	// A dip and a peak this close together differ by under 1e-9 of the cost.
	const narrow = 1.001
	switch {
	case b.q <= a.q*narrow || m.bendsUp(c, a, b):
		if m.slope(c, a) < 0 && m.slope(c, b) >= 0 {
			visit(m.bottom(c, sizes{a.q, b.q}, *a))
		}
	case !m.keepsSign(c, a, b):
		middle := m.at(math.Sqrt(a.q * b.q))
		m.eachInnerDip(c, a, &middle, visit)
		m.eachInnerDip(c, &middle, b, visit)
	}
}

// bottom finds the least of a curve that has one dip within the range. It runs
// Newton's method on q², in which slope is nearly a straight line. A step that
// leaves the range goes to its end the first time, and after that bisects.
func (m *buyerModel) bottom(c curve, within sizes, p point) point {
	const (
		maxSteps  = 200
		tolerance = 1e-9
	)
	low, high := within.low, within.high
	triedLow, triedHigh := false, false
	for range maxSteps {
		slope := m.slope(c, &p)
		step := slope / m.bend(c, &p)
		if p.q >= low && p.q <= high {
			if slope < 0 {
				low, triedLow = p.q, true
			} else {
				high, triedHigh = p.q, true
			}
			if math.Abs(step) <= tolerance*p.q*p.q || high-low <= tolerance*high {
				break
			}
		}
		switch q := math.Sqrt(max(p.q*p.q-step, 0)); {
		case q > low && q < high:
			m.move(&p, q)
		case q <= low && !triedLow:
			m.move(&p, low)
		case q >= high && !triedHigh:
			m.move(&p, high)
		default:
			m.move(&p, math.Sqrt(low)*math.Sqrt(high))
		}
	}
	return p
}

package solver

import "math"

// search finds the cheapest size for an item with any terms, by branch and bound.
//
// The cost at q is a charge, which is cheap to work out but has steps, plus the risk: safety stock and backorders,
// which is dear to work out but has none. Risk per unit of demand exposed does not rise with q, so its value at the
// end of a range bounds it within. A range is dropped once that and the least of the charge exceed the best
// cost so far. Otherwise it is cut, at a step if it has one, until it is smooth and too narrow for two dips.
type search struct {
	buyer *buyerCosts
	// vendor is nil for the buyer's own plan, which counts purchases instead.
	vendor *vendorCosts
	limits Limits
	// leastPrice is taken off the price, so that purchases do not drown the digits of the rest.
	leastPrice float64
	best       choice

	buyerRates  buyerRates
	vendorRates vendorRates
	exposure    exposure
}

// probe is a size with its cost. The other two are for each unit of demand exposed:
// the risk, and the safety stock where a service level on gamma demand sets it.
type probe struct{ q, cost, risk, skewedStock float64 }

// cheapestSize returns the best size within the limits. start, unless 0, is an allowed size that wins a tie.
func cheapestSize(buyer *buyerCosts, vendor *vendorCosts, limits Limits, start float64) float64 {
	allowed := limits.allowed()
	if allowed.low == allowed.high {
		return allowed.low
	}
	s := &search{buyer: buyer, vendor: vendor, limits: limits, best: choice{cost: math.Inf(1)}}
	buyer.setRates(allowed, &s.buyerRates)
	s.leastPrice = s.buyerRates.price
	// Every shipment takes at least one truck.
	fixed, holding := buyer.Demand*(buyer.orderCostPerShipment()+buyer.ShipmentCost), s.buyerRates.holdingCost/2
	if start == 0 {
		start = limits.Nearest(math.Sqrt(fixed / holding))
	}
	cost := s.try(start).cost
	from := s.try(allowed.clamp(limits.roundDown(fixed / cost)))
	s.explore(from, s.try(allowed.clamp(limits.roundUp(cost/holding))))
	return s.best.q
}

// chargeWithin returns the cost but for the risk, and a step if the range has any.
func (s *search) chargeWithin(r sizes) (charge, step) {
	b, v := &s.buyerRates, &s.vendorRates
	s.buyer.setRates(r, b)
	total := b.ordering.plus(b.transport).plus(charge{holding: b.holdingCost / 2})
	if s.vendor == nil {
		total.flat += s.buyer.Demand * (b.price - s.leastPrice)
		return total, b.step
	}
	s.vendor.setRates(r, v)
	if total = total.plus(v.holding).plus(v.setups).plus(v.shipping); b.step != (step{}) {
		return total, b.step
	}
	return total, v.step
}

// measure returns the cost of any size.
func (s *search) measure(q float64) probe {
	c, _ := s.chargeWithin(sizes{q, q})
	e, holdingCost := &s.exposure, s.buyerRates.holdingCost
	s.buyer.expose(q, holdingCost, e)
	risk := e.sd * (holdingCost*e.k + s.buyer.Demand/q*s.buyer.BackorderCost*e.loss)
	return probe{q, c.at(q) + risk, risk / e.mean, e.skewedStock / e.mean}
}

// try is measure for an allowed size, which it keeps if it is the best so far.
func (s *search) try(q float64) probe {
	p := s.measure(q)
	if p.cost < s.best.cost*(1-slack) {
		s.best = choice{q, p.cost}
	}
	return p
}

// explore tries every size between two that have been tried which could be the best.
func (s *search) explore(from, to probe) {
	const (
		tolerance = 1e-9 // of the cost
		narrow    = 1.2
	)
	within := sizes{from.q, to.q}
	if to.q-from.q <= max(1.5*s.limits.PackSize, 4*gap*to.q) {
		return
	}
	floor, cut := s.chargeWithin(within)
	// Very lumpy demand is the exception: over a longer cycle, a service level may need more stock for each unit.
	risk := max(to.risk-s.buyerRates.holdingCost*max(to.skewedStock-from.skewedStock, 0), 0)
	floor = floor.plus(charge{holding: risk, flat: risk * s.buyer.Demand * s.buyer.LeadTimeDays / DaysPerYear})
	if !(floor.leastWithin(within) < s.best.cost*(1-tolerance)) {
		return
	}
	if cut == (step{}) && to.q <= from.q*narrow {
		s.descend(from, to)
		return
	}
	left, right := s.cut(within, cut)
	if min(from.cost, left.cost) <= min(right.cost, to.cost) { // the likelier part first, so that the other is dropped
		s.explore(from, left)
		s.explore(right, to)
	} else {
		s.explore(right, to)
		s.explore(from, left)
	}
}

// cut tries the allowed sizes on both sides of a step, or without one those in the middle. Both parts are then smaller.
func (s *search) cut(within sizes, at step) (left, right probe) {
	before, after := s.limits.roundDown(at.before), s.limits.roundUp(at.after)
	if before >= within.high || after <= within.low { // there is none, or rounding has put it at an end
		before, after = s.limits.roundDown(within.middle()), s.limits.roundUp(within.middle())
	}
	if left = s.try(within.clamp(before)); after == before {
		return left, left
	}
	return left, s.try(within.clamp(after))
}

// descend tries the bottom of a range that has at most one dip.
func (s *search) descend(from, to probe) {
	const nudge = 1e-6
	lower, inward := from, from.q*(1+nudge)
	if to.cost < from.cost {
		lower, inward = to, to.q*(1-nudge)
	}
	if inward <= from.q || inward >= to.q {
		return
	}
	inside := s.measure(inward)
	if inside.cost >= lower.cost {
		return
	}
	bottom := brent(s.measure, from, inside, to)
	s.try(s.limits.roundDown(bottom))
	if s.limits.PackSize > 0 {
		s.try(s.limits.roundUp(bottom))
	}
}

// brent closes in on the least of f between two ends, given a point below both. It takes the vertex of the parabola
// through the three lowest points while that gains ground, and else a golden section (Brent 1973, chapter 5).
// gonum's line searches need a derivative.
func brent(f func(float64) probe, from, best, to probe) float64 {
	const (
		maxSteps  = 100
		golden    = 0.3819660112501051
		tolerance = 1e-8
	)
	low, high, second, third := from.q, to.q, from, to
	if to.cost < from.cost {
		second, third = to, from
	}
	last, beforeLast := high-low, 2*(high-low)
	for range maxSteps {
		least := tolerance * best.q
		room := high - best.q
		if best.q-low > room {
			room = low - best.q
		}
		if math.Abs(room) <= 2*least {
			break
		}
		move := vertexFrom(best, second, third)
		if !(math.Abs(move) < math.Abs(beforeLast)/2 && best.q+move > low && best.q+move < high) {
			move, last = golden*room, room
		} else if math.Abs(move) < least {
			move = math.Copysign(least, room)
		}
		last, beforeLast = move, last
		next := f(best.q + move)
		worse := next
		if next.cost < best.cost {
			best, worse = next, best
		}
		if worse.q < best.q {
			low = worse.q
		} else {
			high = worse.q
		}
		if worse.cost <= second.cost {
			second, third = worse, second
		} else if worse.cost <= third.cost {
			third = worse
		}
	}
	return best.q
}

// vertexFrom returns how far from a the parabola through three points turns. It is not a number if they are in line.
func vertexFrom(a, b, c probe) float64 {
	viaB, viaC := (a.q-b.q)*(a.cost-c.cost), (a.q-c.q)*(a.cost-b.cost)
	return ((a.q-c.q)*viaC - (a.q-b.q)*viaB) / (2 * (viaB - viaC))
}

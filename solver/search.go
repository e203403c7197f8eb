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
	// tolerance is the share of the cost that a range must be able to save.
	tolerance float64
	probes    int

	buyerRates  buyerRates
	vendorRates vendorRates
	exposure    exposure
}

// probe is a size with its cost, the risk in that, and what the risk rests on.
type probe struct{ q, cost, risk, holdingCost, exposed, skewedStock float64 }

// cheapestSize returns the best size within the limits. start, unless 0, is an allowed size that wins a tie.
func cheapestSize(buyer *buyerCosts, vendor *vendorCosts, limits Limits, start float64) float64 {
	allowed := limits.allowed()
	if allowed.low == allowed.high {
		return allowed.low
	}
	s := &search{buyer: buyer, vendor: vendor, limits: limits, best: choice{cost: math.Inf(1)}, tolerance: 1e-9}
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
	// Only absurd figures, whose cost is flat to within rounding, take this many. Each such batch gives up a digit.
	const batch = 5000
	if s.probes++; s.probes%batch == 0 {
		s.tolerance *= 10
	}
	c, _ := s.chargeWithin(sizes{q, q})
	e, holdingCost := &s.exposure, s.buyerRates.holdingCost
	s.buyer.expose(q, holdingCost, e)
	risk := e.sd * (holdingCost*e.k + s.buyer.Demand/q*s.buyer.BackorderCost*e.loss)
	return probe{q, c.at(q) + risk, risk, holdingCost, e.mean, e.skewedStock}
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
	const narrow = 1.2
	within := sizes{from.q, to.q}
	if to.q-from.q <= max(1.5*s.limits.PackSize, 4*gap*to.q) {
		return
	}
	floor, cut := s.chargeWithin(within)
	isNarrow := to.q <= from.q*narrow
	switch {
	case !s.promising(floor.plus(riskFromEnd(from, to)), within):
		return
	case isNarrow && cut == step{}:
		s.descend(from, to)
		return
	case isNarrow && from.holdingCost == to.holdingCost && !s.promising(floor.plus(s.riskFromChord(from, to)), within):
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

func (s *search) promising(floor charge, within sizes) bool {
	return floor.leastWithin(within) < s.best.cost*(1-s.tolerance)
}

// riskFromEnd returns a line under the risk: that of the largest size, scaled down with the demand exposed.
func riskFromEnd(from, to probe) charge {
	// Very lumpy demand is the exception: over a longer cycle, a service level may need more stock for each unit.
	more := max(to.skewedStock/to.exposed-from.skewedStock/from.exposed, 0)
	each := max(to.risk/to.exposed-to.holdingCost*more, 0)
	return charge{holding: each, flat: each * (from.exposed - from.q)}
}

// riskFromChord returns a far closer line for a narrow range, which spares a visit to each of its steps. A curve that
// bends one way sags under its chord by at most twice what it does in the middle. That is doubled to be safe.
func (s *search) riskFromChord(from, to probe) charge {
	sag := math.Abs((from.risk+to.risk)/2 - s.measure((from.q+to.q)/2).risk)
	slope := (to.risk - from.risk) / (to.q - from.q)
	return charge{holding: slope, flat: from.risk - slope*from.q - 4*sag}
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

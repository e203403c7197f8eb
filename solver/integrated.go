package solver

// jointSearch finds the shipment size with the least total cost.
//
// Equation (9) splits into a term in q alone and a term in the batch size m·q.
// With the second at its least, the total becomes a curve that lies under the
// total for every m: the base. The search starts at each dip of the base and
// walks outward, solving one m at a time, until the base alone costs more than
// the best plan found. It seldom solves more than two, however large m is.
type jointSearch struct {
	buyer    buyerModel
	vendor   vendorModel
	from, to point
	best     Plan
	solved   int // the m solved last, which both walks from a dip share
}

func integratedPlan(b Buyer, v Vendor, independent Plan) Plan {
	s := jointSearch{buyer: newBuyerModel(b), vendor: newVendorModel(v, b.Demand), best: independent}
	s.from, s.to = s.buyer.bracket(independent.TotalCost)
	s.buyer.eachDip(s.buyer.ownCurve().plus(curve{holding: s.baseHolding()}), s.from, s.to, func(dip point) {
		s.walkDown(dip.q)
		s.walkUp(dip.q)
	})
	return s.best
}

func (s *jointSearch) baseHolding() float64 {
	return s.vendor.HoldingCost * (0.5 - s.vendor.idle)
}

// promising reports whether the base at q leaves room for a cheaper plan.
func (s *jointSearch) promising(q float64) bool {
	// Without a margin, rounding noise could keep a walk going through every m.
	const margin = 1e-13
	if q < s.from.q || q > s.to.q {
		return false
	}
	leastBatchCost := s.vendor.HoldingCost * s.vendor.idle * s.vendor.batch
	base := s.buyer.cost(s.buyer.at(q)).Total() + s.baseHolding()*q + leastBatchCost
	return base < s.best.TotalCost*(1-margin)
}

// walkDown moves to smaller shipments, and so to more of them in a batch.
func (s *jointSearch) walkDown(start float64) {
	count := 0
	for q := s.buyer.roundDown(start); count < s.vendor.maxCount && s.promising(q); {
		count = max(count+1, s.vendor.bestCount(q))
		s.solve(count)
		q = s.buyer.roundDown(s.vendor.switchPoint(count))
	}
}

// walkUp moves to larger shipments, and so to fewer of them in a batch.
func (s *jointSearch) walkUp(start float64) {
	count := s.vendor.maxCount + 1
	for q := s.buyer.roundUp(start); count > 1 && s.promising(q); {
		count = min(count-1, s.vendor.bestCount(q))
		s.solve(count)
		q = s.buyer.roundUp(s.vendor.switchPoint(count - 1))
	}
}

// solve tries the best shipment sizes for one number of shipments per batch.
func (s *jointSearch) solve(count int) {
	if count == s.solved {
		return
	}
	s.solved = count
	s.buyer.eachDip(s.buyer.ownCurve().plus(s.vendor.curve(count)), s.from, s.to, func(dip point) {
		s.buyer.eachAllowedNear(dip, func(p point) {
			if plan := newPlan(p.q, s.buyer.cost(p), s.vendor.cost(p.q)); plan.TotalCost < s.best.TotalCost {
				s.best = plan
			}
		})
	})
}

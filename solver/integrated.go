package solver

// jointSearch finds the shipment size with the least total cost, for two classic sheets.
//
// Equation (9) splits into a term in q alone and a term in the batch size m·q.
// With the second at its least, the total becomes a curve that lies under the
// total for every m: the base. The best m is one of the two that put the batch
// nearest its ideal at a dip of the base, however large they are.
//
// With a pack size that no longer holds. The search then walks outward from each
// dip, one m at a time, until the base alone costs more than the best plan found.
type jointSearch struct {
	buyer  *buyerModel
	vendor *vendorModel
	within sizes
	// near is a dip of the base, from which those of each m are sought.
	near   point
	best   Plan
	solved int // the m solved last
}

func jointPlan(buyer *buyerModel, vendor *vendorModel, own point, independent Plan) Plan {
	s := jointSearch{
		buyer: buyer, vendor: vendor, within: buyer.bracket(independent.TotalCost), near: own, best: independent,
	}
	buyer.eachDip(buyer.ownCurve().plus(curve{holding: s.baseHolding()}), s.within, own, func(dip point) {
		if s.near = dip; buyer.PackSize > 0 {
			s.walkDown(dip.q)
			s.walkUp(dip.q)
			return
		}
		fewer := vendor.countBelow(dip.q)
		s.solve(fewer)
		s.solve(min(fewer+1, vendor.maxCount))
	})
	return s.best
}

func (s *jointSearch) baseHolding() float64 {
	return s.vendor.holdingCost * (0.5 - s.vendor.idle)
}

// promising reports whether the base at q leaves room for a cheaper plan.
func (s *jointSearch) promising(q float64) bool {
	// Without a margin, rounding noise could keep a walk going through every m.
	const margin = 1e-13
	if q < s.within.low || q > s.within.high {
		return false
	}
	leastBatchCost := s.vendor.holdingCost * s.vendor.idle * s.vendor.batch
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
	s.buyer.eachDip(s.buyer.ownCurve().plus(s.vendor.curve(count)), s.within, s.near, func(dip point) {
		s.buyer.eachAllowedNear(dip, func(p point) {
			if plan := newPlan(p.q, s.buyer.cost(p), s.vendor.cost(p.q)); plan.TotalCost < s.best.TotalCost {
				s.best = plan
			}
		})
	})
}

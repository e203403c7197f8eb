package strategy

import (
	"math"

	"github.com/jointlot/jointlot/agent"
	"github.com/jointlot/jointlot/protocol"
)

// guess is the size that a party takes to be best for both, and what that would save.
type guess struct{ size, saving float64 }

// estimate stands in for the coordinator's proposal. A vendor looks only at sizes that can give it the least gain.
func estimate(s *agent.Situation, least float64) guess {
	theirs := roundsBy(s, s.Role.Other())
	if s.Role == protocol.Buyer {
		return estimateAsBuyer(s, theirs)
	}
	// Until its offers say otherwise, stock costs the buyer half as much again as it does the vendor.
	const dearer = 1.5
	prior := curve{s: s, bend: dearer * s.Sheet().Vendor.HoldingCost * baseline(s) / 2}
	if len(theirs) > 0 && len(theirs[0]) == 1 && mayLikeAnotherSize(s) {
		ratio := theirs[0][0].ShipmentSize / openingStep / baseline(s)
		prior.tilt, prior.bend = 1-1/(ratio*ratio), prior.bend*ratio*ratio
	}
	best := guess{size: baseline(s)}
	for range 2 {
		partner := prior
		// A person's packages need not be of equal value, and then give a bend that no buyer has.
		if !partner.fit(theirs, best.size) || partner.bend <= 0 || !partner.explains(theirs) {
			partner = prior
			partner.bound(theirs)
		}
		best = partner.search(least, best.size)
	}
	return best
}

// fallback returns the terms that hold if there is no deal.
func fallback(s *agent.Situation) protocol.Terms {
	if old := s.Sheet().Standing; old != nil {
		return old.TermsAt(s.View.Demand)
	}
	return protocol.Terms{ShipmentSize: baseline(s)}
}

// search tries sizes far and near, and then ever closer to the best, since the vendor's cost has many dips.
func (c *curve) search(least, inView float64) guess {
	s := c.s
	best, without := guess{baseline(s), math.Inf(-1)}, c.gain(fallback(s))
	try := func(q, misfit float64) {
		own, allowed := s.Gain(protocol.Terms{ShipmentSize: q})
		saving := own + c.gain(protocol.Terms{ShipmentSize: q}) + misfit - without
		if allowed && saving > best.saving && (own >= least || s.View.BuyerMayPay) {
			best = guess{q, saving}
		}
	}
	const steps = 40
	for i := -steps; i <= steps; i++ {
		q := baseline(s) * math.Exp(3*float64(i)*math.Abs(float64(i))/(steps*steps))
		try(allowedSize(s, q), 0)
		if corner := s.Trade().NearestCorner(q); corner != q {
			try(s.View.Shipping.Nearest(corner), 0)
		}
	}
	for _, step := range []float64{0.02, 0.004} {
		centre := best.size
		for i := -5.0; i <= 5; i++ {
			try(allowedSize(s, centre*math.Exp(i*step)), 0)
		}
	}
	// A package that lies above the curve, as a full truck does, is worth that much more.
	var level, weights float64
	for _, terms := range s.View.Offer() {
		weight := c.weight(terms.ShipmentSize, inView)
		level, weights = level+weight*c.gain(terms), weights+weight
	}
	for _, terms := range s.View.Offer() {
		if c.isFitted {
			try(terms.ShipmentSize, level/weights-c.gain(terms))
		}
	}
	// A mere guess is not worth a deadlock, so late in the day it gives way to the partner's size if that is any good.
	if offer, _, offered := s.BestOffer(); offered && !c.isFitted && elapsed(s.View) > 0.6 {
		own := best
		best.saving /= 2
		if try(offer.ShipmentSize, 0); best.size == own.size {
			best = own
		}
	}
	best.saving = max(best.saving, 0)
	return best
}

// estimateAsBuyer leaves the size to the vendor, whose cost has dips that no curve shows.
func estimateAsBuyer(s *agent.Situation, theirs [][]protocol.Terms) guess {
	offer, gain, offered := s.BestOffer()
	switch {
	case !offered && s.View.Rules.Rounds <= 1: // its only offer
		return guess{ownSize(s), veiled(s.IndependentCost / 100)}
	case !offered: // it cannot ask for more later, and a saving can be several times its own cost
		return guess{ownSize(s), veiled(4 * s.IndependentCost)}
	}
	q, old := offer.ShipmentSize, fallback(s)
	own, _ := s.Gain(protocol.Terms{ShipmentSize: q, SidePayment: old.SidePayment})
	partner := curve{s: s}
	repricing := partner.known(protocol.Terms{ShipmentSize: q, SidePayment: old.SidePayment}) - partner.known(old)
	// If this size is best for both, the saving is the buyer's extra cost times the ratio of the sizes where the
	// vendor's cost is all setups, and divided by it where that cost falls in a straight line.
	extra, ratio := math.Abs(own+repricing), max(q/old.ShipmentSize, old.ShipmentSize/q)
	// It leans high, since a demand can only fall, and a size close to its own may still save the vendor much.
	const lean, leastPartOfCost = 1.25, 0.0015
	fitted, usual := gain, lean*extra*ratio
	if partner.fit(theirs, q) {
		fitted = max(fitted, gain+partner.gain(offer)-partner.gain(old))
	}
	if isAtALimit(s, q) { // the best size lies beyond, so the vendor gains far more from each unit than it costs
		usual = max(usual, 4*extra/max(ratio-1, 0.02))
	}
	saving := max(usual, fitted, veiled(leastPartOfCost*s.IndependentCost))
	_, earlier := gainRange(s, theirs[:(2*len(theirs)+2)/3])
	if elapsed(s.View) < 1 || gain < cent || earlier < gain/8 {
		return guess{q, saving}
	}
	// A vendor that saves little and one that gives little make the same offers. So at its last move the buyer believes
	// one that has not stalled, within reason, and far more readily if it shows menus and is still giving way.
	credible := max(extra, fitted/2)
	if _, first := gainRange(s, theirs[:1]); partner.isFitted && earlier < 0.8*gain && math.Abs(first) < gain/4 {
		credible = max(extra/ratio, fitted) / 16
	}
	if implied := gain / leastShare; implied >= credible {
		saving = min(saving, implied)
	}
	return guess{q, saving}
}

// veiled rounds a figure up to a power of two, since an offer would otherwise show the cost that it comes from.
func veiled(x float64) float64 { return math.Exp2(math.Ceil(math.Log2(x))) }

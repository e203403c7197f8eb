package strategy

import (
	"iter"
	"math"

	"github.com/jointlot/jointlot/agent"
	"github.com/jointlot/jointlot/protocol"
)

// isNear reports whether two sizes are too much alike to be in one menu.
func isNear(a, b float64) bool { return max(a, b) < 1.025*min(a, b) }

// allowedSize returns the nearest that the buyer can take, and where there is a choice one that is easy to read.
func allowedSize(s *agent.Situation, q float64) float64 {
	scale := math.Pow(10, max(2-math.Floor(math.Log10(q)), 0))
	return s.View.Shipping.Nearest(math.Round(q*scale) / scale)
}

// sizesToOffer yields the best first, and more than fit in a menu, since the party may find no terms for some.
func sizesToOffer(s *agent.Situation, best float64, packages int) iter.Seq[float64] {
	return func(yield func(float64) bool) {
		// Two sizes for about the same gain show the vendor what size costs the buyer.
		if packages == 1 && s.Role == protocol.Buyer && elapsed(s.View) < 0.5 && s.View.Round()%4 == 0 &&
			!yield(allowedSize(s, probe(s, best))) {
			return
		}
		if !yield(best) {
			return
		}
		const firstStep, lastStep = 0.1, 0.03 // as logarithms of the size
		step := max(firstStep*math.Pow(lastStep/firstStep, elapsed(s.View)), s.View.Shipping.PackSize/best/2)
		for i, steps := range []float64{0, 1, -1, 3, -3, 6, 10, 15, -6, 2, -2, 4, 8, -10, 12, 20, 5, 25, -15} {
			size := best * math.Exp(step*steps)
			if corner := s.Trade().NearestCorner(size); i%3 == 0 && corner != size { // a price break or a full truck
				size = s.View.Shipping.Nearest(corner)
			} else {
				size = allowedSize(s, size)
			}
			if !yield(size) {
				return
			}
		}
	}
}

// openingStep is how much above its own size a buyer's single offer opens, since most vendors like a larger one.
const openingStep = 1.25

// probe takes the buyer's own size at the opening, and later the vendor's, from which it goes halfway back.
func probe(s *agent.Situation, size float64) float64 {
	if s.View.Round() == 0 {
		return max(openingStep*size, size+s.View.Shipping.PackSize)
	}
	return math.Sqrt(ownSize(s) * size)
}

// mayLikeAnotherSize is true of a buyer whose baseline is today's size, or may be a price break.
func mayLikeAnotherSize(s *agent.Situation) bool {
	return s.View.BuyerMayPay || s.Trade().PriceBreaks != ""
}

// ownSize returns the one that the buyer likes best, prices apart.
func ownSize(s *agent.Situation) float64 {
	best, most, vendor := baseline(s), math.Inf(-1), curve{s: s}
	for step := -60.0; step <= 60 && mayLikeAnotherSize(s); step++ {
		terms := protocol.Terms{ShipmentSize: allowedSize(s, baseline(s)*math.Exp(step/20))}
		if gain, allowed := s.Gain(terms); allowed && gain+vendor.known(terms) > most {
			best, most = terms.ShipmentSize, gain+vendor.known(terms)
		}
	}
	return best
}

// isAtALimit reports whether a size is the last that the buyer can take, or one at which a cost jumps.
func isAtALimit(s *agent.Situation, q float64) bool {
	beyond := q + math.Copysign(max(0.01*q, s.View.Shipping.PackSize), q-baseline(s))
	isCorner := s.Trade().NearestCorner(1.001*q) != 1.001*q && isNear(q, s.Trade().NearestCorner(q))
	return s.View.Shipping.Nearest(beyond) == q || isCorner
}

// baseline is the size from which the buyer measures its gain. A vendor that insists on today has another for itself.
func baseline(s *agent.Situation) float64 { return s.View.IndependentShipmentSize }

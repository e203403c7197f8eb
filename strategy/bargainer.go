package strategy

import (
	"math"
	"slices"

	"github.com/jointlot/jointlot/agent"
	"github.com/jointlot/jointlot/protocol"
)

const cent = 0.01

// bargainer is a strategy that differs from the others only in what it demands.
type bargainer struct {
	// demand returns the gain to insist on now, given the most there is to win.
	demand func(s *agent.Situation, stake float64) float64
	// packages is how many sizes it offers at once under the direct protocol.
	packages int
	// searches makes it spend the first half of the rounds on finding the size.
	searches bool
}

func (b bargainer) Decide(s *agent.Situation) agent.Move {
	view, direct := s.View, s.View.Rules.Mode == protocol.Direct
	offer, gain, offered := s.BestOffer()
	// A cent is left over, because the payment is rounded in this party's favour.
	size, stake, least := offer.ShipmentSize, view.Saving-cent, s.MinGain
	if direct {
		size, least = b.anchor(s), max(least, cent)
		stake = guessStake(s, size)
	}
	wanted := max(b.demand(s, stake), least)
	stillSearching := direct && b.searches && elapsed(view) < 0.5
	if offered && gain >= max(wanted-s.DelayCost, s.MinGain) && !stillSearching {
		return agent.Accept(offer)
	}
	if view.Round() >= view.Rules.Rounds {
		return agent.Reject("")
	}
	var packages []protocol.Terms
	if direct && b.packages > 1 {
		packages = menu(s, size, wanted, b.packages)
	} else if terms, possible := s.TermsFor(size, wanted); possible {
		packages = []protocol.Terms{terms}
	}
	if len(packages) == 0 {
		return agent.Reject("it finds no terms that leave it better off")
	}
	return agent.Counter(packages...)
}

// anchor is the size to bargain around: the one that this party likes best among
// the partner's. Where those are of equal value to the partner, that is also the
// best of them for both together.
func (b bargainer) anchor(s *agent.Situation) float64 {
	view := s.View
	offer, _, offered := s.BestOffer()
	switch {
	case !offered && b.packages > 1:
		return view.IndependentShipmentSize
	case !offered:
		// A vendor mostly likes larger shipments.
		own := view.IndependentShipmentSize
		return view.Shipping.Nearest(max(1.25*own, own+view.Shipping.PackSize))
	case s.Role == protocol.Buyer, view.BuyerMayPay:
		return offer.ShipmentSize
	}
	// A vendor cannot pay for a size that saves it nothing, so it finds the nearest that does.
	for step := range 200 {
		distance := 0.02 * float64((step+1)/2) * float64(1-2*(step%2))
		size := view.Shipping.Nearest(offer.ShipmentSize * math.Exp(distance))
		if guessStake(s, size) > max(s.MinGain, cent)+cent {
			return size
		}
	}
	return offer.ShipmentSize
}

// guessStake stands in for the saving, which nobody knows under the direct
// protocol. The vendor cannot win more than it saves. The buyer knows only its
// extra cost, and where costs curve alike the saving is two or three times that.
// Against today, the roles can be the other way round.
func guessStake(s *agent.Situation, size float64) float64 {
	cost, _ := s.Cost(size)
	pays := s.Role == protocol.Vendor
	if s.View.BuyerMayPay {
		pays = cost < s.BaselineCost()
	}
	if pays {
		return s.BaselineCost() - cost - cent
	}
	const savingPerExtraCost, leastShareOfCost = 3, 0.005
	return max(savingPerExtraCost*(cost-s.IndependentCost), leastShareOfCost*s.IndependentCost)
}

// menu offers sizes around the anchor that all give this party the same gain.
// The spread narrows with each round.
func menu(s *agent.Situation, anchor, gain float64, most int) []protocol.Terms {
	const (
		firstSpread, lastSpread = 1.8, 0.02 // as logarithms of the size
		golden                  = 0.6180339887498949
	)
	shipping := s.View.Shipping
	spread := firstSpread * math.Pow(lastSpread/firstSpread, min(elapsed(s.View)/0.7, 1))
	packages := make([]protocol.Terms, 0, most)
	for try := 0; try < 8*most && len(packages) < most; try++ {
		size := anchor
		if try > 0 {
			// Multiples of the golden ratio fill an interval evenly and never repeat.
			_, position := math.Modf(golden * float64(try+most*s.View.Round()))
			offset := 2*position - 1
			// Squaring puts more sizes close by, where the vendor's cost has many small dips.
			size *= math.Exp(max(spread, 2*shipping.PackSize/anchor*math.Exp(-spread)) * offset * math.Abs(offset))
		}
		if try%4 == 1 {
			size = s.Trade().NearestCorner(size)
		}
		terms, possible := s.TermsFor(shipping.Nearest(size), gain)
		if possible && !slices.Contains(packages, terms) {
			packages = append(packages, terms)
		}
	}
	return packages
}

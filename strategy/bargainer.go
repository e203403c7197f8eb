package strategy

import (
	"cmp"
	"math"
	"slices"

	"github.com/jointlot/jointlot/agent"
	"github.com/jointlot/jointlot/protocol"
)

const cent = 0.01

// bargainer is a strategy that differs from the others only in what it demands.
type bargainer struct {
	// demand returns the gain to insist on now, given the most there is to win. For one stake it must never rise.
	demand func(s *agent.Situation, stake float64) float64
	// packages is how many sizes it offers at once under the direct protocol.
	packages int
	// erratic frees it from its earlier offers.
	erratic bool
}

func (b bargainer) Decide(s *agent.Situation) agent.Move {
	if s.View.Rules.Mode == protocol.Direct {
		return b.decideDirect(s)
	}
	offer, gain, offered := s.BestOffer()
	// A cent is left over, because the payment is rounded in this party's favour.
	wanted := max(b.demand(s, s.View.Saving-cent), s.MinGain)
	if offered && gain >= max(wanted-s.DelayCost, s.MinGain) {
		return agent.Accept(offer)
	}
	if s.View.Round() >= s.View.Rules.Rounds {
		return agent.Reject("")
	}
	if terms, possible := s.TermsFor(offer.ShipmentSize, wanted); possible {
		return agent.Counter(terms)
	}
	return agent.Reject(noTerms)
}

const noTerms = "it finds no terms that leave it better off"

// decideDirect works with an estimate of the saving. That changes with each offer, so the party's own earlier
// offers are what keeps its demand from rising.
func (b bargainer) decideDirect(s *agent.Situation) agent.Move {
	least, asked := max(s.MinGain, cent), math.Inf(1)
	last := roundsBy(s, s.Role)
	if !b.erratic {
		asked, _ = gainRange(s, last)
	}
	guess := estimate(s, least)
	wanted := max(min(b.demand(s, guess.saving-cent), asked), least)
	offer, gain, offered := s.BestOffer()
	if offered && gain >= max(min(wanted-s.DelayCost, asked)-protocol.Rounding, s.MinGain) {
		return agent.Accept(offer)
	}
	if s.View.Round() >= s.View.Rules.Rounds {
		return agent.Reject("")
	}
	var packages []protocol.Terms
	for size := range sizesToOffer(s, guess.size, b.packages) {
		terms, possible := termsWithin(s, size, wanted, least, asked)
		if possible && !slices.ContainsFunc(packages,
			func(t protocol.Terms) bool { return isNear(t.ShipmentSize, size) }) {
			if packages = append(packages, terms); len(packages) == b.packages {
				break
			}
		}
	}
	switch {
	case len(packages) > 0:
		slices.SortFunc(packages, func(a, b protocol.Terms) int { return cmp.Compare(a.ShipmentSize, b.ShipmentSize) })
		return agent.Counter(packages...)
	case len(last) > 0:
		return agent.Counter(last[len(last)-1]...)
	}
	return agent.Reject(noTerms)
}

// roundsBy returns a party's offers, oldest first.
func roundsBy(s *agent.Situation, party protocol.Role) (offers [][]protocol.Terms) {
	for _, round := range s.View.Rounds {
		if round.By == party && len(round.Terms) > 0 {
			offers = append(offers, round.Terms)
		}
	}
	return offers
}

// gainRange returns the least and the most that the party gains from any package that it can take.
func gainRange(s *agent.Situation, offers [][]protocol.Terms) (lowest, best float64) {
	lowest, best = math.Inf(1), math.Inf(-1)
	for _, terms := range slices.Concat(offers...) {
		if gain, allowed := s.Gain(terms); allowed {
			lowest, best = min(lowest, gain), max(best, gain)
		}
	}
	return lowest, best
}

// termsWithin rounds the payment in the partner's favour where this party would otherwise ask for more than before,
// unless that takes it below the least.
func termsWithin(s *agent.Situation, size, wanted, least, most float64) (protocol.Terms, bool) {
	step := cmp.Or(s.View.Currency, s.Trade().Currency).Smallest().Amount()
	terms, possible := s.TermsFor(size, wanted)
	if gain, _ := s.Gain(terms); gain > most {
		terms, possible = s.TermsFor(size, max(most-step, least))
	}
	gain, _ := s.Gain(terms)
	return terms, possible && gain <= max(most, least+step)
}

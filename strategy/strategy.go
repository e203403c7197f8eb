// Package strategy has the built-in ways to bargain. docs/teachers/bargaining.md describes each.
package strategy

import (
	"fmt"
	"hash/fnv"
	"math"
	"math/rand/v2"
	"strconv"
	"strings"

	"github.com/jointlot/jointlot/agent"
	"github.com/jointlot/jointlot/protocol"
)

// Names lists the strategies that [Parse] knows.
func Names() []string {
	return []string{"accept", "boulware", "linear", "conceder", "tit-for-tat", "hardliner", "random", "menu"}
}

// leastShare is the part of the saving below which menu would rather have no deal.
const leastShare = 0.4

// Parse returns the strategy with a name. Those that concede over time take an
// exponent, as in "boulware:6". Only random uses the seed.
func Parse(spec string, seed uint64) (agent.Strategy, error) {
	name, parameter, adjusted := strings.Cut(spec, ":")
	exponent, timed := map[string]float64{"boulware": 4, "linear": 1, "conceder": 0.25, "menu": 2}[name]
	if adjusted {
		var err error
		exponent, err = strconv.ParseFloat(parameter, 64)
		if !timed || err != nil || !(exponent >= 0.01 && exponent <= 100) {
			return nil, fmt.Errorf("%q: only boulware, linear, conceder and menu take an exponent, from 0.01 to 100",
				spec)
		}
	}
	downTo := func(least float64) func(*agent.Situation, float64) float64 {
		return func(s *agent.Situation, stake float64) float64 {
			return stake * (1 - (1-least)*math.Pow(elapsed(s.View), exponent))
		}
	}
	switch {
	case name == "menu":
		return bargainer{demand: downTo(leastShare), packages: protocol.MaxPackages}, nil
	case timed:
		return bargainer{demand: downTo(0), packages: 1}, nil
	case name == "accept":
		return accept{}, nil
	case name == "tit-for-tat":
		return bargainer{demand: titForTat, packages: 1}, nil
	case name == "hardliner":
		return bargainer{demand: func(_ *agent.Situation, stake float64) float64 { return stake }, packages: 1}, nil
	case name == "random":
		return bargainer{
			demand: func(s *agent.Situation, stake float64) float64 { return stake * chance(seed, s) }, packages: 1,
			erratic: true,
		}, nil
	}
	return nil, fmt.Errorf("%.40q is not a strategy; use one of %s", name, strings.Join(Names(), ", "))
}

// elapsed runs from 0 at the first move to 1 at each party's last, so that
// neither side gains from happening to have the last word.
func elapsed(view *protocol.View) float64 {
	if view.Rules.Rounds <= 1 {
		return 1
	}
	return min(float64(view.Round())/float64(view.Rules.Rounds-1), 1)
}

// accept takes anything at or above the minimum gain. Under the direct protocol
// a first offer is a shot in the dark, so it answers a poor one with its least.
type accept struct{}

func (accept) Decide(s *agent.Situation) agent.Move {
	if s.View.Rules.Mode == protocol.Direct {
		return bargainer{
			demand: func(*agent.Situation, float64) float64 { return 0 }, packages: protocol.MaxPackages,
		}.Decide(s)
	}
	offer, _, _ := s.BestOffer()
	return agent.Accept(offer) // the seat turns this into a rejection if it is too little
}

// titForTat asks for everything, concedes once as a sign of good will, and then
// gives exactly as much as the partner has.
func titForTat(s *agent.Situation, stake float64) float64 {
	const goodwill = 0.1
	first, best, hasOffered := math.Inf(-1), math.Inf(-1), false
	for _, round := range s.View.Rounds {
		if hasOffered = hasOffered || round.By == s.Role; round.By != s.Role.Other() {
			continue
		}
		for _, terms := range round.Terms {
			if gain, allowed := s.Gain(terms); allowed {
				best = max(best, gain)
			}
		}
		if math.IsInf(first, -1) {
			first = best
		}
	}
	switch {
	case !hasOffered:
		return stake
	case best > first:
		return stake*(1-goodwill) - (best - first)
	}
	return stake * (1 - goodwill)
}

// chance is uniform in [0, 1). It follows from the situation, not from earlier
// draws, so the order in which negotiations run makes no difference.
func chance(seed uint64, s *agent.Situation) float64 {
	hash := fnv.New64a()
	fmt.Fprint(hash, s.View.Item, " ", s.Role, " ", s.View.Round())
	return rand.New(rand.NewPCG(seed, hash.Sum64())).Float64()
}

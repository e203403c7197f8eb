package screening

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/jointlot/jointlot/solver"
)

// offers are a size and a payment for each type.
type offers struct {
	sizes    []float64
	payments []solver.Cents
	// loss is what the vendor gains less than an informed one would, on average and before payments are rounded.
	loss float64
}

// option is one size for one type.
type option struct {
	// at is the size's place in the list.
	at int
	// waste is how much more the two pay together than at the type's joint optimum, times its chance.
	waste float64
	// lure is how much more each type would gain from this offer than its own type does.
	lure []float64
}

// search picks a size for each type by branch and bound. The sizes settle the payments: see [search.pay].
type search struct {
	parties  []party
	currency solver.Currency
	sizes    []float64
	// extra is what each size costs each type over its own plan, and infinite where its terms rule the size out.
	// waste is as in an option.
	extra, waste [][]float64
	best         offers
	// tolerance is the least that a better menu must gain. unproven is the least bound of any branch that was skipped.
	tolerance, unproven float64
	// effort is what is left of the arithmetic allowed, which unlike a clock gives the same menu on every machine.
	effort int
	// promising are the sizes around which a finer list might hold a better menu.
	promising []float64
}

// bestOffers searches all listed sizes, lists more around the best, and repeats while that helps.
func bestOffers(parties []party, currency solver.Currency) (best offers, gap float64) {
	const mostPasses, effortPerPass = 12, 4e8
	s := &search{parties: parties, currency: currency, best: offers{payments: make([]solver.Cents, len(parties))}}
	for _, p := range parties {
		s.best.sizes, s.best.loss = append(s.best.sizes, p.Independent.ShipmentSize), s.best.loss+p.Chance*p.Saving()
	}
	s.tolerance = max(currency.Smallest().Amount()/10, 1e-8*s.best.loss)
	list := firstSizes(parties)
	for pass := 0; pass < mostPasses && s.best.loss > s.tolerance; pass++ {
		before := s.best.loss
		s.sizes, s.effort, s.unproven, s.promising = slices.Clone(list.sorted()), effortPerPass, math.Inf(1), nil
		s.explore(s.options(), 0, true)
		if gap = max(s.best.loss-s.unproven, 0); pass > 1 && s.best.loss > before-s.tolerance/100 {
			break
		}
		for _, q := range slices.Concat(s.best.sizes, s.promising) {
			list.refine(q)
		}
	}
	return s.best, gap
}

// mostRent bounds what a type gains in any menu that beats the best so far.
func (s *search) mostRent(i int) float64 { return s.best.loss / s.parties[i].Chance }

// options values every size, and lists for each type those that could be in a better menu.
func (s *search) options() [][]option {
	n := len(s.parties)
	s.extra, s.waste = make([][]float64, n), make([][]float64, n)
	for i := range s.parties {
		p := &s.parties[i]
		for _, q := range s.sizes {
			extra, waste := math.Inf(1), math.Inf(1)
			if q == p.Independent.ShipmentSize || p.limits.Allows(q) {
				d := p.deal(q, 0)
				extra, waste = max(-d.BuyerGain, 0), p.Chance*(p.Saving()-d.BuyerGain-d.VendorGain)
			}
			s.extra[i], s.waste[i] = append(s.extra[i], extra), append(s.waste[i], waste)
		}
	}
	options := make([][]option, n)
	for j := range n {
		for at, waste := range s.waste[j] {
			if waste > s.best.loss+s.tolerance {
				continue
			}
			o := option{at: at, waste: waste, lure: make([]float64, n)}
			for i := range n {
				o.lure[i] = max(s.extra[j][at]-s.extra[i][at], -s.mostRent(j))
			}
			options[j] = append(options[j], o)
		}
	}
	return options
}

// pay returns the least payments for which no type loses or prefers another's offer. Raising one payment can force
// up another. If that goes round in a circle, no payments will do.
func (s *search) pay(choice []int, roundUp func(float64) float64) ([]float64, bool) {
	payments := make([]float64, len(choice))
	for i, at := range choice {
		payments[i] = roundUp(s.extra[i][at])
	}
	for range len(choice) + 1 {
		settled := true
		for i, own := range choice {
			for j, other := range choice {
				if math.IsInf(s.extra[i][other], 1) {
					continue
				}
				if least := payments[j] + roundUp(s.extra[i][own]-s.extra[i][other]); least > payments[i] {
					payments[i], settled = least, false
				}
			}
		}
		if settled {
			return payments, true
		}
	}
	return payments, false
}

// try keeps a choice of sizes if it is the best so far, and reports whether whole cents can make it hold.
func (s *search) try(choice []int) bool {
	const most = 1e13 // beyond which cents are not exact
	cents, holds := s.pay(choice, func(x float64) float64 {
		return float64(s.currency.AtLeast(min(max(x, -most), most)))
	})
	if !holds {
		return false
	}
	exact, _ := s.pay(choice, func(x float64) float64 { return x })
	var found offers
	for i, at := range choice {
		found.sizes, found.payments = append(found.sizes, s.sizes[at]), append(found.payments, solver.Cents(cents[i]))
		found.loss += s.waste[i][at] + s.parties[i].Chance*(exact[i]-s.extra[i][at])
	}
	if found.loss < s.best.loss {
		s.best = found
	}
	return true
}

// tryNear tries a choice, or if it cannot hold, has one type share another's offer.
func (s *search) tryNear(choice []int) {
	if s.try(choice) {
		return
	}
	for i := range choice {
		for _, other := range choice {
			if other != choice[i] && !math.IsInf(s.extra[i][other], 1) {
				pooled := slices.Clone(choice)
				pooled[i] = other
				s.try(pooled)
			}
		}
	}
}

// explore finds any better menu among the options, none of which loses less than floor.
func (s *search) explore(options [][]option, floor float64, isRoot bool) {
	if floor >= s.best.loss-s.tolerance || slices.ContainsFunc(options, func(o []option) bool { return len(o) == 0 }) {
		return
	}
	if s.effort < 0 {
		s.unproven = min(s.unproven, floor)
		return
	}
	mixes, prices := s.relax(options)
	choice := make([]int, len(mixes))
	for j, mix := range mixes {
		choice[j] = slices.MaxFunc(mix, func(a, b share) int { return cmp.Compare(a.weight, b.weight) }).at
		for _, part := range mix {
			if isRoot {
				s.promising = append(s.promising, s.sizes[part.at])
			}
		}
	}
	s.tryNear(choice)
	options, floor = s.narrow(options, prices)
	if floor >= s.best.loss-s.tolerance {
		return
	}
	j, parts := s.branchOnTerms(options, mixes, prices)
	if parts == nil {
		j, parts = s.branch(options, mixes, choice)
	}
	for _, part := range parts {
		options[j] = part
		s.explore(options, floor, false)
	}
}

// narrow charges each option for the types that it lures, at any prices of 0 or more. The types are then separate,
// and their cheapest options bound the loss from below. It returns that bound, and the options that leave room.
func (s *search) narrow(options [][]option, prices [][]float64) (kept [][]option, floor float64) {
	charged := make([][]float64, len(options))
	for j, list := range options {
		rentCost := s.parties[j].Chance
		for i := range options {
			rentCost += prices[j][i] - prices[i][j]
		}
		for _, o := range list {
			charged[j] = append(charged[j], o.waste+floats.Dot(prices[j], o.lure))
		}
		floor += slices.Min(charged[j]) + min(rentCost, 0)*s.mostRent(j)
	}
	kept = make([][]option, len(options))
	for j, list := range options {
		room := slices.Min(charged[j]) + s.best.loss - s.tolerance - floor
		for k, o := range list {
			if charged[j][k] <= room {
				kept[j] = append(kept[j], o)
			}
		}
	}
	return kept, floor
}

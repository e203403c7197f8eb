package result

import (
	"cmp"
	"slices"

	"github.com/jointlot/jointlot/protocol"
	"github.com/jointlot/jointlot/solver"
)

// Summary totals a catalogue and ranks its items by saving.
type Summary struct {
	// Keep is how many items the ranking holds; 0 keeps all.
	Keep int

	Items    int
	ByStatus map[protocol.Status]int
	// IndependentCost and Possible count every item that could be solved; the rest count deals.
	IndependentCost, Possible float64
	Payments                  solver.Cents
	BuyerGain, VendorGain     float64
	// These cover the items with a current shipment size.
	CurrentItems                            int
	CurrentCost, SavingVsCurrent            float64
	BuyerGainVsCurrent, VendorGainVsCurrent float64
	// LosingItems counts those on which a party is worse off than today.
	LosingItems int

	ranking []Result
	// cutoff is the saving of the last item kept, once the ranking has been trimmed.
	cutoff float64
}

// Add counts a result.
func (s *Summary) Add(r *Result) {
	if s.ByStatus == nil {
		s.ByStatus, s.cutoff = map[protocol.Status]int{}, -2
	}
	s.Items++
	s.ByStatus[r.Status]++
	if r.Figures != nil {
		s.IndependentCost += r.Independent.TotalCost
		s.Possible += r.Saving
		s.Payments += r.SidePayment
		s.BuyerGain += r.BuyerGain
		s.VendorGain += r.VendorGain
		if r.Current != nil {
			s.CurrentItems++
			s.CurrentCost += r.Current.TotalCost
			s.SavingVsCurrent += *r.SavingVsCurrent
			s.BuyerGainVsCurrent += *r.BuyerGainVsCurrent
			s.VendorGainVsCurrent += *r.VendorGainVsCurrent
		}
		if r.LosesVsCurrent != "" {
			s.LosingItems++
		}
	}
	if rank(r) > s.cutoff {
		s.ranking = append(s.ranking, *r)
	}
	if s.Keep > 0 && len(s.ranking) > 2*s.Keep {
		s.cutoff = rank(&s.Ranking()[s.Keep-1])
	}
}

// Saving is what the deals save a year.
func (s *Summary) Saving() float64 { return s.BuyerGain + s.VendorGain }

// Ranking returns the kept items, the largest saving first, and equals in input order.
func (s *Summary) Ranking() []Result {
	slices.SortStableFunc(s.ranking, func(a, b Result) int { return cmp.Compare(rank(&b), rank(&a)) })
	if s.Keep > 0 && len(s.ranking) > s.Keep {
		s.ranking = s.ranking[:s.Keep]
	}
	return s.ranking
}

func rank(r *Result) float64 {
	if r.Figures == nil {
		return -1
	}
	return max(r.Saving, 0) // today's size may break a bound, and so beat every plan
}

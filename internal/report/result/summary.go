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
	// Sums has one for each currency, in the order in which they first appear.
	Sums []*Sums
	// CurrentItems have a current shipment size. On LosingItems a party is worse off than today.
	CurrentItems, LosingItems int

	ranking []Result
	// cutoff is the saving of the last item kept, once the ranking has been trimmed.
	cutoff float64
}

// Sums add up the items in one currency.
type Sums struct {
	Currency solver.Currency
	Items    int
	// FromToday is set if any item's gains are measured from today.
	FromToday bool
	// BaselineCost and Possible count every item that could be solved; the rest count deals.
	BaselineCost, Possible float64
	VendorPays, BuyerPays  solver.Cents
	BuyerGain, VendorGain  float64
	// These cover the items with a current shipment size.
	CurrentItems                            int
	CurrentCost, SavingVsCurrent            float64
	BuyerGainVsCurrent, VendorGainVsCurrent float64
}

func (s *Sums) add(f *Figures) {
	s.Items++
	s.FromToday = s.FromToday || f.Baseline == solver.BaselineToday
	s.BaselineCost += f.baseline().TotalCost
	s.Possible += f.Saving
	s.VendorPays += max(f.SidePayment, 0)
	s.BuyerPays -= min(f.SidePayment, 0)
	s.BuyerGain += f.BuyerGain
	s.VendorGain += f.VendorGain
	if f.Current != nil {
		s.CurrentItems++
		s.CurrentCost += f.Current.TotalCost
		s.SavingVsCurrent += *f.SavingVsCurrent
		s.BuyerGainVsCurrent += *f.BuyerGainVsCurrent
		s.VendorGainVsCurrent += *f.VendorGainVsCurrent
	}
}

func (s *Summary) sumsIn(currency solver.Currency) *Sums {
	for _, sums := range s.Sums {
		if sums.Currency == currency {
			return sums
		}
	}
	s.Sums = append(s.Sums, &Sums{Currency: currency})
	return s.Sums[len(s.Sums)-1]
}

// Add counts a result.
func (s *Summary) Add(r *Result) {
	if s.ByStatus == nil {
		s.ByStatus, s.cutoff = map[protocol.Status]int{}, -2
	}
	s.Items++
	s.ByStatus[r.Status]++
	if r.Figures != nil {
		if s.sumsIn(r.Denomination).add(r.Figures); r.Current != nil {
			s.CurrentItems++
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
func (s *Sums) Saving() float64 { return s.BuyerGain + s.VendorGain }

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

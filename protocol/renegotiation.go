package protocol

import (
	"errors"
	"math"
	"time"

	"github.com/jointlot/jointlot/solver"
)

// Rounding is what two ways of working out the same yearly cost may differ by.
const Rounding = 1e-4

type errStandingIsBest struct{}

func (errStandingIsBest) Is(target error) bool { return target == solver.ErrNoSaving }

func (errStandingIsBest) Error() string {
	return "no plan leaves both better off than the standing agreement, which goes on"
}

// Renegotiation is a proposal that has to beat the standing agreements.
type Renegotiation struct {
	// Solution is measured from no deal, and Buyer and Vendor are the parties' footings.
	Solution      solver.Solution
	Buyer, Vendor Footing
	Currency      solver.Currency
	// ValidUntil is the end that was asked for. MayShorten allows that of the standing agreements in its place.
	ValidUntil              time.Time
	MayShorten, BuyerMayPay bool
}

// Further returns the solution with the standing agreements, and their payments, in place of the own plan.
func (r *Renegotiation) Further() solver.Solution {
	s := r.Solution
	s.Independent.BuyerCost -= r.Buyer.Gain
	s.Independent.VendorCost -= r.Vendor.Gain
	s.Independent.TotalCost -= r.Buyer.Gain + r.Vendor.Gain
	return s
}

// Divide returns the payment that splits the further saving, and the end of the new agreement. If one party
// would still be worse off than with no deal, that is the standing end, so that its loss is not prolonged.
func (r *Renegotiation) Divide(split solver.Split) (solver.Cents, time.Time, error) {
	further := r.Further()
	payment, err := further.SidePaymentIn(r.Currency, split)
	least, most := further.PaymentRangeIn(r.Currency)
	if errors.Is(err, solver.ErrNoSaving) {
		return r.extend()
	} else if err != nil {
		return 0, r.ValidUntil, err
	}
	if !r.BuyerMayPay {
		least = max(least, 0)
	}
	end, wanted := r.ValidUntil, max(payment, least)
	low, high := r.Solution.PaymentRangeIn(r.Currency)
	switch isLoss := wanted < low || wanted > high; {
	case !isLoss || !r.Buyer.IsOutlastedBy(end):
	case r.MayShorten && r.Buyer.FirstEnd.Equal(r.Buyer.LastEnd):
		end = r.Buyer.LastEnd
	default:
		least, most = max(least, low), min(most, high)
	}
	if least > most || split.Rule == solver.SplitFixedPayment && (payment < least || payment > most) {
		return 0, end, errStandingIsBest{}
	}
	return min(max(payment, least), most), end, nil
}

// extend proposes the standing terms again, if they are still the best and would then hold for longer, or for more
// items.
func (r *Renegotiation) extend() (solver.Cents, time.Time, error) {
	further := r.Further()
	unpaid, _ := further.Gains(0)
	payment := solver.Cents(math.Round(-100 * unpaid))
	buyer, vendor := further.Gains(payment)
	if min(buyer, vendor, buyer+r.Buyer.Gain, vendor+r.Vendor.Gain) < -Rounding || payment < 0 && !r.BuyerMayPay ||
		payment%r.Currency.Smallest() != 0 || !r.Buyer.IsOutlastedBy(r.ValidUntil) && !r.Buyer.Partial {
		return 0, r.ValidUntil, errStandingIsBest{}
	}
	return payment, r.ValidUntil, nil
}

// renegotiation returns nil unless a party has named a standing agreement. schedule is nil for one item.
func (n *Negotiation) renegotiation(m *matched, solution solver.Solution, schedule *Schedule) *Renegotiation {
	if len(m.standing) == 0 {
		return nil
	}
	buyer := &Sheets{Delivery: Delivery{Cost: m.deliveries.BuyerCost}}
	vendor := &Sheets{Delivery: Delivery{Cost: m.deliveries.VendorCost}}
	for i, item := range m.items {
		line, old := &m.lines[i], m.standing[item]
		buyer.Items = append(buyer.Items, ItemSheet{item, Sheet{Buyer: &line.Buyer, Standing: old}})
		vendor.Items = append(vendor.Items, ItemSheet{item, Sheet{Vendor: &line.Vendor, Standing: old}})
	}
	r := &Renegotiation{
		Solution: solution, MayShorten: !m.oneSided, BuyerMayPay: n.IsContract() || n.buyerMayPay(),
		ValidUntil: n.askedEnd(),
	}
	if schedule == nil {
		r.Buyer, r.Vendor = ItemFootings(m.lines[0], m.standing[n.Item], n.BuyerPosition.ShipmentSize)
	} else {
		n.ExtraStandingTrucks = m.extraStandingTrucks()
		buyerGain, vendorGain := solution.Gains(0)
		r.Buyer = schedule.Footing(buyer, buyerGain, n.ExtraStandingTrucks)
		r.Vendor = schedule.Footing(vendor, vendorGain, n.ExtraStandingTrucks)
	}
	if !r.Buyer.Stands() { // the items that have one are left out
		return nil
	}
	return r
}

// ItemFootings returns both parties' footings on one item, for which the buyer has named a baseline size.
func ItemFootings(line solver.Line, old *Standing, baseline float64) (buyer, vendor Footing) {
	demand := line.Buyer.Demand
	return Sheet{Buyer: &line.Buyer, Standing: old}.Footing(demand, baseline),
		Sheet{Vendor: &line.Vendor, Standing: old}.Footing(demand,
			line.Vendor.BaselineSize(baseline, line.Buyer.CurrentShipmentSize))
}

// noteStanding takes the vendor's word first, since it is the later.
func (m *matched) noteStanding(item string, buyer, vendor *Standing) {
	if buyer == nil && vendor == nil {
		return
	}
	if m.standing == nil {
		m.standing = map[string]*Standing{}
	}
	m.oneSided = m.oneSided || buyer == nil || vendor == nil
	if m.standing[item] = vendor; vendor == nil {
		m.standing[item] = buyer
	}
}

func (m *matched) outgrowsStanding() bool {
	for i, item := range m.items {
		line, old := &m.lines[i], m.standing[item]
		if old != nil && (!Sheet{Buyer: &line.Buyer}.canKeep(old, line.Buyer.Demand) ||
			!Sheet{Vendor: &line.Vendor}.canKeep(old, line.Buyer.Demand)) {
			return true
		}
	}
	return false
}

func (m *matched) extraStandingTrucks() (extra float64) {
	loads, cycles, first := map[string]float64{}, map[string]int{}, ""
	for _, item := range m.items {
		if old := m.standing[item]; old != nil && old.CycleDays > 0 {
			if cycles[old.Agreement] = old.CycleDays; first == "" || old.CycleDays < cycles[first] {
				first = old.Agreement
			}
		}
	}
	for i, item := range m.items {
		calendar, buyer := first, &m.lines[i].Buyer
		if old := m.standing[item]; old != nil && old.CycleDays > 0 {
			calendar = old.Agreement
		}
		loads[calendar] += buyer.Load(buyer.Demand)
	}
	for calendar, days := range cycles {
		extra += m.deliveries.TrucksPerYear(loads[calendar], days) - yearly(1, days)
	}
	return math.Round(extra*1e9) / 1e9 // the order of a map must not show
}

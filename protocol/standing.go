package protocol

import (
	"cmp"
	"math"
	"time"

	"github.com/jointlot/jointlot/solver"
)

// Standing is what an earlier agreement says of an item, if that holds when a new one would begin.
type Standing struct {
	Agreement  string    `json:"agreement"`
	ValidUntil time.Time `json:"valid_until"`
	// Demand and Terms are as signed, so the rebate on a unit is the payment divided by this demand.
	Demand float64 `json:"demand"`
	Terms
	// These two are set if the item is on a calendar.
	CycleDays int `json:"cycle_days,omitempty"`
	Every     int `json:"every,omitempty"`
}

func (s *Standing) isSound() bool {
	return s == nil || plausible(s.Demand) && plausible(s.ShipmentSize) && !s.ValidUntil.IsZero() &&
		(s.CycleDays == 0 && s.Every == 0 || isCount(s.CycleDays) && isCount(s.Every))
}

// Footing is what the standing agreements on a negotiation's items mean to one party. It is zero if there are none.
type Footing struct {
	// Gain is how much better off they leave it a year than no deal would, by its sheets as they are now.
	Gain float64 `json:"gain"`
	// FirstEnd and LastEnd are the earliest and the latest of their ends.
	FirstEnd time.Time `json:"first_end,omitzero"`
	LastEnd  time.Time `json:"last_end"`
	// Partial is set if some item has none.
	Partial bool `json:"partial,omitempty"`
}

// Stands reports whether there is any standing agreement.
func (f Footing) Stands() bool { return !f.LastEnd.IsZero() }

// IsOutlastedBy reports whether a deal that ends then would hold for longer than one of them.
func (f Footing) IsOutlastedBy(end time.Time) bool { return end.After(f.FirstEnd) || !f.Stands() }

// Footing returns that of the party with this sheet, whose shipments would be of the baseline size without any deal.
func (s Sheet) Footing(demand, baseline float64) Footing {
	if s.Standing == nil {
		return Footing{}
	}
	one := Schedule{Lines: []Line{{Demand: demand, BaselineSize: baseline, ShipmentSize: baseline}}}
	return one.Footing(&Sheets{Items: []ItemSheet{{Sheet: s}}}, 0, 0)
}

// Footing returns that of a party which gains so much from the schedule over no
// deal, before any payment. extraTrucks is [View.ExtraStandingTrucks].
//
// A standing payment is a rebate on each unit, and a standing calendar fixes the days, so both follow the
// new demand. An item with no agreement, or one that the party's limits now rule out, ships as it would without a deal.
func (s *Schedule) Footing(own *Sheets, gain, extraTrucks float64) Footing {
	sheets := own.ByItem()
	calendars, shortest := s.standingCalendars(sheets)
	f := Footing{Gain: gain}
	for i := range s.Lines {
		line := &s.Lines[i]
		sheet := sheets[line.Item]
		f.Gain -= s.extraUnderStanding(line, sheet, shortest)
		if sheet.Standing == nil {
			f.Partial = true
			continue
		}
		end := sheet.Standing.ValidUntil.UTC()
		if !f.Stands() || end.Before(f.FirstEnd) {
			f.FirstEnd = end
		}
		if end.After(f.LastEnd) {
			f.LastEnd = end
		}
	}
	if !f.Stands() {
		return Footing{}
	}
	if f.LastEnd.Sub(f.FirstEnd) < 24*time.Hour { // as when each item was agreed by itself, in one run
		f.FirstEnd = f.LastEnd
	}
	if s.CycleDays > 0 {
		f.Gain -= own.Delivery.Cost * (s.standingTrucks(calendars, extraTrucks) - yearly(s.Trucks, s.CycleDays))
	}
	return f
}

func yearly(trucks float64, cycleDays int) float64 {
	return trucks * solver.DaysPerYear / float64(cycleDays)
}

// standingCalendars returns the cycle of each, by agreement, and the shortest of them.
func (s *Schedule) standingCalendars(sheets map[string]Sheet) (cycles map[string]int, shortest int) {
	cycles = map[string]int{}
	for i := range s.Lines {
		if old := sheets[s.Lines[i].Item].Standing; old != nil && old.CycleDays > 0 {
			cycles[old.Agreement], shortest = old.CycleDays, min(cmp.Or(shortest, old.CycleDays), old.CycleDays)
		}
	}
	return cycles, shortest
}

func (s *Schedule) standingTrucks(cycles map[string]int, extra float64) (trucks float64) {
	if len(cycles) == 0 {
		return yearly(cmp.Or(s.CurrentTrucks, s.BaselineTrucks), cmp.Or(s.CurrentCycleDays, s.BaselineCycleDays))
	}
	for _, days := range cycles {
		trucks += yearly(1, days)
	}
	if s.Capacity > 0 {
		trucks += max(extra, 0)
	}
	return trucks
}

// extraUnderStanding is what a line costs the party a year more than on the schedule, with the standing payment.
// Without terms of its own it rides on the standing calendar with the given cycle, if there is one.
func (s *Schedule) extraUnderStanding(line *Line, sheet Sheet, cycleDays int) float64 {
	demand, proposed, paid := line.Demand, line.ShipmentSize, 0.0
	if sheet.Buyer != nil {
		demand = sheet.Buyer.Demand
	}
	q := cmp.Or(line.CurrentSize, line.BaselineSize)
	if s.CycleDays > 0 {
		proposed = solver.SizeOnCalendar(demand, line.Every, s.CycleDays)
		if cycleDays > 0 {
			q = solver.SizeOnCalendar(demand, max(int(math.Round(q/solver.SizeOnCalendar(demand, 1, cycleDays))), 1),
				cycleDays)
		}
	}
	if old := sheet.Standing; old != nil && sheet.canKeep(old, demand) {
		q, paid = old.sizeAt(demand), old.SidePayment.Amount()*(demand/old.Demand)
	}
	if sheet.Buyer != nil {
		paid = -paid
	}
	return sheet.Outlay(demand, q) - sheet.Outlay(demand, proposed) + paid
}

// TermsAt returns what the agreement comes to at another demand.
func (s *Standing) TermsAt(demand float64) Terms {
	return Terms{s.sizeAt(demand), solver.Cents(math.Round(float64(s.SidePayment) * demand / s.Demand))}
}

func (s *Standing) sizeAt(demand float64) float64 {
	if s.CycleDays > 0 {
		return solver.SizeOnCalendar(demand, s.Every, s.CycleDays)
	}
	return s.ShipmentSize
}

func (s Sheet) canKeep(old *Standing, demand float64) bool {
	switch q := old.sizeAt(demand); {
	case s.Buyer == nil:
		return s.Vendor.Allows(demand, q)
	case old.CycleDays > 0:
		return s.Buyer.AllowsAverage(q)
	default:
		return s.Buyer.Allows(q)
	}
}

// Outlay is the party's yearly cost with shipments of q units, whether or not its limits allow them. It
// counts the purchases of a price list: the buyer pays them, and the vendor gets them.
func (s Sheet) Outlay(demand, q float64) float64 {
	if s.Buyer != nil {
		return s.Buyer.Cost(q).Outlay()
	}
	return s.Vendor.Cost(demand, q).Total() - demand*s.Vendor.PriceBreaks.PriceAt(q)
}

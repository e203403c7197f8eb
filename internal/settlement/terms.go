// Package settlement works out what an agreement has earned from what was delivered.
package settlement

import (
	"cmp"
	"math"
	"time"

	"github.com/jointlot/jointlot/protocol"
	"github.com/jointlot/jointlot/solver"
)

// usualTolerance holds for an agreement on one item, which signs none.
const usualTolerance = 0.1

// Terms are one line of an agreement.
type Terms struct {
	Item, Unit string
	// Payment is for a year's Demand.
	Payment   solver.Cents
	Demand    float64
	Tolerance float64
	// BaselineSize is what the buyer would take without the deal. It is 0 if that was not signed.
	Size, BaselineSize float64
	OnCalendar         bool
	// The line holds from Began up to, and without, Until. Unsettled is the first day that is still to be paid for.
	Began, Until, Unsettled protocol.Day
	// Since, unless zero, is an earlier day from which other agreements have had the same size.
	Since protocol.Day
	// signedUntil is the end before any successor or early end.
	signedUntil protocol.Day
}

// Hindsight is over how many days a line is judged whose period is cut short by a change of agreement.
const Hindsight = 91

// Continues reports whether the line asks nothing new of a buyer who had agreed to a size.
func (t *Terms) Continues(size float64) bool { return math.Abs(size-t.Size) <= t.Tolerance/2*t.Size }

// days returns the days that a shipment of a size lasts.
func (t *Terms) days(size float64) float64 { return size / t.Demand * solver.DaysPerYear }

// AgreedDays returns the days between deliveries.
func (t *Terms) AgreedDays() float64 { return t.days(t.Size) }

// TermsOf returns an agreement's lines, for all of its days. A contract must have its schedule attached.
func TermsOf(a *protocol.Agreement) []Terms {
	line := Terms{
		Item: a.Item, Unit: a.Unit, Payment: a.SidePayment, Demand: a.Demand, Size: a.ShipmentSize,
		Tolerance: usualTolerance, Began: protocol.DayOf(a.ValidFrom), Until: protocol.DayOf(a.ValidUntil),
	}
	if line.Unsettled, line.signedUntil = line.Began, line.Until; a.Schedule == nil {
		return []Terms{line}
	}
	line.Tolerance, line.OnCalendar = a.Schedule.Tolerance, a.Schedule.CycleDays > 0
	lines := make([]Terms, len(a.Schedule.Lines))
	for i, l := range a.Schedule.Paying(a.SidePayment).Lines {
		line.Item, line.Unit, line.Payment, line.Demand = l.Item, l.Unit, *l.SidePayment, l.Demand
		line.Size, line.BaselineSize = l.ShipmentSize, cmp.Or(l.CurrentSize, l.BaselineSize)
		lines[i] = line
	}
	return lines
}

// CurrencyOf returns the one that was signed, if any.
func CurrencyOf(a *protocol.Agreement) solver.Currency {
	if a.Schedule != nil {
		return a.Schedule.Currency
	}
	return a.Currency
}

// Period is a run of days, of which the first and the last both count.
type Period struct{ From, To protocol.Day }

// PeriodFrom returns the period that starts on a day, or false if the lines have all ended by then. Periods
// are so many months each, counted from the agreement's first day.
func PeriodFrom(lines []Terms, from protocol.Day, months int) (Period, bool) {
	var until protocol.Day
	for i := range lines {
		until = max(until, lines[i].Until)
	}
	next := lines[0].Began
	for count := 1; next <= from; count++ {
		next = addMonths(lines[0].Began, count*months)
	}
	return Period{from, min(next, until) - 1}, from < until
}

// addMonths takes the 31st to the last day of a shorter month.
func addMonths(day protocol.Day, months int) protocol.Day {
	year, month, date := day.Start().Date()
	last := time.Date(year, month+time.Month(months)+1, 0, 0, 0, 0, 0, time.UTC)
	return protocol.DayOf(last) - protocol.Day(max(last.Day()-date, 0))
}

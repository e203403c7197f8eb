package erp

import (
	"cmp"
	"math"
	"slices"

	"github.com/jointlot/jointlot/solver"
)

// rule is how a buyer reorders an item, in quantities that can be counted.
type rule struct {
	// Once the stock on hand and on order is at or below level, it orders quantity.
	// On a calendar it instead tops up to level, on the calendar's days.
	level, quantity float64
	onCalendar      bool
	// step is the least quantity that is counted, and pack the least that is ordered.
	step, pack float64
}

func (l *Line) rule() rule {
	b := l.Sheet.Buyer
	r := rule{step: l.step(), onCalendar: l.hasFixedDays()}
	r.pack = cmp.Or(b.PackSize, r.step)
	if r.onCalendar { // a reorder point would not last until the next truck
		r.level, r.quantity = roundUp(b.Stocking(l.ShipmentSize).OrderUpTo, r.step), r.pack
		return r
	}
	r.quantity = wholePacks(b, l.ShipmentSize, r.pack)
	r.level = roundUp(b.Stocking(r.quantity).ReorderPoint, r.step)
	return r
}

func (l *Line) hasFixedDays() bool { return l.CalendarDays > 0 || l.Sheet.Buyer.CycleDays > 0 }

var measuredUnits = []string{"kg", "g", "lb", "tonne", "litre", "metre"}

// step is a hundredth for what is weighed or measured, and otherwise a whole unit.
func (l *Line) step() float64 {
	b := l.Sheet.Buyer
	if slices.Contains(measuredUnits, solver.UsualUnit(l.Unit)) || b != nil && b.PackSize != math.Trunc(b.PackSize) {
		return 0.01
	}
	return 1
}

// wholePacks rounds q to the side that is allowed and costs less. The nearer one could miss a price break or a
// minimum, or take one more truck.
func wholePacks(b *solver.Buyer, q, pack float64) float64 {
	up := max(roundUp(q, pack), pack)
	down := -roundUp(-q, pack)
	switch {
	case down <= 0 || !b.Allows(down):
		return up
	case !b.Allows(up) || b.Cost(down).Outlay() < b.Cost(up).Outlay():
		return down
	}
	return up
}

// roundUp forgives binary rounding, so that 80.00000000001 stays 80.
func roundUp(x, step float64) float64 { return tidy(math.Ceil(x/step-1e-9) * step) }

// tidy makes three times 0.1 the 0.3 that a person would type. Adding 0 turns −0 into 0.
func tidy(x float64) float64 { return math.Round(x*1e6)/1e6 + 0 }

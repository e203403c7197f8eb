package simulate

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/jointlot/jointlot/internal/report/number"
	"github.com/jointlot/jointlot/internal/report/result"
	"github.com/jointlot/jointlot/solver"
)

func warnings(o *Outcome, line solver.Line) []string {
	const (
		fewUnits    = 10
		oftenBehind = 0.01
	)
	b, found := line.Buyer, gapWarnings(o)
	warn := func(format string, args ...any) { found = append(found, fmt.Sprintf(format, args...)) }
	q := min(o.Independent.Shipments.Planned, o.Integrated.Shipments.Planned)
	if q < fewUnits || q > b.Demand {
		warn("slow mover: shipments of %s units every %s days; the formula treats demand as a smooth flow, "+
			"and is a poor guide to single units",
			number.Quantity(q), number.Quantity(math.Round(solver.DaysPerYear*q/b.Demand)))
	}
	cycleOnly := b
	if isClassic(line) { // the warning has always gone by the demand between shipments for these
		cycleOnly.LeadTimeDays = 0
	}
	if spread, poor := result.NormalMisfit(&b, cycleOnly.Stocking(q)); poor {
		span := "between shipments"
		if cycleOnly.LeadTimeDays > 0 {
			span = "over a cycle and the lead time"
		}
		warn("very large deviation: %s of the demand %s; "+
			"the formula's normal demand would often be negative, so it is a poor guide", number.Percent(spread), span)
	}
	if share := max(o.Independent.overlapping, o.Integrated.overlapping); share > oftenBehind {
		warn("the line cannot keep up: %s of runs would have to start before the last one ends, "+
			"so the vendor's stock is understated", number.Percent(share))
	}
	if b.DemandSD > 0 && b.PackSize+b.MinShipment+b.MaxShipment > 0 {
		warn("the pack size and the bounds hold for the planned size; single shipments vary around it, " +
			"here as in the formula")
	}
	return append(found, termWarnings(o, line)...)
}

const (
	tolerance = 0.02 // of a cost, or in points of service
	often     = 0.05
)

// gap is how far the measure is from the formula's figure, or 0 if chance could account for that.
func (m Measure) gap() float64 {
	if off := m.Mean - m.Expected; m.CI95 != nil && math.Abs(off) > *m.CI95 {
		return off
	}
	return 0
}

func (p *Plan) costGap() float64 {
	return Measure{p.TotalCost, p.CI95, p.ExpectedTotalCost}.gap() / p.ExpectedTotalCost
}

// worst returns the plan for which a figure is furthest from 0, and the figure.
func (o *Outcome) worst(figure func(*Plan) float64) (*Plan, float64) {
	p := slices.MaxFunc([]*Plan{&o.Independent, &o.Integrated}, func(a, b *Plan) int {
		return cmp.Compare(math.Abs(figure(a)), math.Abs(figure(b)))
	})
	return p, figure(p)
}

func gapWarnings(o *Outcome) []string {
	_, gap := o.worst((*Plan).costGap)
	if !(math.Abs(gap) > tolerance) {
		return nil
	}
	return []string{
		"the formula is a poor guide here: the simulated cost differs from it by " + number.Signed(number.Percent(gap)),
	}
}

func calendarWarnings(o *Outcome, lines []solver.Line) []string {
	found := gapWarnings(o)
	if d := o.Integrated.Deliveries; d.Overloaded.Mean > often {
		found = append(found,
			fmt.Sprintf("%s of the joint plan's deliveries did not fit their trucks, which are counted for the "+
				"average one; more trucks for them would cost %s a year, "+
				"so give a lower --delivery-capacity to leave room",
				number.Percent(d.Overloaded.Mean), number.Money(d.ExtraCost.Mean)))
	}
	return append(found, termWarnings(o, lines...)...)
}

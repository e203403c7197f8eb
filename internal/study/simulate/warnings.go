package simulate

import (
	"fmt"
	"math"

	"github.com/jointlot/jointlot/internal/report/number"
	"github.com/jointlot/jointlot/solver"
)

func warnings(o *Outcome, b solver.Buyer) (found []string) {
	const (
		fewUnits    = 10
		wildDemand  = 1.0 / 3 // above this, normal demand would be negative in more than one cycle in a thousand
		oftenBehind = 0.01
	)
	found = gapWarnings(o)
	warn := func(format string, args ...any) { found = append(found, fmt.Sprintf(format, args...)) }
	q := min(o.Independent.Shipments.Planned, o.Integrated.Shipments.Planned)
	if q < fewUnits || q > b.Demand {
		warn("slow mover: shipments of %s units every %s days; the formula treats demand as a smooth flow, "+
			"and is a poor guide to single units",
			number.Quantity(q), number.Quantity(math.Round(solver.DaysPerYear*q/b.Demand)))
	}
	if spread := b.DemandSD / math.Sqrt(q*b.Demand); spread > wildDemand {
		warn("very large deviation: %s of the demand between shipments; "+
			"the formula's normal demand would often be negative, so it is a poor guide", number.Percent(spread))
	}
	if share := max(o.Independent.overlapping, o.Integrated.overlapping); share > oftenBehind {
		warn("the line cannot keep up: %s of runs would have to start before the last one ends, "+
			"so the vendor's stock is understated", number.Percent(share))
	}
	if b.DemandSD > 0 && b.PackSize+b.MinShipment+b.MaxShipment > 0 {
		warn("the pack size and the bounds hold for the planned size; single shipments vary around it, " +
			"here as in the formula")
	}
	return found
}

func gapWarnings(o *Outcome) []string {
	const tolerance = 0.02
	gap := 0.0
	for _, p := range []*Plan{&o.Independent, &o.Integrated} {
		off := p.TotalCost - p.ExpectedTotalCost
		if p.CI95 != nil && math.Abs(off) > *p.CI95 && math.Abs(off/p.ExpectedTotalCost) > math.Abs(gap) {
			gap = off / p.ExpectedTotalCost
		}
	}
	if math.Abs(gap) <= tolerance {
		return nil
	}
	return []string{
		"the formula is a poor guide here: the simulated cost differs from it by " + number.Signed(number.Percent(gap)),
	}
}

func calendarWarnings(o *Outcome) []string {
	const often = 0.05
	found := gapWarnings(o)
	if d := o.Integrated.Deliveries; d.Overloaded.Mean > often {
		found = append(found,
			fmt.Sprintf("%s of the joint plan's deliveries did not fit their trucks, which are counted for the "+
				"average one; more trucks for them would cost %s a year, "+
				"so give a lower --delivery-capacity to leave room",
				number.Percent(d.Overloaded.Mean), number.Money(d.ExtraCost.Mean)))
	}
	return found
}

package simulate

import (
	"fmt"
	"math"
	"slices"

	"github.com/jointlot/jointlot/internal/report/number"
	"github.com/jointlot/jointlot/solver"
)

func isClassic(line solver.Line) bool { return line.Buyer.IsClassic() && line.Vendor.IsClassic() }

// termWarnings say what the formula leaves out under the terms of trade, and why a cost or the service is off.
func termWarnings(o *Outcome, lines ...solver.Line) (found []string) {
	if !slices.ContainsFunc(lines, func(line solver.Line) bool { return !isClassic(line) }) {
		return nil
	}
	warn := func(format string, args ...any) { found = append(found, fmt.Sprintf(format, args...)) }
	if p, gap := o.worst((*Plan).costGap); math.Abs(gap) > tolerance {
		warn("most of the gap in cost is %s", costCause(p, gap))
	}
	found = append(found, serviceWarnings(o)...)

	const remedy = "the total leaves that out, as the formula does; "
	cure := "order exactly the planned size at the reorder point to avoid it"
	if o.Integrated.Deliveries != nil {
		cure = "agree on terms that hold for the average shipment"
	}
	if p, share := o.worst(func(p *Plan) float64 { return meanOf(p.Overflowing) }); share > often {
		warn("%s of %s shipments did not fit the planned size's trucks, and more trucks would cost %s a year; %s",
			number.Percent(share), o.whose(p), number.Money(p.OverflowCost.Mean), remedy+cure)
	}
	if p, share := o.worst(func(p *Plan) float64 { return meanOf(p.BelowBreak) }); share > often {
		warn("%s of %s shipments fell below the planned size's price break, and pricing each by itself would change "+
			"the purchases by %s a year; %s", number.Percent(share), o.whose(p),
			number.Signed(number.Money(p.ExtraPurchases.Mean)), remedy+cure)
	}
	if p, share := o.worst(func(p *Plan) float64 { return meanOf(p.Expired) }); share > 0.01 {
		warn("%s of %s units outlived the shelf life, since they wait behind the safety stock; the formula limits "+
			"only the shipment and has no cost for waste, so give a shorter shelf_life_days to leave room",
			number.Percent(share), o.whose(p))
	}
	if _, share := o.worst(func(p *Plan) float64 { return meanOf(p.Overtaking) }); share > often {
		warn("%s of shipments overtook an earlier one, which evens the delays out; the formula has them arrive "+
			"in order, so it asks for more stock than is needed", number.Percent(share))
	}
	if slices.ContainsFunc(lines, func(l solver.Line) bool {
		return l.Buyer.LeadTimeSDDays > 0 && l.Buyer.LeadTimeDays == 0
	}) {
		warn("a lead time of 0 cannot vary, so every shipment came at once, though the formula holds stock against " +
			"lead_time_sd_days; give lead_time_days too")
	}
	return found
}

func meanOf(m *Measure) float64 {
	if m == nil {
		return 0
	}
	return m.Mean
}

func (o *Outcome) whose(p *Plan) string {
	if p == &o.Integrated {
		return "the joint plan's"
	}
	return "the own plan's"
}

// costCause names the component that adds most to the gap, and what the formula simplifies in it.
func costCause(p *Plan, gap float64) (cause string) {
	c, most := &p.Components, math.Inf(-1)
	for _, part := range []struct {
		Measure
		higher, lower string
	}{
		{
			c.BuyerHolding, "the buyer's holding: the formula takes the units that are owed off the stock in hand",
			"the buyer's holding: demand ran above its mean; try more --years",
		},
		{
			c.Backorders, "backorders: demand and lead times cannot be negative, so their upper tail is longer than " +
				"the formula's", "backorders: " + fewerLate,
		},
		{
			c.VendorHolding, "the vendor's holding: uneven shipments make it start its runs earlier than even ones do",
			"the vendor's holding: at times orders take stock faster than the line makes it",
		},
		{c.Setups, fewRuns, fewRuns},
	} {
		if off := (part.Mean - part.Expected) / gap; off > most {
			if most, cause = off, part.higher; gap < 0 {
				cause = part.lower
			}
		}
	}
	return cause
}

const (
	fewerLate = "the formula overstates shortages where a backlog outlasts a delivery, or demand is skewed"
	fewRuns   = "setups: there were too few production runs to tell; try more --years"
)

func serviceWarnings(o *Outcome) (found []string) {
	const shape = "the demand that an order must cover has another shape than the formula gives it"
	for _, service := range []struct {
		name, cause string
		of          func(*Plan) *Measure
	}{
		{"the share of demand met on time", shape, func(p *Plan) *Measure { return &p.FillRate }},
		{"the chance of no stock-out", shape, func(p *Plan) *Measure { return &p.ServiceLevel }},
		{
			"the chance of no stock-out under the reorder point", "that point is an approximation",
			func(p *Plan) *Measure { return p.ReorderServiceLevel },
		},
	} {
		if service.of(&o.Integrated) == nil {
			continue
		}
		if p, gap := o.worst(func(p *Plan) float64 { return service.of(p).gap() }); math.Abs(gap) > tolerance {
			m, cause := service.of(p), service.cause
			if gap > 0 && m == &p.FillRate {
				cause = fewerLate
			}
			found = append(found, fmt.Sprintf("%s was %s, where the formula says %s: %s",
				service.name, number.Percent(m.Mean), number.Percent(m.Expected), cause))
		}
	}
	return found
}

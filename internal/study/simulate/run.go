// Package simulate runs both plans through years of random demand. It counts
// what happens to stock, shipments and production runs, and uses no cost formula.
package simulate

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/jointlot/jointlot/internal/report/result"
	"github.com/jointlot/jointlot/internal/study"
	"github.com/jointlot/jointlot/solver"
)

// operate runs the chains side by side on one path of demand, so that luck
// favours neither.
//
// Demand over any span is gamma distributed with the item's mean and variance. It
// is never negative, adds up over spans, and is close to normal when the
// deviation is small beside the mean.
func operate(b solver.Buyer, source rand.Source, chains ...*chain) {
	draw := distuv.Gamma{Beta: b.Demand / (b.DemandSD * b.DemandSD), Src: source}
	for now := 0.0; ; {
		next := math.Inf(1)
		for _, c := range chains {
			next = min(next, c.next)
		}
		if math.IsInf(next, 1) {
			return
		}
		span := next - now
		demand := b.Demand * span
		// Beyond this shape the deviation is lost in rounding.
		if draw.Alpha = demand * draw.Beta; draw.Alpha > 0 && draw.Alpha < 1e24 {
			demand = draw.Rand()
		}
		now = next
		for _, c := range chains {
			if c.sell(demand, span); c.next <= now {
				c.act(now)
			}
		}
	}
}

// The cost components, in the order of [Components].
const (
	ordering = iota
	transport
	buyerHolding
	backorders
	vendorHolding
	setups
	sharedTrucks // in [Deliveries]
	componentCount
)

// yearlyCosts prices what the chain counted.
func (c *chain) yearlyCosts(b solver.Buyer, v solver.Vendor) (costs [componentCount]float64) {
	shipments := float64(c.cycles)
	costs = [componentCount]float64{
		ordering:      b.OrderCost * shipments / float64(max(b.ShipmentsPerOrder, 1)),
		transport:     b.ShipmentCost * shipments,
		buyerHolding:  b.HoldingCost * c.stockYears,
		backorders:    b.BackorderCost * c.late,
		vendorHolding: v.HoldingCost * c.vendor.stockYears,
		setups:        v.SetupCost * float64(c.vendor.runs),
	}
	for i := range costs {
		costs[i] /= shipments * c.cycle
	}
	return costs
}

// Trace is both parties' stock over time under one plan.
type Trace struct{ Buyer, Vendor []Moment }

// Traces follows the independent and the integrated plan for a few production
// batches. It returns false if a batch has too many shipments to draw.
func Traces(r *result.Result, seed uint64) (traces [2]Trace, years float64, drawn bool) {
	const mostShipments = 400
	b := r.Input.Buyer
	plans := []solver.Plan{r.Independent.Plan, r.Integrated.Plan}
	for _, plan := range plans {
		years = max(years, plan.ShipmentSize*max(2*float64(plan.ShipmentsPerBatch), 4)/b.Demand)
	}
	years += b.LeadTimeDays / solver.DaysPerYear
	chains := make([]*chain, len(plans))
	for i, plan := range plans {
		if cyclesIn(years, b, plan) > mostShipments {
			return traces, 0, false
		}
		chains[i] = newChain(b, r.Input.Vendor, plan, years)
		chains[i].trace, chains[i].vendor.trace = &traces[i].Buyer, &traces[i].Vendor
	}
	operate(b, study.Stream(seed), chains...)
	return traces, years, true
}

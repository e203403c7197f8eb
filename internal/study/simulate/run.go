// Package simulate runs both plans through years of random demand. It counts
// what happens to stock, shipments and production runs, and uses no cost formula.
package simulate

import (
	"math"
	"math/rand/v2"

	"github.com/jointlot/jointlot/internal/report/result"
	"github.com/jointlot/jointlot/internal/study"
	"github.com/jointlot/jointlot/solver"
)

// operate runs the operations side by side on one path of demand, so that luck favours neither.
func operate(d demand, operations ...*operation) {
	for now := 0.0; ; {
		next := math.Inf(1)
		for _, o := range operations {
			next = min(next, o.next)
		}
		if math.IsInf(next, 1) {
			return
		}
		span := next - now
		units := d.over(span)
		now = next
		for _, o := range operations {
			if o.sell(units, span); o.next <= now {
				o.act(now)
			}
		}
	}
}

// trial is one item under one plan, in one run.
type trial struct {
	*policy
	years float64
	count *count
	// shipped is as in [operation].
	shipped func(size float64)
}

// runBoth runs an item under both plans. All but demand is drawn from luck, so that no term moves demand's path.
func runBoth(trials [2]trial, source, luck *rand.PCG) {
	b := &trials[0].Buyer
	spells, _ := spellsIn(b, max(trials[0].years, trials[1].years))
	for _, rate := range trueRates(b, spells, luck) {
		var operations [2]*operation
		spellsLuck := rand.NewPCG(luck.Uint64(), luck.Uint64())
		for i, t := range trials {
			_, years := spellsIn(b, t.years)
			operations[i] = newOperation(t.policy, years, *spellsLuck)
			operations[i].shipped = t.shipped
		}
		operate(newDemand(b, rate, source), operations[:]...)
		for i, t := range trials {
			t.count.add(operations[i], spells)
		}
	}
}

// Trace is both parties' stock over time under one plan.
type Trace struct{ Buyer, Vendor []Moment }

// Traces follows the own and the joint plan for a few production batches, with
// a forecast that comes true. It returns false if there are too many shipments or runs to draw.
func Traces(r *result.Result, seed uint64) (traces [2]Trace, years float64, drawn bool) {
	const mostShipments = 400
	line := solver.Line{Buyer: r.Input.Buyer, Vendor: r.Input.Vendor}
	b := &line.Buyer
	policies := []*policy{newPolicy(line, r.Independent.Plan), newPolicy(line, r.Integrated.Plan)}
	for _, p := range policies {
		years = max(years, p.size*max(2*float64(p.perBatch), 4)/b.Demand)
		p.Buyer.ForecastError = 0
	}
	road := newRoad(b, nil)
	years += road.lead + road.margin
	operations := make([]*operation, len(policies))
	for i, p := range policies {
		if p.work(years) > mostShipments {
			return traces, 0, false
		}
		operations[i] = newOperation(p, years, *study.Stream(seed, otherLuck))
		operations[i].trace, operations[i].vendor.counted().trace = &traces[i].Buyer, &traces[i].Vendor
	}
	operate(newDemand(b, b.Demand, study.Stream(seed)), operations...)
	return traces, years, true
}

// These name the streams beside that of demand. No run or line has such a number.
const (
	otherLuck = -1 - iota
	reorderLuck
)

package simulate

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/internal/report/number"
	"github.com/jointlot/jointlot/internal/report/result"
	"github.com/jointlot/jointlot/internal/study"
	"github.com/jointlot/jointlot/protocol"
	"github.com/jointlot/jointlot/solver"
)

// Experiment says how much to simulate.
type Experiment struct {
	Seed        uint64
	Runs, Years int
}

// Row is one item's simulation. Its JSON is a promise to scripts.
type Row struct {
	Item   string          `json:"item"`
	Status protocol.Status `json:"status"` // simulated or invalid
	Reason string          `json:"reason,omitempty"`
	// Outcome is nil for an invalid item.
	*Outcome

	Solved *result.Result `json:"-"`
}

// Outcome compares the plans.
type Outcome struct {
	Independent    Plan     `json:"independent"`
	Integrated     Plan     `json:"integrated"`
	Saving         float64  `json:"saving"`
	SavingCI95     *float64 `json:"saving_ci95"`
	ExpectedSaving float64  `json:"expected_saving"`
	// Warnings say where the formula is a poor guide.
	Warnings []string `json:"warnings,omitempty"`
}

// Plan is how one plan fared, a year. An interval is nil with only one run.
type Plan struct {
	TotalCost         float64    `json:"total_cost"`
	CI95              *float64   `json:"ci95"`
	ExpectedTotalCost float64    `json:"expected_total_cost"`
	Components        Components `json:"components"`
	FillRate          Measure    `json:"fill_rate"`
	Shipments         Spread     `json:"shipments"`

	overlapping float64
}

// Components divide the total cost.
type Components struct {
	Ordering      Measure `json:"ordering"`
	Transport     Measure `json:"transport"`
	BuyerHolding  Measure `json:"buyer_holding"`
	Backorders    Measure `json:"backorders"`
	VendorHolding Measure `json:"vendor_holding"`
	Setups        Measure `json:"setups"`
}

// Measure is a simulated mean with its interval, beside the formula's figure.
type Measure struct {
	Mean     float64  `json:"mean"`
	CI95     *float64 `json:"ci95"`
	Expected float64  `json:"expected"`
}

// Spread describes the sizes of the shipments.
type Spread struct {
	Planned float64 `json:"planned"`
	Mean    float64 `json:"mean"`
	SD      float64 `json:"sd"`
	Min     float64 `json:"min"`
	Max     float64 `json:"max"`
}

// tally adds up one plan's runs.
type tally struct {
	costs                                            [componentCount]study.Ratio
	total, filled, overlapping                       study.Ratio
	shipments, sizes, sizeSquares, smallest, largest float64
}

func (t *tally) add(c *chain, b solver.Buyer, v solver.Vendor) (total float64) {
	costs, total := c.yearlyCosts(b, v)
	for i, cost := range costs {
		t.costs[i].Add(cost, 1)
	}
	t.total.Add(total, 1)
	t.filled.Add(c.demanded-c.late, c.demanded)
	t.overlapping.Add(float64(c.vendor.overlappingRuns), float64(c.vendor.runs))
	if t.shipments == 0 {
		t.smallest = c.smallest
	}
	t.shipments, t.sizes, t.sizeSquares = t.shipments+float64(c.cycles), t.sizes+c.sizes, t.sizeSquares+c.sizeSquares
	t.smallest, t.largest = min(t.smallest, c.smallest), max(t.largest, c.largest)
	return total
}

// Simulate runs an item that has been solved. number tells it from the others of
// its file, so that each gets its own demand. step is called after each run.
func (e Experiment) Simulate(ctx context.Context, r *result.Result, number int, step func()) (Row, error) {
	const mostInARun, mostInAll = 2e7, 2e9
	b, v, years := r.Input.Buyer, r.Input.Vendor, float64(e.Years)
	if r.Figures != nil {
		cycles := cyclesIn(years, b, r.Independent) + cyclesIn(years, b, r.Integrated)
		if cycles > mostInARun || cycles*float64(e.Runs) > mostInAll {
			r = new(result.Invalid(r.Input, read.Problems{r.Input.Place.Problemf(
				"would take %.3g shipments a run, and the limits are %g a run and %g in all; lower --years or --runs",
				cycles, mostInARun, mostInAll)}))
		}
	}
	if r.Figures == nil {
		return Row{Item: r.Item, Status: r.Status, Reason: r.Reason, Solved: r}, nil
	}
	var (
		alone, together tally
		saving          study.Ratio
	)
	err := study.InOrder(ctx, e.Runs, func(run int) ([2]*chain, error) {
		chains := [2]*chain{newChain(b, v, r.Independent, years), newChain(b, v, r.Integrated, years)}
		operate(b, study.Stream(e.Seed, number, run), chains[:]...)
		chains[0].pipeline, chains[1].pipeline = nil, nil
		return chains, nil
	}, func(_ int, chains [2]*chain) {
		saving.Add(alone.add(chains[0], b, v)-together.add(chains[1], b, v), 1)
		step()
	})
	if err != nil {
		return Row{}, err
	}
	o := &Outcome{
		Independent: alone.summarise(b, v, r.Independent), Integrated: together.summarise(b, v, r.Integrated),
		Saving: *saving.Mean(), SavingCI95: saving.CI95(), ExpectedSaving: r.Saving,
	}
	o.Warnings = warnings(o, b)
	return Row{Item: r.Item, Status: "simulated", Outcome: o, Solved: r}, nil
}

// summarise is the only place where the formulas come in, to stand beside what was counted.
func (t *tally) summarise(b solver.Buyer, v solver.Vendor, plan solver.Plan) Plan {
	measure := func(r *study.Ratio, expected float64) Measure {
		// Only a fill rate can have nothing to count, and then nothing was late.
		return Measure{Mean: *cmp.Or(r.Mean(), new(1.0)), CI95: r.CI95(), Expected: expected}
	}
	buyer, vendor := b.Cost(plan.ShipmentSize), v.Cost(b.Demand, plan.ShipmentSize)
	mean := t.sizes / t.shipments
	return Plan{
		TotalCost: *t.total.Mean(), CI95: t.total.CI95(), ExpectedTotalCost: plan.TotalCost,
		Components: Components{
			Ordering:      measure(&t.costs[ordering], buyer.Ordering),
			Transport:     measure(&t.costs[transport], buyer.Transport),
			BuyerHolding:  measure(&t.costs[buyerHolding], buyer.CycleStock+buyer.SafetyStock),
			Backorders:    measure(&t.costs[backorders], buyer.Backorders),
			VendorHolding: measure(&t.costs[vendorHolding], vendor.Holding),
			Setups:        measure(&t.costs[setups], vendor.Setups),
		},
		FillRate: measure(&t.filled, buyer.FillRate),
		Shipments: Spread{
			Planned: plan.ShipmentSize, Mean: mean, SD: math.Sqrt(max(t.sizeSquares/t.shipments-mean*mean, 0)),
			Min: t.smallest, Max: t.largest,
		},
		overlapping: *t.overlapping.Mean(),
	}
}

func warnings(o *Outcome, b solver.Buyer) (found []string) {
	const (
		tolerance   = 0.02
		fewUnits    = 10
		wildDemand  = 1.0 / 3 // above this, normal demand would be negative in more than one cycle in a thousand
		oftenBehind = 0.01
	)
	warn := func(format string, args ...any) { found = append(found, fmt.Sprintf(format, args...)) }
	gap := 0.0
	for _, p := range []*Plan{&o.Independent, &o.Integrated} {
		off := p.TotalCost - p.ExpectedTotalCost
		if p.CI95 != nil && math.Abs(off) > *p.CI95 && math.Abs(off/p.ExpectedTotalCost) > math.Abs(gap) {
			gap = off / p.ExpectedTotalCost
		}
	}
	if math.Abs(gap) > tolerance {
		warn("the formula is a poor guide here: the simulated cost differs from it by %s",
			number.Signed(number.Percent(gap)))
	}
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

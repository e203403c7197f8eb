package simulate

import (
	"cmp"
	"context"
	"math"

	"github.com/jointlot/jointlot/internal/read"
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

	// Deliveries is set for a calendar. Shipments then describes the loads of its deliveries.
	Deliveries *Deliveries `json:"deliveries,omitempty"`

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
	costs                      [componentCount]study.Ratio
	total, filled, overlapping study.Ratio
	sizes                      sizes
}

// count is what one run counted under one plan, for any number of items. Costs are yearly.
type count struct {
	costs                                 [componentCount]float64
	demanded, late, runs, overlappingRuns float64
	sizes                                 sizes
}

// sizes describes shipments, or the loads of deliveries.
type sizes struct{ count, sum, squares, smallest, largest float64 }

func (s *sizes) add(other sizes) {
	if s.count == 0 {
		s.smallest = other.smallest
	}
	s.count, s.sum, s.squares = s.count+other.count, s.sum+other.sum, s.squares+other.squares
	s.smallest, s.largest = min(s.smallest, other.smallest), max(s.largest, other.largest)
}

func (n *count) add(c *chain, line solver.Line) {
	for i, cost := range c.yearlyCosts(line.Buyer, line.Vendor) {
		n.costs[i] += cost
	}
	n.demanded, n.late = n.demanded+c.demanded, n.late+c.late
	n.runs, n.overlappingRuns = n.runs+float64(c.vendor.runs), n.overlappingRuns+float64(c.vendor.overlappingRuns)
	n.sizes.add(sizes{float64(c.cycles), c.sizes, c.sizeSquares, c.smallest, c.largest})
}

func (t *tally) add(n *count) (total float64) {
	for i, cost := range n.costs {
		t.costs[i].Add(cost, 1)
		total += cost
	}
	t.total.Add(total, 1)
	t.filled.Add(n.demanded-n.late, n.demanded)
	t.overlapping.Add(n.overlappingRuns, n.runs)
	t.sizes.add(n.sizes)
	return total
}

// Simulate runs an item or a calendar that has been solved. number tells it from the others of
// its file, so that each gets its own demand. step is called after each run.
func (e Experiment) Simulate(ctx context.Context, r *result.Result, number int, step func()) (Row, error) {
	b, v, years := r.Input.Buyer, r.Input.Vendor, float64(e.Years)
	if r.Contract != nil {
		return e.simulateCalendar(ctx, r, number, step)
	}
	if r.Figures != nil {
		cycles := cyclesIn(years, b, r.Independent.Plan) + cyclesIn(years, b, r.Integrated.Plan)
		if problems := e.checkSize(cycles, r.Input.Place); problems != nil {
			r = new(result.Invalid(r.Input, problems))
		}
	}
	if r.Figures == nil {
		return Row{Item: r.Item, Status: r.Status, Reason: r.Reason, Solved: r}, nil
	}
	var (
		alone, together tally
		line            = []solver.Line{{Buyer: b, Vendor: v}}
		saving          study.Ratio
	)
	err := study.InOrder(ctx, e.Runs, func(run int) (counts [2]count, _ error) {
		chains := []*chain{newChain(b, v, r.Independent.Plan, years), newChain(b, v, r.Integrated.Plan, years)}
		operate(b, study.Stream(e.Seed, number, run), chains...)
		for i, c := range chains {
			counts[i].add(c, line[0])
		}
		return counts, nil
	}, func(_ int, counts [2]count) {
		saving.Add(alone.add(&counts[0])-together.add(&counts[1]), 1)
		step()
	})
	if err != nil {
		return Row{}, err
	}
	o := &Outcome{
		Independent: alone.summarise(line, []solver.LinePlan{{Plan: r.Independent.Plan}}),
		Integrated:  together.summarise(line, []solver.LinePlan{{Plan: r.Integrated.Plan}}),
		Saving:      *saving.Mean(), SavingCI95: saving.CI95(), ExpectedSaving: r.Saving,
	}
	o.Warnings = warnings(o, b)
	return Row{Item: r.Item, Status: "simulated", Outcome: o, Solved: r}, nil
}

func (e Experiment) checkSize(shipments float64, place read.Place) read.Problems {
	const mostInARun, mostInAll = 2e7, 2e9
	if shipments <= mostInARun && shipments*float64(e.Runs) <= mostInAll {
		return nil
	}
	return read.Problems{place.Problemf(
		"would take %.3g shipments a run, and the limits are %g a run and %g in all; lower --years or --runs",
		shipments, mostInARun, mostInAll)}
}

// measure is nothing but 1 for a fill rate with nothing to count, since nothing was late.
func measure(r *study.Ratio, expected float64) Measure {
	return Measure{Mean: *cmp.Or(r.Mean(), new(1.0)), CI95: r.CI95(), Expected: expected}
}

// summarise is the only place where the formulas come in, to stand beside what was counted.
func (t *tally) summarise(lines []solver.Line, plans []solver.LinePlan) Plan {
	var (
		expected              [componentCount]float64
		total, filled, demand float64
	)
	for _, line := range lines {
		demand += line.Buyer.Demand
	}
	for i, line := range lines {
		q := plans[i].ShipmentSize
		buyer, vendor := line.Buyer.Cost(q), line.Vendor.Cost(line.Buyer.Demand, q)
		for component, cost := range [...]float64{
			ordering: buyer.Ordering, transport: buyer.Transport, buyerHolding: buyer.CycleStock + buyer.SafetyStock,
			backorders: buyer.Backorders, vendorHolding: vendor.Holding, setups: vendor.Setups,
		} {
			expected[component] += cost
		}
		total, filled = total+plans[i].TotalCost, filled+buyer.FillRate*(line.Buyer.Demand/demand)
	}
	cost := func(component int) Measure { return measure(&t.costs[component], expected[component]) }
	mean := t.sizes.sum / t.sizes.count
	return Plan{
		TotalCost: *t.total.Mean(), CI95: t.total.CI95(), ExpectedTotalCost: total,
		Components: Components{
			Ordering: cost(ordering), Transport: cost(transport), BuyerHolding: cost(buyerHolding),
			Backorders: cost(backorders), VendorHolding: cost(vendorHolding), Setups: cost(setups),
		},
		FillRate: measure(&t.filled, filled),
		Shipments: Spread{
			Planned: plans[0].ShipmentSize, Mean: mean, SD: math.Sqrt(max(t.sizes.squares/t.sizes.count-mean*mean, 0)),
			Min: t.sizes.smallest, Max: t.sizes.largest,
		},
		overlapping: *t.overlapping.Mean(),
	}
}

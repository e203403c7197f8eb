package simulate

import (
	"context"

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

// Simulate runs an item or a calendar that has been solved. number tells it from the others of
// its file, so that each gets its own demand. step is called after each run.
func (e Experiment) Simulate(ctx context.Context, r *result.Result, number int, step func()) (Row, error) {
	line, years := solver.Line{Buyer: r.Input.Buyer, Vendor: r.Input.Vendor}, float64(e.Years)
	var policies [2]*policy
	if r.Contract != nil {
		return e.simulateCalendar(ctx, r, number, step)
	}
	if r.Figures != nil {
		policies = [2]*policy{newPolicy(line, r.Independent.Plan), newPolicy(line, r.Integrated.Plan)}
		if problems := e.checkSize(policies[0].work(years)+policies[1].work(years), r.Input.Place); problems != nil {
			r = new(result.Invalid(r.Input, problems))
		}
	}
	if r.Figures == nil {
		return Row{Item: r.Item, Status: r.Status, Reason: r.Reason, Solved: r}, nil
	}
	var (
		alone, together tally
		saving          study.Ratio
	)
	err := study.InOrder(ctx, e.Runs, func(run int) (counts [2]count, _ error) {
		runBoth([2]trial{{policies[0], years, &counts[0], nil}, {policies[1], years, &counts[1], nil}},
			study.Stream(e.Seed, number, run), study.Stream(e.Seed, number, run, otherLuck))
		for i, p := range policies {
			cycles, stockOuts := checkReorderPoint(p, years, study.Stream(e.Seed, number, run, reorderLuck))
			counts[i].share(reordered, stockOuts, cycles)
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
		Independent: alone.summariseItem(policies[0], r.Independent.Plan),
		Integrated:  together.summariseItem(policies[1], r.Integrated.Plan),
		Saving:      *saving.Mean(), SavingCI95: saving.CI95(),
		ExpectedSaving: r.Independent.TotalCost - r.Integrated.TotalCost,
	}
	o.Warnings = warnings(o, line)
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

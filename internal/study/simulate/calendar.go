package simulate

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/internal/report/result"
	"github.com/jointlot/jointlot/internal/study"
	"github.com/jointlot/jointlot/protocol"
	"github.com/jointlot/jointlot/solver"
)

// Deliveries is how a calendar's shared trucks fared.
type Deliveries struct {
	CycleDays int `json:"cycle_days"`
	// Cost is what the booked trucks cost both parties a year. It is part of the total.
	Cost Measure `json:"cost"`
	// Overloaded is the share of deliveries that did not fit those trucks. ExtraCost is
	// what more trucks for them would cost a year, which the total leaves out, as the model does.
	Overloaded Measure `json:"overloaded"`
	ExtraCost  Measure `json:"extra_cost"`
}

// fleet is one plan's deliveries in one run.
type fleet struct {
	count
	plan                  *solver.ContractPlan
	loads                 []float64
	overloaded, extraCost float64
}

func deliveriesIn(years float64, plan *solver.ContractPlan) float64 {
	return math.Ceil(years * solver.DaysPerYear / float64(plan.CycleDays))
}

// carry returns a line's trial, whose shipments are put on the deliveries that they ride on.
func (f *fleet) carry(i int, p *policy) trial {
	plan := f.plan.Lines[i]
	delivery := plan.First - 1
	return trial{p, float64(len(f.loads)*f.plan.CycleDays) / solver.DaysPerYear, &f.count, func(size float64) {
		if delivery < len(f.loads) {
			f.loads[delivery] += p.Buyer.Load(size)
			delivery += plan.Every
		}
	}}
}

// price charges every delivery, loaded or not.
func (f *fleet) price(d solver.Deliveries) {
	perTruck := (d.BuyerCost + d.VendorCost) / (float64(len(f.loads)*f.plan.CycleDays) / solver.DaysPerYear)
	f.sizes = sizes{}
	for _, load := range f.loads {
		f.amounts[sharedTrucks] += f.plan.Trucks * perTruck
		if extra := d.Trucks(load) - f.plan.Trucks; extra > 0 {
			f.overloaded, f.extraCost = f.overloaded+1, f.extraCost+extra*perTruck
		}
		f.sizes.add(sizes{1, load, load * load, load, load})
	}
	f.loads = nil
}

// fleetTally adds up one plan's runs.
type fleetTally struct {
	tally
	overloaded, extraCost study.Ratio
}

func (t *fleetTally) add(f *fleet) (total float64) {
	t.overloaded.Add(f.overloaded, f.sizes.count)
	t.extraCost.Add(f.extraCost, 1)
	return t.tally.add(&f.count)
}

func (t *fleetTally) summarise(names []string, policies []*policy, plan result.ContractPlan) Plan {
	p := t.tally.summarise(policies, plan.Lines)
	for i, line := range policies {
		p.Lines = append(p.Lines, LineSettings{names[i], line.Settings})
	}
	p.Deliveries = &Deliveries{
		CycleDays: plan.CycleDays, Cost: measure(&t.amounts[sharedTrucks], max(plan.TotalCost-p.ExpectedTotalCost, 0)),
		Overloaded: measure(&t.overloaded, 0), ExtraCost: measure(&t.extraCost, 0),
	}
	p.ExpectedTotalCost, p.Shipments.Planned = plan.TotalCost, plan.AverageLoad
	return p
}

func (e Experiment) simulateCalendar(ctx context.Context, r *result.Result, number int, step func()) (Row, error) {
	c, years, row := r.Contract, float64(e.Years), Row{
		Item: cmp.Or(r.Item, "all items"), Status: r.Status, Reason: r.Reason, Solved: r,
	}
	if r.Item == "" && len(c.Lines) == 0 {
		row.Item = "items left out"
	}
	if r.Figures == nil {
		return row, nil
	}
	plans, shipments := [2]*solver.ContractPlan{&c.Plans.Independent, &c.Plans.Integrated}, 0.0
	var policies [2][]*policy
	for which, plan := range plans {
		shipments += deliveriesIn(years, plan)
		for i, line := range c.Lines {
			policies[which] = append(policies[which], newPolicy(line, plan.Lines[i].Plan))
			shipments += policies[which][i].work(years)
		}
	}
	if r.Input.Problems = e.checkSize(shipments, read.Place{Field: row.Item}); len(r.Input.Problems) > 0 {
		row.Status, row.Reason = protocol.StatusInvalid, r.Input.Problems.Error()
		return row, nil
	}
	var (
		tallies [2]fleetTally
		saving  study.Ratio
	)
	err := study.InOrder(ctx, e.Runs, func(run int) (fleets [2]fleet, _ error) {
		for i, plan := range plans {
			fleets[i] = fleet{plan: plan, loads: make([]float64, int(deliveriesIn(years, plan)))}
		}
		for i := range c.Lines {
			runBoth([2]trial{fleets[0].carry(i, policies[0][i]), fleets[1].carry(i, policies[1][i])},
				study.Stream(e.Seed, number, run, i), study.Stream(e.Seed, number, run, i, otherLuck))
		}
		fleets[0].price(c.Deliveries)
		fleets[1].price(c.Deliveries)
		return fleets, nil
	}, func(_ int, fleets [2]fleet) {
		saving.Add(tallies[0].add(&fleets[0])-tallies[1].add(&fleets[1]), 1)
		step()
	})
	if err != nil {
		return Row{}, err
	}
	solved := r.ContractReport()
	row.Status, row.Reason, row.Outcome = "simulated", "", &Outcome{
		Independent: tallies[0].summarise(c.Items, policies[0], solved.Independent),
		Integrated:  tallies[1].summarise(c.Items, policies[1], solved.Integrated),
		Saving:      *saving.Mean(), SavingCI95: saving.CI95(), ExpectedSaving: plans[0].TotalCost - plans[1].TotalCost,
	}
	row.Warnings = calendarWarnings(row.Outcome, c.Lines)
	if len(c.LeftOut) > 0 {
		row.Warnings = append(row.Warnings, fmt.Sprintf("the calendar leaves out %d of %d items, such as %.60q: %s",
			len(c.LeftOut), len(c.LeftOut)+len(c.Lines), c.LeftOut[0].Item, c.LeftOut[0].Reason))
	}
	return row, nil
}

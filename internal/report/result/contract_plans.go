package result

import (
	"slices"

	"github.com/jointlot/jointlot/solver"
)

// ContractPlan is a plan with the loads of its deliveries, if it has a calendar.
type ContractPlan struct {
	*solver.ContractPlan
	AverageLoad float64 `json:"average_load,omitempty"`
	// HeaviestLoad is 0 for today's plan, since nobody has said which items ride together.
	HeaviestLoad float64 `json:"heaviest_load,omitempty"`

	lines []LinePlan
	costs costs
}

// LinePlan is a [solver.LinePlan] with the planner's figures.
type LinePlan struct {
	Plan
	Every int `json:"every,omitempty"`
	First int `json:"first,omitempty"`
}

// complete adds to the solver's plan all that is reported of it. A line that is as in alike is taken from there.
func (c *Contract) complete(plan *solver.ContractPlan, alike *ContractPlan) *ContractPlan {
	p := &ContractPlan{ContractPlan: plan, lines: make([]LinePlan, len(c.Lines))}
	for i, solved := range plan.Lines {
		line, b := &p.lines[i], &c.Lines[i].Buyer
		if line.Plan.Plan, line.Every, line.First = solved.Plan, solved.Every, solved.First; alike != nil &&
			alike.lines[i].Plan.Plan == solved.Plan {
			line.Plan = alike.lines[i].Plan
		} else {
			line.complete(b, &c.Lines[i].Vendor)
		}
		p.costs.add(&line.costs)
		p.AverageLoad += b.Load(solver.SizeOnCalendar(b.Demand, 1, plan.CycleDays))
	}
	if plan.CycleDays > 0 {
		trucks := plan.Trucks * solver.DaysPerYear / float64(plan.CycleDays)
		p.costs[buyerDeliveries] = trucks * c.Deliveries.BuyerCost
		p.costs[vendorDeliveries] = trucks * c.Deliveries.VendorCost
	}
	if plan.Lines[0].Every > 0 {
		p.HeaviestLoad = slices.Max(plan.Loads(c.Lines))
	}
	return p
}

func (p *ContractPlan) totals() Plan { return Plan{Plan: p.Totals(), costs: p.costs} }

// figures completes a solved contract's plans, and returns their totals.
func (c *Contract) figures() *Figures {
	c.independent = c.complete(&c.Plans.Independent, nil)
	c.integrated = c.complete(&c.Plans.Integrated, c.independent)
	f := &Figures{Independent: c.independent.totals(), Integrated: c.integrated.totals()}
	f.Currency, _ = solver.CurrencyOf(c.Lines) // solving has checked it
	f.Denomination = f.Currency
	if today, known := c.Deliveries.Today(c.Lines); known {
		c.current = c.complete(&today, nil)
		f.Current = new(c.current.totals())
	}
	if baseline := c.Plans.Baseline; baseline != nil {
		buyerInsists, _ := solver.Insisting(c.Lines)
		f.insist(baseline.Totals(), buyerInsists, &c.complete(baseline, c.current).costs)
	}
	f.Saving = f.FromBaseline().Saving()
	return f
}

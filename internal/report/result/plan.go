package result

import "github.com/jointlot/jointlot/solver"

// Plan is a plan's costs, and the figures that a planner gives its ERP.
type Plan struct {
	solver.Plan
	solver.Stocking
	// ProductionBatch is the units that the vendor makes, or buys in, at a time.
	ProductionBatch float64 `json:"production_batch"`

	costs costs
}

// complete fills in all that follows from the solver's plan.
func (p *Plan) complete(b *solver.Buyer, v *solver.Vendor) { p.completeWith(b, v, &p.Stocking) }

func (p *Plan) completeWith(b *solver.Buyer, v *solver.Vendor, stocking *solver.Stocking) {
	buyer, vendor := b.CostOf(&p.Plan, stocking), v.Cost(b.Demand, p.ShipmentSize)
	p.ProductionBatch, p.costs = vendor.Batch, costsOf(&buyer, &vendor)
}

func planAt(b *solver.Buyer, v *solver.Vendor, q float64) *Plan {
	p := &Plan{Plan: solver.PlanAt(*b, *v, q)}
	p.complete(b, v)
	return p
}

// BuyerOutlay is the buyer's cost with its purchases.
func (p *Plan) BuyerOutlay() float64 { return p.BuyerCost + p.Purchases }

// NormalMisfit returns the deviation of the demand that an order must cover, as a share of its mean. The fit is poor
// if the sheet takes that demand to be normal, though it would then be negative in more than one cycle in a thousand.
func NormalMisfit(b *solver.Buyer, s solver.Stocking) (spread float64, poor bool) {
	spread = s.Deviation / (s.OrderUpTo - s.SafetyStock)
	return spread, spread > 1.0/3 && b.DemandDistribution != solver.Gamma
}

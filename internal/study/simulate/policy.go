package simulate

import (
	"math"

	"github.com/jointlot/jointlot/solver"
)

// Settings are what a planner gives the ERP for one item, and all that the simulation takes from the model.
type Settings struct {
	CycleDays       float64 `json:"cycle_days"`
	OrderUpTo       float64 `json:"order_up_to"`
	SafetyStock     float64 `json:"safety_stock"`
	ReorderPoint    float64 `json:"reorder_point"`
	ProductionBatch float64 `json:"production_batch"`
}

// policy is how one item is run under one plan.
type policy struct {
	solver.Line
	Settings
	size, cycle, level float64 // the cycle is in years
	perBatch           int
	prices             []solver.PriceBreak
	price              float64 // that of the planned size
}

func newPolicy(line solver.Line, plan solver.Plan) *policy {
	b, q := &line.Buyer, plan.ShipmentSize
	s := b.Stocking(q)
	p := &policy{
		Line: line, size: q, cycle: q / b.Demand, level: s.OrderUpTo, perBatch: max(plan.ShipmentsPerBatch, 1),
		Settings: Settings{
			s.CycleDays, s.OrderUpTo, s.SafetyStock, s.ReorderPoint, line.Vendor.Cost(b.Demand, q).Batch,
		},
		price: b.PriceBreaks.PriceAt(q),
	}
	p.prices, _ = b.PriceBreaks.Breaks() // the sheet is valid
	if b.IsClassic() {                   // the same level, rounded so that a seed gives what it always has
		exposed := p.cycle + b.LeadTimeDays/solver.DaysPerYear
		p.level = b.Demand*exposed + plan.SafetyFactor*b.DemandSD*math.Sqrt(exposed)
	}
	return p
}

// cyclesIn covers the years with whole batches, so that no setup is counted without its stock.
func (p *policy) cyclesIn(years float64) float64 {
	perBatch := float64(p.perBatch)
	return math.Ceil(years*p.Buyer.Demand/p.size/perBatch) * perBatch
}

// ordersIn adds those that may overtake a measured one.
func (p *policy) ordersIn(years float64) float64 {
	if r := newRoad(&p.Buyer, nil); r.margin > 0 {
		return p.cyclesIn(years) + math.Ceil((r.lead+r.margin)/p.cycle)
	}
	return p.cyclesIn(years)
}

// work counts the shipments in a run, and any production runs that do not follow them.
func (p *policy) work(years float64) float64 {
	spells, each := spellsIn(&p.Buyer, years)
	work := p.ordersIn(each)
	if p.Vendor.OtherDemand > 0 && p.ProductionBatch > 0 {
		work += p.cyclesIn(each) * p.cycle * (p.Buyer.Demand + p.Vendor.OtherDemand) / p.ProductionBatch
	}
	return work * float64(spells)
}

// isOut forgives rounding, where certain demand takes just the last unit.
func (p *policy) isOut(stock float64) bool { return stock < -1e-9*p.level }

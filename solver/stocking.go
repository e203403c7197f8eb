package solver

import "math"

// Stocking is how the buyer holds stock with shipments of one size, in the figures that a planner gives its ERP.
type Stocking struct {
	// CycleDays is the time between deliveries.
	CycleDays float64 `json:"cycle_days"`
	// OrderUpTo (S) is the level to which each order tops up the stock on hand and on order.
	OrderUpTo float64 `json:"order_up_to"`
	// SafetyStock is what is left, on average, when a delivery arrives.
	SafetyStock float64 `json:"safety_stock"`
	// ReorderPoint is for systems that check stock daily, and order the shipment size once the
	// stock on hand and on order has fallen to this level. It gives the same ServiceLevel.
	ReorderPoint float64 `json:"reorder_point"`
	// FillRate is the share of demand that is met on time.
	FillRate float64 `json:"fill_rate"`
	// ServiceLevel is the chance of no stock-out between deliveries.
	ServiceLevel float64 `json:"-"`
	// Deviation (s) is that of the demand over a cycle and the lead time.
	Deviation float64 `json:"-"`
}

// Stocking returns the figures for shipments that average q > 0 units.
func (b Buyer) Stocking(q float64) Stocking {
	if !b.isClassic() {
		return newBuyerCosts(b).stocking(q)
	}
	m := newBuyerModel(&b)
	p, lead := m.at(q), b.demandIn(b.LeadTimeDays)
	e := exposure{mean: q + lead, sd: p.sd, safety: p.safety}
	daily := b.DemandSD / math.Sqrt(DaysPerYear)
	return e.stocking(q, reordering{
		day: b.demandIn(1), daySD: daily, lead: lead, leadSD: m.deviation(0), longerSD: m.deviation(b.demandIn(1)),
	})
}

func (b *buyerCosts) stocking(q float64) Stocking {
	var (
		r buyerRates
		e exposure
	)
	b.setRates(sizes{q, q}, &r)
	b.expose(q, r.holdingCost, &e)
	const day = 1.0 / DaysPerYear
	lead := b.LeadTimeDays / DaysPerYear
	return e.stocking(q, reordering{
		day: b.demandIn(1), daySD: b.DemandSD * math.Sqrt(day),
		lead: b.Demand * lead, leadSD: b.deviationOver(lead), longerSD: b.deviationOver(lead + day),
	})
}

func (e *exposure) stocking(q float64, r reordering) Stocking {
	s := Stocking{
		CycleDays: q / r.day, OrderUpTo: e.mean + e.k*e.sd, SafetyStock: e.k * e.sd, ReorderPoint: r.lead + r.day,
		FillRate: max(1-e.sd*e.loss/q, 0), ServiceLevel: 1, Deviation: e.sd,
	}
	if e.sd > 0 {
		s.ServiceLevel, s.ReorderPoint = 1-e.tail, max(r.point(e), 0)
	}
	return s
}

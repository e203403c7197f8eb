package solver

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
	return b.stockingAt(new(m.at(q)))
}

// CostOf is [Buyer.Cost] for one of the buyer's own plans, and fills in its stocking unless that is nil.
// It is quicker than the two apart, since the plan has the safety factor.
func (b *Buyer) CostOf(plan *Plan, stocking *Stocking) BuyerCost {
	q, k := plan.ShipmentSize, plan.SafetyFactor
	if !b.isClassic() || plan.SafetyFactorAtFloor || b.DemandSD == 0 {
		if stocking != nil {
			*stocking = b.Stocking(q)
		}
		return b.Cost(q)
	}
	m := b.modelWith(safety{})
	p := point{q: q, sd: m.deviation(q), safety: safety{k: k, tail: m.bestTail(q)}}
	if p.loss = density(k) - k*p.tail; stocking != nil {
		*stocking = b.stockingAt(&p)
	}
	return m.cost(p)
}

func (b *Buyer) stockingAt(p *point) Stocking {
	return b.stockingFor(p.q, &exposure{mean: p.q + b.demandIn(b.LeadTimeDays), sd: p.sd, safety: p.safety})
}

func (b *buyerCosts) stocking(q float64) Stocking {
	var (
		r buyerRates
		e exposure
	)
	b.setRates(sizes{q, q}, &r)
	b.expose(q, r.holdingCost, &e)
	return b.stockingFor(q, &e)
}

func (b *Buyer) stockingFor(q float64, e *exposure) Stocking {
	s := Stocking{
		CycleDays: q / b.demandIn(1), OrderUpTo: e.mean + e.k*e.sd, SafetyStock: e.k * e.sd,
		ReorderPoint: b.reorderPoint(q, e), FillRate: max(1-e.sd*e.loss/q, 0), ServiceLevel: 1, Deviation: e.sd,
	}
	if e.sd > 0 {
		s.ServiceLevel = 1 - e.tail
	}
	return s
}

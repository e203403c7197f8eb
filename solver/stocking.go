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
	p := m.at(q)
	return b.stockingFor(q, &exposure{mean: q + b.demandIn(b.LeadTimeDays), sd: p.sd, safety: p.safety})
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

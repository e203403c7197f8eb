package solver

import "math"

// DaysPerYear is the length of the model's year.
const DaysPerYear = 365

// Buyer is the buyer's cost sheet for one item. An optional field is left zero.
type Buyer struct {
	// Demand (D) is the mean demand in units a year. It is above 0.
	Demand float64 `json:"demand"`
	// DemandSD (σ) is the standard deviation of one year's demand.
	DemandSD float64 `json:"demand_sd"`
	// OrderCost (A) is the cost of placing one order.
	OrderCost float64 `json:"order_cost"`
	// ShipmentCost (F) is the cost of receiving one shipment.
	ShipmentCost float64 `json:"shipment_cost"`
	// HoldingCost (h_b) is the cost of holding one unit for a year. It is above 0, unless HoldingRate takes its place.
	HoldingCost float64 `json:"holding_cost"`
	// BackorderCost (π) is the cost of each unit delivered late.
	BackorderCost float64 `json:"backorder_cost"`
	// ShipmentsPerOrder (n) is how many shipments one order covers. Zero means 1.
	ShipmentsPerOrder int `json:"shipments_per_order,omitempty"`

	// LeadTimeDays is the time that a shipment takes to arrive.
	LeadTimeDays float64 `json:"lead_time_days,omitempty"`
	// ServiceLevel is the least chance of no stock-out between shipments, below 1.
	ServiceLevel float64 `json:"service_level,omitempty"`
	// PackSize makes every shipment a multiple of itself.
	PackSize float64 `json:"pack_size,omitempty"`
	// MinShipment is the smallest shipment allowed.
	MinShipment float64 `json:"min_shipment,omitempty"`
	// MaxShipment is the largest shipment allowed.
	MaxShipment float64 `json:"max_shipment,omitempty"`
	// UnitLoad is how much of a shared truck's capacity one unit takes. Zero means 1.
	UnitLoad float64 `json:"unit_load,omitempty"`

	// ForecastError (τ) is the standard deviation of the true yearly rate around Demand.
	ForecastError float64 `json:"forecast_error,omitempty"`
	// LeadTimeSDDays (σ_L) is the standard deviation of the lead time.
	LeadTimeSDDays float64 `json:"lead_time_sd_days,omitempty"`
	// FillRate (β) is the least share of demand that is met on time, below 1.
	FillRate float64 `json:"fill_rate,omitempty"`
	// DemandDistribution is the shape of demand. Empty means [Normal].
	DemandDistribution Distribution `json:"demand_distribution,omitempty"`
	// CycleDays has deliveries come exactly this often.
	CycleDays float64 `json:"cycle_days,omitempty"`
	// HoldingRate makes h_b this share of the price that the price list gives for a shipment.
	HoldingRate float64 `json:"holding_rate,omitempty"`
	Trade
}

// BuyerCost is the buyer's yearly cost at one shipment size, by component.
type BuyerCost struct {
	Ordering    float64 // D·A/(n·q)
	Transport   float64 // D·F·t/q, with t trucks
	CycleStock  float64 // h_b·q/2
	SafetyStock float64 // h_b·k·s
	Backorders  float64 // (D/q)·π·s·ψ(k)

	// With a price list, Purchases is D times the UnitPrice. It only moves money to the vendor, so Total leaves it out.
	UnitPrice, Purchases float64

	// FillRate is the share of demand that is met on time, 1 − s·ψ(k)/q.
	FillRate float64
	// SafetyFactor is the cheapest allowed k, which the components rest on.
	SafetyFactor float64
	// SafetyFactorAtFloor reports that equation (12) asked for less than the
	// floor: 0, or what the service level or the fill rate needs.
	SafetyFactorAtFloor bool
}

// Total is the sum of the components, equation (2).
func (c BuyerCost) Total() float64 {
	return c.Ordering + c.Transport + c.CycleStock + c.SafetyStock + c.Backorders
}

// Outlay is Total with the purchases, which is what a buyer on its own keeps least.
func (c BuyerCost) Outlay() float64 { return c.Total() + c.Purchases }

// Cost returns the buyer's yearly cost when shipments average q > 0 units:
//
//	D·(A/n + F)/q + h_b·(q/2 + k·s) + (D/q)·π·s·ψ(k)    (2)
//
// where s = σ·√(q/D + L) and k is the cheapest allowed safety factor.
// docs/planners/model.md has what the other terms add.
func (b Buyer) Cost(q float64) BuyerCost {
	if !b.isClassic() {
		return newBuyerCosts(b).cost(q)
	}
	m := newBuyerModel(&b)
	return m.cost(m.at(q))
}

// Optimum returns the allowed shipment size that costs the buyer least, purchases included.
func (b Buyer) Optimum() float64 {
	if !b.isClassic() {
		return cheapestSize(newBuyerCosts(b), nil, b.limits(), 0)
	}
	m := newBuyerModel(&b)
	return m.optimum().q
}

func (m *buyerModel) optimum() point {
	own := m.ownCurve()
	best := m.at(m.Nearest(math.Sqrt(own.fixed / own.holding)))
	least := m.cost(best).Total()
	m.eachDip(own, m.bracket(least), best, func(dip point) {
		m.eachAllowedNear(dip, func(p point) {
			if cost := m.cost(p).Total(); cost < least {
				best, least = p, cost
			}
		})
	})
	return best
}

func (b *Buyer) orderCostPerShipment() float64 {
	return b.OrderCost / float64(max(b.ShipmentsPerOrder, 1))
}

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
	// HoldingCost (h_b) is the cost of holding one unit for a year. It is above 0.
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
}

// BuyerCost is the buyer's yearly cost at one shipment size, by component.
type BuyerCost struct {
	Ordering    float64 // D·A/(n·q)
	Transport   float64 // D·F/q
	CycleStock  float64 // h_b·q/2
	SafetyStock float64 // h_b·k·s
	Backorders  float64 // (D/q)·π·s·ψ(k)

	// FillRate is the share of demand that is met on time, 1 − s·ψ(k)/q.
	FillRate float64
	// SafetyFactor is the cheapest allowed k, which the components rest on.
	SafetyFactor float64
	// SafetyFactorAtFloor reports that equation (12) asked for less than the
	// floor: 0, or what the service level needs.
	SafetyFactorAtFloor bool
}

// Total is the sum of the components, equation (2).
func (c BuyerCost) Total() float64 {
	return c.Ordering + c.Transport + c.CycleStock + c.SafetyStock + c.Backorders
}

// Cost returns the buyer's yearly cost when shipments average q > 0 units:
//
//	D·(A/n + F)/q + h_b·(q/2 + k·s) + (D/q)·π·s·ψ(k)    (2)
//
// where s = σ·√(q/D + L) and k is the cheapest allowed safety factor.
func (b Buyer) Cost(q float64) BuyerCost {
	m := newBuyerModel(b)
	return m.cost(m.at(q))
}

// Allows reports whether q meets the pack size and the shipment bounds.
func (b Buyer) Allows(q float64) bool {
	if !(q > 0) || math.IsInf(q, 0) {
		return false
	}
	if q < b.MinShipment*(1-slack) || (b.MaxShipment > 0 && q > b.MaxShipment*(1+slack)) {
		return false
	}
	return math.Abs(b.roundDown(q)-q) <= q*slack
}

// Optimum returns the allowed shipment size that costs the buyer least.
func (b Buyer) Optimum() float64 {
	m := newBuyerModel(b)
	return m.optimum().q
}

func (m *buyerModel) optimum() point {
	own := m.ownCurve()
	best := m.at(m.NearestAllowed(math.Sqrt(own.fixed / own.holding)))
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

// slack forgives binary rounding, so that three packs of 0.1 meet a bound of 0.3.
const slack = 1e-12

func (b *Buyer) roundUp(q float64) float64   { return b.roundToPacks(q, math.Ceil) }
func (b *Buyer) roundDown(q float64) float64 { return b.roundToPacks(q, math.Floor) }

func (b *Buyer) roundToPacks(q float64, round func(float64) float64) float64 {
	if b.PackSize == 0 {
		return q
	}
	packs := q / b.PackSize
	if nearest := math.Round(packs); math.Abs(packs-nearest) <= packs*slack/2 {
		return nearest * b.PackSize
	}
	return round(packs) * b.PackSize
}

// shipmentRange returns the smallest and the largest allowed shipment.
func (b *Buyer) shipmentRange() (smallest, largest float64) {
	smallest, largest = b.roundUp(max(b.MinShipment, b.PackSize)), math.Inf(1)
	if b.MaxShipment > 0 {
		largest = b.roundDown(b.MaxShipment)
	}
	return smallest, largest
}

// NearestAllowed returns the shipment size closest to q that the buyer allows.
func (b Buyer) NearestAllowed(q float64) float64 {
	smallest, largest := b.shipmentRange()
	return min(max(b.roundDown(q+b.PackSize/2), smallest), largest)
}

func (b *Buyer) orderCostPerShipment() float64 {
	return b.OrderCost / float64(max(b.ShipmentsPerOrder, 1))
}

package solver

import "math"

// Vendor is the vendor's cost sheet for one item. An optional field is left zero.
type Vendor struct {
	// ProductionRate (P) is the output in units a year while the line runs.
	// It is above the demand, or 0 with Instant.
	ProductionRate float64 `json:"production_rate"`
	// SetupCost (K) is the cost of starting one production batch.
	SetupCost float64 `json:"setup_cost"`
	// HoldingCost (h_v) is the cost of holding one unit for a year. It is above 0.
	HoldingCost float64 `json:"holding_cost"`
	// MaxShipmentsPerBatch caps m; 1 is lot-for-lot production. Zero means
	// the largest count that the solver handles, one billion.
	MaxShipmentsPerBatch int `json:"max_shipments_per_batch,omitempty"`

	// Instant marks a wholesaler, whose batch arrives whole. It takes the place of ProductionRate.
	Instant bool `json:"instant,omitempty"`
	// ShipmentCost (F_v) is the vendor's own cost of one shipment: picking, invoicing, or freight that it pays.
	ShipmentCost float64 `json:"shipment_cost,omitempty"`
	// OtherDemand (O) is what other customers take of the item a year.
	OtherDemand float64 `json:"other_demand,omitempty"`
	Trade
}

// VendorCost is the vendor's yearly cost at one shipment size, by component.
type VendorCost struct {
	Holding  float64 // (q/2)·h_v·((m−1) − (m−2)·D/P)
	Setups   float64 // D·K/(m·q)
	Shipping float64 // D·F_v·t/q, with t trucks

	// ShipmentsPerBatch is the cheapest allowed m, which the components rest on. It is 0 with other customers.
	ShipmentsPerBatch int
	// Batch is the units in a production batch.
	Batch float64
}

// Total is the sum of the components: equation (9), and the shipping.
func (c VendorCost) Total() float64 { return c.Holding + c.Setups + c.Shipping }

// Cost returns the vendor's yearly cost of meeting demand in shipments of
// q > 0 units, with the cheapest allowed number m of shipments per batch:
//
//	(q/2)·h_v·((m−1) − (m−2)·D/P) + D·K/(m·q)    (9)
func (v Vendor) Cost(demand, q float64) VendorCost {
	if !v.isClassic() {
		return newVendorCosts(v, demand).cost(q)
	}
	m := newVendorModel(&v, demand)
	return m.cost(q)
}

// vendorModel is equation (9), with the constants that one demand fixes.
type vendorModel struct {
	setupCost, holdingCost, demand float64
	busy                           float64 // D/P
	idle                           float64 // 1 − D/P, the share of the year in which the line rests
	batch                          float64 // the batch size m·q that the vendor would choose freely
	maxCount                       int
}

func newVendorModel(v *Vendor, demand float64) vendorModel {
	m := vendorModel{setupCost: v.SetupCost, holdingCost: v.HoldingCost, demand: demand, idle: 1, maxCount: maxCount}
	if !v.Instant {
		m.busy, m.idle = demand/v.ProductionRate, (v.ProductionRate-demand)/v.ProductionRate
	}
	m.batch = math.Sqrt(2 * demand * v.SetupCost / (v.HoldingCost * m.idle))
	if v.MaxShipmentsPerBatch > 0 {
		m.maxCount = v.MaxShipmentsPerBatch
	}
	return m
}

// curve is equation (9) for a given number of shipments per batch.
func (m *vendorModel) curve(count int) curve {
	n := float64(count)
	return curve{
		fixed:   m.demand * m.setupCost / n,
		holding: m.holdingCost / 2 * ((n-1)*m.idle + m.busy),
	}
}

func (m *vendorModel) cost(q float64) VendorCost {
	count := m.bestCount(q)
	return vendorCostOn(m.curve(count), q, count)
}

func vendorCostOn(c curve, q float64, count int) VendorCost {
	return VendorCost{Holding: c.holding * q, Setups: c.fixed / q, ShipmentsPerBatch: count, Batch: float64(count) * q}
}

// countBelow is the most shipments of q that fit the ideal batch, kept from 1 to the cap.
func (m *vendorModel) countBelow(q float64) int {
	return int(min(max(m.batch/q, 1), float64(m.maxCount)))
}

func (m *vendorModel) bestCount(q float64) int {
	count := m.countBelow(q)
	if count < m.maxCount && q < m.switchPoint(count) {
		count++
	}
	return count
}

// switchPoint is the shipment size at which count and count+1 cost the same.
func (m *vendorModel) switchPoint(count int) float64 {
	return m.batch / math.Sqrt(float64(count)*float64(count+1))
}

package solver

import "math"

// shipmentCosts has each party pay its shipment cost for every truck: t = ⌈q/capacity⌉, or 1 with no capacity.
var shipmentCosts = term{
	checkBuyer: func(c *checker, b *Buyer) { c.nonNegative("buyer.truck_capacity", b.TruckCapacity) },
	checkVendor: func(c *checker, v *Vendor) {
		c.nonNegative("vendor.shipment_cost", v.ShipmentCost)
		c.nonNegative("vendor.truck_capacity", v.TruckCapacity)
	},
	buyerRates:  func(b *buyerCosts, within sizes, r *buyerRates) { b.chargeTrucks(within, &r.transport, &r.step) },
	vendorRates: func(v *vendorCosts, within sizes, r *vendorRates) { v.chargeTrucks(within, &r.shipping, &r.step) },
}

// Trucks returns how many trucks a shipment of q units takes.
func (t Trade) Trucks(q float64) float64 { return wholeTrucks(q, t.TruckCapacity) }

func wholeTrucks(load, capacity float64) float64 {
	if capacity == 0 {
		return 1
	}
	return max(math.Ceil(load/capacity*(1-slack)), 1)
}

// chargeTrucks turns the charge for one truck a shipment into that for all. None costs less a unit than a full one.
func (t *Trade) chargeTrucks(within sizes, c *charge, at *step) {
	if t.TruckCapacity == 0 || c.fixed == 0 {
		return
	}
	fewest, most := wholeTrucks(within.low, t.TruckCapacity), wholeTrucks(within.high, t.TruckCapacity)
	if fewest == most {
		c.fixed *= fewest
		return
	}
	*c = charge{flat: c.fixed / t.TruckCapacity}
	*at = stepAfter(min(wholeTrucks(within.middle(), t.TruckCapacity), most-1) * t.TruckCapacity)
}

// NearestCorner returns the full truck or the price break that is nearest to q in ratio, or q if
// there is none. Costs drop at these sizes, so they are the ones to try when no solver sees both sheets.
func (t Trade) NearestCorner(q float64) float64 {
	nearest, distance := q, math.Inf(1)
	consider := func(corner float64) {
		if d := math.Abs(math.Log(corner / q)); d < distance {
			nearest, distance = corner, d
		}
	}
	if t.TruckCapacity > 0 {
		consider(math.Round(max(q/t.TruckCapacity, 1)) * t.TruckCapacity)
	}
	breaks, _ := t.PriceBreaks.Breaks() // one that cannot be read counts as none
	for _, at := range breaks {
		consider(at.From)
	}
	return nearest
}

package solver

import "math"

// otherDemand has the runs serve all customers. The vendor keeps a buffer of one shipment for this buyer, which bears
// its share of the runs:
//
//	Q      = √(2·(D + O)·K / (h_v·(1 − ρ))),  ρ = (D + O)/P
//	vendor = D/(D + O) · ((D + O)·K/Q + h_v·Q·(1 − ρ)/2) + h_v·q/2
var otherDemand = term{
	checkVendor: func(c *checker, v *Vendor) {
		c.nonNegative("vendor.other_demand", v.OtherDemand)
		if v.OtherDemand > 0 && v.MaxShipmentsPerBatch > 0 {
			c.fail("vendor.max_shipments_per_batch",
				"does not apply with other_demand, since the runs then serve all customers; leave one of the two out")
		}
	},
	vendorRates: func(v *vendorCosts, _ sizes, r *vendorRates) {
		if v.OtherDemand == 0 {
			return
		}
		all := v.demand + v.OtherDemand
		idle := 1 - all/v.capacity()
		batch := min(math.Sqrt(2*all*v.SetupCost/(v.HoldingCost*idle)), v.freshBatch(all))
		*r = vendorRates{
			holding:  charge{holding: v.HoldingCost / 2, flat: v.demand / all * v.HoldingCost * batch * idle / 2},
			shipping: r.shipping, batch: batch,
		}
		if batch > 0 {
			r.setups.flat = v.demand * v.SetupCost / batch
		}
	},
}

// CanSupply reports whether the vendor has the capacity for a yearly demand, beside that of its other customers.
func (v Vendor) CanSupply(demand float64) bool { return v.canSupply(demand) }

func (v *Vendor) canSupply(demand float64) bool { return demand+v.OtherDemand < v.capacity() }

func (c *checker) capacity(demand float64, v *Vendor) {
	switch {
	case !inRange(v.ProductionRate) || !inRange(demand) || v.canSupply(demand):
	case v.OtherDemand == 0:
		c.fail("vendor.production_rate", "must be above the demand of %s a year, not %s",
			number(demand), number(v.ProductionRate))
	case inRange(v.OtherDemand):
		c.fail("vendor.production_rate", "must be above %s a year, the demand and the other_demand together, not %s",
			number(demand+v.OtherDemand), number(v.ProductionRate))
	}
}

package solver

import "math"

// shelfLife holds a shipment to what sells within it. The vendor's holds a batch to that too, by freshBatch.
var shelfLife = term{
	checkBuyer:  func(c *checker, b *Buyer) { c.nonNegative("buyer.shelf_life_days", b.ShelfLifeDays) },
	checkVendor: func(c *checker, v *Vendor) { c.nonNegative("vendor.shelf_life_days", v.ShelfLifeDays) },
	limit: func(b *Buyer, l *Limits) {
		if b.ShelfLifeDays > 0 {
			l.lowerMax(b.demandIn(b.ShelfLifeDays))
		}
	},
	checkLimits: func(c *checker, b *Buyer, without sizes) {
		c.fail("buyer.shelf_life_days", "is %s, but the smallest allowed shipment of %.6g lasts %.4g days; "+
			"allow a smaller one, or check the shelf life and the demand",
			number(b.ShelfLifeDays), without.low, without.low/b.demandIn(1))
	},
}

// freshBatch returns the most units that sell within the shelf life, at a yearly demand.
func (t *Trade) freshBatch(demand float64) float64 {
	if t.ShelfLifeDays == 0 {
		return math.Inf(1)
	}
	return demand * t.ShelfLifeDays / DaysPerYear
}

// Allows reports whether shipments of q units sell within the vendor's shelf life.
func (v Vendor) Allows(demand, q float64) bool { return q > 0 && q <= v.freshBatch(demand)*(1+slack) }

// sameShelfLife wants the buyer to know of a shelf life that its own plan would break, where the vendor has no say.
func (c *checker) sameShelfLife(b, v *Trade) {
	if v.ShelfLifeDays > 0 && !(b.ShelfLifeDays > 0 && b.ShelfLifeDays <= v.ShelfLifeDays) {
		c.fail("buyer.shelf_life_days", "must be at most the vendor's, which is %s; put that on the buyer's sheet too",
			number(v.ShelfLifeDays))
	}
}

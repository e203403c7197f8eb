package solver

import "math"

// wholesaler has a batch arrive whole, so that D/P = 0.
var wholesaler = term{checkVendor: func(c *checker, v *Vendor) {
	if v.Instant && v.ProductionRate != 0 {
		c.fail("vendor.production_rate", "is both instant and %s a year; give one of the two", number(v.ProductionRate))
	}
}}

// Capacity returns the most that the vendor can supply a year, to all its customers. A wholesaler's is infinite.
func (v Vendor) Capacity() float64 { return v.capacity() }

func (v *Vendor) capacity() float64 {
	if v.Instant {
		return math.Inf(1)
	}
	return v.ProductionRate
}

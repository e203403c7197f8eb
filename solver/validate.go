package solver

import (
	"cmp"
	"fmt"
	"math"
	"strconv"
	"strings"
)

// These limits keep every intermediate result finite, and cents exact.
const (
	minMagnitude  = 1e-12
	maxMagnitude  = 1e18
	maxCount      = 1_000_000_000
	maxYearlyCost = 1e13
)

// FieldError says what is wrong with one field of a cost sheet.
type FieldError struct {
	// Field is the side and the field's JSON name, such as "buyer.demand".
	Field string
	// Problem completes a sentence that starts with the field.
	Problem string
}

func (e FieldError) Error() string { return e.Field + " " + e.Problem }

// FieldErrors lists everything that is wrong with the input, not just the first.
type FieldErrors []FieldError

func (list FieldErrors) Error() string {
	lines := make([]string, len(list))
	for i, e := range list {
		lines[i] = e.Error()
	}
	return strings.Join(lines, "; ")
}

// Validate checks both sheets and that they fit each other. The error is a [FieldErrors].
func Validate(b Buyer, v Vendor) error {
	var c checker
	c.pair(&b, &v)
	return c.err()
}

func (c *checker) pair(b *Buyer, v *Vendor) {
	c.buyer(b)
	c.vendor(v)
	c.capacity(b.Demand, v)
	if len(c.found) == 0 {
		c.sameTrade(&b.Trade, &v.Trade)
		c.knowsToday(v.Baseline, cmp.Or(v.CurrentShipmentSize, b.CurrentShipmentSize))
	}
}

// Validate checks the sheet by itself. The error is a [FieldErrors].
func (b Buyer) Validate() error {
	var c checker
	c.buyer(&b)
	return c.err()
}

// Validate checks the sheet by itself. The error is a [FieldErrors].
func (v Vendor) Validate() error {
	var c checker
	c.vendor(&v)
	return c.err()
}

type checker struct {
	found FieldErrors
	// onCalendar is set where the cycle keeps shipments from being ever smaller.
	onCalendar bool
}

func (c *checker) err() error {
	if len(c.found) == 0 {
		return nil
	}
	return c.found
}

func (c *checker) fail(field, format string, args ...any) {
	c.found = append(c.found, FieldError{Field: field, Problem: fmt.Sprintf(format, args...)})
}

func (c *checker) buyer(b *Buyer) {
	c.positive("buyer.demand", b.Demand)
	c.nonNegative("buyer.demand_sd", b.DemandSD)
	c.nonNegative("buyer.order_cost", b.OrderCost)
	c.nonNegative("buyer.shipment_cost", b.ShipmentCost)
	if b.HoldingRate == 0 {
		c.positive("buyer.holding_cost", b.HoldingCost)
	}
	c.nonNegative("buyer.backorder_cost", b.BackorderCost)
	c.count("buyer.shipments_per_order", b.ShipmentsPerOrder)
	c.nonNegative("buyer.lead_time_days", b.LeadTimeDays)
	c.share("buyer.service_level", b.ServiceLevel)
	c.nonNegative("buyer.unit_load", b.UnitLoad)
	c.measures("buyer.", b.Measures)
	c.today("buyer.", &b.Trade)
	c.knowsToday(b.Baseline, b.CurrentShipmentSize)
	if c.shipmentTerms(b); !b.isClassic() {
		c.found = append(c.found, b.checkTerms()...)
		if len(c.found) == 0 {
			_, c.found = b.narrowed()
		}
	}
}

func (c *checker) shipmentTerms(b *Buyer) {
	before := len(c.found)
	c.nonNegative("buyer.pack_size", b.PackSize)
	c.nonNegative("buyer.min_shipment", b.MinShipment)
	c.nonNegative("buyer.max_shipment", b.MaxShipment)
	if len(c.found) > before {
		return
	}
	switch allowed := b.ownLimits().allowed(); {
	case b.MaxShipment > 0 && b.MaxShipment < b.MinShipment:
		c.fail("buyer.max_shipment", "must be at least the min_shipment of %s, not %s",
			number(b.MinShipment), number(b.MaxShipment))
	case allowed.isEmpty():
		c.fail("buyer.max_shipment", "must be at least %s, the smallest allowed shipment in whole packs of %s, not %s",
			number(allowed.low), number(b.PackSize), number(b.MaxShipment))
	case b.OrderCost == 0 && b.ShipmentCost == 0 && !c.onCalendar && b.limits().allowed().low == 0:
		c.fail("buyer.order_cost", "and shipment_cost are both 0, so ever smaller shipments would be ever cheaper; "+
			"give one of them, a min_shipment or a pack_size")
	}
}

func (c *checker) vendor(v *Vendor) {
	if !v.Instant {
		c.positive("vendor.production_rate", v.ProductionRate)
	}
	c.nonNegative("vendor.setup_cost", v.SetupCost)
	c.positive("vendor.holding_cost", v.HoldingCost)
	c.count("vendor.max_shipments_per_batch", v.MaxShipmentsPerBatch)
	c.measures("vendor.", v.Measures)
	if c.today("vendor.", &v.Trade); !v.isClassic() {
		c.found = append(c.found, v.checkTerms()...)
	}
}

func (c *checker) share(field string, x float64) {
	switch {
	case x == 1:
		c.fail(field, "must be below 1, which no stock can promise; try 0.999")
	case x > 1:
		c.fail(field, "must be below 1, not %s; write a percentage as a fraction", number(x))
	default:
		c.nonNegative(field, x)
	}
}

func (c *checker) positive(field string, x float64) {
	if !inRange(x) {
		c.outOfRange(field, x, "above 0")
	}
}

func (c *checker) nonNegative(field string, x float64) {
	if x != 0 && !inRange(x) {
		c.outOfRange(field, x, "0 or more")
	}
}

func (c *checker) outOfRange(field string, x float64, least string) {
	switch {
	case math.IsNaN(x) || math.IsInf(x, 0):
		c.fail(field, "must be a finite number")
	case x <= 0:
		c.fail(field, "must be %s, not %s", least, number(x))
	default:
		c.fail(field, "must be between %g and %g, not %g; use another unit", minMagnitude, maxMagnitude, x)
	}
}

func (c *checker) count(field string, n int) {
	if n < 0 || n > maxCount {
		c.fail(field, "must be a whole number from 1 to %d, not %d", maxCount, n)
	}
}

func inRange(x float64) bool { return x >= minMagnitude && x <= maxMagnitude }

func number(x float64) string { return strconv.FormatFloat(x, 'g', 12, 64) }

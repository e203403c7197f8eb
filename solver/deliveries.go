package solver

import "cmp"

// MaxCycleDays is the longest cycle that a calendar can have.
const MaxCycleDays = 3650

// Deliveries are the terms on which a contract's items share trucks. A delivery leaves every
// T days, and item i rides on every kᵢ-th one. With the zero value each item ships by itself.
type Deliveries struct {
	// BuyerCost and VendorCost are what each truck costs that party, whatever is on it.
	BuyerCost  float64 `json:"delivery_cost,omitempty"`
	VendorCost float64 `json:"vendor_delivery_cost,omitempty"`
	// Capacity is the load of a full truck, in the units of [Buyer.UnitLoad]. Zero means that one truck takes all.
	Capacity float64 `json:"delivery_capacity,omitempty"`
	// CycleStep makes T a multiple of itself; 7 keeps the weekday. Zero means 1.
	CycleStep int `json:"cycle_step,omitempty"`
}

// Shared reports whether the items go on one calendar.
func (d Deliveries) Shared() bool { return d != Deliveries{} }

// Validate checks the terms. The error is a [FieldErrors].
func (d Deliveries) Validate() error {
	var c checker
	c.nonNegative("delivery_cost", d.BuyerCost)
	c.nonNegative("vendor_delivery_cost", d.VendorCost)
	c.nonNegative("delivery_capacity", d.Capacity)
	if d.CycleStep < 0 || d.CycleStep > MaxCycleDays {
		c.fail("cycle_step", "must be a whole number of days from 1 to %d, not %d", MaxCycleDays, d.CycleStep)
	}
	return c.err()
}

// ValidateBuyer is [Buyer.Validate] for an item on these terms. A calendar needs no
// cost for each order, but it needs some cycle that the item's bounds admit.
func (d Deliveries) ValidateBuyer(b Buyer) error {
	c := checker{onCalendar: d.Shared()}
	c.buyer(&b)
	c.cycle(&b, d)
	return c.err()
}

// ValidateLine is [Validate] for an item on these terms.
func (d Deliveries) ValidateLine(line Line) error {
	c := checker{onCalendar: d.Shared()}
	c.pair(&line.Buyer, &line.Vendor)
	c.cycle(&line.Buyer, d)
	return c.err()
}

// cycle needs to try only the shortest, whose multiples include those of every other.
func (c *checker) cycle(b *Buyer, d Deliveries) {
	if len(c.found) > 0 || !d.Shared() {
		return
	}
	shortest := b.limits().averaged().onCycle(b.Demand, d.step())
	switch allowed := shortest.allowed(); {
	case b.CycleDays > 0 && allowed.isEmpty():
		c.fail("buyer.cycle_days", "must be a multiple of the calendar's step of %d days, not %s",
			d.step(), number(b.CycleDays))
	case b.ShelfLifeDays > 0 && allowed.low > b.demandIn(b.ShelfLifeDays)*(1+slack):
		c.fail("buyer.shelf_life_days",
			"admits no cycle: in steps of %d days, the smallest allowed shipment lasts %.4g days",
			d.step(), allowed.low/b.demandIn(1))
	case allowed.isEmpty():
		c.fail("buyer.max_shipment", "admits no cycle: in steps of %d days, the smallest allowed shipment is %.6g",
			d.step(), allowed.low)
	case allowed.low/shortest.PackSize > maxCount:
		c.fail("buyer.min_shipment", "admits no cycle: the smallest shipment would last more than %d deliveries",
			maxCount)
	}
}

func (d Deliveries) step() int { return max(d.CycleStep, 1) }

// SizeOnCalendar returns the average shipment of an item that rides on every given one of the deliveries:
//
//	q = D·k·T/365
func SizeOnCalendar(demand float64, every, cycleDays int) float64 {
	return demand * (float64(every) * float64(cycleDays)) / DaysPerYear
}

// AllowsAverage reports whether shipments may average q. On a calendar they vary with
// demand, so the average need not be a whole number of packs, only at least one.
func (b Buyer) AllowsAverage(q float64) bool { return b.limits().averaged().Allows(q) }

// onCycle turns limits on an average into those that allow just the cycle's multiples.
// Choosing a multiple is then choosing a number of packs, which the solver does exactly.
func (l Limits) onCycle(demand float64, days int) Limits {
	l.PackSize = SizeOnCalendar(demand, 1, days)
	return l
}

// Load returns how much of a truck q units take.
func (b Buyer) Load(q float64) float64 { return q * cmp.Or(b.UnitLoad, 1) }

// Trucks returns how many trucks a delivery with a load takes: a whole number, and at least 1.
func (d Deliveries) Trucks(load float64) float64 { return wholeTrucks(load, d.Capacity) }

// TrucksPerYear returns how many trucks are paid for: every delivery is charged, at the average load.
func (d Deliveries) TrucksPerYear(yearlyLoad float64, cycleDays int) float64 {
	return d.Trucks(yearlyLoad*float64(cycleDays)/DaysPerYear) * DaysPerYear / float64(cycleDays)
}

// charge adds the deliveries on a cycle to a plan.
func (d Deliveries) charge(plan *ContractPlan, yearlyLoad float64, cycleDays int) {
	trucks := d.TrucksPerYear(yearlyLoad, cycleDays)
	plan.CycleDays, plan.Trucks = cycleDays, d.Trucks(yearlyLoad*float64(cycleDays)/DaysPerYear)
	plan.BuyerCost, plan.VendorCost = plan.BuyerCost+trucks*d.BuyerCost, plan.VendorCost+trucks*d.VendorCost
	plan.TotalCost = plan.BuyerCost + plan.VendorCost
}

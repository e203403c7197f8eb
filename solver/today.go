package solver

import (
	"cmp"
	"math"
	"slices"
)

// Baseline names the plan that a party measures its gain from.
type Baseline string

// The baselines.
const (
	BaselineIndependent Baseline = "independent" // what the buyer could do on its own
	BaselineToday       Baseline = "today"       // what it does: shipments of the current size
)

// BaselineSize returns what the buyer ships without a deal: its optimum, or today's size if that is its baseline.
func (b Buyer) BaselineSize() float64 {
	if b.Baseline == BaselineToday {
		return b.CurrentShipmentSize
	}
	return b.Optimum()
}

// BaselineSize returns the size that the vendor measures its gain from, given the buyer's baseline size and the
// buyer's figure for today. Where either insists on today, it goes by its own figure first. It gets 0 if there is none.
func (v Vendor) BaselineSize(buyersBaseline, buyersToday float64) float64 {
	if v.Baseline == BaselineToday || buyersBaseline == buyersToday {
		return cmp.Or(v.CurrentShipmentSize, buyersToday)
	}
	return buyersBaseline
}

// BaselinePlan returns what the gains are measured from, given the buyer's baseline size. Put in the place of
// [Solution.Independent], it gives the saving and the payment. If the vendor's baseline differs from the
// buyer's, the vendor's cost is that of its own, with the difference in sales.
func BaselinePlan(b Buyer, v Vendor, buyersBaseline float64) Plan {
	plan := PlanAt(b, v, buyersBaseline)
	if q := v.BaselineSize(buyersBaseline, b.CurrentShipmentSize); q != buyersBaseline {
		_, plan.VendorCost, plan.TotalCost, _ = mix(&plan, new(PlanAt(b, v, q)))
	}
	return plan
}

func (c *checker) today(side string, t *Trade) {
	if t.CurrentShipmentSize != 0 && !inRange(t.CurrentShipmentSize) {
		c.outOfRange(side+"current_shipment_size", t.CurrentShipmentSize, "0 or more")
	}
	if t.Baseline != "" && t.Baseline != BaselineIndependent && t.Baseline != BaselineToday {
		c.fail(side+"baseline", "must be independent or today, not %.40q", t.Baseline)
	}
}

func (c *checker) knowsToday(baseline Baseline, size float64) {
	if baseline == BaselineToday && size == 0 {
		c.fail("buyer.current_shipment_size",
			"is missing, and the baseline is today; give the units in a shipment today")
	}
}

// CurrentCycleDays is how often shared deliveries are taken to come today. The items share trucks as well as they can,
// so a delivery comes as often as the most frequent item, to the nearest day. Each sheet must have a current size.
func CurrentCycleDays(sheets []Buyer) int {
	shortest := float64(MaxCycleDays)
	for i := range sheets {
		shortest = min(shortest, sheets[i].CurrentShipmentSize/sheets[i].demandIn(1))
	}
	return max(int(math.Round(shortest)), 1)
}

// Today returns a contract's plan at the current sizes, and whether every line has one. The lines must be valid.
func (d Deliveries) Today(lines []Line) (ContractPlan, bool) {
	return d.today(lines, func(buyers, vendors float64) float64 { return cmp.Or(buyers, vendors) })
}

func (d Deliveries) today(lines []Line, choose func(buyers, vendors float64) float64) (plan ContractPlan, known bool) {
	if slices.ContainsFunc(lines, Line.LacksToday) {
		return plan, false
	}
	sheets := make([]Buyer, len(lines))
	for i, line := range lines {
		sheets[i] = line.Buyer
		sheets[i].CurrentShipmentSize = choose(line.Buyer.CurrentShipmentSize, line.Vendor.CurrentShipmentSize)
		plan.add(LinePlan{Plan: PlanAt(line.Buyer, line.Vendor, sheets[i].CurrentShipmentSize)})
	}
	if d.Shared() {
		d.charge(&plan, yearlyLoad(lines), CurrentCycleDays(sheets))
	}
	return plan, true
}

// LacksToday reports whether neither sheet has a current shipment size.
func (l Line) LacksToday() bool {
	return l.Buyer.CurrentShipmentSize == 0 && l.Vendor.CurrentShipmentSize == 0
}

// Insisting reports who has today as its baseline. In a contract, one such sheet speaks for all of its party's.
func Insisting(lines []Line) (buyer, vendor bool) {
	for i := range lines {
		buyer = buyer || lines[i].Buyer.Baseline == BaselineToday
		vendor = vendor || lines[i].Vendor.Baseline == BaselineToday
	}
	return buyer, vendor
}

// baseline is [BaselinePlan] for a contract, or nil if nobody insists on today. Its sizes are the vendor's baseline.
func (d Deliveries) baseline(lines []Line, independent *ContractPlan) (*ContractPlan, error) {
	buyerInsists, vendorInsists := Insisting(lines)
	if !buyerInsists && !vendorInsists {
		return nil, nil
	}
	today, known := d.Today(lines)
	if !known {
		var c checker
		c.knowsToday(BaselineToday, 0)
		return nil, &LineError{slices.IndexFunc(lines, Line.LacksToday), c.err()}
	}
	disagree := func(l Line) bool {
		return l.Vendor.CurrentShipmentSize > 0 && l.Vendor.CurrentShipmentSize != l.Buyer.CurrentShipmentSize
	}
	if !vendorInsists && !slices.ContainsFunc(lines, disagree) {
		return &today, nil
	}
	buyers := independent
	if buyerInsists {
		buyers = &today
	}
	mixed, _ := d.today(lines, func(buyers, vendors float64) float64 { return cmp.Or(vendors, buyers) })
	for i := range mixed.Lines {
		line := &mixed.Lines[i]
		line.BuyerCost, line.VendorCost, line.TotalCost, line.Purchases = mix(&buyers.Lines[i].Plan, &line.Plan)
	}
	mixed.BuyerCost, mixed.VendorCost, mixed.TotalCost, mixed.Purchases = mix(new(buyers.Totals()), new(mixed.Totals()))
	return &mixed, nil
}

// mix takes the buyer's costs from one plan and the vendor's from another, in which it may sell for more or less.
func mix(buyers, vendors *Plan) (buyer, vendor, total, purchases float64) {
	vendor = vendors.VendorCost - (vendors.Purchases - buyers.Purchases)
	return buyers.BuyerCost, vendor, buyers.BuyerCost + vendor, buyers.Purchases
}

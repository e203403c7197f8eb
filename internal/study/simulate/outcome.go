package simulate

import (
	"cmp"
	"math"

	"github.com/jointlot/jointlot/internal/study"
	"github.com/jointlot/jointlot/solver"
)

// Outcome compares the plans.
type Outcome struct {
	Independent    Plan     `json:"independent"`
	Integrated     Plan     `json:"integrated"`
	Saving         float64  `json:"saving"`
	SavingCI95     *float64 `json:"saving_ci95"`
	ExpectedSaving float64  `json:"expected_saving"`
	// Warnings say where the formula is a poor guide.
	Warnings []string `json:"warnings,omitempty"`
}

// Plan is how one plan fared, a year. An interval is nil with only one run.
type Plan struct {
	TotalCost         float64    `json:"total_cost"`
	CI95              *float64   `json:"ci95"`
	ExpectedTotalCost float64    `json:"expected_total_cost"`
	Components        Components `json:"components"`
	FillRate          Measure    `json:"fill_rate"`
	Shipments         Spread     `json:"shipments"`

	// ServiceLevel is the share of deliveries that find no stock-out. ReorderServiceLevel is the same
	// if the item is run by its reorder point instead, and nil for a calendar.
	ServiceLevel        Measure  `json:"service_level"`
	ReorderServiceLevel *Measure `json:"reorder_service_level,omitempty"`
	// Settings is nil for a calendar, which has Lines.
	*Settings
	Lines []LineSettings `json:"lines,omitempty"`

	// These are nil without their terms. The total leaves the amounts out.
	Purchases *Measure `json:"purchases,omitempty"`
	// BelowBreak is the share of shipments too small for the planned size's price, and
	// ExtraPurchases what the buyer would pay more if each shipment were priced by itself.
	BelowBreak     *Measure `json:"below_break,omitempty"`
	ExtraPurchases *Measure `json:"extra_purchases,omitempty"`
	// Overflowing is the share of shipments too large for the planned size's trucks, and OverflowCost what more cost.
	Overflowing  *Measure `json:"overflowing,omitempty"`
	OverflowCost *Measure `json:"overflow_cost,omitempty"`
	// Expired is the share of units that are unsold a shelf life after they arrive.
	Expired *Measure `json:"expired,omitempty"`
	// Overtaking is the share of shipments that arrive before an earlier one.
	Overtaking *Measure `json:"overtaking,omitempty"`

	// Deliveries is set for a calendar. Shipments then describes the loads of its deliveries.
	Deliveries *Deliveries `json:"deliveries,omitempty"`

	overlapping float64
}

// LineSettings are those of one item on a calendar.
type LineSettings struct {
	Item string `json:"item"`
	Settings
}

// Components divide the total cost.
type Components struct {
	Ordering       Measure `json:"ordering"`
	Transport      Measure `json:"transport"`
	BuyerHolding   Measure `json:"buyer_holding"`
	Backorders     Measure `json:"backorders"`
	VendorHolding  Measure `json:"vendor_holding"`
	Setups         Measure `json:"setups"`
	VendorShipping Measure `json:"vendor_shipping"`
}

// Measure is a simulated mean with its interval, beside the formula's figure.
type Measure struct {
	Mean     float64  `json:"mean"`
	CI95     *float64 `json:"ci95"`
	Expected float64  `json:"expected"`
}

// Spread describes the sizes of the shipments.
type Spread struct {
	Planned float64 `json:"planned"`
	Mean    float64 `json:"mean"`
	SD      float64 `json:"sd"`
	Min     float64 `json:"min"`
	Max     float64 `json:"max"`
}

// measure is nothing but 1 for a fill rate with nothing to count, since nothing was late.
func measure(r *study.Ratio, expected float64) Measure {
	return Measure{Mean: *cmp.Or(r.Mean(), new(1.0)), CI95: r.CI95(), Expected: expected}
}

func (t *tally) summariseItem(p *policy, plan solver.Plan) Plan {
	summary := t.summarise([]*policy{p}, []solver.LinePlan{{Plan: plan}})
	summary.Settings = &p.Settings
	summary.ReorderServiceLevel = new(measure(&t.shares[reordered], summary.ServiceLevel.Expected))
	return summary
}

// expectation is the only place where the formulas come in, to stand beside what was counted.
type expectation struct {
	amounts               [amountCount]float64
	total, filled, served float64
}

func expect(policies []*policy, plans []solver.LinePlan) (e expectation) {
	var demand, cycles float64
	for _, p := range policies {
		demand, cycles = demand+p.Buyer.Demand, cycles+1/p.cycle
	}
	for i, p := range policies {
		buyer, vendor := p.Buyer.Cost(p.size), p.Vendor.Cost(p.Buyer.Demand, p.size)
		for which, amount := range [...]float64{
			ordering: buyer.Ordering, transport: buyer.Transport, buyerHolding: buyer.CycleStock + buyer.SafetyStock,
			backorders: buyer.Backorders, vendorHolding: vendor.Holding, setups: vendor.Setups,
			vendorShipping: vendor.Shipping, purchases: buyer.Purchases,
		} {
			e.amounts[which] += amount
		}
		e.total, e.filled = e.total+plans[i].TotalCost, e.filled+buyer.FillRate*(p.Buyer.Demand/demand)
		e.served += p.Buyer.Stocking(p.size).ServiceLevel * (1 / p.cycle / cycles)
	}
	return e
}

func (t *tally) summarise(policies []*policy, plans []solver.LinePlan) Plan {
	e := expect(policies, plans)
	amount := func(which int) Measure { return measure(&t.amounts[which], e.amounts[which]) }
	share := func(which int) *Measure {
		if t.shares[which].Mean() == nil {
			return nil
		}
		return new(measure(&t.shares[which], 0))
	}
	mean := t.sizes.sum / t.sizes.count
	p := Plan{
		TotalCost: *t.total.Mean(), CI95: t.total.CI95(), ExpectedTotalCost: e.total,
		Components: Components{
			Ordering: amount(ordering), Transport: amount(transport), BuyerHolding: amount(buyerHolding),
			Backorders: amount(backorders), VendorHolding: amount(vendorHolding), Setups: amount(setups),
			VendorShipping: amount(vendorShipping),
		},
		FillRate: measure(&t.shares[filled], e.filled), ServiceLevel: measure(&t.shares[served], e.served),
		Shipments: Spread{
			Planned: plans[0].ShipmentSize, Mean: mean, SD: math.Sqrt(max(t.sizes.squares/t.sizes.count-mean*mean, 0)),
			Min: t.sizes.smallest, Max: t.sizes.largest,
		},
		BelowBreak: share(belowBreak), Overflowing: share(overloaded), Expired: share(expired),
		Overtaking: share(overtaking), overlapping: *cmp.Or(t.shares[overlapping].Mean(), new(0.0)),
	}
	if e.amounts[purchases] > 0 {
		p.Purchases = new(amount(purchases))
	}
	if p.BelowBreak != nil {
		p.ExtraPurchases = new(amount(extraPurchases))
	}
	if p.Overflowing != nil {
		p.OverflowCost = new(amount(extraTrucks))
	}
	return p
}

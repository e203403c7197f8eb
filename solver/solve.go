package solver

import "fmt"

// Plan is a shipment size with each party's best response to it and the yearly
// costs that follow, before any payment.
type Plan struct {
	ShipmentSize      float64 `json:"shipment_size"`       // q
	SafetyFactor      float64 `json:"safety_factor"`       // k
	ShipmentsPerBatch int     `json:"shipments_per_batch"` // m
	BuyerCost         float64 `json:"buyer_cost"`
	VendorCost        float64 `json:"vendor_cost"`
	TotalCost         float64 `json:"total_cost"`
	// SafetyFactorAtFloor is as in [BuyerCost].
	SafetyFactorAtFloor bool `json:"safety_factor_at_floor,omitempty"`
	// These two are as in [BuyerCost], and 0 without a price list. Purchases are in none of the costs.
	UnitPrice float64 `json:"unit_price,omitempty"`
	Purchases float64 `json:"purchases,omitempty"`
}

// Solution holds the two plans for one item.
type Solution struct {
	// Independent is the plan in which the buyer picks the shipment size for
	// itself and the vendor makes the best of it.
	Independent Plan `json:"independent"`
	// Integrated is the plan with the least total cost, equation (11).
	Integrated Plan `json:"integrated"`
}

// Solve returns both plans, each a global optimum. The error is a [FieldErrors].
func Solve(b Buyer, v Vendor) (Solution, error) {
	var c checker
	if c.pair(&b, &v); len(c.found) > 0 {
		return Solution{}, c.found
	}
	if !b.isClassic() || !v.isClassic() {
		return solveWithTerms(b, v)
	}
	buyer, vendor := newBuyerModel(&b), newVendorModel(&v, b.Demand)
	own := buyer.optimum()
	independent := newPlan(own.q, buyer.cost(own), vendor.cost(own.q))
	if err := independent.checkSize(); err != nil {
		return Solution{}, err
	}
	return Solution{Independent: independent, Integrated: jointPlan(&buyer, &vendor, own, independent)}, nil
}

func solveWithTerms(b Buyer, v Vendor) (Solution, error) {
	independent := PlanAt(b, v, b.Optimum())
	if err := independent.checkSize(); err != nil {
		return Solution{}, err
	}
	q := cheapestSize(newBuyerCosts(b), newVendorCosts(v, b.Demand), b.limits(), independent.ShipmentSize)
	if integrated := PlanAt(b, v, q); integrated.TotalCost < independent.TotalCost {
		return Solution{independent, integrated}, nil
	}
	return Solution{independent, independent}, nil
}

func (p *Plan) checkSize() error {
	if yearly := max(p.TotalCost, p.Purchases); !(yearly <= maxYearlyCost) {
		return FieldErrors{{Field: "buyer.demand", Problem: tooCostly(yearly)}}
	}
	return nil
}

// PlanAt returns the plan for shipments of q > 0 units.
func PlanAt(b Buyer, v Vendor, q float64) Plan {
	return newPlan(q, b.Cost(q), v.Cost(b.Demand, q))
}

func newPlan(q float64, buyer BuyerCost, vendor VendorCost) Plan {
	return Plan{
		ShipmentSize:        q,
		SafetyFactor:        buyer.SafetyFactor,
		ShipmentsPerBatch:   vendor.ShipmentsPerBatch,
		BuyerCost:           buyer.Total(),
		VendorCost:          vendor.Total(),
		TotalCost:           buyer.Total() + vendor.Total(),
		SafetyFactorAtFloor: buyer.SafetyFactorAtFloor,
		UnitPrice:           buyer.UnitPrice,
		Purchases:           buyer.Purchases,
	}
}

// Saving is how much less the two pay together under the joint plan, a year.
func (s Solution) Saving() float64 { return s.Independent.TotalCost - s.Integrated.TotalCost }

func tooCostly(yearly float64) string {
	return fmt.Sprintf("with these costs comes to %.3g a year, and cents are exact only up to %g; "+
		"state all costs in thousands", yearly, maxYearlyCost)
}

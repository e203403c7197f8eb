// Package policies sets the older ways to ship a batch, which are for certain demand, beside the paper's.
package policies

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/internal/read/items"
	"github.com/jointlot/jointlot/protocol"
	"github.com/jointlot/jointlot/solver"
)

// Row is one policy at its best for one item. An invalid item has one row, with no policy and no figures.
type Row struct {
	Item   string `json:"item"`
	Policy string `json:"policy,omitempty"`
	// Status is "invalid", or empty.
	Status protocol.Status `json:"status,omitempty"`
	Reason string          `json:"reason,omitempty"`
	*Figures
	// Notes say what the comparison leaves out. They are the same for all of an item's rows.
	Notes []string `json:"notes,omitempty"`
}

// Figures are a policy's yearly cost to both parties, and how it ships one batch.
type Figures struct {
	TotalCost float64 `json:"total_cost"`
	Shipments int     `json:"shipments"`
	// Saving is measured from the own plan, and may be below 0.
	Saving        float64         `json:"saving"`
	Batch         float64         `json:"production_batch"`
	ShipmentSizes []float64       `json:"shipment_sizes"`
	Shape         string          `json:"shape"`
	Currency      solver.Currency `json:"currency,omitempty"`
}

// mostShipments keeps the search, and a row's list of sizes, short.
const mostShipments = 1000

var older = []struct {
	name, shape string
	family      func(*model, int) shape
	most        int
}{
	{"banerjee-1986", "one shipment", (*model).allEqual, 1},
	{"lu-1995", "equal", (*model).allEqual, mostShipments},
	{"goyal-1995", "each P/D times the last", (*model).allGrowing, mostShipments},
	{"hill-1997", "growing by the best ratio", (*model).bestRatio, mostShipments},
	{"goyal-nebebe-2000", "one small, then equal", (*model).oneSmall, mostShipments},
	{"hill-1999", "growing by P/D, then equal", (*model).growingThenEqual, mostShipments},
}

// Compare returns the own plan, the paper's and the older policies, all for certain demand.
// An item with terms that those policies cannot keep gets one invalid row, and its problems.
func Compare(item *items.Item) ([]Row, read.Problems) {
	problems := item.Problems
	if len(problems) == 0 {
		rows, err := compare(item.Name, item.Buyer, item.Vendor)
		if err == nil {
			return rows, nil
		}
		problems = item.Explain(err)
	}
	return []Row{{Item: item.Name, Status: protocol.StatusInvalid, Reason: problems.Join("; ")}}, problems
}

func compare(name string, given solver.Buyer, v solver.Vendor) ([]Row, error) {
	if refused := refusals(&given, &v); refused != nil {
		return nil, refused
	}
	b := solver.Buyer{
		Demand: given.Demand, OrderCost: given.OrderCost, ShipmentCost: given.ShipmentCost,
		HoldingCost: given.HoldingCost, ShipmentsPerOrder: given.ShipmentsPerOrder,
	}
	notes, currency := caveats(&given, &v), given.Or(v.Measures).Currency.Code()
	v.Trade = solver.Trade{}
	solution, err := solver.Solve(b, v)
	if err != nil {
		return nil, err
	}
	if max(solution.Independent.ShipmentsPerBatch, solution.Integrated.ShipmentsPerBatch) > mostShipments {
		return nil, tooMany
	}
	var rows []Row
	add := func(policy, shape string, sizes []float64, cost float64) {
		rows = append(rows, Row{Item: name, Policy: policy, Notes: notes, Figures: &Figures{
			TotalCost: cost, Shipments: len(sizes), Saving: solution.Independent.TotalCost - cost,
			Batch: floats.Sum(sizes), ShipmentSizes: sizes, Shape: shape, Currency: currency,
		}})
	}
	addPlan := func(policy, shape string, p solver.Plan) {
		add(policy, shape, slices.Repeat([]float64{p.ShipmentSize}, p.ShipmentsPerBatch), p.TotalCost)
	}
	addPlan("independent", "equal, of the buyer's own size", solution.Independent)
	addPlan("paper", "equal", solution.Integrated)
	m := model{
		demand: b.Demand, setupCost: v.SetupCost, speed: v.ProductionRate / b.Demand,
		shipmentCost: b.OrderCost/float64(max(b.ShipmentsPerOrder, 1)) + b.ShipmentCost + v.ShipmentCost,
		buyerHolding: b.HoldingCost, vendorHolding: v.HoldingCost,
	}
	for _, policy := range older {
		sizes, cost := m.best(policy.family, min(policy.most, cmp.Or(v.MaxShipmentsPerBatch, policy.most)))
		if len(sizes) == mostShipments && v.MaxShipmentsPerBatch != mostShipments {
			return nil, tooMany
		}
		add(policy.name, policy.shape, sizes, cost)
	}
	return rows, nil
}

var tooMany = solver.FieldErrors{{
	Field: "vendor.max_shipments_per_batch", Problem: fmt.Sprintf(
		"must be given, and at most %d, since these figures would cut a batch finer than --policies goes",
		mostShipments),
}}

// refusals names the terms that would change which sizes are allowed, or what they cost.
func refusals(b *solver.Buyer, v *solver.Vendor) (refused solver.FieldErrors) {
	refuse := func(given bool, field, assumption string) {
		if given {
			refused = append(refused, solver.FieldError{Field: field,
				Problem: "has no place in the older policies, which assume " + assumption +
					"; leave it out, or give --column ignore=HEADER"})
		}
	}
	const anySize = "that a shipment may have any size"
	refuse(b.PackSize > 0, "buyer.pack_size", anySize)
	refuse(b.MinShipment > 0, "buyer.min_shipment", anySize)
	refuse(b.MaxShipment > 0, "buyer.max_shipment", anySize)
	refuse(b.CycleDays > 0, "buyer.cycle_days", anySize)
	refuse(b.ShelfLifeDays+v.ShelfLifeDays > 0, "buyer.shelf_life_days", "that stock keeps")
	refuse(b.TruckCapacity > 0, "buyer.truck_capacity", "one cost for a shipment of any size")
	refuse(v.TruckCapacity > 0, "vendor.truck_capacity", "one cost for a shipment of any size")
	refuse(b.PriceBreaks != "", "buyer.price_breaks", "that the price plays no part")
	refuse(v.OtherDemand > 0, "vendor.other_demand", "one customer")
	if v.Instant {
		refused = append(refused, solver.FieldError{Field: "vendor.production_rate",
			Problem: "must be a number for the older policies, which ship while a batch is being made"})
	}
	return refused
}

func caveats(b *solver.Buyer, v *solver.Vendor) (notes []string) {
	var ignored []string
	for name, value := range map[string]float64{
		"demand_sd": b.DemandSD, "forecast_error": b.ForecastError, "lead_time_sd_days": b.LeadTimeSDDays,
	} {
		if value > 0 {
			ignored = append(ignored, name)
		}
	}
	if slices.Sort(ignored); ignored != nil {
		notes = append(notes, "every row takes demand as certain and ignores "+strings.Join(ignored, " and ")+
			", so none has safety stock or backorders, and the costs are below those of a plain solve")
	}
	if b.CurrentShipmentSize+v.CurrentShipmentSize > 0 {
		notes = append(notes, "current_shipment_size is ignored, and savings are measured from the own plan")
	}
	if v.MaxShipmentsPerBatch > 0 {
		notes = append(notes, fmt.Sprintf("every row keeps to the max_shipments_per_batch of %d",
			v.MaxShipmentsPerBatch))
	}
	if b.HoldingCost < v.HoldingCost {
		notes = append(notes, "stock costs less at the buyer's than at the vendor's, so hill-1999 need not be the "+
			"optimum: shipping before the buyer runs out could be cheaper still")
	}
	return notes
}

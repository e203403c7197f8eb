package screening

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/internal/read/items"
	"github.com/jointlot/jointlot/solver"
)

// Screen checks that the items are the sheets that one buyer may have before one vendor, and solves them.
// The error is a [read.Problems].
func Screen(sheets []items.Item) (menu Menu, notices []string, err error) {
	if len(sheets) > MostTypes {
		return nil, nil, sheets[MostTypes].Place.Errorf(
			"is one sheet more than the %d that a menu can be made for; merge those that are alike", MostTypes)
	}
	var problems read.Problems
	types, sum := make([]Type, len(sheets)), 0.0
	for i := range sheets {
		item := &sheets[i]
		for _, problem := range problemsOf(item, sheets[:i]) {
			if !slices.Contains(problems, problem) { // one in the vendor's file comes with every type
				problems = append(problems, problem)
			}
		}
		chance, _ := item.Chance()
		types[i], sum = Type{item.Name, chance, item.Buyer, item.Vendor}, sum+chance
	}
	if len(problems) > 0 {
		return nil, nil, problems
	}
	const rounding = 0.0101 // three chances of 33% pass
	if off := math.Abs(sum - 1); off > rounding {
		return nil, nil, read.Place{File: sheets[0].Place.File, Field: items.Chance.String()}.Errorf(
			"must add up to 100%% over all the cost sheets, not to %.4g%%", 100*sum)
	} else if off > 1e-9 {
		notices = append(notices, fmt.Sprintf("the chances add up to %.8g%%, and are scaled to 100%%", 100*sum))
		for i := range types {
			types[i].Chance /= sum
		}
	}
	menu, err = Solve(types)
	if failed, found := errors.AsType[*TypeError](err); found {
		return nil, nil, sheets[failed.Type].Explain(failed.Err)
	}
	return menu, notices, err
}

func problemsOf(item *items.Item, earlier []items.Item) read.Problems {
	if len(item.Problems) > 0 {
		return item.Problems
	}
	var problems read.Problems
	if chance, place := item.Chance(); chance == 0 {
		problems = append(problems, place.Problemf("is missing; give it (%s), such as 0.25", items.Chance.Meaning()))
	}
	var found solver.FieldErrors
	fail := func(field, format string, args ...any) {
		found = append(found, solver.FieldError{Field: field, Problem: fmt.Sprintf(format, args...)})
	}
	if item.Buyer.Baseline == solver.BaselineToday || item.Vendor.Baseline == solver.BaselineToday {
		fail("buyer.baseline", "cannot be today, since a buyer that takes no offer is free to order its own best size")
	}
	for _, other := range earlier {
		if len(other.Problems) == 0 && len(found) == 0 {
			for _, field := range differences(item, &other) {
				fail(field, "differs from that of %.60q, but it must be the same for every type", other.Name)
			}
		}
	}
	return append(problems, item.Explain(found)...)
}

// differences names the figures that the vendor knows, and in which two types differ all the same.
func differences(a, b *items.Item) (fields []string) {
	v, w := &a.Vendor, &b.Vendor
	ours, theirs := a.Buyer.Or(v.Measures), b.Buyer.Or(w.Measures)
	_, sameCurrency := ours.Currency.Meet(theirs.Currency)
	for field, same := range map[string]bool{
		"vendor.production_rate":         v.ProductionRate == w.ProductionRate,
		"vendor.setup_cost":              v.SetupCost == w.SetupCost,
		"vendor.holding_cost":            v.HoldingCost == w.HoldingCost,
		"vendor.max_shipments_per_batch": v.MaxShipmentsPerBatch == w.MaxShipmentsPerBatch,
		"vendor.shipment_cost":           v.ShipmentCost == w.ShipmentCost,
		"vendor.other_demand":            v.OtherDemand == w.OtherDemand,
		"buyer.price_breaks":             a.Buyer.PriceBreaks == b.Buyer.PriceBreaks,
		"buyer.currency":                 sameCurrency,
		"buyer.unit":                     !solver.Measures{Unit: ours.Unit}.Clashes(theirs),
	} {
		if !same {
			fields = append(fields, field)
		}
	}
	slices.Sort(fields)
	return fields
}

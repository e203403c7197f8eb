package result

import (
	"fmt"
	"iter"
	"slices"
	"strings"

	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/internal/read/items"
	"github.com/jointlot/jointlot/internal/report/number"
	"github.com/jointlot/jointlot/protocol"
	"github.com/jointlot/jointlot/solver"
)

// Contracts puts the items into one contract for each vendor, in the order in which
// they first appear. An item with problems is left out, and counted in the tally.
func Contracts(all iter.Seq[items.Item], d solver.Deliveries) (results []*Result, tally Tally, err error) {
	tally.leavesOut = true
	byVendor := map[string]*Result{}
	var unnamedLines []int
	for item := range all {
		vendor := items.PartnerKey(item.Partner)
		if byVendor[vendor] == nil {
			r := &Result{Contract: &Contract{Deliveries: d, place: read.Place{File: item.Place.File}}}
			if vendor != "" {
				r.Item = strings.Clone(item.Partner)
			}
			byVendor[vendor], results = r, append(results, r)
		}
		c := byVendor[vendor].Contract
		named := item
		named.Problems = Named(item)
		if tally.AddItem(&named); len(item.Problems) > 0 {
			c.LeftOut = append(c.LeftOut, protocol.LeftOut{
				Item: strings.Clone(item.Name), Reason: item.Problems.Join("; "),
			})
			continue
		}
		if len(c.Lines) == protocol.MaxLines {
			return nil, tally, item.Place.Errorf("is past the limit of %s in a contract; split the file",
				number.Plural(protocol.MaxLines, "line"))
		}
		c.lineNotes = append(c.lineNotes, item.Notes)
		c.converted = c.converted || item.Converted
		c.Items = append(c.Items, strings.Clone(item.Name))
		c.Lines = append(c.Lines, solver.Line{Buyer: item.Buyer, Vendor: item.Vendor})
		if vendor == "" {
			unnamedLines = append(unnamedLines, item.Place.Line)
		}
	}
	if unnamed := byVendor[""]; unnamed != nil && len(results) > 1 {
		results = placeUnnamed(results, unnamed, unnamedLines, &tally)
	}
	return results, tally, checkTruckCosts(results, d)
}

// checkTruckCosts refuses to charge one figure in two currencies.
func checkTruckCosts(contracts []*Result, d solver.Deliveries) error {
	var first solver.Currency
	for _, r := range contracts {
		own, _ := solver.CurrencyOf(r.Contract.Lines) // solving reports two in one contract
		var same bool
		if first, same = first.Meet(own); !same && d.BuyerCost+d.VendorCost > 0 {
			return r.Contract.place.Errorf("has vendors in %s and in %s, and a delivery cost cannot be in both; "+
				"convert with to_currency and exchange_rate, or run each currency apart", first, own)
		}
	}
	return nil
}

// Named returns an item's problems so that each says which item it is.
func Named(item items.Item) read.Problems {
	named := slices.Clone(item.Problems)
	for i, problem := range named {
		if name := fmt.Sprintf("%.60q", item.Name); item.Name != "" && !strings.HasPrefix(problem.Message, name) {
			named[i].Message += " (item " + name + ")"
		}
	}
	return named
}

// placeUnnamed leaves out the items that name no vendor where others do, since any could be meant.
// lines says where they stand in the file.
func placeUnnamed(results []*Result, unnamed *Result, lines []int, tally *Tally) []*Result {
	c := unnamed.Contract
	for i, item := range c.Items {
		problem := read.Place{File: c.place.File, Line: lines[i]}.
			Problemf("%.60q names no vendor, though other items do; fill it in", item)
		c.LeftOut = append(c.LeftOut, protocol.LeftOut{Item: item, Reason: problem.String()})
		tally.Retract(read.Problems{problem})
	}
	c.Items, c.Lines, c.lineNotes = nil, nil, nil
	results = slices.DeleteFunc(results, func(r *Result) bool { return r == unnamed })
	if len(results) > 1 {
		return append(results, unnamed)
	}
	results[0].Contract.LeftOut = append(results[0].Contract.LeftOut, c.LeftOut...)
	return results
}

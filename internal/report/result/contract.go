package result

import (
	"errors"
	"iter"
	"slices"
	"strings"

	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/internal/read/items"
	"github.com/jointlot/jointlot/internal/report/number"
	"github.com/jointlot/jointlot/protocol"
	"github.com/jointlot/jointlot/solver"
)

// Contract is the lines of one supplier's contract.
type Contract struct {
	Items      []string
	Lines      []solver.Line
	Deliveries solver.Deliveries
	LeftOut    []protocol.LeftOut
	// Plans is set once the contract is solved, and Schedule if there is a saving to propose.
	Plans    solver.ContractSolution
	Schedule *protocol.Schedule
	place    read.Place
}

// Contracts puts the items into one contract for each supplier, in the order in which
// they first appear. An item with problems is left out, and counted in the tally.
func Contracts(all iter.Seq[items.Item], d solver.Deliveries) (results []*Result, tally Tally, err error) {
	bySupplier := map[string]*Result{}
	for item := range all {
		supplier := strings.ToLower(item.Partner)
		if bySupplier[supplier] == nil {
			c := &Contract{Deliveries: d, place: read.Place{File: item.Place.File}}
			bySupplier[supplier] = &Result{Item: strings.Clone(item.Partner), Contract: c}
			results = append(results, bySupplier[supplier])
		}
		c := bySupplier[supplier].Contract
		if tally.Add(item.Problems); len(item.Problems) > 0 {
			c.LeftOut = append(c.LeftOut, protocol.LeftOut{
				Item: strings.Clone(item.Name), Reason: item.Problems.Join("; "),
			})
			continue
		}
		if len(c.Lines) == protocol.MaxLines {
			return nil, tally, item.Place.Errorf("is past the limit of %s in a contract; split the file",
				number.Plural(protocol.MaxLines, "line"))
		}
		c.Items, c.Lines = append(c.Items, strings.Clone(item.Name)), append(c.Lines,
			solver.Line{Buyer: item.Buyer, Vendor: item.Vendor})
	}
	if unnamed := bySupplier[""]; unnamed != nil && len(results) > 1 {
		results = placeUnnamed(results, unnamed, &tally)
	}
	return results, tally, nil
}

// placeUnnamed leaves out the items that name no supplier where others do, since any could be meant.
func placeUnnamed(results []*Result, unnamed *Result, tally *Tally) []*Result {
	c := unnamed.Contract
	for _, item := range c.Items {
		problem := c.place.Problemf("%.60q names no supplier, though other items do; fill it in", item)
		c.LeftOut = append(c.LeftOut, protocol.LeftOut{Item: item, Reason: problem.String()})
		tally.Retract(read.Problems{problem})
	}
	c.Items, c.Lines = nil, nil
	results = slices.DeleteFunc(results, func(r *Result) bool { return r == unnamed })
	if len(results) > 1 {
		return append(results, unnamed)
	}
	results[0].Contract.LeftOut = append(results[0].Contract.LeftOut, c.LeftOut...)
	return results
}

// SolveContract computes both plans and the side payment for a result of [Contracts].
func (r *Result) SolveContract(split solver.Split) {
	c := r.Contract
	if len(c.Lines) == 0 {
		r.Status, r.Reason = protocol.StatusInvalid, "every item is left out"
		return
	}
	var err error
	place, payment := c.place, solver.Cents(0)
	if c.Plans, err = solver.SolveContract(c.Lines, c.Deliveries); err == nil {
		r.Figures = &Figures{Solution: c.Plans.Totals(), Saving: c.Plans.Totals().Saving()}
		payment, err = r.Solution.SidePayment(split)
		place.Field = "--side-payment"
	} else if at, found := errors.AsType[*solver.LineError](err); found {
		place.Field, err = c.Items[at.Line], at.Err
	}
	switch {
	case errors.Is(err, solver.ErrNoSaving):
		r.NoDeal(protocol.StatusNoSaving, err.Error())
	case err != nil:
		r.Input.Problems = read.Problems{place.Problemf("%v", err)}
		r.Status, r.Reason, r.Figures = protocol.StatusInvalid, r.Input.Problems.Error(), nil
		return
	default:
		r.Status, c.Schedule = Proposed, protocol.NewSchedule(c.Items, c.Lines, c.Deliveries, &c.Plans, payment)
		r.settle(r.Integrated, payment)
	}
	r.Notes = c.notes()
}

func (c *Contract) notes() (notes []string) {
	if !c.Deliveries.Shared() {
		return nil
	}
	if slices.ContainsFunc(c.Lines, func(l solver.Line) bool { return l.Buyer.ShipmentCost > 0 }) {
		notes = append(notes, "each item's shipment_cost is charged on top of the shared truck; "+
			"if it stands for that same truck, give --set shipment_cost=0")
	}
	if c.Deliveries.BuyerCost == 0 && c.Deliveries.VendorCost > 0 {
		notes = append(notes,
			"trucks cost the buyer nothing, so on its own it would call for one at every step of the cycle; "+
				"if it does not today, give --delivery-cost or --cycle-step, or the saving is overstated")
	}
	if c.Plans.Integrated.CycleDays+max(c.Deliveries.CycleStep, 1) > solver.MaxCycleDays {
		notes = append(notes, "the cycle is at the limit of ten years; check the units of the costs")
	}
	return notes
}

// Sheets returns one party's sheets and its own part of the deliveries.
func (c *Contract) Sheets(party protocol.Role) *protocol.Sheets {
	d := c.Deliveries
	sheets := &protocol.Sheets{
		Items: make([]protocol.ItemSheet, len(c.Lines)), Delivery: protocol.Delivery{Cost: d.VendorCost},
	}
	if party == protocol.Buyer {
		sheets.Delivery = protocol.Delivery{Cost: d.BuyerCost, Capacity: d.Capacity, CycleStep: d.CycleStep}
	}
	for i, item := range c.Items {
		if sheets.Items[i].Item = item; party == protocol.Buyer {
			sheets.Items[i].Buyer = &c.Lines[i].Buyer
		} else {
			sheets.Items[i].Vendor = &c.Lines[i].Vendor
		}
	}
	return sheets
}

// FitsVersion1 reports whether the contract is one item that ships by itself.
func (c *Contract) FitsVersion1() bool { return len(c.Lines) == 1 && !c.Deliveries.Shared() }

// Proposes reports whether the contract's schedule is the one with the digest.
func (c *Contract) Proposes(digest string) bool {
	return c.Schedule != nil && c.Schedule.Digest() == digest
}

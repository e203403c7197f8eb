package result

import (
	"errors"
	"fmt"
	"slices"

	"github.com/jointlot/jointlot/internal/read"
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
	if slices.ContainsFunc(c.Lines, func(l solver.Line) bool { return l.Buyer.PackSize > 1 }) {
		notes = append(notes, "on a calendar a size is an average, so it need not be a whole number of packs; "+
			"round each order, and let the next one make up for it")
	}
	unweighed := slices.IndexFunc(c.Lines, func(l solver.Line) bool { return l.Buyer.UnitLoad == 0 })
	if isWeighed := func(l solver.Line) bool { return l.Buyer.UnitLoad > 0 }; unweighed >= 0 &&
		slices.ContainsFunc(c.Lines, isWeighed) {
		notes = append(notes, fmt.Sprintf("some items have no unit_load, such as %.60q, and each unit of them "+
			"counts as 1; fill it in", c.Items[unweighed]))
	} else if unweighed >= 0 && c.Deliveries.Capacity > 0 {
		notes = append(notes, "no item has a unit_load, so the capacity counts units; "+
			"if a column has their weight or volume, give --column 'unit_load=COLUMN'")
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

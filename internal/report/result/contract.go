package result

import (
	"errors"

	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/protocol"
	"github.com/jointlot/jointlot/solver"
)

// Contract is the lines of one vendor's contract.
type Contract struct {
	Items      []string
	Lines      []solver.Line
	Deliveries solver.Deliveries
	LeftOut    []protocol.LeftOut
	// Plans is set once the contract is solved, and Schedule if there is a saving to propose.
	Plans    solver.ContractSolution
	Schedule *protocol.Schedule

	place     read.Place
	lineNotes [][]string
	converted bool
	// These are the plans as reported. current is nil unless every line has a current size.
	independent, integrated, current *ContractPlan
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
		r.Figures = c.figures()
		payment, err = r.Payment(split)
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
	default:
		r.Status, c.Schedule = Proposed, protocol.NewSchedule(c.Items, c.Lines, c.Deliveries, &c.Plans, payment)
		r.settle(true, payment)
	}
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

package protocol

import (
	"encoding/json"
	"errors"
	"fmt"
	"time"

	"github.com/jointlot/jointlot/solver"
)

// propose is the coordinator's own move.
func (n *Negotiation) propose(m *matched, now time.Time) {
	plans, err := solver.SolveContract(m.lines, m.deliveries)
	if err != nil {
		reason := "the costs are too large to settle in exact cents"
		if at, found := errors.AsType[*solver.LineError](err); found && n.IsContract() {
			reason += fmt.Sprintf(", for %.60q", m.items[at.Line])
		}
		n.end(StatusInvalid, reason, now)
		return
	}
	solution := plans.Totals()
	if !n.IsContract() {
		// The one line's size is in the terms, and the parties measure their gains from the size that the buyer named.
		line := &m.lines[0]
		solution.Independent = solver.BaselinePlan(line.Buyer, line.Vendor, n.BuyerPosition.ShipmentSize)
		solution.Integrated = plans.Integrated.Lines[0].Plan
	}
	n.Solution = &solution

	currency, _ := solver.CurrencyOf(m.lines) // they have been solved
	payment, err := solution.SidePaymentIn(currency, n.Rules.Split)
	var schedule *Schedule
	if len(m.standing) > 0 && n.IsContract() {
		schedule = NewSchedule(m.items, m.lines, m.deliveries, &plans, 0)
	}
	if r := n.renegotiation(m, solution, schedule); r != nil {
		var end time.Time
		r.Currency, n.Solution = currency, new(r.Further())
		if payment, end, err = r.Divide(n.Rules.Split); err == nil && end.Before(r.ValidUntil) {
			n.ValidUntil = end.Truncate(time.Millisecond)
		} else if errors.Is(err, solver.ErrNoSaving) && m.outgrowsStanding() {
			err = fmt.Errorf("%w; since a limit now rules its size out, end it together and negotiate anew", err)
		}
	}
	if err == nil && n.IsContract() {
		schedule = NewSchedule(m.items, m.lines, m.deliveries, &plans, payment)
		schedule.LeftOut, n.Currency = m.leftOut, schedule.Currency
		err = n.publish(schedule)
	} else if err == nil && payment < 0 && !n.buyerMayPay() {
		err = fmt.Errorf("the vendor %s must upgrade: against today the buyer would pay, and its jointlot "+
			"takes no such payment", n.Vendor)
	}
	switch {
	case errors.Is(err, solver.ErrNoSaving):
		n.end(StatusNoSaving, err.Error(), now)
	case err != nil:
		n.end(StatusInvalid, err.Error(), now)
	default:
		n.Rounds = []Round{{By: Coordinator, Terms: []Terms{{solution.Integrated.ShipmentSize, payment}}}}
	}
}

func (n *Negotiation) publish(s *Schedule) error {
	parts := Parts{}
	content, err := json.Marshal(s)
	if err != nil {
		return errors.New("the schedule has a figure that is too large to write")
	}
	document, err := parts.Add(content)
	if err != nil {
		return fmt.Errorf("the schedule is too large: %w", err)
	}
	n.Schedule, n.Made = &ScheduleName{Document: *document, Digest: s.Digest(), LineCount: len(s.Lines)}, parts
	return nil
}

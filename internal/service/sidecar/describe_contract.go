package sidecar

import (
	"cmp"

	bolt "go.etcd.io/bbolt"

	"github.com/jointlot/jointlot/protocol"
	"github.com/jointlot/jointlot/solver"
)

const dailyBaselineNote = "the gains and the payment are measured from a truck every day, which is the buyer's own " +
	"plan by its terms of delivery; if it calls for fewer today they are overstated, " +
	"and the buyer should set its delivery_cost or cycle_step"

// termsFor returns what an agreement says of one of its items.
func (s *sidecar) termsFor(tx *bolt.Tx, record *caseRecord, item string) (protocol.Terms, error) {
	rowFor, err := s.rowsOf(tx, record)
	if err != nil {
		return protocol.Terms{}, err
	}
	return rowFor(item).Terms, nil
}

// addSchedule completes the description of a contract.
func (s *sidecar) addSchedule(tx *bolt.Tx, record *caseRecord, n *Negotiation) error {
	if !n.Contract || record.Case.Ended() && n.Agreement == nil {
		return nil
	}
	found, err := s.contentsOf(tx, record)
	if n.Schedule = found.schedule; n.Schedule == nil {
		return err
	}
	if n.Own != nil {
		n.Own.Lines = ownLines(tx, n.Schedule)
	}
	if n.Agreement != nil {
		n.Agreement.Schedule = n.Schedule
		return nil
	}
	n.Schedule = n.Schedule.Paying(*cmp.Or(n.SidePayment, new(solver.Cents)))
	return s.excuse(s.addReplaced(tx, record, found.items, n))
}

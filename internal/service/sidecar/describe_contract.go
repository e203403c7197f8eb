package sidecar

import (
	"cmp"
	"slices"

	bolt "go.etcd.io/bbolt"

	"github.com/jointlot/jointlot/agent"
	"github.com/jointlot/jointlot/internal/service/export"
	"github.com/jointlot/jointlot/protocol"
	"github.com/jointlot/jointlot/solver"
)

const dailyBaselineNote = "the gains and the payment are measured from a truck every day, which is the buyer's own " +
	"best plan by its terms of delivery; if it calls for fewer today they are overstated, " +
	"and the buyer should set its delivery_cost or cycle_step"

// termsFor returns what an agreement says of one of its items.
func (s *sidecar) termsFor(tx *bolt.Tx, record *caseRecord, item string) (protocol.Terms, error) {
	whole, err := s.wholeAgreement(tx, record)
	if whole.Schedule == nil {
		return whole.Terms, err
	}
	found, err := s.contentsOf(tx, record)
	return export.RowOf(&whole, found.place[item]).Terms, err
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
	standing := s.standingAmong(tx, found.items, s.partnerOf(record))
	for _, replaced := range standing {
		n.Replaces = append(n.Replaces, replaced.Case.View.ID)
	}
	if n.Own == nil || len(standing) == 0 {
		return nil
	}
	n.Own.StandingPayment, err = s.paymentFor(tx, found.items, s.partnerOf(record))
	if err == nil && len(standing) == 1 {
		err = s.addStandingCost(tx, record, found, standing[0], n.Own)
	}
	return s.excuse(err)
}

// paymentFor returns what the standing agreements pay a year for some items.
func (s *sidecar) paymentFor(tx *bolt.Tx, items []string, partner string) (*solver.Cents, error) {
	rivals, sum := newRivals(s, tx, partner), solver.Cents(0)
	byAgreement := map[*caseRecord][]string{} // so that each schedule is decoded once
	for _, item := range items {
		if rival := rivals.find(item); rival != nil && rival.stands() {
			byAgreement[rival] = append(byAgreement[rival], item)
		}
	}
	for rival, items := range byAgreement {
		for _, item := range items {
			terms, err := s.termsFor(tx, rival, item)
			if err != nil {
				return nil, err
			}
			sum += terms.SidePayment
		}
	}
	return &sum, nil
}

// addStandingCost values a standing contract on the very same items by the new one's sheets and demand.
func (s *sidecar) addStandingCost(
	tx *bolt.Tx, record *caseRecord, proposed *contents, standing *caseRecord, own *OwnFigures,
) error {
	if standing.agreement().LineCount != len(proposed.items) || standing.LinesLost > 0 {
		return nil
	}
	old, err := s.contentsOf(tx, standing)
	sent := s.sheetsOf(tx, &record.Case)
	isDropped := func(item string) bool { return !proposed.has(item) }
	if err != nil || sent == nil || slices.ContainsFunc(old.items, isDropped) {
		return err
	}
	schedule := *old.schedule
	schedule.Lines = slices.Clone(schedule.Lines)
	for i := range schedule.Lines {
		line := &schedule.Lines[i]
		if line.Demand = proposed.schedule.Lines[proposed.place[line.Item]].Demand; schedule.CycleDays > 0 {
			line.ShipmentSize = solver.SizeOnCalendar(line.Demand, line.Every, schedule.CycleDays)
		}
	}
	own.StandingAgreement = standing.Case.View.ID
	side := s.Side.(agent.ContractSide) // or the agent would not have started
	if stake, unfit := side.Stake(sent, &schedule); unfit == nil {
		paid := standing.agreement().SidePayment.Amount()
		if s.role == protocol.Buyer {
			paid = -paid
		}
		own.CostUnderStandingAgreement = new(stake.With + paid)
	}
	return nil
}

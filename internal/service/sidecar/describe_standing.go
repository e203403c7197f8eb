package sidecar

import (
	"slices"
	"time"

	bolt "go.etcd.io/bbolt"

	"github.com/jointlot/jointlot/agent"
	"github.com/jointlot/jointlot/internal/report/number"
	"github.com/jointlot/jointlot/protocol"
	"github.com/jointlot/jointlot/solver"
)

// addStanding sets a negotiation against the agreements that it would replace.
func (s *sidecar) addStanding(tx *bolt.Tx, record *caseRecord, situation *agent.Situation, n *Negotiation) error {
	own, view := n.Own, &record.Case.View
	if n.Reason == "" && n.Agreement == nil && view.ValidFrom().Before(view.OpenedAt) {
		n.Notes = append(n.Notes, "it is dated back to "+view.ValidFrom().Format(time.DateOnly)+
			", so deliveries since then would earn the rebate")
	}
	if !situation.Standing.Stands() {
		return s.addFormerStanding(tx, record, situation, n)
	}
	own.CostUnderStandingAgreement = new(situation.BaselineCost())
	if old := record.Case.Sheet.Standing; old != nil {
		own.StandingAgreement = old.Agreement
		if _, allowed := situation.Cost(old.ShipmentSize); !allowed {
			own.CostUnderStandingAgreement = nil
		}
	}
	if own.Gain == nil {
		return nil
	}
	own.GainVsNoDeal = new(*own.Gain + situation.Standing.Gain)
	if n.Reason != "" || n.Agreement != nil {
		return nil
	}
	if *own.Gain < -0.005 {
		n.Notes = append(n.Notes, "these terms give this party "+number.Money(-*own.Gain)+
			" a year less than the standing agreement")
	}
	if *own.GainVsNoDeal < -0.005 && *own.Gain >= -0.005 {
		n.Notes = append(n.Notes, "these terms are "+number.Money(-*own.GainVsNoDeal)+" a year worse than no deal, "+
			"but the standing agreement is no better, and they end when it does")
	}
	if end := situation.Standing.LastEnd; view.End().Before(end) {
		n.Notes = append(n.Notes, "it would end on "+view.End().Format(time.DateOnly)+
			", and the standing agreement holds until "+end.Format(time.DateOnly))
	}
	return nil
}

// addFormerStanding is for an agreement on one item whose gains were not measured from the one that it replaced.
func (s *sidecar) addFormerStanding(tx *bolt.Tx, record *caseRecord, situation *agent.Situation, n *Negotiation) error {
	if record.Supersedes == "" || n.Contract {
		return nil
	}
	former, found, err := cases.Get(tx, record.Supersedes)
	if !found || !former.ownEnd().After(n.ValidFrom) {
		return err
	}
	terms, err := s.termsFor(tx, &former, n.Item)
	if err == nil {
		n.Own.StandingAgreement = record.Supersedes
		n.Own.CostUnderStandingAgreement, _ = value(situation, terms)
	}
	return err
}

// addReplaced names the agreements that an open contract would replace, and what they pay for its items.
func (s *sidecar) addReplaced(tx *bolt.Tx, record *caseRecord, items []string, n *Negotiation) error {
	var paid, rebate solver.Cents
	demands := map[string]float64{}
	for _, line := range n.Schedule.Lines {
		demands[line.Item] = line.Demand
	}
	for holder, items := range s.holdersAt(tx, &record.Case.View, items) {
		n.Replaces = append(n.Replaces, holder.Case.View.ID)
		rowFor, err := s.rowsOf(tx, holder)
		if err != nil {
			return err
		}
		for _, item := range items {
			row := rowFor(item)
			old := protocol.Standing{Demand: row.Demand, Terms: row.Terms}
			paid, rebate = paid+row.SidePayment, rebate+old.TermsAt(demands[item]).SidePayment
		}
	}
	if slices.Sort(n.Replaces); n.Own != nil && len(n.Replaces) > 0 {
		if n.Own.StandingPayment, n.Own.StandingRebate = &paid, &rebate; len(n.Replaces) == 1 {
			n.Own.StandingAgreement = n.Replaces[0]
		}
	}
	return nil
}

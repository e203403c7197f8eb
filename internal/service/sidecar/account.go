package sidecar

import (
	"cmp"
	"fmt"
	"math"
	"time"

	"github.com/danielgtaylor/huma/v2"
	bolt "go.etcd.io/bbolt"

	"github.com/jointlot/jointlot/internal/settlement"
	"github.com/jointlot/jointlot/protocol"
	"github.com/jointlot/jointlot/solver"
)

// Account is what has come of an agreement so far, by this party's deliveries. Below zero, the buyer pays a rebate.
type Account struct {
	Deal
	EndSignedBy  string       `json:"end_signed_by,omitempty" doc:"Who signed an early end for this party."`
	EndRefusedBy string       `json:"end_refused_by,omitempty" doc:"Who last declined one, or took it back."`
	KnownThrough protocol.Day `json:"known_through,omitzero" required:"false" doc:"How far the deliveries go."`
	Settled      solver.Cents `json:"settled" doc:"The sum of the statements that both have signed."`
	Accrued      solver.Cents `json:"accrued" doc:"The rebate since then, as things stand."`
	// Gain is an estimate: the model's saving on what was delivered, by this party's sheets.
	Gain *float64 `json:"gain,omitempty" doc:"This party's so far over no deal, rebates included."`

	Periods []Period           `json:"periods" doc:"Those that have begun and are not settled, oldest first."`
	Drifts  []settlement.Drift `json:"drifts,omitempty" doc:"In the running period."`
	Notes   []string           `json:"notes,omitempty"`
}

// Period is a statement as things stand.
type Period struct {
	protocol.Statement
	WaitsFor string `json:"waits_for,omitempty" doc:"What it lacks, other than the partner's signature."`
}

func (s *sidecar) accountOf(tx *bolt.Tx, record *caseRecord) (a Account, err error) {
	b, err := s.booksOf(tx, record)
	if err != nil {
		return a, err
	}
	end, _, _ := memos.Get(tx, memoKey(record.Case.View.ID, protocol.EndTopic)) // what cannot be read names nobody
	a = Account{
		Deal: s.dealOf(tx, record), KnownThrough: max(b.known.Through, b.known.Last), Settled: b.state.Settled,
		Periods: []Period{}, EndRefusedBy: end.RefusedBy,
	}
	if end.Own != nil {
		a.EndSignedBy = end.By
	}
	if p, runs := b.running(); runs {
		a.Drifts = withOwnCodes(tx, b.Drifts(p))
	}
	today := protocol.DayOf(time.Now())
	p, isLeft := b.firstUnsettled()
	for ; isLeft && p.From <= today; p, isLeft = settlement.PeriodFrom(b.Lines, p.To+1, b.months) {
		// What a lone delivery has earned is shown, though it is paid only with the next.
		statement, err := b.Statement(settlement.Period{To: p.To})
		if err != nil {
			return a, huma.Error422UnprocessableEntity(err.Error())
		}
		period := Period{Statement: *statement, WaitsFor: b.whyNotReady(p)}
		if period.From = p.From; len(a.Periods) > 0 && period.WaitsFor == "" {
			period.WaitsFor = "the period before it is not settled"
		} else if m, _, _ := memos.Get(tx, memoKey(a.ID, p.From.String())); m.status() == "differs" {
			period.WaitsFor = "the partner has signed other figures; see the statement, and have one side correct them"
		}
		a.Periods, a.Accrued = append(a.Periods, period), a.Accrued+statement.Total
		b.Settle(statement)
	}
	s.addGain(tx, record, b, &a)
	return a, nil
}

// addGain values each line at the size in which it really came, for the part of a year that its units make.
func (s *sidecar) addGain(tx *bolt.Tx, record *caseRecord, b *books, a *Account) {
	for i := range b.Lines {
		b.Lines[i].Unsettled = b.Lines[i].Began
	}
	whole, err := b.Statement(settlement.Period{From: b.Lines[0].Began, To: protocol.DayOf(time.Now()) + 1})
	if err != nil || b.known.First == 0 {
		return
	}
	gain, keptYears := (a.Settled + a.Accrued).Amount(), 0.0
	if s.role == protocol.Vendor {
		gain = -gain
	}
	for i, line := range whole.Lines {
		terms := &b.Lines[i]
		sheet, baseline := s.sheetAndBaseline(tx, record, b, i)
		years := line.Units / terms.Demand
		if line.Deliveries == 0 {
			continue
		} else if baseline == 0 {
			a.Notes = append(a.Notes,
				fmt.Sprintf("there is no gain to show, for want of a cost sheet for %.60q", line.Item))
			return
		}
		gain += years * (sheet.Outlay(terms.Demand, baseline) - sheet.Outlay(terms.Demand, line.MeanDelivery))
		if line.Kept {
			keptYears += years / float64(len(b.Lines))
		}
		passed := float64(line.To-line.From+1) / solver.DaysPerYear
		if line.Units-2*terms.Size > 2*passed*terms.Demand {
			a.Notes = append(a.Notes, fmt.Sprintf("%.60q has come at more than twice its signed demand, and every "+
				"unit earns the rebate; check the unit, or negotiate it again", line.Item))
		}
	}
	if c := b.agreement.Schedule; c != nil && c.CycleDays > 0 {
		delivery, _ := s.deliveryWith(tx, s.partnerOf(record)) // what cannot be read costs nothing
		before := cmp.Or(c.CurrentTrucks, c.BaselineTrucks) / float64(cmp.Or(c.CurrentCycleDays, c.BaselineCycleDays))
		gain += keptYears * delivery.Cost * solver.DaysPerYear * (before - c.Trucks/float64(c.CycleDays))
	}
	if !math.IsNaN(gain) && !math.IsInf(gain, 0) {
		a.Gain = &gain
	}
}

// sheetAndBaseline returns the size 0 if the party cannot value a line.
func (s *sidecar) sheetAndBaseline(tx *bolt.Tx, record *caseRecord, b *books, line int) (protocol.Sheet, float64) {
	if b.agreement.Schedule == nil {
		situation, err := s.assess(&record.Case)
		if err != nil {
			return protocol.Sheet{}, 0
		}
		return record.Case.Sheet, situation.BaselineSize
	}
	terms := &b.Lines[line]
	item, found, _ := sheets.Get(tx, terms.Item)
	if v := item.Sheet.Vendor; !found || v != nil && !v.CanSupply(terms.Demand) {
		return protocol.Sheet{}, 0
	}
	return item.Sheet, terms.BaselineSize
}

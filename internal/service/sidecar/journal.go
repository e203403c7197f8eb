package sidecar

import (
	"errors"
	"time"

	bolt "go.etcd.io/bbolt"

	"github.com/jointlot/jointlot/agent"
	"github.com/jointlot/jointlot/internal/queue"
	"github.com/jointlot/jointlot/internal/store"
	"github.com/jointlot/jointlot/protocol"
	"github.com/jointlot/jointlot/solver"
)

// caseRecord is the agent's case with what the sidecar adds to it.
type caseRecord struct {
	Case   agent.Case `json:"case"`
	Number uint64     `json:"number"`
	// Announced counts the rounds that the webhooks have been told of;
	// Prompted, those up to the last that they were asked to answer.
	Prompted     int    `json:"prompted,omitempty"`
	Announced    int    `json:"announced,omitempty"`
	Supersedes   string `json:"supersedes,omitempty"`
	SupersededBy string `json:"superseded_by,omitempty"`
	// Successor is set once later agreements cover all of it, and EndsAt once both parties have signed an early end.
	Successor *successor `json:"successor,omitempty"`
	EndsAt    time.Time  `json:"ends_at,omitzero"`
	// These are for an agreed contract. LinesLost counts the lines that later agreements have taken.
	HasCalendar bool `json:"has_calendar,omitempty"`
	LinesLost   int  `json:"lines_lost,omitempty"`
	// DailyBaseline is set once a schedule has been proposed whose gains are measured from a truck every day.
	DailyBaseline bool `json:"daily_baseline,omitempty"`
	// CostToday is the party's own for a contract's items, if it knew their current sizes when they were proposed.
	CostToday *float64 `json:"cost_today,omitempty"`
	// MarkedDue is set once an outdated contract's items have been marked as due.
	MarkedDue bool `json:"renewed,omitempty"`

	asked *pledge // worked out once, where many of its items are looked up
}

type openCase struct {
	ID   string `json:"id"`
	Item string `json:"item"`
	// Ours is set if this party opened it.
	Ours bool `json:"ours,omitempty"`
}

func (r *caseRecord) agreement() *protocol.Agreement {
	if outcome := r.Case.View.Outcome; outcome != nil {
		return outcome.Agreement
	}
	return nil
}

// journal is the sidecar as the agent's [agent.Journal]. A case, its agreement
// and its webhook events are saved in one transaction, so none can be lost alone.
type journal struct{ sidecar *sidecar }

// cursorNote is not the first release's "cursor", which went past negotiations that it could not take in.
// A store from then reads the ledger once more.
const cursorNote = "read-through"

func (j journal) Resume() (open []agent.Case, cursor string, err error) {
	err = j.sidecar.db.View(func(tx *bolt.Tx) error {
		if cursor, _, err = store.Notes.Get(tx, cursorNote); err != nil {
			return err
		}
		return openCases.ScanPast(tx, "", j.sidecar.excuse, func(_ string, listed openCase) (bool, error) {
			record, _, err := cases.Get(tx, listed.ID)
			if err != nil {
				return true, err
			}
			j.sidecar.pledges.set(record.Case.View.ID, j.sidecar.pledgeIn(tx, &record.Case))
			j.sidecar.openOn.add(j.sidecar.pairOf(&record.Case.View), 1)
			if open = append(open, record.Case); listed.Ours {
				j.sidecar.opened.Add(1)
			}
			return true, nil
		})
	})
	return open, cursor, err
}

func (j journal) Find(id string) (agent.Case, bool, error) {
	record, found, err := cases.Read(j.sidecar.db, id)
	return record.Case, found, forAgent(err)
}

func (j journal) Save(changed []agent.Case, cursor string) error {
	return j.sidecar.db.Update(func(tx *bolt.Tx) error {
		for _, c := range changed {
			if err := j.saveCase(tx, c); err != nil {
				return err
			}
		}
		return store.Notes.Put(tx, cursorNote, cursor)
	})
}

func (j journal) saveCase(tx *bolt.Tx, c agent.Case) error {
	record, known, err := cases.Get(tx, c.View.ID)
	if err != nil {
		return err
	}
	hadEnded, hadStake := record.Case.Ended(), record.Case.Stake != nil
	record.Case = c
	ours := c.View.OpenedBy == j.sidecar.role
	if !known {
		if record.Number, err = caseOrder.Add(tx, c.View.ID); err != nil {
			return err
		}
		err = openCases.Put(tx, store.NumberKey(record.Number), openCase{ID: c.View.ID, Item: c.View.Item, Ours: ours})
		tx.OnCommit(func() { j.sidecar.began(&c.View, ours) })
	}
	if c.Ended() {
		err = errors.Join(err, openCases.Delete(tx, store.NumberKey(record.Number)))
		tx.OnCommit(func() { j.sidecar.ended(&c.View, ours, hadEnded) })
	}
	if record.agreement() != nil {
		err = errors.Join(err, j.sidecar.fileAgreement(tx, &record))
		if note := j.sidecar.sharedItemNote(tx, &record); note != "" {
			j.sidecar.Log.Warn().Str("negotiation", c.View.ID).Msg(note)
		}
	}
	if v := &c.View; v.Measures != (solver.Measures{}) && len(v.Rounds) > 0 || v.Baseline == solver.BaselineToday ||
		!v.Rules.ValidFrom.IsZero() || !v.ValidUntil.IsZero() {
		err = errors.Join(err, store.Mark(tx, store.Trade))
	}
	if !hadEnded && c.Ended() {
		err = errors.Join(err, j.sidecar.retryIfOvertaken(tx, &record))
	}
	pledged := j.sidecar.pledgeIn(tx, &c)
	tx.OnCommit(func() { j.sidecar.pledges.set(c.View.ID, pledged) })
	if c.View.IsContract() {
		err = errors.Join(err, j.listContract(tx, &record, known, hadStake),
			j.sidecar.renegotiateIfOutdated(tx, &record))
	} else if !known || c.Ended() {
		err = errors.Join(err, j.sidecar.rememberToRenegotiate(tx, &c))
	}
	return errors.Join(err, j.sidecar.announce(tx, &record, hadEnded), cases.Put(tx, c.View.ID, record))
}

func (j journal) listContract(tx *bolt.Tx, record *caseRecord, known, hadStake bool) (err error) {
	view := &record.Case.View
	key := partnerKey(j.sidecar.partnerOf(record), view.ID)
	if !known {
		err = errors.Join(store.Mark(tx, store.Contracts), openContracts.Put(tx, key, view.ID),
			contractCases.Put(tx, agent.KeyOf(view, nil).Negotiation, view.ID))
	}
	if !known || record.HasCalendar { // open negotiations on its items must not break it up
		tx.OnCommit(func() { queue.Wake(j.sidecar.changed) })
	}
	if record.Case.Ended() {
		return errors.Join(err, openContracts.Delete(tx, key))
	}
	if record.Case.Stake != nil && !hadStake {
		record.CostToday = j.sidecar.contractCostToday(tx, record)
	}
	if view.Schedule != nil && !record.DailyBaseline {
		found, _ := j.sidecar.contentsOf(tx, record) // it fails only for an agreement
		if s := found.schedule; s != nil && s.BaselineCycleDays == 1 && s.CycleDays > 1 && s.CycleStep == 0 {
			record.DailyBaseline = true
			j.sidecar.Log.Warn().Str("negotiation", view.ID).Msg(dailyBaselineNote)
		}
	}
	return err
}

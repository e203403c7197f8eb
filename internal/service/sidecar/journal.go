package sidecar

import (
	"errors"

	bolt "go.etcd.io/bbolt"

	"github.com/jointlot/jointlot/agent"
	"github.com/jointlot/jointlot/internal/store"
	"github.com/jointlot/jointlot/protocol"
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
	hadEnded := record.Case.Ended()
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
		err = errors.Join(err, openCases.Delete(tx, store.NumberKey(record.Number)), j.fileAgreement(tx, &record))
		tx.OnCommit(func() { j.sidecar.ended(&c.View, ours && !hadEnded) })
	}
	if !known || c.Ended() {
		err = errors.Join(err, j.sidecar.rememberToRenegotiate(tx, &c))
	}
	return errors.Join(err, j.sidecar.announce(tx, &record, hadEnded), cases.Put(tx, c.View.ID, record))
}

func pairKey(item, partner string) string { return item + "\x00" + partner }

// fileAgreement lists a new agreement, and settles which one stands. That goes by
// the signed start of validity, not by arrival, so that both parties pick the same.
func (j journal) fileAgreement(tx *bolt.Tx, record *caseRecord) error {
	agreement := record.agreement()
	if agreement == nil {
		return nil
	}
	id := record.Case.View.ID
	if _, err := agreedOrder.Add(tx, id); err != nil {
		return err
	}
	key := pairKey(agreement.Item, record.Case.View.Name(j.sidecar.role.Other()))
	rival, found, err := newestAgreement(tx, key)
	switch err = j.sidecar.excuse(err); {
	case err != nil:
		return err
	case found && startsLater(rival.agreement(), agreement):
		record.SupersededBy = rival.Case.View.ID
		return nil
	case found:
		record.Supersedes, rival.SupersededBy = rival.Case.View.ID, id
		err = cases.Put(tx, rival.Case.View.ID, rival)
	}
	return errors.Join(err, newest.Put(tx, key, id))
}

func startsLater(a, b *protocol.Agreement) bool {
	return a.ValidFrom.After(b.ValidFrom) || a.ValidFrom.Equal(b.ValidFrom) && a.ID > b.ID
}

func newestAgreement(tx *bolt.Tx, key string) (caseRecord, bool, error) {
	id, found, err := newest.Get(tx, key)
	if !found {
		return caseRecord{}, false, err
	}
	return cases.Get(tx, id)
}

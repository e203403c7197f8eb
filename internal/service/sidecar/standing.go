package sidecar

import (
	"bytes"
	"errors"
	"maps"
	"slices"
	"time"

	bolt "go.etcd.io/bbolt"

	"github.com/jointlot/jointlot/internal/queue"
	"github.com/jointlot/jointlot/protocol"
)

func pairKey(item, partner string) string { return item + "\x00" + partner }

// fileAgreement lists a new agreement, and settles item by item which one stands. That goes by the
// signed start of validity, not by arrival, so that both parties pick the same.
func (s *sidecar) fileAgreement(tx *bolt.Tx, record *caseRecord) error {
	agreement, err := s.wholeAgreement(tx, record)
	if err != nil {
		return err
	}
	id, partner, items := record.Case.View.ID, s.partnerOf(record), []string{agreement.Item}
	if schedule := agreement.Schedule; schedule != nil {
		items, record.HasCalendar = schedule.Items(), schedule.CycleDays > 0
	}
	number, err := agreedOrder.Add(tx, id)
	if err != nil {
		return err
	}
	// In order, because bbolt takes quadratic time over many keys that are put otherwise in one transaction.
	slices.Sort(items)
	rivals := newRivals(s, tx, partner)
	for _, item := range items {
		switch rival := rivals.find(item); {
		case rival == nil:
		case rankOf(&rival.Case.View) > rankOf(&record.Case.View):
			err = errors.Join(err, record.loseLine(tx, item, rival.Case.View.ID))
			continue
		default:
			if rival.SupersededBy == "" && record.Supersedes == "" {
				record.Supersedes = rival.Case.View.ID
			}
			err = errors.Join(err, rival.loseLine(tx, item, id))
		}
		if err := newest.Put(tx, pairKey(item, partner), id); err != nil {
			return err
		}
	}
	for id, rival := range rivals.byID {
		err = errors.Join(err, cases.Put(tx, id, *rival))
	}
	s.reviewOpenOn(tx, record)
	return errors.Join(err, s.beginLife(tx, record, number, false))
}

// reviewOpenOn has the other open negotiations measured again if an agreement that began or ended bears on them.
func (s *sidecar) reviewOpenOn(tx *bolt.Tx, record *caseRecord) {
	view := &record.Case.View
	if view.IsContract() || hasPrefix(openContracts.In(tx), partnerKey(s.partnerOf(record), "")) {
		s.noteChange(tx)
		return
	}
	tx.OnCommit(func() { // by which time its own negotiation is no longer counted
		if s.openOn.count(s.pairOf(view)) > 0 {
			queue.Wake(s.changed)
		}
	})
}

func hasPrefix(bucket *bolt.Bucket, prefix string) bool {
	first, _ := bucket.Cursor().Seek([]byte(prefix))
	return bytes.HasPrefix(first, []byte(prefix))
}

func (s *sidecar) pairOf(view *protocol.View) string {
	return pairKey(view.Item, view.Name(s.role.Other()))
}

// loseLine ends an agreement with its last line, or with its first if the lines share a calendar.
func (r *caseRecord) loseLine(tx *bolt.Tx, item, later string) (err error) {
	lines := r.agreement().LineCount
	if lines > 0 && !r.HasCalendar {
		r.LinesLost++
		err = lostLines.Put(tx, pairKey(item, r.Case.View.ID), later)
	}
	if r.SupersededBy == "" && (r.HasCalendar || r.LinesLost == lines) {
		r.SupersededBy = later
	}
	return err
}

// stands is true of a renewal from its signature on, and no longer of the agreement that it renews.
func (r *caseRecord) stands() bool { return r.SupersededBy == "" && time.Now().Before(r.ownEnd()) }

// rivals finds the newest agreements with a partner, and reads each once however many items it has.
type rivals struct {
	sidecar *sidecar
	tx      *bolt.Tx
	partner string
	byID    map[string]*caseRecord
}

func newRivals(s *sidecar, tx *bolt.Tx, partner string) rivals {
	return rivals{s, tx, partner, map[string]*caseRecord{}}
}

// find returns nil if the item has no agreement, or one that cannot be read.
func (r rivals) find(item string) *caseRecord {
	id, found, err := newest.Get(r.tx, pairKey(item, r.partner))
	if found && r.byID[id] == nil {
		var record caseRecord
		if record, found, err = cases.Get(r.tx, id); found {
			r.byID[id] = &record
		}
	}
	_ = r.sidecar.excuse(err) // reading fails in no other way
	return r.byID[id]
}

// standingAmong returns the agreements that hold any of the items now, by id.
func (s *sidecar) standingAmong(tx *bolt.Tx, items []string, partner string) (standing []*caseRecord) {
	rivals := newRivals(s, tx, partner)
	for _, item := range items {
		rivals.find(item)
	}
	for _, id := range slices.Sorted(maps.Keys(rivals.byID)) {
		if rivals.byID[id].stands() {
			standing = append(standing, rivals.byID[id])
		}
	}
	return standing
}

// standingCalendar returns the contract on whose calendar an item is now, or nil.
func standingCalendar(tx *bolt.Tx, item, partner string) (*caseRecord, error) {
	record, found, err := newestAgreement(tx, pairKey(item, partner))
	if !found || !record.HasCalendar || !record.stands() {
		return nil, err
	}
	return &record, nil
}

func newestAgreement(tx *bolt.Tx, key string) (caseRecord, bool, error) {
	id, found, err := newest.Get(tx, key)
	if !found {
		return caseRecord{}, false, err
	}
	return cases.Get(tx, id)
}

package sidecar

import (
	"bytes"
	"errors"
	"fmt"
	"iter"
	"slices"
	"strconv"
	"strings"
	"time"

	bolt "go.etcd.io/bbolt"

	"github.com/jointlot/jointlot/internal/store"
	"github.com/jointlot/jointlot/protocol"
)

// The timeline has every agreement on an item with a partner, in the order in which they begin. Each holds until
// its own end or the start of the next, so no day belongs to two.

// tenure is an agreement's place on one item's timeline.
type tenure struct {
	Agreement string `json:"agreement"`
	// Unsettled is the day after the last for which the line has been paid.
	Unsettled protocol.Day `json:"unsettled,omitzero"`
}

// successor is the agreement that takes over from another.
type successor struct {
	ID    string    `json:"id"`
	Start time.Time `json:"start"`
	// Deferred is set if it was signed to begin later. Otherwise it has begun, whatever this machine's clock says.
	Deferred bool `json:"deferred,omitempty"`
}

func (s *successor) hasBegun() bool { return s != nil && (!s.Deferred || !time.Now().Before(s.Start)) }

// rankOf orders agreements by their start, and then by their opening. Both parties come to the same order.
func rankOf(view *protocol.View) string {
	id, _, _ := strings.Cut(view.ID, ".")
	return fmt.Sprintf("%s%s%s\x00%d", timeKey(view.ValidFrom()), timeKey(view.OpenedAt), id, view.WireVersion())
}

func timeKey(t time.Time) string { return store.NumberKey(uint64(max(t.UnixMilli(), 0))) }

func keyTime(key string) time.Time { return time.UnixMilli(int64(store.KeyNumber(key))).UTC() }

// track is one item's part of the timeline.
type track struct {
	tx     *bolt.Tx
	prefix string
}

func trackOf(tx *bolt.Tx, item, partner string) track {
	return track{tx, pairKey(item, partner) + "\x00"}
}

// before returns the tenures that rank lower, the latest first. It passes over those that cannot be read.
func (t track) before(rank string) iter.Seq[tenure] {
	return func(yield func(tenure) bool) {
		cursor := timeline.In(t.tx).Cursor()
		key, _ := cursor.Seek([]byte(t.prefix + rank))
		if key == nil {
			key, _ = cursor.Last()
		} else {
			key, _ = cursor.Prev()
		}
		for ; bytes.HasPrefix(key, []byte(t.prefix)); key, _ = cursor.Prev() {
			if found, readable, _ := timeline.Get(t.tx, string(key)); readable && !yield(found) {
				return
			}
		}
	}
}

// previous returns the id of the agreement just before a rank, or "".
func (t track) previous(rank string) string {
	for found := range t.before(rank) {
		return found.Agreement
	}
	return ""
}

// next returns the agreement just after a rank, or nil. Of several that begin at once, only the last ever holds.
func (t track) next(rank string) *successor {
	cursor, startLength := timeline.In(t.tx).Cursor(), len(timeKey(time.Time{}))
	key, _ := cursor.Seek([]byte(t.prefix + rank + "\x00"))
	if !bytes.HasPrefix(key, []byte(t.prefix)) {
		return nil
	}
	for k := key; bytes.HasPrefix(k, key[:len(t.prefix)+startLength]); k, _ = cursor.Next() {
		key = k
	}
	later := string(key[len(t.prefix):])
	held, _, _ := timeline.Get(t.tx, string(key)) // one that cannot be read still ends the one before
	start, opened := keyTime(later), keyTime(later[startLength:])
	return &successor{ID: held.Agreement, Start: start, Deferred: start.After(opened)}
}

// ownEnd is when the agreement ends unless another takes over first.
func (r *caseRecord) ownEnd() time.Time { return earliest(r.agreement().ValidUntil, r.EndsAt) }

// end is when its last line ends.
func (r *caseRecord) end() time.Time { return r.endBefore(r.Successor) }

func (r *caseRecord) endBefore(next *successor) time.Time {
	if next == nil {
		return r.ownEnd()
	}
	return earliest(r.ownEnd(), next.Start)
}

// earliest takes a zero second time for never.
func earliest(a, b time.Time) time.Time {
	if b.IsZero() || a.Before(b) {
		return a
	}
	return b
}

func (r *caseRecord) isUpcoming() bool {
	start := r.Case.View.Rules.ValidFrom
	return start.After(r.Case.View.OpenedAt) && start.After(time.Now())
}

// successorOn returns what takes over one of an agreement's lines, or nil.
func (s *sidecar) successorOn(tx *bolt.Tx, record *caseRecord, item string) *successor {
	if record.HasCalendar || record.LinesLost == 0 {
		return record.Successor
	}
	return trackOf(tx, item, s.partnerOf(record)).next(rankOf(&record.Case.View))
}

// itemsOf returns those of an agreement or a negotiation. Nobody may change them.
func (s *sidecar) itemsOf(tx *bolt.Tx, record *caseRecord) ([]string, error) {
	if !record.Case.View.IsContract() {
		return []string{record.Case.View.Item}, nil
	}
	found, err := s.contentsOf(tx, record)
	return found.items, err
}

// enterTimeline puts an agreement in its place, and works out again when it and those before it give way.
func (s *sidecar) enterTimeline(tx *bolt.Tx, record *caseRecord) error {
	items, err := s.itemsOf(tx, record)
	rank, earlier := rankOf(&record.Case.View), map[string]bool{}
	// In order, because bbolt takes quadratic time over many keys that are put otherwise in one transaction.
	for _, item := range slices.Sorted(slices.Values(items)) {
		t := trackOf(tx, item, s.partnerOf(record))
		earlier[t.previous(rank)], earlier[t.previous(timeKey(record.Case.View.ValidFrom()))] = true, true
		err = errors.Join(err, timeline.Put(tx, t.prefix+rank, tenure{Agreement: record.Case.View.ID}))
	}
	return errors.Join(err, s.reviseEnds(tx, earlier, s.findSuccessor), s.findSuccessor(tx, record))
}

// reviseEnds makes a change that may move the end of each of some agreements.
func (s *sidecar) reviseEnds(tx *bolt.Tx, ids map[string]bool, revise func(*bolt.Tx, *caseRecord) error) (err error) {
	for id := range ids {
		if record, found, _ := cases.Get(tx, id); found { // what cannot be read stays as it is
			err = errors.Join(err, s.excuse(s.changeEnd(tx, &record, func() error { return revise(tx, &record) })))
		}
	}
	return err
}

// leaveTimeline takes out an agreement that was ended before it began, and gives those before it their days back.
func (s *sidecar) leaveTimeline(tx *bolt.Tx, record *caseRecord) error {
	items, err := s.itemsOf(tx, record)
	rank, partner, earlier := rankOf(&record.Case.View), s.partnerOf(record), map[string]bool{}
	for _, item := range slices.Sorted(slices.Values(items)) {
		t := trackOf(tx, item, partner)
		err = errors.Join(err, timeline.Delete(tx, t.prefix+rank))
		earlier[t.previous(rank)], earlier[t.previous(timeKey(record.Case.View.ValidFrom()))] = true, true
		if last := t.previous("\xff"); last == "" {
			err = errors.Join(err, newest.Delete(tx, pairKey(item, partner)))
		} else {
			err = errors.Join(err, newest.Put(tx, pairKey(item, partner), last))
		}
	}
	return errors.Join(err, s.reviseEnds(tx, earlier, s.recountLines))
}

// recountLines works out afresh which of an agreement's lines have a successor.
func (s *sidecar) recountLines(tx *bolt.Tx, record *caseRecord) error {
	items, err := s.itemsOf(tx, record)
	record.LinesLost, record.SupersededBy, record.Successor = 0, "", nil
	for _, item := range slices.Sorted(slices.Values(items)) {
		err = errors.Join(err, lostLines.Delete(tx, pairKey(item, record.Case.View.ID)))
		if next := trackOf(tx, item, s.partnerOf(record)).next(rankOf(&record.Case.View)); next != nil {
			err = errors.Join(err, record.loseLine(tx, item, next.ID))
		}
	}
	return errors.Join(err, s.findSuccessor(tx, record))
}

// findSuccessor takes the first to begin for a calendar, and otherwise the last, once every line has one.
func (s *sidecar) findSuccessor(tx *bolt.Tx, record *caseRecord) error {
	if record.SupersededBy == "" {
		return nil
	}
	items, err := s.itemsOf(tx, record)
	rank, chosen := rankOf(&record.Case.View), (*successor)(nil)
	for _, item := range items {
		switch next := trackOf(tx, item, s.partnerOf(record)).next(rank); {
		case next == nil && !record.HasCalendar: // an older store is still being entered
			return err
		case next == nil:
		case chosen == nil, next.Start.Before(chosen.Start) == record.HasCalendar:
			chosen = next
		}
	}
	record.Successor = chosen
	return err
}

const timelineNote = "timeline-through"

// completeTimeline enters the agreements that a jointlot without a timeline has stored.
func (s *sidecar) completeTimeline() (err error) {
	const atOnce = 500
	for more := true; more && err == nil; {
		err = s.db.Update(func(tx *bolt.Tx) error {
			noted, _, _ := store.Notes.Get(tx, timelineNote) // without it, all are entered
			last, _ := strconv.ParseUint(noted, 10, 64)
			more = last+atOnce < agreedOrder.In(tx).Sequence()
			for number := last + 1; number <= min(last+atOnce, agreedOrder.In(tx).Sequence()); number++ {
				id, _, _ := agreedOrder.Get(tx, store.NumberKey(number))
				record, err := agreed(tx, id)
				if err == nil {
					err = errors.Join(s.beginLife(tx, record, number, true), cases.Put(tx, id, *record))
				} else { // it has been reported if it cannot be read
					err = store.Notes.Put(tx, timelineNote, strconv.FormatUint(number, 10))
				}
				if s.excuse(err) != nil {
					return err
				}
			}
			return nil
		})
	}
	return err
}

package sidecar

import (
	"context"
	"errors"
	"slices"
	"strconv"
	"time"

	bolt "go.etcd.io/bbolt"

	"github.com/jointlot/jointlot/internal/queue"
	"github.com/jointlot/jointlot/internal/store"
)

// life is what has been done about an agreement's end.
type life struct {
	Agreement string `json:"agreement"`
	// NoticeAt is the earliest time for notice: the middle of its term. NoticedAt is when that was given.
	NoticeAt  time.Time `json:"notice_at"`
	NoticedAt time.Time `json:"noticed_at,omitzero"`
	Ended     bool      `json:"ended,omitempty"`
	// Closed is set once nothing calls for a renewal: it has a successor, or was ended early.
	Closed bool `json:"closed,omitempty"`
}

func (r *caseRecord) lifeKey() string { return timeKey(r.end()) + store.NumberKey(r.Number) }

// beginLife takes in the agreement with a number in agreedOrder. For an old one, no end is announced that is past.
func (s *sidecar) beginLife(tx *bolt.Tx, record *caseRecord, number uint64, isOld bool) error {
	a, id := record.agreement(), record.Case.View.ID
	err := errors.Join(store.Notes.Put(tx, timelineNote, strconv.FormatUint(number, 10)), s.enterTimeline(tx, record))
	tx.OnCommit(func() { queue.Wake(s.chores) })
	isPast := isOld && record.end().Before(time.Now())
	return errors.Join(err, s.markForSettling(tx, record), running.Put(tx, record.lifeKey(), life{
		Agreement: id, NoticeAt: a.ValidFrom.Add(a.ValidUntil.Sub(a.ValidFrom) / 2), Ended: isPast,
		Closed: record.Successor != nil,
	}))
}

// changeEnd makes a change to a stored agreement that may move its end.
func (s *sidecar) changeEnd(tx *bolt.Tx, record *caseRecord, change func() error) error {
	before := record.lifeKey()
	if err := change(); err != nil {
		return err
	}
	err := errors.Join(cases.Put(tx, record.Case.View.ID, *record), s.markForSettling(tx, record))
	l, found, _ := running.Get(tx, before) // what cannot be read is left where it is
	if !found {
		return err
	}
	l.Closed = record.Successor != nil || !record.EndsAt.IsZero()
	return errors.Join(err, running.Delete(tx, before), running.Put(tx, record.lifeKey(), l))
}

// doChores does what time, deliveries and the partner's signatures call for.
func (s *sidecar) doChores(ctx context.Context) {
	for wait := time.Duration(0); queue.Pause(ctx, wait, s.chores); {
		if wait = time.Minute; !s.caughtUp.Load() { // an agreement may have a successor that is not known yet
			continue
		}
		began := time.Now()
		next, err := s.announceEnds()
		if err = errors.Join(err, s.renewEnding(ctx), s.settle(ctx)); err != nil && ctx.Err() == nil {
			s.Log.Error().Err(err).Msg("could not attend to the agreements; trying again")
			wait = 5 * time.Second
		}
		// So that a stream of changes shares one pass, and negotiations have most of the time.
		queue.Pause(ctx, max(4*time.Since(began), 100*time.Millisecond), nil)
		wait = min(wait, time.Until(next))
	}
}

func (s *sidecar) noticePeriod() time.Duration { return time.Duration(s.NoticeDays) * day }

// eachEnding visits the agreements whose end is within the period of notice, or not long past.
func (s *sidecar) eachEnding(tx *bolt.Tx, visit func(key string, end time.Time, l life)) error {
	horizon := time.Now().Add(s.noticePeriod())
	return running.ScanPast(tx, "", s.excuse, func(key string, l life) (bool, error) {
		if end := keyTime(key); !end.After(horizon) {
			visit(key, end, l)
			return true, nil
		}
		return false, nil
	})
}

// dueAt returns when something is next to be done about an agreement's end.
func (l *life) dueAt(end time.Time) time.Time {
	switch {
	case l.Ended && !l.Closed:
		return end.Add(renewalGrace)
	case l.NoticedAt.IsZero() && !l.Closed:
		return l.NoticeAt
	}
	return end
}

// announceEnds gives the notices that are due, and returns when to look again.
func (s *sidecar) announceEnds() (next time.Time, err error) {
	var (
		due    []string
		ending int64
	)
	now := time.Now()
	next = now.Add(time.Hour)
	err = s.db.View(func(tx *bolt.Tx) error {
		return s.eachEnding(tx, func(key string, end time.Time, l life) {
			if at := l.dueAt(end); at.After(now) {
				next = earliest(next, at)
			} else {
				due, next = append(due, key), now
			}
			if !l.Closed && !l.Ended && !l.NoticedAt.IsZero() {
				ending++
			}
			if at := l.NoticedAt.Add(vendorsDelay); s.Renew && at.After(now) {
				next = earliest(next, at)
			}
		})
	})
	s.ending.Store(ending)
	return next, errors.Join(err, s.inBatches(due, s.announceEnd))
}

// inBatches changes a few keys in each transaction, since a negotiation cannot be saved while one runs.
func (s *sidecar) inBatches(keys []string, change func(tx *bolt.Tx, key string) error) error {
	const atOnce = 200
	for batch := range slices.Chunk(keys, atOnce) {
		if err := s.db.Update(func(tx *bolt.Tx) (err error) {
			for _, key := range batch {
				err = errors.Join(err, s.excuse(change(tx, key)))
			}
			return err
		}); err != nil {
			return err
		}
	}
	return nil
}

func (s *sidecar) announceEnd(tx *bolt.Tx, key string) error {
	l, found, err := running.Get(tx, key)
	if !found { // its end has moved since
		return err
	}
	record, err := agreed(tx, l.Agreement)
	now, end := time.Now(), keyTime(key)
	switch {
	case l.dueAt(end).After(now):
		return nil
	case err != nil, l.Ended, end.Before(record.ownEnd()) && !now.Before(end): // its successor has been announced
		return errors.Join(running.Delete(tx, key), s.excuse(err))
	case now.Before(end):
		l.NoticedAt, err = now, s.notify(tx, record, Notice{}, eventEnding, "")
	default:
		l.Ended, err = true, s.notify(tx, record, Notice{}, eventEnded, "")
	}
	return errors.Join(s.excuse(err), running.Put(tx, key, l))
}

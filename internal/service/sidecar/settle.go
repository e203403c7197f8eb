package sidecar

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	bolt "go.etcd.io/bbolt"

	"github.com/jointlot/jointlot/internal/queue"
	"github.com/jointlot/jointlot/internal/settlement"
	"github.com/jointlot/jointlot/protocol"
	"github.com/jointlot/jointlot/solver"
)

// openPeriod is how far an agreement has been settled.
type openPeriod struct {
	// From is the first day of the first period that is not, or zero if none has been.
	From protocol.Day `json:"from,omitzero"`
	// Settled is the sum of the statements so far.
	Settled solver.Cents `json:"settled,omitempty"`
	// Warned are the lines that have drifted in the period from WarnedIn.
	Warned   []string     `json:"warned,omitempty"`
	WarnedIn protocol.Day `json:"warned_in,omitzero"`
	// Closed is set once a statement from after its end has paid the lines that waited.
	Closed bool `json:"closed,omitempty"`
	// Done is set once no day is left to settle.
	Done bool `json:"done,omitempty"`
}

func (s *sidecar) unpaidKey(record *caseRecord) string {
	return partnerKey(s.partnerOf(record), record.Case.View.ID)
}

// markForSettling has an agreement looked at in the next pass.
func (s *sidecar) markForSettling(tx *bolt.Tx, record *caseRecord) error {
	key := s.unpaidKey(record)
	if unpaid.In(tx).Get([]byte(key)) == nil {
		if err := unpaid.Put(tx, key, openPeriod{}); err != nil {
			return err
		}
	}
	if coverages.In(tx).Get([]byte(s.partnerOf(record))) != nil { // without deliveries there is nothing to do
		tx.OnCommit(func() { s.unsettled.add(key, 1); queue.Wake(s.chores) })
	}
	return nil
}

// settle looks at the agreements that are marked, and at all of them once a day and after new deliveries.
func (s *sidecar) settle(ctx context.Context) error {
	if !s.memosRead.Load() { // a store that was restored may not know what it has signed
		return nil
	}
	keys := s.unsettled.drain()
	var err error
	if today := int32(protocol.DayOf(time.Now())); s.settledOn.Swap(today) != today {
		err = s.db.View(func(tx *bolt.Tx) error {
			return scanPrefix(s, tx, coverages, "", func(partner string, _ coverage) error {
				return scanPrefix(s, tx, unpaid, partnerKey(partner, ""), func(id string, state openPeriod) error {
					if !state.Done {
						keys = append(keys, partnerKey(partner, id))
					}
					return nil
				})
			})
		})
	}
	slices.Sort(keys)
	err = cmp.Or(err, s.inBatches(slices.Compact(keys), func(tx *bolt.Tx, key string) error {
		if err := ctx.Err(); err != nil {
			return err
		}
		return s.settleOne(tx, key)
	}))
	if err != nil {
		s.settledOn.Store(0)
	}
	return err
}

// settleOne signs the first period that is not settled if it is ready, and warns of drift in the running one.
func (s *sidecar) settleOne(tx *bolt.Tx, key string) error {
	_, id, _ := strings.Cut(key, "\x00")
	record, err := agreed(tx, id)
	if err != nil {
		return err
	}
	b, err := s.booksOf(tx, record)
	if err != nil {
		return err
	}
	period, isLeft := b.firstUnsettled()
	if b.state.Done && isLeft { // it has been given days back
		b.state.Done = false
		if err := unpaid.Put(tx, key, b.state); err != nil {
			return err
		}
	} else if !isLeft {
		b.state.Done = true
		return errors.Join(unpaid.Put(tx, key, b.state), s.retractStatement(tx, record, period.From))
	}
	if b.whyNotReady(period) != "" {
		return s.warnOfDrift(tx, record, b)
	}
	statement, problem := b.Next(period)
	if problem != nil {
		s.Log.Error().Str("agreement", id).Msg("cannot work out a statement; the agreement's account says why")
	} else {
		err = s.enter(tx, record, period.From.String(), &protocol.Content{Statement: statement}, "")
	}
	return errors.Join(err, s.warnOfDrift(tx, record, b))
}

// retractStatement takes back an entry for days that the agreement has lost since.
func (s *sidecar) retractStatement(tx *bolt.Tx, record *caseRecord, from protocol.Day) error {
	if m, _, _ := memos.Get(tx, memoKey(record.Case.View.ID, from.String())); m.Own == nil {
		return nil
	}
	return s.enter(tx, record, from.String(), nil, "")
}

func (s *sidecar) warnOfDrift(tx *bolt.Tx, record *caseRecord, b *books) error {
	const mostListed = 100
	period, runs := b.running()
	if !runs {
		return nil
	}
	if b.state.WarnedIn != period.From {
		b.state.WarnedIn, b.state.Warned = period.From, nil
	}
	fresh := slices.DeleteFunc(b.Drifts(period), func(d settlement.Drift) bool {
		_, warned := slices.BinarySearch(b.state.Warned, d.Item)
		return warned
	})
	if len(fresh) == 0 {
		return nil
	}
	for _, drift := range fresh {
		b.state.Warned = append(b.state.Warned, drift.Item)
	}
	slices.Sort(b.state.Warned)
	notice := Notice{Drifts: withOwnCodes(tx, fresh[:min(len(fresh), mostListed)])}
	return errors.Join(unpaid.Put(tx, s.unpaidKey(record), b.state),
		s.notify(tx, record, notice, eventDrifting, fmt.Sprint("_", period.From, "_", len(b.state.Warned))))
}

func withOwnCodes(tx *bolt.Tx, drifts []settlement.Drift) []settlement.Drift {
	for i := range drifts {
		drifts[i].OwnItem = ownCode(tx, drifts[i].Item)
	}
	return drifts
}

// bookStatement notes a sealed statement, in the transaction that tells the webhooks what to credit.
func (s *sidecar) bookStatement(tx *bolt.Tx, record *caseRecord, m *memoRecord) error {
	key := s.unpaidKey(record)
	content, _, err := memoContents.Get(tx, contentKey(memoKey(record.Case.View.ID, m.Topic), s.role))
	state, _, stateErr := unpaid.Get(tx, key)
	if err := cmp.Or(err, stateErr); err != nil {
		return err
	}
	statement, rank := content.Statement, rankOf(&record.Case.View)
	state.From, state.Settled = max(state.From, statement.To+1), state.Settled+statement.Total
	state.Closed = statement.From >= protocol.DayOf(record.end())
	for _, line := range statement.Lines {
		at := trackOf(tx, line.Item, s.partnerOf(record)).prefix + rank
		if held, found, _ := timeline.Get(tx, at); found && line.To >= held.Unsettled && line.To > 0 {
			held.Unsettled = line.To + 1
			err = errors.Join(err, timeline.Put(tx, at, held))
		}
	}
	summary := s.summaryOf(tx, record, m)
	return errors.Join(err, unpaid.Put(tx, key, state), s.markForSettling(tx, record),
		s.notify(tx, record, Notice{Statement: &summary}, eventSettled, "_"+m.Topic))
}

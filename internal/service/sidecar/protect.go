package sidecar

import (
	"crypto/rand"
	"errors"
	"fmt"
	"iter"
	"maps"
	"slices"
	"time"

	bolt "go.etcd.io/bbolt"

	"github.com/jointlot/jointlot/agent"
	"github.com/jointlot/jointlot/internal/queue"
	"github.com/jointlot/jointlot/protocol"
)

// This file keeps a new negotiation from taking back what has been signed.

const (
	day = 24 * time.Hour
	// MostNoticeDays is also how far ahead an agreement may begin, since none can be made for the days before it.
	MostNoticeDays = 90
	// renewalGrace is how long after its end an agreement can still be renewed without a gap.
	renewalGrace = 30 * day
	// mostClockError is how far ahead the coordinator's clock may be before the party misses a fresh agreement.
	// It finds that one when the coordinator has dated the opening.
	mostClockError = time.Minute
)

// standingFor is the agent's [agent.Config.Standing].
func (s *sidecar) standingFor(view *protocol.View, items []string) (map[string]*protocol.Standing, error) {
	found, asked := map[string]*protocol.Standing{}, *view
	if asked.Revision == 0 { // the coordinator will date it after all that exist, even if its clock is ahead
		asked.OpenedAt = time.Now().Add(mostClockError)
	}
	return found, forAgent(s.db.View(func(tx *bolt.Tx) error {
		for record, items := range s.holdersAt(tx, &asked, items) {
			rowFor, err := s.rowsOf(tx, record)
			if err != nil {
				return err
			}
			for _, item := range items {
				row := rowFor(item)
				if sheet, _, _ := sheets.Get(tx, item); sheet.Sheet.Trade().Clashes(row.Measures) {
					continue // its figures cannot be compared
				}
				found[item] = &protocol.Standing{
					Agreement: record.Case.View.ID, ValidUntil: record.ownEnd(), Demand: row.Demand, Terms: row.Terms,
					CycleDays: row.CycleDays, Every: row.Every,
				}
			}
		}
		return nil
	}))
}

// holdersAt returns the agreements that hold some of the items when a negotiation's would begin, with those items.
func (s *sidecar) holdersAt(tx *bolt.Tx, view *protocol.View, items []string) map[*caseRecord][]string {
	holders := s.previousOn(tx, view, items)
	maps.DeleteFunc(holders, func(record *caseRecord, _ []string) bool {
		if record.HasCalendar {
			return !record.end().After(view.ValidFrom())
		}
		return !record.ownEnd().After(view.ValidFrom())
	})
	return holders
}

// previousOn returns the agreements that come just before a negotiation's on some of the items, with those items.
func (s *sidecar) previousOn(tx *bolt.Tx, view *protocol.View, items []string) map[*caseRecord][]string {
	rank, byID := rankOf(view), map[string][]string{}
	for _, item := range items {
		if id := trackOf(tx, item, view.Name(s.role.Other())).previous(rank); id != "" {
			byID[id] = append(byID[id], item)
		}
	}
	previous := map[*caseRecord][]string{}
	for id, items := range byID {
		if record, found, err := cases.Get(tx, id); s.excuse(err) == nil && found {
			previous[&record] = items
		}
	}
	return previous
}

// upcomingStart returns when the last of the items' renewals begins, if any has been signed and is yet to.
func (s *sidecar) upcomingStart(tx *bolt.Tx, items []string, partner string) (start time.Time) {
	now := timeKey(time.Now())
	for _, item := range items {
		t := trackOf(tx, item, partner)
		for next := t.next(now); next != nil; next = t.next(timeKey(next.Start.Add(time.Millisecond))) {
			if next.Deferred && next.Start.After(start) {
				start = next.Start
			}
		}
	}
	return start
}

// whyNotThen returns the reason why an agreement on the items cannot begin when the view says, or "".
func (s *sidecar) whyNotThen(tx *bolt.Tx, view *protocol.View, items []string) string {
	start, partner := view.ValidFrom(), view.Name(s.role.Other())
	if later := s.upcomingStart(tx, items, partner); later.After(start) {
		return "a renewal has been signed, and a new agreement must begin with it, at " + later.Format(time.RFC3339)
	}
	if start.Sub(view.OpenedAt) > MostNoticeDays*day {
		return fmt.Sprintf("it signs nothing that begins more than %d days ahead", MostNoticeDays)
	}
	if start.Equal(view.OpenedAt) {
		return ""
	}
	const overEarlier = "an agreement cannot be dated back over an earlier one" // whose days have earned a rebate
	isBack, follows := start.Before(view.OpenedAt), false
	if isBack && slices.ContainsFunc(items, func(item string) bool {
		return trackOf(tx, item, partner).next(rankOf(view)) != nil
	}) {
		return overEarlier
	}
	for record := range s.previousOn(tx, view, items) {
		end := record.ownEnd()
		if isBack && end.After(start) {
			return overEarlier
			// nothing could fill the gap
		} else if end.Before(start) && end.After(view.OpenedAt) && record.EndsAt.IsZero() {
			return "it would leave a gap after the agreement that ends at " + end.Format(time.RFC3339)
		}
		follows = follows || end.Equal(start) || record.Case.View.ValidFrom().Equal(start)
	}
	switch wait := start.Sub(view.OpenedAt); {
	case s.Policy.Manual || view.OpenedBy == s.role:
	case isBack && (!follows || -wait > renewalGrace):
		return "only a person may sign an agreement that is dated back, with --approval manual"
	case !follows && wait > view.End().Sub(start): // it would block the days before it for little
		return "only a person may sign an agreement that is shorter than the wait for it, with --approval manual"
	}
	return ""
}

// whyNotByItself returns the reason why only a person may sign a contract, or "".
func (s *sidecar) whyNotByItself(tx *bolt.Tx, record *caseRecord) (string, error) {
	found, err := s.contentsOf(tx, record)
	if s.Policy.Manual || found.schedule == nil {
		return "", err
	}
	for holder := range s.holdersAt(tx, &record.Case.View, found.items) {
		if !holder.HasCalendar {
			continue
		}
		old, err := s.contentsOf(tx, holder)
		if i := slices.IndexFunc(old.items, func(item string) bool {
			return !found.has(item) && s.dealsIn(tx, item, s.partnerOf(record))
		}); i >= 0 {
			return fmt.Sprintf("the standing contract would end for %.60q, which this one leaves out; "+
				"remove its sheet on both sides, or end that contract together first", old.items[i]), err
		}
	}
	return "", nil
}

// maySign is the agent's [agent.Config.MaySign]. A store that was restored lacks the latest agreements, so the agent
// waits for the ledger before it signs by itself. A vendor with several buyers has a person wait too.
func (s *sidecar) maySign(c agent.Case, unsaved iter.Seq[*agent.Case]) (string, error) {
	reason, err := s.checkCapacity(c, unsaved)
	if reason == "" && err == nil && !s.caughtUp.Load() &&
		(!s.Policy.Manual && !s.ledgerWithheld.Load() || s.role == protocol.Vendor && len(s.partners.Cards()) > 1) {
		err = agent.ErrNotYet
	}
	return reason, err
}

// retryIfOvertaken opens again what a changed sheet called for, if it failed for an agreement that came in between.
func (s *sidecar) retryIfOvertaken(tx *bolt.Tx, record *caseRecord) error {
	c := &record.Case
	if !s.Renegotiate || !c.StandingChanged || c.View.OpenedBy != s.role || c.View.Status != protocol.StatusRejected ||
		slices.ContainsFunc(c.Decisions, func(d agent.Decision) bool { return d.Move != protocol.TypeOpen }) {
		return nil
	}
	if c.View.IsContract() {
		items, err := s.itemsOf(tx, record)
		return errors.Join(err, s.markLinesDue(tx, s.partnerOf(record), items...))
	}
	tx.OnCommit(func() { queue.Wake(s.due) })
	return errors.Join(dueItems.Put(tx, c.View.Item, rand.Text()),
		dueBuyers.Put(tx, pairKey(c.View.Item, s.partnerOf(record)), true))
}

package sidecar

import (
	"context"
	"crypto/rand"
	"time"

	bolt "go.etcd.io/bbolt"

	"github.com/jointlot/jointlot/agent"
	"github.com/jointlot/jointlot/internal/queue"
	"github.com/jointlot/jointlot/protocol"
)

// reasonToLeave is the agent's [agent.Config.Outdated].
func (s *sidecar) reasonToLeave(c agent.Case) (reason string, err error) {
	if c.SheetsChanged && s.Renegotiate {
		return "its costs have changed", nil
	}
	err = s.db.View(func(tx *bolt.Tx) error {
		record := &caseRecord{Case: c}
		items, _ := s.itemsOf(tx, record) // it fails only for an agreement
		if reason = s.whyNotThen(tx, &c.View, items); reason != "" {
			return nil
		}
		if c.View.IsContract() {
			overtaken, err := s.isOvertaken(tx, record)
			if overtaken {
				reason = "a later deal has one of the items, and so would replace the whole calendar"
			} else if err == nil {
				reason, err = s.whyNotByItself(tx, record)
			}
			return err
		}
		if ends, err := s.wouldEndCalendar(tx, &c); ends || err != nil {
			reason = "the item is on the calendar of a contract, whose lines are replaced together"
			return err
		}
		item, found, err := sheets.Get(tx, c.View.Item)
		if found {
			reason = s.whyOutdated(&c, item)
		}
		return err
	})
	return reason, err
}

// whyOutdated returns the reason to leave a negotiation, now that its item is as given, or "".
func (s *sidecar) whyOutdated(c *agent.Case, item itemRecord) string {
	switch {
	case c.Sheet == protocol.Sheet{}: // it is declined for that
		return ""
	case s.role == protocol.Buyer && item.Vendor != c.View.Vendor:
		return "it now buys the item elsewhere"
	case s.Renegotiate && !sameSheet(c.Sheet, item.Sheet):
		return "its costs have changed"
	}
	return ""
}

// rememberToRenegotiate makes sure that a negotiation which is left as outdated gets a successor.
// Call it when a case is first seen, and when it has ended.
func (s *sidecar) rememberToRenegotiate(tx *bolt.Tx, c *agent.Case) error {
	if !s.Renegotiate {
		return nil
	}
	item, found, err := sheets.Get(tx, c.View.Item)
	if !found || s.whyOutdated(c, item) == "" {
		return s.excuse(err)
	}
	_, due, err := dueItems.Get(tx, c.View.Item)
	switch {
	case err != nil:
		return s.excuse(err)
	case due && c.Ended() && s.role == protocol.Vendor: // nothing else will say that this buyer wants the item
		return dueBuyers.Put(tx, pairKey(c.View.Item, c.View.Buyer), true)
	case !due && !c.Ended() && !isLeaving(c): // the sheet changed as the case began, or before --renegotiate was given
		tx.OnCommit(func() { queue.Wake(s.due); queue.Wake(s.changed) })
		return dueItems.Put(tx, c.View.Item, rand.Text())
	}
	return nil
}

func (s *sidecar) markOutdatedAsDue(tx *bolt.Tx) error {
	return openCases.ScanPast(tx, "", s.excuse, func(_ string, listed openCase) (bool, error) {
		record, _, err := cases.Get(tx, listed.ID)
		if err != nil || record.Case.View.IsContract() { // the agent's first review finds those
			return true, err
		}
		return s.Renegotiate, s.rememberToRenegotiate(tx, &record.Case)
	})
}

// reviewOnChange takes back signatures that a new sheet or a revoked partner has outdated.
func (s *sidecar) reviewOnChange(ctx context.Context) {
	const rest = 200 * time.Millisecond // so that a stream of changes shares one review
	for queue.Pause(ctx, time.Hour, s.changed) {
		if err := s.agent.Review(ctx); err != nil && ctx.Err() == nil {
			s.Log.Error().Err(err).Msg("could not review the open negotiations; trying again")
			queue.Wake(s.changed)
		}
		queue.Pause(ctx, rest, nil)
	}
}

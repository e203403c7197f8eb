package sidecar

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/danielgtaylor/huma/v2"
	bolt "go.etcd.io/bbolt"
	"golang.org/x/sync/errgroup"

	"github.com/jointlot/jointlot/agent"
	"github.com/jointlot/jointlot/protocol"
)

// vendorsDelay lets the buyer open first, where both renew by themselves.
const vendorsDelay = 3 * time.Second

// renewEnding opens a successor for each agreement that has had its notice.
func (s *sidecar) renewEnding(ctx context.Context) error {
	if !s.Renew {
		return nil
	}
	var openings []opening
	err := s.db.View(func(tx *bolt.Tx) error {
		return s.eachEnding(tx, func(_ string, end time.Time, l life) {
			if l.Closed || l.NoticedAt.IsZero() && !l.Ended || time.Since(end) > renewalGrace ||
				s.role == protocol.Vendor && time.Since(l.NoticedAt) < vendorsDelay {
				return
			}
			record, _ := agreed(tx, l.Agreement) // what cannot be read has been reported
			if record == nil {
				return
			}
			if o, err := s.renewalOf(tx, record); err == nil && s.isDueAgain(tx, record, &o) && !s.isBusy(tx, &o) {
				openings = append(openings, o)
			}
		})
	})
	var group errgroup.Group
	group.SetLimit(128)
	for _, o := range openings {
		group.Go(func() error {
			err := s.open(ctx, o)
			if refusal, refused := errors.AsType[*protocol.Refusal](err); refused {
				s.unopened.Store(o.Partner, refusal.Detail)
			} else if !errors.Is(err, errTooManyOpen) && !errors.Is(err, agent.ErrNotPartner) {
				return err
			}
			return nil
		})
	}
	return errors.Join(err, group.Wait())
}

// renewalOf returns an opening on the lines that last to the agreement's end, to begin just then.
func (s *sidecar) renewalOf(tx *bolt.Tx, record *caseRecord) (o opening, err error) {
	partner := s.partnerOf(record)
	items, err := s.itemsOf(tx, record)
	o = opening{Opening: s.openingWith(partner, ""), isContract: record.Case.View.IsContract()}
	rank := rankOf(&record.Case.View)
	for _, item := range items {
		if trackOf(tx, item, partner).next(rank) == nil && s.dealsIn(tx, item, partner) {
			o.items = append(o.items, item)
		}
	}
	switch o.Rules.ValidFrom = record.ownEnd(); {
	case err != nil:
		return o, err
	case record.Successor != nil:
		return o, huma.Error409Conflict("it has a successor already, " + record.Successor.ID)
	case len(o.items) == 0:
		return o, huma.Error409Conflict("this party has no cost sheet with this partner for what is left of it")
	case time.Since(o.Rules.ValidFrom) > renewalGrace:
		return o, huma.Error409Conflict("it ended more than 30 days ago; open a new negotiation")
	case !o.isContract:
		sheet, _, _ := sheets.Get(tx, items[0]) // it has just been read
		o.Item, o.Sheet = items[0], sheet.Sheet
	}
	return o, nil
}

// attemptID follows from the agreement, so that a crash or a repeated request cannot open a renewal twice.
func (s *sidecar) attemptID(record *caseRecord, attempt int) string {
	return s.openingWith(s.partnerOf(record), fmt.Sprint("renew ", s.role, " ", record.Case.View.ID, " ", attempt)).ID
}

// isDueAgain gives a renewal the id of its next attempt. An answer is final while the sheets stay as they are. One
// that expired or met an older partner is tried again, after twice as long each time.
func (s *sidecar) isDueAgain(tx *bolt.Tx, record *caseRecord, o *opening) bool {
	var last *caseRecord
	for attempt := 0; ; attempt++ {
		o.ID = s.attemptID(record, attempt)
		earlier, found, err := cases.Get(tx, o.ID)
		if found {
			last = &earlier
			continue
		} else if last == nil || err != nil {
			return err == nil
		}
		view := &last.Case.View
		mayPass := view.Status == protocol.StatusExpired || view.Status == protocol.StatusInvalid ||
			view.Outcome != nil && (last.Case.StandingChanged || s.hasOldSheets(tx, last))
		return mayPass && time.Since(view.OpenedAt) >= time.Second<<min(attempt-1, 16)
	}
}

// hasOldSheets reports whether a failed renewal was made from sheets that have changed since.
func (s *sidecar) hasOldSheets(tx *bolt.Tx, failed *caseRecord) bool {
	c := &failed.Case
	if c.View.IsContract() {
		return c.SheetsChanged
	}
	item, found, _ := sheets.Get(tx, c.View.Item)
	return found && !sameSheet(item.Sheet, c.Sheet)
}

// isBusy reports whether a negotiation is open on any of the items, whose outcome may make a renewal needless.
func (s *sidecar) isBusy(tx *bolt.Tx, o *opening) bool {
	open, _ := s.openContractsWith(tx, o.Partner) // what cannot be read has been reported
	return slices.ContainsFunc(o.items, func(item string) bool {
		return s.openOn.count(pairKey(item, o.Partner)) > 0 ||
			slices.ContainsFunc(open, func(c openContract) bool { return c.mayHave(item) })
	})
}

package sidecar

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"strings"
	"time"

	bolt "go.etcd.io/bbolt"
	"golang.org/x/sync/errgroup"

	"github.com/jointlot/jointlot/agent"
	"github.com/jointlot/jointlot/protocol"
)

var errTooManyOpen = errors.New("too many negotiations are open")

// open opens a negotiation within the limit. An id that exists gives that negotiation.
func (s *sidecar) open(ctx context.Context, opening agent.Opening) error {
	if _, exists, err := cases.Read(s.db, opening.ID); exists || err != nil {
		return err
	}
	defer s.opening.Add(-1)
	if s.opening.Add(1)+s.opened.Load() > int64(s.MaxOpen) {
		return errTooManyOpen
	}
	_, err := s.agent.Open(ctx, opening)
	return err
}

// renewal is what a changed sheet calls for.
type renewal struct {
	item, seed string
	stale      []string // open negotiations on the old sheet
	openings   []agent.Opening
	done       bool
}

// renegotiateDue works through the changed items, as fast as the limit on open negotiations lets it.
func (s *sidecar) renegotiateDue(ctx context.Context) {
	for after := ""; ctx.Err() == nil; {
		renewals, err := s.planRenewals(after)
		if err == nil && len(renewals) > 0 {
			err = s.carryOut(ctx, renewals)
		}
		if err != nil && ctx.Err() == nil && !errors.Is(err, errTooManyOpen) {
			s.Log.Error().Err(err).Msg("could not renegotiate; trying again")
		}
		switch {
		case errors.Is(err, errTooManyOpen):
			pause(ctx, 50*time.Millisecond, nil)
			pause(ctx, time.Second, s.due)
			after = ""
		case len(renewals) > 0:
			after = renewals[len(renewals)-1].item
		default:
			pause(ctx, 5*time.Second, s.due)
			after = ""
		}
	}
}

func (s *sidecar) planRenewals(after string) (renewals []*renewal, err error) {
	const most = 128
	err = s.db.View(func(tx *bolt.Tx) error {
		byItem := map[string]*renewal{}
		err := dueItems.Scan(tx, after, func(item, seed string) (bool, error) {
			byItem[item] = &renewal{item: item, seed: seed}
			renewals = append(renewals, byItem[item])
			return len(renewals) < most, nil
		})
		if err != nil || len(renewals) == 0 {
			return err
		}
		open := map[string][]string{}
		err = openCases.Scan(tx, "", func(_ string, listed openCase) (bool, error) {
			if byItem[listed.Item] != nil {
				open[listed.Item] = append(open[listed.Item], listed.ID)
			}
			return true, nil
		})
		for _, r := range renewals {
			err = errors.Join(err, s.planRenewal(tx, r, open[r.item]))
		}
		return err
	})
	return renewals, err
}

// planRenewal has a buyer go to the item's vendor, and a vendor to every buyer
// with whom it has an agreement or a negotiation on the item.
func (s *sidecar) planRenewal(tx *bolt.Tx, r *renewal, open []string) error {
	item, found, err := sheets.Get(tx, r.item)
	if !found {
		return err
	}
	partners := map[string]bool{}
	for _, id := range open {
		record, _, err := cases.Get(tx, id)
		if err != nil {
			return err
		}
		if partner := record.Case.View.Name(s.role.Other()); !sameSheet(record.Case.Sheet, item.Sheet) || item.Vendor != "" && item.Vendor != partner {
			r.stale, partners[partner] = append(r.stale, id), true
		}
	}
	prefix := pairKey(r.item, "")
	err = newest.Scan(tx, prefix, func(key, _ string) (bool, error) {
		partner, sameItem := strings.CutPrefix(key, prefix)
		if sameItem {
			partners[partner] = true
		}
		return sameItem, nil
	})
	if s.role == protocol.Buyer {
		partners = map[string]bool{item.Vendor: true}
	}
	for partner := range partners {
		// The id follows from the change, so a crash cannot make it open twice.
		id := sha256.Sum256([]byte(r.seed + partner))
		rules := s.Rules
		rules.Deadline = time.Now().Add(s.Timeout)
		r.openings = append(r.openings, agent.Opening{ID: hex.EncodeToString(id[:16]), Item: r.item, Partner: partner, Sheet: item.Sheet, Rules: rules})
	}
	return err
}

func (s *sidecar) carryOut(ctx context.Context, renewals []*renewal) error {
	var group errgroup.Group
	for _, r := range renewals {
		group.Go(func() error { return s.renew(ctx, r) })
	}
	return errors.Join(group.Wait(), s.db.Update(func(tx *bolt.Tx) error {
		for _, r := range renewals {
			// Another seed means that the sheet has changed once more.
			if seed, _, err := dueItems.Get(tx, r.item); err != nil {
				return err
			} else if r.done && seed == r.seed {
				if err := dueItems.Delete(tx, r.item); err != nil {
					return err
				}
			}
		}
		return nil
	}))
}

func (s *sidecar) renew(ctx context.Context, r *renewal) error {
	for _, id := range r.stale {
		_, err := s.agent.Withdraw(ctx, id, "its costs have changed")
		if _, endedMeanwhile := errors.AsType[*protocol.Refusal](err); err != nil && !endedMeanwhile {
			return err
		}
	}
	for _, opening := range r.openings {
		if err := s.open(ctx, opening); err != nil && !errors.Is(err, agent.ErrNotPartner) {
			return err
		}
	}
	r.done = true
	return nil
}

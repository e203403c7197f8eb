package sidecar

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"slices"
	"time"

	bolt "go.etcd.io/bbolt"
	"golang.org/x/sync/errgroup"

	"github.com/jointlot/jointlot/agent"
	"github.com/jointlot/jointlot/internal/queue"
	"github.com/jointlot/jointlot/internal/store"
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
	openings   []agent.Opening
	done       bool
}

// renegotiateDue works through the changed items, as fast as the limit on open negotiations lets it.
// It only opens. The agent withdraws from what is outdated, and so never waits for that limit.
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
			queue.Pause(ctx, 50*time.Millisecond, nil)
			queue.Pause(ctx, time.Second, s.due)
			after = ""
		case len(renewals) > 0:
			after = renewals[len(renewals)-1].item
		default:
			queue.Pause(ctx, 5*time.Second, s.due)
			after = ""
		}
	}
}

func (s *sidecar) planRenewals(after string) (renewals []*renewal, err error) {
	const most = 128
	err = s.db.View(func(tx *bolt.Tx) error {
		byItem := map[string]*renewal{}
		err := dueItems.ScanPast(tx, after, s.excuse, func(item, seed string) (bool, error) {
			byItem[item] = &renewal{item: item, seed: seed}
			renewals = append(renewals, byItem[item])
			return len(renewals) < most, nil
		})
		if err != nil || len(renewals) == 0 {
			return err
		}
		open := map[string][]string{}
		err = openCases.ScanPast(tx, "", s.excuse, func(_ string, listed openCase) (bool, error) {
			if byItem[listed.Item] != nil {
				open[listed.Item] = append(open[listed.Item], listed.ID)
			}
			return true, nil
		})
		for _, r := range renewals {
			err = errors.Join(err, s.excuse(s.planRenewal(tx, r, open[r.item])))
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
		if s.excuse(err) != nil {
			return err
		}
		if s.whyOutdated(&record.Case, item) != "" {
			partners[record.Case.View.Name(s.role.Other())] = true
		}
	}
	for _, partner := range slices.Concat(partnersIn(tx, newest, r.item), partnersIn(tx, dueBuyers, r.item)) {
		partners[partner] = true
	}
	if s.role == protocol.Buyer {
		partners = map[string]bool{item.Vendor: true}
	}
	for partner := range partners {
		// The id follows from the change, so a crash cannot make it open twice.
		id := sha256.Sum256([]byte(r.seed + partner))
		rules := s.Rules
		rules.Deadline = time.Now().Add(s.Timeout)
		r.openings = append(r.openings, agent.Opening{
			ID: hex.EncodeToString(id[:16]), Item: r.item, Partner: partner, Sheet: item.Sheet, Rules: rules,
		})
	}
	return nil
}

// partnersIn returns the partners that a table of pairs has with an item.
func partnersIn[T any](tx *bolt.Tx, pairs store.Bucket[T], item string) (partners []string) {
	prefix, cursor := []byte(pairKey(item, "")), pairs.In(tx).Cursor()
	for key, _ := cursor.Seek(prefix); bytes.HasPrefix(key, prefix); key, _ = cursor.Next() {
		partners = append(partners, string(key[len(prefix):]))
	}
	return partners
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
				err := dueItems.Delete(tx, r.item)
				for _, buyer := range partnersIn(tx, dueBuyers, r.item) {
					err = errors.Join(err, dueBuyers.Delete(tx, pairKey(r.item, buyer)))
				}
				if err != nil {
					return err
				}
			}
		}
		return nil
	}))
}

func (s *sidecar) renew(ctx context.Context, r *renewal) error {
	for _, opening := range r.openings {
		if err := s.open(ctx, opening); err != nil && !errors.Is(err, agent.ErrNotPartner) {
			return err
		}
	}
	r.done = true
	return nil
}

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

// reopening is what a changed sheet calls for.
type reopening struct {
	item, seed string
	openings   []opening
	inContract []string // the partners with whom it is a line
	done       bool
}

// renegotiateDue works through the changed items, as fast as the limit on open negotiations lets it.
// It only opens. The agent withdraws from what is outdated, and so never waits for that limit.
func (s *sidecar) renegotiateDue(ctx context.Context) {
	// A vendor goes to the buyers that it has agreements with, and after a restore it has yet to learn of some.
	for s.role == protocol.Vendor && !s.caughtUp.Load() && queue.Pause(ctx, 50*time.Millisecond, nil) {
		continue
	}
	for after := ""; ctx.Err() == nil; {
		reopenings, err := s.planReopenings(after)
		if err == nil && len(reopenings) > 0 {
			err = s.carryOut(ctx, reopenings)
		} else if err == nil {
			err = s.openDueContracts(ctx)
		}
		if err != nil && ctx.Err() == nil && !errors.Is(err, errTooManyOpen) {
			s.Log.Error().Err(err).Msg("could not renegotiate; trying again")
		}
		switch {
		case errors.Is(err, errTooManyOpen):
			queue.Pause(ctx, 50*time.Millisecond, nil)
			queue.Pause(ctx, time.Second, s.due)
			after = ""
		case len(reopenings) > 0:
			after = reopenings[len(reopenings)-1].item
		default:
			queue.Pause(ctx, 5*time.Second, s.due)
			after = ""
		}
	}
}

func (s *sidecar) planReopenings(after string) (reopenings []*reopening, err error) {
	const most = 128
	err = s.db.View(func(tx *bolt.Tx) error {
		byItem := map[string]*reopening{}
		err := dueItems.ScanPast(tx, after, s.excuse, func(item, seed string) (bool, error) {
			byItem[item] = &reopening{item: item, seed: seed}
			reopenings = append(reopenings, byItem[item])
			return len(reopenings) < most, nil
		})
		if err != nil || len(reopenings) == 0 {
			return err
		}
		open := map[string][]string{}
		err = openCases.ScanPast(tx, "", s.excuse, func(_ string, listed openCase) (bool, error) {
			if byItem[listed.Item] != nil {
				open[listed.Item] = append(open[listed.Item], listed.ID)
			}
			return true, nil
		})
		for _, r := range reopenings {
			err = errors.Join(err, s.excuse(s.planReopening(tx, r, open[r.item])))
		}
		return err
	})
	return reopenings, err
}

// planReopening has a buyer go to the item's vendor, and a vendor to every buyer
// with whom it has an agreement or a negotiation on the item.
func (s *sidecar) planReopening(tx *bolt.Tx, r *reopening, open []string) error {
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
			partners[s.partnerOf(&record)] = true
		}
	}
	for _, partner := range slices.Concat(partnersIn(tx, newest, r.item), partnersIn(tx, dueBuyers, r.item)) {
		partners[partner] = true
	}
	if s.role == protocol.Buyer {
		partners = map[string]bool{item.Vendor: true}
	}
	for partner := range partners {
		if isLine, err := s.renegotiatesInContract(tx, r.item, partner); s.excuse(err) != nil {
			return err
		} else if isLine {
			r.inContract = append(r.inContract, partner)
			continue
		}
		o := opening{Opening: s.openingWith(partner, r.seed)}
		o.Item, o.Sheet = r.item, item.Sheet
		r.openings = append(r.openings, o)
	}
	return nil
}

// openingWith derives the id from the change, so a crash cannot make it open twice.
func (s *sidecar) openingWith(partner, seed string) agent.Opening {
	id, rules := sha256.Sum256([]byte(seed+partner)), s.Rules
	rules.Deadline = time.Now().Add(s.Timeout)
	return agent.Opening{ID: hex.EncodeToString(id[:16]), Partner: partner, Rules: rules}
}

// partnersIn returns the partners that a table of pairs has with an item.
func partnersIn[T any](tx *bolt.Tx, pairs store.Bucket[T], item string) (partners []string) {
	prefix, cursor := []byte(pairKey(item, "")), pairs.In(tx).Cursor()
	for key, _ := cursor.Seek(prefix); bytes.HasPrefix(key, prefix); key, _ = cursor.Next() {
		partners = append(partners, string(key[len(prefix):]))
	}
	return partners
}

func (s *sidecar) carryOut(ctx context.Context, reopenings []*reopening) error {
	var group errgroup.Group
	for _, r := range reopenings {
		group.Go(func() error { return s.reopen(ctx, r) })
	}
	return errors.Join(group.Wait(), s.db.Update(func(tx *bolt.Tx) error {
		for _, r := range reopenings {
			// Another seed means that the sheet has changed once more.
			if seed, _, err := dueItems.Get(tx, r.item); err != nil {
				return err
			} else if r.done && seed == r.seed {
				err := dueItems.Delete(tx, r.item)
				for _, buyer := range partnersIn(tx, dueBuyers, r.item) {
					err = errors.Join(err, dueBuyers.Delete(tx, pairKey(r.item, buyer)))
				}
				for _, partner := range r.inContract {
					err = errors.Join(err, s.markLinesDue(tx, partner, r.item))
				}
				if err != nil {
					return err
				}
			}
		}
		return nil
	}))
}

func (s *sidecar) reopen(ctx context.Context, r *reopening) error {
	for _, o := range r.openings {
		if err := s.open(ctx, o); err != nil && !errors.Is(err, agent.ErrNotPartner) {
			return err
		}
	}
	r.done = true
	return nil
}

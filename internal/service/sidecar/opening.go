package sidecar

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/danielgtaylor/huma/v2"
	bolt "go.etcd.io/bbolt"

	"github.com/jointlot/jointlot/agent"
	"github.com/jointlot/jointlot/protocol"
	"github.com/jointlot/jointlot/solver"
)

// opening is for one item, or for a contract on the items. A contract with none is on all.
type opening struct {
	agent.Opening
	isContract bool
	items      []string
}

var errTooManyOpen = errors.New("too many negotiations are open")

// open opens a negotiation within the limit. An id that exists gives that negotiation.
func (s *sidecar) open(ctx context.Context, o opening) error {
	_, exists, err := cases.Read(s.db, o.ID)
	if exists || err != nil {
		return err
	}
	if err := s.db.View(func(tx *bolt.Tx) error { return s.chooseStart(tx, &o) }); err != nil {
		return err
	}
	defer s.opening.Add(-1)
	switch {
	case s.opening.Add(1)+s.opened.Load() > int64(s.MaxOpen):
		err = errTooManyOpen
	case o.isContract:
		if _, err = s.agent.OpenContract(ctx, o.Opening, o.items); err == nil {
			s.unopened.Delete(o.Partner)
		}
	default:
		_, err = s.agent.Open(ctx, o.Opening)
	}
	return err
}

// chooseStart has an opening begin with any renewal that is signed, which would otherwise soon replace it.
func (s *sidecar) chooseStart(tx *bolt.Tx, o *opening) error {
	items := o.items
	if !o.isContract {
		items = []string{o.Item}
	} else if len(items) == 0 {
		items = s.firstItemsFor(tx, o.Partner, math.MaxInt)
	}
	if o.Rules.ValidFrom.IsZero() {
		o.Rules.ValidFrom = s.upcomingStart(tx, items, o.Partner)
		return nil
	}
	view := protocol.View{Header: protocol.Header{
		Buyer: o.Partner, Vendor: o.Partner, OpenedBy: s.role, OpenedAt: time.Now(), Rules: o.Rules,
	}}
	if reason := s.whyNotThen(tx, &view, items); reason != "" {
		return &protocol.Refusal{Code: protocol.Late, Detail: "this party cannot begin an agreement then: " + reason}
	}
	return nil
}

func (s *sidecar) prepareOpening(asked Opening) (o opening, err error) {
	o.isContract, o.items = asked.Contract || asked.Items != nil, s.sharedCodesOf(asked.Items...)
	switch {
	case o.isContract && asked.Item != "":
		return o, huma.Error422UnprocessableEntity("a contract names its items in items, not in item")
	case asked.Items != nil && len(asked.Items) == 0:
		return o, huma.Error422UnprocessableEntity(`items is empty; for all items, give "contract": true without it`)
	case !o.isContract && asked.Item == "":
		return o, huma.Error422UnprocessableEntity(`name an item, or ask for a contract with items or "contract": true`)
	case !o.isContract:
		item, err := s.findItem(asked.Item)
		if err != nil {
			return o, err
		}
		o.Item, o.Sheet, o.items = item.name, item.Sheet, []string{item.name}
	}
	if err := protocol.CheckItems(o.items); err != nil {
		return o, huma.Error422UnprocessableEntity("the list of items is refused: " + err.Error())
	}
	if o.Rules, err = s.rulesFor(asked); err != nil {
		return o, err
	}
	err = s.db.View(func(tx *bolt.Tx) error {
		if o.Partner, err = s.partnerFor(tx, o.items, asked.Partner); err != nil {
			return huma.Error422UnprocessableEntity("partner " + err.Error())
		}
		return cmp.Or(s.checkCalendars(tx, &o), s.fitToVersion1(tx, &o))
	})
	return o, err
}

func (s *sidecar) rulesFor(asked Opening) (protocol.Rules, error) {
	rules := s.Rules
	rules.Deadline = time.Now().Add(cmp.Or(time.Duration(asked.TimeoutSeconds*float64(time.Second)), s.Timeout))
	rules.ValidDays, rules.Split = cmp.Or(asked.ValidDays, rules.ValidDays), *cmp.Or(asked.Split, &rules.Split)
	rules.ValidFrom = asked.ValidFrom.Truncate(time.Millisecond)
	rules.Mode, rules.Rounds = cmp.Or(asked.Protocol, rules.Mode), *cmp.Or(asked.Rounds, &rules.Rounds)
	// A lone figure shows which rule is meant, and would otherwise be passed over for an equal split.
	if split := &rules.Split; split.Rule == "" && split.BuyerShare != 0 && split.Payment == 0 {
		split.Rule = solver.SplitBuyerShare
	} else if split.Rule == "" && split.Payment != 0 && split.BuyerShare == 0 {
		split.Rule = solver.SplitFixedPayment
	}
	if s.Policy.DirectOnly && rules.Mode != protocol.Direct {
		return rules, huma.Error422UnprocessableEntity(
			"this sidecar runs with --protocol direct, and sends its cost sheets to nobody")
	}
	return rules, nil
}

// partnerFor has a buyer go to the items' own vendor, so that no other learns of them.
func (s *sidecar) partnerFor(tx *bolt.Tx, items []string, asked string) (partner string, err error) {
	for _, name := range items {
		item, _, _ := sheets.Get(tx, name) // one without a sheet is left out
		if item.Vendor == "" || item.Vendor == partner {
			continue
		}
		if partner, err = s.choosePartner(cmp.Or(partner, asked, item.Vendor)); err != nil {
			return "", err
		} else if partner != item.Vendor {
			return "", fmt.Errorf("must be the item's vendor, %s for %.60q", item.Vendor, name)
		}
	}
	return s.choosePartner(cmp.Or(partner, asked))
}

// fitToVersion1 makes a plain negotiation of a contract for one item that ships by itself, so that
// a partner from before contracts can sign it.
func (s *sidecar) fitToVersion1(tx *bolt.Tx, o *opening) error {
	delivery, err := s.deliveryWith(tx, o.Partner)
	if err != nil || !o.isContract || delivery != (protocol.Delivery{}) {
		return err
	}
	items := o.items
	if len(items) == 0 && s.role == protocol.Buyer {
		items = s.firstItemsFor(tx, o.Partner, 2)
	}
	if len(items) != 1 {
		return nil
	}
	calendars, err := s.calendarsOn(tx, items, o.Partner)
	if item, found, _ := sheets.Get(tx, items[0]); found && len(calendars) == 0 {
		o.isContract, o.Item, o.Sheet = false, items[0], item.Sheet
	}
	return err
}

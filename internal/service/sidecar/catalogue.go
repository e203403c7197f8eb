package sidecar

import (
	"errors"
	"slices"

	bolt "go.etcd.io/bbolt"

	"github.com/jointlot/jointlot/internal/queue"
	"github.com/jointlot/jointlot/internal/store"
	"github.com/jointlot/jointlot/protocol"
)

// catalogue is the sidecar as the agent's [agent.Catalogue].
type catalogue struct{ sidecar *sidecar }

func (c catalogue) Revision() uint64 { return c.sidecar.revision.Load() }

func (c catalogue) Sheets(partner string, items []string) (*protocol.Sheets, error) {
	s, found := c.sidecar, &protocol.Sheets{}
	take := func(name string, item itemRecord) {
		if item.isFor(partner) {
			found.Items = append(found.Items, protocol.ItemSheet{Item: name, Sheet: item.Sheet})
		}
	}
	return found, forAgent(s.db.View(func(tx *bolt.Tx) (err error) {
		if found.Delivery, err = s.deliveryWith(tx, partner); err != nil {
			return err
		}
		if len(items) == 0 {
			return sheets.ScanPast(tx, "", s.excuse, func(name string, item itemRecord) (bool, error) {
				take(name, item)
				return true, nil
			})
		}
		for _, name := range items {
			switch item, known, err := sheets.Get(tx, name); {
			case errors.Is(err, store.ErrFormat):
				reason := "the " + string(s.role) + " cannot read its sheet for it"
				found.LeftOut = append(found.LeftOut, protocol.LeftOut{Item: name, Reason: reason})
			case known:
				take(name, item)
			}
		}
		return nil
	}))
}

func (s *sidecar) dealsIn(tx *bolt.Tx, name, partner string) bool {
	item, found, _ := sheets.Get(tx, name) // a sheet that cannot be read is no use
	return found && item.isFor(partner)
}

func (s *sidecar) firstItemsFor(tx *bolt.Tx, partner string, most int) (items []string) {
	// Its only errors are excused.
	_ = sheets.ScanPast(tx, "", s.excuse, func(name string, item itemRecord) (bool, error) {
		if item.isFor(partner) {
			items = append(items, name)
		}
		return len(items) < most, nil
	})
	return items
}

// hasDeliveryTerms reports whether the party has terms of delivery with any partner.
func (s *sidecar) hasDeliveryTerms() bool {
	return s.Delivery != protocol.Delivery{} || slices.ContainsFunc(s.partnerNames(), func(partner string) bool {
		stored, _, _ := deliveryTerms.Read(s.db, partner) // what cannot be read counts as none
		return stored != protocol.Delivery{}
	})
}

// deliveryWith returns the terms that are stored for a partner, or else those of the settings.
func (s *sidecar) deliveryWith(tx *bolt.Tx, partner string) (protocol.Delivery, error) {
	delivery, found, err := deliveryTerms.Get(tx, partner)
	if !found {
		return s.Delivery, err
	}
	return delivery, nil
}

// noteChange has the open negotiations reviewed once the transaction is in.
func (s *sidecar) noteChange(tx *bolt.Tx) {
	tx.OnCommit(func() {
		s.revision.Add(1)
		queue.Wake(s.changed)
	})
}

package sidecar

import (
	"errors"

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

// deliveryWith returns the terms that are stored for a partner, or else those of the settings.
func (s *sidecar) deliveryWith(tx *bolt.Tx, partner string) (protocol.Delivery, error) {
	delivery, found, err := deliveries.Get(tx, partner)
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

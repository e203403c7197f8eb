package sidecar

import (
	"bytes"
	"fmt"
	"slices"
	"strings"

	bolt "go.etcd.io/bbolt"

	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/protocol"
)

const sharedItemAdvice = "no other_demand, so each deal is priced as though the production runs served that buyer " +
	"alone; give what the other customers take a year"

// lacksOtherDemand reports whether an item also stands agreed with another buyer, though its sheet knows of none.
func (s *sidecar) lacksOtherDemand(standing standingDemand, item, buyer string) bool {
	if s.role != protocol.Vendor || len(standing.of(item, buyer)) == 0 {
		return false
	}
	record, found, _ := sheets.Get(standing.tx, item)
	return found && record.Sheet.Vendor.OtherDemand == 0
}

func (s *sidecar) sharedItemNote(tx *bolt.Tx, record *caseRecord) string {
	if s.role != protocol.Vendor || len(s.partners.Cards()) < 2 {
		return ""
	}
	view, standing := &record.Case.View, standingDemand{s, tx, map[string]rivals{}}
	items := []string{view.Item}
	if view.IsContract() {
		found, _ := s.contentsOf(tx, record) // what cannot be read has no items
		items = found.items
	}
	for _, item := range items {
		if s.lacksOtherDemand(standing, item, view.Buyer) {
			return fmt.Sprintf("%.60q goes to several buyers, and its sheet has %s", item, sharedItemAdvice)
		}
	}
	return ""
}

// sharedItemsWarning names the first items that stand agreed with several buyers and lack an other_demand.
func (s *sidecar) sharedItemsWarning() (warning string) {
	const most = 20
	var items []string
	_ = s.db.View(func(tx *bolt.Tx) error { // fails only once the store is closed
		standing, cursor := standingDemand{s, tx, map[string]rivals{}}, newest.In(tx).Cursor()
		var previous []byte
		for key, _ := cursor.First(); key != nil && len(items) < most; key, _ = cursor.Next() {
			item, _, _ := bytes.Cut(key, []byte{0})
			if bytes.Equal(item, previous) && !slices.Contains(items, string(item)) &&
				s.lacksOtherDemand(standing, string(item), "") && len(standing.of(string(item), "")) > 1 {
				items = append(items, string(item))
			}
			previous = item
		}
		return nil
	})
	if len(items) == 0 {
		return ""
	}
	return "some items go to several buyers, such as " + read.Printable(strings.Join(items, ", ")) +
		", and their sheets have " + sharedItemAdvice
}

package sidecar

import (
	"bytes"
	"cmp"
	"fmt"
	"iter"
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
			return fmt.Sprintf("%.60q goes to several buyers, and its cost sheet has %s", item, sharedItemAdvice)
		}
	}
	return ""
}

// sharedItemsWarning names some items that stand agreed with several buyers and lack an other_demand.
func (s *sidecar) sharedItemsWarning() string {
	if s.role != protocol.Vendor {
		return ""
	}
	var items []string
	_ = s.db.View(func(tx *bolt.Tx) error { // fails only once the store is closed
		items = s.findSharedItems(tx)
		return nil
	})
	if slices.Sort(items); len(items) == 0 {
		return ""
	}
	return "some items go to several buyers, such as " + read.Printable(strings.Join(items, ", ")) +
		", and their cost sheets have " + sharedItemAdvice
}

// findSharedItems reads only so many agreements, since a status must be quick. The next search
// begins with the first item that this one found, or else where it gave up.
func (s *sidecar) findSharedItems(tx *bolt.Tx) (items []string) {
	const mostNamed, mostRead = 20, 200
	standing, examined := standingDemand{s, tx, map[string]rivals{}}, 0
	stored := sheets.In(tx).Cursor()
	stored.First()
	for item := range itemsOfSeveral(tx, *cmp.Or(s.sharedItemsFrom.Load(), new(""))) {
		name, sheet := stored.Next() // both run in one order, so this mostly spares a search
		if string(name) != item {
			name, sheet = stored.Seek([]byte(item))
		}
		if string(name) != item || bytes.Contains(sheet, []byte(`"other_demand":`)) { // without decoding it
			continue
		}
		if len(items) == 0 {
			s.sharedItemsFrom.Store(&item)
		}
		if s.lacksOtherDemand(standing, item, "") && len(standing.of(item, "")) > 1 {
			items = append(items, item)
		}
		if examined++; examined == mostRead || len(items) == mostNamed {
			break
		}
	}
	return items
}

// itemsOfSeveral returns the items that have had agreements with several partners, from one on and round to it again.
func itemsOfSeveral(tx *bolt.Tx, from string) iter.Seq[string] {
	return func(yield func(string) bool) {
		cursor := newest.In(tx).Cursor()
		for lap, start := range []string{from, ""} {
			var previous []byte
			partners := 0
			for key, _ := cursor.Seek([]byte(start)); key != nil; key, _ = cursor.Next() {
				item, _, _ := bytes.Cut(key, []byte{0})
				if lap == 1 && string(item) >= from {
					return
				} else if !bytes.Equal(item, previous) {
					previous, partners = item, 0
				}
				if partners++; partners == 2 && !yield(string(item)) {
					return
				}
			}
		}
	}
}

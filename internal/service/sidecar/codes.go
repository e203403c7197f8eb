package sidecar

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"

	bolt "go.etcd.io/bbolt"

	"github.com/jointlot/jointlot/internal/read"
)

// A sheet with a partner_item is stored, negotiated and signed under that shared code.
// The party's own code is translated where a request names it, and noted where an answer does.

func (item namedItem) ownCode() string { return cmp.Or(item.OwnCode, item.name) }

// sharedCode returns the name under which one of the party's items is stored. It leaves any other as it is.
func sharedCode(tx *bolt.Tx, code string) string {
	shared, _, _ := sharedCodes.Get(tx, code) // what cannot be read counts as none
	return cmp.Or(shared, code)
}

func (s *sidecar) sharedCodesOf(codes ...string) []string {
	shared := slices.Clone(codes)
	_ = s.db.View(func(tx *bolt.Tx) error { // fails only once the store is closed
		for i, code := range codes {
			shared[i] = sharedCode(tx, code)
		}
		return nil
	})
	return shared
}

func mapsCodes(tx *bolt.Tx) bool {
	first, _ := sharedCodes.In(tx).Cursor().First()
	return first != nil
}

// ownCode returns the party's code for an item that goes by the partner's, and else "".
func ownCode(tx *bolt.Tx, shared string) string {
	if !mapsCodes(tx) {
		return ""
	}
	item, _, _ := sheets.Get(tx, shared) // what cannot be read has none
	return item.OwnCode
}

// listCodes makes room for sheets that are sorted by their shared codes, and refuses two items with the same.
func listCodes(tx *bolt.Tx, items []namedItem) error {
	if !mapsCodes(tx) && !slices.ContainsFunc(items, func(item namedItem) bool { return item.OwnCode != "" }) {
		return nil
	}
	for i, item := range items {
		before := sharedCode(tx, item.ownCode())
		if old, known, _ := sheets.Get(tx, before); known && before != item.name &&
			cmp.Or(old.OwnCode, before) == item.ownCode() {
			items[i].FormerCodes = slices.DeleteFunc(append(old.FormerCodes, before),
				func(code string) bool { return code == item.name })
			if err := removeSheet(tx, namedItem{before, old}); err != nil {
				return err
			}
		}
	}
	mapped := map[string]string{}
	for i, item := range items {
		rival := namedItem{name: item.name}
		if i > 0 && items[i-1].name == item.name {
			rival = items[i-1]
		} else if old, known, _ := sheets.Get(tx, item.name); known {
			rival.itemRecord = old
		} else {
			rival = item
		}
		if rival.ownCode() != item.ownCode() {
			return read.Problems{{Place: read.Place{Field: "partner_item"}, Harmless: true, Message: fmt.Sprintf(
				"%.60q and %.60q would both go by %.60q; give one of them another code, or delete it",
				rival.ownCode(), item.ownCode(), item.name)}}
		}
		if item.OwnCode != "" {
			mapped[item.OwnCode] = item.name
		}
	}
	for _, own := range slices.Sorted(maps.Keys(mapped)) {
		if err := sharedCodes.Put(tx, own, mapped[own]); err != nil {
			return err
		}
	}
	return nil
}

func removeSheet(tx *bolt.Tx, item namedItem) error {
	err := errors.Join(sheets.Delete(tx, item.name), deletedItems.Put(tx, item.name, true))
	if item.OwnCode != "" {
		err = errors.Join(err, sharedCodes.Delete(tx, item.OwnCode))
	}
	return err
}

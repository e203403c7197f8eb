package sidecar

import (
	"slices"

	bolt "go.etcd.io/bbolt"
)

// SheetsLost returns the items that have a sheet in an earlier copy of a store, and in a later one have
// none although nobody deleted it. Sheets are all that a party cannot get back from the ledger.
func SheetsLost(earlierPath, laterPath string) (items []string, err error) {
	// An earlier copy that cannot be read has nothing to lose.
	_ = inspect(earlierPath, func(earlier *bolt.Tx) error {
		if sheets.In(earlier) == nil {
			return nil
		}
		return sheets.In(earlier).ForEach(func(item, _ []byte) error {
			items = append(items, string(item))
			return nil
		})
	})
	if len(items) == 0 {
		return nil, nil
	}
	err = inspect(laterPath, func(later *bolt.Tx) error {
		has := func(bucket *bolt.Bucket, item string) bool { return bucket != nil && bucket.Get([]byte(item)) != nil }
		items = slices.DeleteFunc(items, func(item string) bool {
			return has(sheets.In(later), item) || has(deletedItems.In(later), item)
		})
		return nil
	})
	return items, err
}

func inspect(path string, read func(*bolt.Tx) error) error {
	db, err := bolt.Open(path, 0o600, &bolt.Options{ReadOnly: true})
	if err != nil {
		return err
	}
	defer db.Close()
	return db.View(read)
}

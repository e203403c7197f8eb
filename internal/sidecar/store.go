package sidecar

import (
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"time"

	bolt "go.etcd.io/bbolt"
)

const storeFormat = 1

// bucket is a table of the store whose values have type T.
type bucket[T any] string

// The store's tables. A number as a key is big-endian, so keys sort in order of arrival.
const (
	notes        bucket[string]       = "notes" // the store's owner, and the sync cursor
	sheets       bucket[itemRecord]   = "items"
	cases        bucket[caseRecord]   = "negotiations"
	caseOrder    bucket[string]       = "negotiation-order" // number → id
	openCases    bucket[openCase]     = "open"              // the same number, while it is open
	agreedOrder  bucket[string]       = "agreement-order"   // number → id
	newest       bucket[string]       = "newest-agreement"  // item and partner → id
	dueItems     bucket[string]       = "renegotiate"       // item → a seed for the new ids
	outbox       bucket[event]        = "outbox"
	delivered    bucket[uint64]       = "delivered" // webhook target → number of its last event
	usedKeys     bucket[usedKey]      = "idempotency-keys"
	watchedFiles bucket[watchedState] = "watched"
)

var bucketNames = []string{
	string(notes), string(sheets), string(cases), string(caseOrder), string(openCases), string(agreedOrder),
	string(newest), string(dueItems), string(outbox), string(delivered), string(usedKeys), string(watchedFiles),
}

// envelope gives every stored record a format version.
type envelope[T any] struct {
	Format int `json:"format"`
	Value  T   `json:"value"`
}

func openStore(path, owner string) (*bolt.DB, error) {
	db, err := bolt.Open(path, 0o600, &bolt.Options{Timeout: time.Second, FreelistType: bolt.FreelistMapType})
	if err != nil {
		return nil, fmt.Errorf("open %s: %w", path, err)
	}
	err = db.Update(func(tx *bolt.Tx) error {
		for _, name := range bucketNames {
			if _, err := tx.CreateBucketIfNotExists([]byte(name)); err != nil {
				return err
			}
		}
		stored, found, err := notes.get(tx, "owner")
		switch {
		case err != nil:
			return err
		case found && stored != owner:
			return fmt.Errorf("it belongs to the %s, not the %s", stored, owner)
		}
		return notes.put(tx, "owner", owner)
	})
	if err != nil {
		return nil, errors.Join(fmt.Errorf("open %s: %w", path, err), db.Close())
	}
	return db, nil
}

func numberKey(n uint64) string { return string(binary.BigEndian.AppendUint64(nil, n)) }

func keyNumber(key string) uint64 { return binary.BigEndian.Uint64([]byte(key)) }

func (b bucket[T]) in(tx *bolt.Tx) *bolt.Bucket { return tx.Bucket([]byte(b)) }

func (b bucket[T]) decode(data []byte) (T, error) {
	var record envelope[T]
	// The decoder's own error could quote a cost.
	if json.Unmarshal(data, &record) != nil || record.Format != storeFormat {
		return record.Value, fmt.Errorf("a record in %q is not in format %d; a newer jointlot may have written it", string(b), storeFormat)
	}
	return record.Value, nil
}

func (b bucket[T]) get(tx *bolt.Tx, key string) (value T, found bool, err error) {
	data := b.in(tx).Get([]byte(key))
	if data == nil {
		return value, false, nil
	}
	value, err = b.decode(data)
	return value, err == nil, err
}

func (b bucket[T]) put(tx *bolt.Tx, key string, value T) error {
	data, err := json.Marshal(envelope[T]{storeFormat, value})
	if err != nil {
		return err
	}
	return b.in(tx).Put([]byte(key), data)
}

// add stores a value under the next number.
func (b bucket[T]) add(tx *bolt.Tx, value T) (uint64, error) {
	table := b.in(tx)
	table.FillPercent = 1 // nothing is ever inserted in between
	number, err := table.NextSequence()
	if err != nil {
		return 0, err
	}
	return number, b.put(tx, numberKey(number), value)
}

func (b bucket[T]) delete(tx *bolt.Tx, key string) error { return b.in(tx).Delete([]byte(key)) }

// scan visits the keys above after, in order, for as long as visit returns true.
func (b bucket[T]) scan(tx *bolt.Tx, after string, visit func(key string, value T) (bool, error)) error {
	cursor := b.in(tx).Cursor()
	for key, data := cursor.Seek([]byte(after + "\x00")); key != nil; key, data = cursor.Next() {
		value, err := b.decode(data)
		if err != nil {
			return err
		}
		if more, err := visit(string(key), value); !more || err != nil {
			return err
		}
	}
	return nil
}

func (b bucket[T]) size(db *bolt.DB) (count int) {
	_ = db.View(func(tx *bolt.Tx) error { // fails only once the store is closed
		count = b.in(tx).Stats().KeyN
		return nil
	})
	return count
}

// read looks one value up in a transaction of its own.
func (b bucket[T]) read(db *bolt.DB, key string) (value T, found bool, err error) {
	err = db.View(func(tx *bolt.Tx) error {
		value, found, err = b.get(tx, key)
		return err
	})
	return value, found, err
}

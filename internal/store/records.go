// Package store keeps things on disk so that a crash leaves none in part: typed records in a bbolt
// file, each with a format version, and ordinary files that are replaced whole.
package store

import (
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"time"

	bolt "go.etcd.io/bbolt"
	berrors "go.etcd.io/bbolt/errors"
)

const format = 1 // of every record

// The formats of a store that has held something which an older jointlot would misread. Only its owner's note says so.
const (
	Contracts = 2
	// Trade is for terms of trade, a signed currency or unit, and a partner's item code.
	Trade = 3
)

// ErrFormat is wrapped by the error for a record that cannot be decoded.
var ErrFormat = fmt.Errorf("is not in format %d; a newer jointlot may have written it", format)

// Bucket is a table whose values have type T.
type Bucket[T any] string

// Notes holds the store's owner, and any other single values.
const Notes Bucket[string] = "notes"

type envelope[T any] struct {
	Format int `json:"format"`
	Value  T   `json:"value"`
}

// Open opens or makes a store that only its owner can read. It refuses one that
// is in use, or that was made for another owner.
func Open(path, owner string, buckets ...string) (*bolt.DB, error) {
	db, err := bolt.Open(path, 0o600, &bolt.Options{
		Timeout: 200 * time.Millisecond, FreelistType: bolt.FreelistMapType,
	})
	if errors.Is(err, berrors.ErrTimeout) {
		return nil, fmt.Errorf("%s is in use by another jointlot process", path)
	} else if err != nil {
		return nil, fmt.Errorf("open %s: %w", path, err)
	}
	err = db.Update(func(tx *bolt.Tx) error {
		for _, name := range append(buckets, string(Notes)) {
			if _, err := tx.CreateBucketIfNotExists([]byte(name)); err != nil {
				return err
			}
		}
		var stored envelope[string]
		switch note := Notes.In(tx).Get([]byte(ownerNote)); {
		case note == nil:
			return Notes.Put(tx, ownerNote, owner)
		case json.Unmarshal(note, &stored) != nil || stored.Format < format || stored.Format > Trade:
			return fmt.Errorf("the store %w", ErrFormat)
		case stored.Value != owner:
			return fmt.Errorf("it belongs to the %s, not the %s", stored.Value, owner)
		}
		return nil
	})
	if err != nil {
		return nil, errors.Join(fmt.Errorf("open %s: %w", path, err), db.Close())
	}
	return db, nil
}

const ownerNote = "owner"

// Mark has a jointlot from before a format refuse the store.
func Mark(tx *bolt.Tx, format int) error {
	var note envelope[string]
	if err := json.Unmarshal(Notes.In(tx).Get([]byte(ownerNote)), &note); err != nil || note.Format >= format {
		return err
	}
	note.Format = format
	marked, _ := json.Marshal(note) // a string and a number
	return Notes.In(tx).Put([]byte(ownerNote), marked)
}

// NumberKey makes a key that sorts as its number does.
func NumberKey(n uint64) string { return string(binary.BigEndian.AppendUint64(nil, n)) }

// KeyNumber undoes [NumberKey].
func KeyNumber(key string) uint64 { return binary.BigEndian.Uint64([]byte(key)) }

// In returns the bucket itself.
func (b Bucket[T]) In(tx *bolt.Tx) *bolt.Bucket { return tx.Bucket([]byte(b)) }

func (b Bucket[T]) decode(data []byte) (T, error) {
	var record envelope[T]
	// The decoder's own error could quote a cost.
	if json.Unmarshal(data, &record) != nil || record.Format != format {
		return record.Value, fmt.Errorf("a record in %q %w", string(b), ErrFormat)
	}
	return record.Value, nil
}

// Get returns the value under a key, and whether there is one.
func (b Bucket[T]) Get(tx *bolt.Tx, key string) (value T, found bool, err error) {
	data := b.In(tx).Get([]byte(key))
	if data == nil {
		return value, false, nil
	}
	value, err = b.decode(data)
	return value, err == nil, err
}

// Put stores a value.
func (b Bucket[T]) Put(tx *bolt.Tx, key string, value T) error {
	data, err := json.Marshal(envelope[T]{format, value})
	if err != nil {
		return err
	}
	return b.In(tx).Put([]byte(key), data)
}

// Add stores a value under the next number.
func (b Bucket[T]) Add(tx *bolt.Tx, value T) (uint64, error) {
	table := b.In(tx)
	table.FillPercent = 1 // nothing is ever inserted in between
	number, err := table.NextSequence()
	if err != nil {
		return 0, err
	}
	return number, b.Put(tx, NumberKey(number), value)
}

// Delete removes a key, if it is there.
func (b Bucket[T]) Delete(tx *bolt.Tx, key string) error { return b.In(tx).Delete([]byte(key)) }

// Scan visits the keys above after, in order, for as long as visit returns true.
func (b Bucket[T]) Scan(tx *bolt.Tx, after string, visit func(key string, value T) (bool, error)) error {
	return b.ScanPast(tx, after, func(err error) error { return err }, visit)
}

// ScanPast is Scan, but goes on to the next key after any error, visit's too, that excuse turns into nil.
func (b Bucket[T]) ScanPast(
	tx *bolt.Tx, after string, excuse func(error) error, visit func(key string, value T) (bool, error),
) error {
	cursor := b.In(tx).Cursor()
	for key, data := cursor.Seek([]byte(after + "\x00")); key != nil; key, data = cursor.Next() {
		value, err := b.decode(data)
		more := false
		if err == nil {
			more, err = visit(string(key), value)
		}
		if err != nil {
			more, err = true, excuse(err)
		}
		if !more || err != nil {
			return err
		}
	}
	return nil
}

// Size counts the keys.
func (b Bucket[T]) Size(db *bolt.DB) (count int) {
	_ = db.View(func(tx *bolt.Tx) error { // fails only once the store is closed
		count = b.In(tx).Stats().KeyN
		return nil
	})
	return count
}

// Read looks one value up in a transaction of its own.
func (b Bucket[T]) Read(db *bolt.DB, key string) (value T, found bool, err error) {
	err = db.View(func(tx *bolt.Tx) error {
		value, found, err = b.Get(tx, key)
		return err
	})
	return value, found, err
}

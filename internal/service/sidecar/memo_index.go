package sidecar

import (
	"errors"

	bolt "go.etcd.io/bbolt"

	"github.com/jointlot/jointlot/internal/store"
	"github.com/jointlot/jointlot/protocol"
)

// At a period's end there is a memo for every agreement. These tables have their keys by state, so that
// the status and the lists need not read them all.

// endsAsked has the early ends that the partner has signed, until they are sealed.
const endsAsked store.Bucket[bool] = "ends-asked"

var memoIndexes = []string{
	string(endsAsked), string(statementsThat("settled")), string(statementsThat("differs")),
	string(statementsThat("awaiting_partner")), string(statementsThat("awaiting_deliveries")),
}

func statementsThat(status string) store.Bucket[bool] {
	return store.Bucket[bool]("statements-" + status)
}

// save stores the memo, and lists it under its present state alone.
func (m *memoRecord) save(tx *bolt.Tx, key string) error {
	err, listed := memos.Put(tx, key, *m), statementsThat(m.status())
	if m.Topic == protocol.EndTopic && m.Partner != nil && !m.Sealed {
		listed = endsAsked
	}
	for _, name := range memoIndexes {
		if index := store.Bucket[bool](name); index == listed {
			err = errors.Join(err, index.Put(tx, key, true))
		} else {
			err = errors.Join(err, index.Delete(tx, key))
		}
	}
	return err
}

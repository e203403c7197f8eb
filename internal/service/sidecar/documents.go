package sidecar

import (
	"bytes"
	"slices"
	"strings"

	bolt "go.etcd.io/bbolt"

	"github.com/jointlot/jointlot/agent"
	"github.com/jointlot/jointlot/protocol"
)

// documentsBucket holds them as they travel, under NEGOTIATION/NAME.
var documentsBucket = []byte("documents")

// documents is the sidecar as the agent's [agent.DocumentStore].
type documents struct{ db *bolt.DB }

func documentKey(key agent.DocumentKey) []byte { return []byte(key.Negotiation + "/" + key.Name) }

// storedDocument returns nil if there is none. The bytes are valid only during the transaction.
func storedDocument(tx *bolt.Tx, key agent.DocumentKey) []byte {
	return tx.Bucket(documentsBucket).Get(documentKey(key))
}

func (d documents) Put(key agent.DocumentKey, content []byte) error {
	return d.db.Update(func(tx *bolt.Tx) error { return tx.Bucket(documentsBucket).Put(documentKey(key), content) })
}

func (d documents) Get(key agent.DocumentKey) (content []byte, found bool, err error) {
	err = d.db.View(func(tx *bolt.Tx) error {
		content = slices.Clone(storedDocument(tx, key))
		return nil
	})
	return content, content != nil, err
}

func (d documents) DropOthers(key agent.DocumentKey) error {
	return d.db.Update(func(tx *bolt.Tx) error {
		return dropDocuments(tx, key.Negotiation+"/", func(other agent.DocumentKey) bool { return other != key })
	})
}

func dropDocuments(tx *bolt.Tx, prefix string, isDoneWith func(agent.DocumentKey) bool) error {
	var doomed []agent.DocumentKey
	cursor := tx.Bucket(documentsBucket).Cursor()
	for stored, _ := cursor.Seek([]byte(prefix)); stored != nil && bytes.HasPrefix(stored, []byte(prefix)); {
		var key agent.DocumentKey
		if key.Negotiation, key.Name, _ = strings.Cut(string(stored), "/"); isDoneWith(key) {
			doomed = append(doomed, key)
		}
		stored, _ = cursor.Next()
	}
	for _, key := range doomed {
		if err := tx.Bucket(documentsBucket).Delete(documentKey(key)); err != nil {
			return err
		}
	}
	return nil
}

// dropStrayDocuments removes what a kill has left: those of a contract that was never saved, or has ended.
func dropStrayDocuments(tx *bolt.Tx) error {
	return dropDocuments(tx, "", func(key agent.DocumentKey) bool {
		id, known, err := contractCases.Get(tx, key.Negotiation)
		if !known {
			return err == nil
		}
		record, found, _ := cases.Get(tx, id) // what cannot be read keeps its documents
		return found && record.Case.Ended() && key != agent.KeyToKeep(&record.Case.View)
	})
}

// mayMention is false if a contract's schedule surely lacks an item, and is much quicker than decoding it.
func mayMention(tx *bolt.Tx, view *protocol.View, item string) bool {
	if view.Schedule == nil {
		return true
	}
	stored := storedDocument(tx, agent.KeyOf(view, &view.Schedule.Document))
	return bytes.Contains(stored, []byte(item)) || bytes.IndexByte(stored, '\\') >= 0 // an escape may hide it
}

// sheetsOf returns those that the party has sent for an open contract, or nil.
func (s *sidecar) sheetsOf(tx *bolt.Tx, c *agent.Case) *protocol.Sheets {
	stored := storedDocument(tx, agent.KeyOf(&c.View, c.Sheets))
	if sent, err := protocol.DecodeSheets(stored, s.role); err == nil {
		return sent
	}
	return nil
}

package sidecar

import (
	"bytes"
	"fmt"
	"slices"
	"strings"

	bolt "go.etcd.io/bbolt"

	"github.com/jointlot/jointlot/agent"
	"github.com/jointlot/jointlot/internal/store"
	"github.com/jointlot/jointlot/protocol"
)

// documentsBucket holds them as they travel, under NEGOTIATION/NAME.
var documentsBucket = []byte("documents")

// documents is the sidecar as the agent's [agent.DocumentStore].
type documents struct{ db *bolt.DB }

func documentKey(key agent.DocumentKey) []byte { return []byte(key.Negotiation + "/" + key.Name) }

func (d documents) Put(key agent.DocumentKey, content []byte) error {
	return d.db.Update(func(tx *bolt.Tx) error { return tx.Bucket(documentsBucket).Put(documentKey(key), content) })
}

func (d documents) Get(key agent.DocumentKey) (content []byte, found bool, err error) {
	err = d.db.View(func(tx *bolt.Tx) error {
		content = slices.Clone(tx.Bucket(documentsBucket).Get(documentKey(key)))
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

type decodedSchedule struct {
	key      agent.DocumentKey
	agreed   bool
	schedule *protocol.Schedule
}

// scheduleOf returns a contract's schedule, with each line's payment if it is agreed. It is nil before the
// proposal, after an end without a deal, and if the party cannot take it. The caller must not change it.
func (s *sidecar) scheduleOf(tx *bolt.Tx, record *caseRecord) (*protocol.Schedule, error) {
	view, agreement := &record.Case.View, record.agreement()
	if view.Schedule == nil || agreement == nil && view.Outcome != nil {
		return nil, nil
	}
	// One is kept, because the pages of a list ask for the same one again and again.
	key := agent.KeyOf(view, &view.Schedule.Document)
	if last := s.lastSchedule.Load(); last != nil && last.key == key && last.agreed == (agreement != nil) {
		return last.schedule, nil
	}
	schedule, err := protocol.DecodeSchedule(tx.Bucket(documentsBucket).Get(documentKey(key)), view.Schedule)
	switch {
	case err != nil && agreement == nil:
		return nil, nil
	case err != nil:
		return nil, fmt.Errorf("the schedule of %s %w", view.ID, store.ErrFormat)
	case agreement != nil:
		schedule = schedule.Paying(agreement.SidePayment)
	}
	s.lastSchedule.Store(&decodedSchedule{key, agreement != nil, schedule})
	return schedule, nil
}

// wholeAgreement returns the record's agreement, with its schedule if it is a contract.
func (s *sidecar) wholeAgreement(tx *bolt.Tx, record *caseRecord) (whole protocol.Agreement, err error) {
	whole = *record.agreement()
	whole.Schedule, err = s.scheduleOf(tx, record)
	return whole, err
}

// itemsOf returns a negotiation's one item, or those in a contract's schedule.
func (s *sidecar) itemsOf(tx *bolt.Tx, record *caseRecord) ([]string, error) {
	if !record.Case.View.IsContract() {
		return []string{record.Case.View.Item}, nil
	}
	schedule, err := s.scheduleOf(tx, record)
	if schedule == nil {
		return nil, err
	}
	return schedule.Items(), nil
}

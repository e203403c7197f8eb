package classroom

import (
	"errors"
	"sync"
	"time"

	bolt "go.etcd.io/bbolt"

	"github.com/jointlot/jointlot/internal/store"
	"github.com/jointlot/jointlot/protocol"
)

// Room is a class, or one person's game.
type Room struct {
	Code string

	db      *bolt.DB
	now     func() time.Time
	solo    bool
	created time.Time
	moves   moveQueue

	mu     sync.Mutex
	record roomRecord
	// pairs holds the games of all rounds, in order.
	pairs   []pair
	deleted bool
	// watched has a channel for each pair that somebody follows, which the pair's next change closes.
	watched map[int]chan struct{}
}

// These stand for a pair's number in Room.watched. A change of the record wakes everybody.
const (
	everyPair = -1
	noPair    = -2
)

type roomRecord struct {
	Code    string    `json:"code"`
	Created time.Time `json:"created"`
	// Settings are the first round's.
	Settings Settings `json:"settings"`
	// Host is the hash of the teacher's secret. A solo game has a role instead.
	Host     string        `json:"host,omitempty"`
	SoloRole protocol.Role `json:"solo_role,omitempty"`
	Seats    []seat        `json:"seats,omitempty"`
	Later    []laterRound  `json:"later,omitempty"`
	// These are of the latest round. Deadline is zero until the first starts.
	Deadline time.Time `json:"deadline,omitzero"`
	PausedAt time.Time `json:"paused_at,omitzero"`
	Revealed bool      `json:"revealed,omitempty"`
}

type laterRound struct {
	Settings Settings `json:"settings"`
	Pairing  Pairing  `json:"pairing"`
}

type seat struct {
	Name string `json:"name"`
	Hash string `json:"hash"`
	// Role is empty until the student is paired. It and Pair are of the latest round.
	Role protocol.Role `json:"role,omitempty"`
	Pair int           `json:"pair"`
}

// settingsOf counts rounds from 0, so the latest is len(Later).
func (record *roomRecord) settingsOf(round int) Settings {
	if round == 0 {
		return record.Settings
	}
	return record.Later[round-1].Settings
}

func (record *roomRecord) table(p pair, now time.Time) table {
	t := table{pair: p, settings: record.settingsOf(p.Round), now: now, deadline: record.deadlineAt(now)}
	if p.Own != nil {
		t.settings.Scenario = *p.Own
	}
	return t
}

func (s *School) newRoom(record roomRecord) *Room {
	return &Room{
		Code: record.Code, db: s.db, solo: record.SoloRole != "", created: record.Created, record: record,
		now:   func() time.Time { return s.now().UTC().Truncate(time.Millisecond) },
		moves: moveQueue{writer: make(chan struct{}, 1)}, watched: map[int]chan struct{}{},
	}
}

func (r *Room) pairKey(number int) string { return r.Code + store.NumberKey(uint64(number)) }

// commit stores a record, unless it is nil, and some pairs by number. Only then does it make them the room's.
func (r *Room) commit(record *roomRecord, pairs map[int]pair) error {
	if r.deleted {
		return ErrNoRoom
	} else if record == nil && len(pairs) == 0 {
		return nil
	}
	err := r.db.Update(func(tx *bolt.Tx) error {
		// An older lab would judge every round by the first one's costs.
		failures := []error{store.Mark(tx, store.Trade)}
		if record != nil {
			failures = append(failures, roomRecords.Put(tx, r.Code, *record))
		}
		for number, p := range pairs {
			failures = append(failures, pairRecords.Put(tx, r.pairKey(number), p))
		}
		return errors.Join(failures...)
	})
	if err != nil {
		return err
	}
	for number, p := range pairs {
		r.pairs = append(r.pairs, make([]pair, max(number+1-len(r.pairs), 0))...)
		r.pairs[number] = p
		r.wake(number)
	}
	if r.wake(everyPair); record != nil {
		r.record = *record
		r.wakeAll()
	}
	return nil
}

func (r *Room) watch(number int) <-chan struct{} {
	if r.watched[number] == nil {
		r.watched[number] = make(chan struct{})
	}
	return r.watched[number]
}

func (r *Room) wake(number int) {
	if changed := r.watched[number]; changed != nil {
		close(changed)
		delete(r.watched, number)
	}
}

func (r *Room) wakeAll() {
	for number := range r.watched {
		r.wake(number)
	}
}

// isHost reports whether the secret is the teacher's.
func (r *Room) isHost(secret string) bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.record.Host == hashOf(secret)
}

// asHost runs change on a copy of the record, if the secret is the teacher's.
func (r *Room) asHost(secret string, change func(record *roomRecord) error) error {
	if !r.isHost(secret) {
		return ErrNotYours
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.deleted {
		return ErrNoRoom
	}
	return change(new(r.record))
}

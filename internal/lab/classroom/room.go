package classroom

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"time"
	"unicode/utf8"

	bolt "go.etcd.io/bbolt"

	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/internal/store"
	"github.com/jointlot/jointlot/internal/study/game"
	"github.com/jointlot/jointlot/protocol"
)

// Room is a class, or one person's game.
type Room struct {
	Code string

	db      *bolt.DB
	solo    bool
	created time.Time

	mu      sync.Mutex
	record  roomRecord
	pairs   []pair
	deleted bool
	// changed is closed, and replaced, on every change.
	changed chan struct{}
}

type roomRecord struct {
	Code     string    `json:"code"`
	Created  time.Time `json:"created"`
	Settings Settings  `json:"settings"`
	// Host is the hash of the instructor's secret. A solo game has a role instead.
	Host     string        `json:"host,omitempty"`
	SoloRole protocol.Role `json:"solo_role,omitempty"`
	Seats    []seat        `json:"seats,omitempty"`
	// Deadline is zero until the games start.
	Deadline time.Time `json:"deadline,omitzero"`
	Revealed bool      `json:"revealed,omitempty"`
}

type seat struct {
	Name string `json:"name"`
	Hash string `json:"hash"`
	// Role is empty until the student is paired.
	Role protocol.Role `json:"role,omitempty"`
	Pair int           `json:"pair"`
}

func (s *School) newRoom(record roomRecord) *Room {
	return &Room{
		Code: record.Code, db: s.db, solo: record.SoloRole != "", created: record.Created, record: record,
		changed: make(chan struct{}),
	}
}

func (r *Room) pairKey(number int) string { return r.Code + store.NumberKey(uint64(number)) }

// commit stores a record and some pairs by number, and only then makes them the room's.
func (r *Room) commit(record roomRecord, pairs map[int]pair) error {
	if r.deleted {
		return ErrNoRoom
	}
	err := r.db.Update(func(tx *bolt.Tx) error {
		failures := []error{roomRecords.Put(tx, r.Code, record)}
		for number, p := range pairs {
			failures = append(failures, pairRecords.Put(tx, r.pairKey(number), p))
		}
		return errors.Join(failures...)
	})
	if err != nil {
		return err
	}
	r.record = record
	for number, p := range pairs {
		r.pairs = append(r.pairs, make([]pair, max(number+1-len(r.pairs), 0))...)
		r.pairs[number] = p
	}
	r.announce()
	return nil
}

func (r *Room) announce() {
	close(r.changed)
	r.changed = make(chan struct{})
}

// isHost reports whether the secret is the instructor's.
func (r *Room) isHost(secret string) bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.record.Host == hashOf(secret)
}

func (r *Room) seatOf(secret string) (seat, error) {
	hash := hashOf(secret)
	i := slices.IndexFunc(r.record.Seats, func(s seat) bool { return s.Hash == hash })
	switch {
	case r.deleted:
		return seat{}, ErrNoRoom
	case i < 0:
		return seat{}, ErrNotYours
	}
	return r.record.Seats[i], nil
}

// Join seats a student and returns their secret. A latecomer plays the bot.
func (r *Room) Join(name string) (string, error) {
	if r.solo {
		return "", ErrNoRoom
	}
	return r.join(strings.Join(strings.Fields(name), " "))
}

func (r *Room) join(name string) (string, error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	record := r.record
	switch {
	case name == "" || !utf8.ValidString(name) || utf8.RuneCountInString(name) > MaxNameRunes ||
		read.Printable(name) != name:
		return "", Refusal(fmt.Sprintf("Give a name of 1 to %d ordinary characters.", MaxNameRunes))
	case slices.ContainsFunc(record.Seats, func(s seat) bool { return strings.EqualFold(s.Name, name) }):
		return "", Refusal("Somebody in this room has that name. Add an initial.")
	case len(record.Seats) >= MaxSeats:
		return "", Refusal(fmt.Sprintf("This room has %d seats, and all are taken.", MaxSeats))
	case record.Revealed || !record.Deadline.IsZero() && time.Now().After(record.Deadline):
		return "", Refusal("This game is over.")
	}
	secret, hash := newSecret()
	record.Seats = append(slices.Clip(record.Seats), seat{Name: name, Hash: hash})
	if record.Deadline.IsZero() {
		return secret, r.commit(record, nil)
	}
	return secret, r.pairUp(record, []int{len(record.Seats) - 1})
}

// pairUp starts a game for each two of the waiting seats, and one with the bot for any odd one.
func (r *Room) pairUp(record roomRecord, waiting []int) error {
	record.Seats = slices.Clone(record.Seats)
	pairs := map[int]pair{}
	for two := range slices.Chunk(waiting, 2) {
		number, role := len(r.pairs)+len(pairs), protocol.Buyer
		if record.SoloRole == protocol.Vendor || !r.solo && len(two) == 1 && number%2 == 1 {
			role = protocol.Vendor
		}
		var p pair
		for _, i := range two {
			record.Seats[i].Role, record.Seats[i].Pair = role, number
			p.name(role, record.Seats[i].Name)
			role = role.Other()
		}
		if err := p.open(record.Settings, record.Deadline); err != nil {
			return err
		}
		pairs[number] = p
	}
	return r.commit(record, pairs)
}

// asHost runs change if the secret is the instructor's.
func (r *Room) asHost(secret string, change func(record roomRecord) error) error {
	if !r.isHost(secret) {
		return ErrNotYours
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	return change(r.record)
}

// Start pairs the students at random and starts the clock. A second click does nothing.
func (r *Room) Start(secret string) error {
	return r.asHost(secret, func(record roomRecord) error {
		switch {
		case !record.Deadline.IsZero():
			return nil
		case len(record.Seats) == 0:
			return Refusal("Nobody has joined yet.")
		}
		record.Deadline = time.Now().Add(time.Duration(record.Settings.Minutes) * time.Minute)
		return r.pairUp(record, rand.Perm(len(record.Seats)))
	})
}

// Remove frees a student's seat, before the start.
func (r *Room) Remove(secret, name string) error {
	return r.asHost(secret, func(record roomRecord) error {
		if !record.Deadline.IsZero() {
			return Refusal("The games have started, so the seats are fixed.")
		}
		record.Seats = slices.DeleteFunc(slices.Clone(record.Seats), func(s seat) bool { return s.Name == name })
		return r.commit(record, nil)
	})
}

// Reveal ends the games that are still going, and shows everybody both sides.
func (r *Room) Reveal(secret string) error {
	return r.asHost(secret, func(record roomRecord) error {
		if record.Deadline.IsZero() {
			return Refusal("Start the games first.")
		}
		record.Revealed = true
		return r.commit(record, r.expired(record.Deadline))
	})
}

// expired returns the pairs whose games end if the time is now.
func (r *Room) expired(now time.Time) map[int]pair {
	ended := map[int]pair{}
	for number, p := range r.pairs {
		if p.expire(now) {
			ended[number] = p
		}
	}
	return ended
}

func (r *Room) tick(now time.Time) error {
	r.mu.Lock()
	defer r.mu.Unlock()
	if ended := r.expired(now); len(ended) > 0 {
		return r.commit(r.record, ended)
	}
	return nil
}

// Move makes a student's move, and the bot's answer if that is the partner.
func (r *Room) Move(secret string, choice game.Choice) error {
	r.mu.Lock()
	defer r.mu.Unlock()
	s, err := r.seatOf(secret)
	if err != nil {
		return err
	}
	if s.Role == "" {
		return Refusal("The game has not started.")
	}
	p := r.pairs[s.Pair]
	if err := p.move(r.record.Settings, s.Role, choice); err != nil {
		return err
	}
	return r.commit(r.record, map[int]pair{s.Pair: p})
}

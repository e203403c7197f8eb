// Package classroom keeps the lab's rooms, seats and games. It stores every
// change before anyone sees it, and gives a student only what their party may know.
package classroom

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/rs/zerolog"
	bolt "go.etcd.io/bbolt"

	"github.com/jointlot/jointlot/internal/store"
	"github.com/jointlot/jointlot/protocol"
)

// The limits of a lab.
const (
	maxRooms     = 100
	MaxSeats     = 300
	maxSoloGames = 2000
	maxNameRunes = 40
	// KeepDays is how long a room or a game is kept.
	KeepDays = 30
)

// Refusal is an error that the user can be shown as it is.
type Refusal string

func (r Refusal) Error() string { return string(r) }

// The refusals that callers tell apart.
const (
	ErrNoRoom     Refusal = "There is no room with this code. Check it, or ask your teacher."
	ErrNotYours   Refusal = "This page belongs to another browser."
	ErrNoSuchMove Refusal = "That is not a move in this game."
)

const (
	roomRecords store.Bucket[roomRecord] = "rooms"
	pairRecords store.Bucket[pair]       = "pairs" // the room's code, then the pair's number
)

// School holds every room.
type School struct {
	db  *bolt.DB
	now func() time.Time

	mu    sync.Mutex
	rooms map[string]*Room
}

// Open reads the rooms that are stored in a folder.
func Open(dir string) (*School, error) {
	db, err := store.Open(filepath.Join(dir, "lab.db"), "lab", string(roomRecords), string(pairRecords))
	if err != nil {
		return nil, err
	}
	s := &School{db: db, now: time.Now, rooms: map[string]*Room{}}
	err = db.View(func(tx *bolt.Tx) error {
		return roomRecords.Scan(tx, "", func(code string, record roomRecord) (bool, error) {
			room := s.newRoom(record)
			s.rooms[code] = room
			return true, pairRecords.Scan(tx, code, func(key string, p pair) (bool, error) {
				if strings.HasPrefix(key, code) {
					if p.Log == nil {
						p.Log = p.logFromState()
					}
					room.pairs = append(room.pairs, p)
				}
				return strings.HasPrefix(key, code), nil
			})
		})
	})
	if err != nil {
		return nil, errors.Join(err, db.Close())
	}
	return s, nil
}

// Close releases the store.
func (s *School) Close() error { return s.db.Close() }

// Find returns the room with a code, however it was typed.
func (s *School) Find(code string) (*Room, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if room := s.rooms[strings.ToUpper(strings.Join(strings.Fields(code), ""))]; room != nil {
		return room, nil
	}
	return nil, ErrNoRoom
}

// OpenRoom opens a room for a class, and returns the teacher's secret.
func (s *School) OpenRoom(settings Settings) (*Room, string, error) {
	secret, hash := newSecret()
	room, err := s.add(roomRecord{Settings: settings, Host: hash})
	return room, secret, err
}

// StartSolo starts a game of one person against the bot, and returns that person's secret.
func (s *School) StartSolo(settings Settings, role protocol.Role) (*Room, string, error) {
	room, err := s.add(roomRecord{Settings: settings, SoloRole: role, Deadline: s.now().Add(24 * time.Hour)})
	if err != nil {
		return nil, "", err
	}
	secret, err := room.join("You")
	return room, secret, err
}

func (s *School) add(record roomRecord) (*Room, error) {
	if err := record.Settings.check(); err != nil {
		return nil, err
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	alike := slices.DeleteFunc(slices.Collect(maps.Values(s.rooms)), func(r *Room) bool {
		return r.solo != (record.SoloRole != "")
	})
	if record.SoloRole == "" && len(alike) >= maxRooms {
		return nil, Refusal(
			fmt.Sprintf("This lab holds %d rooms, and all are taken. Delete one that you no longer need.", maxRooms))
	}
	if len(alike) >= maxSoloGames {
		if err := s.remove(slices.MinFunc(alike, func(a, b *Room) int {
			return a.created.Compare(b.created)
		})); err != nil {
			return nil, err
		}
	}
	for record.Code == "" || s.rooms[record.Code] != nil {
		record.Code = newCode()
	}
	record.Created = s.now()
	room := s.newRoom(record)
	if err := room.commit(&record, nil); err != nil {
		return nil, err
	}
	s.rooms[record.Code] = room
	return room, nil
}

// Delete removes a room and its students' names for good.
func (s *School) Delete(room *Room, secret string) error {
	if !room.isHost(secret) {
		return ErrNotYours
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.remove(room)
}

func (s *School) remove(room *Room) error {
	room.mu.Lock()
	defer room.mu.Unlock()
	err := s.db.Update(func(tx *bolt.Tx) error {
		failures := []error{roomRecords.Delete(tx, room.Code)}
		for number := range room.pairs {
			failures = append(failures, pairRecords.Delete(tx, room.pairKey(number)))
		}
		return errors.Join(failures...)
	})
	if err == nil {
		delete(s.rooms, room.Code)
		room.deleted = true
		room.wakeAll()
	}
	return err
}

// KeepTime ends games at their deadline and removes old rooms, until ctx ends.
func (s *School) KeepTime(ctx context.Context, log zerolog.Logger) {
	ticker := time.NewTicker(500 * time.Millisecond)
	defer ticker.Stop()
	for {
		select {
		case <-ctx.Done():
			return
		case now := <-ticker.C:
			if err := s.tick(now); err != nil {
				log.Error().Err(err).Msg("could not store the end of a game")
			}
		}
	}
}

func (s *School) tick(now time.Time) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	var failures []error
	for _, room := range s.rooms {
		if now.After(room.created.AddDate(0, 0, KeepDays)) {
			failures = append(failures, s.remove(room))
		} else {
			failures = append(failures, room.tick(now))
		}
	}
	return errors.Join(failures...)
}

// newCode has no vowels, which could spell words, and no characters that look alike.
func newCode() string {
	const alphabet = "BCDFGHJKMNPQRSTVWXZ23456789"
	code := make([]byte, 6)
	_, _ = rand.Read(code) // never fails
	for i, b := range code {
		code[i] = alphabet[int(b)%len(alphabet)]
	}
	return string(code)
}

// newSecret also returns the hash, which is all that is stored.
func newSecret() (secret, hash string) {
	secret = rand.Text()
	return secret, hashOf(secret)
}

func hashOf(secret string) string { return fmt.Sprintf("%x", sha256.Sum256([]byte(secret))) }

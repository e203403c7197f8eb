package classroom

import (
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/protocol"
)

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

// Join seats a student and returns their secret. During a round they play the bot, and otherwise wait for the next.
func (r *Room) Join(name string) (string, error) {
	if r.solo {
		return "", ErrNoRoom
	}
	return r.join(strings.Join(strings.Fields(name), " "))
}

func (r *Room) join(name string) (string, error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	record := new(r.record)
	switch {
	case name == "" || !utf8.ValidString(name) || utf8.RuneCountInString(name) > maxNameRunes ||
		read.Printable(name) != name:
		return "", Refusal(fmt.Sprintf("Give a name of 1 to %d ordinary characters.", maxNameRunes))
	case slices.ContainsFunc(record.Seats, func(s seat) bool { return strings.EqualFold(s.Name, name) }):
		return "", Refusal("Somebody in this room has that name. Add an initial.")
	case len(record.Seats) >= MaxSeats:
		return "", Refusal(fmt.Sprintf("This room has %d seats, and all are taken.", MaxSeats))
	}
	secret, hash := newSecret()
	record.Seats = append(slices.Clip(record.Seats), seat{Name: name, Hash: hash})
	if !record.hasTime(r.now()) {
		return secret, r.commit(record, nil)
	}
	newcomer := match{buyer: len(record.Seats) - 1, vendor: theBot}
	if record.SoloRole == protocol.Vendor || !r.solo && len(r.pairs)%2 == 1 {
		newcomer = newcomer.swapped()
	}
	if r.solo {
		return secret, r.begin(record, []match{newcomer}, nil)
	}
	// With the round's own costs, a second browser would show a student the partner's sheet.
	own, err := record.Settings.Disguised()
	if err != nil {
		return "", err
	}
	return secret, r.begin(record, []match{newcomer}, &own)
}

// Remove frees a student's seat. If their game is still going, the bot plays on in their place.
func (r *Room) Remove(secret, name string) error {
	return r.asHost(secret, func(record *roomRecord) error {
		i := slices.IndexFunc(record.Seats, func(s seat) bool { return s.Name == name })
		if i < 0 {
			return nil // a second click
		}
		s, pairs, now := record.Seats[i], map[int]pair{}, r.now()
		if s.Role != "" && !record.Revealed && !record.hasTime(now) {
			return Refusal("Time has run out. Add some, or show the debrief, before you free a seat.")
		}
		record.Seats = slices.Delete(slices.Clone(record.Seats), i, i+1)
		if s.Role != "" && r.pairs[s.Pair].State.Outcome == nil {
			t := record.table(r.pairs[s.Pair], now)
			t.Left = append(slices.Clip(t.Left), s.Role)
			if err := t.advance(); err != nil {
				return err
			}
			pairs[s.Pair] = t.pair
		}
		return r.commit(record, pairs)
	})
}

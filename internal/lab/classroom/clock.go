package classroom

import (
	"fmt"
	"time"

	"github.com/jointlot/jointlot/protocol"
)

// extension is what [Room.Extend] adds.
const extension = 2 * time.Minute

const (
	timeRanOut         = "time ran out"
	errNoRound Refusal = "No round is being played."
)

// deadlineAt returns the latest round's deadline, which recedes during a pause.
func (record *roomRecord) deadlineAt(now time.Time) time.Time {
	if record.PausedAt.IsZero() {
		return record.Deadline
	}
	return now.Add(record.Deadline.Sub(record.PausedAt))
}

// hasTime reports whether a round is being played, or is paused.
func (record *roomRecord) hasTime(now time.Time) bool {
	return !record.Revealed && now.Before(record.deadlineAt(now))
}

// Pause stops the clock and the students' moves, or lets them go on. A second click does nothing.
func (r *Room) Pause(secret string, paused bool) error {
	return r.asHost(secret, func(record *roomRecord) error {
		now := r.now()
		if !record.hasTime(now) {
			return errNoRound
		}
		if record.Deadline, record.PausedAt = record.deadlineAt(now), (time.Time{}); paused {
			record.PausedAt = now
		}
		return r.commit(record, nil)
	})
}

// Extend adds time to the round. Until the debrief, that also takes up the games for which it had run out.
func (r *Room) Extend(secret string) error {
	return r.asHost(secret, func(record *roomRecord) error {
		now := r.now()
		switch {
		case record.Deadline.IsZero() || record.Revealed:
			return errNoRound
		case record.deadlineAt(now).Sub(now)+extension > MaxMinutes*time.Minute:
			return Refusal(fmt.Sprintf("The clock holds at most %d minutes.", MaxMinutes))
		case !record.hasTime(now):
			record.Deadline = now
		}
		record.Deadline = record.Deadline.Add(extension)
		resumed := map[int]pair{}
		for number, p := range r.pairs {
			if p.Round == len(record.Later) && p.State.Status() == protocol.StatusExpired {
				p.State.Outcome = nil
				p.State.Revision++
				resumed[number] = p
			}
		}
		return r.commit(record, resumed)
	})
}

func (r *Room) tick(now time.Time) error {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.record.hasTime(now) {
		return nil
	}
	return r.commit(nil, r.stopped(timeRanOut, r.record.Deadline))
}

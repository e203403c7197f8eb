package classroom

import (
	"fmt"
	"slices"
	"time"

	"github.com/jointlot/jointlot/protocol"
)

// MaxClassRounds is how many rounds a room can play.
const MaxClassRounds = 12

// Start pairs the students at random and starts the first round. A second click does nothing.
func (r *Room) Start(secret string) error {
	return r.asHost(secret, func(record *roomRecord) error {
		if !record.Deadline.IsZero() {
			return nil
		}
		return r.startRound(record, NewPairs)
	})
}

// Plan is what the teacher chooses for a further round.
type Plan struct {
	Kind            Kind
	Pairing         Pairing
	Offers, Minutes int
}

// NextRound starts a further round, with new costs, since the debrief has shown the old ones to everybody.
func (r *Room) NextRound(secret string, plan Plan) error {
	return r.asHost(secret, func(record *roomRecord) (err error) {
		settings := record.Settings
		settings.Kind, settings.Offers, settings.Minutes = plan.Kind, plan.Offers, plan.Minutes
		switch {
		case !record.Revealed:
			return Refusal("Show this round's debrief before you start the next.")
		case len(record.Later)+1 >= MaxClassRounds:
			return Refusal(fmt.Sprintf("A room plays at most %d rounds. Open another.", MaxClassRounds))
		case plan.Pairing != SwapRoles && plan.Pairing != NewPairs:
			return Refusal("Choose swapped roles or new pairs.")
		}
		if settings.Scenario, err = settings.Disguised(); err != nil {
			return err
		}
		if err := settings.check(); err != nil {
			return err
		}
		record.Later = append(slices.Clip(record.Later), laterRound{settings, plan.Pairing})
		return r.startRound(record, plan.Pairing)
	})
}

func (r *Room) startRound(record *roomRecord, pairing Pairing) error {
	if len(record.Seats) == 0 {
		return Refusal("Nobody has joined yet.")
	}
	minutes := record.settingsOf(len(record.Later)).Minutes
	record.Deadline, record.Revealed = r.now().Add(time.Duration(minutes)*time.Minute), false
	return r.begin(record, matchUp(record.Seats, r.pairs, pairing), nil)
}

// begin opens a game in the latest round for each match, and stores them with the record.
func (r *Room) begin(record *roomRecord, matches []match, own *Scenario) error {
	record.Seats = slices.Clone(record.Seats)
	pairs := map[int]pair{}
	for _, m := range matches {
		number := len(r.pairs) + len(pairs)
		sit := func(i int, role protocol.Role) (name string) {
			if i == theBot {
				return ""
			}
			record.Seats[i].Role, record.Seats[i].Pair = role, number
			return record.Seats[i].Name
		}
		t := record.table(pair{
			Round: len(record.Later), Own: own,
			BuyerName: sit(m.buyer, protocol.Buyer), VendorName: sit(m.vendor, protocol.Vendor),
		}, r.now())
		if err := t.open(); err != nil {
			return err
		}
		pairs[number] = t.pair
	}
	return r.commit(record, pairs)
}

// Reveal ends the games that are still going, and shows everybody both sides.
func (r *Room) Reveal(secret string) error {
	return r.asHost(secret, func(record *roomRecord) error {
		if record.Deadline.IsZero() {
			return Refusal("Start the games first.")
		}
		reason := timeRanOut
		if record.hasTime(r.now()) {
			reason = "the teacher ended the round early"
		}
		record.Revealed, record.PausedAt = true, time.Time{}
		return r.commit(record, r.stopped(reason, r.now()))
	})
}

// stopped returns the games that are still going, ended for a reason.
func (r *Room) stopped(reason string, now time.Time) map[int]pair {
	ended := map[int]pair{}
	for number := range r.pairs {
		if r.pairs[number].State.Outcome == nil {
			p := r.pairs[number]
			p.stop(reason, now)
			ended[number] = p
		}
	}
	return ended
}

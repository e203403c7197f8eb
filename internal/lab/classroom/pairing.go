package classroom

import (
	"math/rand/v2"
	"slices"

	"github.com/jointlot/jointlot/protocol"
)

// Pairing is how a round's pairs follow from the last one's.
type Pairing string

// The pairings.
const (
	SwapRoles Pairing = "swap"
	NewPairs  Pairing = "new"
)

// match is two seats by their index, either of which may be theBot.
type match struct{ buyer, vendor int }

const theBot = -1

func (m match) swapped() match { return match{m.vendor, m.buyer} }

// matchUp gives every seat a partner. Where it can, a student gets the other role than last time.
func matchUp(seats []seat, past []pair, pairing Pairing) (matches []match) {
	var free []int
	places := map[match]int{} // of the pairs that stay, within the last round
	placeOf := func(s seat) int {
		return s.Pair - slices.IndexFunc(past, func(p pair) bool { return p.Round == past[s.Pair].Round })
	}
	for i, s := range seats {
		partner := partnerOf(s, seats)
		if pairing == NewPairs || partner < 0 {
			free = append(free, i)
		} else if s.Role == protocol.Vendor {
			m := match{buyer: i, vendor: partner}
			matches, places[m] = append(matches, m), placeOf(s)
		}
	}
	if len(free)%2 == 1 {
		free = append(free, theBot)
	}
	seatAt := func(i int) seat {
		if i == theBot {
			return seat{} // the bot has no name in a pair either
		}
		return seats[i]
	}
	met := map[[2]string]bool{}
	for i := range past {
		p := &past[i]
		met[[2]string{p.BuyerName, p.VendorName}], met[[2]string{p.VendorName, p.BuyerName}] = true, true
	}
	for _, m := range strangers(free, func(a, b int) bool { return met[[2]string{seatAt(a).Name, seatAt(b).Name}] }) {
		if seatAt(m.buyer).Role == protocol.Buyer || seatAt(m.vendor).Role == protocol.Vendor {
			m = m.swapped()
		}
		student := seatAt(max(m.buyer, m.vendor))
		if pairing == SwapRoles && min(m.buyer, m.vendor) == theBot && student.Role != "" {
			places[m] = placeOf(student)
		}
		matches = append(matches, m)
	}
	keepPlaces(matches, places)
	return matches
}

// partnerOf returns the index of a student's latest partner, or -1 if that is no seated student.
func partnerOf(s seat, seats []seat) int {
	return slices.IndexFunc(seats, func(other seat) bool {
		return s.Role != "" && other.Role == s.Role.Other() && other.Pair == s.Pair
	})
}

// keepPlaces moves matches to their places, since a pair's number is its place in the round. A class that has
// shrunk lacks the last places, and those pairs fill the gaps.
func keepPlaces(matches []match, places map[match]int) {
	for i := 0; i < len(matches); {
		if place, stays := places[matches[i]]; stays && place != i && place < len(matches) {
			matches[i], matches[place] = matches[place], matches[i]
		} else {
			i++
		}
	}
}

// BotAgain names the student who has played the bot, and would again if the pairs stayed. It is empty if none would.
func (o *Overview) BotAgain() string {
	seats := o.record.Seats
	alone := slices.DeleteFunc(slices.Clone(seats), func(s seat) bool { return partnerOf(s, seats) >= 0 })
	if len(alone) != 1 || alone[0].Role == "" || !o.pairs[alone[0].Pair].isBot(alone[0].Role.Other()) {
		return ""
	}
	return alone[0].Name
}

// strangers pairs an even number of seats at random. Of many draws it takes the one in which the fewest have met.
func strangers(free []int, haveMet func(a, b int) bool) (best []match) {
	fewest := len(free)
	for draw := 0; draw < 200 && fewest > 0; draw++ {
		rand.Shuffle(len(free), func(i, j int) { free[i], free[j] = free[j], free[i] })
		matches, repeats := []match{}, 0
		for rest := free; len(rest) > 0; rest = rest[2:] {
			i := slices.IndexFunc(rest[1:], func(other int) bool { return !haveMet(rest[0], other) })
			if i < 0 {
				i, repeats = 0, repeats+1
			}
			rest[1], rest[i+1] = rest[i+1], rest[1]
			matches = append(matches, match{rest[0], rest[1]})
		}
		if repeats < fewest {
			best, fewest = matches, repeats
		}
	}
	return best
}

package agent

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/jointlot/jointlot/protocol"
)

// flaw is a bug put into the simulated coordinators or parties on purpose.
type flaw string

const (
	sound            flaw = ""
	announcesFirst   flaw = "announces before storing"
	writesBlindly    flaw = "writes without compare-and-set"
	neverLooksAgain  flaw = "sends what it once decided, whatever has changed"
	opensAtOnce      flaw = "lets its openings race"
	losesDocuments   flaw = "keeps documents in memory only"
	faultsLast            = 20 * time.Second
	simulationsEpoch      = 1_800_000_000
)

// world is one schedule: the real agents and the real state machine, with two
// model coordinators, on a network and disks that a seed makes fail.
type world struct {
	dice    *rand.Rand
	flaw    flaw
	log     func(format string, args ...any)
	elapsed time.Duration
	agenda  []appointment

	lossRate, crashRate float64
	ledger              map[string]protocol.Negotiation
	changes             []string // ids, in the order written
	coordinators        [2]*modelCoordinator
	parties             map[protocol.Role]*simulatedParty
	// told is every outcome that anyone has been given.
	told      map[string]string
	violation error
	// ledgerIsLost excuses outcomes that the parties reach without it.
	ledgerIsLost bool
	// successions holds each negotiation that a party opened while an earlier one of its own was open.
	successions [][2]string
	// takenBack counts the undelivered signatures that a withdrawal has replaced.
	takenBack int
	// parts holds each contract's, until its sheets are done with. partKills counts the crashes between two.
	parts     map[string]protocol.Parts
	partKills int
}

type appointment struct {
	at time.Duration
	do func()
}

// after keeps the agenda sorted, and appointments of the same time in order.
func (w *world) after(d time.Duration, do func()) {
	i, _ := slices.BinarySearchFunc(w.agenda, w.elapsed+d+1, func(a appointment, at time.Duration) int {
		return cmp.Compare(a.at, at)
	})
	w.agenda = slices.Insert(w.agenda, i, appointment{w.elapsed + d, do})
}

func (w *world) upTo(d time.Duration) time.Duration { return time.Duration(w.dice.Int64N(int64(d))) }

func (w *world) fault(rate float64) bool { return w.elapsed < faultsLast && w.dice.Float64() < rate }

func (w *world) clock(skew time.Duration) time.Time {
	return time.Unix(simulationsEpoch, 0).Add(w.elapsed + skew)
}

// transmit drops, repeats and delays a message, and so also reorders it.
func (w *world) transmit(arrive func()) {
	for copies := 0; copies == 0 || w.fault(w.lossRate); copies++ {
		delay := w.upTo(30 * time.Millisecond)
		if w.fault(w.lossRate) {
			delay = w.upTo(8 * time.Second)
		}
		if !w.fault(w.lossRate) {
			w.after(delay, arrive)
		}
	}
}

func (w *world) violate(format string, args ...any) {
	w.violation = cmp.Or(w.violation, fmt.Errorf(format, args...))
}

// tell checks the promise at the moment that anybody learns an outcome.
func (w *world) tell(who, id string, outcome *protocol.Outcome) {
	if outcome == nil || w.ledgerIsLost {
		return
	}
	encoded, _ := json.Marshal(outcome)
	stored, _ := json.Marshal(w.ledger[id].Outcome)
	if earlier := cmp.Or(w.told[id], string(encoded)); earlier != string(encoded) || !bytes.Equal(stored, encoded) {
		w.violate("%s holds %s for %s, but the ledger has %s, and the first outcome was %s",
			who, encoded, id, stored, earlier)
	}
	w.told[id] = string(encoded)
}

type modelCoordinator struct {
	*world
	skew      time.Duration
	downUntil time.Duration
	cache     map[string]protocol.Negotiation
}

func (c *modelCoordinator) crashes() bool {
	if c.fault(c.crashRate) {
		c.log("a coordinator crashes")
		c.downUntil, c.cache = c.elapsed+c.upTo(3*time.Second), map[string]protocol.Negotiation{}
	}
	return c.elapsed < c.downUntil
}

// serve follows the real coordinator: decide on the cache, compare and set, then announce.
func (c *modelCoordinator) serve(id string, event protocol.Event, reply func(protocol.Reply)) {
	before, cached := c.cache[id]
	if !cached {
		before = c.ledger[id]
	}
	next, notices, _ := protocol.Step(before, protocol.Event{}, c.clock(c.skew))
	event.Parts = c.parts[id]
	next, more, err := protocol.Step(next, event, c.clock(c.skew))
	refusal, _ := errors.AsType[*protocol.Refusal](err)
	announce := func() {
		for _, notice := range append(notices, more...) {
			c.transmit(func() { c.parties[notice.To].onView(notice.View) })
		}
		reply(protocol.Reply{View: new(next.View(event.From)), Refusal: refusal})
	}
	if c.flaw == announcesFirst {
		announce()
	}
	if c.crashes() {
		return
	}
	if c.ledger[id].Revision != before.Revision && c.flaw != writesBlindly {
		delete(c.cache, id)
		c.serve(id, event, reply)
		return
	}
	if next.Revision != before.Revision {
		c.log("%s is stored at revision %d: %s", id, next.Revision, next.Status())
		c.storeParts(&next)
		c.ledger[id], c.cache[id], c.changes = next, next, append(c.changes, id)
		c.tell("the ledger", id, next.Outcome)
	}
	if !c.crashes() {
		announce()
	}
}

func (w *world) toCoordinator(handle func(*modelCoordinator)) {
	w.transmit(func() {
		if c := w.coordinators[w.dice.IntN(2)]; !c.crashes() {
			handle(c)
		}
	})
}

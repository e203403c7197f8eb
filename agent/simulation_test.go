package agent

import (
	"bytes"
	"cmp"
	"context"
	"crypto/ed25519"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"
	"time"

	"github.com/jointlot/jointlot/protocol"
)

var (
	schedules = flag.Int("schedules", 3000, "how many seeded schedules to simulate")
	onlySeed  = flag.Int("seed", -1, "simulate this schedule alone, and log its events")
)

// Cast is filled in by a test outside the package, since the sides and strategies import this one.
var Cast struct {
	Sides      map[protocol.Role]Side
	Sheet      func(protocol.Role) protocol.Sheet
	Strategies []Strategy
}

// flaw is a bug put into the simulated coordinators on purpose.
type flaw string

const (
	sound            flaw = ""
	announcesFirst   flaw = "announces before storing"
	writesBlindly    flaw = "writes without compare-and-set"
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
}

type appointment struct {
	at time.Duration
	do func()
}

// after keeps the agenda sorted, and appointments of the same time in order.
func (w *world) after(d time.Duration, do func()) {
	i, _ := slices.BinarySearchFunc(w.agenda, w.elapsed+d+1, func(a appointment, at time.Duration) int { return cmp.Compare(a.at, at) })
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
	if outcome == nil {
		return
	}
	encoded, _ := json.Marshal(outcome)
	stored, _ := json.Marshal(w.ledger[id].Outcome)
	if earlier := cmp.Or(w.told[id], string(encoded)); earlier != string(encoded) || !bytes.Equal(stored, encoded) {
		w.violate("%s holds %s for %s, but the ledger has %s, and the first outcome was %s", who, encoded, id, stored, earlier)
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

// simulatedParty is a disk that outlives the agents which run on it.
type simulatedParty struct {
	*world
	role   protocol.Role
	config Config
	skew   time.Duration
	agent  *Agent // nil while it is down
	disk   map[string]Case
	cursor string
}

func (p *simulatedParty) Resume() (open []Case, cursor string, err error) {
	for _, id := range slices.Sorted(maps.Keys(p.disk)) {
		if c := p.disk[id]; !c.Ended() {
			open = append(open, c)
		}
	}
	return open, p.cursor, nil
}

func (p *simulatedParty) Find(id string) (Case, bool, error) {
	c, found := p.disk[id]
	return c, found, nil
}

// Save may fail, as on a full disk, and the process may die just before it or just after.
func (p *simulatedParty) Save(cases []Case, cursor string) error {
	if p.crashes() || p.fault(p.crashRate) {
		return errors.New("not saved")
	}
	for _, c := range cases {
		p.disk[c.View.ID] = c
		p.tell("the "+string(p.role), c.View.ID, c.View.Outcome)
	}
	if p.cursor = cursor; p.crashes() {
		return errors.New("saved, and then killed")
	}
	return nil
}

func (p *simulatedParty) crashes() bool {
	if p.agent != nil && p.fault(p.crashRate) {
		p.log("the %s crashes", p.role)
		p.agent = nil
		p.after(p.upTo(3*time.Second), p.start)
	}
	return p.agent == nil
}

func (p *simulatedParty) start() {
	open, cursor, _ := p.Resume()
	a := newAgent(Cast.Sides[p.role], p.config, cursor)
	a.now = func() time.Time { return p.clock(p.skew) }
	a.submit = func(c change) bool { a.commit([]change{c}); return true }
	a.dispatch = func(out outgoing) { p.deliver(a, out) }
	p.agent = a
	a.resume(open)
	p.sync(a)
}

func (p *simulatedParty) deliver(a *Agent, out outgoing) {
	answered := false
	event := protocol.Event{From: p.role, Name: p.config.Name, Message: &out.message, Key: p.config.Key.Public().(ed25519.PublicKey)}
	p.log("the %s sends %s for round %d of %s", p.role, out.message.Type, out.message.Round, out.message.Negotiation)
	p.toCoordinator(func(c *modelCoordinator) {
		c.serve(out.message.Negotiation, event, func(reply protocol.Reply) {
			p.transmit(func() { answered = answered || p.agent == a && a.receive(out, &reply) == nil })
		})
	})
	p.after(time.Second, func() {
		if !answered && p.agent == a && a.stillPending(out) {
			p.deliver(a, out)
		}
	})
}

func (p *simulatedParty) onView(view protocol.View) {
	if p.tell("a push", view.ID, view.Outcome); p.agent != nil {
		p.agent.post(func(g *group) error { return g.observe(&view) })
	}
}

func (p *simulatedParty) sync(a *Agent) {
	if p.agent != a {
		return
	}
	from, _ := strconv.Atoi(a.cursor)
	p.toCoordinator(func(*modelCoordinator) {
		page := protocol.SyncReply{Cursor: strconv.Itoa(len(p.changes))}
		for _, id := range p.changes[from:] {
			page.Views = append(page.Views, new(p.ledger[id]).View(p.role))
		}
		p.transmit(func() {
			if p.agent == a {
				a.post(func(g *group) error { return g.observePage(&page) })
			}
		})
	})
	p.after(2*time.Second, func() { p.sync(a) })
}

func newWorld(seed int, flaw flaw) *world {
	w := &world{
		dice: rand.New(rand.NewPCG(uint64(seed), 7)), flaw: flaw, log: func(string, ...any) {},
		ledger: map[string]protocol.Negotiation{}, parties: map[protocol.Role]*simulatedParty{}, told: map[string]string{},
	}
	w.lossRate, w.crashRate = 0.3*w.dice.Float64(), 0.15*w.dice.Float64()
	skew := func() time.Duration { return w.upTo(4*time.Second) - 2*time.Second }
	for i := range w.coordinators {
		w.coordinators[i] = &modelCoordinator{world: w, skew: skew(), cache: map[string]protocol.Negotiation{}}
	}
	for _, role := range []protocol.Role{protocol.Buyer, protocol.Vendor} {
		p := &simulatedParty{world: w, role: role, skew: skew(), disk: map[string]Case{}}
		p.config = Config{
			Name: string(role), Key: simulationKeys[role], Journal: p,
			Policy: Policy{Manual: w.dice.IntN(3) == 0, Strategy: Cast.Strategies[w.dice.IntN(len(Cast.Strategies))]},
			Partners: func(string) (ed25519.PublicKey, bool) {
				return simulationKeys[role.Other()].Public().(ed25519.PublicKey), true
			},
			Sheets: func(string, string) (protocol.Sheet, bool, error) { return Cast.Sheet(role), true, nil },
		}
		w.parties[role] = p
		w.after(0, p.start)
	}
	return w
}

var simulationKeys = map[protocol.Role]ed25519.PrivateKey{
	protocol.Buyer: ed25519.NewKeyFromSeed(bytes.Repeat([]byte{1}, 32)), protocol.Vendor: ed25519.NewKeyFromSeed(bytes.Repeat([]byte{2}, 32)),
}

// script has either party open, people accept right at the deadline, and some withdraw.
func (w *world) script(id string) {
	roles, ctx := []protocol.Role{protocol.Buyer, protocol.Vendor}, context.Background()
	opener, begin, length := w.parties[roles[w.dice.IntN(2)]], w.upTo(time.Second), w.upTo(15*time.Second)
	rules := protocol.Rules{Mode: protocol.Mediated, Rounds: 3, ValidDays: 30, Deadline: w.clock(begin + length)}
	act := func(p *simulatedParty, at time.Duration, do func(a *Agent, view protocol.View)) {
		w.after(at, func() {
			if p.agent != nil {
				do(p.agent, p.disk[id].View)
			}
		})
	}
	// A person's request may fail. What matters is what follows from those that are saved.
	act(opener, begin, func(a *Agent, _ protocol.View) {
		_, _ = a.Open(ctx, Opening{ID: id, Item: "widget", Partner: string(opener.role.Other()), Sheet: Cast.Sheet(opener.role), Rules: rules})
	})
	for _, role := range roles {
		p := w.parties[role]
		for _, at := range []time.Duration{begin + w.upTo(length+1), max(begin+length+w.coordinators[0].skew-w.upTo(40*time.Millisecond), 0)} {
			act(p, at, func(a *Agent, view protocol.View) {
				if p.config.Policy.Manual && len(view.Offer()) > 0 {
					_, _ = a.Answer(ctx, id, view.Round(), Accept(view.Offer()[0]))
				}
			})
		}
		if w.dice.IntN(6) == 0 {
			act(p, begin+w.upTo(time.Second), func(a *Agent, _ protocol.View) { _, _ = a.Withdraw(ctx, id, "") })
		}
	}
}

func (w *world) sweepDeadlines() {
	for _, id := range slices.Sorted(maps.Keys(w.ledger)) {
		if c, n := w.coordinators[w.dice.IntN(2)], w.ledger[id]; n.Outcome == nil && !c.clock(c.skew).Before(n.Rules.Deadline) && !c.crashes() {
			c.serve(id, protocol.Event{}, func(protocol.Reply) {})
		}
	}
	w.after(500*time.Millisecond, w.sweepDeadlines)
}

func (w *world) runUntil(end time.Duration) {
	for w.violation == nil && w.agenda[0].at < end {
		next := w.agenda[0]
		w.agenda, w.elapsed = w.agenda[1:], next.at
		next.do()
	}
}

// run plays the schedule, and checks that all three hold one outcome once the faults have stopped.
func (w *world) run() error {
	ids := []string{"first", "second"}
	for _, id := range ids {
		w.script(id)
	}
	w.sweepDeadlines()
	w.runUntil(faultsLast + 20*time.Second)
	for _, id := range ids {
		_, inLedger := w.ledger[id]
		for _, p := range w.parties {
			if c, known := p.disk[id]; (known || inLedger) && !c.Ended() {
				w.violate("the %s has no outcome for %s", p.role, id)
			}
		}
	}
	return w.violation
}

func TestOneOutcomeUnderEverySchedule(t *testing.T) {
	if *onlySeed >= 0 {
		w := newWorld(*onlySeed, sound)
		w.log = func(format string, args ...any) { t.Logf("%12v  %s", w.elapsed, fmt.Sprintf(format, args...)) }
		if err := w.run(); err != nil {
			t.Error(err)
		}
		return
	}
	outcomes, photoFinishes := map[protocol.Status]int{}, 0
	for seed := range *schedules {
		w := newWorld(seed, sound)
		if err := w.run(); err != nil {
			t.Fatalf("%v\nsee it with: go test ./agent -run EverySchedule -v -seed %d", err, seed)
		}
		for _, n := range w.ledger {
			if outcomes[n.Status()]++; n.Status() == protocol.StatusAgreed && n.Rules.Deadline.Sub(n.Outcome.EndedAt) < 40*time.Millisecond {
				photoFinishes++
			}
		}
	}
	t.Logf("%v; %d agreements came within 40 ms of their deadline", outcomes, photoFinishes)
	if least := *schedules / 10; min(outcomes[protocol.StatusAgreed], outcomes[protocol.StatusExpired], outcomes[protocol.StatusRejected]) < least || photoFinishes == 0 {
		t.Error("the schedules are too tame to prove anything")
	}
}

func TestTheSimulationCatchesABrokenCoordinatorTheSameWayTwice(t *testing.T) {
	for _, flaw := range []flaw{announcesFirst, writesBlindly} {
		seed := 0
		for seed < 500 && newWorld(seed, flaw).run() == nil {
			seed++
		}
		if first, second := newWorld(seed, flaw).run(), newWorld(seed, flaw).run(); first == nil || first.Error() != second.Error() {
			t.Errorf("a coordinator that %s: %v, and then %v", flaw, first, second)
		}
	}
}

func TestANegotiationThatTheLedgerHasLostStillEnds(t *testing.T) {
	w := newWorld(0, sound)
	w.lossRate, w.crashRate = 0, 0
	buyer := w.parties[protocol.Buyer]
	buyer.config.Policy, w.parties[protocol.Vendor].config.Policy = Policy{}, Policy{Manual: true}
	w.runUntil(time.Second)
	rules := protocol.Rules{Mode: protocol.Mediated, ValidDays: 30, Deadline: w.clock(time.Minute)}
	if _, err := buyer.agent.Open(t.Context(), Opening{ID: "lost", Item: "widget", Partner: "vendor", Sheet: Cast.Sheet(protocol.Buyer), Rules: rules}); err != nil {
		t.Fatal(err)
	}
	w.runUntil(10 * time.Second)
	clear(w.ledger)
	clear(w.coordinators[0].cache)
	clear(w.coordinators[1].cache)
	w.runUntil(3 * time.Minute) // it stops at the first party to end the case without the ledger
	if w.violation == nil || buyer.disk["lost"].View.Status != protocol.StatusExpired && w.parties[protocol.Vendor].disk["lost"].View.Status != protocol.StatusExpired {
		t.Errorf("got %+v", buyer.disk["lost"].View)
	}
}

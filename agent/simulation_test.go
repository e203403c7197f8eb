package agent

import (
	"bytes"
	"context"
	"crypto/ed25519"
	"flag"
	"fmt"
	"maps"
	"math/rand/v2"
	"runtime/debug"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/jointlot/jointlot/protocol"
)

var (
	schedules = flag.Int("schedules", 10_000, "how many seeded schedules to simulate")
	onlySeed  = flag.Int("seed", -1, "simulate this schedule alone, and log its events")
)

// Cast is filled in by a test outside the package, since the sides and strategies import this one.
var Cast struct {
	Sides      map[protocol.Role]Side
	Sheet      func(protocol.Role) protocol.Sheet
	Strategies []Strategy
}

func newWorld(seed int, flaw flaw) *world {
	w := &world{
		dice: rand.New(rand.NewPCG(uint64(seed), 7)), flaw: flaw, log: func(string, ...any) {},
		ledger: map[string]protocol.Negotiation{}, parties: map[protocol.Role]*simulatedParty{},
		told: map[string]string{}, parts: map[string]protocol.Parts{},
	}
	w.lossRate, w.crashRate = 0.3*w.dice.Float64(), 0.15*w.dice.Float64()
	skew := func() time.Duration { return w.upTo(4*time.Second) - 2*time.Second }
	for i := range w.coordinators {
		w.coordinators[i] = &modelCoordinator{world: w, skew: skew(), cache: map[string]protocol.Negotiation{}}
	}
	for _, role := range bothRoles {
		p := &simulatedParty{world: w, role: role, skew: skew(), disk: map[string]Case{}, sheet: Cast.Sheet(role)}
		firstKey := simulationKeys[role.Other()].Public().(ed25519.PublicKey)
		if p.partnerKey, p.documents = firstKey, newMemoryDocuments(); w.dice.IntN(2) == 0 {
			p.delivery.Cost = 40
		}
		p.config = Config{
			Name: string(role), Key: simulationKeys[role], Journal: p, Catalogue: p, Documents: p, SheetsChange: true,
			Policy:   Policy{Manual: w.dice.IntN(3) == 0, Strategy: Cast.Strategies[w.dice.IntN(len(Cast.Strategies))]},
			Partners: func(string) (ed25519.PublicKey, bool) { return p.partnerKey, !p.hasRevoked },
			RetiredKeys: func(string) []ed25519.PublicKey {
				if p.partnerKey.Equal(firstKey) {
					return nil
				}
				return []ed25519.PublicKey{firstKey}
			},
			Sheets: func(string, string) (protocol.Sheet, bool, error) { return p.sheet, true, nil },
		}
		w.parties[role] = p
		w.after(0, p.start)
	}
	return w
}

var simulationKeys = map[protocol.Role]ed25519.PrivateKey{
	protocol.Buyer:  ed25519.NewKeyFromSeed(bytes.Repeat([]byte{1}, 32)),
	protocol.Vendor: ed25519.NewKeyFromSeed(bytes.Repeat([]byte{2}, 32)),
}

// script has either party open, people accept right at the deadline, and some withdraw.
func (w *world) script(id string, isContract bool) {
	roles, ctx := bothRoles, context.Background()
	opener, begin, length := w.parties[roles[w.dice.IntN(2)]], w.upTo(time.Second), w.upTo(15*time.Second)
	rules := protocol.Rules{Mode: protocol.Mediated, Rounds: 3, ValidDays: 30, Deadline: w.clock(begin + length)}
	if w.dice.IntN(3) == 0 && !isContract {
		rules.Mode = protocol.Direct
	}
	act := func(p *simulatedParty, at time.Duration, do func(a *Agent, view protocol.View)) {
		w.after(at, func() {
			if p.agent != nil {
				do(p.agent, p.disk[id].View)
			}
		})
	}
	// A person's request may fail. What matters is what follows from those that are saved.
	act(opener, begin, func(a *Agent, _ protocol.View) {
		for other, c := range opener.disk {
			if c.View.OpenedBy == opener.role && !c.Ended() {
				w.successions = append(w.successions, [2]string{other, id})
			}
		}
		opening := Opening{ID: id, Partner: string(opener.role.Other()), Rules: rules}
		if isContract {
			_, _ = a.OpenContract(ctx, opening, [][]string{nil, {"gadget", "widget"}}[w.dice.IntN(2)])
			return
		}
		opening.Item, opening.Sheet = "widget", opener.sheet
		_, _ = a.Open(ctx, opening)
	})
	for _, role := range roles {
		p := w.parties[role]
		for _, at := range []time.Duration{
			begin + w.upTo(length+1), max(begin+length+w.coordinators[0].skew-w.upTo(40*time.Millisecond), 0),
		} {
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
		c, n := w.coordinators[w.dice.IntN(2)], w.ledger[id]
		if n.Outcome == nil && !c.clock(c.skew).Before(n.Rules.Deadline) && !c.crashes() {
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
	ids := []string{"first", "second", "contract"}
	for _, id := range ids {
		w.script(id, id == "contract")
	}
	for _, role := range bothRoles {
		if w.dice.IntN(4) == 0 {
			w.after(w.upTo(4*time.Second), w.parties[role].changeMind)
		}
	}
	w.sweepDeadlines()
	w.runUntil(faultsLast + 20*time.Second)
	for _, id := range ids {
		w.checkEnded(id)
	}
	for _, pair := range w.successions {
		earlier, later := w.ledger[pair[0]], w.ledger[pair[1]]
		if earlier.Revision > 0 && later.Revision > 0 && !later.OpenedAt.After(earlier.OpenedAt) {
			w.violate("%s was opened after %s, but is dated before it", later.ID, earlier.ID)
		}
	}
	return w.violation
}

// checkEnded wants an outcome at the ledger and at both parties, if any of them has heard of the negotiation.
func (w *world) checkEnded(id string) {
	stored, heard := w.ledger[id]
	for _, p := range w.parties {
		_, known := p.disk[id]
		heard = heard || known
	}
	if heard && stored.Outcome == nil {
		w.violate("the ledger has no outcome for %s", id)
	}
	for _, role := range bothRoles {
		p := w.parties[role]
		c, known := p.disk[id]
		turnedAway := p.hasRevoked && !known && stored.Status() != protocol.StatusAgreed
		if heard && !c.Ended() && !turnedAway {
			w.violate("the %s has no outcome for %s", role, id)
		}
	}
}

var bothRoles = []protocol.Role{protocol.Buyer, protocol.Vendor}

func TestOneOutcomeUnderEverySchedule(t *testing.T) {
	if *onlySeed >= 0 {
		w := newWorld(*onlySeed, sound)
		w.log = func(format string, args ...any) { t.Logf("%12v  %s", w.elapsed, fmt.Sprintf(format, args...)) }
		if err := w.run(); err != nil {
			t.Error(err)
		}
		return
	}
	defer debug.SetGCPercent(debug.SetGCPercent(800)) // or else collecting garbage takes half of the time
	outcomes, photoFinishes := map[protocol.Status]int{}, 0
	direct, takenBack, successions, contracts, partKills := 0, 0, 0, 0, 0
	for seed := range *schedules {
		w := newWorld(seed, sound)
		if err := w.run(); err != nil {
			t.Fatalf("%v\nsee it with: go test ./agent -run EverySchedule -v -seed %d", err, seed)
		}
		takenBack, successions = takenBack+w.takenBack, successions+len(w.successions)
		partKills += w.partKills
		for _, n := range w.ledger {
			if n.Status() == protocol.StatusAgreed && n.IsContract() {
				contracts++
			}
			if n.Status() == protocol.StatusAgreed && n.Rules.Mode == protocol.Direct {
				direct++
			}
			outcomes[n.Status()]++
			if n.Status() == protocol.StatusAgreed && n.Rules.Deadline.Sub(n.Outcome.EndedAt) < 40*time.Millisecond {
				photoFinishes++
			}
		}
	}
	t.Logf("%v; %d agreements came within 40 ms of their deadline", outcomes, photoFinishes)
	t.Logf("%d direct agreements, %d undelivered signatures taken back, %d openings behind another",
		direct, takenBack, successions)
	t.Logf("%d contracts agreed, %d kills among the parts of sheets", contracts, partKills)
	if min(direct, takenBack, successions, contracts, partKills) < *schedules/300 {
		t.Error("the schedules leave a kind of event untried")
	}
	least := *schedules / 10
	if min(outcomes[protocol.StatusAgreed], outcomes[protocol.StatusExpired],
		outcomes[protocol.StatusRejected]) < least || photoFinishes == 0 {
		t.Error("the schedules are too tame to prove anything")
	}
}

func TestTheSimulationCatchesEachFlawTheSameWayTwice(t *testing.T) {
	for flaw, symptom := range map[flaw]string{
		announcesFirst: "but the ledger has", writesBlindly: "the first outcome was",
		neverLooksAgain: "sent its signature", opensAtOnce: "is dated before it", losesDocuments: "in part",
	} {
		seed := 0
		for seed < 500 && !strings.Contains(fmt.Sprint(newWorld(seed, flaw).run()), symptom) {
			seed++
		}
		first, second := newWorld(seed, flaw).run(), newWorld(seed, flaw).run()
		if first == nil || first.Error() != second.Error() || !strings.Contains(first.Error(), symptom) {
			t.Errorf("a member that %s: %v, and then %v", flaw, first, second)
		}
	}
}

func TestANegotiationThatTheLedgerHasLostStillEnds(t *testing.T) {
	w, buyer, vendor := calmWorld()
	vendor.config.Policy.Manual = true
	w.runUntil(time.Second)
	buyer.open(t, "lost", time.Minute)
	w.runUntil(10 * time.Second)
	clear(w.ledger)
	clear(w.coordinators[0].cache)
	clear(w.coordinators[1].cache)
	w.ledgerIsLost = true
	w.runUntil(3 * time.Minute)
	for role, p := range w.parties {
		if view := p.disk["lost"].View; view.Status != protocol.StatusExpired || w.violation != nil {
			t.Errorf("the %s holds %+v; %v", role, view, w.violation)
		}
	}
}

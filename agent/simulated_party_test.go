package agent

import (
	"context"
	"crypto/ed25519"
	"errors"
	"maps"
	"slices"
	"strconv"
	"time"

	"github.com/jointlot/jointlot/protocol"
)

// simulatedParty is a disk that outlives the agents which run on it.
type simulatedParty struct {
	*world
	role   protocol.Role
	config Config
	skew   time.Duration
	agent  *Agent // nil while it is down
	disk   map[string]Case
	cursor string
	// These are its sheet and its partners as they are now.
	sheet      protocol.Sheet
	hasRevoked bool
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
		before := p.disk[c.View.ID].Pending
		if before != nil && len(before.Terms) > 0 && c.Pending != nil && c.Pending.Type == protocol.TypeWithdraw {
			p.takenBack++
		}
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
	p.review()
	p.sync(a)
}

func (p *simulatedParty) deliver(a *Agent, out outgoing) {
	if p.flaw == opensAtOnce {
		out.message.OpensAfter = time.Time{}
		clear(a.openings.lanes)
	}
	if p.flaw == neverLooksAgain {
		out.waited = false
	}
	answered := false
	defer p.after(time.Second, func() {
		pending := p.disk[out.caseID].Pending
		if !answered && p.agent == a && pending != nil && pending.Type == out.message.Type {
			out.waited = true
			p.deliver(a, out)
		}
	})
	if a.confirm(out) != nil || p.agent != a {
		return
	}
	if why := p.objects(out.caseID, out.message.Terms); why != "" {
		p.violate("the %s sent its signature on %s, %s", p.role, out.caseID, why)
	}
	event := protocol.Event{
		From: p.role, Name: p.config.Name, Message: &out.message, Key: p.config.Key.Public().(ed25519.PublicKey),
	}
	p.log("the %s sends %s for round %d of %s", p.role, out.message.Type, out.message.Round, out.message.Negotiation)
	p.toCoordinator(func(c *modelCoordinator) {
		c.serve(out.message.Negotiation, event, func(reply protocol.Reply) {
			p.transmit(func() { answered = answered || p.agent == a && a.receive(out, &reply) == nil })
		})
	})
}

// objects values signed terms by the party's sheet as it is now, without asking the agent.
func (p *simulatedParty) objects(id string, signed []protocol.Terms) string {
	view, side := p.disk[id].View, Cast.Sides[p.role]
	for _, terms := range signed {
		alone, _ := side.Position(p.sheet, &view)
		cost, allowed := side.Cost(p.sheet, view.Demand, terms.ShipmentSize)
		paid := terms.SidePayment.Amount()
		if p.role == protocol.Buyer {
			paid = -paid
		}
		switch {
		case p.hasRevoked:
			return "with a partner that it has revoked"
		case !allowed || cost+paid > alone.Cost+1e-9:
			return "at a loss"
		}
	}
	return ""
}

// review is what a sidecar does soon after a change, until it succeeds. After it, every
// signature that no longer holds must be on its way to being withdrawn, delivered or not.
func (p *simulatedParty) review() {
	if p.agent == nil || p.flaw == neverLooksAgain {
		return
	}
	if p.agent.Review(context.Background()) != nil {
		p.after(200*time.Millisecond, p.review)
		return
	}
	for _, id := range slices.Sorted(maps.Keys(p.disk)) {
		var signed []protocol.Terms
		if c := p.disk[id]; c.Pending != nil {
			signed = c.Pending.Terms
		} else if !c.Ended() && c.View.SignedBy == p.role {
			signed = c.View.Offer()
		}
		if why := p.objects(id, signed); why != "" {
			p.violate("the %s stands by its signature on %s, %s", p.role, id, why)
		}
	}
}

// changeMind gives the party another sheet, by which most terms are a loss, or has it revoke its partner.
func (p *simulatedParty) changeMind() {
	switch sheet := Cast.Sheet(p.role); {
	case p.dice.IntN(3) == 0:
		p.log("the %s revokes its partner", p.role)
		p.hasRevoked = true
	case p.role == protocol.Buyer:
		p.log("the buyer's costs change")
		sheet.Buyer.HoldingCost *= 1 + p.dice.Float64()
		p.sheet = sheet
	default:
		p.log("the vendor's costs change")
		sheet.Vendor.SetupCost *= 1 - p.dice.Float64()
		p.sheet = sheet
	}
	p.after(p.upTo(500*time.Millisecond), p.review)
}

func (p *simulatedParty) onView(view protocol.View) {
	if p.tell("a push", view.ID, view.Outcome); p.agent != nil {
		p.agent.post(func(g *group) error { return g.observeNews(view) })
	}
}

func (p *simulatedParty) sync(a *Agent) {
	if p.agent != a {
		return
	}
	asked, began := a.reading.next, p.elapsed
	from, _ := strconv.Atoi(asked)
	p.toCoordinator(func(c *modelCoordinator) {
		page := protocol.SyncReply{Cursor: strconv.Itoa(len(p.changes)), Time: c.clock(c.skew)}
		for i, id := range p.changes[from:] {
			if !slices.Contains(p.changes[from+i+1:], id) { // the ledger keeps only the last record of each
				page.Views = append(page.Views, new(p.ledger[id]).View(p.role))
			}
		}
		p.transmit(func() {
			if p.agent == a && asked == a.reading.next && p.elapsed-began < requestTimeout { // as a real request would
				_, _ = a.takePage("", &page) // one that is not saved is asked for again
			}
		})
	})
	p.after(2*time.Second, func() { p.sync(a) })
}

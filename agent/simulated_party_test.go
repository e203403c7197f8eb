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
	partnerKey ed25519.PublicKey
	delivery   protocol.Delivery
	revision   uint64
	documents  *memoryDocuments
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
		p.checkWhole(&c)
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
	if p.flaw == losesDocuments {
		p.documents = newMemoryDocuments()
	}
	for _, id := range slices.Sorted(maps.Keys(p.disk)) {
		p.checkWhole(new(p.disk[id]))
	}
	a := newAgent(Cast.Sides[p.role], p.config, cursor)
	a.now = func() time.Time { return p.clock(p.skew) }
	a.submit = func(c change) bool { a.commit([]change{c}); return true }
	a.dispatch = func(out outgoing) { p.deliver(a, out) }
	a.askPart = func(r protocol.PartRequest) (protocol.PartReply, error) { return p.askPart(a, r) }
	p.agent = a
	a.resume(open)
	p.review()
	p.sync(a, protocol.Version)
	p.sync(a, protocol.ContractVersion)
}

func (p *simulatedParty) deliver(a *Agent, out outgoing) {
	if p.flaw == opensAtOnce {
		out.message.OpensAfter = time.Time{}
		clear(a.openings.partners)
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
		Version: out.message.Version,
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
		if view.IsContract() {
			alone.Cost, cost, allowed = p.costsOf(id)
		}
		paid := terms.SidePayment.Amount()
		if p.role == protocol.Buyer {
			paid = -paid
		}
		switch {
		case p.hasRevoked:
			return "with a partner that it has revoked"
		case !p.disk[id].PartnerKey.Equal(p.partnerKey):
			return "with a key that it has replaced"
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

// changeMind gives the party another sheet, by which most terms are a loss, or has it revoke its partner or its key.
func (p *simulatedParty) changeMind() {
	switch sheet := Cast.Sheet(p.role); {
	case p.dice.IntN(3) == 0:
		p.log("the %s revokes its partner", p.role)
		p.hasRevoked = true
	case p.dice.IntN(4) == 0:
		p.log("the %s gets a new key for its partner", p.role)
		p.partnerKey = make(ed25519.PublicKey, ed25519.PublicKeySize)
	case p.role == protocol.Buyer:
		p.log("the buyer's costs change")
		sheet.Buyer.HoldingCost *= 1 + p.dice.Float64()
		p.sheet = sheet
	default:
		p.log("the vendor's costs change")
		sheet.Vendor.SetupCost *= 1 - p.dice.Float64()
		p.sheet = sheet
	}
	p.revision++
	p.after(p.upTo(500*time.Millisecond), p.review)
}

func (p *simulatedParty) onView(view protocol.View) {
	if p.tell("a push", view.ID, view.Outcome); p.agent != nil {
		p.agent.takeNews(view)
	}
}

func (p *simulatedParty) sync(a *Agent, version int) {
	if p.agent != a {
		return
	}
	asked, began := a.readings[version-1].next, p.elapsed
	from, _ := strconv.Atoi(asked)
	p.toCoordinator(func(c *modelCoordinator) {
		page := protocol.SyncReply{Cursor: strconv.Itoa(len(p.changes)), Time: c.clock(c.skew)}
		for i, id := range p.changes[from:] {
			// The ledger keeps only the last record of each.
			if n := p.ledger[id]; n.WireVersion() == version && !slices.Contains(p.changes[from+i+1:], id) {
				page.Views = append(page.Views, n.View(p.role))
			}
		}
		p.transmit(func() {
			if p.agent == a && asked == a.readings[version-1].next && p.elapsed-began < requestTimeout {
				_, _ = a.takePage(version, "", &page) // one that is not saved is asked for again
			}
		})
	})
	p.after(2*time.Second, func() { p.sync(a, version) })
}

package agent

import (
	"crypto/ed25519"
	"errors"
	"slices"
	"time"

	"github.com/jointlot/jointlot/protocol"
)

// observe takes in a view, however it arrived, and makes the party's next move.
func (g *group) observe(view *protocol.View) error {
	if ours := view.Name(g.agent.side.Role()) == g.agent.config.Name && protocol.CheckName(view.ID) == nil; !ours {
		return nil
	}
	c, err := g.find(view.ID)
	switch {
	case err != nil:
		return err
	case c == nil:
		return g.admit(view)
	case g.adopt(c, view):
		g.act(c)
	}
	return nil
}

// admit starts a case for a negotiation that the journal does not know.
func (g *group) admit(view *protocol.View) error {
	partner := view.Name(g.agent.side.Role().Other())
	c := &Case{View: protocol.View{Header: view.Header}}
	var named bool
	if c.PartnerKey, named = g.agent.config.Partners(partner); !named {
		// Not recorded, so that a stranger cannot fill the journal.
		if view.Turn == g.agent.side.Role() {
			g.outbox = append(g.outbox, outgoing{message: g.agent.seat(c).reject(view, "it has not named this partner"), unrecorded: true})
		}
		return nil
	}
	// A sheet taken up halfway might not be the one that the coordinator holds,
	// but the party values every offer by it all the same.
	if view.Outcome == nil && g.agent.config.Sheets != nil {
		sheet, found, err := g.agent.config.Sheets(view.Item, partner)
		if err != nil {
			return err
		}
		if found {
			c.Sheet = sheet
		}
	}
	if g.adopt(c, view) {
		g.act(c)
	}
	return nil
}

// adopt makes the view the case's own if it is newer, and reports whether it did.
func (g *group) adopt(c *Case, view *protocol.View) bool {
	// An outcome always counts: a ledger that was restored from a backup may reach it at a lower revision.
	if c.Ended() || view.Revision <= c.View.Revision && view.Outcome == nil || !sameNegotiation(&c.View, view) {
		return false
	}
	if err := g.checkOutcome(c, view); err != nil {
		g.agent.config.Log.Error().Str("negotiation", view.ID).Err(err).Msg("the coordinator announced a false outcome")
		g.end(c, protocol.StatusInvalid, "the coordinator announced an outcome that does not verify: "+err.Error())
		return false
	}
	c.View = *view
	if c.Ended() {
		c.Pending = nil
		g.agent.config.Log.Info().Str("negotiation", view.ID).Str("item", view.Item).Str("status", string(view.Status)).Msg("negotiation ended")
	}
	g.keep(c)
	return true
}

func sameNegotiation(known, seen *protocol.View) bool {
	a, b := known.Header, seen.Header
	if known.Revision == 0 {
		a.OpenedAt = b.OpenedAt // the coordinator's clock has the last word
	}
	sameTimes := a.OpenedAt.Equal(b.OpenedAt) && a.Rules.Deadline.Equal(b.Rules.Deadline)
	a.OpenedAt, a.Rules.Deadline = b.OpenedAt, b.Rules.Deadline
	return sameTimes && a == b
}

// checkOutcome takes nobody's word for an agreement: both signatures must hold.
func (g *group) checkOutcome(c *Case, view *protocol.View) error {
	outcome := view.Outcome
	switch {
	case outcome == nil && view.Status == protocol.StatusOpen:
		return nil
	case outcome == nil || outcome.Status != view.Status || (outcome.Agreement != nil) != (view.Status == protocol.StatusAgreed):
		return errors.New("its status and its outcome disagree")
	case outcome.Agreement == nil:
		return nil
	}
	agreement := outcome.Agreement
	if string(agreement.SigningBytes("")) != string(view.Contract(agreement.Round, agreement.Terms).SigningBytes("")) {
		return errors.New("the agreement belongs to another negotiation")
	}
	own := ed25519.PublicKey(g.agent.config.Key[ed25519.SeedSize:])
	if g.agent.side.Role() == protocol.Buyer {
		return agreement.Verify(own, c.PartnerKey)
	}
	return agreement.Verify(c.PartnerKey, own)
}

// act makes the party's next move, unless one is still on its way.
func (g *group) act(c *Case) {
	if c.Ended() || c.Pending != nil {
		return
	}
	m, moves := g.agent.seat(c).Next(&c.View)
	signed, floor := m.Terms, max(g.agent.config.Policy.MinGain, 0)
	if !moves && c.View.SignedBy == g.agent.side.Role() {
		signed, floor = c.View.Offer(), 0 // a person may have gone below the minimum
	}
	_, named := g.partnerOf(c)
	switch err := g.checkCurrent(c, signed, floor); {
	case !named:
		g.withdraw(c, "it no longer deals with this partner")
	case c.Leaving != nil:
		g.withdraw(c, *c.Leaving)
	case errors.Is(err, ErrLoss):
		g.withdraw(c, "its costs have changed")
	case err != nil:
		g.agent.config.Log.Error().Str("negotiation", c.View.ID).Err(err).Msg("could not read the item's sheet")
		g.withdraw(c, "it cannot read its cost sheet")
	case moves:
		g.send(c, m)
	}
}

// end closes a case for which the ledger has no outcome to give.
func (g *group) end(c *Case, status protocol.Status, reason string) {
	c.View.Status, c.View.Turn, c.Pending = status, "", nil
	c.View.Outcome = &protocol.Outcome{Status: status, Reason: reason, EndedAt: g.agent.now().UTC().Truncate(time.Millisecond)}
	g.keep(c)
}

// settle takes in the coordinator's final answer to a message.
func (g *group) settle(out outgoing, reply *protocol.Reply) error {
	c, err := g.find(out.message.Negotiation)
	if err != nil || c == nil || c.Ended() {
		return err
	}
	if reply.View != nil {
		g.adopt(c, reply.View)
	}
	// A withdrawal may have taken the message's place in the meantime.
	if c.Pending == nil || c.Pending.Type != out.message.Type || c.Pending.Round != out.message.Round {
		return nil
	}
	c.Pending = nil
	g.keep(c)
	if c.View.Revision > out.revision {
		g.act(c)
		return nil
	}
	problem := "the coordinator answered for another negotiation"
	if reply.Refusal != nil {
		problem = "the coordinator refused its " + string(out.message.Type) + " message: " + reply.Refusal.Detail
	}
	g.agent.config.Log.Warn().Str("negotiation", c.View.ID).Msg(problem)
	switch {
	case reply.Refusal != nil && reply.Refusal.Code == protocol.Unknown:
		g.end(c, protocol.StatusExpired, "the deadline passed, and the coordinator has no record of the negotiation")
	case c.View.Revision == 0 || out.message.Type == protocol.TypeWithdraw:
		g.end(c, protocol.StatusInvalid, problem)
	default:
		// The same move would be refused again. The detail stays in our own log.
		g.withdraw(c, "the coordinator refused its "+string(out.message.Type)+" message")
	}
	return nil
}

// chaseOverdue withdraws from cases of which the ledger should have told long
// ago. One that was restored from a backup may not know them, and never will.
func (g *group) chaseOverdue() error {
	const patience = time.Minute // more than clocks should differ
	var overdue []string
	for id, deadline := range g.agent.deadlines {
		if g.agent.now().Sub(deadline) > patience {
			overdue = append(overdue, id)
		}
	}
	slices.Sort(overdue)
	for _, id := range overdue {
		c, err := g.find(id)
		if err != nil {
			return err
		}
		if !c.Ended() && c.Pending == nil {
			g.withdraw(c, "the deadline has passed")
		}
	}
	return nil
}

// resume picks up the cases that were open when the last agent stopped.
func (a *Agent) resume(open []Case) {
	for _, c := range open {
		if c.Pending != nil {
			a.dispatch(pendingOf(&c))
		}
		a.post(func(g *group) error {
			current, err := g.find(c.View.ID)
			if current != nil && !current.Ended() {
				g.agent.deadlines[c.View.ID] = c.View.Rules.Deadline
				g.act(current) // the policy may have changed, for one from manual to automatic
			}
			return err
		})
	}
}

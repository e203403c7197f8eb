package agent

import (
	"errors"
	"strings"
	"time"

	"github.com/jointlot/jointlot/protocol"
)

// errUnverified is for a negotiation in which the party took part, but for which it lacks a key.
var errUnverified = errors.New("the party lacks a key to verify it with")

// observe takes in a view, however it arrived, and makes the party's next move.
func (g *group) observe(view protocol.View) error {
	if !g.agent.isOurs(&view) {
		return nil
	}
	id, c, err := g.agent.locate(g.find, &view.Header)
	if err != nil {
		return err
	}
	if view.ID = id; c == nil {
		return g.admit(&view)
	}
	if err := g.adoptAndAct(c, &view); err != nil {
		return err
	}
	if view.Status == protocol.StatusAgreed && c.View.Status == protocol.StatusInvalid {
		return errUnverified
	}
	return nil
}

func (a *Agent) isOurs(view *protocol.View) bool {
	return view.Name(a.side.Role()) == a.config.Name && protocol.CheckName(view.ID) == nil &&
		view.WireVersion() <= a.speaks()
}

// admit starts a case for a negotiation that the journal does not know.
func (g *group) admit(view *protocol.View) error {
	partner := view.Name(g.agent.side.Role().Other())
	c := &Case{View: protocol.View{Header: view.Header}}
	key, named := g.agent.config.Partners(partner)
	tookPart := view.OpenedBy == g.agent.side.Role() || len(view.Rounds) > 0
	// What it did with a former partner is still its history, or to be withdrawn from.
	if !named && (!tookPart || len(g.agent.keysOf(partner)) == 0) {
		return g.turnAway(c, view, tookPart)
	}
	if named {
		c.PartnerKey = key
	}
	// This is the past, signed with keys that may have been replaced. Calling it invalid would be a guess.
	if view.Status == protocol.StatusAgreed {
		if g.checkOutcome(c, view) != nil {
			return errUnverified
		}
		return g.take(c, view)
	}
	// A sheet taken up halfway might not be the one that the coordinator holds,
	// but the party values every offer by it all the same.
	if view.Outcome == nil && !view.IsContract() && g.agent.config.Sheets != nil {
		sheet, found, err := g.agent.config.Sheets(view.Item, partner)
		if err != nil {
			return err
		}
		if found {
			if c.Sheet, err = g.agent.withStanding(view, sheet); err != nil {
				return err
			}
		}
	}
	return g.adoptAndAct(c, view)
}

// turnAway records nothing, so that a stranger cannot fill the journal.
func (g *group) turnAway(c *Case, view *protocol.View, tookPart bool) error {
	if tookPart { // as before the backup that the party was restored from; it may enrol the partner again
		return errUnverified
	}
	if view.Turn == g.agent.side.Role() {
		m := g.agent.seat(c).reject(view, "it has not named this partner")
		m.Negotiation = wireID(view.ID)
		g.outbox = append(g.outbox, outgoing{message: m, unrecorded: true})
	}
	return nil
}

func (g *group) adoptAndAct(c *Case, view *protocol.View) error {
	adopted, err := g.adopt(c, view)
	if adopted {
		g.act(c)
	}
	return err
}

func isNews(c *Case, view *protocol.View) bool {
	// An outcome always counts: a ledger that was restored from a backup may reach it at a lower revision.
	newer := view.Revision > c.View.Revision || view.Outcome != nil
	// An agreement binds the party even if it could not verify it at first, and it may have the key by now.
	return newer && (!c.Ended() || c.View.Status == protocol.StatusInvalid && view.Status == protocol.StatusAgreed)
}

// adopt makes the view the case's own if it is newer, and reports whether it did.
func (g *group) adopt(c *Case, view *protocol.View) (bool, error) {
	if !isNews(c, view) || !sameNegotiation(&c.View, view) {
		return false, nil
	}
	if err := g.checkOutcome(c, view); err != nil {
		if !c.Ended() {
			g.agent.config.Log.Error().Str("negotiation", view.ID).Err(err).
				Msg("the coordinator announced a false outcome")
			reason := "the coordinator announced an outcome that does not verify: " + err.Error()
			if view.Status == protocol.StatusAgreed {
				reason += "; if the partner has new keys, the agreement binds, and is listed once its card is enrolled"
			}
			g.end(c, protocol.StatusInvalid, reason)
		}
		return false, nil
	}
	err := g.take(c, view)
	return err == nil, err
}

func (g *group) take(c *Case, view *protocol.View) error {
	if view.IsContract() {
		studied := *c
		if err := g.study(&studied, view); err != nil {
			return err
		}
		*c = studied
	}
	c.View = *view
	if c.Ended() {
		c.Pending = nil
		g.agent.config.Log.Info().Str("negotiation", view.ID).Str("item", view.Item).Str("status", string(view.Status)).
			Msg("negotiation ended")
	}
	g.keep(c)
	return nil
}

func sameNegotiation(known, seen *protocol.View) bool {
	a, b := known.Header, seen.Header
	if known.Revision == 0 {
		// The ledger has the last word. A party that was restored from a backup may have opened the id before.
		a.OpenedAt, a.Rules.Deadline = b.OpenedAt, b.Rules.Deadline
		if seen.Outcome != nil {
			a.Rules = b.Rules
		}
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
	case outcome == nil || outcome.Status != view.Status ||
		(outcome.Agreement != nil) != (view.Status == protocol.StatusAgreed):
		return errors.New("its status and its outcome disagree")
	case outcome.Agreement == nil:
		return nil
	}
	agreement := outcome.Agreement
	if string(agreement.SigningBytes("")) != string(contract(*view, agreement.Round,
		agreement.Terms).SigningBytes("")) {
		return errors.New("the agreement belongs to another negotiation")
	}
	return g.agent.verify(agreement, c)
}

// end closes a case for which the ledger has no outcome to give.
func (g *group) end(c *Case, status protocol.Status, reason string) {
	c.View.Status, c.View.Turn, c.Pending = status, "", nil
	c.View.Outcome = &protocol.Outcome{
		Status: status, Reason: reason, EndedAt: g.agent.now().UTC().Truncate(time.Millisecond),
	}
	g.keep(c)
}

const coordinatorLacksTrade = "the coordinator must upgrade: its jointlot does not know these terms"

func showsOlderCoordinator(c *Case, sent *protocol.Message, reply *protocol.Reply) bool {
	passedOverStart := reply.View != nil && reply.View.Rules.ValidFrom.IsZero() && !c.View.Rules.ValidFrom.IsZero()
	return passedOverStart || sent.Version == protocol.TradeVersion && reply.Refusal != nil &&
		strings.Contains(reply.Refusal.Detail, "is not spoken here") // the words of every release
}

// settle takes in the coordinator's final answer to a message.
func (g *group) settle(out outgoing, reply *protocol.Reply) error {
	c, err := g.find(out.caseID)
	if err != nil || c == nil || c.Ended() {
		return err
	}
	if reply.View != nil && reply.View.ID == out.message.Negotiation {
		view := *reply.View
		view.ID = out.caseID
		if _, err := g.adopt(c, &view); err != nil {
			return err
		}
	}
	// A withdrawal may have taken the message's place in the meantime.
	if !out.isPendingIn(c) {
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
	isTooOld := showsOlderCoordinator(c, &out.message, reply)
	if isTooOld {
		problem = coordinatorLacksTrade
	}
	g.agent.config.Log.Warn().Str("negotiation", c.View.ID).Msg(problem)
	switch {
	case reply.Refusal != nil && reply.Refusal.Code == protocol.Unknown:
		g.end(c, protocol.StatusExpired, "the deadline passed, and the coordinator has no record of the negotiation")
	case c.View.Revision == 0 || out.message.Type == protocol.TypeWithdraw:
		g.end(c, protocol.StatusInvalid, problem)
	case isTooOld:
		g.withdraw(c, problem)
	default:
		// The same move would be refused again. The detail stays in our own log.
		g.withdraw(c, "the coordinator refused its "+string(out.message.Type)+" message")
	}
	return nil
}

package agent

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"math/rand/v2"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/rs/zerolog"

	"github.com/jointlot/jointlot/internal/queue"
	"github.com/jointlot/jointlot/protocol"
)

const (
	requestTimeout = 5 * time.Second
	firstRetry     = 20 * time.Millisecond
	slowestRetry   = 2 * time.Second
)

// outgoing is a message with what the party knew when it decided on it.
type outgoing struct {
	caseID     string
	message    protocol.Message
	revision   int
	deadline   time.Time
	unrecorded bool // sent once, with no case behind it
	// waited is set once things may have changed since the decision.
	waited bool
}

func pendingOf(c *Case) outgoing {
	return outgoing{
		caseID: c.View.ID, message: *c.Pending, revision: c.PendingRevision, deadline: c.View.Rules.Deadline,
	}
}

func (out *outgoing) isPendingIn(c *Case) bool {
	return c.Pending != nil && c.Pending.Type == out.message.Type && c.Pending.Round == out.message.Round
}

// deliver repeats a message until the coordinator's answer is in the journal.
// It goes on past the deadline: once a party has signed, only the ledger can
// say whether there is an agreement.
func (a *Agent) deliver(out outgoing) {
	for pause := firstRetry; ; pause = min(2*pause, slowestRetry) {
		reply, err := a.attempt(out)
		switch {
		case out.unrecorded || errors.Is(err, errOvertaken):
			return
		case err == nil:
			err = a.receive(out, &reply)
		case errors.Is(err, nats.ErrNoResponders) && out.opensContract() && a.coordinatorLacksContracts():
			err = a.change(a.ctx, func(g *group) error { return g.endForLacking(out.caseID) })
		}
		if err == nil {
			return
		}
		if errors.Is(err, errPartsGiven) && pause == firstRetry {
			continue
		}
		level := zerolog.DebugLevel
		if reply.Refusal != nil && reply.Refusal.Code != protocol.Incomplete && pause == firstRetry {
			level = zerolog.WarnLevel
		}
		a.config.Log.WithLevel(level).Str("negotiation", out.caseID).Err(err).Msg("will send the message again")
		if out.waited = true; !queue.Pause(a.ctx, pause/2+rand.N(pause/2), nil) {
			return
		}
	}
}

func (out *outgoing) opensContract() bool {
	return out.message.Type == protocol.TypeOpen && out.message.Version == protocol.ContractVersion
}

// coordinatorLacksContracts reports whether only version 1 is answered. It asks
// a few times, so that one which is starting or stopping is not taken for such.
func (a *Agent) coordinatorLacksContracts() bool {
	for range 3 {
		// An empty request is refused, which costs the coordinator nothing.
		_, items := request(a, protocol.Version, "sync", protocol.SyncRequest{})
		_, contracts := request(a, protocol.ContractVersion, "sync", protocol.SyncRequest{})
		if items != nil || !errors.Is(contracts, nats.ErrNoResponders) || !queue.Pause(a.ctx, 5*firstRetry, nil) {
			return false
		}
	}
	return true
}

// endForLacking is safe even if an earlier attempt was stored, since the party has signed nothing and never will.
func (g *group) endForLacking(id string) error {
	c, err := g.find(id)
	switch {
	case c == nil || c.Ended():
		return err
	case c.View.Revision > 0:
		return nats.ErrNoResponders
	}
	g.end(c, protocol.StatusInvalid, "the coordinator must upgrade: its jointlot, or the accounts "+
		"of its NATS server, are from before contracts")
	return nil
}

// attempt sends a message once, as soon as there is room for another request.
func (a *Agent) attempt(out outgoing) (reply protocol.Reply, err error) {
	if !queue.Offer(a.sending, struct{}{}) {
		if out.waited = true; !queue.Put(a.ctx, a.sending, struct{}{}) {
			return reply, ErrClosed
		}
	}
	defer func() { <-a.sending }()
	if err := a.confirm(out); err != nil {
		return reply, err
	}
	data, err := request(a, out.message.SubjectVersion(), "send", out.message)
	if err == nil {
		err = json.Unmarshal(data, &reply)
	}
	return reply, err
}

// receive takes in a reply. An error means that the message must be sent again.
func (a *Agent) receive(out outgoing, reply *protocol.Reply) error {
	if reply.Refusal != nil && reply.Refusal.Code == protocol.Incomplete {
		final, err := a.giveParts(out)
		if final == nil {
			return cmp.Or(err, errPartsGiven)
		}
		reply.Refusal = final
	}
	refusal, view := reply.Refusal, reply.View
	// A server that has just lost touch with its cluster may answer from an old ledger.
	lagging := refusal != nil &&
		(refusal.Code == protocol.Unknown || view != nil && view.Revision < out.revision && view.Outcome == nil)
	switch {
	case refusal == nil && view == nil:
		return errors.New("the reply is empty")
	case refusal != nil && refusal.Code == protocol.Busy, lagging && a.coordinatorTime().Before(out.deadline):
		return refusal
	case refusal == nil && out.message.Type == protocol.TypeOpen &&
		view.OpenedAt.Sub(out.message.OpensAfter) > time.Millisecond:
		a.noteClock(view.OpenedAt) // it has just been stamped, and this may come before the first sync
	}
	if view != nil {
		if err := a.fetch(view); err != nil {
			return err
		}
	}
	return a.change(a.ctx, func(g *group) error { return g.settle(out, reply) })
}

var (
	errOvertaken  = errors.New("the message is no longer the party's move")
	errPartsGiven = errors.New("the coordinator has only now been given the parts that it names")
)

// confirm decides again on a message that has waited, so that no stale signature leaves the party.
func (a *Agent) confirm(out outgoing) error {
	if !out.waited || out.unrecorded {
		return nil
	}
	return a.change(a.ctx, func(g *group) error {
		c, err := g.find(out.caseID)
		if c == nil {
			return cmp.Or(err, errOvertaken)
		}
		if c.Pending != nil {
			g.act(c)
		}
		if !out.isPendingIn(c) {
			return errOvertaken
		}
		return nil
	})
}

func (a *Agent) onNews(msg *nats.Msg) {
	var view protocol.View
	if err := json.Unmarshal(msg.Data, &view); err != nil {
		a.config.Log.Warn().Msg("ignored news that is not a view")
		return
	}
	a.takeNews(view)
}

// takeNews leaves what cannot be taken in to the sync, which comes to the same view and keeps its place.
func (a *Agent) takeNews(view protocol.View) {
	if a.fetch(&view) != nil {
		return
	}
	a.post(func(g *group) error {
		err := g.observe(view)
		if errors.Is(err, errUnverified) || errors.Is(err, ErrUnreadable) || errors.Is(err, errLacksDocument) {
			return nil
		}
		return err
	})
}

// post applies a change without waiting for it.
func (a *Agent) post(apply func(*group) error) { a.submit(change{apply: apply}) }

func request[Body protocol.Message | protocol.SyncRequest | protocol.PartRequest](
	a *Agent, version int, kind string, body Body,
) ([]byte, error) {
	data, err := json.Marshal(body)
	if err != nil {
		return nil, err
	}
	ctx, cancel := context.WithTimeout(a.ctx, requestTimeout)
	defer cancel()
	msg, err := a.conn.RequestWithContext(ctx, protocol.Subject(version, a.config.Name, kind), data)
	if err != nil {
		return nil, err
	}
	return msg.Data, nil
}

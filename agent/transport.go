package agent

import (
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
	syncInterval   = 2 * time.Second
)

// outgoing is a message with what the party knew when it decided on it.
type outgoing struct {
	message    protocol.Message
	revision   int
	deadline   time.Time
	unrecorded bool // sent once, with no case behind it
}

func pendingOf(c *Case) outgoing {
	return outgoing{message: *c.Pending, revision: c.PendingRevision, deadline: c.View.Rules.Deadline}
}

// deliver repeats a message until the coordinator's answer is in the journal.
// It goes on past the deadline: once a party has signed, only the ledger can
// say whether there is an agreement.
func (a *Agent) deliver(out outgoing) {
	for pause := firstRetry; ; pause = min(2*pause, slowestRetry) {
		reply, err := call[protocol.Message, protocol.Reply](a, protocol.SendSubject(a.config.Name), out.message)
		if out.unrecorded {
			return
		}
		if err == nil {
			if err = a.receive(out, &reply); err == nil {
				return
			}
		}
		level := zerolog.DebugLevel
		if reply.Refusal != nil && pause == firstRetry {
			level = zerolog.WarnLevel
		}
		a.config.Log.WithLevel(level).Str("negotiation", out.message.Negotiation).Err(err).Msg("will send the message again")
		if !a.sleep(pause/2+rand.N(pause/2)) || !a.stillPending(out) {
			return
		}
	}
}

// receive takes in a reply. An error means that the message must be sent again.
func (a *Agent) receive(out outgoing, reply *protocol.Reply) error {
	refusal, view := reply.Refusal, reply.View
	// A server that has just lost touch with its cluster may answer from an old ledger.
	lagging := refusal != nil && (refusal.Code == protocol.Unknown || view != nil && view.Revision < out.revision && view.Outcome == nil)
	switch {
	case refusal == nil && view == nil:
		return errors.New("the reply is empty")
	case refusal != nil && refusal.Code == protocol.Busy, lagging && a.now().Before(out.deadline):
		return refusal
	}
	return a.change(a.ctx, func(g *group) error { return g.settle(out, reply) })
}

func (a *Agent) stillPending(out outgoing) bool {
	c, found, err := a.config.Journal.Find(out.message.Negotiation)
	return err != nil || found && c.Pending != nil && c.Pending.Type == out.message.Type
}

func (a *Agent) onNews(msg *nats.Msg) {
	var view protocol.View
	if err := json.Unmarshal(msg.Data, &view); err != nil {
		a.config.Log.Warn().Msg("ignored news that is not a view")
		return
	}
	a.post(func(g *group) error { return g.observe(&view) })
}

// post applies a change without waiting for it.
func (a *Agent) post(apply func(*group) error) { a.submit(change{apply: apply}) }

// keepInSync asks for what has changed, because pushes can be lost.
func (a *Agent) keepInSync(cursor string) {
	const giveUpOnServer = 5 * time.Second
	for retry, lastHeard := firstRetry, time.Now(); ; {
		request := protocol.SyncRequest{Version: protocol.Version, After: cursor}
		page, err := call[protocol.SyncRequest, protocol.SyncReply](a, protocol.SyncSubject(a.config.Name), request)
		if err == nil && page.Refusal != nil {
			err = page.Refusal
		}
		if err == nil {
			lastHeard = time.Now()
			err = a.change(a.ctx, func(g *group) error { return g.observePage(&page) })
		} else if time.Since(lastHeard) > giveUpOnServer && len(a.conn.Servers()) > 1 && a.conn.IsConnected() {
			lastHeard, err = time.Now(), errors.Join(err, a.conn.ForceReconnect())
		}
		pause := syncInterval
		if err != nil {
			a.config.Log.Debug().Err(err).Msg("could not catch up with the coordinator")
			pause, retry = retry, min(2*retry, slowestRetry)
		} else if cursor, retry = page.Cursor, firstRetry; page.More {
			continue
		}
		if !a.sleep(pause) {
			return
		}
	}
}

func (g *group) observePage(page *protocol.SyncReply) error {
	for i := range page.Views {
		if err := g.observe(&page.Views[i]); err != nil {
			return err
		}
	}
	if g.cursor = page.Cursor; page.More {
		return nil
	}
	return g.chaseOverdue()
}

func call[Request, Reply any](a *Agent, subject string, request Request) (reply Reply, err error) {
	data, err := json.Marshal(request)
	if err != nil {
		return reply, err
	}
	if !queue.Put(a.ctx, a.sending, struct{}{}) {
		return reply, ErrClosed
	}
	defer func() { <-a.sending }()
	ctx, cancel := context.WithTimeout(a.ctx, requestTimeout)
	defer cancel()
	msg, err := a.conn.RequestWithContext(ctx, subject, data)
	if err != nil {
		return reply, err
	}
	err = json.Unmarshal(msg.Data, &reply)
	return reply, err
}

// sleep reports false if the agent was closed first.
func (a *Agent) sleep(d time.Duration) bool {
	select {
	case <-time.After(d):
		return true
	case <-a.ctx.Done():
		return false
	}
}

package agent

import (
	"context"
	"crypto/ed25519"
	"crypto/rand"
	"errors"
	"fmt"
	"strings"
	"sync"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/rs/zerolog"

	"github.com/jointlot/jointlot/internal/queue"
	"github.com/jointlot/jointlot/protocol"
)

// Config describes an agent. Name, Key and Partners are required.
type Config struct {
	// Name is the name under which the party is enrolled.
	Name string
	// Key signs the party's offers and acceptances.
	Key ed25519.PrivateKey
	// Partners returns the public key of a partner that this party has named.
	// Invitations from anyone else are rejected. The key must come from the
	// partner itself, or the coordinator could sign in its place.
	Partners func(name string) (ed25519.PublicKey, bool)
	// RetiredKeys, unless nil, returns the keys that this party or a partner has had before.
	// They verify agreements, and allow nothing else.
	RetiredKeys func(name string) []ed25519.PublicKey
	// Sheets returns the sheet with which to answer a partner's invitation.
	// Without one, the invitation is rejected.
	Sheets func(item, partner string) (sheet protocol.Sheet, found bool, err error)
	// SheetsChange has the agent call Sheets again before it signs, and sign only
	// terms that hold by both the negotiation's sheet and the current one.
	SheetsChange bool
	// Outdated, unless nil, gives the party's own reason to leave an open negotiation, or "" if it has none.
	// It is asked before every move, and by [Agent.Review]. The partner sees the reason.
	Outdated func(Case) (reason string, err error)
	Policy   Policy
	// Journal keeps the cases. Nil keeps them in memory.
	Journal Journal
	// OnChange is called with each case after it has been saved. It must not
	// call the agent's methods, which wait for it to return.
	OnChange func(Case)
	Log      zerolog.Logger
}

// Errors that an agent's methods return, besides [ErrLoss] and [*protocol.Refusal].
var (
	ErrNotPartner = errors.New("not a partner that this party has named")
	ErrNotFound   = errors.New("no such negotiation")
	ErrClosed     = errors.New("the agent has stopped")
)

// Agent negotiates for one party. Its methods are safe for concurrent use.
type Agent struct {
	conn   *nats.Conn
	side   Side
	config Config

	ctx     context.Context
	stop    context.CancelFunc
	running sync.WaitGroup
	news    *nats.Subscription
	changes chan change
	// sending holds a token for each request in flight.
	sending chan struct{}
	// These belong to the goroutine that commits changes.
	reading   reading
	deadlines map[string]time.Time // of the open cases
	openings  openingOrder

	// health is shared with callers of Health.
	healthMu sync.Mutex
	health   Health

	// A simulation replaces these, to run the agent without a clock, a network or goroutines.
	now      func() time.Time
	submit   func(change) bool
	dispatch func(outgoing)
}

const (
	maxGroup    = 256
	maxInFlight = 1024
)

// Start resumes the journal's open cases and answers invitations until Close. If
// conn knows several servers, the agent moves it on from one that has lost the coordinator.
func Start(conn *nats.Conn, side Side, config Config) (*Agent, error) {
	if err := protocol.CheckName(config.Name); err != nil {
		return nil, fmt.Errorf("the agent's name: %w", err)
	}
	if len(config.Key) != ed25519.PrivateKeySize || config.Partners == nil {
		return nil, errors.New("an agent needs a key and its partners")
	}
	if config.Journal == nil {
		config.Journal = &memoryJournal{}
	}
	open, cursor, err := config.Journal.Resume()
	if err != nil {
		return nil, err
	}
	a := newAgent(side, config, cursor)
	a.conn = conn
	if a.news, err = conn.Subscribe(protocol.NewsSubject(config.Name), a.onNews); err != nil {
		a.stop()
		return nil, err
	}
	a.resume(open)
	a.running.Go(func() { queue.Serve(a.ctx, a.changes, maxGroup, a.commit) })
	a.running.Go(func() { a.keepInSync(cursor) })
	// The policy, the sheets or the partners may have changed while no agent ran.
	a.running.Go(func() { a.post((*group).review) })
	return a, nil
}

func newAgent(side Side, config Config, cursor string) *Agent {
	a := &Agent{
		side: side, config: config, now: time.Now,
		reading: reading{next: cursor, saved: cursor}, deadlines: map[string]time.Time{},
		openings: openingOrder{lanes: map[laneKey]*lane{}},
		changes:  make(chan change, maxGroup), sending: make(chan struct{}, maxInFlight),
	}
	a.ctx, a.stop = context.WithCancel(context.Background())
	a.submit = func(c change) bool { return queue.Put(a.ctx, a.changes, c) }
	a.dispatch = func(out outgoing) { a.running.Go(func() { a.deliver(out) }) }
	return a
}

// Close stops the agent and leaves the connection open. A later agent on the
// same journal carries on where this one stopped.
func (a *Agent) Close() {
	_ = a.news.Unsubscribe() // fails only on a closed connection, which has no subscriptions
	a.stop()
	a.running.Wait()
}

// Opening describes a negotiation to open.
type Opening struct {
	// ID may be empty. Opening a given id again with the same partner returns the first case.
	ID      string
	Item    string
	Partner string
	Sheet   protocol.Sheet
	Rules   protocol.Rules
}

// Open records a new negotiation and returns without waiting for the coordinator. Openings
// for one item and partner reach the ledger in the order of the calls, so the last one's agreement
// stands. The deadline is by this machine's clock, and is sent by the coordinator's.
func (a *Agent) Open(ctx context.Context, o Opening) (Case, error) {
	if o.ID == "" {
		o.ID = strings.ToLower(rand.Text())
	}
	now := a.now().UTC().Truncate(time.Millisecond)
	o.Rules.Deadline = o.Rules.Deadline.UTC().Truncate(time.Millisecond)
	if err := errors.Join(protocol.CheckName(o.ID), protocol.CheckItem(o.Item), o.Rules.Validate(now)); err != nil {
		return Case{}, &protocol.Refusal{Code: protocol.Malformed, Detail: err.Error()}
	}
	o.Rules.Deadline = o.Rules.Deadline.Add(a.clockOffset())
	key, named := a.config.Partners(o.Partner)
	if !named {
		return Case{}, fmt.Errorf("%q is %w", o.Partner, ErrNotPartner)
	}
	header := protocol.Header{
		ID: o.ID, Item: o.Item, Buyer: a.config.Name, Vendor: o.Partner,
		OpenedBy: a.side.Role(), OpenedAt: now, Rules: o.Rules,
	}
	if a.side.Role() == protocol.Vendor {
		header.Buyer, header.Vendor = header.Vendor, header.Buyer
	}
	c := Case{View: protocol.View{Header: header, Status: protocol.StatusOpen}, Sheet: o.Sheet, PartnerKey: key}
	opening, err := a.seat(&c).Open(header)
	if err != nil {
		return Case{}, err
	}
	return a.changeCase(ctx, func(g *group) (*Case, error) {
		id, existing, err := g.locate(o.ID, o.Partner)
		if existing != nil || err != nil {
			return existing, err
		}
		c.View.ID, c.Serial = id, a.openings.nextSerial()
		opening.OpensAfter = a.openings.lane(laneKey{o.Item, o.Partner}).latest
		g.send(&c, opening)
		return &c, nil
	})
}

// Answer makes a person's move on the given round. Naming the round ensures
// that nobody answers an offer other than the one they saw.
func (a *Agent) Answer(ctx context.Context, id string, round int, move Move) (Case, error) {
	return a.changeKnownCase(ctx, id, func(g *group, c *Case) error {
		switch {
		case c.Pending != nil:
			return &protocol.Refusal{Code: protocol.OutOfTurn, Detail: "an earlier move is still on its way"}
		case !c.Ended() && round != c.View.Round():
			return &protocol.Refusal{
				Code: protocol.Late, Detail: fmt.Sprintf("the negotiation is at round %d", c.View.Round()),
			}
		}
		m, err := a.seat(c).Answer(&c.View, move)
		if err != nil {
			return err
		}
		if len(m.Terms) > 0 {
			if _, err := g.objection(c, m.Terms, 0); err != nil {
				return err
			}
		}
		g.send(c, m)
		return nil
	})
}

// Withdraw leaves a negotiation. If the party has signed and the partner's
// signature reaches the coordinator first, the agreement stands.
func (a *Agent) Withdraw(ctx context.Context, id, reason string) (Case, error) {
	if err := protocol.CheckReason(reason); err != nil {
		return Case{}, &protocol.Refusal{Code: protocol.Malformed, Detail: "the reason " + err.Error()}
	}
	return a.changeKnownCase(ctx, id, func(g *group, c *Case) error {
		if c.Ended() {
			return &protocol.Refusal{Code: protocol.Late, Detail: "the negotiation has ended"}
		}
		g.leave(c, reason)
		return nil
	})
}

func (a *Agent) seat(c *Case) *Seat {
	return &Seat{Side: a.side, Sheet: c.Sheet, Policy: a.config.Policy}
}

package agent

import (
	"context"
	"crypto/ed25519"
	"errors"
	"fmt"
	"iter"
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
	// Catalogue, unless nil, lets the party negotiate contracts. Without one, the coordinator ends them.
	Catalogue Catalogue
	// Standing, unless nil, returns by item the agreements that one from this negotiation would replace. They are then
	// the baseline: gains are measured from them, and the agent by itself signs nothing that is worse or ends sooner.
	// For contracts, the revision of Catalogue must change with the answers.
	Standing func(view *protocol.View, items []string) (map[string]*protocol.Standing, error)
	// SheetsChange has the agent ask Sheets or Catalogue again before it signs, and sign only
	// terms that hold by both the negotiation's sheets and the current ones.
	SheetsChange bool
	// Outdated, unless nil, gives the party's own reason to leave an open negotiation, or "" if it has none.
	// It is asked before every move, and by [Agent.Review]. The partner sees the reason.
	Outdated func(Case) (reason string, err error)
	// MaySign, unless nil, gives a reason not to sign that lies in the party's other deals, such as its capacity, or
	// "" if it has none. unsaved are the cases whose latest changes the journal does not have yet. It is asked before
	// every signature, and by [Agent.Review]. [ErrNotYet] holds the agent's move until the next review.
	MaySign func(c Case, unsaved iter.Seq[*Case]) (reason string, err error)
	Policy  Policy
	// Journal keeps the cases. Nil keeps them in memory.
	Journal Journal
	// Documents keeps the large parts of contracts, and must last as long as Journal. Nil keeps them in memory.
	Documents DocumentStore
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

// ErrNotYet is for [Config.MaySign] to return while it cannot tell.
var ErrNotYet = errors.New("the party does not know all of its deals yet")

// Agent negotiates for one party. Its methods are safe for concurrent use.
type Agent struct {
	conn   *nats.Conn
	side   Side
	config Config

	ctx     context.Context
	stop    context.CancelFunc
	running sync.WaitGroup
	news    []*nats.Subscription
	changes chan change
	// sending holds a token for each request in flight.
	sending  chan struct{}
	fetching sync.Mutex
	// These belong to the goroutine that commits changes.
	readings  readings
	deadlines map[string]time.Time // of the open cases
	rechecks  map[string]recheck   // of the open contracts
	valuedAt  map[string]uint64    // the catalogue's revision at which each one's baseline was last checked
	openings  openingOrder

	// health has an entry for each version's sync, and is shared with callers of Health.
	healthMu sync.Mutex
	health   [protocol.ContractVersion]Health
	offset   time.Duration

	// A simulation replaces these, to run the agent without a clock, a network or goroutines.
	now      func() time.Time
	submit   func(change) bool
	dispatch func(outgoing)
	askPart  func(protocol.PartRequest) (protocol.PartReply, error)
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
	if _, able := side.(ContractSide); config.Catalogue != nil && !able {
		return nil, errors.New("an agent with a catalogue needs a ContractSide")
	}
	if config.Journal == nil {
		config.Journal = &memoryJournal{}
	}
	if config.Documents == nil {
		config.Documents = newMemoryDocuments()
	}
	open, cursor, err := config.Journal.Resume()
	if err != nil {
		return nil, err
	}
	a := newAgent(side, config, cursor)
	a.conn = conn
	for version := protocol.Version; version <= a.speaks(); version++ {
		news, err := conn.Subscribe(protocol.Subject(version, config.Name, "news"), a.onNews)
		if err != nil {
			a.Close()
			return nil, err
		}
		a.news = append(a.news, news)
	}
	a.resume(open)
	for i, from := range a.readings[:a.speaks()] {
		a.running.Go(func() { a.keepInSync(i+1, from.next) })
	}
	a.running.Go(func() { queue.Serve(a.ctx, a.changes, maxGroup, a.commit) })
	// The policy, the sheets or the partners may have changed while no agent ran.
	a.running.Go(func() { a.post((*group).review) })
	return a, nil
}

func newAgent(side Side, config Config, cursor string) *Agent {
	a := &Agent{
		side: side, config: config, now: time.Now,
		readings: resumeReadings(cursor), deadlines: map[string]time.Time{}, rechecks: map[string]recheck{},
		valuedAt: map[string]uint64{}, openings: openingOrder{partners: map[string]*partnerOpenings{}},
		changes: make(chan change, maxGroup), sending: make(chan struct{}, maxInFlight),
	}
	a.ctx, a.stop = context.WithCancel(context.Background())
	a.submit = func(c change) bool { return queue.Put(a.ctx, a.changes, c) }
	a.dispatch = func(out outgoing) { a.running.Go(func() { a.deliver(out) }) }
	a.askPart, a.health[0].CatchingUp = a.requestPart, true
	a.health[a.speaks()-1].CatchingUp = true
	return a
}

// speaks returns the highest version that the agent speaks.
func (a *Agent) speaks() int {
	if a.config.Catalogue == nil {
		return protocol.Version
	}
	return protocol.ContractVersion
}

// Close stops the agent and leaves the connection open. A later agent on the
// same journal carries on where this one stopped.
func (a *Agent) Close() {
	for _, news := range a.news {
		_ = news.Unsubscribe() // fails only on a closed connection, which has no subscriptions
	}
	a.stop()
	a.running.Wait()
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
		if !c.Ended() && move.kind != protocol.TypeReject {
			if err := g.refreshStanding(c); err != nil {
				return err
			}
		}
		m, err := a.seat(c).Answer(&c.View, move)
		if err != nil {
			return err
		}
		if len(m.Terms) > 0 {
			if _, err := g.objection(c, m.Terms, signing{byHand: true}); err != nil {
				return err
			}
		}
		c.decided(ctx, m.Type, round, a.now())
		g.send(c, m)
		return nil
	})
}

// Withdraw leaves a negotiation. If the party has signed and the partner's
// signature reaches the coordinator first, the agreement stands.
func (a *Agent) Withdraw(ctx context.Context, id, reason string) (Case, error) {
	if err := protocol.CheckReason(reason); err != nil {
		return Case{}, malformed("the reason %v", err)
	}
	return a.changeKnownCase(ctx, id, func(g *group, c *Case) error {
		if c.Ended() {
			return &protocol.Refusal{Code: protocol.Late, Detail: "the negotiation has ended"}
		}
		c.decided(ctx, protocol.TypeWithdraw, max(c.View.Round(), 0), a.now())
		g.leave(c, reason)
		return nil
	})
}

func (a *Agent) seat(c *Case) *Seat {
	seat := c.Seat(a.side)
	seat.Policy = a.config.Policy
	return seat
}

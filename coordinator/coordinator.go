// Package coordinator is the go-between. It runs each party's message through the
// state machine of package protocol, stores the result in a JetStream ledger,
// and only then answers and tells the partner.
//
// Every write is a compare-and-set, so several coordinators can share a ledger
// and a negotiation still gets one outcome.
package coordinator

import (
	"context"
	"crypto/ed25519"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/micro"
	"github.com/rs/zerolog"

	"github.com/jointlot/jointlot/internal/queue"
	"github.com/jointlot/jointlot/protocol"
)

// Member is an enrolled party.
type Member struct {
	Role protocol.Role
	Key  ed25519.PublicKey
}

// Step is a change that is in the ledger.
type Step struct {
	At    time.Time
	Event protocol.Event
	After protocol.Negotiation
}

// Config describes a coordinator. Members is required.
type Config struct {
	// Members looks up an enrolled party. It is called from several goroutines.
	Members func(name string) (Member, bool)
	// Replicas is how many servers of a cluster keep a new ledger. Zero means 1.
	Replicas int
	// MaxOpen, unless 0, is how many negotiations that one party opened may be open at once.
	MaxOpen int
	// RequestsPerSecond, unless 0, limits each party's messages and syncs.
	RequestsPerSecond int
	// OnStep is called with each step after it is stored and before it is announced.
	OnStep func(Step)
	Log    zerolog.Logger
}

// Coordinator serves parties until it is closed.
type Coordinator struct {
	conn    *nats.Conn
	config  Config
	ledger  *ledger
	index   *openIndex
	service micro.Service
	// rates holds a *rate.Limiter for each party.
	rates sync.Map
	// seldom logs what can happen many times a second.
	seldom zerolog.Logger

	ctx     context.Context
	stop    context.CancelFunc
	running sync.WaitGroup
	work    chan request
	syncs   chan syncRequest
	// large holds the messages that name documents, and preparing the keys of those until they join work.
	large        chan request
	preparing    sync.Map
	parts        chan partRequest
	sheetsAreDue chan struct{}
	memos        chan memoRequest
}

const (
	maxGroup      = 512
	maxWaiting    = 8 * maxGroup
	syncWorkers   = 4
	sweepInterval = 50 * time.Millisecond
)

// Start opens the ledger, creating it if need be, and starts serving. The
// connection needs JetStream, and NATS must let only the party itself publish
// on a subject that carries its name. ctx limits the start only. The error is
// [ErrUnfitLedger] on a server older than NATS 2.12, or for a stream that would drop records.
func Start(ctx context.Context, conn *nats.Conn, config Config) (*Coordinator, error) {
	if config.Members == nil {
		return nil, errors.New("a coordinator needs its members")
	}
	ledger, err := openLedger(ctx, conn, config.Replicas, nil)
	if err != nil {
		return nil, fmt.Errorf("open the ledger: %w", err)
	}
	c := &Coordinator{
		conn: conn, config: config, ledger: ledger, index: newOpenIndex(),
		work: make(chan request, maxWaiting), syncs: make(chan syncRequest, maxWaiting),
		large: make(chan request, maxLargeWaiting), parts: make(chan partRequest, maxLargeWaiting),
		sheetsAreDue: make(chan struct{}, 1), memos: make(chan memoRequest, maxWaiting),
		seldom: config.Log.Sample(&zerolog.BurstSampler{Burst: 1, Period: 10 * time.Second}),
	}
	c.ctx, c.stop = context.WithCancel(context.WithoutCancel(ctx))
	c.running.Go(func() { queue.Serve(c.ctx, c.work, maxGroup, c.serve) })
	c.running.Go(c.followLedger)
	c.running.Go(c.sweepDeadlines)
	for range syncWorkers {
		c.running.Go(func() { queue.Each(c.ctx, c.syncs, c.serveSync) })
		c.running.Go(func() { queue.Each(c.ctx, c.memos, c.serveMemo) })
		c.running.Go(func() { queue.Each(c.ctx, c.parts, c.servePart) })
	}
	for range contractWorkers {
		c.running.Go(func() { queue.Each(c.ctx, c.large, c.serveLarge) })
	}
	c.running.Go(c.clearSheets)
	if err := c.listen(); err != nil {
		c.Close()
		return nil, err
	}
	return c, nil
}

// Close stops the coordinator and leaves the connection open. Parties repeat
// whatever it had not answered.
func (c *Coordinator) Close() {
	if c.service != nil {
		_ = c.service.Stop() // fails only on a closed connection, which serves nobody
	}
	c.stop()
	c.running.Wait()
}

// Open returns how many negotiations are open, as far as this coordinator knows.
func (c *Coordinator) Open() int { return c.index.size() }

// Ping reports whether the ledger can be read now. The error is [ErrNoLedger] if it is
// gone or another has taken its place, and [ErrUnfitLedger] as for [Start].
func (c *Coordinator) Ping(ctx context.Context) error {
	serverTime, err := c.ledger.check(ctx)
	if err != nil {
		return err
	}
	if off := time.Since(serverTime); off.Abs() > protocol.MaxClockLead && !serverTime.IsZero() {
		c.seldom.Warn().Stringer("ahead_by", off.Round(time.Second)).
			Msg("this machine's clock differs from the NATS server's, so deadlines may pass early or late")
	}
	_, err = c.ledger.read(ctx, key{buyer: "-", vendor: "-", id: "-"}) // no party can have this name
	return err
}

// followLedger keeps the index in step with what any coordinator has written.
func (c *Coordinator) followLedger() {
	for c.ctx.Err() == nil {
		if err := c.ledger.follow(c.ctx, c.index.follow); err != nil && c.ctx.Err() == nil {
			c.config.Log.Warn().Err(err).Msg("lost track of the ledger; trying again")
		}
		queue.Pause(c.ctx, time.Second, nil)
	}
}

func (c *Coordinator) sweepDeadlines() {
	ticker := time.NewTicker(sweepInterval)
	defer ticker.Stop()
	for {
		select {
		case <-c.ctx.Done():
			return
		case now := <-ticker.C:
			for _, k := range c.index.due(now) {
				queue.Put(c.ctx, c.work, request{key: k, arrived: time.Now()})
			}
		}
	}
}

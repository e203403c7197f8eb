// Package sidecar is a party's long-lived process beside its ERP: an agent with
// a durable store, an HTTP API, a watched item file and webhooks.
package sidecar

import (
	"context"
	"crypto/ed25519"
	"errors"
	"fmt"
	"net/http"
	"sync"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/rs/zerolog"
	bolt "go.etcd.io/bbolt"
	"golang.org/x/sync/errgroup"

	"github.com/jointlot/jointlot/agent"
	"github.com/jointlot/jointlot/internal/queue"
	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/internal/read/items"
	"github.com/jointlot/jointlot/internal/read/sales"
	"github.com/jointlot/jointlot/internal/service/broker"
	"github.com/jointlot/jointlot/internal/service/folder"
	"github.com/jointlot/jointlot/internal/service/web"
	"github.com/jointlot/jointlot/internal/service/webhook"
	"github.com/jointlot/jointlot/internal/store"
	"github.com/jointlot/jointlot/protocol"
	"github.com/jointlot/jointlot/solver"
)

// Config describes a sidecar.
type Config struct {
	Folder     *folder.Folder
	Side       agent.Side
	NATS, HTTP string
	Security   web.Security
	Policy     agent.Policy
	// Baseline holds for each sheet that names none.
	Baseline solver.Baseline
	// Rules and Timeout are the defaults for negotiations that this party opens.
	Rules   protocol.Rules
	Timeout time.Duration
	// Watch, unless empty, is an item file to follow; Reading says how to read it.
	Watch   string
	Reading items.Options
	// Renegotiate opens a negotiation whenever a sheet is new or changed.
	Renegotiate bool
	// Contracts has it do so with one contract for all items with the partner.
	Contracts bool
	// Delivery holds with each partner that has no terms of its own stored.
	Delivery protocol.Delivery
	// NoticeDays is how long before its end an agreement is announced, and with Renew negotiated anew.
	NoticeDays int
	Renew      bool
	// A statement is for SettlementMonths, and is signed once SettleAfter more days have passed.
	SettlementMonths, SettleAfter int
	// WatchDeliveries, unless empty, is a file of them to follow; DeliveryOptions say how to read it.
	WatchDeliveries string
	DeliveryOptions []string

	Webhooks []string
	// MaxOpen limits the open negotiations that this party opened; RateLimit, API requests a second.
	MaxOpen, RateLimit int
	Version            string
	Log                zerolog.Logger
	// Console, unless nil, puts pages for people in front of the API.
	Console func(api http.Handler) http.Handler
}

type sidecar struct {
	Config
	role     protocol.Role
	token    string
	db       *bolt.DB
	partners *folder.Roster
	conn     *broker.Conn
	secured  nats.Option
	agent    *agent.Agent
	outbox   *webhook.Outbox
	metrics  metrics

	// opened counts this party's own open negotiations; opening, those about to be.
	opened, opening atomic.Int64
	// due wakes the renegotiator; changed, the review of open negotiations.
	due, changed chan struct{}

	// revision counts the changes of sheets and of terms of delivery since the start.
	revision atomic.Uint64
	contents contentsCache

	// rotating keeps a repeated request for a new webhook secret from overtaking the first.
	rotating sync.Mutex

	pledges pledges
	// caughtUp is set once the ledger has been read to its end, and so all agreements are known.
	caughtUp atomic.Bool
	// ledgerWithheld is set while a coordinator keeps failing at that, as the first release does on an old NATS.
	ledgerWithheld atomic.Bool

	metUnreadable atomic.Bool
	// sharedItemsFrom is the item with which the next search for shared ones begins.
	sharedItemsFrom atomic.Pointer[string]
	// unopened holds, by partner, why a contract that was due could not be opened.
	unopened sync.Map

	watcher, deliveryWatcher *watcher
	// sheetRevision counts the times that sheets were stored since the start.
	sheetRevision atomic.Uint64

	// openOn counts the open negotiations by item and partner. unsettled has the agreements to look at again.
	openOn, unsettled tally
	// chores wakes notices, renewals and settlement; post, the exchange of memos.
	chores, post chan struct{}
	// ending counts the agreements under notice. settledOn is the last day on which all were looked at, or 0.
	ending    atomic.Int64
	settledOn atomic.Int32
	// memosRead is caughtUp for memos, and memoProblem what their last exchange came to.
	memosRead   atomic.Bool
	memoProblem atomic.Pointer[error]
}

// Run serves until ctx ends.
func Run(ctx context.Context, config Config) error {
	s, err := newSidecar(config)
	if err != nil {
		return err
	}
	unlock, err := s.Folder.Lock()
	if err != nil {
		return err
	}
	defer unlock()
	listener, err := web.Listen("--http", s.HTTP, s.Security)
	if err != nil {
		return err
	}
	defer listener.Close()
	handler, partners := s.routes(), s.partners.Cards()
	if s.Console != nil {
		handler = s.Console(handler)
	}
	stop, err := s.start(ctx)
	if err != nil {
		return err
	}
	defer stop()
	forget, err := s.Folder.NoteAddress(listener.URL)
	if err != nil {
		return err
	}
	defer forget()

	group, ctx := errgroup.WithContext(ctx)
	background := func(work func(context.Context)) { group.Go(func() error { work(ctx); return nil }) }
	background(func(ctx context.Context) {
		s.partners.Watch(ctx, partners, func([]folder.Card) {
			if queue.Wake(s.changed); s.db.Update(s.noteAllDeliveryTerms) != nil {
				s.Log.Warn().Msg("could not note a new partner's terms of delivery; the next start will")
			}
		})
	})
	background(s.watcher.follow)
	background(s.deliveryWatcher.follow)
	background(s.renegotiateDue)
	background(s.doChores)
	background(s.exchangeMemos)
	background(s.outbox.Run)
	group.Go(func() error { return listener.Serve(ctx, handler, s.Log) })
	s.Log.Info().Str("url", listener.URL).Str("approval", s.approval()).Msg("the API is listening")
	return group.Wait()
}

// start opens the store, connects and starts the agent. stop undoes all three.
func (s *sidecar) start(ctx context.Context) (stop func(), err error) {
	if err := s.Folder.NoteStore(); err != nil {
		return nil, err
	}
	owner := fmt.Sprint(s.role, " ", s.Folder.Identity.Name)
	if s.db, err = store.Open(s.Folder.Path(folder.StoreFile), owner, bucketNames...); err != nil {
		return nil, err
	}
	err = errors.Join(s.outbox.Attach(s.db), s.completeTimeline(), s.db.Update(func(tx *bolt.Tx) error {
		return errors.Join(s.applyBaseline(tx), s.markOutdatedAsDue(tx), s.noteAllDeliveryTerms(tx),
			dropStrayDocuments(tx))
	}))
	if err == nil {
		// The file comes first, so that a waiting invitation is not rejected for want of a sheet.
		s.watcher.loadAtStart(ctx)
		s.deliveryWatcher.loadAtStart(ctx)
		s.conn, err = broker.Connect(s.NATS, s.Folder.Identity, s.Log, s.secured)
	}
	if err != nil {
		return nil, errors.Join(err, s.db.Close())
	}
	if s.agent, err = agent.Start(s.conn.Conn, s.Side, s.agentConfig()); err != nil {
		s.conn.Close()
		return nil, errors.Join(err, s.db.Close())
	}
	ctx, cancel := context.WithCancel(ctx)
	var waiting sync.WaitGroup
	waiting.Go(func() { s.awaitLedger(ctx) })
	waiting.Go(func() { s.reviewOnChange(ctx) })
	return func() { cancel(); waiting.Wait(); s.agent.Close(); s.conn.Close(); s.db.Close() }, nil
}

// newSidecar reads the folder and checks the settings, before anything is changed.
func newSidecar(config Config) (s *sidecar, err error) {
	s = &sidecar{Config: config, role: config.Side.Role(), due: make(chan struct{}, 1), changed: make(chan struct{}, 1)}
	s.chores, s.post = make(chan struct{}, 1), make(chan struct{}, 1)
	s.makeWatchers()
	if own := s.Folder.Identity; own.Role != s.role {
		return nil, read.Place{File: s.Folder.Dir}.Errorf("belongs to the %s %s; run \"jointlot %[1]s\" on it",
			own.Role, own.Name)
	}
	const shortestToken = 16
	if s.token, err = s.Folder.Secret(folder.TokenFile); err == nil && len(s.token) < shortestToken {
		err = read.Place{File: s.Folder.Path(folder.TokenFile)}.Errorf("must hold a token of at least %d characters",
			shortestToken)
	}
	var natsErr, partnersErr, webhooksErr error
	s.secured, natsErr = s.Security.NATSOption(s.NATS)
	s.partners, partnersErr = folder.OpenRoster(s.Folder.RosterDir(), s.Log)
	s.outbox, webhooksErr = webhook.New(webhook.Config{
		URLs: s.Webhooks, Folder: s.Folder, Security: s.Security, OnAttempt: s.countWebhookAttempt, Log: s.Log,
	})
	_, retiredErr := s.Folder.RetiredCards()
	_, optionsErr := sales.ParseOptions(s.DeliveryOptions)
	return s, errors.Join(err, optionsErr, natsErr, partnersErr, webhooksErr, retiredErr)
}

func (s *sidecar) agentConfig() agent.Config {
	return agent.Config{
		Name: s.Folder.Identity.Name, Key: s.Folder.Identity.SigningKey(), Policy: s.Policy, Journal: journal{s},
		Log: s.Log, SheetsChange: true, Catalogue: catalogue{s}, Documents: documents{s.db},
		Partners: func(name string) (ed25519.PublicKey, bool) {
			card, named := s.partners.Find(name)
			return card.SigningKey, named && card.Role == s.role.Other()
		},
		Sheets: func(item, partner string) (protocol.Sheet, bool, error) {
			record, found, err := sheets.Read(s.db, item)
			return record.Sheet, found && record.isFor(partner), forAgent(err)
		},
		RetiredKeys: func(name string) []ed25519.PublicKey {
			keys, _ := s.Folder.RetiredKeys(name) // the status tells of a damaged card
			return keys
		},
		Outdated: s.reasonToLeave, MaySign: s.maySign, Standing: s.standingFor,
	}
}

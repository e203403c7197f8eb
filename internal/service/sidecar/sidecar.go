// Package sidecar is a party's long-lived process beside its ERP: an agent with
// a durable store, an HTTP API, a watched item file and webhooks.
package sidecar

import (
	"context"
	"crypto/ed25519"
	"errors"
	"fmt"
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
	"github.com/jointlot/jointlot/internal/service/broker"
	"github.com/jointlot/jointlot/internal/service/folder"
	"github.com/jointlot/jointlot/internal/service/web"
	"github.com/jointlot/jointlot/internal/store"
	"github.com/jointlot/jointlot/protocol"
)

// Config describes a sidecar.
type Config struct {
	Folder     *folder.Folder
	Side       agent.Side
	NATS, HTTP string
	Security   web.Security
	Policy     agent.Policy
	// Rules and Timeout are the defaults for negotiations that this party opens.
	Rules   protocol.Rules
	Timeout time.Duration
	// Watch, unless empty, is an item file to follow; Reading says how to read it.
	Watch   string
	Reading items.Options
	// Renegotiate opens a negotiation whenever a sheet is new or changed.
	Renegotiate bool
	Webhooks    []string
	// MaxOpen limits the open negotiations that this party opened; RateLimit, API requests a second.
	MaxOpen, RateLimit int
	Version            string
	Log                zerolog.Logger
}

type sidecar struct {
	Config
	role     protocol.Role
	token    string
	db       *bolt.DB
	partners *folder.Roster
	conn     *nats.Conn
	agent    *agent.Agent
	targets  []*target
	metrics  metrics

	// opened counts this party's own open negotiations; opening, those about to be.
	opened, opening atomic.Int64
	// due wakes the renegotiator; changed, the review of open negotiations.
	due, changed chan struct{}

	watching    sync.Mutex
	watchStatus *WatchStatus
}

// Run serves until ctx ends.
func Run(ctx context.Context, config Config) error {
	s := &sidecar{Config: config, role: config.Side.Role(), due: make(chan struct{}, 1), changed: make(chan struct{}, 1)}
	secured, err := s.configure()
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
	if s.db, err = store.Open(s.Folder.Path(folder.StoreFile), fmt.Sprint(s.role, " ", s.Folder.Identity.Name), bucketNames...); err != nil {
		return err
	}
	defer s.db.Close()
	handler := s.routes()

	// The file comes first, so that a waiting invitation is not rejected for want of a sheet.
	watcher := &watcher{sidecar: s}
	watcher.loadAtStart(ctx)
	if s.conn, err = broker.Connect(s.NATS, s.Folder.Identity, s.Log, secured); err != nil {
		return err
	}
	defer s.conn.Close()
	partners := s.partners.Cards()
	if s.agent, err = agent.Start(s.conn, s.Side, s.agentConfig()); err != nil {
		return err
	}
	defer s.agent.Close()
	forget, err := s.Folder.NoteAddress(listener.URL)
	if err != nil {
		return err
	}
	defer forget()

	group, ctx := errgroup.WithContext(ctx)
	background := func(work func(context.Context)) { group.Go(func() error { work(ctx); return nil }) }
	background(func(ctx context.Context) { s.partners.Watch(ctx, partners, func([]folder.Card) { wake(s.changed) }) })
	background(s.reviewOnChange)
	background(watcher.follow)
	background(s.renegotiateDue)
	for _, t := range s.targets {
		background(t.deliverAll)
	}
	group.Go(func() error { return listener.Serve(ctx, handler, s.Log) })
	s.Log.Info().Str("url", listener.URL).Msg("the API is listening")
	return group.Wait()
}

// configure reads the folder and checks the settings, before anything is changed.
func (s *sidecar) configure() (secured nats.Option, err error) {
	if own := s.Folder.Identity; own.Role != s.role {
		return nil, read.Place{File: s.Folder.Dir}.Errorf("belongs to the %s %s; run \"jointlot %[1]s\" on it", own.Role, own.Name)
	}
	const shortestToken = 16
	if s.token, err = s.Folder.Secret(folder.TokenFile); err == nil && len(s.token) < shortestToken {
		err = read.Place{File: s.Folder.Path(folder.TokenFile)}.Errorf("must hold a token of at least %d characters", shortestToken)
	}
	var natsErr, partnersErr error
	secured, natsErr = s.Security.NATSOption(s.NATS)
	s.partners, partnersErr = folder.OpenRoster(s.Folder.RosterDir(), s.Log)
	return secured, errors.Join(err, natsErr, partnersErr, s.configureWebhooks())
}

func (s *sidecar) agentConfig() agent.Config {
	return agent.Config{
		Name: s.Folder.Identity.Name, Key: s.Folder.Identity.SigningKey(), Policy: s.Policy, Journal: journal{s}, Log: s.Log, SheetsChange: true,
		Partners: func(name string) (ed25519.PublicKey, bool) {
			card, named := s.partners.Find(name)
			return card.SigningKey, named && card.Role == s.role.Other()
		},
		Sheets: func(item, partner string) (protocol.Sheet, bool, error) {
			record, found, err := sheets.Read(s.db, item)
			return record.Sheet, found && (s.role == protocol.Vendor || record.Vendor == partner), err
		},
	}
}

// reviewOnChange takes back signatures that a new sheet or a revoked partner has outdated.
func (s *sidecar) reviewOnChange(ctx context.Context) {
	const rest = 200 * time.Millisecond // so that a stream of changes shares one review
	for pause(ctx, time.Hour, s.changed) {
		if err := s.agent.Review(ctx); err != nil && ctx.Err() == nil {
			s.Log.Error().Err(err).Msg("could not review the open negotiations; trying again")
			wake(s.changed)
		}
		pause(ctx, rest, nil)
	}
}

// wake nudges a worker without waiting for it.
func wake(worker chan<- struct{}) { queue.Offer(worker, struct{}{}) }

// pause waits for the time or a nudge, and reports false if ctx ended instead.
func pause(ctx context.Context, d time.Duration, nudge <-chan struct{}) bool {
	select {
	case <-time.After(d):
	case <-nudge:
	case <-ctx.Done():
	}
	return ctx.Err() == nil
}

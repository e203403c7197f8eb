// Package hub runs the middle of a deployment: a coordinator, a NATS server, or both in one process.
package hub

import (
	"cmp"
	"context"
	"errors"
	"net/http"
	"strings"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/prometheus/client_golang/prometheus/promauto"
	"github.com/rs/zerolog"
	"golang.org/x/sync/errgroup"

	"github.com/jointlot/jointlot/coordinator"
	"github.com/jointlot/jointlot/internal/queue"
	"github.com/jointlot/jointlot/internal/service/broker"
	"github.com/jointlot/jointlot/internal/service/folder"
	"github.com/jointlot/jointlot/internal/service/web"
)

// Config describes a hub.
type Config struct {
	// MembersDir holds the cards of those who may connect.
	MembersDir string
	// Server, unless nil, is the NATS server to embed. Run fills in its members, TLS and log.
	Server *broker.Config
	// Folder, unless nil, runs its coordinator: on Server if there is one, and else on NATS.
	Folder *folder.Folder
	NATS   string
	// Limits are the coordinator's Replicas, MaxOpen and RequestsPerSecond.
	Limits coordinator.Config
	// HTTP, unless empty, is where health and metrics are served.
	HTTP     string
	Security web.Security
	Log      zerolog.Logger
	// OnConnect, unless nil, is called once, when an embedded server listens or an outside one is being dialled.
	OnConnect func()
}

type hub struct {
	Config
	members *folder.Roster
	server  *broker.Server
	conn    *broker.Conn
	// serving is the coordinator, or nil while none serves. ledgerProblem holds nil while it can read the ledger.
	serving       atomic.Pointer[coordinator.Coordinator]
	ledgerProblem atomic.Pointer[error]
}

// Run serves until ctx ends.
func Run(ctx context.Context, config Config) error {
	h := &hub{Config: config}
	if h.Folder != nil {
		unlock, err := h.Folder.Lock()
		if err != nil {
			return err
		}
		defer unlock()
		if err := h.Folder.CheckLedgerPlace(h.Server != nil); err != nil {
			return err
		}
	}
	defer h.close()
	if err := h.connect(); err != nil {
		return err
	}
	if h.OnConnect != nil {
		h.OnConnect()
	}
	h.ledgerProblem.Store(new(errors.New("the coordinator has not opened the ledger yet")))
	mux := http.NewServeMux()
	web.AddHealth(mux, h.problem)
	metrics := promauto.With(web.AddMetrics(mux))
	group, ctx := errgroup.WithContext(ctx)
	if h.HTTP != "" {
		listener, err := web.Listen("--http", h.HTTP, h.Security)
		if err != nil {
			return err
		}
		h.Log.Info().Str("url", listener.URL).Msg("serving health and metrics")
		group.Go(func() error { return listener.Serve(ctx, mux, h.Log) })
	}
	if h.Folder != nil {
		forget, err := h.Folder.NoteAddress(h.address())
		if err != nil {
			return err
		}
		defer forget()
		group.Go(func() error { return h.coordinate(ctx, metrics) })
	}
	if h.server != nil {
		group.Go(func() error { h.reviveServer(ctx); return nil })
	}
	var admitted []folder.Card
	if h.Server != nil {
		admitted = h.Server.Members
	}
	group.Go(func() error { h.members.Watch(ctx, admitted, h.admit); return nil })
	return group.Wait()
}

func (h *hub) connect() (err error) {
	if h.members, err = folder.OpenRoster(h.MembersDir, h.Log); err != nil {
		return err
	}
	var via nats.Option
	if h.Server == nil {
		via, err = h.Security.NATSOption(h.NATS)
	} else if err = h.startServer(); err == nil {
		via = nats.InProcessServer(h.server)
	}
	if err == nil && h.Folder != nil {
		h.conn, err = broker.Connect(h.NATS, h.Folder.Identity, h.Log, via)
	}
	return err
}

func (h *hub) startServer() (err error) {
	h.Server.Members, h.Server.Log = h.members.Cards(), h.Log
	if h.Server.TLS, err = h.Security.ServerTLS("--listen", h.Server.Listen); err != nil {
		return err
	}
	if cluster := &h.Server.Cluster; cluster.Listen != "" {
		if cluster.TLS, err = h.Security.ClusterTLS("--cluster-listen", cluster.Listen); err != nil {
			return err
		}
	}
	if h.server, err = broker.Start(*h.Server); err != nil {
		return err
	}
	h.Log.Info().Str("address", h.server.Address()).Bool("tls", h.Server.TLS != nil).Msg("NATS is listening")
	return nil
}

// address is where a backup finds the ledger while this process runs.
func (h *hub) address() string {
	if h.server == nil {
		return h.NATS
	}
	address := strings.NewReplacer("0.0.0.0:", "127.0.0.1:", "[::]:", "127.0.0.1:").Replace(h.server.Address())
	if h.Server.TLS != nil {
		return "tls://" + address
	}
	return address
}

func (h *hub) reviveServer(ctx context.Context) {
	for queue.Pause(ctx, 2*time.Second, nil) {
		if h.server.HasFailed() {
			h.Log.Error().Msg("JetStream has stopped taking writes, perhaps on a full disk; restarting NATS")
			if err := h.server.Restart(); err != nil {
				h.Log.Error().Err(err).Msg("NATS could not restart; trying again")
			} else {
				h.Log.Info().Msg("NATS has restarted")
			}
		}
	}
}

func (h *hub) close() {
	if h.conn != nil {
		h.conn.Close()
	}
	if h.server != nil {
		h.server.Close()
	}
}

// problem returns what keeps the hub from its work, or nil.
func (h *hub) problem() error {
	switch {
	case h.server != nil && !h.server.Healthy():
		return errors.New("NATS is not healthy, or has not caught up with its cluster")
	case h.Folder == nil:
		return nil
	}
	return cmp.Or(h.conn.Problem(), *h.ledgerProblem.Load())
}

func (h *hub) admit(members []folder.Card) {
	if h.server != nil {
		if err := h.server.SetMembers(members); err != nil {
			h.Log.Error().Err(err).Msg("NATS did not take the new members")
			return
		}
	}
	h.Log.Info().Int("members", len(members)).Msg("read the members")
}

// Package hub runs the middle of a deployment: a coordinator, a NATS server, or both in one process.
package hub

import (
	"context"
	"net/http"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"
	"github.com/rs/zerolog"
	"golang.org/x/sync/errgroup"

	"github.com/jointlot/jointlot/coordinator"
	"github.com/jointlot/jointlot/internal/broker"
	"github.com/jointlot/jointlot/internal/folder"
	"github.com/jointlot/jointlot/internal/identity"
	"github.com/jointlot/jointlot/internal/web"
)

// Config describes a hub.
type Config struct {
	// MembersDir holds the cards of those who may connect.
	MembersDir string
	// Server, unless nil, is the NATS server to embed. Run fills in its members, TLS and log.
	Server *broker.Config
	// Identity, unless nil, runs a coordinator: on Server if there is one, and else on NATS.
	Identity *identity.Identity
	NATS     string
	// Limits are the coordinator's Replicas, MaxOpen and RequestsPerSecond.
	Limits coordinator.Config
	// HTTP, unless empty, is where health and metrics are served.
	HTTP     string
	Security web.Security
	Log      zerolog.Logger
}

type hub struct {
	Config
	members  *folder.Roster
	server   *broker.Server
	conn     *nats.Conn
	mediator atomic.Pointer[coordinator.Coordinator]
}

// Run serves until ctx ends.
func Run(ctx context.Context, config Config) error {
	h := &hub{Config: config}
	defer h.close()
	if err := h.connect(); err != nil {
		return err
	}
	mux := http.NewServeMux()
	web.AddHealth(mux, h.ready)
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
	if h.Identity != nil {
		group.Go(func() error { h.coordinate(ctx, metrics); return nil })
	}
	var admitted []identity.Card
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
		via = h.server.InProcess()
	}
	if err == nil && h.Identity != nil {
		h.conn, err = broker.Connect(h.NATS, *h.Identity, h.Log, via)
	}
	return err
}

func (h *hub) startServer() (err error) {
	h.Server.Members, h.Server.Log = h.members.Cards(), h.Log
	if h.Server.TLS, err = h.Security.ServerTLS("--listen", h.Server.Listen); err != nil {
		return err
	}
	if h.server, err = broker.Start(*h.Server); err != nil {
		return err
	}
	h.Log.Info().Str("address", h.server.Address()).Bool("tls", h.Server.TLS != nil).Msg("NATS is listening")
	return nil
}

func (h *hub) close() {
	if h.conn != nil {
		h.conn.Close()
	}
	if h.server != nil {
		h.server.Close()
	}
}

func (h *hub) ready() bool {
	return (h.server == nil || h.server.Healthy()) && (h.Identity == nil || h.conn.IsConnected() && h.mediator.Load() != nil)
}

func (h *hub) admit(members []identity.Card) {
	if h.server != nil {
		if err := h.server.SetMembers(members); err != nil {
			h.Log.Error().Err(err).Msg("NATS did not take the new members")
			return
		}
	}
	h.Log.Info().Int("members", len(members)).Msg("read the members")
}

// coordinate waits for an outside server for as long as it takes, and then serves.
func (h *hub) coordinate(ctx context.Context, metrics promauto.Factory) {
	ended := metrics.NewCounterVec(prometheus.CounterOpts{Name: "jointlot_negotiations_ended_total", Help: "Negotiations that this coordinator ended."}, []string{"status"})
	steps := metrics.NewCounter(prometheus.CounterOpts{Name: "jointlot_ledger_steps_total", Help: "Steps that this coordinator stored."})
	config := h.Limits
	config.Log = h.Log
	config.Members = func(name string) (coordinator.Member, bool) {
		card, enrolled := h.members.Find(name)
		return coordinator.Member{Role: card.Role, Key: card.SigningKey}, enrolled
	}
	config.OnStep = func(step coordinator.Step) {
		if steps.Inc(); step.After.Outcome != nil {
			ended.WithLabelValues(string(step.After.Outcome.Status)).Inc()
		}
	}
	seldom := h.Log.Sample(&zerolog.BurstSampler{Burst: 1, Period: 10 * time.Second})
	for ctx.Err() == nil {
		attempt, cancel := context.WithTimeout(ctx, 5*time.Second)
		mediator, err := coordinator.Start(attempt, h.conn, config)
		cancel()
		if err == nil {
			metrics.NewGaugeFunc(prometheus.GaugeOpts{Name: "jointlot_negotiations_open", Help: "Negotiations that are open."},
				func() float64 { return float64(mediator.Open()) })
			h.mediator.Store(mediator)
			h.Log.Info().Msg("the coordinator is ready")
			<-ctx.Done()
			mediator.Close()
			return
		}
		seldom.Warn().Err(err).Msg("the coordinator cannot start yet; trying again")
		select {
		case <-ctx.Done():
		case <-time.After(250 * time.Millisecond):
		}
	}
}

package hub

import (
	"context"
	"errors"
	"io/fs"
	"os"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"
	"github.com/rs/zerolog"

	"github.com/jointlot/jointlot/coordinator"
	"github.com/jointlot/jointlot/internal/service/folder"
)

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
	mediator := h.startCoordinator(ctx, config)
	if mediator == nil {
		return
	}
	defer mediator.Close()
	if h.server == nil {
		if err := h.Folder.NoteOutsideLedger(h.NATS); err != nil {
			h.Log.Warn().Err(err).Msg("could not note where the ledger is")
		}
	}
	metrics.NewGaugeFunc(prometheus.GaugeOpts{Name: "jointlot_negotiations_open", Help: "Negotiations that are open."},
		func() float64 { return float64(mediator.Open()) })
	h.hasLedger.Store(true)
	h.Log.Info().Msg("the coordinator is ready")
	h.watchLedger(ctx, mediator)
}

// startCoordinator returns nil if ctx ends first.
func (h *hub) startCoordinator(ctx context.Context, config coordinator.Config) *coordinator.Coordinator {
	seldom := h.Log.Sample(&zerolog.BurstSampler{Burst: 1, Period: 10 * time.Second})
	for going := true; going; going = wait(ctx, 250*time.Millisecond) {
		err := h.finishRestore(ctx)
		if err == nil {
			var mediator *coordinator.Coordinator
			attempt, cancel := context.WithTimeout(ctx, 5*time.Second)
			mediator, err = coordinator.Start(attempt, h.conn, config)
			if cancel(); err == nil {
				return mediator
			}
		}
		seldom.Warn().Err(err).Msg("the coordinator cannot start yet; trying again")
	}
	return nil
}

// finishRestore loads the records that restore has left, wherever the ledger is now.
func (h *hub) finishRestore(ctx context.Context) error {
	path := h.Folder.Path(folder.LedgerCopyFile)
	records, err := os.Open(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	} else if err != nil {
		return err
	}
	count, err := coordinator.Import(ctx, h.conn, h.Limits.Replicas, records)
	if err := errors.Join(err, records.Close()); err != nil {
		return err
	}
	h.Log.Info().Int("negotiations", count).Msg("restored the ledger")
	return os.Remove(path)
}

// watchLedger keeps readiness true to the facts, and leaves a server that is cut off from its cluster.
func (h *hub) watchLedger(ctx context.Context, mediator *coordinator.Coordinator) {
	for failures := 0; wait(ctx, time.Second); {
		attempt, cancel := context.WithTimeout(ctx, 2*time.Second)
		err := mediator.Ping(attempt)
		cancel()
		h.hasLedger.Store(err == nil)
		if failures++; err == nil {
			failures = 0
		} else if failures%3 == 0 && len(h.conn.Servers()) > 1 && h.conn.IsConnected() {
			h.Log.Warn().Err(errors.Join(err, h.conn.ForceReconnect())).Msg("cannot reach the ledger; trying another NATS server")
		}
	}
}

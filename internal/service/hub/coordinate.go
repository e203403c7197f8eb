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
	"github.com/jointlot/jointlot/internal/queue"
	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/internal/service/folder"
)

// coordinate waits for an outside server for as long as it takes, and then serves.
// It fails if the server that it finds at the start has the wrong ledger, or cannot keep one.
func (h *hub) coordinate(ctx context.Context, metrics promauto.Factory) error {
	ended := metrics.NewCounterVec(prometheus.CounterOpts{
		Name: "jointlot_negotiations_ended_total", Help: "Negotiations that this coordinator ended.",
	}, []string{"status"})
	steps := metrics.NewCounter(prometheus.CounterOpts{
		Name: "jointlot_ledger_steps_total", Help: "Steps that this coordinator stored.",
	})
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
	metrics.NewGaugeFunc(prometheus.GaugeOpts{Name: "jointlot_negotiations_open", Help: "Negotiations that are open."},
		func() float64 {
			if serving := h.serving.Load(); serving != nil {
				return float64(serving.Open())
			}
			return 0
		})
	seldom := h.Log.Sample(&zerolog.BurstSampler{Burst: 1, Period: 10 * time.Second})
	for going, hasServed := true, false; going; going = queue.Pause(ctx, 250*time.Millisecond, nil) {
		serving, err := h.startCoordinator(ctx, config)
		if _, isOperators := errors.AsType[read.Problems](err); isOperators && !hasServed {
			return err
		} else if err != nil {
			h.ledgerProblem.Store(&err)
			seldom.Warn().Err(err).Msg("the coordinator cannot start yet; trying again")
			continue
		}
		hasServed = true
		h.serve(ctx, serving)
	}
	return nil
}

// startCoordinator returns [read.Problems] for what only the operator can put right.
func (h *hub) startCoordinator(
	ctx context.Context, config coordinator.Config,
) (serving *coordinator.Coordinator, err error) {
	defer func() {
		if errors.Is(err, coordinator.ErrUnfitLedger) {
			err = read.Place{Field: h.ledgerPlace()}.Errorf("%v", err)
		}
	}()
	if err := h.conn.Problem(); err != nil {
		return nil, err
	}
	if err := h.checkLedger(ctx); err != nil {
		return nil, err
	}
	if err := h.finishRestore(ctx); err != nil {
		return nil, err
	}
	ctx, cancel := context.WithTimeout(ctx, attemptTimeout)
	defer cancel()
	// The ledger is made and noted first, so that nothing is ever stored in one that the folder does not know.
	// After a restore this notes the copy's id, and so gives up the original.
	ledger, err := coordinator.CreateLedger(ctx, h.conn.Conn, config.Replicas)
	if err == nil {
		err = h.Folder.NoteLedger(ledger.ID, h.NATS)
	}
	if err != nil {
		return nil, err
	}
	return coordinator.Start(ctx, h.conn.Conn, config)
}

const attemptTimeout = 5 * time.Second

func (h *hub) ledgerPlace() string {
	if h.server != nil {
		return h.Folder.Path(folder.LedgerDir)
	}
	return "the NATS server at " + h.NATS
}

// checkLedger makes sure that the server has this coordinator's ledger, or that it has never had one.
func (h *hub) checkLedger(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, attemptTimeout)
	defer cancel()
	known, err := h.Folder.LedgerID()
	if err == nil && h.Folder.Has(folder.LedgerCopyFile) {
		err = coordinator.BeginRestore(ctx, h.conn.Conn, h.Limits.Replicas, known)
	}
	if err != nil {
		return err
	}
	found, err := coordinator.FindLedger(ctx, h.conn.Conn)
	if err != nil && !errors.Is(err, coordinator.ErrNoLedger) {
		return err
	}
	return h.Folder.CheckLedger(h.ledgerPlace(), folder.Ledger(found), err == nil)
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
	count, err := coordinator.Import(ctx, h.conn.Conn, h.Limits.Replicas, records)
	if err := errors.Join(err, records.Close()); err != nil {
		return err
	}
	h.Log.Info().Int("negotiations", count).Msg("restored the ledger; any records that the server had are kept")
	return os.Remove(path)
}

// serve keeps readiness true to the facts, and leaves a server that is cut off from its cluster.
// It closes the coordinator when ctx ends, or when its ledger is no longer there.
func (h *hub) serve(ctx context.Context, serving *coordinator.Coordinator) {
	defer serving.Close()
	defer h.serving.Store(nil)
	h.serving.Store(serving)
	h.ledgerProblem.Store(new(error))
	h.Log.Info().Msg("the coordinator is ready")
	for failures := 0; queue.Pause(ctx, time.Second, nil); {
		attempt, cancel := context.WithTimeout(ctx, 2*time.Second)
		err := serving.Ping(attempt)
		cancel()
		h.ledgerProblem.Store(&err)
		switch failures++; {
		case err == nil:
			failures = 0
		case errors.Is(err, coordinator.ErrNoLedger), errors.Is(err, coordinator.ErrUnfitLedger):
			h.Log.Error().Err(err).Msg("the ledger is gone or unfit; serving nobody until it is back")
			return
		case failures%3 == 0 && len(h.conn.Servers()) > 1 && h.conn.IsConnected():
			h.Log.Warn().Err(errors.Join(err, h.conn.ForceReconnect())).
				Msg("cannot reach the ledger; trying another NATS server")
		}
	}
}

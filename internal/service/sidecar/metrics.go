package sidecar

import (
	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"

	"github.com/jointlot/jointlot/internal/queue"
	"github.com/jointlot/jointlot/protocol"
)

// metrics are counts only. No label carries an item, a partner or an amount.
type metrics struct {
	ended, requests, webhookAttempts, loads *prometheus.CounterVec
	deliveryLoads, notices                  *prometheus.CounterVec
	duration                                prometheus.Histogram
}

func (s *sidecar) registerMetrics(registry prometheus.Registerer) {
	factory := promauto.With(registry)
	counter := func(name, help, label string, values ...string) *prometheus.CounterVec {
		vector := factory.NewCounterVec(prometheus.CounterOpts{Name: "jointlot_" + name + "_total", Help: help},
			[]string{label})
		for _, value := range values {
			vector.WithLabelValues(value)
		}
		return vector
	}
	gauge := func(name, help string, read func() int) {
		factory.NewGaugeFunc(prometheus.GaugeOpts{Name: "jointlot_" + name, Help: help}, func() float64 {
			return float64(read())
		})
	}
	s.metrics = metrics{
		ended: counter("negotiations_ended", "Negotiations that ended.", "status", "agreed", "no_saving",
			"rejected", "expired", "invalid"),
		requests:        counter("http_requests", "Requests to the API.", "code"),
		webhookAttempts: counter("webhook_attempts", "Attempts to deliver a webhook.", "result", "delivered", "failed"),
		loads:           counter("item_file_loads", "Versions of the watched file.", "result", "accepted", "refused"),
		deliveryLoads: counter("delivery_file_loads", "Versions of the watched file of deliveries.", "result",
			"accepted", "refused"),
		notices: counter("agreement_events", "What has befallen agreements after their signature.", "type",
			eventEnding, eventEnded, eventEndRequested, eventEndDeclined, eventDrifting, eventDiffers, eventSettled),
		duration: factory.NewHistogram(prometheus.HistogramOpts{
			Name: "jointlot_negotiation_duration_seconds", Help: "Time from opening to outcome.",
			Buckets: prometheus.ExponentialBuckets(0.005, 5, 12),
		}),
	}
	gauge("items", "Items with a cost sheet.", func() int { return sheets.Size(s.db) })
	gauge("negotiations_open", "Negotiations that are open.", func() int { return openCases.Size(s.db) })
	gauge("agreements_ending", "Agreements that have had their notice, and have no successor.", func() int {
		return int(s.ending.Load())
	})
	gauge("webhook_backlog", "Events that some working or failing webhook has not taken.", s.outbox.Backlog)
	gauge("warnings", "Warnings in /v1/status.", func() int { return len(s.warnings()) })
	gauge("nats_connected", "1 while connected to NATS.", func() int {
		if s.conn.IsConnected() {
			return 1
		}
		return 0
	})
}

func (s *sidecar) began(view *protocol.View, ours bool) {
	if s.openOn.add(s.pairOf(view), 1); ours {
		s.opened.Add(1)
	}
	s.Log.Info().Str("negotiation", view.ID).Str("item", view.Item).Str("partner", view.Name(s.role.Other())).
		Msg("negotiation opened")
}

func (s *sidecar) ended(view *protocol.View, ours, hadEnded bool) {
	if !hadEnded {
		s.openOn.add(s.pairOf(view), -1)
	}
	if ours && !hadEnded {
		s.opened.Add(-1)
		queue.Wake(s.due)
	}
	if s.Renew && view.Status != protocol.StatusAgreed { // a renewal may have waited for it
		queue.Wake(s.chores)
	}
	s.metrics.ended.WithLabelValues(string(view.Status)).Inc()
	s.metrics.duration.Observe(view.Outcome.EndedAt.Sub(view.OpenedAt).Seconds())
}

func (s *sidecar) countWebhookAttempt(delivered bool) {
	result := "failed"
	if delivered {
		result = "delivered"
	}
	s.metrics.webhookAttempts.WithLabelValues(result).Inc()
}

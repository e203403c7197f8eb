package sidecar

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"time"

	standardwebhooks "github.com/standard-webhooks/standard-webhooks/libraries/go"
	bolt "go.etcd.io/bbolt"

	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/internal/service/folder"
	"github.com/jointlot/jointlot/internal/store"
)

// Event is the body of a webhook.
type Event struct {
	Type      string      `json:"type" doc:"negotiation.proposed, negotiation.your_turn, or negotiation. and the final status."`
	Timestamp time.Time   `json:"timestamp"`
	Data      Negotiation `json:"data"`
}

// event is a webhook in the outbox.
type event struct {
	ID          string          `json:"id"`
	Negotiation string          `json:"negotiation"`
	Body        json.RawMessage `json:"body"`
}

// target is a receiver. It gets every event in order, and is retried without end.
type target struct {
	sidecar *sidecar
	url     string
	// host is all of the URL that is logged, since its path or query may hold a secret.
	host, key string
	signer    *standardwebhooks.Webhook
	client    *http.Client
	nudge     chan struct{}
}

func (s *sidecar) configureWebhooks() error {
	if len(s.Webhooks) == 0 {
		return nil
	}
	secret, err := s.Folder.Secret(folder.SecretFile)
	if err != nil {
		return err
	}
	signer, err := standardwebhooks.NewWebhook(secret)
	if shortest := len("whsec_") + 32; err != nil || len(secret) < shortest {
		return read.Place{File: s.Folder.Path(folder.SecretFile)}.Errorf("must hold whsec_ and then at least 24 random bytes in base64")
	}
	trust, err := s.Security.ClientTLS()
	if err != nil {
		return err
	}
	client := &http.Client{
		Timeout: 15 * time.Second, Transport: &http.Transport{Proxy: http.ProxyFromEnvironment, TLSClientConfig: trust, IdleConnTimeout: time.Minute},
		// A redirect would let the receiver, not the operator, choose the target.
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}
	for _, address := range slices.Compact(slices.Sorted(slices.Values(s.Webhooks))) {
		if err := s.Security.CheckURL("--webhook", address); err != nil {
			return err
		}
		parsed, _ := url.Parse(address) // checked above
		s.targets = append(s.targets, &target{
			sidecar: s, url: address, host: parsed.Host, key: fmt.Sprintf("%x", sha256.Sum256([]byte(address))),
			signer: signer, client: client, nudge: make(chan struct{}, 1),
		})
	}
	return nil
}

// announce puts an event in the outbox for a new offer from the other side, or for the outcome.
func (s *sidecar) announce(tx *bolt.Tx, record *caseRecord) error {
	view := &record.Case.View
	isNewOffer := len(view.Rounds) > record.Announced && len(view.Offer()) > 0 && view.Rounds[view.Round()].By != s.role
	record.Announced = len(view.Rounds)
	if record.Case.Ended() {
		return s.addEvent(tx, record, string(view.Status), "end")
	}
	var err error
	if isNewOffer {
		err = s.addEvent(tx, record, "proposed", strconv.Itoa(view.Round()))
	}
	if view.Turn == s.role && s.statusOf(&record.Case) == AwaitingApproval && record.Prompted < len(view.Rounds) {
		record.Prompted = len(view.Rounds)
		err = errors.Join(err, s.addEvent(tx, record, "your_turn", "turn"+strconv.Itoa(view.Round())))
	}
	return err
}

func (s *sidecar) addEvent(tx *bolt.Tx, record *caseRecord, kind, serial string) error {
	if len(s.targets) == 0 {
		return nil
	}
	data, err := s.describe(tx, record)
	if err != nil {
		return err
	}
	body, err := json.Marshal(Event{Type: "negotiation." + kind, Timestamp: time.Now().UTC(), Data: data})
	if err == nil {
		_, err = outbox.Add(tx, event{ID: "msg_" + data.ID + "_" + serial, Negotiation: data.ID, Body: body})
	}
	return err
}

func (s *sidecar) wakeWebhooks() {
	for _, t := range s.targets {
		wake(t.nudge)
	}
}

func (t *target) deliverAll(ctx context.Context) {
	const firstRetry, slowestRetry = 250 * time.Millisecond, 30 * time.Second
	defer t.client.CloseIdleConnections()
	for retry := firstRetry; ctx.Err() == nil; {
		switch sent, err := t.deliverSome(ctx); {
		case err != nil && ctx.Err() == nil:
			t.sidecar.Log.Warn().Str("target", t.host).Err(err).Stringer("retry_in", retry).Msg("could not deliver a webhook")
			pause(ctx, retry, nil)
			retry = min(2*retry, slowestRetry)
		case sent == 0:
			pause(ctx, time.Minute, t.nudge)
		default:
			retry = firstRetry
		}
	}
}

// deliverSome records its progress once, at the end. After a crash some events
// go out again, with the same webhook-id.
func (t *target) deliverSome(ctx context.Context) (sent int, err error) {
	const most = 100
	var (
		events  []event
		numbers []uint64
	)
	err = t.sidecar.db.View(func(tx *bolt.Tx) error {
		last, _, err := delivered.Get(tx, t.key)
		return errors.Join(err, outbox.Scan(tx, store.NumberKey(last), func(key string, e event) (bool, error) {
			events, numbers = append(events, e), append(numbers, store.KeyNumber(key))
			return len(events) < most, nil
		}))
	})
	for err == nil && sent < len(events) {
		if err = t.post(ctx, events[sent]); err != nil {
			t.sidecar.metrics.deliveries.WithLabelValues("failed").Inc()
			err = fmt.Errorf("negotiation %s: %w", events[sent].Negotiation, err)
		} else {
			t.sidecar.metrics.deliveries.WithLabelValues("delivered").Inc()
			sent++
		}
	}
	if sent > 0 {
		err = errors.Join(err, t.sidecar.db.Update(func(tx *bolt.Tx) error { return t.acknowledge(tx, numbers[sent-1]) }))
	}
	return sent, err
}

// acknowledge notes the target's progress, and drops what every target has had.
func (t *target) acknowledge(tx *bolt.Tx, number uint64) error {
	if err := delivered.Put(tx, t.key, number); err != nil {
		return err
	}
	for _, other := range t.sidecar.targets {
		last, _, err := delivered.Get(tx, other.key)
		if err != nil {
			return err
		}
		number = min(number, last)
	}
	cursor := outbox.In(tx).Cursor()
	for key, _ := cursor.First(); key != nil && store.KeyNumber(string(key)) <= number; key, _ = cursor.First() {
		if err := cursor.Delete(); err != nil {
			return err
		}
	}
	return nil
}

func (t *target) post(ctx context.Context, e event) error {
	now := time.Now()
	signature, err := t.signer.Sign(e.ID, now, e.Body)
	if err != nil {
		return err
	}
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, t.url, bytes.NewReader(e.Body))
	if err != nil {
		return err
	}
	request.Header.Set("Content-Type", "application/json")
	request.Header.Set(standardwebhooks.HeaderWebhookID, e.ID)
	request.Header.Set(standardwebhooks.HeaderWebhookTimestamp, strconv.FormatInt(now.Unix(), 10))
	request.Header.Set(standardwebhooks.HeaderWebhookSignature, signature)
	response, err := t.client.Do(request)
	if err != nil {
		return errors.Unwrap(err) // without the URL
	}
	defer response.Body.Close()
	_, _ = io.CopyN(io.Discard, response.Body, 64<<10) // lets the connection be used again
	if response.StatusCode/100 != 2 {
		return fmt.Errorf("the receiver answered %d", response.StatusCode)
	}
	return nil
}

package webhook

import (
	"bytes"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"net/http"
	"net/url"
	"strconv"
	"sync/atomic"
	"time"

	standardwebhooks "github.com/standard-webhooks/standard-webhooks/libraries/go"
	bolt "go.etcd.io/bbolt"

	"github.com/jointlot/jointlot/internal/queue"
	"github.com/jointlot/jointlot/internal/store"
)

const (
	firstRetry, slowestRetry = 250 * time.Millisecond, 30 * time.Second
	// longestWait limits what a receiver can ask for with Retry-After.
	longestWait = 24 * time.Hour
)

// endpoint is a receiver. One goroutine delivers to it.
type endpoint struct {
	outbox *Outbox
	url    string
	// host is all of the URL that is ever shown, since its path or query may hold a secret.
	host, key string
	// news ends a wait for events; orders ends any wait.
	news, orders chan struct{}
	failure      atomic.Pointer[failure] // nil unless the last attempt failed
}

type failure struct {
	err     error
	retryAt time.Time
}

// endpointState is what is stored of an endpoint besides its progress.
type endpointState struct {
	Disabled bool `json:"disabled,omitempty"`
	// Secrets has the endpoint's own, newest first. With none it uses the shared one.
	Secrets []secret `json:"secrets,omitempty"`
}

// refusal is an answer other than 2xx.
type refusal struct {
	status     int
	retryAfter time.Duration
}

func (r *refusal) Error() string { return fmt.Sprintf("the receiver answered %d", r.status) }

func keyOf(address string) string { return fmt.Sprintf("%x", sha256.Sum256([]byte(address))) }

// ID returns the short name of the endpoint at a URL.
func ID(address string) string { return keyOf(address)[:8] }

func newEndpoint(o *Outbox, address string) *endpoint {
	parsed, _ := url.Parse(address) // the caller has checked it
	return &endpoint{
		outbox: o, url: address, host: parsed.Host, key: keyOf(address),
		news: make(chan struct{}, 1), orders: make(chan struct{}, 1),
	}
}

func (e *endpoint) deliverAll(ctx context.Context) {
	log := e.outbox.config.Log.With().Str("webhook", ID(e.url)).Str("target", e.host).Logger()
	for retry := firstRetry; ctx.Err() == nil; {
		select {
		case <-e.orders: // this attempt carries it out
		default:
		}
		sent, err := e.deliverSome(ctx)
		if sent > 0 || err == nil {
			retry = firstRetry
		}
		wait := retry/2 + rand.N(retry/2) // so that many senders do not come back together
		if refused, answered := errors.AsType[*refusal](err); answered {
			wait = max(wait, refused.retryAfter)
			if refused.status == http.StatusGone && e.setDisabled(true) == nil {
				log.Error().Msg(`the receiver answered 410 Gone, so it gets no more until "jointlot webhooks resume"`)
				continue
			}
		}
		switch {
		case err != nil && ctx.Err() == nil:
			e.failure.Store(&failure{err, time.Now().Add(wait)})
			log.Warn().Err(err).Stringer("retry_in", wait.Round(time.Millisecond)).Msg("could not deliver a webhook")
			queue.Pause(ctx, wait, e.orders)
			retry = min(2*retry, slowestRetry)
		case sent == 0:
			e.failure.Store(nil)
			queue.Pause(ctx, time.Minute, e.news)
		}
	}
}

// deliverSome records its progress once, at the end. After a crash some events
// go out again, with the same webhook-id.
func (e *endpoint) deliverSome(ctx context.Context) (sent int, err error) {
	const most = 100
	var through uint64
	for ; sent < most; sent++ {
		var next work
		if next, err = e.next(through); err != nil || next.number == 0 || next.state.Disabled {
			break
		}
		err = e.post(ctx, next)
		if e.outbox.config.OnAttempt(err == nil); err != nil {
			err = fmt.Errorf("event %s: %w", next.event.ID, err)
			break
		}
		e.failure.Store(nil)
		through = next.number
	}
	if sent > 0 {
		_, unsaved := e.outbox.updateAndPrune(func(tx *bolt.Tx) error { return e.advance(tx, through) })
		err = errors.Join(err, unsaved)
	}
	return sent, err
}

// work is an endpoint's next event, whose number is 0 if there is none.
type work struct {
	number uint64
	event  Event
	state  endpointState
}

// next reads the state again for each event, so that an operator's order counts at once.
func (e *endpoint) next(after uint64) (next work, err error) {
	err = e.outbox.db.View(func(tx *bolt.Tx) error {
		next, err = e.nextIn(tx, after)
		return err
	})
	return next, err
}

// nextIn gives an event that cannot be read an id all the same, so that it can be skipped.
func (e *endpoint) nextIn(tx *bolt.Tx, after uint64) (next work, err error) {
	done, _, progressErr := delivered.Get(tx, e.key)
	if next.state, _, err = states.Get(tx, e.key); err != nil || progressErr != nil {
		return work{}, errors.Join(err, progressErr)
	}
	first, last := span(tx)
	if number := max(first, done+1, after+1); number <= last {
		next.number = number
		if next.event, _, err = events.Get(tx, store.NumberKey(number)); err != nil {
			next.event = Event{ID: fmt.Sprint("unreadable_", number)}
		}
	}
	return next, err
}

// advance never goes back, since an operator may have skipped further meanwhile.
func (e *endpoint) advance(tx *bolt.Tx, through uint64) error {
	done, _, err := delivered.Get(tx, e.key)
	if err != nil {
		return err
	}
	return delivered.Put(tx, e.key, max(done, through))
}

func (e *endpoint) post(ctx context.Context, next work) error {
	now := time.Now()
	signatures, err := sign(e.outbox.secretsAt(next.state, now), next.event, now)
	if err != nil {
		return err
	}
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, e.url, bytes.NewReader(next.event.Body))
	if err != nil {
		return err
	}
	request.Header.Set("Content-Type", "application/json")
	request.Header.Set(standardwebhooks.HeaderWebhookID, next.event.ID)
	request.Header.Set(standardwebhooks.HeaderWebhookTimestamp, strconv.FormatInt(now.Unix(), 10))
	request.Header.Set(standardwebhooks.HeaderWebhookSignature, signatures)
	response, err := e.outbox.client.Do(request)
	if err != nil {
		return errors.Unwrap(err) // without the URL
	}
	defer response.Body.Close()
	_, _ = io.CopyN(io.Discard, response.Body, 64<<10) // lets the connection be used again
	if response.StatusCode/100 != 2 {
		return &refusal{response.StatusCode, retryAfter(response.Header.Get("Retry-After"), time.Now())}
	}
	return nil
}

// retryAfter reads the header's two forms, seconds and a date. Anything else asks for no wait.
func retryAfter(header string, now time.Time) time.Duration {
	if seconds, err := strconv.ParseUint(header, 10, 64); err == nil {
		return time.Duration(min(seconds, uint64(longestWait.Seconds()))) * time.Second
	}
	if date, err := http.ParseTime(header); err == nil {
		return min(max(date.Sub(now), 0), longestWait)
	}
	return 0
}

package webhook

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	bolt "go.etcd.io/bbolt"

	standardwebhooks "github.com/standard-webhooks/standard-webhooks/libraries/go"

	"github.com/jointlot/jointlot/internal/service/folder"
	"github.com/jointlot/jointlot/internal/store"
	"github.com/jointlot/jointlot/internal/testnet"
	"github.com/jointlot/jointlot/protocol"
)

var must = testnet.Must[int]

// receiver answers as it is told, and keeps what it was sent.
type receiver struct {
	*httptest.Server
	mu       sync.Mutex
	refuse   func(id string, header http.Header) (status int)
	requests []http.Header
	taken    []string
}

func newReceiver(t testing.TB, refuse func(id string, header http.Header) int) *receiver {
	r := &receiver{refuse: refuse}
	r.Server = httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, request *http.Request) {
		r.mu.Lock()
		defer r.mu.Unlock()
		r.requests = append(r.requests, request.Header)
		id := request.Header.Get("webhook-id")
		if r.refuse != nil {
			if status := r.refuse(id, w.Header()); status != 0 {
				w.WriteHeader(status)
				return
			}
		}
		r.taken = append(r.taken, id)
	}))
	t.Cleanup(r.Close)
	return r
}

func (r *receiver) await(t testing.TB, want string) (requests []http.Header) {
	t.Helper()
	testnet.Eventually(t, "the receiver has taken "+want, func() bool {
		r.mu.Lock()
		defer r.mu.Unlock()
		requests = slices.Clone(r.requests)
		return strings.Join(r.taken, " ") == want
	})
	return requests
}

// home is a folder and a store that outlive an outbox.
type home struct {
	t      testing.TB
	folder *folder.Folder
	db     *bolt.DB
	stop   func()
}

func newHome(t testing.TB) *home {
	h := &home{t: t, folder: testnet.Must(folder.Create(t.TempDir(), "shop", protocol.Buyer)), stop: func() {}}
	h.db = testnet.Must(store.Open(h.folder.Path(folder.StoreFile), "shop", Buckets...))
	t.Cleanup(func() { h.stop(); h.db.Close() })
	return h
}

func (h *home) attach(urls ...string) *Outbox {
	h.stop()
	o := testnet.Must(New(Config{URLs: urls, Folder: h.folder, OnAttempt: func(bool) {}}))
	must(0, o.Attach(h.db))
	return o
}

func (h *home) start(urls ...string) *Outbox {
	o := h.attach(urls...)
	ctx, cancel := context.WithCancel(context.Background())
	var running sync.WaitGroup
	running.Go(func() { o.Run(ctx) })
	h.stop = func() { cancel(); running.Wait() }
	return o
}

func add(o *Outbox, ids ...string) {
	must(0, o.db.Update(func(tx *bolt.Tx) (err error) {
		for _, id := range ids {
			err = errors.Join(err, o.Add(tx, Event{ID: id, Body: []byte("{}")}))
		}
		return err
	}))
}

func awaitState(t *testing.T, o *Outbox, url, state string) (found Status) {
	t.Helper()
	testnet.Eventually(t, "the endpoint is "+state, func() bool {
		statuses := testnet.Must(o.Endpoints())
		found = statuses[slices.IndexFunc(statuses, func(s Status) bool { return s.ID == ID(url) })]
		return found.State == state
	})
	return found
}

func TestGoneDisablesAnEndpointAndLosesNothing(t *testing.T) {
	var isBack atomic.Bool
	gone := newReceiver(t, func(string, http.Header) int {
		if isBack.Load() {
			return 0
		}
		return http.StatusGone
	})
	h, steady := newHome(t), newReceiver(t, nil)
	o := h.start(gone.URL, steady.URL)
	add(o, "a")
	awaitState(t, o, gone.URL, Disabled)
	steady.await(t, "a")
	testnet.Eventually(t, "the backlog is empty", func() bool { return o.Backlog() == 0 })

	o = h.start(gone.URL, steady.URL)
	add(o, "b")
	steady.await(t, "a b")
	if status := awaitState(t, o, gone.URL, Disabled); status.Backlog != 2 || len(gone.await(t, "")) != 1 {
		t.Errorf("got %+v after %d requests", status, len(gone.await(t, "")))
	}
	isBack.Store(true)
	must(0, o.Resume(ID(gone.URL)))
	gone.await(t, "a b")
	testnet.Eventually(t, "the store is empty", func() bool { return events.Size(h.db) == 0 })
}

func TestAnEventThatIsNeverTakenCanBeSkipped(t *testing.T) {
	picky := newReceiver(t, func(id string, header http.Header) int {
		if header.Set("Retry-After", "3600"); id == "b" {
			return http.StatusTooManyRequests
		}
		return 0
	})
	o := newHome(t).start(picky.URL)
	add(o, "a", "b", "c")
	status := awaitState(t, o, picky.URL, Failing)
	if status.NextEvent != "b" || status.Backlog != 2 || time.Until(status.RetryAt) < 59*time.Minute {
		t.Errorf("got %+v", status)
	}
	if err := o.Skip(status.ID, "c"); !errors.Is(err, ErrConflict) {
		t.Errorf("skipping out of turn: %v", err)
	}
	must(0, o.Skip(status.ID, "b"))
	picky.await(t, "a c")
	if err := o.Skip(status.ID, "b"); !errors.Is(err, ErrConflict) {
		t.Errorf("skipping again: %v", err)
	}
	if err := o.Skip("nobody", "b"); !errors.Is(err, ErrNotFound) {
		t.Errorf("an unknown endpoint: %v", err)
	}
}

func TestRetryAfter(t *testing.T) {
	now := time.Date(2027, 1, 5, 9, 0, 0, 0, time.UTC)
	for header, want := range map[string]time.Duration{
		"120": 2 * time.Minute, "Tue, 05 Jan 2027 09:10:00 GMT": 10 * time.Minute, "Mon, 04 Jan 2027 09:00:00 GMT": 0,
		"99999999999999": longestWait, "-5": 0, "soon": 0, "": 0,
	} {
		if got := retryAfter(header, now); got != want {
			t.Errorf("%q: got %v, want %v", header, got, want)
		}
	}
}

func TestARemovedEndpointLeavesNoBacklog(t *testing.T) {
	h, steady := newHome(t), newReceiver(t, nil)
	down := newReceiver(t, func(string, http.Header) int { return http.StatusBadGateway })
	o := h.start(down.URL, steady.URL)
	add(o, "a", "b")
	testnet.Eventually(t, "one has both", func() bool { return awaitState(t, o, steady.URL, Working).Backlog == 0 })
	if o.Backlog() != 2 {
		t.Errorf("the backlog is %d", o.Backlog())
	}
	if o = h.attach(); o.Backlog() != 0 || events.Size(h.db) != 2 {
		t.Errorf("with no endpoint, the backlog is %d and %d are kept", o.Backlog(), events.Size(h.db))
	}
	if o = h.attach(steady.URL); o.Backlog() != 0 || events.Size(h.db) != 0 {
		t.Errorf("without the failing one, the backlog is %d and %d are kept", o.Backlog(), events.Size(h.db))
	}
}

func TestEachEndpointRotatesItsOwnSecret(t *testing.T) {
	h, first, second := newHome(t), newReceiver(t, nil), newReceiver(t, nil)
	o, shared := h.start(first.URL, second.URL), testnet.Must(h.folder.Secret(folder.SecretFile))
	var sent []string
	// expect sends an event, and checks which of the secrets verify it.
	expect := func(r *receiver, want map[string]bool) {
		t.Helper()
		sent = append(sent, fmt.Sprint("e", len(sent)))
		add(o, sent[len(sent)-1])
		first.await(t, strings.Join(sent, " "))
		second.await(t, strings.Join(sent, " "))
		header := r.await(t, strings.Join(sent, " "))[len(sent)-1]
		for secret, signs := range want {
			err := testnet.Must(standardwebhooks.NewWebhook(secret)).Verify([]byte("{}"), header)
			if (err == nil) != signs {
				t.Errorf("event %d: %v, but signing should be %t", len(sent), err, signs)
			}
		}
	}
	expect(first, map[string]bool{shared: true})
	own := testnet.Must(o.Rotate(ID(first.URL), time.Hour))
	expect(first, map[string]bool{shared: true, own: true})
	expect(second, map[string]bool{shared: true, own: false})
	newer := testnet.Must(o.Rotate(ID(first.URL), time.Hour))
	testnet.Eventually(t, "the progress is stored", func() bool { return o.Backlog() == 0 })
	o = h.start(first.URL, second.URL)
	expect(first, map[string]bool{shared: true, own: true, newer: true})
	newest := testnet.Must(o.Rotate(ID(first.URL), 0))
	expect(first, map[string]bool{shared: false, own: false, newer: false, newest: true})
}

// backlog leaves events that only a removed endpoint was waiting for.
func backlog(h *home, count int) {
	o := h.attach("http://127.0.0.1:1/gone", "http://127.0.0.1:1/stays")
	add(o, slices.Repeat([]string{"e"}, count)...)
	must(0, h.db.Update(func(tx *bolt.Tx) error { return o.endpoints[1].advance(tx, events.In(tx).Sequence()-1) }))
}

func TestALongBacklogIsDroppedInSeveralTransactions(t *testing.T) {
	h := newHome(t)
	backlog(h, 10_000)
	transaction := func() int {
		tx := testnet.Must(h.db.Begin(false))
		return must(tx.ID(), tx.Rollback())
	}
	before := transaction()
	o := h.attach("http://127.0.0.1:1/stays")
	if o.Backlog() != 1 || events.Size(h.db) != 1 || transaction()-before < 3 {
		t.Errorf("%d are left, after %d transactions", events.Size(h.db), transaction()-before)
	}
}

func BenchmarkDropEvents(b *testing.B) {
	for _, count := range []int{4000, 40_000} {
		b.Run(fmt.Sprint(count), func(b *testing.B) {
			h := newHome(b)
			for b.Loop() {
				b.StopTimer()
				backlog(h, count)
				b.StartTimer()
				h.attach("http://127.0.0.1:1/stays")
			}
		})
	}
}

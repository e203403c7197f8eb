//go:build unix

package e2e

import (
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"regexp"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	standardwebhooks "github.com/standard-webhooks/standard-webhooks/libraries/go"

	"github.com/jointlot/jointlot/internal/service/sidecar"
	"github.com/jointlot/jointlot/internal/testnet"
	"github.com/jointlot/jointlot/protocol"
)

// receiver takes webhooks while it is up, and checks their signatures.
type receiver struct {
	*httptest.Server
	down     atomic.Bool
	attempts atomic.Int32

	mu      sync.Mutex
	seen    map[string]bool
	events  []sidecar.Event
	notices []sidecar.NoticeEvent
}

func newReceiver(t testing.TB, secret string) *receiver {
	r := &receiver{seen: map[string]bool{}}
	verifier := testnet.Must(standardwebhooks.NewWebhook(secret))
	r.Server = httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, request *http.Request) {
		content, err := io.ReadAll(request.Body)
		if r.attempts.Add(1); r.down.Load() || err != nil {
			w.WriteHeader(http.StatusServiceUnavailable)
			return
		}
		if err := verifier.Verify(content, request.Header); err != nil {
			t.Errorf("a webhook does not verify: %v", err)
		}
		r.mu.Lock()
		defer r.mu.Unlock()
		switch id := request.Header.Get("webhook-id"); {
		case r.seen[id]:
		case !regexp.MustCompile(`^{"type":"(agreement|statement)\.`).Match(content):
			r.seen[id], r.events = true, append(r.events, decode[sidecar.Event](string(content)))
		default:
			r.seen[id], r.notices = true, append(r.notices, decode[sidecar.NoticeEvent](string(content)))
		}
	}))
	t.Cleanup(r.Close)
	return r
}

func (r *receiver) received() []sidecar.Event {
	r.mu.Lock()
	defer r.mu.Unlock()
	return slices.Clone(r.events)
}

// awaitNotices returns those of a type, once there are just so many.
func (r *receiver) awaitNotices(t *testing.T, kind string, count int) (found []sidecar.Notice) {
	t.Helper()
	testnet.Eventually(t, fmt.Sprint(count, " of ", kind, " have come"), func() bool {
		r.mu.Lock()
		defer r.mu.Unlock()
		found = nil
		for _, event := range r.notices {
			if event.Type == kind {
				found = append(found, event.Data)
			}
		}
		return len(found) >= count
	})
	if len(found) != count {
		t.Fatalf("want %d of %s, got %+v", count, kind, found)
	}
	return found
}

func TestAReceiverThatWasDownMissesNothing(t *testing.T) {
	t.Parallel()
	n := newNetwork(t)
	n.coordinator()
	steady, flaky := newReceiver(t, n.read("shop/webhook-secret")), newReceiver(t, n.read("shop/webhook-secret"))
	flaky.down.Store(true)
	hooks := []string{"--webhook", steady.URL, "--webhook", flaky.URL + "/secret-path"}
	shop, _ := n.pair(hooks, nil)
	var want []string
	for range 3 {
		id := shop.open("widget")
		shop.awaitStatus(id, protocol.StatusAgreed)
		want = append(want, "negotiation.proposed "+id, "negotiation.agreed "+id)
	}
	testnet.Eventually(t, "one receiver has all, and the other has been retried", func() bool {
		return len(steady.received()) == len(want) && flaky.attempts.Load() > 1
	})
	shop.kill()
	if strings.Contains(shop.log.String(), "secret-path") {
		t.Error("the log holds a webhook's path")
	}

	flaky.down.Store(false)
	shop = n.sidecar("buyer", "shop", hooks...)
	testnet.Eventually(t, "the outbox is empty", func() bool {
		return decode[sidecar.Status](shop.expect(200, "GET /v1/status", "")).WebhookBacklog == 0
	})
	for _, r := range []*receiver{steady, flaky} {
		var got []string
		for _, e := range r.received() {
			got = append(got, e.Type+" "+e.Data.ID)
		}
		if !slices.Equal(got, want) {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestAWatchedFileRenegotiatesAndABadOneChangesNothing(t *testing.T) {
	t.Parallel()
	n := newNetwork(t)
	n.coordinator()
	const buyerHeader = "SKU,Supplier,demand,demand_sd,order_cost,Holding Cost\n"
	const vendorHeader = "item;P;K;Holding Cost\n"
	n.write("shop.csv", buyerHeader+"a,Mill,1000,0,75,5\nb,Mill,1000,0,75,5\n")
	n.write("mill.csv", vendorHeader+"a;3200;400;4\nb;3200;400;4\n")
	n.sidecar("vendor", "mill", "--watch", "mill.csv", "--renegotiate")
	watching := []string{"--watch", "shop.csv", "--renegotiate", "--max-open", "1"}
	shop := n.sidecar("buyer", "shop", watching...)
	shop.awaitAgreements(2)

	for problem, content := range map[string]string{
		"shop.csv:3: demand: must be above 0": buyerHeader + "a,Mill,2000,0,75,5\nb,Mill,-98765,0,75,5\n",
		"fewer cells than the header":         buyerHeader + "a,Mill,2000,0,75,5\nb,Mill,10",
		"stops in the middle of a line":       buyerHeader + "a,Mill,2000,0,75,5\nb,Mill,1000,0,75,1",
		"is empty":                            "",
	} {
		n.write("shop.csv", content)
		shop.await(problem)
		testnet.Eventually(t, "the status tells of it", func() bool {
			return strings.Contains(shop.expect(200, "GET /v1/status", ""), problem)
		})
		expectAll(t, shop.expect(200, "GET /v1/items/a", ""), `"demand":1000`)
	}
	if strings.Contains(shop.log.String(), "98765") {
		t.Error("the log quotes the sheet")
	}

	// Only the changed item is negotiated again, whichever side changed it, and a restart changes none.
	n.write("shop.csv", buyerHeader+"a,Mill,2000,0,75,5\nb,Mill,1000,0,75,5\n")
	if latest := shop.awaitAgreements(3)[2]; latest.Item != "a" || latest.Demand != 2000 || latest.Supersedes == "" {
		t.Errorf("got %+v", latest)
	}
	shop.stop()
	shop = n.sidecar("buyer", "shop", watching...)
	n.write("mill.csv", vendorHeader+"a;3200;400;4\nb;3200;900;4\n")
	if latest := shop.awaitAgreements(4)[3]; latest.Item != "b" {
		t.Errorf("got %+v", latest)
	}
}

package sidecar

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/nats-io/nats.go"
	bolt "go.etcd.io/bbolt"

	"github.com/jointlot/jointlot/agent"
	"github.com/jointlot/jointlot/buyer"
	"github.com/jointlot/jointlot/coordinator"
	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/internal/service/folder"
	"github.com/jointlot/jointlot/internal/service/webhook"
	"github.com/jointlot/jointlot/internal/store"
	"github.com/jointlot/jointlot/internal/testnet"
	"github.com/jointlot/jointlot/protocol"
	"github.com/jointlot/jointlot/vendor"
)

const vendorSheet = `{"production_rate":3200,"setup_cost":400,"holding_cost":4}`

// mill is a vendor's sidecar in this process, on a real NATS server.
type mill struct {
	*sidecar
	t       *testing.T
	net     *testnet.Net
	handler http.Handler
	stop    func()
}

func newMill(t *testing.T, adjust func(*Config)) *mill {
	net := testnet.New(t)
	home := testnet.Must(folder.Create(t.TempDir(), "mill", protocol.Vendor))
	home.Identity, home.Card = net.Identities["mill"], net.Cards["mill"]
	testnet.Must(0, home.Enrol(net.Cards["shop"]))
	config := Config{
		Folder: home, Side: vendor.Side{}, NATS: net.Server.Address(),
		Rules: testnet.Rules(0), Timeout: time.Hour, MaxOpen: 10, RateLimit: 1e6, NoticeDays: 30,
		SettlementMonths: 3,
	}
	if adjust != nil {
		adjust(&config)
	}
	m := &mill{t: t, net: net}
	m.boot(config)
	return m
}

// boot starts a new life of the sidecar on its folder.
func (m *mill) boot(config Config) {
	m.sidecar = testnet.Must(newSidecar(config))
	m.handler = m.routes()
	m.stop = sync.OnceFunc(testnet.Must(m.start(m.t.Context())))
	m.t.Cleanup(m.stop)
}

func (m *mill) expect(want int, route, content string) string {
	m.t.Helper()
	method, path, _ := strings.Cut(route, " ")
	request, response := httptest.NewRequest(method, path, strings.NewReader(content)), httptest.NewRecorder()
	request.Header.Set("Authorization", "Bearer "+m.token)
	if m.handler.ServeHTTP(response, request); response.Code != want {
		m.t.Fatalf("%s: got %d: %s", route, response.Code, response.Body)
	}
	return response.Body.String()
}

func (m *mill) await(path string, wanted ...string) {
	m.t.Helper()
	testnet.Eventually(m.t, fmt.Sprintf("%s has %q", path, wanted), func() bool {
		answer := m.expect(200, "GET "+path, "")
		return !slices.ContainsFunc(wanted, func(want string) bool { return !strings.Contains(answer, want) })
	})
}

// addShop starts a coordinator and a buyer, and returns a function that has the buyer open.
func (m *mill) addShop() (open func(id string)) {
	m.net.Coordinator(coordinator.Config{})
	shop := testnet.Must(buyer.Start(m.net.Connect("shop"), m.net.AgentConfig("shop")))
	m.t.Cleanup(shop.Close)
	return func(id string) {
		testnet.Must(shop.Open(m.t.Context(), agent.Opening{
			ID: id, Item: "widget", Partner: "mill", Sheet: testnet.Sheet(protocol.Buyer),
			Rules: testnet.Rules(time.Hour),
		}))
	}
}

func TestARecordOfANewerFormatStopsNothingElse(t *testing.T) {
	m := newMill(t, nil)
	m.expect(200, "PUT /v1/items/widget", vendorSheet)
	open := m.addShop()
	open("newer")
	m.await("/v1/agreements", `"id":"newer"`)
	testnet.Must(0, m.db.Update(func(tx *bolt.Tx) error {
		newer := []byte(`{"format":2}`)
		return errors.Join(cases.In(tx).Put([]byte("newer"), newer), sheets.In(tx).Put([]byte("a"), newer))
	}))
	open("sound")
	m.await("/v1/agreements", `"id":"sound"`)
	m.await("/v1/negotiations", `"id":"sound"`)
	m.await("/v1/items", `"item":"widget"`)
	m.await("/v1/status", "some records are left out")
	if refusal := m.expect(503, "GET /v1/negotiations/newer", ""); !strings.Contains(refusal, "newer jointlot") {
		t.Errorf("got %s", refusal)
	}
}

func TestTheStandingAgreementGoesByItsDateAndNotByArrival(t *testing.T) {
	for _, arrival := range []string{"abc", "cba", "bca", "acb"} {
		m := newMill(t, nil)
		for id := range strings.SplitSeq(arrival, "") {
			from := time.Now().Truncate(time.Hour).Add(time.Duration(id[0]) * time.Millisecond)
			signed := &protocol.Agreement{
				Contract: protocol.Contract{ID: id, Item: "widget", ValidFrom: from, ValidUntil: from.AddDate(1, 0, 0)},
			}
			testnet.Must(0, journal{m.sidecar}.Save([]agent.Case{{View: protocol.View{
				Header:  protocol.Header{ID: id, Item: "widget", Buyer: "shop", Vendor: "mill"},
				Status:  protocol.StatusAgreed,
				Outcome: &protocol.Outcome{Status: protocol.StatusAgreed, Agreement: signed},
			}}}, ""))
		}
		active := m.expect(200, "GET /v1/agreements?status=active", "")
		if strings.Count(active, `"id"`) != 1 || !strings.Contains(active, `"id":"c"`) {
			t.Errorf("after %s: %s", arrival, active)
		}
	}
}

func TestAClockThatIsOffIsNamed(t *testing.T) {
	m := newMill(t, nil)
	m.expect(200, "PUT /v1/items/widget", vendorSheet)
	// This coordinator is the real state machine, ten minutes ahead. It
	// does not answer a sync, which would tell the time.
	conn := m.net.Connect("coordinator")
	testnet.Must(conn.Subscribe(protocol.SendSubject("mill"), func(call *nats.Msg) {
		event := protocol.Event{From: protocol.Vendor, Name: "mill"}
		testnet.Must(0, json.Unmarshal(call.Data, &event.Message))
		n, _, _ := protocol.Step(protocol.Negotiation{}, event, time.Now().Add(10*time.Minute))
		testnet.Must(0, call.Respond(testnet.Must(json.Marshal(protocol.Reply{View: new(n.View(protocol.Vendor))}))))
	}))
	const opening, cause = `{"item":"widget","timeout_seconds":300}`, "behind the coordinator's"
	m.expect(202, "POST /v1/negotiations", opening)
	m.await("/v1/negotiations?status=expired",
		"after the deadline; the cause may be that this machine's clock is", cause)
	m.await("/v1/status", cause)
	m.expect(202, "POST /v1/negotiations", opening)
	m.await("/v1/negotiations?status=open", `"turn":"buyer"`)
}

func TestAWatchedFileThatCouldNotBeOpenedIsTriedAgain(t *testing.T) {
	path := filepath.Join(t.TempDir(), "items.csv")
	m := newMill(t, nil)
	testnet.Must(0, os.WriteFile(path, []byte("item,P,K,hv\nwidget,3200,400,4\n"), 0o600))
	var attempts atomic.Int32
	w := m.watcher
	w.path, w.open = path, func(path string) (*read.File, error) {
		if attempts.Add(1) <= 2 { // as while another program has it locked
			return nil, read.Place{File: path}.Errorf("cannot be opened: it is in use")
		}
		return read.Open(path)
	}
	ctx, stop := context.WithCancel(t.Context())
	var following sync.WaitGroup
	defer following.Wait()
	defer stop()
	following.Go(func() { w.follow(ctx) })
	m.await("/v1/status", "the watched file was refused", "it is in use")
	m.await("/v1/items", "widget")
	m.await("/metrics", `loads_total{result="refused"} 1`, `loads_total{result="accepted"} 1`)
}

func TestWebhooksTakeOrdersThroughTheAPI(t *testing.T) {
	gone := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		w.WriteHeader(http.StatusGone)
	}))
	defer gone.Close()
	m := newMill(t, func(c *Config) { c.Webhooks = []string{gone.URL + "/secret-path"} })
	m.expect(200, "PUT /v1/items/widget", vendorSheet)
	m.addShop()("n1")
	ctx, stop := context.WithCancel(t.Context())
	var delivering sync.WaitGroup
	defer delivering.Wait()
	defer stop()
	delivering.Go(func() { m.outbox.Run(ctx) })
	m.await("/v1/webhooks", `"state":"disabled"`, `"backlog":2`, `"next_event":"msg_n1_0"`)
	m.await("/v1/status", `"webhook_backlog":0`, "is disabled: the receiver answered 410")

	route := func(order string) string { return "POST " + WebhookRoute(gone.URL+"/secret-path", order) }
	m.expect(409, route("skip"), `{"event":"msg_n1_end"}`)
	m.expect(404, "POST /v1/webhooks/nobody/resume", "")
	answers := m.expect(200, route("skip"), `{"event":"msg_n1_0"}`) + m.expect(200, route("resume"), "") +
		m.expect(200, route("rotate"), "")
	if !strings.Contains(answers, `"next_event":"msg_n1_end"`) || !strings.Contains(answers, "whsec_") ||
		strings.Contains(answers, "secret-path") {
		t.Errorf("got %s", answers)
	}
}

func TestASheetThatCannotBeReadCanBeReplacedOrDeleted(t *testing.T) {
	m := newMill(t, nil)
	for route, status := range map[string]int{"PUT /v1/items/widget": 200, "DELETE /v1/items/widget": 204} {
		testnet.Must(0, m.db.Update(func(tx *bolt.Tx) error {
			return sheets.In(tx).Put([]byte("widget"), []byte(`{"format":99}`))
		}))
		m.expect(503, "GET /v1/items/widget", "")
		m.expect(status, route, vendorSheet)
	}
}

func TestAVendorRenegotiatesOnlyOnceItHasReadTheLedger(t *testing.T) {
	m := newMill(t, func(c *Config) { c.Renegotiate = true })
	// An earlier life of the vendor, of which this store knows nothing.
	m.stop()
	serving := m.net.Coordinator(coordinator.Config{})
	earlier := testnet.Must(vendor.Start(m.net.Connect("mill"), m.net.AgentConfig("mill")))
	agreed, config := make(chan struct{}), m.net.AgentConfig("shop")
	config.OnChange = func(c agent.Case) {
		if c.View.ID == "old" && c.Ended() {
			close(agreed)
		}
	}
	shop := testnet.Must(buyer.Start(m.net.Connect("shop"), config))
	t.Cleanup(shop.Close)
	testnet.Must(shop.Open(t.Context(), agent.Opening{
		ID: "old", Item: "widget", Partner: "mill", Sheet: testnet.Sheet(protocol.Buyer),
		Rules: testnet.Rules(time.Hour),
	}))
	<-agreed
	earlier.Close()
	serving.Close()

	m.boot(m.Config)
	m.expect(200, "PUT /v1/items/widget", vendorSheet)
	var running sync.WaitGroup
	running.Go(func() { m.renegotiateDue(t.Context()) })
	t.Cleanup(running.Wait)
	m.await("/v1/status", "no coordinator answers")
	m.net.Coordinator(coordinator.Config{})
	m.await("/v1/negotiations", `"opened_by":"vendor"`)
}

func TestOnlyAnAgreedScheduleOutlivesItsContract(t *testing.T) {
	m := newMill(t, nil)
	m.net.Coordinator(coordinator.Config{})
	config := m.net.AgentConfig("shop")
	config.Catalogue = twoItems{}
	t.Cleanup(testnet.Must(buyer.Start(m.net.Connect("shop"), config)).Close)
	m.expect(200, "PUT /v1/items/widget", vendorSheet)
	m.expect(202, "POST /v1/negotiations", `{"contract":true}`)
	m.expect(202, "POST /v1/negotiations", `{"contract":true,"split":{"rule":"fixed_payment","payment":1e6}}`)
	m.await("/v1/negotiations", `"agreed"`, `"invalid"`)
	count := func() int { return store.Bucket[string](documentsBucket).Size(m.db) }
	testnet.Eventually(t, "one document is left", func() bool { return count() == 1 })

	testnet.Must(0, documents{m.db}.Put(agent.DocumentKey{Negotiation: "shop.mill.unsaved", Name: "x"}, []byte("{}")))
	if testnet.Must(0, m.db.Update(dropStrayDocuments)); count() != 1 {
		t.Errorf("%d documents are left after a start", count())
	}
	m.await("/v1/agreements", `"item":"widget"`)
}

type twoItems struct{}

func (twoItems) Revision() uint64 { return 0 }

func (twoItems) Sheets(string, []string) (*protocol.Sheets, error) {
	sheet := testnet.Sheet(protocol.Buyer)
	return &protocol.Sheets{Items: []protocol.ItemSheet{{Item: "widget", Sheet: sheet}, {Item: "x", Sheet: sheet}}}, nil
}

func TestARepeatedRotationKeepsItsSecret(t *testing.T) {
	const url = "http://127.0.0.1:1/hook"
	m := newMill(t, func(c *Config) { c.Webhooks = []string{url} })
	rotate := func(key string, overlap float64) (string, error) {
		out, err := m.rotateSecret(t.Context(), &rotateRequest{
			WebhookPath{webhook.ID(url)}, Idempotent{key}, &Rotation{&overlap},
		})
		return out.Body.Secret, err
	}
	first := testnet.Must(rotate("a", 0))
	if again, other := testnet.Must(rotate("a", 0)), testnet.Must(rotate("b", 0)); again != first || other == first {
		t.Errorf("%q, then %q for the same key and %q for another", first, again, other)
	}
	if _, err := rotate("a", 60); err == nil {
		t.Error("a used key was taken with another body")
	}
}

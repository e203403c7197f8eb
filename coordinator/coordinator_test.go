package coordinator_test

import (
	"encoding/json"
	"fmt"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/jointlot/jointlot/agent"
	"github.com/jointlot/jointlot/buyer"
	"github.com/jointlot/jointlot/coordinator"
	"github.com/jointlot/jointlot/internal/testnet"
	"github.com/jointlot/jointlot/protocol"
	"github.com/jointlot/jointlot/vendor"
)

// party speaks the wire protocol by hand.
type party struct {
	net  *testnet.Net
	name string
	conn *nats.Conn
	side agent.Side
}

func parties(net *testnet.Net) (shop, mill party) {
	return party{net, "shop", net.Connect("shop"), buyer.Side{}}, party{net, "mill", net.Connect("mill"), vendor.Side{}}
}

func (p party) seat() *agent.Seat {
	return &agent.Seat{Side: p.side, Sheet: testnet.Sheet(p.side.Role())}
}

func (p party) send(m protocol.Message) protocol.Reply {
	return testnet.Call[protocol.Reply](p.conn, protocol.SendSubject(p.name), m)
}

func (p party) opening(id string, timeout time.Duration) protocol.Message {
	return testnet.Must(p.seat().Open(protocol.Header{
		ID: id, Item: "widget", Buyer: p.name, Vendor: "mill", Rules: testnet.Rules(timeout),
	}))
}

func (p party) next(view *protocol.View) protocol.Message {
	m, _ := p.seat().Next(view)
	for _, terms := range m.Terms {
		m.Signatures = append(m.Signatures,
			view.Contract(m.Round, terms).Sign(p.side.Role(), p.net.Identities[p.name].SigningKey()))
	}
	return m
}

func (p party) sync(after string) protocol.SyncReply {
	return testnet.Call[protocol.SyncReply](p.conn, protocol.SyncSubject(p.name),
		protocol.SyncRequest{Version: 1, After: after})
}

// upToLastSignature leaves only the vendor's acceptance to be sent.
func upToLastSignature(shop, mill party, id string) protocol.Message {
	view := shop.send(shop.opening(id, time.Minute)).View
	view = mill.send(mill.next(view)).View
	return mill.next(shop.send(shop.next(view)).View)
}

func storedStatus(net *testnet.Net, ledger jetstream.Stream, id string) protocol.Status {
	var record struct{ Negotiation protocol.Negotiation }
	msg := testnet.Must(ledger.GetLastMsgForSubject(net.T.Context(), "jointlot.ledger.shop.mill."+id))
	if err := json.Unmarshal(msg.Data, &record); err != nil {
		panic(err)
	}
	return record.Negotiation.Status()
}

func openLedger(net *testnet.Net) (jetstream.JetStream, jetstream.Stream) {
	js := testnet.Must(jetstream.New(net.Connect("coordinator")))
	return js, testnet.Must(js.Stream(net.T.Context(), "JOINTLOT_LEDGER"))
}

func TestAnAgreementThatCannotBeStoredIsNotAnnounced(t *testing.T) {
	net := testnet.New(t)
	net.Coordinator(coordinator.Config{})
	shop, mill := parties(net)
	acceptance := upToLastSignature(shop, mill, "n1")
	js, ledger := openLedger(net)
	news := testnet.Must(shop.conn.SubscribeSync(protocol.NewsSubject("shop")))
	shop.sync("") // the subscription is in place once this is answered

	config := ledger.CachedInfo().Config
	config.MaxMsgSize = 10
	testnet.Must(js.UpdateStream(t.Context(), config))
	if reply := mill.send(acceptance); reply.View != nil || reply.Refusal.Code != protocol.Busy {
		t.Fatalf("got %+v, want busy and no view", reply)
	}
	if views := shop.sync("").Views; views[0].Status != protocol.StatusOpen {
		t.Fatalf("the buyer was told %s", views[0].Status)
	}
	if pushed, _, _ := news.Pending(); pushed > 0 {
		t.Fatal("the buyer was sent news of something that is not stored")
	}

	config.MaxMsgSize = -1
	testnet.Must(js.UpdateStream(t.Context(), config))
	if reply := mill.send(acceptance); reply.View.Status != protocol.StatusAgreed ||
		storedStatus(net, ledger, "n1") != protocol.StatusAgreed {
		t.Errorf("got %+v after the ledger came back", reply)
	}
	if pushed := testnet.Must(news.NextMsg(testnet.Patience)); !strings.Contains(string(pushed.Data), `"agreed"`) {
		t.Errorf("the buyer was sent %s", pushed.Data)
	}
}

func TestRepeatedAndBrokenMessagesChangeNothing(t *testing.T) {
	net := testnet.New(t)
	net.Coordinator(coordinator.Config{})
	shop, mill := parties(net)
	acceptance := upToLastSignature(shop, mill, "n1")
	agreed := mill.send(acceptance).View
	cursor := shop.sync("").Cursor

	elsewhere := acceptance
	elsewhere.Negotiation = "n2"
	stranger := shop.opening("n3", time.Minute)
	stranger.Partner = "nobody"
	for want, reply := range map[protocol.RefusalCode]protocol.Reply{
		protocol.Late:        mill.send(acceptance),
		protocol.Duplicate:   shop.send(shop.opening("n1", time.Minute)),
		protocol.Unknown:     mill.send(elsewhere),
		protocol.NotEnrolled: shop.send(stranger),
		protocol.Malformed:   testnet.Call[protocol.Reply](shop.conn, protocol.SendSubject("shop"), []int{1}),
	} {
		if reply.Refusal == nil || reply.Refusal.Code != want ||
			reply.View != nil && reply.View.Revision != agreed.Revision {
			t.Errorf("got %+v, want %s", reply, want)
		}
	}
	if changed := shop.sync(cursor).Views; len(changed) > 0 {
		t.Errorf("the ledger changed: %+v", changed)
	}
}

func TestAnotherCoordinatorExpiresWhatEveryoneAbandoned(t *testing.T) {
	net := testnet.New(t)
	first := net.Coordinator(coordinator.Config{})
	shop, _ := parties(net)
	shop.send(shop.opening("n1", time.Second))
	first.Close()

	net.Coordinator(coordinator.Config{})
	_, ledger := openLedger(net)
	testnet.Eventually(t, "the ledger says expired", func() bool {
		return storedStatus(net, ledger, "n1") == protocol.StatusExpired
	})
}

func TestTwoCoordinatorsGiveARaceOneOutcome(t *testing.T) {
	net := testnet.New(t)
	net.Coordinator(coordinator.Config{})
	net.Coordinator(coordinator.Config{})
	shop, mill := parties(net)
	_, ledger := openLedger(net)
	for i := range 40 {
		id := fmt.Sprint("n", i)
		acceptance := upToLastSignature(shop, mill, id)
		var (
			racing              sync.WaitGroup
			accepted, withdrawn protocol.Reply
		)
		racing.Go(func() { accepted = mill.send(acceptance) })
		racing.Go(func() {
			withdrawn = shop.send(protocol.Message{
				Version: 1, Type: protocol.TypeWithdraw, Negotiation: id, Partner: "mill",
			})
		})
		racing.Wait()
		stored := storedStatus(net, ledger, id)
		if (accepted.Refusal == nil) == (withdrawn.Refusal == nil) || accepted.View.Status != stored ||
			withdrawn.View.Status != stored {
			t.Fatalf("the ledger says %s, but the parties heard %+v and %+v", stored, accepted, withdrawn)
		}
	}
}

func TestSyncPagesThroughEverythingOnce(t *testing.T) {
	net := testnet.New(t)
	net.Coordinator(coordinator.Config{})
	shop, mill := parties(net)
	const total = 600
	shop.openMany(total)

	seen, pages := map[string]int{}, 0
	for page := (protocol.SyncReply{More: true, Cursor: "from another ledger"}); page.More; pages++ {
		page = mill.sync(page.Cursor)
		for _, view := range page.Views {
			if seen[view.ID]++; seen[view.ID] > 1 {
				t.Errorf("%s came twice", view.ID)
			}
		}
	}
	if len(seen) != total || pages < 2 {
		t.Errorf("saw %d negotiations in %d pages", len(seen), pages)
	}
}

func TestANewCoordinatorSkipsSettledHistoryAndNothingElse(t *testing.T) {
	net := testnet.New(t)
	first := net.Coordinator(coordinator.Config{})
	shop, mill := parties(net)
	_, ledger := openLedger(net)
	count := 0
	agreeUntilSettled := func(wanted uint64) (settled uint64) {
		testnet.Eventually(t, "the history is marked as settled", func() bool {
			count++
			mill.send(upToLastSignature(shop, mill, fmt.Sprint("n", count)))
			last := testnet.Must(ledger.GetLastMsgForSubject(t.Context(), "jointlot.ledger.>"))
			_, _ = fmt.Sscan(last.Header.Get("Jointlot-Settled-Before"), &settled)
			return settled >= wanted
		})
		return settled
	}
	agreeUntilSettled(10)
	shop.send(shop.opening("waits", time.Hour))
	waits := testnet.Must(ledger.GetLastMsgForSubject(t.Context(), "jointlot.ledger.shop.mill.waits")).Sequence
	if settled := agreeUntilSettled(waits); settled != waits {
		t.Errorf("the mark is at %d, past an open negotiation at %d", settled, waits)
	}
	first.Close()
	second := net.Coordinator(coordinator.Config{})
	testnet.Eventually(t, "the new coordinator lists what is open", func() bool { return second.Open() == 1 })
}

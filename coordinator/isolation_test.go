package coordinator_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/jointlot/jointlot/coordinator"
	"github.com/jointlot/jointlot/internal/testnet"
	"github.com/jointlot/jointlot/protocol"
)

// inOneBatch holds the coordinator up while the senders queue, so that it takes their messages together.
func inOneBatch(net *testnet.Net, senders ...func()) {
	held, release := make(chan struct{}), make(chan struct{})
	hold := sync.OnceFunc(func() { close(held); <-release })
	net.Coordinator(coordinator.Config{OnStep: func(coordinator.Step) { hold() }})
	shop, _ := parties(net)
	var sending sync.WaitGroup
	defer sending.Wait()
	sending.Go(func() { shop.send(shop.opening("holder", time.Hour)) })
	<-held
	watcher := net.Connect("coordinator")
	passing := testnet.Must(watcher.SubscribeSync(protocol.SendSubject("*")))
	testnet.Must(0, watcher.Flush())
	for _, send := range senders {
		sending.Go(send)
	}
	for range senders {
		testnet.Must(passing.NextMsg(testnet.Patience))
	}
	close(release)
}

// soundOpenings returns senders whose openings must all be taken.
func soundOpenings(t *testing.T, shop party) (senders []func()) {
	for i := range 20 {
		senders = append(senders, func() {
			if reply := shop.send(shop.opening(fmt.Sprint("sound", i), time.Hour)); reply.Refusal != nil {
				t.Errorf("a sound opening was refused: %v", reply.Refusal)
			}
		})
	}
	return senders
}

func TestAMessageThatCannotBeStoredIsRefusedAlone(t *testing.T) {
	deadline := time.Now().Add(48 * time.Hour).UTC()
	for _, odd := range []string{deadline.Format("2006-01-02T15:04:05") + "+24:00", "0000-01-01T00:00:00+23:60"} {
		net := testnet.New(t)
		shop, _ := parties(net)
		rival := party{net, "rival", net.Connect("rival"), shop.side}
		opening := rival.opening("odd", 0)
		opening.Rules.Deadline = deadline
		text := bytes.Replace(testnet.Must(json.Marshal(opening)),
			[]byte(deadline.Format(time.RFC3339Nano)), []byte(odd), 1)
		inOneBatch(net, append(soundOpenings(t, shop), func() {
			reply := testnet.Call[protocol.Reply](rival.conn, protocol.SendSubject("rival"), json.RawMessage(text))
			if r := reply.Refusal; r == nil || r.Code != protocol.Malformed || !strings.Contains(r.Detail, "deadline") {
				t.Errorf("%s: got %+v", odd, r)
			}
		})...)
	}
}

func TestARecordOfANewerFormatStopsNothingElse(t *testing.T) {
	net := testnet.New(t)
	net.Coordinator(coordinator.Config{}).Close()
	js, _ := openLedger(net)
	testnet.Must(js.Publish(t.Context(), "jointlot.ledger.shop.mill.newer", []byte(`{"format":99}`)))
	shop, mill := parties(net)
	inOneBatch(net, append(soundOpenings(t, shop), func() {
		reply := shop.send(protocol.Message{
			Version: 1, Type: protocol.TypeWithdraw, Negotiation: "newer", Partner: "mill",
		})
		if r := reply.Refusal; r == nil || r.Code != protocol.Busy || !strings.Contains(r.Detail, "newer jointlot") {
			t.Errorf("got %+v", r)
		}
	})...)
	page := testnet.Call[map[string]any](mill.conn, protocol.SyncSubject("mill"), protocol.SyncRequest{Version: 1})
	if views, _ := page["views"].([]any); len(views) != 21 || page["unreadable"] != 1.0 {
		t.Errorf("got %d views, %v unreadable, and the refusal %v", len(views), page["unreadable"], page["refusal"])
	}
}

func TestACoordinatorForgetsWhatAnotherHasEnded(t *testing.T) {
	net := testnet.New(t)
	first := net.Coordinator(coordinator.Config{})
	shop, _ := parties(net)
	const count = 40
	shop.openMany(count)
	second := net.Coordinator(coordinator.Config{})
	for i := range count { // each goes to either
		shop.send(protocol.Message{
			Version: 1, Type: protocol.TypeWithdraw, Negotiation: fmt.Sprint("n", i), Partner: "mill",
		})
	}
	testnet.Eventually(t, "neither holds a sheet", func() bool { return first.Cached()+second.Cached() == 0 })
}

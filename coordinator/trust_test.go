package coordinator_test

import (
	"encoding/json"
	"errors"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/jointlot/jointlot/buyer"
	"github.com/jointlot/jointlot/coordinator"
	"github.com/jointlot/jointlot/internal/testnet"
	"github.com/jointlot/jointlot/protocol"
)

func TestAThirdPartyHearsNothingAndCannotSpeakForAnother(t *testing.T) {
	net := testnet.New(t)
	net.Coordinator(coordinator.Config{})
	shop, mill := parties(net)
	rival := party{net, "rival", net.Connect("rival"), buyer.Side{}}
	eavesdropper := net.Connect("rival")
	heard := testnet.Must(eavesdropper.SubscribeSync(">"))
	testnet.Must(0, eavesdropper.Flush())
	acceptance := upToLastSignature(shop, mill, "n1")
	testnet.Must(0, eavesdropper.Flush())
	if count, _, _ := heard.Pending(); count > 0 {
		t.Errorf("the rival heard %s", testnet.Must(heard.NextMsg(0)).Data)
	}
	testnet.Must(0, errors.Join(heard.Unsubscribe(), eavesdropper.Flush()))

	withdrawal := protocol.Message{Version: 1, Type: protocol.TypeWithdraw, Negotiation: "n1", Partner: "mill"}
	forged := testnet.Must(json.Marshal(withdrawal))
	for _, speaker := range []party{rival, mill} {
		for _, subject := range []string{
			protocol.SendSubject("shop"), protocol.SyncSubject("shop"), "jointlot.ledger.shop.mill.n1", "$SRV.STATS",
		} {
			if _, err := speaker.conn.Request(subject, forged, testnet.Patience); !errors.Is(err,
				nats.ErrNoResponders) {
				t.Errorf("%s reached %s: %v", speaker.name, subject, err)
			}
		}
		if _, err := testnet.Must(jetstream.New(speaker.conn)).Stream(t.Context(), "JOINTLOT_LEDGER"); err == nil {
			t.Errorf("%s can open the ledger", speaker.name)
		}
	}
	if reply := rival.send(withdrawal); reply.View != nil || reply.Refusal.Code != protocol.Unknown {
		t.Errorf("in its own name, the rival got %+v", reply)
	}

	// A reply address must not make the coordinator write where the rival cannot.
	news := testnet.Must(shop.conn.SubscribeSync(protocol.NewsSubject("shop")))
	shop.sync("")
	for _, target := range []string{
		protocol.NewsSubject("shop"), protocol.SendSubject("shop"), "jointlot.ledger.shop.mill.n1",
	} {
		testnet.Must(0, rival.conn.PublishRequest(protocol.SendSubject("rival"), target, forged))
	}
	rival.send(withdrawal) // answered after those
	if page := rival.sync(""); len(page.Views) > 0 {
		t.Errorf("the rival can list %+v", page.Views)
	}
	if reply := mill.send(acceptance); reply.View.Status != protocol.StatusAgreed {
		t.Errorf("got %+v", reply)
	}
	if first := testnet.Must(news.NextMsg(testnet.Patience)); !strings.Contains(string(first.Data), `"agreed"`) {
		t.Errorf("the buyer was sent %s", first.Data)
	}
}

func TestAReplayedAcceptanceDoesNothing(t *testing.T) {
	net := testnet.New(t)
	net.Coordinator(coordinator.Config{})
	shop, mill := parties(net)
	old := upToLastSignature(shop, mill, "n1")
	upToLastSignature(shop, mill, "n2")
	old.Negotiation = "n2"
	reply := mill.send(old)
	if reply.Refusal.Code != protocol.BadSignature || reply.View.Status != protocol.StatusOpen {
		t.Errorf("got %+v", reply)
	}
}

func TestOnePartysRateDoesNotLimitAnother(t *testing.T) {
	net := testnet.New(t)
	net.Coordinator(coordinator.Config{RequestsPerSecond: 2})
	shop, mill := parties(net)
	testnet.Eventually(t, "the vendor is refused", func() bool {
		refusal := mill.sync("").Refusal
		return refusal != nil && refusal.Code == protocol.Busy
	})
	if reply := shop.send(shop.opening("n1", time.Minute)); reply.Refusal != nil {
		t.Error(reply.Refusal)
	}
}

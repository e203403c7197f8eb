package coordinator_test

import (
	"bytes"
	"io"
	"net"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/jointlot/jointlot/coordinator"
	"github.com/jointlot/jointlot/internal/testnet"
)

// failingReads dials connections on which the ledger's third record cannot be read. For any failure
// of its store, NATS answers "no message found", so the link asks for a record that is not there.
type failingReads struct{ net.Conn }

func (failingReads) Dial(network, address string) (net.Conn, error) {
	conn, err := net.Dial(network, address)
	return failingReads{conn}, err
}

func (c failingReads) Write(data []byte) (int, error) {
	return c.Conn.Write(bytes.ReplaceAll(data, []byte(`"seq":3,`), []byte(`"seq":9,`)))
}

func TestAnExportDoesNotTakeAFailedReadForTheEnd(t *testing.T) {
	net := testnet.New(t)
	net.Coordinator(coordinator.Config{})
	shop, _ := parties(net)
	shop.openMany(5)
	if count, err := coordinator.Export(t.Context(), net.Connect("coordinator"), io.Discard); count != 5 || err != nil {
		t.Fatalf("got %d, %v", count, err)
	}
	count, err := coordinator.Export(t.Context(), net.Connect("coordinator", nats.SetCustomDialer(failingReads{})),
		io.Discard)
	if err == nil || !strings.Contains(err.Error(), "record 3") {
		t.Errorf("got %d records, and %v", count, err)
	}
}

// oldStream makes the ledger as NATS 2.9 would have kept it: without atomic batches or metadata.
func oldStream(net *testnet.Net, change func(*jetstream.StreamConfig)) {
	config := jetstream.StreamConfig{
		Name: "JOINTLOT_LEDGER", Subjects: []string{"jointlot.ledger.*.*.*"}, MaxMsgsPerSubject: 1,
		DenyDelete: true, DenyPurge: true,
	}
	change(&config)
	testnet.Must(testnet.Must(jetstream.New(net.Connect("coordinator"))).CreateStream(net.T.Context(), config))
}

func TestALedgerFromAnOldServerIsRepaired(t *testing.T) {
	net := testnet.New(t)
	oldStream(net, func(*jetstream.StreamConfig) {})
	shop, _ := parties(net)
	inOneBatch(net, soundOpenings(t, shop)...)
	if _, ledger := openLedger(net); ledger.CachedInfo().Config.Metadata["jointlot.cursor_secret"] == "" {
		t.Error("its cursors have no secret")
	}
}

func TestAStreamThatWouldDropRecordsIsRefused(t *testing.T) {
	for setting, change := range map[string]func(*jetstream.StreamConfig){
		"max_age":   func(c *jetstream.StreamConfig) { c.MaxAge = time.Hour },
		"max_msgs":  func(c *jetstream.StreamConfig) { c.MaxMsgs = 1000 },
		"max_bytes": func(c *jetstream.StreamConfig) { c.MaxBytes = 1 << 20 },
		"storage":   func(c *jetstream.StreamConfig) { c.Storage = jetstream.MemoryStorage },
		"retention": func(c *jetstream.StreamConfig) { c.Retention = jetstream.InterestPolicy },
	} {
		net := testnet.New(t)
		oldStream(net, change)
		_, err := coordinator.Start(t.Context(), net.Connect("coordinator"), coordinator.Config{
			Members: func(string) (coordinator.Member, bool) { return coordinator.Member{}, false },
		})
		if err == nil || !strings.Contains(err.Error(), setting) {
			t.Errorf("%s: got %v", setting, err)
		}
	}
}

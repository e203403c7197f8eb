// Package testnet gives tests a real NATS server with enrolled members.
package testnet

import (
	"crypto/ed25519"
	"encoding/json"
	"fmt"
	"net"
	"os"
	"sync/atomic"
	"testing"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/rs/zerolog"

	"github.com/jointlot/jointlot/agent"
	"github.com/jointlot/jointlot/coordinator"
	"github.com/jointlot/jointlot/internal/service/broker"
	"github.com/jointlot/jointlot/internal/service/folder"
	"github.com/jointlot/jointlot/protocol"
	"github.com/jointlot/jointlot/solver"
)

// Patience is how long a test waits for a condition before it fails.
const Patience = 45 * time.Second

// Net is a server on which shop and rival are buyers, and mill is a vendor.
type Net struct {
	T          *testing.T
	Server     *broker.Server
	Identities map[string]folder.Identity
	Cards      map[string]folder.Card
}

// New starts a server that lasts until the test ends.
func New(t *testing.T) *Net {
	n := &Net{T: t, Identities: map[string]folder.Identity{}, Cards: map[string]folder.Card{}}
	var cards []folder.Card
	for name, role := range map[string]protocol.Role{
		"coordinator": protocol.Coordinator, "shop": protocol.Buyer, "rival": protocol.Buyer, "mill": protocol.Vendor,
	} {
		n.Identities[name] = Must(folder.NewIdentity(name, role))
		n.Cards[name] = Must(n.Identities[name].Card())
		cards = append(cards, n.Cards[name])
	}
	n.Server = Must(broker.Start(broker.Config{Listen: "127.0.0.1:0", StoreDir: t.TempDir(), Members: cards}))
	t.Cleanup(n.Server.Close)
	return n
}

// Must panics on an error, which fails the test with the line that caused it.
func Must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// Eventually waits until the condition holds.
func Eventually(t testing.TB, what string, holds func() bool) {
	t.Helper()
	Within(t, Patience, what, holds)
}

// Within is [Eventually] for what is known to take longer.
func Within(t testing.TB, patience time.Duration, what string, holds func() bool) {
	t.Helper()
	// Asking less often as time passes leaves the processor to whatever is being waited for.
	for start := time.Now(); !holds(); time.Sleep(min(max(time.Since(start)/10, 5*time.Millisecond), time.Second/10)) {
		if time.Since(start) > patience {
			t.Fatalf("gave up waiting until %s", what)
		}
	}
}

// Connect logs in as a member.
func (n *Net) Connect(name string, options ...nats.Option) *nats.Conn {
	conn := Must(broker.Connect(n.Server.Address(), n.Identities[name], zerolog.Nop(),
		append(options, nats.RetryOnFailedConnect(false))...))
	n.T.Cleanup(conn.Close)
	return conn.Conn
}

// Coordinator starts a coordinator for all members.
func (n *Net) Coordinator(config coordinator.Config, options ...nats.Option) *coordinator.Coordinator {
	config.Members = func(name string) (coordinator.Member, bool) {
		card, enrolled := n.Cards[name]
		return coordinator.Member{Role: card.Role, Key: card.SigningKey}, enrolled
	}
	c := Must(coordinator.Start(n.T.Context(), n.Connect("coordinator", options...), config))
	n.T.Cleanup(c.Close)
	return c
}

// AgentConfig makes shop and mill each other's only partner, with the paper's sheets.
func (n *Net) AgentConfig(name string) agent.Config {
	return agent.Config{
		Name: name, Key: n.Identities[name].SigningKey(),
		Partners: func(partner string) (ed25519.PublicKey, bool) {
			return n.Cards[partner].SigningKey, partner == "shop" || partner == "mill"
		},
		Sheets: func(item, _ string) (protocol.Sheet, bool, error) {
			return Sheet(n.Cards[name].Role), item == "widget", nil
		},
	}
}

// Sheet returns a party's sheet from the paper's base case.
func Sheet(side protocol.Role) protocol.Sheet {
	if side == protocol.Vendor {
		return protocol.Sheet{Vendor: &solver.Vendor{ProductionRate: 3200, SetupCost: 400, HoldingCost: 4}}
	}
	return protocol.Sheet{
		Buyer: &solver.Buyer{
			Demand: 1000, DemandSD: 5, OrderCost: 50, ShipmentCost: 25, HoldingCost: 5, BackorderCost: 15,
		},
	}
}

// Rules returns the usual rules with a deadline after the given time.
func Rules(timeout time.Duration) protocol.Rules {
	return protocol.Rules{Mode: protocol.Mediated, Rounds: 20, ValidDays: 365, Deadline: time.Now().Add(timeout)}
}

// Call makes a request as an agent in another language would.
func Call[Reply, Request any](conn *nats.Conn, subject string, request Request) (reply Reply) {
	msg := Must(conn.Request(subject, Must(json.Marshal(request)), Patience))
	err := json.Unmarshal(msg.Data, &reply)
	return Must(reply, err)
}

var lastPort atomic.Int32

// FreeAddress returns a loopback address that a server can take, lose and take
// again. Its port is below those that the system gives to outgoing connections.
func FreeAddress() string {
	for {
		address := fmt.Sprint("127.0.0.1:", 10_000+(os.Getpid()*200+int(lastPort.Add(1)))%20_000)
		if listener, err := net.Listen("tcp", address); err == nil {
			return Must(address, listener.Close())
		}
	}
}

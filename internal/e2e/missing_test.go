//go:build unix

package e2e

import (
	"crypto/ed25519"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/rs/zerolog"

	"github.com/jointlot/jointlot/agent"
	"github.com/jointlot/jointlot/buyer"
	"github.com/jointlot/jointlot/internal/service/broker"
	"github.com/jointlot/jointlot/internal/service/folder"
	"github.com/jointlot/jointlot/internal/testnet"
	"github.com/jointlot/jointlot/protocol"
)

// replaceShopsKeys follows docs/companies/deployment.md for a party that has lost its whole folder.
func replaceShopsKeys(n *network) (said string) {
	testnet.Must(0, os.RemoveAll(n.path("shop")))
	n.mustRun("init", "shop", "--role", "buyer")
	n.mustRun("enrol", "--dir", "shop", "mill/card.json")
	n.mustRun("enrol", "--dir", "coordinator", "--revoke", "shop", "shop/card.json")
	return n.mustRun("enrol", "--dir", "mill", "--revoke", "shop", "shop/card.json")
}

func TestAgreementsOutliveTheKeysThatSignedThem(t *testing.T) {
	t.Parallel()
	n := newNetwork(t)
	n.coordinator()
	shop, mill := n.pair(nil, nil)
	id := shop.open("widget")
	mill.awaitStatus(id, protocol.StatusAgreed)
	shop.stop()
	mill.stop()
	n.write("old-card.json", n.read("shop/card.json"))
	said := replaceShopsKeys(n)

	// The partner kept the old card, so it can verify the ledger's copy even without its own store.
	testnet.Must(0, os.Remove(n.path("mill/store.db")))
	mill = n.sidecar("vendor", "mill")
	mill.awaitStatus(id, protocol.StatusAgreed)
	n.mustRun("agreements", "--dir", "mill", "-o", "all.json")
	expectAll(t, n.mustRun("verify", "all.json", "--dir", "mill"), "valid: "+id)
	expectAll(t, said, "mill/retired/shop-")

	// The party itself says what it lacks, across a restart, until it is given its old card.
	for range 2 {
		shop = n.sidecar("buyer", "shop")
		shop.awaitText("/v1/status", "1 agreement with mill", "enrol --retired")
		expectAll(t, n.mustRun("agreements", "--dir", "shop"), "1 agreement with mill")
		shop.stop()
	}
	shop = n.sidecar("buyer", "shop")
	n.mustRun("enrol", "--dir", "shop", "--retired", "old-card.json")
	shop.awaitStatus(id, protocol.StatusAgreed)
	shop.awaitText("/v1/status", `"warnings":[]`)

	shop.expect(200, "PUT /v1/items/widget", buyerSheet)
	mill.expect(200, "PUT /v1/items/widget", vendorSheet)
	expectAll(t, shop.awaitStatus(shop.open("widget"), protocol.StatusAgreed).Own.StandingAgreement, id)
	n.mustRun("backup", "shop.zip", "--dir", "shop")
	n.mustRun("restore", "shop.zip", "--dir", "restored")
	n.mustRun("verify", "all.json", "--dir", "restored")
}

func TestARestoredPartyLearnsOfPartnersThatItEnrolsAgain(t *testing.T) {
	t.Parallel()
	n := newNetwork(t)
	n.mustRun("backup", "mill.zip", "--dir", "mill")
	n.addKiosk()
	n.coordinator()
	shop, mill := n.pair(nil, nil)
	kiosk := n.sidecar("buyer", "kiosk")
	kiosk.expect(200, "PUT /v1/items/widget", buyerSheet)
	kiosk.awaitStatus(kiosk.open("widget"), protocol.StatusAgreed)
	later := shop.awaitStatus(shop.open("widget"), protocol.StatusAgreed).ID
	mill.stop()

	testnet.Must(0, os.RemoveAll(n.path("mill")))
	n.mustRun("restore", "mill.zip", "--dir", "mill")
	mill = n.sidecar("vendor", "mill")
	mill.awaitStatus(later, protocol.StatusAgreed) // so it has read past the other
	n.mustRun("enrol", "--dir", "mill", "kiosk/card.json")
	mill.awaitAgreements(2)
}

// embedBuyer runs a buyer of its own making, which chooses its own ids.
func embedBuyer(n *network, name string) *agent.Agent {
	own := testnet.Must(folder.Open(n.path(name)))
	conn := testnet.Must(broker.Connect(n.nats, own.Identity, zerolog.Nop(), nats.RetryOnFailedConnect(false)))
	n.t.Cleanup(conn.Close)
	a := testnet.Must(buyer.Start(conn.Conn, agent.Config{
		Name: name, Key: own.Identity.SigningKey(),
		Partners: func(string) (ed25519.PublicKey, bool) { return cardKey(n, "mill"), true },
	}))
	n.t.Cleanup(a.Close)
	return a
}

func TestTwoBuyersMayUseTheSameID(t *testing.T) {
	t.Parallel()
	n := newNetwork(t)
	n.addKiosk()
	n.coordinator()
	hooks := newReceiver(t, n.read("mill/webhook-secret"))
	mill := n.sidecar("vendor", "mill", "--approval", "manual", "--webhook", hooks.URL)
	mill.expect(200, "PUT /v1/items/widget", vendorSheet)
	for _, name := range []string{"shop", "kiosk"} {
		testnet.Must(embedBuyer(n, name).Open(t.Context(), agent.Opening{
			ID: "n1", Item: "widget", Partner: "mill", Sheet: testnet.Sheet(protocol.Buyer),
			Rules: testnet.Rules(time.Hour),
		}))
		mill.awaitText("/v1/negotiations?status=awaiting_approval", `"buyer":"`+name)
	}
	for _, waiting := range mill.negotiations("") {
		n.mustRun("negotiations", "accept", waiting.ID, "--dir", "mill")
	}
	for _, a := range mill.awaitAgreements(2) {
		if a.ID != "n1" || a.Status != "active" {
			t.Errorf("got %+v", a)
		}
		n.write("one.json", mill.expect(200, "GET /v1/agreements/n1."+a.Buyer, ""))
		expectAll(t, n.mustRun("verify", "one.json", "--dir", "mill"), "valid: n1: "+a.Buyer)
	}
	testnet.Eventually(t, "a receiver that drops repeats has both outcomes", func() bool {
		agreed := 0
		for _, e := range hooks.received() {
			agreed += strings.Count(e.Type, "agreed")
		}
		return agreed == 2
	})
}

func TestACoordinatorKnowsItsLedger(t *testing.T) {
	t.Parallel()
	n := newNetwork(t)
	d := newDeployment(n)
	shop := d.parties()[0]
	shop.awaitStatus(shop.open("widget"), protocol.StatusAgreed)
	n.mustRun("backup", "hub.zip", "--dir", "coordinator")
	d.processes["coordinator"].stop()

	other := testnet.FreeAddress()
	n.mustRun("init", "second", "--role", "coordinator")
	n.mustRun("enrol", "--dir", "coordinator", "second")
	n.start("nats", "--dir", "other", "--members", "coordinator/members", "--listen", other).await("NATS is listening")
	n.refusesToServe("has no ledger", "coordinator", "--dir", "coordinator", "--nats", other)

	// Nor will somebody else's ledger do, to serve from or to back up.
	n.start("coordinator", "--dir", "second", "--nats", other).await("the coordinator is ready")
	n.refusesToServe("has another ledger", "coordinator", "--dir", "coordinator", "--nats", other)
	n.refuses(2, "has another ledger", "backup", "new.zip", "--dir", "coordinator", "--nats", other)
	n.refuses(2, "give --nats", "backup", "new.zip", "--dir", "coordinator", "--url", other)
	expectAll(t, n.mustRun("backup", "hub.zip", "--dir", "coordinator"), "(records: 1)")

	// The same ledger at a new address is no change.
	d.processes["nats"].stop()
	n.nats = testnet.FreeAddress()
	d.revive("nats")
	d.revive("coordinator")
	d.processes["coordinator"].await("the coordinator is ready")

	// Whoever gives a ledger up still does not lose its backup.
	d.processes["coordinator"].stop()
	for _, note := range []string{"ledger-id", "ledger-address"} {
		testnet.Must(0, os.Remove(n.path("coordinator/"+note)))
	}
	n.start("coordinator", "--dir", "coordinator", "--nats", other).await("the coordinator is ready")
	n.refuses(2, "holds 1 negotiation that", "backup", "hub.zip", "--dir", "coordinator")
}

func TestACoordinatorDoesNotReplaceALostLedger(t *testing.T) {
	t.Parallel()
	t.Run("of its own", func(t *testing.T) {
		n := newNetwork(t)
		n.coordinator().stop()
		testnet.Must(0, os.RemoveAll(n.path("coordinator/ledger")))
		n.refusesToServe("has no ledger", "coordinator", "--dir", "coordinator", "--listen", n.nats)
	})
	t.Run("that a release noted only by its address", func(t *testing.T) {
		n, address := newNetwork(t), testnet.FreeAddress()
		n.write("coordinator/ledger-address", "127.0.0.1:1")
		n.start("nats", "--dir", "nats", "--members", "coordinator/members", "--listen", address)
		n.refusesToServe("has no ledger", "coordinator", "--dir", "coordinator", "--nats", address)
	})
	t.Run("while it runs", func(t *testing.T) {
		d := newDeployment(newNetwork(t))
		coordinator := d.processes["coordinator"]
		coordinator.await("the coordinator is ready")
		d.processes["nats"].stop()
		testnet.Must(0, os.RemoveAll(d.path("nats")))
		d.revive("nats")
		coordinator.await("the ledger is gone")
	})
}

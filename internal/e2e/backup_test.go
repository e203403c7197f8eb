//go:build unix

package e2e

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/jointlot/jointlot/internal/service/sidecar"
	"github.com/jointlot/jointlot/internal/testnet"
	"github.com/jointlot/jointlot/protocol"
)

func TestBackupAndRestore(t *testing.T) {
	t.Parallel()
	n := newNetwork(t)
	coordinator := n.coordinator()
	shop, mill := n.pair(nil, manual)
	approve := func(id string) {
		mill.awaitStatus(id, sidecar.AwaitingApproval)
		mill.expect(202, "POST /v1/negotiations/"+id+"/accept", "")
		shop.awaitStatus(id, protocol.StatusAgreed)
		mill.awaitStatus(id, protocol.StatusAgreed)
	}
	approve(shop.open("widget"))
	n.mustRun("backup", "shop.zip", "--dir", "shop")
	approve(shop.open("widget")) // which only the ledger can give back to the buyer
	waiting := shop.open("widget")
	mill.awaitStatus(waiting, sidecar.AwaitingApproval)
	n.mustRun("backup", "running.zip", "--dir", "coordinator")
	before := shop.expect(200, "GET /v1/agreements", "")
	for _, p := range []*process{shop.process, mill.process, coordinator} {
		p.stop()
	}
	n.mustRun("backup", "mill.zip", "--dir", "mill")
	n.mustRun("backup", "coordinator.zip", "--dir", "coordinator")
	running, stopped := readLedger(filepath.Join(n.dir, "running.zip")),
		readLedger(filepath.Join(n.dir, "coordinator.zip"))
	if len(running) != 3 || len(stopped) != 3 {
		t.Errorf("the backups hold %d and %d negotiations", len(running), len(stopped))
	}

	n.refuses(2, "new or empty folder", "restore", "shop.zip", "--dir", "shop")
	whole := string(testnet.Must(os.ReadFile(filepath.Join(n.dir, "shop.zip"))))
	n.write("damaged.zip", whole[:200]+strings.Repeat("x", 20)+whole[220:])
	n.refuses(2, "is damaged", "restore", "damaged.zip", "--dir", "elsewhere")
	for _, member := range []string{"coordinator", "shop", "mill"} {
		testnet.Must(0, os.RemoveAll(filepath.Join(n.dir, member)))
		n.mustRun("restore", member+".zip", "--dir", member)
	}
	n.coordinator()
	shop, mill = n.sidecar("buyer", "shop"), n.sidecar("vendor", "mill", manual...)
	if shop.awaitAgreements(2); shop.expect(200, "GET /v1/agreements", "") != before {
		t.Errorf("before the restore: %s", before)
	}
	approve(waiting)
}

func TestBackupAndRestoreLoseNoFile(t *testing.T) {
	t.Parallel()
	n := newNetwork(t)
	n.write("shop/config.yaml", "TLS_CA: ./ca.pem\nwatch: ../export.csv\nmin-gain: 100\n")
	n.write("shop/ca.pem", "an authority")
	n.write("notes.zip", "not a backup")
	for range 2 { // the second replaces the first
		expectAll(t, n.mustRun("backup", "shop.zip", "--dir", "shop"), "left out ../export.csv (watch)",
			"the store of shop")
	}
	n.refuses(2, "is not a backup of mill", "backup", "shop.zip", "--dir", "mill")
	n.refuses(2, "is not a backup of mill", "backup", "notes.zip", "--dir", "mill")

	testnet.Must(0, os.MkdirAll(filepath.Join(n.dir, "new/lost+found"), 0o700))
	n.write("new/config.yaml", "min-gain: 7")
	for _, dir := range []string{"new", "."} {
		n.refuses(2, "new or empty folder", "restore", "shop.zip", "--dir", dir)
	}
	testnet.Must(0, os.Remove(filepath.Join(n.dir, "new/config.yaml")))
	expectAll(t, n.mustRun("restore", "shop.zip", "--dir", "new"), "It trusts mill. Repeat any enrolment or revocation")
	expectAll(t, n.read("new/ca.pem"), "an authority")
}

func TestALedgerMovesToAnOutsideServerAndIsNeverLeftBehind(t *testing.T) {
	t.Parallel()
	n := newNetwork(t)
	coordinator := n.coordinator()
	shop, _ := n.pair(nil, nil)
	shop.awaitStatus(shop.open("widget"), protocol.StatusAgreed)
	coordinator.stop()
	n.refuses(2, "would leave behind", "coordinator", "--dir", "coordinator", "--nats", n.nats)

	expectAll(t, n.mustRun("backup", "hub.zip", "--dir", "coordinator"), "coordinator/ledger (records: 1)")
	expectAll(t, n.mustRun("restore", "hub.zip", "--dir", "moved"), "give --nats")
	n.start("nats", "--dir", "nats", "--members", "moved/members", "--listen", n.nats)
	coordinator = n.start("coordinator", "--dir", "moved", "--nats", n.nats)
	coordinator.await("the coordinator is ready")
	shop.awaitStatus(shop.open("widget"), protocol.StatusAgreed)
	coordinator.stop()
	n.refuses(2, "has its ledger on the NATS server at "+n.nats, "coordinator", "--dir", "moved",
		"--listen", "127.0.0.1:0")
	expectAll(t, n.mustRun("backup", "hub.zip", "--dir", "moved"), n.nats+" (records: 2)")
}

func TestAfterAMoveTheAbandonedLedgerIsRefused(t *testing.T) {
	t.Parallel()
	n := newNetwork(t)
	n.mustRun("init", "second", "--role", "coordinator")
	n.mustRun("enrol", "--dir", "coordinator", "second")
	d := newDeployment(n)
	shop := d.parties()[0]
	shop.awaitStatus(shop.open("widget"), protocol.StatusAgreed)
	serve := func(dir, address string) {
		p := n.start("coordinator", "--dir", dir, "--nats", address)
		p.await("the coordinator is ready")
		p.stop()
	}
	serve("second", n.nats)
	d.processes["coordinator"].stop()
	n.mustRun("backup", "hub.zip", "--dir", "coordinator")
	n.mustRun("restore", "hub.zip", "--dir", "moved")
	other := testnet.FreeAddress()
	n.start("nats", "--dir", "other", "--members", "moved/members", "--listen", other).await("NATS is listening")

	// The first start is cut short with the ledger made, but not loaded.
	records, oldID := n.read("moved/ledger.jsonl"), n.read("moved/ledger-id")
	n.write("moved/ledger.jsonl", "unreadable\n"+records)
	cutShort := n.start("coordinator", "--dir", "moved", "--nats", other)
	cutShort.await("cannot start yet")
	cutShort.kill()
	n.refusesToServe("restore has not finished", "coordinator", "--dir", "second", "--nats", other)
	n.refuses(2, "restore has not finished", "backup", "second.zip", "--dir", "second", "--address", other)
	n.write("moved/ledger.jsonl", records)
	serve("moved", other)
	n.write("moved/ledger-id", oldID) // as if it had been killed just before it noted the new id

	for _, dir := range []string{"moved", "second"} {
		serve(dir, other)
		n.refusesToServe("has another ledger", "coordinator", "--dir", dir, "--nats", n.nats)
		expectAll(t, n.mustRun("backup", dir+".zip", "--dir", dir), other+" (records: 1)")
	}
}

func TestAFreshStoreDoesNotReplaceTheBackupOfALostOne(t *testing.T) {
	t.Parallel()
	n := newNetwork(t)
	n.coordinator()
	for range 2 { // a restart changes nothing
		shop := n.sidecar("buyer", "shop")
		shop.expect(200, "PUT /v1/items/widget", buyerSheet)
		n.mustRun("backup", "shop.zip", "--dir", "shop")
		shop.stop()
	}
	testnet.Must(0, os.Remove(n.path("shop/store.db")))
	n.sidecar("buyer", "shop").stop()
	n.refuses(2, "holds another store", "backup", "shop.zip", "--dir", "shop")

	n.mustRun("restore", "shop.zip", "--dir", "restored")
	n.sidecar("buyer", "restored").expect(200, "GET /v1/items/widget", "")
	n.mustRun("backup", "shop.zip", "--dir", "restored")
}

func TestACoordinatorWithoutThePartiesCardsEndsNothing(t *testing.T) {
	t.Parallel()
	n := newNetwork(t)
	n.mustRun("init", "second", "--role", "coordinator")
	n.mustRun("enrol", "--dir", "coordinator", "second")
	d := newDeployment(n)
	shop := d.parties()[0]
	shop.awaitStatus(shop.open("widget"), protocol.StatusAgreed)
	d.processes["coordinator"].stop()
	second := n.start("coordinator", "--dir", "second", "--nats", n.nats)
	second.await("the coordinator is ready")
	id := shop.open("widget")
	shop.await("no card for the sender")
	second.await("has no card here")
	for _, name := range []string{"mill", "shop"} {
		n.mustRun("enrol", "--dir", "second", name)
	}
	shop.awaitStatus(id, protocol.StatusAgreed)
}

func TestAnOlderStoreDoesNotReplaceABackupWithMoreSheets(t *testing.T) {
	t.Parallel()
	n := newNetwork(t)
	n.coordinator()
	shop := n.sidecar("buyer", "shop")
	shop.expect(200, "PUT /v1/items/dropped", buyerSheet)
	n.mustRun("backup", "older.zip", "--dir", "shop")
	n.mustRun("backup", "nightly.zip", "--dir", "shop")
	shop.expect(204, "DELETE /v1/items/dropped", "")
	shop.expect(200, "PUT /v1/items/yoghurt", buyerSheet)
	n.mustRun("backup", "nightly.zip", "--dir", "shop")
	expectAll(t, n.mustRun("restore", "older.zip", "--dir", "again"), "webhook secrets")
	n.refuses(2, `1 cost sheet that the folder's store lacks, such as that of "yoghurt"`,
		"backup", "nightly.zip", "--dir", "again")
}

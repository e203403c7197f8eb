//go:build unix

package e2e

import (
	"archive/zip"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/jointlot/jointlot/internal/service/sidecar"
	"github.com/jointlot/jointlot/internal/testnet"
	"github.com/jointlot/jointlot/protocol"
)

func format1(name string) string { return testnet.Must(filepath.Abs("testdata/format-1/" + name)) }

func unpackFolders(n *network) {
	archive := testnet.Must(zip.OpenReader(format1("folders.zip")))
	defer archive.Close()
	for _, file := range archive.File {
		testnet.Must(0, os.MkdirAll(filepath.Join(n.dir, filepath.Dir(file.Name)), 0o700))
		n.write(file.Name, string(testnet.Must(fs.ReadFile(archive, file.Name))))
	}
}

func restoreBackups(n *network) {
	for _, member := range []string{"coordinator", "shop", "mill"} {
		n.mustRun("restore", format1(member+".zip"), "--dir", member)
	}
}

func TestFoldersAndBackupsOfFormat1Open(t *testing.T) {
	t.Parallel()
	for name, prepare := range map[string]func(*network){"folders": unpackFolders, "backups": restoreBackups} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			n := &network{t: t, dir: t.TempDir()}
			prepare(n)
			n.coordinator()
			shop := n.sidecar("buyer", "shop")
			held := listAll(shop)
			if len(held) != 4 || held[0].Status != protocol.StatusAgreed || held[1].Item != "Schraube Ø6" ||
				!strings.Contains(held[2].Reason, "not this year") {
				t.Fatalf("the buyer holds %+v", held)
			}
			testnet.Must(0, held[0].Agreement.Verify(cardKey(n, "shop"), cardKey(n, "mill")))
			repeated := shop.expect(202, "POST /v1/negotiations", `{"item":"widget"}`, "Idempotency-Key", "1")
			if decode[sidecar.Negotiation](repeated).ID != held[0].ID {
				t.Errorf("a stored idempotency key was forgotten: %s", repeated)
			}

			// Without its store, the vendor can only get these from the ledger.
			testnet.Must(0, os.Remove(filepath.Join(n.dir, "mill", "store.db")))
			mill := n.sidecar("vendor", "mill")
			mill.awaitStatus(held[0].ID, protocol.StatusAgreed)
			mill.awaitStatus(held[2].ID, protocol.StatusRejected)
			mill.expect(200, "PUT /v1/items/widget", vendorSheet)
			again := shop.awaitStatus(shop.open("widget"), protocol.StatusAgreed)
			if again.Agreement.SidePayment != 761 {
				t.Errorf("the stored sheet gave %+v", again.Agreement)
			}
		})
	}
}

func format2(name string) string { return testnet.Must(filepath.Abs("testdata/format-2/" + name)) }

func TestContractsOfFormat2Open(t *testing.T) {
	t.Parallel()
	n := &network{t: t, dir: t.TempDir()}
	for _, member := range []string{"coordinator", "shop", "mill"} {
		n.mustRun("restore", format2(member+".zip"), "--dir", member)
	}
	for _, file := range []string{"contract.json", "agreements.json", "agreements.csv", "agreements.xlsx"} {
		expectAll(t, n.mustRun("verify", format2(file), "--dir", "shop"), "25 lines and a truck every 28 days")
	}
	expectAll(t, n.mustRun("replay", format2("contract.jsonl")), "the contract: agreed, as recorded")

	// Without its store, the vendor can only get the schedule from the ledger.
	testnet.Must(0, os.Remove(n.path("mill/store.db")))
	n.coordinator()
	shop := n.sidecar("buyer", "shop")
	for _, p := range []*party{shop, n.sidecar("vendor", "mill")} {
		if line := p.awaitAgreements(25)[0]; line.LineCount != 25 || line.ContractPayment != 1170662 {
			t.Errorf("the first line is %+v", line)
		}
	}
	expectAll(t, shop.expect(200, "GET /v1/partners/mill", ""), `"delivery_cost":60`)
}

func cardKey(n *network, member string) []byte {
	return decode[struct {
		Key []byte `json:"signing_key"`
	}](n.read(member + "/card.json")).Key
}

func TestExportsAndTranscriptsOfFormat1Open(t *testing.T) {
	t.Parallel()
	n := &network{t: t, dir: t.TempDir()}
	unpackFolders(n)
	for _, kind := range []string{"json", "csv", "xlsx"} {
		expectAll(t, n.mustRun("verify", format1("agreements."+kind), "--dir", "shop"),
			"shop and mill agreed on shipments of 187.80")
	}
	for _, mode := range []string{"mediated", "direct"} {
		expectAll(t, n.mustRun("replay", format1(mode+".jsonl")), "The agreement is in the ledger")
	}
}

func format3(name string) string { return testnet.Must(filepath.Abs("testdata/format-3/" + name)) }

func TestTermsOfTradeOfFormat3Open(t *testing.T) {
	t.Parallel()
	n := &network{t: t, dir: t.TempDir()}
	for _, member := range []string{"coordinator", "shop", "mill"} {
		n.mustRun("restore", format3(member+".zip"), "--dir", member)
	}
	for _, kind := range []string{"json", "csv", "xlsx"} {
		expectAll(t, n.mustRun("verify", format3("agreements."+kind), "--dir", "shop"),
			`600 kg of "coffee"`, "EUR a year, which the buyer pays", "a contract with 2 lines")
	}
	expectAll(t, n.mustRun("replay", format3("trade.jsonl")), "coffee: agreed, as recorded")

	// Without its store, the vendor can only get these from the ledger.
	testnet.Must(0, os.Remove(n.path("mill/store.db")))
	n.coordinator()
	shop := n.sidecar("buyer", "shop", "--baseline", "today")
	for _, p := range []*party{shop, n.sidecar("vendor", "mill")} {
		p.awaitAgreements(4)
		p.awaitText("/v1/agreements", `"unit":"kg"`, `"side_payment":-383.81`, `"current_size":40`)
	}
	expectAll(t, shop.expect(200, "GET /v1/items/C-17", ""), `"partner_item":"coffee"`, `{"from":1200,"price":11.9}`)
}

func TestStatementsOfFormat3Open(t *testing.T) {
	t.Parallel()
	n := &network{t: t, dir: t.TempDir()}
	for _, member := range []string{"coordinator", "shop", "mill"} {
		n.mustRun("restore", format3("settled/"+member+".zip"), "--dir", member)
	}
	for _, kind := range []string{"json", "csv", "xlsx"} {
		expectAll(t, n.mustRun("verify", format3("settled/statement."+kind), "--dir", "shop"),
			"mill credits shop 641.17")
	}
	// Without its store, the vendor can only get these from the ledger.
	testnet.Must(0, os.Remove(n.path("mill/store.db")))
	n.coordinator()
	shop, mill := n.sidecar("buyer", "shop"), n.sidecar("vendor", "mill")
	mill.token = "ada.T6K3FU55SY5WGOGJJPMWARZXHVTKWI3JAG23YG2EFYCS2STKOMIJ"
	for _, p := range []*party{shop, mill} {
		p.awaitText("/v1/statements?status=settled", `"to":"2026-11-30"`, `"total":641.17`)
		p.awaitText("/v1/agreements", `"ends_at":"2027-03-01T00:00:00Z"`)
	}
	expectAll(t, shop.expect(200, "GET /v1/deliveries?item=latch", ""), `"date":"2026-12-20"`)
}

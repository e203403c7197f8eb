package coordinator_test

import (
	"bytes"
	"fmt"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/jointlot/jointlot/coordinator"
	"github.com/jointlot/jointlot/internal/testnet"
	"github.com/jointlot/jointlot/protocol"
)

func export(net *testnet.Net) (backup string, count int) {
	var out bytes.Buffer
	count = testnet.Must(coordinator.Export(net.T.Context(), net.Connect("coordinator"), &out))
	return out.String(), count
}

func restore(net *testnet.Net, backup string) (int, error) {
	return coordinator.Import(net.T.Context(), net.Connect("coordinator"), 1, strings.NewReader(backup))
}

func TestRecordsThatCannotBeReadSurviveABackup(t *testing.T) {
	net := testnet.New(t)
	net.Coordinator(coordinator.Config{})
	js, _ := openLedger(net)
	odd := map[string]string{
		"jointlot.ledger.shop.mill.newer":    `{"format":99}`,
		"jointlot.contracts.shop.mill.newer": `{"format":3,"negotiation":{"version":3}}`,
		"jointlot.ledger.shop.mill.damaged":  "\xff\nno JSON",
		"jointlot.ledger.shop.mill.empty":    "",
		"jointlot.ledger.shop.mill.nameless": `{"format":1,"negotiation":{"revision":1}}`,
		"jointlot.ledger.shop.mill.indented": "{\"format\":1,\n" +
			`"negotiation":{"id":"indented","buyer":"shop","vendor":"mill","revision":2,"outcome":{}}}`,
	}
	for subject, data := range odd {
		testnet.Must(js.Publish(t.Context(), subject, []byte(data)))
	}
	shop, mill := parties(net)
	mill.send(upToLastSignature(shop, mill, "n1"))
	backup, exported := export(net)

	moved := testnet.New(t)
	for _, want := range []int{len(odd) + 1, 0} { // a repeat takes nothing
		if count, err := restore(moved, backup); count != want || err != nil || exported != len(odd)+1 {
			t.Fatalf("took %d of %d, want %d: %v", count, exported, want, err)
		}
	}
	_, ledger := openLedger(moved)
	for subject, data := range odd {
		if got := testnet.Must(ledger.GetLastMsgForSubject(t.Context(), subject)).Data; string(got) != data {
			t.Errorf("%s became %q", subject, got)
		}
	}
	if status := storedStatus(moved, ledger, "n1"); status != protocol.StatusAgreed {
		t.Errorf("the agreement after them is %s", status)
	}
}

func TestARawRecordReplacesNothingAndStaysInTheLedger(t *testing.T) {
	net := testnet.New(t)
	net.Coordinator(coordinator.Config{})
	shop, _ := parties(net)
	shop.send(shop.opening("n1", time.Hour))
	raw := func(subject string) string {
		return fmt.Sprintf(`{"format":2,"raw":{"subject":%q,"data":"e30="}}`, subject)
	}
	if count, err := restore(net, raw("jointlot.ledger.shop.mill.n1")); count != 0 || err != nil {
		t.Errorf("got %d, %v", count, err)
	}
	for _, subject := range []string{
		"jointlot.v1.shop.news", "jointlot.ledger.shop.mill", "jointlot.ledger.shop.mill.*",
		"jointlot.ledger.shop.mill.n2.more", "jointlot.sheets.shop.mill.n2",
	} {
		_, err := restore(net, raw(subject))
		if err == nil || !strings.Contains(err.Error(), "not one of the ledger's") {
			t.Errorf("%s: got %v", subject, err)
		}
	}
	if _, ledger := openLedger(net); ledger.CachedInfo().State.LastSeq != 1 {
		t.Error("something was written")
	}
}

// moveTo restores a backup on a new server, where the parties have their old keys.
func moveTo(old *testnet.Net, backup string, records int) (shop, mill party) {
	old.T.Helper()
	net := testnet.New(old.T)
	for _, want := range []int{records, 0} { // a repeat takes nothing
		if count, err := restore(net, backup); count != want || err != nil {
			old.T.Fatalf("took %d, want %d: %v", count, want, err)
		}
	}
	shop, mill = parties(net)
	for _, name := range []string{"shop", "mill"} {
		net.Identities[name], net.Cards[name] = old.Identities[name], old.Cards[name]
	}
	net.Coordinator(coordinator.Config{})
	return shop, mill
}

func TestContractsGoOnFromEachStageAfterARestore(t *testing.T) {
	net := testnet.New(t)
	net.Coordinator(coordinator.Config{})
	shop, mill := parties(net)
	unopened := shop.contractOpening("unopened", 2)
	shop.give(unopened, unopened.hashes()...)
	mill.play(mill.contractOpening("invited", 0))
	for _, id := range []string{"opened", "proposed", "half-signed", "agreed"} {
		shop.play(shop.contractOpening(id, severalParts))
	}
	mill.play(mill.position("proposed", severalParts))
	shop.play(shop.acceptance(mill.play(mill.position("half-signed", severalParts))))
	agree(shop, mill, shop.contracts()["agreed"], severalParts)
	shop.send(shop.opening("agreed", time.Hour)) // an item with the same id
	before := shop.contracts()
	backup, count := export(net)

	shop, mill = moveTo(net, backup, count)
	if diff := cmp.Diff(before, shop.contracts()); diff != "" || count != 6 {
		t.Fatalf("of %d records: %s", count, diff)
	}
	for _, view := range before {
		agree(shop, mill, view, severalParts)
	}
	agree(shop, mill, shop.announce(unopened).View, 2)

	_, err := restore(testnet.New(t), strings.Replace(backup, `"data":"`, `"data":"AAAA`, 1))
	if err == nil || !strings.Contains(err.Error(), "does not match its hash") {
		t.Errorf("a damaged part gave %v", err)
	}
}

// interrupter acts once, when an export has come to the ledger's records.
type interrupter struct {
	bytes.Buffer
	act func()
}

func (w *interrupter) Write(line []byte) (int, error) {
	if bytes.Contains(line, []byte(`"negotiation"`)) {
		w.act()
	}
	return w.Buffer.Write(line)
}

func TestABackupHasTheSheetsOfAContractThatOpensMeanwhile(t *testing.T) {
	net := testnet.New(t)
	net.Coordinator(coordinator.Config{})
	shop, _ := parties(net)
	shop.send(shop.opening("earlier", time.Hour))
	out := &interrupter{act: sync.OnceFunc(func() { shop.play(shop.contractOpening("n1", 2)) })}
	count := testnet.Must(coordinator.Export(t.Context(), net.Connect("coordinator"), out))
	shop, mill := moveTo(net, out.String(), count)
	agree(shop, mill, shop.contracts()["n1"], 2)
}

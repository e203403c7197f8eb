package coordinator_test

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/jointlot/jointlot/coordinator"
	"github.com/jointlot/jointlot/internal/testnet"
	"github.com/jointlot/jointlot/protocol"
)

// waitingSheets returns a way to count a contract's parts in the stream of sheets. The id may be "*".
func waitingSheets(net *testnet.Net) func(id string) int {
	js, _ := openLedger(net)
	sheets := testnet.Must(js.Stream(net.T.Context(), "JOINTLOT_SHEETS"))
	return func(id string) int {
		filter := jetstream.WithSubjectFilter("jointlot.sheets.*.*." + id + ".>")
		return len(testnet.Must(sheets.Info(net.T.Context(), filter)).State.Subjects)
	}
}

func TestABadPartChangesNothing(t *testing.T) {
	net := testnet.New(t)
	net.Coordinator(coordinator.Config{})
	shop, mill := parties(net)
	waiting := waitingSheets(net)
	opening := shop.contractOpening("n1", 2)
	hash, large := opening.Position.Sheets.Parts[0], make([]byte, protocol.MaxPartBytes+1)
	altered := bytes.Replace(opening.parts[hash], []byte("1000"), []byte("2000"), 1)
	expectRefusal(t, shop.part("n1", hash, altered).Refusal, protocol.Malformed, "does not match its hash")
	expectRefusal(t, shop.part("n1", protocol.Hash(large), large).Refusal, protocol.Malformed, "256 KiB")
	expectRefusal(t, shop.part("n1", "*", nil).Refusal, protocol.Malformed, "not a valid name")
	expectRefusal(t, shop.part("n.1", hash, opening.parts[hash]).Refusal, protocol.Malformed, "not a valid name")
	toABuyer := protocol.PartRequest{
		Version: 2, Negotiation: "n1", Partner: "rival", Hash: hash, Data: opening.parts[hash],
	}
	expectRefusal(t, testnet.Call[protocol.PartReply](shop.conn, protocol.Subject(2, "shop", "part"), toABuyer).Refusal,
		protocol.NotEnrolled, "")
	tooLong := shop.contractOpening("n1", 2)
	tooLong.Items.Parts = slices.Repeat(tooLong.Items.Parts, 129)
	expectRefusal(t, shop.announce(tooLong).Refusal, protocol.Malformed, "32 MiB")
	if waiting("*") > 0 || len(shop.contracts()) > 0 {
		t.Fatal("something was stored")
	}

	// Nor does it spoil the sound part of that name.
	view := shop.play(opening)
	expectRefusal(t, shop.part("n1", hash, altered).Refusal, protocol.Malformed, "does not match its hash")
	agree(shop, mill, view, 2)
}

func TestAPartyCannotFetchItsPartnersSheets(t *testing.T) {
	net := testnet.New(t)
	net.Coordinator(coordinator.Config{})
	shop, mill := parties(net)
	rival := party{net, "rival", net.Connect("rival"), shop.side}
	opening, position := shop.contractOpening("n1", 2), mill.position("n1", 2)
	buyers, vendors := opening.Position.Sheets.Parts[0], position.Position.Sheets.Parts[0]
	expectHidden := func(p party, id, hash string) {
		t.Helper()
		reply := p.part(id, hash, nil)
		if expectRefusal(t, reply.Refusal, protocol.Unknown, ""); reply.Data != nil {
			t.Errorf("%s was given %s", p.name, reply.Data)
		}
	}
	expectAllHidden := func() {
		t.Helper()
		expectHidden(mill, "n1", buyers)
		expectHidden(shop, "n1", vendors)
		expectHidden(rival, "n1", opening.Items.Parts[0])
	}
	shop.give(opening, opening.hashes()...)
	mill.give(position, vendors)
	expectAllHidden()

	// Naming the partner's part as one's own does not bring it either.
	claim := mill.contractOpening("n1", 0)
	claim.Items = opening.Position.Sheets
	expectRefusal(t, mill.announce(claim).Refusal, protocol.Incomplete, "")
	shop.play(opening)
	claim = mill.position("n1", 2)
	claim.Position.Sheets = opening.Position.Sheets
	expectRefusal(t, mill.announce(claim).Refusal, protocol.Incomplete, "")
	expectAllHidden()

	view := mill.play(position)
	expectAllHidden()
	expectHidden(rival, "n1", view.Schedule.Parts[0])
	if schedule := mill.fetch("n1", &view.Schedule.Document); bytes.Contains(schedule, []byte("cost")) {
		t.Errorf("the schedule has costs: %s", schedule)
	}
}

func TestSheetsLeaveAfterTheProposalAndAfterAnyEnd(t *testing.T) {
	net := testnet.New(t)
	net.Coordinator(coordinator.Config{})
	shop, mill := parties(net)
	waiting := waitingSheets(net)
	shop.play(shop.contractOpening("waits", 2))
	for id, end := range map[string]func(id string){
		"proposed":  func(id string) { mill.play(mill.position(id, 2)) },
		"invalid":   func(id string) { mill.play(mill.position(id, 0)) },
		"rejected":  func(id string) { mill.play(mill.move(id, protocol.TypeReject)) },
		"withdrawn": func(id string) { shop.play(shop.move(id, protocol.TypeWithdraw)) },
		"expired":   func(string) {},
	} {
		opening := shop.contractOpening(id, 2)
		if id == "expired" {
			opening.Rules.Deadline = time.Now().Add(300 * time.Millisecond)
		}
		shop.play(opening)
		end(id)
		testnet.Eventually(t, "the sheets of what is "+id+" have left", func() bool { return waiting(id) == 0 })
	}
	if waiting("waits") != 2 {
		t.Error("a contract that awaits the vendor has lost its parts")
	}
	mill.sync("") // in version 1, which ends that one too
	testnet.Eventually(t, "no sheet is left", func() bool { return waiting("*") == 0 })
	if backup, count := export(net); count != 6 || strings.Contains(backup, "holding_cost") {
		t.Errorf("the ledger holds %s", backup)
	}
}

func TestAbandonedPartsAreClearedAndCanBeGivenAgain(t *testing.T) {
	net := testnet.New(t)
	running := net.Coordinator(coordinator.Config{})
	shop, mill := parties(net)
	waiting := waitingSheets(net)
	opened, abandoned := shop.play(shop.contractOpening("opened", 2)), shop.contractOpening("abandoned", 2)
	shop.give(abandoned, abandoned.hashes()...)
	for _, pass := range []struct {
		after time.Duration
		left  int
	}{{9 * time.Minute, 2}, {11 * time.Minute, 0}} {
		testnet.Must(0, running.ClearSheetsAt(time.Now().Add(pass.after)))
		if left := waiting("abandoned"); left != pass.left {
			t.Errorf("%d parts are left after %v", left, pass.after)
		}
	}
	expectRefusal(t, shop.announce(abandoned).Refusal, protocol.Incomplete, "")
	agree(shop, mill, shop.play(abandoned), 2)
	agree(shop, mill, opened, 2)
}

func TestOnePartysWaitingPartsAreLimited(t *testing.T) {
	net := testnet.New(t)
	net.Coordinator(coordinator.Config{})
	shop, mill := parties(net)
	js, _ := openLedger(net)
	for i := range 1023 {
		testnet.Must(js.PublishAsync(fmt.Sprint("jointlot.sheets.shop.mill.n1.buyer.", i), []byte("part")))
	}
	<-js.PublishAsyncComplete()
	give := func(p party, data string) *protocol.Refusal {
		return p.part("n2", protocol.Hash([]byte(data)), []byte(data)).Refusal
	}
	if last, repeat, partners := give(shop, "a"), give(shop, "a"), give(mill, "b"); last != nil || repeat != nil ||
		partners != nil {
		t.Errorf("got %v, %v and %v", last, repeat, partners)
	}
	expectRefusal(t, give(shop, "b"), protocol.Busy, "1024 parts")
}

func TestAPartOfANewerContractIsWorthAskingForAgain(t *testing.T) {
	net := testnet.New(t)
	net.Coordinator(coordinator.Config{})
	shop, _ := parties(net)
	js, _ := openLedger(net)
	testnet.Must(js.Publish(t.Context(), "jointlot.contracts.shop.mill.n1", []byte(`{"format":99}`)))
	expectRefusal(t, shop.part("n1", protocol.Hash(nil), nil).Refusal, protocol.Busy, "newer jointlot")
	expectRefusal(t, shop.announce(shop.contractOpening("n1", 2)).Refusal, protocol.Busy, "newer jointlot")
}

package coordinator_test

import (
	"encoding/json"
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

// severalParts is enough lines for each party's sheets, and the schedule, to take more than one part.
const severalParts = 3000

// move is a message of version 2 with the parts of its documents.
type move struct {
	protocol.Message
	parts protocol.Parts
}

func (p party) partner() string {
	if p.side.Role() == protocol.Buyer {
		return "mill"
	}
	return "shop"
}

func (p party) move(id string, kind protocol.MessageType) move {
	return move{protocol.Message{Version: 2, Type: kind, Negotiation: id, Partner: p.partner()}, protocol.Parts{}}
}

func (p party) position(id string, lines int) move {
	m, sheets := p.move(id, protocol.TypePosition), protocol.Sheets{}
	for i := range lines {
		sheets.Items = append(sheets.Items,
			protocol.ItemSheet{Item: fmt.Sprint("item ", i), Sheet: testnet.Sheet(p.side.Role())})
	}
	m.Position = &protocol.Position{Sheets: testnet.Must(m.parts.Add(testnet.Must(json.Marshal(sheets))))}
	if p.side.Role() == protocol.Buyer {
		m.Items = testnet.Must(m.parts.Add(testnet.Must(json.Marshal(sheets.Names()))))
	}
	return m
}

func (p party) contractOpening(id string, lines int) move {
	m := p.move(id, protocol.TypeOpen)
	if p.side.Role() == protocol.Buyer {
		m = p.position(id, lines)
	}
	m.Type, m.Rules = protocol.TypeOpen, new(testnet.Rules(time.Hour))
	return m
}

func (p party) acceptance(view *protocol.View) move {
	m := p.move(view.ID, protocol.TypeAccept)
	m.Round, m.Terms = view.Round(), view.Offer()
	key := p.net.Identities[p.name].SigningKey()
	m.Signatures = [][]byte{view.Contract(m.Round, m.Terms[0]).Sign(p.side.Role(), key)}
	return m
}

// announce sends the message without its parts.
func (p party) announce(m move) protocol.Reply {
	return testnet.Call[protocol.Reply](p.conn, protocol.Subject(2, p.name, "send"), m.Message)
}

// part gives a part, or with no data asks for it.
func (p party) part(id, hash string, data []byte) protocol.PartReply {
	return testnet.Call[protocol.PartReply](p.conn, protocol.Subject(2, p.name, "part"),
		protocol.PartRequest{Version: 2, Negotiation: id, Partner: p.partner(), Hash: hash, Data: data})
}

func (p party) give(m move, hashes ...string) {
	p.net.T.Helper()
	for _, hash := range hashes {
		if refusal := p.part(m.Negotiation, hash, m.parts[hash]).Refusal; refusal != nil {
			p.net.T.Fatal(refusal)
		}
	}
}

func (m move) hashes() (all []string) {
	for _, document := range m.Documents() {
		all = append(all, document.Parts...)
	}
	return all
}

// play gives the parts and sends the message, which must be taken.
func (p party) play(m move) *protocol.View {
	p.net.T.Helper()
	p.give(m, m.hashes()...)
	reply := p.announce(m)
	if reply.Refusal != nil {
		p.net.T.Fatalf("%s %s: %v", m.Type, m.Negotiation, reply.Refusal)
	}
	return reply.View
}

func (p party) fetch(id string, document *protocol.Document) []byte {
	p.net.T.Helper()
	parts := protocol.Parts{}
	for _, hash := range document.Parts {
		parts[hash] = p.part(id, hash, nil).Data
	}
	content, whole := parts.Join(document)
	if !whole {
		p.net.T.Fatalf("the %s cannot fetch a document of %s", p.side.Role(), id)
	}
	return content
}

func (p party) contracts() map[string]*protocol.View {
	views := map[string]*protocol.View{}
	page := testnet.Call[protocol.SyncReply](p.conn, protocol.Subject(2, p.name, "sync"),
		protocol.SyncRequest{Version: 2})
	for _, view := range page.Views {
		views[view.ID] = &view
	}
	return views
}

// agree takes a contract from wherever it stands to its end, and checks what the buyer then holds.
func agree(shop, mill party, view *protocol.View, lines int) {
	t := shop.net.T
	t.Helper()
	if len(view.Rounds) == 0 && view.Turn == protocol.Buyer {
		shop.play(shop.position(view.ID, lines))
	}
	if len(view.Rounds) == 0 {
		items := testnet.Must(protocol.DecodeItems(mill.fetch(view.ID, mill.contracts()[view.ID].Items)))
		view = mill.play(mill.position(view.ID, len(items)))
	}
	if view.Turn == protocol.Buyer {
		view = shop.play(shop.acceptance(view))
	}
	if view.Turn == protocol.Vendor {
		view = mill.play(mill.acceptance(view))
	}
	if view.Status != protocol.StatusAgreed {
		t.Fatalf("%s ended as %+v", view.ID, view.Outcome)
	}
	a := view.Outcome.Agreement
	schedule := testnet.Must(protocol.DecodeSchedule(shop.fetch(view.ID, &view.Schedule.Document), view.Schedule))
	a.Schedule = schedule.Paying(a.SidePayment)
	cards := shop.net.Cards
	if err := a.Verify(cards["shop"].SigningKey, cards["mill"].SigningKey); err != nil || a.LineCount != lines {
		t.Errorf("%s has %d lines: %v", view.ID, a.LineCount, err)
	}
}

func expectRefusal(t *testing.T, got *protocol.Refusal, code protocol.RefusalCode, detail string) {
	t.Helper()
	if got == nil || got.Code != code || !strings.Contains(got.Detail, detail) {
		t.Errorf("got %v, want %s: %s", got, code, detail)
	}
}

func TestAContractIsIncompleteUntilItsLastPartHasCome(t *testing.T) {
	net := testnet.New(t)
	net.Coordinator(coordinator.Config{})
	shop, mill := parties(net)
	news := testnet.Must(mill.conn.SubscribeSync(protocol.Subject(2, "mill", "news")))
	opening := shop.contractOpening("n1", severalParts)
	for _, hash := range opening.hashes() {
		expectRefusal(t, shop.announce(opening).Refusal, protocol.Incomplete, "")
		if len(mill.contracts()) > 0 {
			t.Fatal("the vendor was invited to part of a contract")
		}
		shop.give(opening, hash, hash) // twice is harmless
	}
	if reply := shop.announce(opening); reply.Refusal != nil || len(opening.Position.Sheets.Parts) < 2 {
		t.Fatalf("got %v for %+v", reply.Refusal, opening.Position.Sheets)
	}
	var invitation protocol.View
	testnet.Must(0, json.Unmarshal(testnet.Must(news.NextMsg(testnet.Patience)).Data, &invitation))
	position := mill.position("n1", severalParts)
	expectRefusal(t, mill.announce(position).Refusal, protocol.Incomplete, "")
	agree(shop, mill, &invitation, severalParts)
	// The parts have gone by now or soon will, and a repeat must not ask for them.
	expectRefusal(t, shop.announce(opening).Refusal, protocol.Duplicate, "")
	expectRefusal(t, mill.announce(position).Refusal, protocol.Late, "")
}

func TestAnItemAndAContractWithOneIDAreApart(t *testing.T) {
	net := testnet.New(t)
	net.Coordinator(coordinator.Config{})
	shop, mill := parties(net)
	shop.send(shop.opening("n1", time.Hour))
	agree(shop, mill, mill.play(mill.contractOpening("n1", 0)), 2)
	items := shop.sync("").Views
	if len(items) != 1 || items[0].IsContract() || items[0].Status != protocol.StatusOpen ||
		len(shop.contracts()) != 1 {
		t.Errorf("version 1 shows %+v", items)
	}
}

func TestAContractSurvivesARestartAfterEachPart(t *testing.T) {
	net := testnet.New(t)
	running := net.Coordinator(coordinator.Config{})
	shop, mill := parties(net)
	var reply protocol.Reply
	for i, m := range []move{shop.contractOpening("n1", severalParts), mill.position("n1", severalParts)} {
		sender := []party{shop, mill}[i]
		for _, hash := range m.hashes() {
			expectRefusal(t, sender.announce(m).Refusal, protocol.Incomplete, "")
			sender.give(m, hash)
			running.Close()
			running = net.Coordinator(coordinator.Config{})
		}
		if reply = sender.announce(m); reply.Refusal != nil {
			t.Fatal(reply.Refusal)
		}
	}
	running.Close()
	net.Coordinator(coordinator.Config{})
	agree(shop, mill, reply.View, severalParts)
}

func TestTwoCoordinatorsShareContracts(t *testing.T) {
	net := testnet.New(t)
	net.Coordinator(coordinator.Config{})
	net.Coordinator(coordinator.Config{})
	shop, mill := parties(net)
	for i := range 10 { // each request goes to either
		agree(shop, mill, mill.play(mill.contractOpening(fmt.Sprint("n", i), 0)), 2)
	}
}

func TestAPartnerThatLacksVersion2EndsAContractAtItsNextSync(t *testing.T) {
	net := testnet.New(t)
	net.Coordinator(coordinator.Config{})
	shop, mill := parties(net)
	for opener, old := range map[*party]party{&shop: mill, &mill: shop} {
		id := "by-" + opener.name
		opener.play(opener.contractOpening(id, 2))
		// Neither a partner that says what it speaks ends it, nor the opener's own sync.
		testnet.Call[protocol.SyncReply](old.conn, protocol.SyncSubject(old.name),
			protocol.SyncRequest{Version: 1, Speaks: 2})
		old.contracts()
		opener.sync("")
		if view := old.announce(old.move(id, "wait")).View; view.Outcome != nil { // it queues behind those
			t.Fatalf("it ended early: %+v", view.Outcome)
		}
		if views := old.sync("").Views; len(views) > 0 {
			t.Errorf("version 1 was shown %+v", views)
		}
		testnet.Eventually(t, "it ends", func() bool { return opener.contracts()[id].Outcome != nil })
		want := fmt.Sprintf("the %s %s must upgrade", old.side.Role(), old.name)
		end := opener.contracts()[id].Outcome
		if end.Status != protocol.StatusInvalid || !strings.Contains(end.Reason, want) {
			t.Errorf("got %+v", end)
		}
	}
}

func TestAStreamFromBeforeContractsGetsTheirSubjects(t *testing.T) {
	// The first is the release's, and the others are as an operator may have made them.
	for _, subjects := range [][]string{
		{"jointlot.ledger.*.*.*"}, {"jointlot.ledger.>"}, {"jointlot.ledger.>", "jointlot.contracts.>"},
	} {
		net := testnet.New(t)
		oldStream(net, func(c *jetstream.StreamConfig) {
			c.Subjects, c.AllowAtomicPublish = subjects, true
			c.Metadata = map[string]string{"jointlot.cursor_secret": "kept"}
		})
		net.Coordinator(coordinator.Config{})
		shop, mill := parties(net)
		agree(shop, mill, shop.play(shop.contractOpening("n1", 2)), 2)
		_, ledger := openLedger(net)
		if c := ledger.CachedInfo().Config; c.Metadata["jointlot.cursor_secret"] != "kept" ||
			!slices.Contains(c.Subjects, subjects[0]) {
			t.Errorf("%v became %+v", subjects, c)
		}
	}
}

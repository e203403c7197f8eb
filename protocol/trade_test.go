package protocol_test

import (
	"encoding/json"
	"os"
	"strings"
	"testing"

	"github.com/jointlot/jointlot/internal/testnet"
	"github.com/jointlot/jointlot/protocol"
	"github.com/jointlot/jointlot/solver"
)

func TestTradeTranscripts(t *testing.T) { playTranscripts(t, "testdata/trade/*.txt", false) }

func (a arguments) trade() solver.Trade {
	return solver.Trade{
		Measures:    solver.Measures{Currency: solver.Currency(a["currency"]), Unit: a["unit"]},
		PriceBreaks: solver.PriceList(a["prices"]), ShelfLifeDays: a.number("shelf", 0),
		CurrentShipmentSize: a.number("today", 0), Baseline: solver.Baseline(a["baseline"]),
	}
}

func TestATermThatIsNotKnownIsRefusedInVersion3Only(t *testing.T) {
	const body = `,"type":"open","position":{"sheet":{"buyer":{"demand":1,"luck":7}}}}`
	if err := protocol.DecodeMessage([]byte(`{"version":1`+body), &protocol.Message{}); err != nil {
		t.Error(err)
	}
	err := protocol.DecodeMessage([]byte(`{"version":3`+body), &protocol.Message{})
	if err == nil || !strings.Contains(err.Error(), `"luck", which takes a newer jointlot`) {
		t.Errorf("got %v", err)
	}
}

// playTrade agrees on one item with every kind of signed term, and returns the messages too.
func playTrade(t *testing.T) (tb *table, messages []protocol.Message) {
	const terms = " currency=EUR unit=each prices=0:10;600:9.99 version=3"
	tb = &table{now: start}
	for _, line := range []string{
		"buyer open pack=10 today=500 baseline=today" + terms, "vendor position takes=yes shipping=5" + terms,
		"buyer counter pay=-200", "vendor accept",
	} {
		words := strings.Fields(line)
		m := tb.event(protocol.Role(words[0]), protocol.MessageType(words[1]), newArguments(words[2:])).Message
		expectValid(t, *m)
		tb.play(t, words)
		messages = append(messages, *m)
	}
	if tb.state.Status() != protocol.StatusAgreed || tb.state.Format() != protocol.TradeVersion {
		t.Fatalf("got %+v", tb.state)
	}
	return tb, messages
}

func TestEveryTermOfVersion3IsSigned(t *testing.T) {
	tb, messages := playTrade(t)
	signed := *tb.state.Outcome.Agreement
	for name, change := range map[string]func(*protocol.Agreement){
		"currency":    func(a *protocol.Agreement) { a.Currency = "JPY" },
		"no currency": func(a *protocol.Agreement) { a.Currency = "" },
		"unit":        func(a *protocol.Agreement) { a.Unit = "box" },
		"version":     func(a *protocol.Agreement) { a.Version, a.Measures = 1, solver.Measures{} },
	} {
		changed := signed
		if change(&changed); verify(&changed) == nil {
			t.Errorf("it verifies with another %s", name)
		}
	}
	plain := playPlain(t)
	if plain.Currency = "EUR"; verify(plain) == nil {
		t.Error("version 1 verifies with a currency that it does not sign")
	}

	view := tb.state.View(protocol.Buyer)
	expectValid(t, view)
	text := string(signed.SigningBytes(protocol.Buyer))
	expectFile(t, "examples-3.json", map[string]any{
		"messages": messages, "view": view, "signing_bytes": text, "signing_seed": keys[protocol.Buyer].Seed(),
	})
	if page, _ := os.ReadFile("../docs/developers/protocol.md"); !strings.Contains(string(page), text) {
		t.Errorf("docs/developers/protocol.md does not show\n%s", text)
	}
}

func playPlain(t *testing.T) *protocol.Agreement {
	tb := &table{now: start}
	for _, line := range []string{"buyer open", "vendor position", "buyer accept", "vendor accept"} {
		tb.play(t, strings.Fields(line))
	}
	return tb.state.Outcome.Agreement
}

func TestEveryTermOfTradeInAScheduleIsSigned(t *testing.T) {
	const terms = " currency=EUR unit=each today=100 baseline=today"
	tb := playContract(t, "buyer open delivery=40"+terms, "vendor position delivery=120"+terms,
		"buyer accept", "vendor accept")
	if err := verify(tb.agreement()); err != nil {
		t.Fatal(err)
	}
	whole := string(testnet.Must(json.Marshal(tb.agreement())))
	for _, term := range []string{
		`"currency":"`, `"unit":"`, `"current_size":`, `"current_cycle_days":`, `"current_trucks":`,
	} {
		changed := strings.Replace(strings.Replace(whole, term, term+"1", 1), "1EUR", "USD", 1)
		var a protocol.Agreement
		if testnet.Must(0, json.Unmarshal([]byte(changed), &a)); verify(&a) == nil {
			t.Errorf("it verifies with another %s", term)
		}
	}
}

package protocol_test

import (
	"cmp"
	"crypto/ed25519"
	"encoding/json"
	"os"
	"reflect"
	"strings"
	"testing"

	"github.com/jointlot/jointlot/internal/testnet"
	"github.com/jointlot/jointlot/protocol"
)

func statementOf(units float64) *protocol.Content {
	from := protocol.DayOf(start)
	line := protocol.StatementLine{Item: "widget", From: from, To: from + 89, Units: units, Kept: true, Rebate: 143}
	return &protocol.Content{Statement: &protocol.Statement{
		From: from, To: from + 89, Total: 143, Lines: []protocol.StatementLine{line},
	}}
}

func entryOf(memo protocol.Memo, by protocol.Role, serial int64, content *protocol.Content) protocol.Entry {
	return protocol.Entry{
		Serial: serial, Digest: content.Digest(),
		Content:   testnet.Must(protocol.Parts{}.Add(testnet.Must(json.Marshal(content)))),
		Signature: ed25519.Sign(keys[by], memo.SigningBytes(by, content.Digest())),
	}
}

func TestAMemoIsSealedOnceByMatchingEntries(t *testing.T) {
	memo := protocol.Memo{MemoHeader: playPlain(t).MemoOn(protocol.DayOf(start).String())}
	enter := func(by protocol.Role, entry protocol.Entry, want protocol.RefusalCode) {
		t.Helper()
		next, refusal := memo.Enter(by, public(by), entry)
		if got := cmp.Or(refusal, &protocol.Refusal{}).Code; got != want ||
			want != "" && !reflect.DeepEqual(next, memo) {
			t.Fatalf("got %v and %+v, want %q", refusal, next, want)
		}
		memo = next
	}
	const buyer, vendor = protocol.Buyer, protocol.Vendor
	right, wrong := statementOf(188), statementOf(190)
	enter(buyer, entryOf(memo, buyer, 5, right), "")
	enter(buyer, entryOf(memo, buyer, 4, wrong), protocol.Duplicate)
	enter(vendor, entryOf(memo, buyer, 1, right), protocol.BadSignature)
	enter(vendor, entryOf(protocol.Memo{MemoHeader: playPlain(t).MemoOn("end")}, vendor, 1, right),
		protocol.BadSignature)
	if enter(vendor, entryOf(memo, vendor, 1, wrong), ""); memo.IsSealed() {
		t.Fatal("entries that differ have sealed it")
	}
	enter(vendor, protocol.Entry{Serial: 2}, "")
	if enter(vendor, entryOf(memo, vendor, 3, right), ""); memo.IsSealed() {
		t.Fatal("an entry that was taken back has sealed it")
	}
	last := entryOf(memo, buyer, 6, right)
	if enter(buyer, last, ""); !memo.IsSealed() {
		t.Fatal("it is not sealed")
	}
	enter(buyer, entryOf(memo, buyer, 7, wrong), protocol.Late)
	enter(vendor, protocol.Entry{Serial: 9}, protocol.Late)

	request := protocol.MemoRequest{Version: protocol.TradeVersion, MemoHeader: memo.MemoHeader, Entry: last}
	reply := protocol.MemoReply{Memos: []protocol.Memo{memo}}
	expectValid(t, request)
	expectValid(t, reply)
	expectValid(t, *right)
	texts := []string{string(right.SigningBytes()), string(memo.SigningBytes(buyer, right.Digest()))}
	expectFile(t, "memo-examples.json", map[string]any{
		"content": right, "request": request, "reply": reply, "content_bytes": texts[0], "signing_bytes": texts[1],
	})
	for _, text := range texts {
		if page, _ := os.ReadFile("../docs/developers/protocol.md"); !strings.Contains(string(page), text) {
			t.Errorf("docs/developers/protocol.md does not show\n%s", text)
		}
	}
}

func TestEveryFigureOfAStatementIsSigned(t *testing.T) {
	signed := statementOf(188)
	for name, change := range map[string]func(*protocol.Statement){
		"last day": func(s *protocol.Statement) { s.To++ },
		"currency": func(s *protocol.Statement) { s.Currency = "EUR" },
		"rebate":   func(s *protocol.Statement) { s.Total, s.Lines[0].Rebate = 1, 1 },
		"item":     func(s *protocol.Statement) { s.Lines[0].Item = "gadget" },
		"units":    func(s *protocol.Statement) { s.Lines[0].Units += 1e-6 },
		"verdict":  func(s *protocol.Statement) { s.Lines[0].Kept = false },
		"days":     func(s *protocol.Statement) { s.Lines[0].From++ },
	} {
		changed := statementOf(188)
		change(changed.Statement)
		document := testnet.Must(json.Marshal(changed))
		if _, err := protocol.DecodeContent(document, signed.Statement.From.String(), signed.Digest()); err == nil {
			t.Errorf("it passes with another %s", name)
		}
	}
	document := testnet.Must(json.Marshal(signed))
	testnet.Must(protocol.DecodeContent(document, signed.Statement.From.String(), signed.Digest()))
	_, err := protocol.DecodeContent(document, protocol.EndTopic, signed.Digest())
	expectError(t, err, "topic")
}

package protocol_test

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/jointlot/jointlot/internal/testnet"
	"github.com/jointlot/jointlot/protocol"
)

func expectError(t *testing.T, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("got %v, want %q", err, want)
	}
}

func manySheets(party protocol.Role, count int) *protocol.Sheets {
	sheets := &protocol.Sheets{}
	for i := range count {
		sheets.Items = append(sheets.Items, itemSheet(party, fmt.Sprint("item ", i), lineOf("")))
	}
	return sheets
}

func TestBadDocumentsAreRefusedAndChangeNothing(t *testing.T) {
	sheets := func(content string) func(*table, *protocol.Message) {
		return func(tb *table, m *protocol.Message) { m.Position.Sheets = testnet.Must(tb.parts.Add([]byte(content))) }
	}
	for want, spoil := range map[string]func(*table, *protocol.Message){
		"malformed: the sheets are refused: it has 50001 items, and the limit is 50000": sheets(
			string(testnet.Must(json.Marshal(manySheets(protocol.Buyer, protocol.MaxLines+1))))),
		"malformed: the list of items is refused: it has 50001 items": func(tb *table, m *protocol.Message) {
			m.Items = tb.document(manySheets(protocol.Buyer, protocol.MaxLines+1).Names())
		},
		"malformed: a document has 1 to 128 parts, for at most 32 MiB": func(_ *table, m *protocol.Message) {
			m.Position.Sheets.Parts = slices.Repeat(m.Position.Sheets.Parts, 129)
		},
		"malformed: a document has 1 to": func(_ *table, m *protocol.Message) { m.Items.Parts = nil },
		"malformed: a hash must be": func(_ *table, m *protocol.Message) {
			m.Items.Parts[0] = m.Items.Parts[0][:31] + ".*" + m.Items.Parts[0][33:]
		},
		`the term "currency", which takes a newer jointlot`: sheets(`{"items":[],"currency":"EUR"}`),
		`the term "price"`:            sheets(`{"items":[{"item":"a","buyer":{"price":12345}}]}`),
		`it has "a" twice`:            sheets(`{"items":[{"item":"a","buyer":{}},{"item":"a","buyer":{}}]}`),
		"item number 1 must not hold": sheets(`{"items":[{"item":"a\nweight_cents=1","buyer":{}}]}`),
		"needs the buyer's sheet":     sheets(`{"items":[null]}`),
		"it is not JSON":              sheets(`{"items":[{"item":"a","buyer":{"demand":12345e999}}]}`),
		"documented shape":            sheets(`{"items":[]} {}`),
		"delivery_cost breaks":        sheets(`{"items":[],"delivery":{"delivery_cost":-12345}}`),
		"an item that is left out":    sheets(`{"items":[],"left_out":[{"item":""}]}`),
		"has only its sheets":         func(_ *table, m *protocol.Message) { m.Position.Cost = 12345 },
		"comes with items":            func(_ *table, m *protocol.Message) { m.Items = nil },
		"incomplete: ": func(tb *table, m *protocol.Message) { // the part does not match its hash
			hash := m.Position.Sheets.Parts[0]
			tb.parts[hash] = bytes.Replace(tb.parts[hash], []byte("3650"), []byte("3651"), 1)
		},
	} {
		tb := &table{now: start, contract: true}
		event := tb.event(protocol.Buyer, protocol.TypeOpen, arguments{})
		spoil(tb, event.Message)
		next, notices, err := protocol.Step(tb.state, event, start)
		expectError(t, err, want)
		if _, refused := errors.AsType[*protocol.Refusal](err); !refused || next.Revision > 0 || len(notices) > 0 ||
			strings.Contains(err.Error(), "12345") {
			t.Errorf("%s: it had an effect, or quoted a cost: %v", want, err)
		}
	}
}

func TestADocumentIsCutAndJoinedUpToTheLimitOnBytes(t *testing.T) {
	content := bytes.Repeat([]byte("1234567"), protocol.MaxDocumentBytes/7+1)
	parts := protocol.Parts{}
	_, err := parts.Add(content)
	expectError(t, err, "the limit is 32 MiB")
	document := testnet.Must(parts.Add(content[:protocol.MaxDocumentBytes]))
	if joined, whole := parts.Join(document); document.Validate() != nil || !whole ||
		!bytes.Equal(joined, content[:protocol.MaxDocumentBytes]) {
		t.Error("the largest document did not come back")
	}
	tooLarge := content[:protocol.MaxPartBytes+1]
	parts[protocol.Hash(tooLarge)] = tooLarge
	if _, whole := parts.Join(&protocol.Document{Parts: []string{protocol.Hash(tooLarge)}}); whole {
		t.Error("a part that is too large was taken")
	}
}

func TestMillionsOfEmptyLinesAreRefusedBeforeTheyFillMemory(t *testing.T) {
	content := []byte(`{"items":[` + strings.Repeat("{},", 3_000_000) + "{}]}")
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	_, err := protocol.DecodeSheets(content, protocol.Buyer)
	runtime.ReadMemStats(&after)
	if expectError(t, err, "the limit is 50000"); after.TotalAlloc-before.TotalAlloc > uint64(len(content)) {
		t.Errorf("refusing %d bytes took %d", len(content), after.TotalAlloc-before.TotalAlloc)
	}
	// What is inside a name is not counted.
	items := make([]string, 5000)
	for i := range items {
		items[i] = fmt.Sprint(i, `\"`, strings.Repeat(",", 200), `\`)
	}
	testnet.Must(protocol.DecodeItems(testnet.Must(json.Marshal(items))))
}

func TestTheLargestContractIsProposedAndCanBeRead(t *testing.T) {
	buyer, vendor := manySheets(protocol.Buyer, protocol.MaxLines), manySheets(protocol.Vendor, protocol.MaxLines)
	for i := range 2 * protocol.MaxLines { // each list is within the limit, and both together are not
		buyer.LeftOut = append(buyer.LeftOut, protocol.LeftOut{Item: fmt.Sprint("b", i)})
		vendor.LeftOut = append(vendor.LeftOut, protocol.LeftOut{Item: fmt.Sprint("v", i)})
	}
	tb := propose(buyer, vendor)
	s, err := protocol.DecodeSchedule(tb.content(&tb.state.Schedule.Document), tb.state.Schedule)
	if err != nil || len(s.Lines) != protocol.MaxLines {
		t.Fatal(err)
	}
	if view := testnet.Must(json.Marshal(tb.state.View(protocol.Buyer))); len(view) > 16<<10 {
		t.Errorf("its view takes %d bytes", len(view))
	}
}

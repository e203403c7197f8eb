package protocol_test

import (
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/jointlot/jointlot/internal/testnet"
	"github.com/jointlot/jointlot/protocol"
)

// The contract that docs/developers/protocol.md follows.
const (
	exampleOpening  = "buyer open delivery=40 step=7 items=hinge,castor,latch"
	examplePosition = "vendor position delivery=120 left-out=latch"
)

// examples plays negotiations, and writes a page of the bodies that travel in them.
type examples struct {
	t     *testing.T
	table *table
	page  strings.Builder
}

func newExamples(t *testing.T, version int) *examples {
	e := &examples{t: t}
	e.say("# Every body of version %d", version)
	e.say("The state machine wrote these: `go test ./protocol -update` writes them again. " +
		"[The protocol](../developers/protocol.md) has the rules.\nThe buyer is `shop` and the vendor is `mill`, " +
		"with the keys of the signing vectors. Only the cursors are made up.")
	return e
}

func (e *examples) say(format string, args ...any) { fmt.Fprintf(&e.page, format+"\n\n", args...) }

func (e *examples) begin(heading string, contract bool) {
	e.table = &table{now: start, contract: contract}
	e.say("## %s", heading)
}

func (e *examples) subject(party protocol.Role, kind string) string {
	version := protocol.Version
	if e.table.contract {
		version = protocol.ContractVersion
	}
	return "`" + protocol.Subject(version, names[party], kind) + "`"
}

var (
	innermost = regexp.MustCompile(`[{\[]\n[^{}\[\]]*[}\]]`)
	lineBreak = regexp.MustCompile(`\n *`)
)

// layOut indents JSON, but keeps on one line what is short and has nothing nested.
func layOut(body any) string {
	indented := string(testnet.Must(json.MarshalIndent(body, "", "  ")))
	return innermost.ReplaceAllStringFunc(indented, func(text string) string {
		if line := lineBreak.ReplaceAllString(strings.ReplaceAll(text, ",\n", ", \n"), ""); len(line) <= 140 {
			return line
		}
		return text
	})
}

func show[T any](e *examples, caption, schema string, body T) {
	e.t.Helper()
	expectValid(e.t, body)
	e.say("%s ([schema](%s.json)):\n\n```json\n%s\n```", caption, schema, layOut(body))
}

// send shows a move, written as in a transcript, and returns the reply that the coordinator gives.
func (e *examples) send(heading, line string) protocol.Reply {
	words, tb := strings.Fields(line), e.table
	tb.now = tb.now.Add(time.Second)
	event := tb.event(protocol.Role(words[0]), protocol.MessageType(words[1]), newArguments(words[2:]))
	if heading != "" {
		e.say("### %s", heading)
		show(e, "A request on "+e.subject(event.From, "send"), "message", *event.Message)
	}
	next, _, err := protocol.Step(tb.state, event, tb.now)
	tb.state = next
	maps.Copy(tb.parts, next.Made)
	var reply protocol.Reply
	if reply.Refusal, _ = errors.AsType[*protocol.Refusal](err); next.Revision > 0 {
		reply.View = new(next.View(event.From))
	}
	if err != nil && !strings.Contains(heading, "refused") {
		e.t.Errorf("%s: %v", line, err)
	}
	return reply
}

func (e *examples) exchange(heading, line string) {
	show(e, "The reply", "reply", e.send(heading, line))
}

func (e *examples) news(party protocol.Role) {
	show(e, "The push on "+e.subject(party, "news"), "view", e.table.state.View(party))
}

func (e *examples) sync(party protocol.Role) {
	state := &e.table.state
	e.say("### The %s catches up", party)
	show(e, "A request on "+e.subject(party, "sync"), "sync-request",
		protocol.SyncRequest{Version: state.WireVersion(), After: protocol.Hash([]byte("before"))[:32]})
	show(e, "The reply", "sync-reply", protocol.SyncReply{
		Views: []protocol.View{state.View(party)}, Cursor: protocol.Hash([]byte("after"))[:32], Time: e.table.now,
	})
}

// part shows a party giving the one part of a document, or fetching it.
func (e *examples) part(party protocol.Role, d *protocol.Document, gives bool) {
	request := protocol.PartRequest{Version: 2, Negotiation: "n1", Partner: names[party.Other()], Hash: d.Parts[0]}
	reply := protocol.PartReply{Data: e.table.parts[request.Hash]}
	if gives {
		request.Data, reply.Data = reply.Data, nil
	}
	show(e, "A request on "+e.subject(party, "part"), "part-request", request)
	show(e, "The reply", "part-reply", reply)
}

func (e *examples) finish(name string, schemas ...string) {
	page := strings.TrimSpace(e.page.String()) + "\n"
	for kind := range strings.FieldsSeq("open position accept counter reject withdraw") {
		if !strings.Contains(page, `"type": "`+kind+`"`) {
			e.t.Errorf("%s has no %s", name, kind)
		}
	}
	for _, schema := range schemas {
		schema = filepath.Base(schema)
		isOfVersion3 := schema == "examples-3.json" || strings.HasPrefix(schema, "memo")
		if !strings.HasPrefix(schema, "signing") && !isOfVersion3 &&
			!strings.Contains(page, "("+schema) {
			e.t.Errorf("%s has no example of %s", name, schema)
		}
	}
	if runtime.GOARCH == "amd64" { // other processors round the last digit of a cost differently
		expectText(e.t, name, []byte(page))
	}
}

func TestExamplesOfVersion1(t *testing.T) {
	e := newExamples(t, 1)
	e.begin("An agreement", false)
	e.exchange("The buyer opens", "buyer open")
	e.news(protocol.Vendor)
	e.exchange("The vendor states its position, and gets the proposal", "vendor position")
	e.exchange("A counter out of turn is refused", "vendor counter pay=5")
	e.send("The buyer counters", "buyer counter pay=9")
	e.exchange("The vendor accepts", "vendor accept")
	show(e, "The agreement by itself", "agreement", *e.table.state.Outcome.Agreement)
	e.sync(protocol.Buyer)

	e.begin("An invitation that is declined", false)
	e.exchange("The vendor opens", "vendor open")
	e.exchange("The buyer rejects", "buyer reject reason=discontinued")

	e.begin("The direct protocol", false)
	e.send("The buyer opens without a sheet", "buyer open protocol=direct pack=10 q=170")
	e.send("", "vendor position")
	e.exchange("The buyer offers two packages", "buyer counter q=180,190 pay=9")
	e.exchange("The vendor withdraws", "vendor withdraw")
	e.finish("examples-1.md", "message", "reply", "view", "sync-request", "sync-reply", "agreement")
}

func TestExamplesOfVersion2(t *testing.T) {
	e := newExamples(t, 2)
	e.begin("A contract with shared deliveries", true)
	tb := e.table
	e.exchange("The buyer opens, and is refused for want of the parts", exampleOpening+" parts=none")
	opening := tb.event(protocol.Buyer, protocol.TypeOpen, newArguments(strings.Fields(exampleOpening))).Message
	e.say("### The buyer gives the parts")
	show(e, "The document that `items` names", "items", testnet.Must(protocol.DecodeItems(tb.content(opening.Items))))
	show(e, "The document that `sheets` names", "sheets",
		*testnet.Must(protocol.DecodeSheets(tb.content(opening.Position.Sheets), protocol.Buyer)))
	e.say("Both travel without white space, and each fits one part. This gives the items; the sheets go the same way.")
	e.part(protocol.Buyer, opening.Items, true)
	e.say("### The buyer sends the same opening again")
	e.exchange("", exampleOpening)
	e.news(protocol.Vendor)
	e.say("### The vendor fetches the items")
	e.part(protocol.Vendor, tb.state.Items, false)
	e.exchange("The vendor gives its part, states its position, and gets the proposal", examplePosition)
	show(e, "The document that the vendor's `sheets` names", "sheets",
		*testnet.Must(protocol.DecodeSheets(tb.content(tb.state.VendorPosition.Sheets), protocol.Vendor)))
	e.say("### Each party fetches the schedule")
	e.part(protocol.Buyer, &tb.state.Schedule.Document, false)
	show(e, "What `data` holds", "schedule", *tb.schedule())
	e.send("The buyer counters", "buyer counter pay=800")
	e.exchange("The vendor accepts", "vendor accept")
	show(e, "The agreement as its holder passes it on, with the schedule attached", "agreement", *tb.agreement())
	e.sync(protocol.Buyer)
	show(e, "It also asks for single items on `"+protocol.SyncSubject("shop")+"`, and says there what it speaks",
		"sync-request", protocol.SyncRequest{Version: 1, Speaks: 2})

	e.begin("A vendor opens for some items", true)
	e.send("The vendor opens", "vendor open items=hinge")
	e.news(protocol.Buyer)
	e.send("The buyer states its position", "buyer position items=hinge")
	e.exchange("The buyer withdraws", "buyer withdraw")

	e.begin("A vendor opens for all items", true)
	e.send("The vendor opens", "vendor open")
	e.send("The buyer rejects", "buyer reject")

	e.begin("A partner that lacks version 2", true)
	e.send("", exampleOpening)
	e.table.play(t, []string{"lacking", "vendor"})
	e.news(protocol.Buyer)
	e.finish("examples-2.md", testnet.Must(filepath.Glob("../docs/schemas/*.json"))...)
}

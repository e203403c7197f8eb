package protocol_test

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	"github.com/jointlot/jointlot/internal/testnet"
	"github.com/jointlot/jointlot/protocol"
	"github.com/jointlot/jointlot/solver"
)

// TestContractTranscripts is [TestTranscripts] in version 2. "lacking ROLE" says that a party does not speak it.
func TestContractTranscripts(t *testing.T) { playTranscripts(t, "testdata/contracts/*.txt", true) }

// lineOf gives the paper's base case, changed as the item's name says.
func lineOf(item string) solver.Line {
	line := solver.Line{Buyer: *testnet.Sheet(protocol.Buyer).Buyer, Vendor: *testnet.Sheet(protocol.Vendor).Vendor}
	switch b, v := &line.Buyer, &line.Vendor; item {
	case "hinge":
		b.Demand, b.OrderCost, b.ShipmentCost, v.ProductionRate = 3650, 5, 0, 12000
	case "castor":
		b.Demand, b.HoldingCost, v.HoldingCost = 365, 2, 1.5
	case "scarce":
		v.ProductionRate = 900
	case "priceless":
		b.HoldingCost = -12345
	case "bulky":
		b.MaxShipment = 2
	case "bulky-and-free-to-order":
		b.MaxShipment, b.OrderCost, b.ShipmentCost = 2, 0, 0
	case "fixed":
		b.MinShipment, b.MaxShipment = 100, 100
	}
	return line
}

func itemSheet(party protocol.Role, item string, line solver.Line) protocol.ItemSheet {
	if party == protocol.Buyer {
		return protocol.ItemSheet{Item: item, Sheet: protocol.Sheet{Buyer: &line.Buyer}}
	}
	return protocol.ItemSheet{Item: item, Sheet: protocol.Sheet{Vendor: &line.Vendor}}
}

func sheetsOf(party protocol.Role, args arguments) *protocol.Sheets {
	sheets := &protocol.Sheets{Delivery: protocol.Delivery{
		Cost: args.number("delivery", 0), Capacity: args.number("capacity", 0), CycleStep: int(args.number("step", 0)),
	}}
	party = protocol.Role(args.text("as", string(party)))
	for _, item := range args.list("items", "hinge,castor") {
		line := lineOf(item)
		if only := args["only"]; only == "" || only == item {
			line.Buyer.Trade, line.Vendor.Trade = args.trade(), args.trade()
		}
		sheets.Items = append(sheets.Items, itemSheet(party, item, line))
	}
	for _, item := range args.list("left-out", "") {
		sheets.LeftOut = append(sheets.LeftOut, protocol.LeftOut{Item: item, Reason: "it is no longer made"})
	}
	return sheets
}

func (a arguments) list(key, fallback string) []string {
	return strings.FieldsFunc(a.text(key, fallback), func(r rune) bool { return r == ',' })
}

func (tb *table) document(content any) *protocol.Document {
	return testnet.Must(tb.parts.Add(testnet.Must(json.Marshal(content))))
}

// makeContract turns a move on one item into the same move on a contract.
func (tb *table) makeContract(e *protocol.Event, args arguments) {
	if tb.parts == nil {
		tb.parts = protocol.Parts{}
	}
	m := e.Message
	e.Version, m.Version, m.Item = int(args.number("subject", 2)), int(args.number("version", 2)), args["item"]
	if args["parts"] != "none" {
		e.Parts = tb.parts
	}
	if m.Position != nil {
		tb.givePosition(e, sheetsOf(e.From, args))
	} else if args["items"] != "" {
		m.Items = tb.document(args.list("items", ""))
	}
}

func (tb *table) givePosition(e *protocol.Event, sheets *protocol.Sheets) {
	if e.Message.Position = (&protocol.Position{Sheets: tb.document(sheets)}); e.From == protocol.Buyer {
		e.Message.Items = tb.document(sheets.Names())
	}
}

func (tb *table) content(d *protocol.Document) []byte {
	content, _ := tb.parts.Join(d)
	return content
}

// schedule reads the proposal as a party does.
func (tb *table) schedule() *protocol.Schedule {
	return testnet.Must(protocol.DecodeSchedule(tb.content(&tb.state.Schedule.Document), tb.state.Schedule))
}

// agreement returns it as its holder passes it on.
func (tb *table) agreement() *protocol.Agreement {
	a := *tb.state.Outcome.Agreement
	a.Schedule = tb.schedule().Paying(a.SidePayment)
	return &a
}

func (tb *table) describeContract(v protocol.View) string {
	switch {
	case v.Status == protocol.StatusAgreed:
		a := tb.agreement()
		text := fmt.Sprintf("agreed in round %d: pay %s;", a.Round, a.SidePayment)
		for _, line := range a.Schedule.Lines {
			text += fmt.Sprintf(" %s %s;", line.Item, line.SidePayment)
		}
		return fmt.Sprintf("%s verification error: %v", text, a.Verify(public(protocol.Buyer), public(protocol.Vendor)))
	case v.Outcome != nil:
		return describe(v)
	case len(v.Rounds) > 0:
		return fmt.Sprintf("round %d by the %s: pay %s; %s's turn",
			v.Round(), v.Rounds[v.Round()].By, v.Offer()[0].SidePayment, v.Turn)
	case v.Items == nil:
		return "invited for all its items"
	}
	return fmt.Sprint("invited for ", testnet.Must(protocol.DecodeItems(tb.content(v.Items))))
}

func describeSchedule(s *protocol.Schedule) (text string) {
	if s.CycleDays > 0 {
		text = fmt.Sprintf("      a delivery every %d days, not %d\n", s.CycleDays, s.BaselineCycleDays)
	}
	for _, l := range s.Lines {
		text += fmt.Sprintf("      %s: ship %.2f, not %.2f; weight %s",
			l.Item, l.ShipmentSize, l.BaselineSize, l.Weight)
		if l.Every > 0 {
			text += fmt.Sprintf("; on every %d from number %d", l.Every, l.First)
		}
		text += "\n"
	}
	for _, left := range s.LeftOut {
		text += fmt.Sprintf("      left out %s: %s\n", left.Item, left.Reason)
	}
	return text
}

// playContract plays the lines of a transcript, none of which may be refused.
func playContract(t *testing.T, lines ...string) *table {
	t.Helper()
	tb := &table{now: start, contract: true}
	for _, line := range lines {
		if said := tb.play(t, strings.Fields(line)); strings.Contains(said, "refused") {
			t.Fatal(line, said)
		}
	}
	return tb
}

// propose returns the table after both parties' sheets.
func propose(buyer, vendor *protocol.Sheets) *table {
	tb := &table{now: start, contract: true}
	step := func(party protocol.Role, kind protocol.MessageType, sheets *protocol.Sheets) {
		event := tb.event(party, kind, arguments{})
		tb.givePosition(&event, sheets)
		next, _, err := protocol.Step(tb.state, event, tb.now)
		tb.state = testnet.Must(next, err)
	}
	step(protocol.Buyer, protocol.TypeOpen, buyer)
	step(protocol.Vendor, protocol.TypePosition, vendor)
	tb.parts = tb.state.Made
	return tb
}

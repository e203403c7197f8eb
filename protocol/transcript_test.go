package protocol_test

import (
	"bytes"
	"crypto/ed25519"
	"encoding/json"
	"flag"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"reflect"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/jointlot/jointlot/protocol"
	"github.com/jointlot/jointlot/solver"
)

var update = flag.Bool("update", false, "rewrite the files in testdata")

var (
	start = time.Date(2026, 1, 5, 9, 0, 0, 0, time.UTC)
	keys  = map[protocol.Role]ed25519.PrivateKey{
		protocol.Buyer:  ed25519.NewKeyFromSeed(bytes.Repeat([]byte{1}, 32)),
		protocol.Vendor: ed25519.NewKeyFromSeed(bytes.Repeat([]byte{2}, 32)),
	}
	names = map[protocol.Role]string{protocol.Buyer: "shop", protocol.Vendor: "mill"}
)

func public(role protocol.Role) ed25519.PublicKey { return keys[role].Public().(ed25519.PublicKey) }

// TestTranscripts plays each testdata/*.txt. A line is "ROLE TYPE key=value…"
// or "after DURATION"; the indented lines under it are what must follow.
func TestTranscripts(t *testing.T) { playTranscripts(t, "testdata/*.txt", false) }

func playTranscripts(t *testing.T, pattern string, contract bool) {
	files, _ := filepath.Glob(pattern)
	if len(files) == 0 {
		t.Fatal("no transcripts")
	}
	for _, file := range files {
		t.Run(filepath.Base(file), func(t *testing.T) {
			want, err := os.ReadFile(file)
			if err != nil {
				t.Fatal(err)
			}
			table := &table{now: start, contract: contract}
			var got strings.Builder
			for line := range strings.Lines(string(want)) {
				if strings.HasPrefix(line, " ") {
					continue
				}
				got.WriteString(line)
				if words := strings.Fields(line); len(words) > 0 && words[0] != "#" {
					got.WriteString(table.play(t, words))
				}
			}
			if *update {
				if err := os.WriteFile(file, []byte(got.String()), 0o644); err != nil {
					t.Fatal(err)
				}
			} else if diff := cmp.Diff(string(want), got.String()); diff != "" {
				t.Error(diff)
			}
		})
	}
}

type table struct {
	state protocol.Negotiation
	now   time.Time
	// contract makes the parties speak version 2, and parts holds their documents and the coordinator's.
	contract bool
	parts    protocol.Parts
}

func (tb *table) play(t *testing.T, words []string) string {
	var event protocol.Event
	switch words[0] {
	case "reset":
		*tb = table{now: start, contract: tb.contract}
		return ""
	case "after":
		wait, _ := time.ParseDuration(words[1])
		tb.now = tb.now.Add(wait)
	case "lacking":
		event.Lacking = protocol.Role(words[1])
	default:
		event = tb.event(protocol.Role(words[0]), protocol.MessageType(words[1]), newArguments(words[2:]))
	}
	before, _ := json.Marshal(tb.state)
	next, notices, err := protocol.Step(tb.state, event, tb.now)
	if after, _ := json.Marshal(tb.state); !bytes.Equal(before, after) {
		t.Errorf("%v changed the state that it was given", words)
	}
	if err != nil {
		if !reflect.DeepEqual(next, tb.state) || len(notices) > 0 {
			t.Errorf("%v was refused but had an effect", words)
		}
		return fmt.Sprintf("    refused, %v\n", err)
	}
	tb.state = next
	maps.Copy(tb.parts, next.Made)
	var out strings.Builder
	for _, notice := range notices {
		text := describe(notice.View)
		if tb.contract {
			text = tb.describeContract(notice.View)
		}
		fmt.Fprintf(&out, "    to %s: %s\n", notice.To, text)
	}
	if next.Made != nil && len(notices) > 0 {
		out.WriteString(describeSchedule(tb.schedule()))
	}
	return out.String()
}

type arguments map[string]string

func newArguments(words []string) arguments {
	args := arguments{}
	for _, word := range words {
		key, value, _ := strings.Cut(word, "=")
		args[key] = value
	}
	return args
}

func (a arguments) text(key, fallback string) string {
	if value, ok := a[key]; ok {
		return value
	}
	return fallback
}

func (a arguments) number(key string, fallback float64) float64 {
	if x, err := strconv.ParseFloat(a[key], 64); err == nil {
		return x
	}
	return fallback
}

func (tb *table) event(from protocol.Role, kind protocol.MessageType, args arguments) protocol.Event {
	view := tb.state.View(from)
	m := &protocol.Message{
		Version: int(args.number("version", 1)), Type: kind, Negotiation: args.text("id", "n1"),
		Partner: names[from.Other()], Reason: args["reason"],
		Round: int(args.number("round", float64(max(view.Round(), 0)))),
	}
	switch kind {
	case protocol.TypeOpen:
		m.Item = args.text("item", "widget")
		m.Rules = &protocol.Rules{
			Mode: protocol.Mode(args.text("protocol", "mediated")), Rounds: int(args.number("rounds", 4)),
			ValidDays: 365, Deadline: start.Add(time.Minute),
		}
		if pay := args.number("pay", 0); pay > 0 {
			m.Rules.Split = solver.Split{Rule: solver.SplitFixedPayment, Payment: solver.CentsAtLeast(pay)}
		}
		if from == protocol.Buyer {
			m.Position = position(from, m.Rules.Mode, view, args)
		}
	case protocol.TypePosition:
		m.Position = position(from, view.Rules.Mode, view, args)
	case protocol.TypeAccept, protocol.TypeCounter:
		if kind == protocol.TypeCounter && args["round"] == "" {
			m.Round++
		}
		offered := append(view.Offer(), protocol.Terms{ShipmentSize: 200})[0]
		for size := range strings.SplitSeq(args["q"], ",") {
			terms := protocol.Terms{
				ShipmentSize: arguments{"q": size}.number("q", offered.ShipmentSize),
				SidePayment:  solver.CentsAtLeast(args.number("pay", offered.SidePayment.Amount())),
			}
			signer := protocol.Role(args.text("key", string(from)))
			signed := view.Contract(int(args.number("signed-round", float64(m.Round))), terms)
			m.Terms, m.Signatures = append(m.Terms, terms), append(m.Signatures, signed.Sign(from, keys[signer]))
		}
	}
	event := protocol.Event{From: from, Name: args.text("name", names[from]), Message: m, Key: public(from)}
	if tb.contract {
		tb.makeContract(&event, args)
	}
	return event
}

func position(from protocol.Role, mode protocol.Mode, view protocol.View, args arguments) *protocol.Position {
	p := &protocol.Position{Disclosure: protocol.Disclosure(args.text("disclosure", "coordinator"))}
	if from == protocol.Buyer {
		sheet := solver.Buyer{
			Demand: 1000, DemandSD: args.number("sd", 5), OrderCost: 50, ShipmentCost: 25,
			HoldingCost: 5, BackorderCost: 15, PackSize: args.number("pack", 0), Trade: args.trade(),
		}
		p.Demand, p.ShipmentSize = sheet.Demand, args.number("q", sheet.BaselineSize())
		p.Cost, p.Sheet.Buyer = sheet.Cost(sheet.BaselineSize()).Total(), &sheet
	} else {
		sheet := solver.Vendor{ProductionRate: args.number("rate", 3200), SetupCost: 400, HoldingCost: 4}
		sheet.ShipmentCost, sheet.Trade, p.TakesPayment = args.number("shipping", 0), args.trade(), args["takes"] != ""
		best := sheet.Cost(1000, sheet.BaselineSize(view.IndependentShipmentSize, view.CurrentShipmentSize))
		p.Cost, p.ShipmentsPerBatch, p.Sheet.Vendor = best.Total(), best.ShipmentsPerBatch, &sheet
	}
	p.Cost = args.number("cost", p.Cost)
	if mode == protocol.Direct && args["cost"] == "" {
		return &protocol.Position{
			Demand: p.Demand, ShipmentSize: p.ShipmentSize, Trade: args.trade(), TakesPayment: p.TakesPayment,
			Shipping: protocol.Shipping{PackSize: args.number("pack", 0)},
		}
	}
	return p
}

func describe(v protocol.View) string {
	text := "invited"
	switch {
	case v.Status == protocol.StatusAgreed:
		a, signed := v.Outcome.Agreement, ""
		if a.Version != 1 {
			signed = fmt.Sprintf(" in version %d, currency %q, unit %q", a.Version, a.Currency, a.Unit)
		}
		return fmt.Sprintf("agreed in round %d: ship %.2f, pay %s%s; verification error: %v",
			a.Round, a.ShipmentSize, a.SidePayment, signed, a.Verify(public(protocol.Buyer), public(protocol.Vendor)))
	case v.Outcome != nil:
		return strings.TrimSpace(fmt.Sprintf("%s %s", v.Status, v.Outcome.Cause)) + ": " + v.Outcome.Reason
	case len(v.Rounds) > 0:
		text = fmt.Sprintf("round %d by the %s:", v.Round(), v.Rounds[v.Round()].By)
		for _, terms := range v.Offer() {
			text += fmt.Sprintf(" ship %.2f, pay %s;", terms.ShipmentSize, terms.SidePayment)
		}
		text += fmt.Sprintf(" %s's turn", v.Turn)
	case v.Demand > 0:
		text += fmt.Sprintf(" to ship %.2f of %.0f a year", v.IndependentShipmentSize, v.Demand)
	}
	if v.PartnerSheet != (protocol.Sheet{}) {
		text += "; with the partner's sheet"
	}
	if v.PartnerTradeSheet != (protocol.Sheet{}) {
		text += "; with the partner's sheet where version 1 does not look"
	}
	return text
}

func TestAnOpeningIsDatedAfterAnEarlierOneButNotFarAhead(t *testing.T) {
	now := time.Date(2027, 1, 5, 9, 0, 0, 0, time.UTC)
	for after, want := range map[time.Duration]time.Duration{
		-time.Second: 0, 0: time.Millisecond, 5 * time.Second: 5001 * time.Millisecond, protocol.MaxClockLead: 0,
	} {
		m := protocol.Message{
			Version: 1, Type: protocol.TypeOpen, Negotiation: "n1", Partner: "shop", Item: "widget",
			OpensAfter: now.Add(after),
			Rules:      &protocol.Rules{Mode: protocol.Mediated, ValidDays: 1, Deadline: now.Add(time.Hour)},
		}
		n, _, err := protocol.Step(protocol.Negotiation{},
			protocol.Event{From: protocol.Vendor, Name: "mill", Message: &m}, now)
		if got := n.OpenedAt.Sub(now); err != nil || got != want {
			t.Errorf("after %v: dated %v, %v", after, got, err)
		}
	}
}

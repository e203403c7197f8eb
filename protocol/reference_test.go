package protocol_test

import (
	"bytes"
	"encoding/json"
	"os"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/jsonschema-go/jsonschema"

	"github.com/jointlot/jointlot/protocol"
	"github.com/jointlot/jointlot/solver"
)

// expectFile checks a file of the protocol's reference against what the code does.
func expectFile(t *testing.T, name string, content any) {
	t.Helper()
	var got bytes.Buffer
	encoder := json.NewEncoder(&got)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	if err := encoder.Encode(content); err != nil {
		t.Fatal(err)
	}
	expectText(t, name, got.Bytes())
}

func expectText(t *testing.T, name string, got []byte) {
	t.Helper()
	path := "../docs/schemas/" + name
	if *update {
		if err := os.WriteFile(path, got, 0o644); err != nil {
			t.Fatal(err)
		}
	}
	want, _ := os.ReadFile(path)
	if diff := cmp.Diff(string(want), string(got)); diff != "" {
		t.Errorf("%s is out of date:\n%s", name, diff)
	}
}

func schemaFor[T any](t *testing.T) *jsonschema.Schema {
	words := func(list string) *jsonschema.Schema {
		schema := &jsonschema.Schema{Type: "string"}
		for word := range strings.FieldsSeq(list) {
			schema.Enum = append(schema.Enum, word)
		}
		return schema
	}
	breaks, _ := jsonschema.For[[]solver.PriceBreak](nil) // an error leaves the list a string, which the file shows
	schema, err := jsonschema.For[T](&jsonschema.ForOptions{TypeSchemas: map[reflect.Type]*jsonschema.Schema{
		reflect.TypeFor[solver.Cents]():         {Type: "number", Description: "Money, with at most two decimals."},
		reflect.TypeFor[[]byte]():               {Type: "string", ContentEncoding: "base64"},
		reflect.TypeFor[time.Time]():            {Type: "string", Format: "date-time"},
		reflect.TypeFor[protocol.Day]():         {Type: "string", Format: "date"},
		reflect.TypeFor[protocol.Role]():        words("buyer vendor coordinator"),
		reflect.TypeFor[protocol.MessageType](): words("open position accept counter reject withdraw"),
		reflect.TypeFor[protocol.Mode]():        words("mediated direct"),
		reflect.TypeFor[protocol.Disclosure]():  words("coordinator open"),
		reflect.TypeFor[protocol.Status]():      words("open agreed no_saving rejected expired invalid"),
		reflect.TypeFor[protocol.Cause]():       words("declined withdrawn out_of_rounds"),
		reflect.TypeFor[protocol.RefusalCode](): words(
			"duplicate late out_of_turn malformed bad_signature not_enrolled unknown busy incomplete"),
		reflect.TypeFor[solver.SplitRule]():    words("equal proportional buyer_share fixed_payment"),
		reflect.TypeFor[solver.Baseline]():     words("independent today"),
		reflect.TypeFor[solver.Distribution](): words("normal gamma"),
		reflect.TypeFor[solver.PriceList]():    breaks,
	}})
	if err != nil {
		t.Fatal(err)
	}
	name, version := reflect.TypeFor[T]().Name(), ", version 2"
	switch any(new(T)).(type) {
	case *[]string:
		name = "Items"
	case *protocol.Sheets, *protocol.Schedule: // a document with an unknown field is refused
	case *protocol.Content:
		version = ", version 3"
	case *protocol.MemoRequest, *protocol.MemoReply:
		allowNewFields(schema)
		version = ", version 3"
	case *protocol.PartRequest, *protocol.PartReply:
		allowNewFields(schema)
	default:
		allowNewFields(schema)
		version, schema.Description = ", version 1", "Later versions have the same body, with optional fields."
	}
	schema.Schema, schema.Title = "https://json-schema.org/draft/2020-12/schema", "jointlot "+name+version
	return schema
}

func allowNewFields(schema *jsonschema.Schema) {
	schema.AdditionalProperties = nil
	for _, property := range schema.Properties {
		allowNewFields(property)
	}
	if schema.Items != nil {
		allowNewFields(schema.Items)
	}
}

func expectValid[T any](t *testing.T, value T) {
	t.Helper()
	resolved, err := schemaFor[T](t).Resolve(nil)
	if err != nil {
		t.Fatal(err)
	}
	data, _ := json.Marshal(value)
	var plain any
	_ = json.Unmarshal(data, &plain)
	if err := resolved.Validate(plain); err != nil {
		t.Errorf("%s: %v", data, err)
	}
}

func TestSchemas(t *testing.T) {
	expectFile(t, "message.json", schemaFor[protocol.Message](t))
	expectFile(t, "reply.json", schemaFor[protocol.Reply](t))
	expectFile(t, "view.json", schemaFor[protocol.View](t))
	expectFile(t, "sync-request.json", schemaFor[protocol.SyncRequest](t))
	expectFile(t, "sync-reply.json", schemaFor[protocol.SyncReply](t))
	expectFile(t, "agreement.json", schemaFor[protocol.Agreement](t))
	expectFile(t, "part-request.json", schemaFor[protocol.PartRequest](t))
	expectFile(t, "part-reply.json", schemaFor[protocol.PartReply](t))
	expectFile(t, "sheets.json", schemaFor[protocol.Sheets](t))
	expectFile(t, "items.json", schemaFor[[]string](t))
	expectFile(t, "schedule.json", schemaFor[protocol.Schedule](t))
	expectFile(t, "memo-request.json", schemaFor[protocol.MemoRequest](t))
	expectFile(t, "memo-reply.json", schemaFor[protocol.MemoReply](t))
	expectFile(t, "memo-content.json", schemaFor[protocol.Content](t))

	tb := &table{now: start}
	for _, line := range []string{
		"buyer open disclosure=open", "vendor position", "buyer counter pay=9", "vendor accept",
	} {
		words := strings.Fields(line)
		expectValid(t, *tb.event(protocol.Role(words[0]), protocol.MessageType(words[1]),
			newArguments(words[2:])).Message)
		tb.play(t, words)
		expectValid(t, protocol.Reply{View: new(tb.state.View(protocol.Vendor))})
	}
}

func TestSigningVectors(t *testing.T) {
	type vector struct {
		Signer       protocol.Role     `json:"signer"`
		Seed         []byte            `json:"signing_seed"`
		Key          []byte            `json:"signing_key"`
		Contract     protocol.Contract `json:"contract"`
		SigningBytes string            `json:"signing_bytes"`
		Signature    []byte            `json:"signature"`
	}
	plain := protocol.Contract{
		Version: 1, ID: "n1", Item: "widget", Buyer: "shop", Vendor: "mill", Demand: 1000,
		Terms: protocol.Terms{ShipmentSize: 187.5, SidePayment: 761}, ValidFrom: start,
		ValidUntil: start.AddDate(1, 0, 0),
	}
	awkward := plain
	awkward.Item, awkward.Round, awkward.Demand = `Tür "A" = <1/2>`, 12, 0.0000005
	awkward.Terms, awkward.ValidFrom = protocol.Terms{ShipmentSize: 187.80465481138495, SidePayment: 1000},
		start.Add(120*time.Millisecond)

	var vectors []vector
	for _, contract := range []protocol.Contract{plain, awkward} {
		for _, signer := range []protocol.Role{protocol.Buyer, protocol.Vendor} {
			vectors = append(vectors, vector{
				signer, keys[signer].Seed(), public(signer), contract, string(contract.SigningBytes(signer)),
				contract.Sign(signer, keys[signer]),
			})
		}
	}
	expectFile(t, "signing-vectors.json", vectors)
	page, _ := os.ReadFile("../docs/developers/protocol.md")
	if !bytes.Contains(page, plain.SigningBytes(protocol.Buyer)) {
		t.Error("docs/developers/protocol.md does not show the signed bytes as they are")
	}
}

func TestSigningVectorsOfVersion2(t *testing.T) {
	type signature struct {
		Signer       protocol.Role `json:"signer"`
		Seed         []byte        `json:"signing_seed"`
		Key          []byte        `json:"signing_key"`
		SigningBytes string        `json:"signing_bytes"`
		Signature    []byte        `json:"signature"`
	}
	type vector struct {
		Schedule      *protocol.Schedule `json:"schedule"`
		ScheduleBytes string             `json:"schedule_bytes"`
		Contract      protocol.Contract  `json:"contract"`
		Signatures    []signature        `json:"signatures"`
	}
	vectorFor := func(s *protocol.Schedule, round int, payment solver.Cents) vector {
		v := vector{Schedule: s.Paying(payment), ScheduleBytes: string(s.SigningBytes()), Contract: protocol.Contract{
			Version: 2, ID: "n1", Buyer: "shop", Vendor: "mill", Round: round, ValidFrom: start,
			ValidUntil: start.AddDate(1, 0, 0), Terms: protocol.Terms{SidePayment: payment},
			ScheduleDigest: s.Digest(), LineCount: len(s.Lines),
		}}
		for _, signer := range []protocol.Role{protocol.Buyer, protocol.Vendor} {
			v.Signatures = append(v.Signatures, signature{
				signer, keys[signer].Seed(), public(signer), string(v.Contract.SigningBytes(signer)),
				v.Contract.Sign(signer, keys[signer]),
			})
		}
		return v
	}
	proposal := playContract(t, exampleOpening, examplePosition).schedule()
	plain := vectorFor(proposal, 1, 80000)
	awkward := &protocol.Schedule{Conditions: protocol.Conditions{Tolerance: 0.025}, Lines: []protocol.Line{
		{Item: `Tür "A" = <1/2>`, Demand: 0.0000005, BaselineSize: 1e21, ShipmentSize: 187.80465481138495, Weight: 1},
		{Item: "weightless", Demand: 1, BaselineSize: 1, ShipmentSize: 1},
		{Item: "demand=2", Demand: 1000, BaselineSize: 0.1, ShipmentSize: 2.5, Weight: 2},
	}}
	full := &protocol.Schedule{
		Conditions: protocol.Conditions{
			Tolerance: 0.1, BaselineCycleDays: 7, BaselineTrucks: 1, CycleDays: 14, Trucks: 2, Capacity: 22.5,
			CycleStep: 7,
		},
		Lines: []protocol.Line{
			{Item: "bolt", Demand: 730, BaselineSize: 14, ShipmentSize: 28, BaselineEvery: 1, Every: 1, First: 1},
			{Item: "nut", Demand: 365, BaselineSize: 35, ShipmentSize: 42, BaselineEvery: 5, Every: 3, First: 2},
		},
	}
	expectFile(t, "signing-vectors-2.json", []vector{plain, vectorFor(awkward, 12, -1000), vectorFor(full, 0, 5)})

	page, _ := os.ReadFile("../docs/developers/protocol.md")
	for _, text := range []string{plain.ScheduleBytes, plain.Signatures[0].SigningBytes, layOut(proposal)} {
		if !bytes.Contains(page, []byte(text)) {
			t.Errorf("docs/developers/protocol.md does not show this as it is:\n%s", text)
		}
	}
}

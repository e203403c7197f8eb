//go:build unix && compat

package e2e

import (
	"encoding/csv"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"github.com/jointlot/jointlot/internal/testnet"
	"github.com/jointlot/jointlot/protocol"
)

// surface is a set of facts that a program may rely on. A later release may only add to it.
type surface map[string]bool

func (s surface) add(format string, args ...any) { s[fmt.Sprintf(format, args...)] = true }

func (s surface) lostIn(present surface) []string {
	return slices.DeleteFunc(slices.Sorted(maps.Keys(s)), func(fact string) bool { return present[fact] })
}

// addJSON notes each field's place and type.
func (s surface) addJSON(path string, value any) {
	s.add("%s is a %T", path, value)
	switch value := value.(type) {
	case map[string]any:
		for name, field := range value {
			s.addJSON(path+"."+name, field)
		}
	case []any:
		for _, element := range value {
			s.addJSON(path+"[]", element)
		}
	}
}

// addSchema notes all that a JSON Schema or an OpenAPI document says, except its prose.
func (s surface) addSchema(path string, value any) {
	switch value := value.(type) {
	case map[string]any:
		for name, field := range value {
			_, isText := field.(string)
			if !isText || !slices.Contains([]string{"description", "summary", "version"}, name) {
				s.addSchema(path+"."+name, field)
			}
		}
		if value["properties"] != nil { // a field that becomes required breaks those who send it
			s.add("%s requires %v", path, value["required"])
		}
	case []any:
		for _, element := range value {
			s.addSchema(path+"[]", element)
		}
	default:
		s.add("%s: %v", path, value)
	}
}

// addColumns notes each column's position, so that a new one can only go at the end.
func (s surface) addColumns(source string, header []string) {
	for i, name := range header {
		s.add("%s: column %d is %s", source, i+1, name)
	}
}

func (s surface) addFile(source, path string) {
	content := string(testnet.Must(os.ReadFile(path)))
	switch filepath.Ext(path) {
	case ".json":
		s.addJSON(source, decode[any](content))
	case ".csv":
		s.addColumns(source+" as CSV", testnet.Must(csv.NewReader(strings.NewReader(content)).Read()))
	case ".xlsx":
		book := testnet.Must(excelize.OpenFile(path))
		defer book.Close()
		for _, sheet := range book.GetSheetList() {
			s.addColumns(source+" as XLSX, sheet "+sheet, testnet.Must(book.GetRows(sheet))[0])
		}
	}
}

// addOutput runs a command once for each format that programs read.
func (s surface) addOutput(n *network, command string) {
	for _, name := range []string{"out.json", "out.csv", "out.xlsx"} {
		_, status := n.run(append(strings.Fields(command), "-o", name)...)
		s.add("%s exits with %d", command, status)
		s.addFile(command, filepath.Join(n.dir, name))
		testnet.Must(0, os.Remove(filepath.Join(n.dir, name)))
	}
}

// compare surveys the release and the present program alike. least guards against a survey that finds nothing.
func (r release) compare(t *testing.T, least int, survey func(surface, *network)) {
	old, present := surface{}, surface{}
	survey(old, &network{t: t, dir: t.TempDir(), program: r.program})
	survey(present, &network{t: t, dir: t.TempDir()})
	expectKept(t, least, old, present)
}

func expectKept(t *testing.T, least int, old, present surface) {
	if t.Logf("%d facts of the release, %d now", len(old), len(present)); len(old) < least {
		t.Errorf("found only %d facts", len(old))
	}
	for _, fact := range old.lostIn(present) {
		party, rest, _ := strings.Cut(fact, " OpenAPI.components.schemas.")
		if now, listed := widened[rest]; !listed || !present[party+" OpenAPI.components.schemas."+now] {
			t.Errorf("no longer true: %s", fact)
		}
	}
}

// widened holds the rules of request bodies that now take more than they did, each with what is true in its place.
var widened = map[string]string{
	// A contract has no one item, and its payment may be negative.
	"Opening requires [item]":                   "Opening requires <nil>",
	"Opening.required[]: item":                  "Opening.properties.item.type: string",
	"Answer.properties.side_payment.minimum: 0": "Answer.properties.side_payment.type: number",
}

var (
	helpCommand = regexp.MustCompile(`(?m)^([a-z]+)\t`)
	helpFlag    = regexp.MustCompile(`(?m)^ +(-\w, )?(--[a-z-]+)( \S+)?  .*?( \(default [^:\n]*\))?$`)
	helpChoices = regexp.MustCompile(`(?m)^ +(--[a-z-]+) word .*: ([a-z_, ]+?)(?: \(default.*)?$`)
)

func (s surface) addFlags(n *network, command ...string) {
	help := n.mustRun(append(command, "--help")...)
	for _, flag := range helpFlag.FindAllStringSubmatch(help, -1) {
		s.add("%v has %s%s, which takes a value: %t", command, flag[1], flag[2], flag[3] != "")
		if flag[4] != "" {
			s.add("%v has %s%s", command, flag[2], flag[4])
		}
	}
	for _, flag := range helpChoices.FindAllStringSubmatch(help, -1) {
		for word := range strings.SplitSeq(flag[2], ", ") {
			s.add("%v has %s %s", command, flag[1], word)
		}
	}
	if strings.Contains(help, "[command]") {
		for _, sub := range helpCommand.FindAllStringSubmatch(
			n.mustRun(slices.Concat([]string{"__complete"}, command, []string{""})...), -1) {
			s.addFlags(n, append(slices.Clone(command), sub[1])...)
		}
	}
}

func (r release) testFlags(t *testing.T) {
	r.compare(t, 500, func(s surface, n *network) { s.addFlags(n) })
}

func (r release) testOutput(t *testing.T) {
	r.compare(t, 1000, func(s surface, n *network) {
		testnet.Must(0, os.Symlink(filepath.Join(r.source, "examples"), filepath.Join(n.dir, "examples")))
		n.write("bad.csv", "item,demand,demand_sd,order_cost,buyer_holding_cost,P,K,hv\na,1000,0,75,5,3200,400,4\n"+
			"b,-1,0,75,5,3200,400,4\n")
		for _, command := range []string{
			"solve examples/catalogue.csv --set current_shipment_size=350",
			"solve examples/paper.yaml --set backorder_cost=0.1",
			"solve bad.csv",
			"solve --buyer examples/shop.csv --vendor examples/mill.csv",
			"sweep examples/paper.yaml --vary setup_cost=200,400 --vary demand_sd=5,50",
			"negotiate examples/catalogue.csv",
			"negotiate --vendor-min-gain 5000",
			"negotiate --protocol direct --delay-cost 1 --misreport setup_cost=0.8",
			"misreport --misreport setup_cost=0.8,1.2",
			"demand examples/sales.csv",
			"tournament --runs 2",
			"simulate examples/paper.yaml --runs 3 --years 5",
		} {
			s.addOutput(n, command)
		}
	})
}

var metricLine = regexp.MustCompile(`(?m)^jointlot_\S+`)

func (r release) testServices(t *testing.T) {
	r.compare(t, 1500, func(s surface, n *network) {
		n.mustRun("init", ".", "--buyer", "shop", "--vendor", "mill")
		coordinator := n.coordinator("--http", "127.0.0.1:0")
		hooks := newReceiver(t, n.read("shop/webhook-secret"))
		shop, mill := n.pair([]string{"--webhook", hooks.URL}, nil)
		var id string
		for range 2 { // the second supersedes the first
			id = shop.open("widget")
			shop.awaitStatus(id, protocol.StatusAgreed)
			mill.awaitStatus(id, protocol.StatusAgreed)
		}
		for name, p := range map[string]*party{"shop": shop, "mill": mill} {
			s.addSchema(name+" OpenAPI", decode[any](p.expect(200, "GET /openapi.json", "")))
			for _, route := range []string{
				"status", "items", "items/widget", "negotiations", "negotiations/ID", "agreements", "agreements/ID",
			} {
				s.addJSON(name+" "+route,
					decode[any](p.expect(200, "GET /v1/"+strings.Replace(route, "ID", id, 1), "")))
			}
			s.addOutput(n, "agreements --dir "+name)
			s.addOutput(n, "negotiations list --dir "+name)
		}
		hub := coordinator.asParty("")
		for name, p := range map[string]*party{"shop": shop, "coordinator": hub} {
			for _, metric := range metricLine.FindAllString(p.expect(200, "GET /metrics", ""), -1) {
				s.add("%s counts %s", name, metric)
			}
		}
		testnet.Eventually(t, "the webhooks have come", func() bool { return len(hooks.received()) >= 4 })
		for _, e := range hooks.received() {
			s.add("there is a webhook %s, with the status %s", e.Type, e.Data.Status)
		}
	})
}

func (r release) testWire(t *testing.T) {
	survey := func(root string) surface {
		s := surface{}
		for _, path := range testnet.Must(filepath.Glob(filepath.Join(root, "docs/schemas/*.json"))) {
			s.addSchema(filepath.Base(path), decode[any](string(testnet.Must(os.ReadFile(path)))))
		}
		return s
	}
	// The protocol's own tests hold these files to the code.
	expectKept(t, 500, survey(r.source), survey("../.."))
}

func TestCompatibilityChecksCanFail(t *testing.T) {
	for name, survey := range map[string][2]func(surface){
		"a renamed field": {
			func(s surface) { s.addJSON("", decode[any](`[{"a":{"b":1}}]`)) },
			func(s surface) { s.addJSON("", decode[any](`[{"a":{"c":1}}]`)) },
		},
		"a changed type": {
			func(s surface) { s.addJSON("", decode[any](`{"a":1}`)) },
			func(s surface) { s.addJSON("", decode[any](`{"a":"1"}`)) },
		},
		"a column in the middle": {
			func(s surface) { s.addColumns("", []string{"a", "b"}) },
			func(s surface) { s.addColumns("", []string{"a", "new", "b"}) },
		},
		"a newly required field": {
			func(s surface) { s.addSchema("", decode[any](`{"properties":{}}`)) },
			func(s surface) { s.addSchema("", decode[any](`{"properties":{},"required":["a"]}`)) },
		},
	} {
		old, present := surface{}, surface{}
		survey[0](old)
		if survey[1](present); len(old.lostIn(present)) == 0 {
			t.Errorf("%s goes unnoticed", name)
		}
	}
}

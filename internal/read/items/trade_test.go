package items_test

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/internal/read/items"
	"github.com/jointlot/jointlot/internal/testnet"
	"github.com/jointlot/jointlot/protocol"
	"github.com/jointlot/jointlot/solver"
)

const costs = "demand=1200 demand_sd=0 order_cost=50 buyer_holding_cost=2 production_rate=6000 setup_cost=400 " +
	"vendor_holding_cost=1.5"

// readWith reads one file, or a buyer's and a vendor's. The usual costs are set where no file has their column.
func readWith(t *testing.T, settings string, contents ...string) ([]items.Item, []string) {
	t.Helper()
	var options items.Options
	for text := range strings.FieldsSeq(costs + " " + settings) {
		name, _, _ := strings.Cut(text, "=")
		if dropped := slices.Contains(strings.Fields(settings), "-"+name); !dropped && text[0] != '-' {
			options.Settings = append(options.Settings, testnet.Must(items.ParseSetting(text)))
		}
	}
	files := items.Files{Items: read.FromBytes("f", []byte(contents[0]))}
	if len(contents) == 2 {
		files = items.Files{Buyer: files.Items, Vendor: read.FromBytes("v", []byte(contents[1]))}
	}
	c, err := items.Read(files, options)
	if err != nil {
		t.Fatal(err)
	}
	all := slices.Collect(c.Items())
	if len(all) != c.Len() {
		t.Errorf("%d items came, but Len is %d", len(all), c.Len())
	}
	return all, c.Notices
}

func readOne(t *testing.T, settings string, contents ...string) items.Item {
	t.Helper()
	all, _ := readWith(t, settings, contents...)
	if len(all) != 1 || len(all[0].Problems) > 0 {
		t.Fatalf("%q gave %+v", contents, all)
	}
	return all[0]
}

func TestTheReferenceCasesGiveTheirOptimaAsATable(t *testing.T) {
	type reference struct {
		Input      map[string]any
		Integrated struct {
			TotalCost float64 `json:"total_cost"`
		}
	}
	var cases []reference
	columns := map[string]bool{}
	for line := range strings.Lines(string(testnet.Must(os.ReadFile("../../../solver/testdata/trade-cases.jsonl")))) {
		var c reference
		testnet.Must(0, json.Unmarshal([]byte(line), &c))
		for name := range c.Input {
			columns[name] = true
		}
		cases = append(cases, c)
	}
	names := slices.Sorted(maps.Keys(columns))
	table := strings.Join(names, ",")
	for _, c := range cases {
		cells := make([]string, len(names))
		for i, name := range names {
			if breaks, isList := c.Input[name].([]any); isList {
				for _, b := range breaks {
					cells[i] += fmt.Sprint(b.(map[string]any)["from"], ":", b.(map[string]any)["price"], "; ")
				}
			} else {
				cells[i] = fmt.Sprint(cmp.Or(c.Input[name], ""))
			}
		}
		table += "\n" + strings.Join(cells, ",")
	}
	all := testnet.Must(load("cases.csv", table))
	for i, c := range cases {
		got, err := solver.Solve(all[i].Buyer, all[i].Vendor)
		if err != nil || math.Abs(got.Integrated.TotalCost/c.Integrated.TotalCost-1) > 1e-5 {
			t.Errorf("%s: got %v, %v, %v", all[i].Name, got.Integrated.TotalCost, err, all[i].Problems)
		}
	}
}

func TestAPriceListIsTheSameInACellAndInRows(t *testing.T) {
	const byRate = "-buyer_holding_cost"
	for _, contents := range [][]string{
		{"item,price_breaks,holding rate\na,0:10; 500:9,20%"},
		{"item;Price list;Carrying Rate\na;500 = 9,00 | 0 = 10,00;0,2"},
		{"item,MOQ,Unit Cost,Carrying Rate\na,0,10,0.2\na,500,9,0.2"},
		{"item,Min Qty,Price,Carrying Rate\na,500,9,\na,,10,0.2"},
		{"item: a\nprice_breaks: [{from: 0, price: 10}, {from: 500, price: 9}]\nbuyer: {holding_rate: 0.2}"},
		{"item,Carrying Rate\na,0.2", "item,MOQ,Unit Price\na,0,10\na,500,9"},
	} {
		item := readOne(t, byRate, contents...)
		if b := item.Buyer; b.PriceBreaks != "0:10; 500:9" || item.Vendor.PriceBreaks != b.PriceBreaks ||
			b.HoldingRate != 0.2 || b.MinShipment != 0 || b.Cost(b.Optimum()).Outlay() != 11370 {
			t.Errorf("%q gave %+v", contents, item)
		}
	}
}

func TestOnlyAnItemsRowsWithOneSupplierMakeAList(t *testing.T) {
	all, notices := readWith(t, "", "item,supplier,MOQ,Unit Cost\n"+
		"a,mill,1,10\nb,mill,20,7\na,forge,300,8\na,mill,500,9\nb,mill,20,7\n")
	var got []string
	for _, item := range all {
		got = append(got, fmt.Sprint(item.Name, " ", item.Buyer.PriceBreaks, " ", item.Buyer.MinShipment, " ",
			strings.Contains(item.Problems.Error(), "listed already")))
	}
	want := []string{"a @ mill 1:10; 500:9 0 false", "b  20 false", "a @ forge  300 false", "b  0 true"}
	if !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
	if !strings.Contains(strings.Join(notices, "\n"), "MOQ → the sizes of a price list, for 1 item") {
		t.Errorf("the notices are %q", notices)
	}
}

func TestRowsThatMayBeTwoListsAreWarnedOf(t *testing.T) {
	all, notices := readWith(t, "", "item,Valid To,Min Qty,Price\na,2024,1,10\na,2027,400,9\nb,2027,600,9\n")
	if !strings.Contains(strings.Join(notices, "\n"), "they differ in Valid To") || all[1].Buyer.MinShipment != 600 {
		t.Errorf("got %q, %+v", notices, all[1].Buyer)
	}
}

func TestColumnsThatOnlyLookLikeTermsStopNothing(t *testing.T) {
	plain := readOne(t, "", "item,MOQ\na,5").Buyer
	for header, cell := range map[string]string{
		"Fill Date": "2026-01-05", "Order Demand": "4", "Exchange Rate": "1.08", "Unit Factor": "12", "Curr": "Y",
		"Baseline": "1200", "Price List": "RETAIL", "Forecast Error": "12%",
	} {
		all, notices := readWith(t, "", "item,MOQ,"+header+"\na,5,"+cell)
		if all[0].Buyer != plain || len(all[0].Problems) > 0 || strings.Count(strings.Join(notices, ""), header) < 2 {
			t.Errorf("%s gave %+v, %q", header, all[0], notices)
		}
	}
	if b := readOne(t, "", "item,Shelf Life,Lead Time\na,24 months,2 weeks").Buyer; b.ShelfLifeDays != 730 ||
		b.LeadTimeDays != 14 {
		t.Errorf("got %+v", b)
	}
}

func TestMeasuresAreReadFromColumnsHeadersAndCells(t *testing.T) {
	for content, want := range map[string]solver.Measures{
		"item,Currency,UoM,MOQ\na,eur,KG,5 kg":             {Currency: "EUR", Unit: "KG"},
		"item,Freight (£),Demand (kg),MOQ (kg)\na,3,900,5": {Currency: "GBP", Unit: "kg"},
		"item,freight_chf,demand\na,3,900 pcs":             {Currency: "CHF", Unit: "pcs"},
		"item,freight,shortage cost\na,$3,4 CAD":           {Currency: "CAD"},
		"item,freight\na,C$3":                              {Currency: "CAD"},
		"item,freight\na,¥300":                             {Currency: "¥"},
		"item,freight,currency\na,¥300,CNY":                {Currency: "CNY"},
		"item,freight,Price (USD)\na,3 €,7":                {Currency: "EUR"}, // the price is not used
		"item,Freight (kEUR),Shortage cost (GBp)\na,5,5":   {},
		"item,MOQ (pcs)\na,5":                              {},
	} {
		settings := ""
		if strings.Contains(content, "emand") {
			settings = "-demand"
		}
		item := readOne(t, settings, content)
		if item.Buyer.Measures != want || item.Vendor.Measures != want {
			t.Errorf("%q gave %+v and %+v", content, item.Buyer.Measures, item.Vendor.Measures)
		}
	}
}

func TestAColumnInAnUnknownUnitIsNotTaken(t *testing.T) {
	all, notices := readWith(t, "", "item,MOQ (cases)\na,5")
	if all[0].Buyer.MinShipment != 0 || !strings.Contains(strings.Join(notices, "\n"), "--set unit=cases") {
		t.Errorf("got %+v, %q", all[0].Buyer, notices)
	}
}

func TestAPartyConvertsItsOwnSheet(t *testing.T) {
	const (
		own   = "-production_rate -setup_cost -vendor_holding_cost"
		buyer = "item,currency,unit,price_breaks\na,EUR,each,0:10; 600:9"
		yen   = "item,currency,unit,P,K,holding cost,truck_capacity,price_breaks,to_currency,exchange_rate," +
			"to_unit,unit_factor\na,JPY,box,500,64000,2880,50,0:19200; 50:17280,EUR,0.00625,pcs,12"
	)
	got := readOne(t, own, buyer, yen)
	want := solver.Vendor{ProductionRate: 6000, SetupCost: 400, HoldingCost: 1.5, Trade: solver.Trade{
		Measures: solver.Measures{Currency: "EUR", Unit: "pcs"}, TruckCapacity: 600, PriceBreaks: "0:10; 600:9",
	}}
	if got.Vendor != want || got.Buyer.TruckCapacity != 600 || got.Buyer.OrderCost != 50 {
		t.Errorf("got %+v", got)
	}
	if got = readOne(t, "vendor_to_currency=EUR exchange_rate=0.5", "item,MOQ\na,1"); got.Vendor.SetupCost != 200 ||
		got.Buyer.OrderCost != 50 {
		t.Errorf("a rate for both should serve the one that converts: %+v", got)
	}
	got = readOne(t, "-setup_cost to_currency=EUR exchange_rate=0.5", "item,currency\na,EUR", "item,K (USD)\na,800")
	if got.Vendor.SetupCost != 400 || got.Buyer.OrderCost != 50 {
		t.Errorf("a flag should convert only the sheet that needs it: %+v", got)
	}
}

func TestEitherPartyMapsItsCodes(t *testing.T) {
	for _, contents := range [][]string{
		{"item,partner_item\nA-1,007", "item,other_demand\n007,5"},
		{"item,MOQ\nA-1,1", "item,partner_item,other_demand\n007,A-1,5"},
		{"item,partner_item\nA-1,007", "item,partner_item,other_demand\n007,A-1,5"},
	} {
		if item := readOne(t, "", contents...); item.Name != "A-1" || item.Vendor.OtherDemand != 5 {
			t.Errorf("%q gave %+v", contents, item)
		}
	}
	c := testnet.Must(items.Read(items.Files{Items: read.FromBytes("f", []byte("item,P,K,hv,partner_item\n7,9,1,1,A"))},
		items.Options{Only: protocol.Vendor}))
	if item := slices.Collect(c.Items())[0]; item.Name != "7" || item.PartnerItem != "A" {
		t.Errorf("got %+v", item)
	}
}

func TestNonsenseInTheTermsNamesTheFieldAndTheCure(t *testing.T) {
	for _, c := range []struct {
		want, settings string
		contents       []string
	}{
		{"f:2: price_breaks: rise with quantity", "", []string{"item,price_breaks\na,0:9; 500:10"}},
		{"f:2: Price: rise with quantity", "", []string{"item,MOQ,Price\na,1,9\na,500,10"}},
		{"f:3: Price: is missing", "", []string{"item,MOQ,Price\na,1,9\na,500,"}},
		{"f:3: Freight: is 4, but 3 on line 2", "", []string{"item,MOQ,Price,Freight\na,1,9,3\na,500,8,4"}},
		{"shelf_life_days: ", "", []string{"item,MOQ,shelf_life_days\na,500,10"}},
		{"cycle_days: ", "", []string{"item,max_shipment,cycle_days\na,50,90"}},
		{"make them the same", "", []string{"item,price_breaks\na,0:9; 5:8", "item,price_breaks\na,0:9; 6:8"}},
		{"is JPY, and the buyer's is EUR", "", []string{"item,freight\na,3 €", "item,currency\na,JPY"}},
		{"is ¥, and the buyer's is EUR", "", []string{"item,freight\na,3 €", "item,freight\na,¥3"}},
		{"is ¥, and the buyer's is $", "", []string{"item,freight,vendor freight\na,$3,¥3"}},
		{`is "lb", and the buyer's is "kg"`, "", []string{"item,unit\na,kg", "item,UOM\na,lb"}},
		{"is in EUR, but currency (from a flag) says USD", "currency=USD", []string{"item,freight\na,3 €"}},
		{`counts "cases", but unit says "kg"`, "", []string{"item,unit,MOQ (cases)\na,kg,5"}},
		{"must be a currency's code", "", []string{"item,currency\na,doubloons"}},
		{"needs exchange_rate as well", "to_currency=EUR", []string{"item,currency\na,USD"}},
		{"needs a to_unit as well", "", []string{"item,unit_factor\na,12"}},
		{"which $ may be already", "to_currency=USD exchange_rate=2", []string{"item,freight\na,$3"}},
		{"does not show whose cost sheet", "to_currency=EUR exchange_rate=2", []string{"item,MOQ\na,1"}},
		{`cannot serve for both "USD" and "JPY"`, "to_currency=EUR exchange_rate=2",
			[]string{"item,currency\na,USD\nb,JPY"}},
		{"both stand for", "", []string{"item,partner_item\na,8\nb,8", "item,other_demand\n8,1"}},
		{"f:3: Price: has prices in both EUR and GBP", "", []string{"item,MOQ,Price\na,1,€9\na,500,£8"}},
		{`"8" is not in v`, "", []string{"item,partner_item\na,8", "item,other_demand\na,1"}},
	} {
		all, _ := readWith(t, c.settings, c.contents...)
		if !slices.ContainsFunc(all, func(item items.Item) bool {
			return len(item.Problems) == 1 && strings.Contains(item.Problems.Error(), c.want)
		}) {
			t.Errorf("%q: want %q, got %v", c.contents, c.want, all[len(all)-1].Problems)
		}
	}
}

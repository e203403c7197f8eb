package items_test

import (
	"archive/zip"
	"bytes"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"github.com/xuri/excelize/v2"

	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/internal/read/items"
	"github.com/jointlot/jointlot/solver"
)

const header = "item,demand,demand_sd,order_cost,buyer_holding_cost,service_level," +
	"production_rate,setup_cost,vendor_holding_cost\n"

var wanted = items.Item{
	Name: "007", Code: "007",
	Buyer:  solver.Buyer{Demand: 1200, DemandSD: 60, OrderCost: 50.5, HoldingCost: 5, ServiceLevel: 0.95},
	Vendor: solver.Vendor{ProductionRate: 3200, SetupCost: 400, HoldingCost: 4},
}

func load(name, content string) ([]items.Item, error) {
	c, err := items.Read(items.Files{Items: read.FromBytes(name, []byte(content))}, items.Options{})
	if err != nil {
		return nil, err
	}
	return slices.Collect(c.Items()), c.Err()
}

func expectWanted(t *testing.T, name, content string, measures solver.Measures) {
	t.Helper()
	wanted := wanted
	wanted.Buyer.Measures, wanted.Vendor.Measures = measures, measures
	all, err := load(name, content)
	if err != nil {
		t.Fatal(err)
	}
	if diff := cmp.Diff([]items.Item{wanted}, all, cmpopts.IgnoreUnexported(items.Item{}),
		cmpopts.IgnoreFields(items.Item{}, "Place"), cmpopts.EquateApprox(1e-9, 0), cmpopts.EquateEmpty()); diff != "" {
		t.Error(diff)
	}
}

func TestATableIsTheSameHoweverItWasSaved(t *testing.T) {
	semicolons := strings.ReplaceAll(header, ",", ";")
	for name, content := range map[string]string{
		"plain":   header + "007,1200,60,50.5,5,0.95,3200,400,4",
		"dressed": header + `="007","1,200",60,$50.50, 5 ,95%,"3,200",USD 400,4,,` + "\n,,,\nTotal,1200\n",
		"German":  "sep=;\r\nArtikelstamm;;\r\n\r\n" + semicolons + "007;1.200;60;50,50 €;5;95;3.200;400;4\r\n",
		"tabs":    strings.ReplaceAll("# export\n"+header+"007,1200,60,50.5,5,.95,3200,400,4\n"+header, ",", "\t"),
		"symbols": "SKU,D,σ,A,h_b,Service Level,P,K,h_v\n007,1200,60,50.5,5,0.95,3200,400,4",
		"no spaces": "PARTNUMBER,ANNUALDEMAND,DEMANDSD,OrderingCost,BUYERHOLDINGCOST,CSL," +
			"PRODUCTIONRATE,SETUPCOST,vendorHoldingCost\n007,1200,60,50.5,5,0.95,3200,400,4",
		"monthly": "Name,Product_ID,Monthly Demand (units),Std Dev of Demand per Month,Ordering Cost (A),Unit " +
			"Cost EUR,Carrying Rate,Service Level %,Capacity/month,Setup Cost per Batch,Supplier's holding cost " +
			"(€/unit/quarter)\nx,007,100,17.32050807569,50.5,20,25,95,266.66666666667,400,1",
		"rate as %": "item,demand,demand_sd,order_cost,unit cost,holding cost,service_level,P,K,h_v\n" +
			"007,1200,60,50.5,20,25%,0.95,3200,400,4",
		"0 for none": strings.Replace(header, "\n", ",max_shipment,pack_size,Freight per unit\n", 1) +
			"007,1200,60,50.5,5,0.95,3200,400,4,0,N/A,9",
		"a JSON row": `[{"item":"007","demand":1200,"demand_sd":60,"order_cost":50.5,"buyer_holding_cost":5,` +
			`"service_level":"95%","production_rate":3200,"setup_cost":400,"vendor_holding_cost":4}]`,
		"YAML, piped": "item: 007\nbuyer: {demand: 1200, demand_sd: 60, order_cost: 50.5, unit_cost: 20, " +
			"holding_rate: 0.25, service_level: 0.95}\nvendor: {production_rate: 3200, setup_cost: " +
			"400, holding_cost: 4}",
	} {
		t.Run(name, func(t *testing.T) {
			currency := map[string]solver.Currency{"dressed": "USD", "German": "EUR", "monthly": "EUR"}[name]
			expectWanted(t, "input", content, solver.Measures{Currency: currency})
		})
	}
}

func TestDeviationScalesByTheSquareRoot(t *testing.T) {
	items, err := load("f.csv", strings.Replace(header, "demand_sd", "Daily SD,Lead Time Weeks", 1)+
		"a,1000,5,2,50,5,0.95,3200,400,4")
	if err != nil || math.Abs(items[0].Buyer.DemandSD-95.52) > 0.005 || items[0].Buyer.LeadTimeDays != 14 {
		t.Errorf("got %+v, %v", items, err)
	}
}

func workbook(t *testing.T, fill func(*excelize.File)) string {
	book := excelize.NewFile()
	defer book.Close()
	titles := strings.Split(strings.TrimSpace(header), ",")
	_ = book.SetSheetRow("Sheet1", "A3", &titles)
	fill(book)
	data, err := book.WriteToBuffer()
	if err != nil {
		t.Fatal(err)
	}
	return data.String()
}

func TestWorkbookCellsKeepTheirMeaning(t *testing.T) {
	expectWanted(t, "f.xlsx", workbook(t, func(book *excelize.File) {
		_, _ = book.NewSheet("Notes")
		// The text 1.200 has a thousands point, as the text 50,5 shows. The stored 0.95 is not affected.
		_ = book.SetSheetRow("Sheet1", "A4", &[]any{7, "1.200", 60, "50,5", 5, 0.95, 3200, 400, 4})
		for cell, format := range map[string]string{"A4": "000", "F4": "0%", "G4": `#,##0.00 "pcs"`} {
			style, _ := book.NewStyle(&excelize.Style{CustomNumFmt: &format})
			_ = book.SetCellStyle("Sheet1", cell, cell, style)
		}
	}), solver.Measures{Unit: "pcs"})
}

func TestADateOrMoneyIsNoQuantity(t *testing.T) {
	items, err := load("f.xlsx", workbook(t, func(book *excelize.File) {
		_ = book.SetSheetRow("Sheet1", "A4", &[]any{
			"a", time.Date(2025, 3, 4, 0, 0, 0, 0, time.UTC), "$60", 50, 5, 0.95, 3200, 400, 4,
		})
	}))
	if err != nil || len(items[0].Problems) != 2 || !strings.Contains(items[0].Problems.Error(), "holds the date") {
		t.Errorf("got %+v, %v", items, err)
	}
}

func zipped(name, content string, claimedSize uint64) string {
	var data bytes.Buffer
	archive := zip.NewWriter(&data)
	if claimedSize > 0 {
		_, _ = archive.CreateRaw(&zip.FileHeader{Name: name, UncompressedSize64: claimedSize})
	} else {
		part, _ := archive.Create(name)
		_, _ = part.Write([]byte(content))
	}
	_ = archive.Close()
	return data.String()
}

func TestAFileThatCannotBeTrustedIsRefusedWithTheCause(t *testing.T) {
	const row = "bolt,1200,60,50,5,0.95,3200,400,4\n"
	with := func(old, replacement string) string { return strings.Replace(header, old, replacement, 1) }
	twoSheets := workbook(t, func(book *excelize.File) {
		second, _ := book.NewSheet("Sheet2")
		_ = book.CopySheet(0, second)
	})
	for want, content := range map[string]string{
		"f:2: demand: \"1.200\" is 1.2 with a decimal point and 1200": strings.ReplaceAll(header, ",", ";") +
			"a;1.200;60;50;5;95%;3200;400;4",
		"give --unit demand_sd=week or --unit demand_sd=year": with("demand,", "Weekly Demand,") + row,
		"give --unit lead_time_days=day":                      with("\n", ",Lead Time\n") + "a,1,1,1,1,.9,2,1,1,7",
		"give --unit buyer_holding_rate=fraction": with("\n", ",Carrying Rate\n") +
			"a,1,1,1,1,.9,2,1,1,0.2\nb,1,1,1,1,.9,2,1,1,20",
		"did you mean shipment_cost?":   with("\n", ",shipment_cots\n") + row,
		"could be demand, and so could": with("demand,", "Usage,Consumption,") + row,
		"has no column for demand_sd":   with("demand_sd", "colour") + row,
		"has no column that is known":   row + row,
		"f:2: note: opens a quote that is not closed": with("\n", ",note\n") +
			"a,1,1,1,1,.9,2,1,1,\"5 inch\n" + "b,1,1,1,1,.9,2,1,1,x\n",
		"32768 bytes a cell":          header + strings.Repeat("x", 40000) + row,
		"4 MiB a line":                strings.Repeat("x", 5<<20),
		"16384 columns":               header + strings.Repeat("1,", 20000),
		"deeper than the limit of 32": strings.Repeat("[", 100000),
		"limit of 16 MiB":             "item: " + strings.Repeat("x\n", 9<<20),
		"unpacks to more than":        zipped("xl/worksheets/sheet1.xml", "", 1<<40),
		"deeper than the limit of 64": zipped("xl/worksheets/sheet1.xml",
			strings.Repeat("<a>", 100), 0),
		"not a readable .xlsx": zipped("xl/worksheets/sheet1.xml",
			"<worksheet><sheetData><row>", 0),
		"has no column for demand (":    with("demand,", "Annual Sales ($),") + row,
		"has no column for demand_sd (": with("demand_sd", "Std Dev (days)") + row,
		"for a month could well be 1%": with("\n", ",Carrying Rate (% per month)\n") +
			"a,1,1,1,1,.9,2,1,1,1\n",
		"old .xls":            "\xd0\xcf\x11\xe0 and so on",
		"give --sheet one of": twoSheets,
	} {
		_, err := load("f", content)
		if _, isInputs := errors.AsType[read.Problems](err); !isInputs || !strings.Contains(err.Error(), want) {
			t.Errorf("got %.300v, want %q", err, want)
		}
	}
}

func TestABadRowSpoilsOnlyItself(t *testing.T) {
	items, err := load("f.csv", header+strings.Join([]string{
		"a,1200,60,50.5,5,0.95,3200,400,4",
		"b,lots,60,50.5,-5,0.95,3200,400,4",
		"c,1,200,60,50.5,5,0.95,3200,400,4",
		"a,1200,60,50.5,5,0.95,3200,400,4",
		`d,1200,60,"50,5",5,0.95,3200,400,`,
		"e,1200,60,50.5,5,0.95,3200,400,4",
	}, "\n"))
	if err != nil {
		t.Fatal(err)
	}
	var got []string
	for _, item := range items {
		got = append(got, item.Problems.Join(" | "))
	}
	if diff := cmp.Diff([]string{
		"",
		`f.csv:3: demand: must be a number (units a year), not "lots" | ` +
			`f.csv:3: buyer_holding_cost: must be above 0, not -5`,
		"f.csv:4: has 10 cells, but the header has 9; put quotes around any cell that holds a comma",
		`f.csv:5: item: "a" is listed already on line 2; remove or rename one of them`,
		`f.csv:6: order_cost: "50,5" has a decimal comma, but "50.5" on line 2 has a decimal point; ` +
			"write them alike | f.csv:6: vendor_holding_cost: is missing; " +
			"give it (the vendor's cost of holding one unit for a year), or a unit_cost and a holding_rate",
		"",
	}, got); diff != "" {
		t.Error(diff)
	}
}

// FuzzRead checks that any file gives usable items or a message that names the file.
func FuzzRead(f *testing.F) {
	f.Add(header + "a,\"1,200\",60,$50.5,5,95%,3200,400,4\n")
	f.Add("sep=;\nSKU;Daily Demand;Daily SD;A;Unit Cost;Carrying Rate;pi;P per day;K;hv\n1;3,5;2;50;20;25;9;90;400;4")
	f.Add("item: a\nbuyer: &b {demand: 9, demand_sd: 0, order_cost: 1, holding_cost: 1}\n" +
		"vendor: {<<: *b, production_rate: 10}")
	f.Add("item,MOQ,Price €,holding rate,Demand (kg),demand_sd,A,P,K,hv,to_currency,exchange_rate\n" +
		"a,0,10,20%,900 kg,0,5,instant,9,1,USD,1.1\na,500,9\n")
	f.Add(`[{"item":"a","buyer":{"demand":1e3},"vendor":null}]`)
	f.Fuzz(func(t *testing.T, content string) {
		items, err := load("f", content)
		problems, isInputs := errors.AsType[read.Problems](err)
		if err != nil && (!isInputs || problems[0].File != "f") {
			t.Fatalf("%T: %v", err, err)
		}
		for _, item := range items {
			if err := solver.Validate(item.Buyer, item.Vendor); err != nil && len(item.Problems) == 0 {
				t.Errorf("%+v passed as usable: %v", item, err)
			}
		}
	})
}

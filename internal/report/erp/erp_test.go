package erp

import (
	"bytes"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"

	"github.com/jointlot/jointlot/internal/report"
	"github.com/jointlot/jointlot/protocol"
	"github.com/jointlot/jointlot/solver"
)

// lamp sells 10 a day for certain and takes 7 days to come, so its reorder point is 80.
func lamp(size float64, changes ...func(*Line)) Line {
	from := time.Date(2027, 1, 4, 22, 0, 0, 0, time.FixedZone("", -5*3600)) // the 5th in UTC
	line := Line{
		Item: "lamp", Warehouse: "W", Partner: "Mill Ltd", ShipmentSize: size,
		Measures: solver.Measures{Currency: "EUR"},
		Sheet: protocol.Sheet{Buyer: &solver.Buyer{
			Demand: 3650, OrderCost: 50, HoldingCost: 2, ServiceLevel: 0.95, LeadTimeDays: 7,
			Trade: solver.Trade{PriceBreaks: "0:10; 500:9"},
		}},
		Agreement: &protocol.Contract{
			ID: "n1", Item: "lamp", Buyer: "shop", Vendor: "mill", Demand: 3650,
			Terms: protocol.Terms{SidePayment: 73000}, ValidFrom: from, ValidUntil: from.Add(30 * 24 * time.Hour),
		},
	}
	for _, change := range changes {
		change(&line)
	}
	return line
}

func named(item string) func(*Line) { return func(l *Line) { l.Item, l.Agreement.Item = item, item } }

func written(t *testing.T, format string, kind Kind, lines ...Line) (string, *File) {
	t.Helper()
	file, err := Make(kind, lines, "Shop Ltd")
	if err != nil {
		t.Fatal(err)
	}
	var out bytes.Buffer
	w, err := file.Layout.Writer(format, &out)
	if err != nil || report.WriteAll(w, file.Rows) != nil || w.Close() != nil {
		t.Fatal("cannot write", err)
	}
	return out.String(), file
}

func TestRulesAreInQuantitiesThatCanBeOrdered(t *testing.T) {
	for name, c := range map[string]struct {
		line          Line
		erpnext, odoo string
	}{
		"whole units": {lamp(427.2), "80,427", "81,507,1,auto"},
		"under one":   {lamp(0.3), "80,1", "81,81,1,auto"},
		"packs":       {lamp(425, func(l *Line) { l.Sheet.Buyer.PackSize = 25 }), "80,425", "81,505,25,auto"},
		"tenths":      {lamp(0.1*3, func(l *Line) { l.Sheet.Buyer.PackSize = 0.1 }), "80,0.3", "80.01,80.3,0.1,auto"},
		"weighed":     {lamp(300.456, func(l *Line) { l.Unit = "KGS" }), "80,300.46", "80.01,380.46,0.01,auto"},
		"a minimum":   {lamp(450.2, func(l *Line) { l.Sheet.Buyer.MinShipment = 450.2 }), "80,451", "81,531,1,auto"},
		"a maximum":   {lamp(300.8, func(l *Line) { l.Sheet.Buyer.MaxShipment = 300.8 }), "80,300", "81,380,1,auto"},
		"a price break": {
			lamp(500.2, func(l *Line) { l.Sheet.Buyer.PriceBreaks = "0:10; 500.2:9" }), "80,501", "81,581,1,auto",
		},
		"a full truck": {
			lamp(300.8, func(l *Line) { l.Sheet.Buyer.TruckCapacity, l.Sheet.Buyer.ShipmentCost = 300.8, 90 }),
			"80,300", "81,380,1,auto",
		},
		"a calendar":    {lamp(280, func(l *Line) { l.CalendarDays = 28 }), "350,1", "350,350,1,manual"},
		"a fixed cycle": {lamp(280, func(l *Line) { l.Sheet.Buyer.CycleDays = 28 }), "350,1", "350,350,1,manual"},
	} {
		if got, _ := written(t, "csv", ERPNextReorder, c.line); !strings.HasSuffix(got, ",W,"+c.erpnext+",Purchase\n") {
			t.Errorf("%s: want %s in\n%s", name, c.erpnext, got)
		}
		if got, _ := written(t, "csv", OdooReorder, c.line); !strings.HasSuffix(got, ",lamp,W,"+c.odoo+"\n") {
			t.Errorf("%s: want %s in\n%s", name, c.odoo, got)
		}
	}
}

func TestABlanketOrderHasTheTermsDemandAtTheListPrice(t *testing.T) {
	got, _ := written(t, "csv", ERPNextBlanketOrder, lamp(600),
		lamp(389.09, named("cord"), func(l *Line) { l.Agreement.Vendor, l.Partner = "forge", "Forge" }),
		lamp(280, named("bulb"), func(l *Line) { l.CalendarDays = 28 }))
	const rest = ",Shop Ltd,n1,2027-01-05,2027-02-03,The rebate is not in these rates. It is settled by statement.,"
	want := "ID,naming_series,blanket_order_type,supplier,company,order_no,from_date,to_date,terms," +
		"items.item_code,items.qty,items.rate,items.terms_and_conditions\n" +
		"JL-n1.mill,MFG-BLR-.YYYY.-,Purchasing,Mill Ltd" + rest + "lamp,300,9,Shipments of 600\n" +
		",,,,,,,,,bulb,300,10,Shipments of about 280 every 28 days\n" +
		"JL-n1.forge,MFG-BLR-.YYYY.-,Purchasing,Forge" + rest + "cord,300,10,Shipments of 389.09\n"
	if got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
}

// A change to these ids would give every user a second record for each price, and refuse every rule.
func TestOdooIDsOutliveTheAgreement(t *testing.T) {
	for _, line := range []Line{lamp(600), lamp(300, func(l *Line) { l.Agreement.ID = "n2" })} {
		const rest = ",EUR,2027-01-05,2027-02-03,7\n"
		want := "id,partner_id,product_id,product_code,min_qty,price,currency_id,date_start,date_end,delay\n" +
			"jointlot_price_350ec39a0f9c25dd,Mill Ltd,lamp,,0,10" + rest +
			"jointlot_price_d14ac765444045da,Mill Ltd,lamp,,500,9" + rest
		if got, _ := written(t, "csv", OdooPrices, line); got != want {
			t.Errorf("got\n%swant\n%s", got, want)
		}
		if got, _ := written(t, "csv", OdooReorder, line); !strings.Contains(got, "jointlot_rule_a2af03cab720f8e0,") {
			t.Errorf("got\n%s", got)
		}
	}
}

func TestLinesThatCannotBeImportedAreNamed(t *testing.T) {
	unpriced := lamp(600, named("bulb"), func(l *Line) { l.Sheet.Buyer.PriceBreaks = "" })
	_, file := written(t, "csv", OdooPrices, lamp(600), unpriced, lamp(600, named("plug")), lamp(300, named("plug")),
		lamp(600, named("cord"), func(l *Line) { l.Currency = "$" }))
	for _, want := range []string{
		"bulb: has no price", "cord: has no currency", "plug: is in several", "4 of 5 lines",
	} {
		if !strings.Contains(fmt.Sprint(file.LeftOut), want) || len(file.Rows) != 2 {
			t.Errorf("want %q and 2 rows, got %d and %v", want, len(file.Rows), file.LeftOut)
		}
	}
	if _, err := Make(ERPNextBlanketOrder, []Line{unpriced}, ""); !strings.Contains(fmt.Sprint(err), "nothing to") {
		t.Errorf("got %v", err)
	}
}

func TestAWorkbookHasTheTrueCodeAsText(t *testing.T) {
	content, file := written(t, "xlsx", ERPNextReorder, lamp(600, named("=1+1")))
	book, err := excelize.OpenReader(strings.NewReader(content))
	if err != nil {
		t.Fatal(err)
	}
	defer book.Close()
	code, _ := book.GetCellValue("Item", "A2")
	formula, _ := book.GetCellFormula("Item", "A2")
	if code != "=1+1" || formula != "" || file.Formula() != "=1+1" {
		t.Errorf("the cell has %q with the formula %q, and the file reports %q", code, formula, file.Formula())
	}
}

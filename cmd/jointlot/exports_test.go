package main

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/jointlot/jointlot/internal/testnet"
)

// exports are the shapes of ERP systems' own. All lines but the first come again for each month, with it for MM.
var exports = map[string]string{
	"credits":  "Date,Type,Item,Qty\n2025-MM-01,Invoice,A,110\n2025-MM-01,Credit Memo,A,10\n2025-MM-01,Sample,A,3",
	"frepple":  "item,due,quantity,status\nA,2025-MM-01,100,closed\nA,2025-MM-01,30,quote\nA,2025-MM-01,20,canceled",
	"netsuite": "Date,Type,Item,Qty\n2025-MM-01,Sales Order,A,100\n2025-MM-01,Invoice,A,100",
	"moves": "Date,Product,From,To,Quantity\n2025-MM-01,A,Partners/Vendors,WH,500\n" +
		"2025-MM-01,A,WH,Partners/Customers,110\n2025-MM-01,A,Partners/Customers,WH,10",
	"odoo": "Order Reference,Order Date,Status,Order Lines/Product,Order Lines/Quantity\n" +
		"SMM,2025-MM-01,Sales Order,A,60\n,,,A,40\nQMM,2025-MM-01,Quotation,A,5\n,,,A,70",
	"erpnext": "ID,Date,Status,Item (Items),Quantity (Items),Qty as per Stock UOM (Items)\n" +
		"IMM,2025-MM-01,Credit Note Issued,A,11,110\nRMM,2025-MM-01,Return,A,-10,-10",
	"mb51":  "MATNR;BWART;BUDAT;MENGE\nA;101;2025MM01;500\nA;601;2025MM01;110-\nA;602;2025MM01;10",
	"boxes": "Material;Posting Date;Qty in unit of entry;Unit of Entry\nA;01.MM.2025;40;PC\nA;01.MM.2025;5;BOX",
	"flags": "Date,Item,Qty,Cancelled\n2025-MM-01,A,100,FALSCH\n2025-MM-01,A,9,WAHR",
	"maybe": "Date,Item,Qty,Cancelled\n2025-MM-01,A,100,\n2025-MM-01,A,9,perhaps",
	"kardex": "id,producto_id,tipo,cantidad,fecha,saldo\n" +
		"EMM,A,entrada,500,2025-MM-01,7\nSMM,A,salida,100,2025-MM-01,3",
	"accents": "Date,Item,Qty\n2025-MM-01,\u00e9,60\n2025-MM-01,e\u0301,40",
	"floats":  "Year,Month,Item,Qty\n2025.0,MM.0,A,100.0",
	"refunds": "Date,Item,Qty,Financial Status\n2025-MM-01,A,100,paid\n2025-MM-01,A,9,refunded",
}

// tables are taken as they stand.
var tables = map[string]string{
	"newest-first": "Item,W4,W3,W2,W1\nA,7,7,7,7",
	"two-years":    "Item,Month,Qty\nA,1,1\nA,2,1\nA,3,1\nA,4,1\nA,1,1\nA,2,1\nA,3,1\nA,4,1",
	"customers":    "Item,Customer,2025-01,2025-02\nA,x,60,60\n,y,40,40\nA Total,,100,100",
	"measures": ",Jan 2025,,Feb 2025,,Mar 2025,,Apr 2025,\n" +
		",Qty,Value,Qty,Value,Qty,Value,Qty,Value\nA,100,6,100,6,100,6,100,6",
	"to-come": "Item,2025-01,2025-02,2025-03\nA,150,150,0\nB,3,3,0",
	"variants": "Handle,Vendor,Variant SKU,Variant Price,Image Src,Cost per item,Status\n" +
		"bolt,Acme,A,40,a.jpg,10,active\nbolt,,B,40,b.jpg,10,\nbolt,,,,c.jpg,,",
	"durations": "item,cost,lead time\nA,10,14 00:00:00",
	"mbew":      "MATNR;VPRSV;STPRS;VERPR;PEINH\nA;V;0,00;10,00;1\nB;S;1.000,00;7,00;100",
	"cogs":      "item,Unit Price,COGS\nA,10,12000",
	"price-per": "item,Unit Cost,Price Per\nA,10,19",
}

func TestTheExportsOfERPSystemsAreReadRightlyOrAskedAbout(t *testing.T) {
	const (
		steady = "A 1200.00 0.00"
		costs  = " --set demand=1200 --set demand_sd=0 --set order_cost=50 --set buyer_holding_rate=0.2"
	)
	dir := t.TempDir()
	for name, content := range exports {
		text, lines, _ := strings.Cut(content, "\n")
		for month := range 12 {
			text += "\n" + strings.ReplaceAll(lines, "MM", fmt.Sprintf("%02d", month+1))
		}
		testnet.Must(0, os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600))
	}
	for name, content := range tables {
		testnet.Must(0, os.WriteFile(filepath.Join(dir, name), []byte(content), 0o600))
	}
	for _, c := range []readingCase{
		{"demand credits --where Type!=Sample", steady, "taken off Credit Memo", 0},
		{"demand credits --where Type=Invoice --where Type=Credit_Memo", steady, "taken off Credit Memo", 0},
		{"demand frepple --where status!=canceled", steady, "left out quote", 0},
		{"demand frepple --where status=*", "A 1800.00 0.00", "", 0},
		{"demand frepple --where status=quote", "A 360.00 0.00", "counted quote", 0},
		{"demand netsuite", "", "--where 'Type=Sales Order'", 2},
		{"demand netsuite --where Type=Invoice", steady, "", 0},
		{"demand moves", steady, "taken off back from customers", 0},
		{"demand odoo", steady, "left out Quotation (24 lines)", 0},
		{"demand erpnext", steady, "Qty as per Stock UOM", 0},
		{"demand mb51", steady, "taken off 602", 0},
		{"demand boxes", "A 0.00 0.00", "cannot be added", 2},
		{"demand flags", steady, "left out yes", 0},
		{"demand maybe", "", "perhaps (12 lines)", 2},
		{"demand kardex", steady, "items from producto_id", 0},
		{"demand refunds", steady, "left out refunded", 0},
		{"demand accents", "\u00e9 1200.00 0.00", "", 0},
		{"demand floats", steady, "2025-12-01", 0},
		{"demand newest-first", "A 365.00 0.00", "4 weeks", 0},
		{"demand two-years", "", "begins again", 2},
		{"demand two-years --period month", "A 24.00 0.00", "", 0},
		{"demand customers", steady, "every Customer is added up", 0},
		{"demand measures", steady, "", 0},
		{"demand to-come", "A 1200.00 300.00; B 24.00 6.00", "give --to 2025-02", 0},
		{"plan variants --where Status=active" + costs, "A 244.95 489.90; B 244.95 489.90", "Cost per item", 0},
		{"plan durations" + costs, "A 244.95 489.90", `"order_up_to":290.97`, 0},
		{"plan mbew" + costs, "A 244.95 489.90; B 244.95 489.90", "VERPR where VPRSV is V", 0},
		{"plan cogs" + costs, "", "'buyer_unit_cost=Unit Price'", 2},
		{"plan price-per" + costs, "", "'ignore=Price Per'", 2},
	} {
		c.check(t, dir)
	}
}

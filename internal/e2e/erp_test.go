//go:build unix

package e2e

import (
	"fmt"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/jointlot/jointlot/internal/service/sidecar"
	"github.com/jointlot/jointlot/protocol"
)

func erpArgs(dir, kind string, more ...string) []string {
	return append([]string{"agreements", "--dir", dir, "--erp", kind}, more...)
}

// agreeOn opens a negotiation, and returns the opener's view once both parties have the agreement.
func agreeOn(opener, partner *party, opening string) sidecar.Negotiation {
	opener.t.Helper()
	id := decode[sidecar.Negotiation](opener.expect(202, "POST /v1/negotiations", opening)).ID
	partner.awaitStatus(id, protocol.StatusAgreed)
	return opener.awaitStatus(id, protocol.StatusAgreed)
}

func TestAnAgreementIsExportedForBothPartiesERPs(t *testing.T) {
	t.Parallel()
	n := newNetwork(t)
	n.coordinator()
	shop, mill := n.sidecar("buyer", "shop"), n.sidecar("vendor", "mill")
	n.refuses(2, "found no active agreement", erpArgs("shop", "odoo-reorder", "--warehouse", "W")...)
	const prices = `"price_breaks":"0:12; 150:11.9"`
	shop.expect(200, "PUT /v1/items/W-1", with(buyerSheet, prices+`,"partner_item":"widget","pack_size":10,`+
		`"lead_time_days":6.5`))
	mill.expect(200, "PUT /v1/items/widget", with(vendorSheet, prices))
	superseded := agreeOn(shop, mill, `{"item":"W-1","valid_days":73}`)
	deal := agreeOn(shop, mill, `{"item":"W-1","valid_days":146}`)
	from := deal.Agreement.ValidFrom.UTC()
	dates := from.Format(time.DateOnly) + "," + from.AddDate(0, 0, 145).Format(time.DateOnly)
	level := math.Ceil(*deal.Own.ReorderPoint)

	expectAll(t, n.mustRun(erpArgs("shop", "erpnext-reorder", "--warehouse", "Stores - S")...),
		fmt.Sprintf("\nW-1,Stores - S,%g,%g,Purchase\n", level, deal.ShipmentSize))
	expectAll(t, n.mustRun(erpArgs("shop", "odoo-reorder", "--warehouse", "WH/Stock")...),
		fmt.Sprintf(",W-1,WH/Stock,%g,%g,10,auto\n", level+1, level+deal.ShipmentSize))

	purchasing := erpArgs("shop", "erpnext-blanket-order", "--erp-partner", "Mill Ltd", "--company", "Shop")
	order := n.mustRun(purchasing...)
	expectAll(t, order, ",supplier,", ",Purchasing,Mill Ltd,Shop,"+deal.ID+","+dates, ",W-1,400,11.9,", "pay it twice")
	if strings.Contains(order, superseded.ID) {
		t.Errorf("a superseded agreement is in %s", order)
	}
	expectAll(t, n.mustRun(append(purchasing, "--status", "superseded")...), superseded.ID, ",W-1,200,11.9,")
	expectAll(t,
		n.mustRun(erpArgs("mill", "erpnext-blanket-order", "--erp-partner", "shop=Shop", "--company", "Mill")...),
		",customer,", ",Selling,Shop,Mill,"+deal.ID+","+dates, ",widget,400,11.9,")
	n.refuses(2, "mill is a vendor", erpArgs("mill", "odoo-prices", "--erp-partner", "Shop")...)
	n.refuses(2, "--erp-partner 'mill=NAME'", erpArgs("shop", "odoo-prices", "--erp-partner", "mil=Mill")...)

	n.refuses(2, "W-1: has no currency", erpArgs("shop", "odoo-prices", "--erp-partner", "Mill")...)
	n.mustRun(erpArgs("shop", "odoo-prices", "--erp-partner", "Mill", "--currency", "EUR", "-o", "prices.csv")...)
	expectAll(t, n.read("prices.csv"), ",Mill,W-1,widget,0,12,EUR,"+dates+",7", ",Mill,W-1,widget,150,11.9,EUR,")

	shop.expect(204, "DELETE /v1/items/W-1", "")
	n.refuses(2, "has no cost sheet any more", purchasing...)
}

func TestAContractIsExportedAsOneBlanketOrderAndAsRulesForItsCalendar(t *testing.T) {
	t.Parallel()
	n := newNetwork(t)
	n.coordinator()
	shop := n.sidecar("buyer", "shop", "--delivery-cost", "20", "--cycle-step", "7")
	mill := n.sidecar("vendor", "mill", "--delivery-cost", "150")
	for item, price := range map[string]string{"bolt": "0:0.4", "nut": "0:0.2", "washer": ""} {
		sheet := buyerSheet
		if price != "" {
			sheet = with(sheet, `"price_breaks":"`+price+`"`)
		}
		shop.expect(200, "PUT /v1/items/"+item, sheet)
		mill.expect(200, "PUT /v1/items/"+item, vendorSheet)
	}
	deal := agreeOn(shop, mill, `{"contract":true}`)

	rules := n.mustRun(erpArgs("shop", "odoo-reorder", "--warehouse", "W")...)
	expectAll(t, rules, "rules for 3 items on one")
	for _, line := range deal.Own.Lines {
		expectAll(t, rules, fmt.Sprintf(",%s,W,%[2]g,%[2]g,1,manual\n", line.Item, math.Ceil(*line.OrderUpTo)))
	}

	n.refuses(2, "washer: has no price",
		erpArgs("shop", "erpnext-blanket-order", "--erp-partner", "Mill", "--company", "Shop", "-o", "order.csv")...)
	rows := strings.Split(n.read("order.csv"), "\n")
	if len(rows) != 3 || !strings.HasPrefix(rows[2], ",,,,,,,,,nut,1000,0.2,") {
		t.Fatalf("got %q", rows)
	}
	expectAll(t, rows[1], "JL-"+deal.ID+".mill,", ",bolt,1000,0.4,",
		fmt.Sprintf("every %d days", deal.Schedule.Lines[0].Every*deal.Schedule.CycleDays))
}

func TestAnExportFollowsChangesToASheet(t *testing.T) {
	t.Parallel()
	n := &network{t: t, dir: t.TempDir()}
	n.mustRun("init", ".", "--buyer", "shop", "--vendor", "mill", "--vendor", "forge")
	n.coordinator()
	shop, mill, forge := n.sidecar("buyer", "shop"), n.sidecar("vendor", "mill"), n.sidecar("vendor", "forge")
	buy := func(item, vendor, terms string) {
		shop.expect(200, "PUT /v1/items/"+item, with(strings.Replace(buyerSheet, "mill", vendor, 1), terms))
	}
	const inEuros = `"currency":"EUR","price_breaks":"0:3"`
	for _, deal := range []struct {
		item, name string
		vendor     *party
	}{{"bolt", "mill", mill}, {"nut", "mill", mill}, {"nut", "forge", forge}} {
		buy(deal.item, deal.name, inEuros)
		deal.vendor.expect(200, "PUT /v1/items/"+deal.item, with(vendorSheet, inEuros))
		agreeOn(shop, deal.vendor, `{"item":"`+deal.item+`"}`)
	}
	n.refuses(2, "--erp-partner 'forge=NAME', --erp-partner 'mill=NAME'",
		erpArgs("shop", "odoo-prices", "--erp-partner", "M")...)
	export := erpArgs("shop", "odoo-prices", "--erp-partner", "mill=M", "--erp-partner", "forge=F", "--currency", "USD")
	prices := n.mustRun(export...)
	expectAll(t, prices, ",M,bolt,,0,3,EUR,", ",F,nut,,0,3,EUR,", "nut now comes from forge")
	if strings.Contains(prices, ",M,nut,") {
		t.Errorf("the former vendor has the new one's price: %s", prices)
	}
	buy("bolt", "mill", `"currency":"USD","price_breaks":"0:4"`)
	n.refuses(2, "bolt: was agreed in another currency", export...)
}

func TestAnExportHasTheSheetsOfEveryPage(t *testing.T) {
	t.Parallel()
	n := newNetwork(t)
	n.coordinator()
	shop, mill := n.pair(nil, nil)
	var catalogue strings.Builder
	catalogue.WriteString("item,demand,demand_sd,order_cost,holding_cost,service_level\n")
	for i := range 1000 { // which sort before the widget
		fmt.Fprintf(&catalogue, "a%d,100,1,5,1,0.9\n", i)
	}
	shop.expect(200, "PUT /v1/items", catalogue.String())
	agreeOn(shop, mill, `{"item":"widget"}`)
	expectAll(t, n.mustRun(erpArgs("shop", "erpnext-reorder", "--warehouse", "W")...), "\nwidget,W,", ",187,Purchase")
}

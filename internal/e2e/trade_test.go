//go:build unix

package e2e

import (
	"cmp"
	"fmt"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/jointlot/jointlot/internal/service/sidecar"
	"github.com/jointlot/jointlot/internal/testnet"
	"github.com/jointlot/jointlot/protocol"
)

// with adds fields to a sheet.
func with(sheet, fields string) string { return "{" + fields + "," + sheet[1:] }

func expectNear(t *testing.T, what string, got *float64, want float64) {
	t.Helper()
	if x := *cmp.Or(got, new(math.NaN())); !(math.Abs(x-want) < 0.01) {
		t.Errorf("%s is %v, want %v", what, x, want)
	}
}

// verifyExports checks the party's agreements in every format, and that a changed word is caught.
func verifyExports(n *network, p *party, from, to string, want ...string) {
	n.t.Helper()
	for _, kind := range []string{".csv", ".xlsx", ""} {
		name, content := "export"+kind, p.expect(200, "GET /v1/agreements"+kind, "")
		n.write(name, content)
		expectAll(n.t, n.mustRun("verify", name, "--dir", "shop"), want...)
		if kind != ".xlsx" {
			n.write(name, strings.ReplaceAll(content, from, to))
			n.refuses(1, "FAILED", "verify", name, "--dir", "shop")
		}
	}
	n.mustRun("agreements", "--dir", "shop", "-o", "listed.csv")
	expectAll(n.t, n.mustRun("verify", "listed.csv", "--dir", "shop"), want...)
}

func TestSidecarsAgreeOnTheTermsOfTradeAsSolveDoes(t *testing.T) {
	t.Parallel()
	n := newNetwork(t)
	n.coordinator()
	shop, mill := n.sidecar("buyer", "shop"), n.sidecar("vendor", "mill")
	const terms = `"currency":"EUR","unit":"kg","truck_capacity":600,"shelf_life_days":180,`
	shop.expect(200, "PUT /v1/items/C-17", "{"+terms+`"partner_item":"coffee","price_breaks":"0:12; 1200:11.9",
		"demand":9000,"demand_sd":250,"forecast_error":600,"order_cost":25,"shipment_cost":15,"holding_rate":0.3,
		"fill_rate":0.99,"lead_time_days":7,"lead_time_sd_days":2}`)
	mill.expect(200, "PUT /v1/items/coffee", "{"+terms+`"production_rate":"instant","other_demand":40000,
		"price_breaks":[{"from":0,"price":12},{"from":1200,"price":11.9}],
		"setup_cost":900,"holding_cost":1.5,"shipment_cost":180}`)
	for _, p := range []*party{shop, mill} {
		expectAll(t, p.expect(200, "PUT /v1/items", p.expect(200, "GET /v1/items", "")), `"unchanged":1`)
		expectAll(t, p.expect(200, "GET /openapi.json", ""), `"#/components/schemas/PriceBreak"`)
	}
	expectAll(t, shop.expect(422, "PUT /v1/items/coffee", buyerSheet), `would both go by`)

	id := shop.open("C-17")
	ours, theirs := shop.awaitStatus(id, protocol.StatusAgreed), mill.awaitStatus(id, protocol.StatusAgreed)
	if a := ours.Agreement; a.Item != "coffee" || ours.OwnItem != "C-17" || a.SidePayment != 47827 ||
		a.Currency != "EUR" || a.Unit != "kg" || ours.Own.ProductionBatch != nil || theirs.Own.OrderUpTo != nil {
		t.Errorf("got %+v", ours)
	}
	expectNear(t, "the order-up-to level", ours.Own.OrderUpTo, 893.02)
	expectNear(t, "the batch", theirs.Own.ProductionBatch, 7668.12)
	expectAll(t, n.mustRun("negotiations", "show", id, "--dir", "shop"), "Your code for it is C-17", "893.02", "in EUR")
	expectAll(t, shop.expect(200, "GET /v1/agreements?item=C-17", ""), `"currency":"EUR"`, `"own_item":"C-17"`)
	verifyExports(n, shop, "EUR", "USD", `600 kg of "coffee" for 478.27 EUR a year`)
	mill.awaitStatus(mill.open("coffee"), protocol.StatusAgreed)

	shop.expect(200, "PUT /v1/items/C-17", buyerSheet)
	shop.expect(404, "GET /v1/items/coffee", "")
}

func TestTwoCurrenciesAreNeverAddedUp(t *testing.T) {
	t.Parallel()
	n := newNetwork(t)
	n.coordinator()
	shop, mill := n.pair(nil, nil)
	shop.expect(200, "PUT /v1/items/widget", with(buyerSheet, `"currency":"EUR"`))
	const yen = "item,production rate,setup cost,holding cost\nwidget,3200,¥64000,¥640\n"
	mill.expect(200, "PUT /v1/items", yen)
	for _, p := range []*party{shop, mill} {
		expectAll(t, p.awaitStatus(p.open("widget"), protocol.StatusInvalid).Reason, "EUR", "¥")
	}
	mill.expect(200, "PUT /v1/items", strings.NewReplacer(
		"cost\n", "cost,to_currency,exchange_rate\n", "¥640\n", "¥640,EUR,0.00625\n").Replace(yen))
	if a := shop.awaitStatus(shop.open("widget"), protocol.StatusAgreed).Agreement; a.SidePayment != 761 {
		t.Errorf("the converted sheet gave %+v", a)
	}
}

func TestASidecarShowsTodayAndCanInsistOnIt(t *testing.T) {
	t.Parallel()
	n := newNetwork(t)
	n.coordinator()
	shop, mill := n.pair(nil, nil)
	shop.expect(200, "PUT /v1/items/widget", with(buyerSheet, `"current_shipment_size":350`))
	mill.expect(200, "PUT /v1/items/widget", with(vendorSheet, `"max_shipments_per_batch":1`))
	losing := mill.awaitStatus(shop.open("widget"), protocol.StatusAgreed)
	expectNear(t, "the vendor's gain on today", losing.Own.GainVsCurrent, -642.45)
	expectAll(t, strings.Join(losing.Notes, ""), "642.45 a year more than it does today")
	endTogether(shop, mill, losing.ID)

	mill.stop()
	mill = n.sidecar("vendor", "mill", "--baseline", "today")
	mill.awaitStatus(shop.open("widget"), protocol.StatusNoSaving) // the buyer still measures from its own best plan
	shop.stop()
	shop = n.sidecar("buyer", "shop", "--baseline", "today")
	gaining := mill.awaitStatus(shop.open("widget"), protocol.StatusAgreed)
	if !(*gaining.Own.GainVsCurrent > 0) {
		t.Errorf("the vendor gains %v on today", *gaining.Own.GainVsCurrent)
	}
	endTogether(shop, mill, gaining.ID)

	shop.expect(200, "PUT /v1/items/widget", with(buyerSheet, `"current_shipment_size":500`))
	mill.expect(200, "PUT /v1/items/widget", vendorSheet)
	paying := shop.awaitStatus(shop.open("widget"), protocol.StatusAgreed)
	expectNear(t, "the payment", new(paying.SidePayment.Amount()), -383.81)
	expectAll(t, strings.Join(paying.Notes, ""), "better still on its own")
	verifyExports(n, shop, "-383.81", "383.81", "which the buyer pays")
	endTogether(shop, mill, paying.ID)

	shop.stop()
	mill.stop()
	shop, _ = n.sidecar("buyer", "shop"), n.sidecar("vendor", "mill")
	if a := shop.awaitStatus(shop.open("widget"), protocol.StatusAgreed).Agreement; a.SidePayment != 761 {
		t.Errorf("without the flag, the stored sheets gave %+v", a)
	}
}

func TestAContractHasItsCurrencyAndTodayInEveryExport(t *testing.T) {
	t.Parallel()
	n := newNetwork(t)
	n.coordinator()
	shop := n.sidecar("buyer", "shop", "--baseline", "today", "--delivery-cost", "60")
	mill := n.sidecar("vendor", "mill", "--delivery-cost", "300")
	buyer, vendor := catalogues(4)
	labelled := func(table string) string {
		head, rows, _ := strings.Cut(table, "\n")
		return head + ",currency,unit,current_shipment_size\n" + strings.ReplaceAll(rows, "\n", ",JPY,box,40\n")
	}
	shop.expect(200, "PUT /v1/items", labelled(buyer))
	mill.expect(200, "PUT /v1/items", labelled(vendor))
	id := agreeAll([]*party{shop, mill}, shop.openContract())
	for _, p := range []*party{shop, mill} {
		got := p.awaitStatus(id, protocol.StatusAgreed)
		expectNear(t, "the gain on today", got.Own.GainVsCurrent, *got.Own.Gain)
		if *got.SidePayment%100 != 0 || got.Currency != "JPY" || len(got.Own.Lines) != 4 ||
			got.Own.Lines[3].CycleDays == nil {
			t.Errorf("got %+v", got)
		}
	}
	verifyExports(n, shop, "box", "bag", "4 lines", "JPY")
	n.write("whole.json", shop.expect(200, "GET /v1/agreements/"+id, ""))
	n.mustRun("verify", "whole.json", "--dir", "shop")
}

func needing(demand int) string { return strings.Replace(buyerSheet, "1000", fmt.Sprint(demand), 1) }

func TestAVendorNeverSignsBeyondItsCapacity(t *testing.T) {
	t.Parallel()
	n := newNetwork(t)
	n.addKiosk()
	n.coordinator()
	shop, mill := n.pair(nil, nil)
	kiosk := n.sidecar("buyer", "kiosk")
	shop.expect(200, "PUT /v1/items/widget", needing(2500))
	kiosk.expect(200, "PUT /v1/items/widget", needing(2500))
	mill.awaitStatus(shop.open("widget"), protocol.StatusAgreed)
	expectAll(t, kiosk.awaitStatus(kiosk.open("widget"), protocol.StatusRejected).Reason, "no capacity left")

	// Without its store, the vendor has only the ledger to tell it.
	mill.stop()
	testnet.Must(0, os.Remove(n.path("mill/store.db")))
	waiting := kiosk.open("widget")
	n.write("mill.csv", "item,P,K,hv\nwidget,3200,400,4\nbolt,3200,400,4\n")
	mill = n.sidecar("vendor", "mill", "--watch", "mill.csv")
	expectAll(t, kiosk.awaitStatus(waiting, protocol.StatusRejected).Reason, "no capacity left")
	kiosk.expect(200, "PUT /v1/items/bolt", buyerSheet)
	expectAll(t, kiosk.awaitStatus(kiosk.openContract(), protocol.StatusRejected).Reason, `of "widget"`)

	// Neither a new code nor a new unit makes the standing agreement vanish.
	mill.expect(200, "PUT /v1/items/widget", with(vendorSheet, `"partner_item":"gadget"`))
	kiosk.expect(200, "PUT /v1/items/gadget", needing(2500))
	expectAll(t, kiosk.awaitStatus(kiosk.open("gadget"), protocol.StatusRejected).Reason, "no capacity left")
	kiosk.expect(204, "DELETE /v1/items/gadget", "")
	mill.expect(200, "PUT /v1/items/crate", with(vendorSheet, `"unit":"box"`))
	shop.expect(200, "PUT /v1/items/crate", needing(2500))
	mill.awaitStatus(shop.open("crate"), protocol.StatusAgreed)
	mill.expect(200, "PUT /v1/items/crate", with(vendorSheet, `"unit":"box","to_unit":"each","unit_factor":12`))
	kiosk.expect(200, "PUT /v1/items/crate", needing(30000))
	expectAll(t, kiosk.awaitStatus(kiosk.open("crate"), protocol.StatusRejected).Reason, "no capacity left")
	kiosk.expect(204, "DELETE /v1/items/crate", "")

	mill.expect(200, "PUT /v1/items/widget", vendorSheet)
	kiosk.expect(200, "PUT /v1/items/widget", needing(600))
	agreeAll([]*party{kiosk, mill}, kiosk.openContract())
	again := mill.awaitStatus(kiosk.open("widget"), protocol.StatusAgreed) // its own deal does not count against it
	expectAll(t, strings.Join(again.Notes, ""), "no other_demand")
	mill.awaitText("/v1/status", "several buyers, such as widget,")
	mill.expect(200, "PUT /v1/items/widget", with(vendorSheet, `"other_demand":600`))
	if status := mill.expect(200, "GET /v1/status", ""); strings.Contains(status, "other_demand") {
		t.Errorf("the warning stays: %s", status)
	}
}

func TestSignaturesInOpenNegotiationsCountAgainstCapacity(t *testing.T) {
	t.Parallel()
	n := newNetwork(t)
	n.addKiosk()
	n.coordinator()
	shop, mill := n.pair(manual, manual)
	kiosk := n.sidecar("buyer", "kiosk", manual...)
	var ids []string
	for _, p := range []*party{shop, kiosk} {
		p.expect(200, "PUT /v1/items/widget", needing(2500))
		ids = append(ids, p.open("widget"))
		mill.awaitStatus(ids[len(ids)-1], sidecar.AwaitingApproval)
	}
	accept := func(want, i int) string { return mill.expect(want, "POST /v1/negotiations/"+ids[i]+"/accept", "{}") }
	accept(202, 0)
	mill.kill()
	mill = n.sidecar("vendor", "mill", manual...)
	expectAll(t, accept(409, 1), "no capacity left")
	shop.expect(202, "POST /v1/negotiations/"+ids[0]+"/reject", "{}")
	mill.awaitStatus(ids[0], protocol.StatusRejected)
	accept(202, 1)
}

func TestBuyersWhoAskAtOnceShareNoUnits(t *testing.T) {
	t.Parallel()
	const count = 60
	n := newNetwork(t)
	n.addKiosk()
	n.coordinator()
	buyers, mill := []*party{n.sidecar("buyer", "shop"), n.sidecar("buyer", "kiosk")}, n.sidecar("vendor", "mill")
	for i := range count {
		route := fmt.Sprint("PUT /v1/items/", i)
		mill.expect(200, route, vendorSheet)
		buyers[0].expect(200, route, needing(2500))
		buyers[1].expect(200, route, needing(2500))
	}
	mill.stop() // so that it meets them all in a few groups
	for i := range 2 * count {
		buyers[i%2].open(fmt.Sprint(i / 2))
	}
	mill = n.sidecar("vendor", "mill")
	testnet.Eventually(t, "all have ended", func() bool {
		all := mill.negotiations("")
		return len(all) == 2*count &&
			!slices.ContainsFunc(all, func(n sidecar.Negotiation) bool { return n.Status == protocol.StatusOpen })
	})
	items := map[string]bool{}
	for _, a := range mill.awaitAgreements(count) {
		items[a.Item] = true
	}
	if len(items) != count {
		t.Errorf("the %d agreements are on %d items", count, len(items))
	}
}

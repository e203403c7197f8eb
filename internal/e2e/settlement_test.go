//go:build unix

package e2e

import (
	"fmt"
	"math"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/jointlot/jointlot/internal/service/export"
	"github.com/jointlot/jointlot/internal/service/sidecar"
	"github.com/jointlot/jointlot/internal/testnet"
	"github.com/jointlot/jointlot/protocol"
	"github.com/jointlot/jointlot/solver"
)

var today = protocol.DayOf(time.Now())

// deliveriesOf returns rows for a buyer that keeps an agreement, from its start until yesterday.
func deliveriesOf(a *protocol.Agreement) (rows []string) {
	for i := range export.RowCount(a) {
		line := export.RowOf(a, i)
		apart := line.ShipmentSize / line.Demand * 365
		for at := float64(protocol.DayOf(a.ValidFrom)); at < float64(today); at += apart {
			rows = append(rows, fmt.Sprintf("%s,%s,%.0f", protocol.Day(math.Round(at)), line.Item, line.ShipmentSize))
		}
	}
	return rows
}

func asFile(rows []string) string { return "date,item,quantity\n" + strings.Join(rows, "\n") + "\n" }

func (p *party) awaitStatements(status string, count int) (found []sidecar.StatementSummary) {
	p.t.Helper()
	testnet.Eventually(p.t, fmt.Sprint(count, " statements are ", status), func() bool {
		found = decode[sidecar.StatementPage](
			p.expect(200, "GET /v1/statements?limit=1000&status="+status, "")).Statements
		return len(found) == count
	})
	return found
}

func TestTwoSidecarsSettleAPeriodOnceTheirFiguresMatch(t *testing.T) {
	t.Parallel()
	n := newNetwork(t)
	n.coordinator()
	hook := newReceiver(t, n.read("mill/webhook-secret"))
	n.write("shipped.csv", "date,item,quantity\n")
	shop, mill := n.pair(nil, append([]string{"--webhook", hook.URL, "--deliveries", "shipped.csv"}, manual...))
	shop.expect(200, "PUT /v1/items/widget", needing(3000))
	mill.expect(200, "PUT /v1/items/widget", with(vendorSheet, `"max_shipments_per_batch":1`))
	a := agreeSince(shop, mill, time.Now().Add(-170*day), 365, `"item":"widget"`)
	rows, from := deliveriesOf(a), protocol.DayOf(a.ValidFrom).String()

	n.write("received.csv", asFile(rows))
	give := []string{"deliveries", "received.csv", "--dir", "shop"}
	expectAll(t, n.mustRun(append(give, "--dry-run")...), fmt.Sprint(len(rows), " new"), "Nothing was stored")
	expectAll(t, n.mustRun(give...), fmt.Sprint(len(rows), " new"))
	expectAll(t, n.mustRun(give...), "0 new, 0 changed")
	n.write("bad.csv", asFile(append(slices.Clone(rows), today.String()+",widget,many")))
	n.refuses(2, fmt.Sprint("bad.csv:", len(rows)+2), "deliveries", "bad.csv", "--dir", "shop")
	mill.awaitStatements("awaiting_deliveries", 1)

	n.write("shipped.csv", asFile(append([]string{from + ",widget,12"}, rows...)))
	for party, p := range map[string]*party{"shop": shop, "mill": mill} {
		p.awaitStatements("differs", 1)
		expectAll(t, n.mustRun("statements", a.ID, from, "--dir", party), "widget differs", "not settled")
	}
	hook.awaitNotices(t, "statement.differs", 1)
	n.mustRun("statements", a.ID, from, "--dir", "shop", "-o", "early.csv")
	n.refuses(1, "has no signatures", "verify", "early.csv", "--dir", "shop")

	n.write("shipped.csv", asFile(rows))
	settled := hook.awaitNotices(t, "statement.settled", 1)[0].Statement
	units := math.Round(a.ShipmentSize) * math.Ceil(float64(settled.To-settled.From+1)/(a.ShipmentSize/3000*365))
	expectNear(t, "the credit", new(settled.Total.Amount()), units*a.SidePayment.Amount()/3000)
	shop.awaitStatements("settled", 1)
	for _, kind := range []string{"json", "csv", "xlsx"} {
		n.mustRun("statements", a.ID, from, "--dir", "shop", "-o", "statement."+kind)
		expectAll(t, n.mustRun("verify", "statement."+kind, "--dir", "mill"), "valid:", "mill credits shop")
	}
	for _, change := range [][2]string{{settled.Total.String(), "9999.00"}, {",true,", ",false,"},
		{"widget", "gadget"}} {
		n.write("forged.csv", strings.ReplaceAll(n.read("statement.csv"), change[0], change[1]))
		n.refuses(1, "FAILED", "verify", "forged.csv", "--dir", "mill")
	}
	expectAll(t, shop.expect(200, "GET /v1/agreements/"+a.ID+"/statements/"+from+"/export?format=html", ""),
		"have both signed", "@media print")

	// The command comes to the same from the files alone.
	n.mustRun("agreements", "--dir", "shop", "-o", "agreements.xlsx")
	expectAll(t, n.mustRun("settle", "agreements.xlsx", "--deliveries", "received.csv", "--to", settled.To.String(),
		"--format", "json"), `"total":`+settled.Total.String())

	// Both gains come to the saving on what was delivered, and a late correction leaves the statement as it is.
	buyer, vendor := shop.account(a.ID), mill.account(a.ID)
	years := float64(len(rows)) * math.Round(a.ShipmentSize) / 3000
	if saving := *shop.awaitStatus(a.ID, protocol.StatusAgreed).Saving; math.Abs(
		*buyer.Gain+*vendor.Gain-years*saving) > 1 ||
		buyer.Settled != *settled.Total || buyer.Accrued != vendor.Accrued || buyer.Accrued <= 0 {
		t.Errorf("the saving is %v, and the accounts %+v and %+v", years*saving, buyer, vendor)
	}
	expectAll(t, shop.expect(200, "PUT /v1/deliveries", `[{"date":"`+from+`","item":"widget","quantity":5}]`),
		"are settled")
	if after := shop.awaitStatements("settled", 1)[0]; *after.Total != *settled.Total {
		t.Errorf("it has become %+v", after)
	}
}

func TestALineThatDriftsIsWarnedOfInTime(t *testing.T) {
	t.Parallel()
	n := newNetwork(t)
	n.coordinator()
	hook := newReceiver(t, n.read("shop/webhook-secret"))
	shop, mill := n.pair([]string{"--webhook", hook.URL}, manual)
	a := agreeSince(shop, mill, time.Now().Add(-20*day), 365, `"item":"widget"`)
	shop.expect(200, "PUT /v1/deliveries", asFile([]string{(today - 5).String() + ",widget,160"}))
	if drift := hook.awaitNotices(t, "agreement.drifting", 1)[0].Drifts[0]; drift.Kept {
		t.Errorf("got %+v", drift)
	}
	expectAll(t, n.mustRun("agreements", "show", a.ID, "--dir", "shop"), "a next delivery of 215.6")
	shop.expect(200, "PUT /v1/deliveries", asFile([]string{today.String() + ",widget,216"}))
	if after := shop.account(a.ID); len(after.Drifts) > 0 || after.Accrued != 286 {
		t.Errorf("after following the advice: %+v", after)
	}
}

func TestEveryPeriodIsSettledOnceThroughKillsAndLostStores(t *testing.T) {
	t.Parallel()
	n := newNetwork(t)
	coordinator := n.coordinator()
	hook, monthly := newReceiver(t, n.read("shop/webhook-secret")), []string{"--settlement-months", "1"}
	shopArgs := append([]string{"--webhook", hook.URL}, monthly...)
	shop, mill := n.sidecar("buyer", "shop", shopArgs...), n.sidecar("vendor", "mill", append(monthly, manual...)...)
	stock(shop, mill, 12)
	const months = 11 // whole ones, with the days of grace
	since := time.Now().AddDate(0, -months, -10)
	agreements := []*protocol.Agreement{agreeSince(shop, mill, since, 365, `"item":"part 6"`)}
	agreements = append(agreements, agreeSince(shop, mill, since, 365, `"items":["part 1","part 2"]`))
	shop.expect(200, "PUT /v1/partners/mill", `{"delivery_cost":60}`)
	agreements = append(agreements, agreeSince(shop, mill, since, 365, `"items":["part 3","part 4","part 5"]`))
	var rows []string
	for _, a := range agreements {
		rows = append(rows, deliveriesOf(new(decode[protocol.Agreement](
			shop.expect(200, "GET /v1/agreements/"+a.ID, ""))))...)
	}
	give := func(p *party) { p.expect(200, "PUT /v1/deliveries?complete_through="+today.String(), asFile(rows)) }
	give(shop)
	give(mill)
	all := months * len(agreements)
	for i, settled := 0, 0; settled < all; i++ {
		before := settled
		testnet.Eventually(t, "another period is settled", func() bool {
			settled = strings.Count(mill.expect(200, "GET /v1/statements?limit=1000&status=settled", ""), `"settled"`)
			return settled > before
		})
		switch i % 3 {
		case 0:
			shop.kill()
			shop = n.sidecar("buyer", "shop", shopArgs...)
		case 1:
			coordinator.kill()
			coordinator = n.coordinator()
		default:
			mill.kill()
			mill = n.sidecar("vendor", "mill", monthly...)
		}
	}
	var credited, paid solver.Cents
	for _, notice := range hook.awaitNotices(t, "statement.settled", all) {
		credited += *notice.Statement.Total
	}

	// The ledger alone tells a party what it has signed, whatever deliveries it is given then.
	mill.stop()
	testnet.Must(0, os.Remove(n.path("mill/store.db")))
	mill = n.sidecar("vendor", "mill", monthly...)
	mill.awaitAgreements(6)
	rows = rows[:len(rows)/2]
	give(mill)
	mill.awaitStatements("settled", all)
	expected := 0.0
	for _, a := range agreements {
		paid, expected = paid+mill.account(a.ID).Settled, expected+a.SidePayment.Amount()*months/12
	}
	if paid != credited || math.Abs(paid.Amount()/expected-1) > 0.2 {
		t.Errorf("the vendor has settled %s and the buyer was told of %s; the deals promise about %.2f", paid, credited,
			expected)
	}
}

func TestReopeningPutsNoSingleDeliveryOnTrial(t *testing.T) {
	t.Parallel()
	n := newNetwork(t)
	n.coordinator()
	shop, mill := n.pair(nil, manual)
	agreeSince(shop, mill, time.Now().Add(-20*day), 365, `"item":"widget"`)
	mill.stop()
	mill = n.sidecar("vendor", "mill")
	n.write("d.csv", asFile([]string{(today - 5).String() + ",widget,172", today.String() + ",widget,212"}))
	n.mustRun("deliveries", "d.csv", "--dir", "shop")
	again := agreeAll([]*party{shop, mill}, mill.open("widget"))
	if accrued := shop.account(again).Accrued; accrued != 161 { // 212 is 13% off, and the mean of both 2%
		t.Errorf("212 units have earned %s", accrued)
	}
	n.mustRun("agreements", "--dir", "shop", "-o", "both.csv")
	expectAll(t, n.mustRun("settle", "both.csv", "--deliveries", "d.csv", "--format", "csv"),
		"widget,172,true,1.31,", "widget,212,true,1.61,")
}

func TestALineThatWaitsIsPaidThoughTheAgreementEnds(t *testing.T) {
	t.Parallel()
	n := newNetwork(t)
	n.coordinator()
	atOnce := []string{"--settle-after", "0", "--settlement-months", "12", "--valid-days", "730"}
	shop, mill := n.pair(atOnce, append(atOnce, manual...))
	since := time.Now().UTC().AddDate(-1, 0, 0)
	if since.Day() != today.Start().Day() {
		t.Skip("skipped on a leap day, which ends no period")
	}
	a := agreeSince(shop, mill, since.Truncate(day).Add(day-time.Second), 730, `"item":"widget"`)
	file := asFile([]string{(today - 50).String() + ",widget,190"})
	for _, p := range []*party{shop, mill} {
		p.expect(200, "PUT /v1/deliveries?complete_through="+today.String(), file)
		p.awaitText("/v1/agreements/"+a.ID+"/account", "give the earlier ones")
		p.expect(200, "PUT /v1/deliveries?complete_from="+protocol.DayOf(since).String(), file)
	}
	if first := shop.awaitStatements("settled", 1)[0]; *first.Total != 0 {
		t.Fatalf("got %+v", first)
	}
	endTogether(shop, mill, a.ID)
	if last := shop.awaitStatements("settled", 2)[1]; *last.Total != 145 {
		t.Errorf("got %+v", last)
	}
}

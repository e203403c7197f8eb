//go:build unix

package e2e

import (
	"fmt"
	"html"
	"net/url"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/jointlot/jointlot/internal/service/sidecar"
	"github.com/jointlot/jointlot/internal/testnet"
	"github.com/jointlot/jointlot/protocol"
)

// agreeFrom has both parties sign an agreement that began on a past day. mill must approve by hand.
func agreeFrom(shop, mill *party, start protocol.Day, subject string) string {
	id := decode[sidecar.Negotiation](shop.expect(202, "POST /v1/negotiations",
		fmt.Sprintf(`{%s,"valid_from":"%sT00:00:00Z"}`, subject, start))).ID
	mill.awaitStatus(id, sidecar.AwaitingApproval)
	mill.expect(202, "POST /v1/negotiations/"+id+"/accept", "")
	shop.awaitStatus(id, protocol.StatusAgreed)
	mill.awaitStatus(id, protocol.StatusAgreed)
	return id
}

// stockHardware gives both the example's 25 items.
func stockHardware(shop, mill *party) {
	for name, p := range map[string]*party{"shop": shop, "mill": mill} {
		p.expect(200, "PUT /v1/items", string(testnet.Must(os.ReadFile("../../examples/hardware-"+name+".csv"))))
	}
}

// deliveryRows has a delivery of an item on each of some days after a start.
func deliveryRows(item string, units float64, start protocol.Day, days ...protocol.Day) (rows string) {
	for _, day := range days {
		rows += fmt.Sprintf("%s,\"%s\",%.2f\n", start+day, strings.ReplaceAll(item, `"`, `""`), units)
	}
	return rows
}

func (p *party) putDeliveries(start protocol.Day, rows string) {
	p.t.Helper()
	p.expect(200, fmt.Sprintf("PUT /v1/deliveries?complete_from=%s&complete_through=%s", start,
		protocol.DayOf(time.Now())),
		"date,item,quantity\n"+rows)
}

func TestAReaderOfTheConsoleChangesNoAgreement(t *testing.T) {
	t.Parallel()
	n := newNetwork(t)
	n.coordinator()
	shop, mill := n.pair(nil, manual)
	start := protocol.DayOf(time.Now()) - 130
	id := agreeFrom(shop, mill, start, `"item":"widget"`)
	route, page := "/v1/agreements/"+id, "/console/agreements/"+id
	shop.putDeliveries(start, deliveryRows("widget", 390, start, 1, 80))
	shop.expect(202, "POST "+route+"/end", "")
	mill.awaitText(route+"/account", `"end_request"`)
	mill.awaitText("/v1/statements", "awaiting_deliveries")
	before := mill.expect(200, "GET "+route+"/account", "")

	reader := mill.as(n.addToken("mill", "rita"))
	for _, write := range []string{
		"POST " + route + "/renew", "POST " + route + "/end", "DELETE " + route + "/end",
		"PUT /v1/deliveries", "PUT /v1/deliveries?dry_run=true",
	} {
		expectAll(t, reader.expect(403, write, ""), "may only read")
	}
	rita, ada := reader.signIn(), mill.as(n.addToken("mill", "ada", "--approve")).signIn()
	seen := rita.get(200, page) + rita.get(200, "/console/files") + rita.get(200, page+"/statements/"+start.String())
	if expectAll(t, seen, "shop asks to end it early", "Download CSV"); strings.Count(seen, "<button") != 3 {
		t.Errorf("a reader is offered more than signing out: %s", seen)
	}
	for _, form := range []string{"/renew", "/end", "/keep"} {
		expectAll(t, rita.post(403, page+form, ""), "may only read")
		ada.post(403, page+form, "", "Sec-Fetch-Site", "cross-site")
		expectAll(t, newVisitor(t, mill.url).post(200, page+form, ""), "nothing was done")
	}
	rita.upload(403, "deliveries", "date,item,quantity\n"+deliveryRows("widget", 390, start, 1))
	expectAll(t, newVisitor(t, mill.url).get(200, page+"/statements/"+start.String()+"/export?format=csv"), "Sign in")
	if after := mill.expect(200, "GET "+route+"/account", ""); after != before || len(mill.negotiations("")) != 1 {
		t.Errorf("the account went from %s to %s, or a renewal was opened", before, after)
	}
}

func TestTheConsoleEndsAnAgreementOnlyAtTheTimeThatWasSeen(t *testing.T) {
	t.Parallel()
	n := newNetwork(t)
	n.coordinator()
	shop, mill := n.pair(nil, nil)
	id := mill.awaitStatus(shop.open("widget"), protocol.StatusAgreed).ID
	shop.awaitStatus(id, protocol.StatusAgreed)
	page, account, today := "/console/agreements/"+id, "/v1/agreements/"+id+"/account", protocol.DayOf(time.Now())
	buyer, vendor := shop.signIn(), mill.signIn()
	for day, want := range map[string]string{
		"soon": "must be a day", (today - 2).String(): "not be before today", (today + 400).String(): "ends anyway",
	} {
		expectAll(t, buyer.post(422, page+"/end", "ends_at="+day), want)
	}
	ask := func(day protocol.Day) {
		expectAll(t, buyer.post(200, page+"/end", "ends_at="+day.String()), "Take the request back")
		mill.awaitText(account, `"by":"buyer","ends_at":"`+day.String())
	}
	ask(today + 60)
	seen := find(`id="agree-end"[^>]* value="([^"]+)"`, vendor.get(200, page))
	ask(today + 2)
	vendor.post(409, page+"/end", "")
	vendor.post(200, page+"/end", "ends_at="+url.QueryEscape(seen))
	shop.awaitText(account, `"by":"vendor","ends_at":"`+(today+60).String())
	if a := decode[sidecar.Account](shop.expect(200, "GET "+account, "")); !a.EndsAt.Equal(a.ValidUntil) {
		t.Errorf("it ends at %v, on which the parties have not agreed", a.EndsAt)
	}
	for _, missing := range []string{
		"/console/agreements/none", page + "/statements/2020-01-01", page + "/statements/2020-01-01/export?format=csv",
	} {
		vendor.get(404, missing)
	}
	vendor.post(404, "/console/agreements/none/renew", "")
	vendor.get(422, "/console/statements?status=odd")
	vendor.get(422, "/console/agreements?after=odd")
}

func TestTheConsolePagesAndFindsAgreements(t *testing.T) {
	t.Parallel()
	n := newNetwork(t)
	n.coordinator()
	shop, mill := n.pair(nil, nil)
	const count = 102
	for i := range count { // the last to be signed ends first
		item := fmt.Sprint("part-", i)
		shop.expect(200, "PUT /v1/items/"+item, buyerSheet)
		mill.expect(200, "PUT /v1/items/"+item, vendorSheet)
		shop.expect(202, "POST /v1/negotiations", fmt.Sprintf(`{"item":%q,"valid_days":%d}`, item, 365-i))
	}
	all := shop.awaitAgreements(count)
	v := shop.signIn()
	first := v.get(200, "/console/agreements")
	second := v.get(200, "/console/agreements"+html.UnescapeString(find(`rel="next" href="([^"]+)"`, first)))
	found := v.get(200, "/console/agreements?item=part-1")
	const row = `<tr><th scope="row">`
	for _, page := range []struct {
		content, top string
		rows         int
	}{{first, "part-101", 100}, {second, "part-1", 2}, {found, "part-1", 1}} {
		if top, rows := find(row+`.*?<bdi>([^<]+)`, page.content), strings.Count(page.content, row); top != page.top ||
			rows != page.rows {
			t.Errorf("got %d rows from %s, want %d from %s", rows, top, page.rows, page.top)
		}
	}
	expectAll(t, second, "First page")
	expectAll(t, v.get(200, "/console/agreements?item=part"), "No agreement holds for an item")

	mill.awaitAgreements(count)
	for _, a := range all[:7] {
		mill.expect(202, "POST /v1/agreements/"+a.ID+"/end", "")
	}
	shop.awaitText("/v1/status", "end 7 agreements early")
	expectAll(t, v.get(200, "/console/"), "All requests to end early")
	if rows := strings.Count(v.get(200, "/console/agreements?asked"), row); rows != 7 {
		t.Errorf("%d requests are listed, want 7", rows)
	}
}

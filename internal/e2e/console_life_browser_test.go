//go:build unix

package e2e

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"github.com/jointlot/jointlot/internal/report/number"
	"github.com/jointlot/jointlot/internal/service/sidecar"
	"github.com/jointlot/jointlot/internal/testnet"
	"github.com/jointlot/jointlot/protocol"
)

// setDate fills a date field, whose order of typing goes by the browser's language.
func (tb *tab) setDate(selector string, day protocol.Day) {
	tb.t.Helper()
	tb.await("main", "")
	tb.eval(fmt.Sprintf("document.querySelector(%q).value = %q", selector, day))
}

func (tb *tab) linkOf(selector string) string {
	return tb.eval(fmt.Sprintf("document.querySelector(%q).getAttribute('href')", selector))
}

func TestSettlingAPeriodInABrowser(t *testing.T) {
	t.Parallel()
	n := newNetwork(t)
	n.coordinator()
	shop, mill := n.pair(nil, manual)
	today := protocol.DayOf(time.Now())
	start := today - 130
	shop.expect(200, "PUT /v1/items/"+url.PathEscape(hostile), buyerSheet)
	mill.expect(200, "PUT /v1/items/"+url.PathEscape(hostile), lotForLot("400"))
	id := agreeFrom(shop, mill, start, fmt.Sprintf(`"item":%q`, hostile))
	agreeFrom(shop, mill, start, `"item":"widget"`)
	others := deliveryRows("widget", 390, start, 1, 80)
	rows := deliveryRows(hostile, 390, start, 1, 80) + deliveryRows(hostile, 100, start, 100, 110, 120) + others
	shop.putDeliveries(start, rows)
	mill.awaitText("/v1/status", "has signed 2 statements")

	tb := mill.as(n.addToken("mill", "ada", "--approve")).consoleTab()
	tb.press(`#attention [href$=awaiting_deliveries]`)
	tb.press("#statements a")
	tb.await("main", "These are the partner's figures")
	tb.press("#upload")
	choose := func(content string) {
		n.write("shipped.csv", content)
		tb.chooseFile("#deliveries-file", n.path("shipped.csv"))
		tb.setDate("#complete_through", today)
	}
	choose("date,item,Quantity ordered\n" + deliveryRows(hostile, 390, start, 1, 40, 80) + others)
	tb.press("#deliveries-preview")
	tb.await("#problems", `give --quantity "Quantity ordered"`)
	tb.inspectConsole("deliveries-problems")
	tb.fill("#quantity", `--quantity "Quantity ordered"`)
	tb.press("#reread")
	expectAll(t, tb.text("main"), "New deliveries5", hostile, "no delivery is missing through "+today.String())
	tb.inspectConsole("deliveries-preview")
	expectAll(t, mill.expect(200, "GET /v1/deliveries?item=widget", ""), `"deliveries":[]`)
	tb.press("#store")
	tb.await("#done", "5 new")

	mill.awaitText("/v1/statements", `"differs"`, `"settled"`)
	tb.visit("/console/statements")
	tb.inspectConsole("statements")
	tb.press("#differs")
	tb.press("#statements a")
	tb.await("#differences .differs", "Units1,170780")
	tb.await("#differences caption", hostile)
	tb.inspectConsole("statement-differs")
	statement := tb.eval("location.pathname")

	tb.press("#upload")
	choose("date,item,quantity\n" + rows)
	tb.click("label:has(#replace)")
	tb.press("#deliveries-preview")
	tb.await(".totals", "Removed1")
	tb.press("#store")
	mill.awaitText("/v1/statements?agreement="+id, `"settled"`)
	tb.visit(statement)
	tb.await("#state", "Settled")
	tb.inspectConsole("statement")
	const total = "571.62" // 780 units of a year's 1,000, at 732.84 a year
	tb.await("#total", total)
	for _, format := range []string{"csv", "xlsx"} {
		n.write("statement."+format, mill.signIn().get(200, tb.linkOf("#"+format)))
		n.mustRun("verify", "statement."+format, "--dir", "shop")
	}
	tb.press("#agreement")
	tb.await("#settled", total)
	tb.await("#drifts", hostile)
	tb.await("#periods", "It is not due until")
	tb.await("#decisions", "Approved by api-token")
	tb.inspectConsole("agreement")

	tb.visit(statement)
	tb.press("#print")
	expectAll(t, tb.text("main"), "have both signed this statement", hostile, total)
	if tb.inspect("console-print"); tb.eval(`document.querySelectorAll("main b, main img").length`) != "0" {
		t.Error("an item's name became markup on the page to print")
	}
}

func TestRenewingAndEndingAContractByKeyboardAlone(t *testing.T) {
	t.Parallel()
	n := newNetwork(t)
	n.coordinator()
	n.write("shipped.csv", "date,item,quantity\n2020-01-01,hinge,<b>\n")
	shop, mill := n.pair([]string{"--delivery-cost", "60", "--cycle-step", "7"},
		[]string{"--delivery-cost", "300", "--approval", "manual", "--deliveries", "shipped.csv"})
	stockHardware(shop, mill)
	today := protocol.DayOf(time.Now())
	ending := agreeFrom(shop, mill, today-350, `"item":"widget"`)
	shop.expect(204, "DELETE /v1/items/widget", "")
	id := agreeFrom(shop, mill, today-20, `"contract":true`)
	shop.expect(200, "PUT /v1/items/widget", buyerSheet)
	account := "/v1/agreements/" + id + "/account"

	theirs, tb := shop.as(n.addToken("shop", "bob", "--approve")).consoleTab(),
		mill.as(n.addToken("mill", "ada", "--approve")).consoleTab()
	follow := func(tb *tab, selectors ...string) {
		for _, selector := range selectors {
			tb.tabTo(selector)
			tb.enter()
		}
	}
	ask := func() {
		theirs.visit("/console/agreements/" + id)
		theirs.tabTo("#ends-at")
		theirs.setDate("#ends-at", today+30)
		follow(theirs, "#ask-end")
		theirs.await("#end-request", "mill has yet to sign")
		mill.awaitText(account, `"end_request"`)
	}
	ask()
	follow(tb, `nav [href="/console/"]`)
	tb.await("#attention", "shop asks to end it early")
	tb.inspectConsole("inbox-attention")
	follow(tb, `nav [href="/console/agreements"]`)
	tb.await("#agreements tbody tr:first-child", "widget")
	tb.inspectConsole("agreements")
	follow(tb, "#attention a")
	expectAll(t, tb.text("main"), "Contract for 25 items", "drawer slides", "No deliveries have been given")
	tb.inspectConsole("end-request")
	follow(tb, "#keep")
	tb.await("#done", "is off")
	tb.await("#end-refuser", "ada")
	shop.awaitAccount(id, func(a sidecar.Account) bool { return a.EndRequest == nil })

	ask()
	tb.do(chromedp.Reload())
	follow(tb, "#agree-end")
	mill.awaitAccount(id, func(a sidecar.Account) bool { return a.EndsAt.Equal((today + 30).Start()) })
	tb.do(chromedp.Reload())
	tb.await("#state", "ends early")
	tb.await("#end-signer", "ada")

	theirs.visit("/console/agreements/" + ending)
	follow(theirs, "#renew")
	theirs.await("#decisions", "Opened by bob")
	renewal := strings.TrimPrefix(theirs.eval("location.pathname"), "/console/negotiations/")
	mill.awaitStatus(renewal, sidecar.AwaitingApproval)
	follow(tb, `nav [href="/console/"]`, ".offers a", "#accept")
	mill.awaitStatus(renewal, protocol.StatusAgreed)
	tb.await("#decisions", "Approved by ada")
	tb.visit("/console/agreements/" + ending)
	tb.await("#successor", renewal)
	follow(tb, `nav [href="/console/status"]`)
	tb.await("#watch-deliveries", "Refused")
	tb.inspectConsole("status-deliveries")
}

func TestAProposalIsSetAgainstTheStandingAgreementInABrowser(t *testing.T) {
	t.Parallel()
	n := newNetwork(t)
	n.coordinator()
	shop, mill := n.pair([]string{"--approval", "manual"}, nil)
	const contract = `"items":["hinge","drawer slides"]`
	sheets := func(setupCost string) {
		for _, item := range []string{"widget", "hinge", "drawer slides"} {
			route := "PUT /v1/items/" + url.PathEscape(item)
			shop.expect(200, route, strings.Replace(buyerSheet, "{", `{"current_shipment_size":150,`, 1))
			mill.expect(200, route, lotForLot(setupCost))
		}
	}
	open := func(subject string) sidecar.Negotiation {
		id := decode[sidecar.Negotiation](mill.expect(202, "POST /v1/negotiations", "{"+subject+"}")).ID
		return shop.awaitStatus(id, sidecar.AwaitingApproval)
	}
	sheets("400")
	approveAll(shop, []sidecar.Negotiation{open(`"item":"widget"`), open(contract)})
	shop.awaitAgreements(3)
	mill.awaitAgreements(3)
	sheets("2000")
	proposals := map[string]sidecar.Negotiation{
		"item": open(`"item":"widget","valid_days":30`), "contract": open(contract + `,"valid_days":30`),
	}

	tb := shop.consoleTab()
	inbox := tb.text("main")
	tb.inspectConsole("inbox-standing")
	for name, p := range proposals {
		tb.visit("/console/negotiations/" + p.ID)
		wanted := []string{"the standing agreement holds until"}
		for _, cost := range []*float64{p.Own.CostToday, p.Own.CostUnderStandingAgreement, p.Own.CostUnderProposal} {
			if cost == nil {
				t.Fatalf("the %s lacks a cost: %+v", name, p.Own)
			}
			wanted = append(wanted, number.Money(*cost))
		}
		expectAll(t, inbox, wanted...)
		expectAll(t, tb.text("main"), wanted...)
		tb.inspectConsole("standing-" + name)
		tb.press("#standing")
		tb.await("#state", "Holds")
	}
}

func TestAnotherSiteAndARevokedTokenSignNothingInABrowser(t *testing.T) {
	t.Parallel()
	n := newNetwork(t)
	n.coordinator()
	shop, mill := n.pair(nil, manual)
	id := propose(shop, mill, "bolt")[0]
	page := "/console/negotiations/" + id
	site := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		fmt.Fprintf(w, `<!doctype html><form method="post" action="%s"><input type="hidden" name="round" value="0">
			<button name="move" value="accept">Win a prize</button></form>`, mill.url+page)
	}))
	defer site.Close()

	n.refuses(2, "lower-case letters", "tokens", "add", "<b>ada", "--dir", "mill")
	tb := mill.as(n.addToken("mill", "ada", "--approve")).consoleTab()
	// From another port the browser even sends the cookie.
	for _, origin := range []string{site.URL, strings.Replace(site.URL, "127.0.0.1", "localhost", 1)} {
		tb.do(chromedp.Navigate(origin))
		tb.press("button")
		tb.await("body", "cross-origin request")
	}
	tb.visit(page)
	tb.await("#caller", "ada")
	n.mustRun("tokens", "revoke", "ada", "--dir", "mill")
	tb.press("#accept")
	tb.await("#ended", "nothing was done")
	tb.inspectConsole("session-ended")
	if got := mill.awaitStatus(id, sidecar.AwaitingApproval); len(got.Decisions) > 0 {
		t.Errorf("these were made: %v", got.Decisions)
	}
}

func (p *party) awaitAccount(id string, holds func(sidecar.Account) bool) {
	p.t.Helper()
	testnet.Eventually(p.t, "the account of "+id+" has changed", func() bool {
		return holds(decode[sidecar.Account](p.expect(200, "GET /v1/agreements/"+id+"/account", "")))
	})
}

//go:build unix

package e2e

import (
	"fmt"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/jointlot/jointlot/internal/service/sidecar"
	"github.com/jointlot/jointlot/internal/testnet"
	"github.com/jointlot/jointlot/protocol"
)

const hostile = `<img src=x onerror=alert(1)>"><b>bolt</b>{{.}}`

// refusedPage is what a browser logs for a page that says why a form was refused.
const refusedPage = "the server responded with a status of 4"

func (p *party) consoleTab() *tab {
	tb := newTab(p.t, p.url, refusedPage)
	tb.visit("/")
	tb.fill("#token", p.token)
	tb.press("#sign-in")
	return tb
}

// inspectConsole also checks that no text has become markup. The console itself uses none of these.
func (tb *tab) inspectConsole(name string) {
	tb.t.Helper()
	tb.inspect("console-" + name)
	tb.do(chromedp.EmulateViewport(375, 740))
	if tb.eval(`[...document.querySelectorAll(".bar a")].some(a => a.getBoundingClientRect().right > 375)`) != "false" {
		tb.t.Errorf("%s hides a part of the console on a phone", name)
	}
	tb.do(chromedp.EmulateViewport(1280, 800))
	if got := tb.eval(`document.querySelectorAll("main b, main img, script").length`); got != "0" {
		tb.t.Errorf("%s has %s elements from users' text", name, got)
	}
}

func (tb *tab) tick(id string) {
	tb.t.Helper()
	tb.do(chromedp.Click(chromedp.CSS(fmt.Sprintf("[name=pick][value^=%q]", id))))
}

func (tb *tab) chooseFile(selector, path string) {
	tb.t.Helper()
	tb.do(chromedp.SetUploadFiles(chromedp.CSS(selector), []string{path}))
}

// tabTo presses the tab key until the focus is on what the selector names, and checks that it can be seen.
func (tb *tab) tabTo(selector string) {
	tb.t.Helper()
	for presses := 0; tb.eval(fmt.Sprintf("document.activeElement.matches(%q)", selector)) != "true"; presses++ {
		if tb.do(chromedp.KeyEvent("\t")); presses > 60 {
			tb.t.Fatalf("the tab key does not reach %s", selector)
		}
	}
	if tb.eval("getComputedStyle(document.activeElement).outlineStyle") == "none" {
		tb.t.Errorf("%s does not show that it has the focus", selector)
	}
}

// enter presses that key, and waits for the page that it leads to.
func (tb *tab) enter() {
	tb.t.Helper()
	tb.eval("window.left = true")
	tb.do(chromedp.KeyEvent("\r"))
	testnet.Eventually(tb.t, "the enter key leads to a page", func() bool {
		return tb.eval(`!window.left && document.readyState`) == "complete"
	})
}

func TestDecidingManyProposalsInABrowser(t *testing.T) {
	t.Parallel()
	n := newNetwork(t)
	n.coordinator()
	shop, mill := n.pair([]string{"--rounds", "4"}, manual)
	ids := propose(shop, mill, "washer", strings.Repeat("long", 40), hostile, "nut", "hinge")
	// It is shipped so seldom today that the mill would lose by the deal.
	shop.expect(200, "PUT /v1/items/castor", strings.Replace(buyerSheet, "{",
		`{"current_shipment_size":900,"currency":"EUR",`, 1))
	mill.expect(200, "PUT /v1/items/castor", strings.Replace(vendorSheet, "{",
		`{"max_shipments_per_batch":1,"currency":"EUR",`, 1))
	warned := mill.awaitStatus(shop.open("castor"), sidecar.AwaitingApproval).ID
	mill.awaitText("/v1/negotiations/"+warned, `"turn":"vendor"`)

	tb := mill.as(n.addToken("mill", "ada", "--approve")).consoleTab()
	tb.await("#waiting", "6")
	tb.await(".offers tbody tr:first-child", "hinge")
	tb.await(".offers tbody tr:last-child .warning", "more than it does today")
	expectAll(t, tb.text("main"), hostile, "Your gain a year, in EUR", "with no currency named")
	tb.inspectConsole("inbox")

	tb.press(`a[href$="` + warned + `"]`)
	expectAll(t, tb.text("#costs"), "Your cost today", "Your cost against shipment size", "Today: 900")
	tb.inspectConsole("proposal")
	tb.fill("#payment", "99999")
	tb.press("#counter")
	tb.await("#refusal", "worse than")
	if typed := tb.eval(`document.querySelector("#payment").value`); typed != "99999" {
		t.Errorf("the refused form holds %q", typed)
	}

	tb.visit("/")
	tb.tick(ids[2])
	tb.press("#reject")
	tb.fill("#reason", hostile)
	tb.press("#confirm")
	tb.await("#done", "Rejected 1 proposal.")
	shop.awaitStatus(ids[2], protocol.StatusRejected)
	theirs := shop.consoleTab()
	theirs.visit("/console/negotiations/" + ids[2])
	theirs.await("#why", hostile)
	theirs.inspectConsole("rejected")

	tb.tick(ids[0])
	tb.tick(ids[1])
	tb.press("#counter")
	tb.fill("#share", "lots")
	tb.press("#confirm")
	tb.await("#refusal", "must be a number")
	tb.fill("#share", "70")
	tb.inspectConsole("counter")
	tb.press("#confirm")
	tb.await("#done", "Countered 2 proposals.")

	tb.press("#select-plain")
	tb.press("#accept")
	tb.await("h1", "Approve 2 proposals?")
	tb.press("#confirm")
	mill.awaitAgreements(4)
	tb.await("#waiting", "1")
	mill.awaitStatus(warned, sidecar.AwaitingApproval)
}

func TestApprovingAContractByKeyboardAlone(t *testing.T) {
	t.Parallel()
	n := newNetwork(t)
	n.coordinator()
	shop := n.sidecar("buyer", "shop", "--delivery-cost", "60", "--cycle-step", "7", "--approval", "manual")
	mill := n.sidecar("vendor", "mill", "--delivery-cost", "300")
	stockHardware(shop, mill)
	id := decode[sidecar.Negotiation](shop.expect(202, "POST /v1/negotiations", `{"contract":true}`)).ID
	shop.awaitStatus(id, sidecar.AwaitingApproval)

	tb := newTab(t, shop.url)
	tb.visit("/")
	tb.inspectConsole("sign-in")
	tb.tabTo("#token")
	tb.do(chromedp.KeyEvent(n.addToken("shop", "ada", "--approve")))
	tb.enter()
	tb.tabTo(".offers a")
	tb.enter()
	expectAll(t, tb.text("main"), "Contract for 25 items", "drawer slides", "a truck every 28 days", "Reorder point")
	tb.inspectConsole("contract")
	tb.tabTo(`nav [href="/console/"]`)
	tb.enter()
	tb.tabTo("[name=pick]")
	tb.do(chromedp.KeyEvent(" "))
	for _, button := range []string{"#accept", "#confirm"} {
		tb.tabTo(button)
		tb.enter()
	}
	tb.await("#done", "Approved 1 proposal.")
	tb.await("#empty", "No proposal waits")
	mill.awaitStatus(id, protocol.StatusAgreed)
	tb.tabTo("#sign-out")
	tb.enter()
	tb.await("h1", "Sign in")
}

func TestUploadingItemsAndReadingTheStatusInABrowser(t *testing.T) {
	t.Parallel()
	n := newNetwork(t)
	coordinator := n.coordinator()
	n.write("watched.csv", "item,production_rate,setup_cost,holding_cost\ngadget,3200,much,4\n")
	shop, mill := n.pair(nil, []string{"--watch", "watched.csv", "--webhook", "http://" + testnet.FreeAddress()})
	const name = "<b>costs.csv"
	file := "SKU,Kiln,Setup Cost,Holding Cost,Colour\nwidget,3200,450,4,red\n<b>bolt</b>,90000,%s,0.2,blue\n"
	n.write(name, fmt.Sprintf(file, "<b>"))

	tb := mill.consoleTab()
	upload := func() {
		tb.visit("/console/files")
		tb.chooseFile("#items-file", n.path(name))
		tb.press("#items-preview")
		tb.await("#problems", "production_rate")
		tb.inspectConsole("upload-problems")
		tb.fill("#column", "--column 'production_rate=Kiln'")
		tb.press("#reread")
	}
	tb.visit("/console/files")
	tb.inspectConsole("upload")
	upload()
	tb.await("#problems", "Line 3, Setup Cost")
	tb.inspectConsole("upload-bad-line")
	n.write(name, fmt.Sprintf(file, "120"))
	upload()
	expectAll(t, tb.text("main"), name, "Kiln → production_rate", "ignored: Colour", "<b>bolt</b>", "90,000",
		"setup_cost400450")
	tb.inspectConsole("upload-preview")
	mill.awaitText("/v1/items/widget", `"setup_cost":400`)
	tb.press("#store")
	tb.await("#done", "1 new, 1 changed")
	mill.awaitText("/v1/items/widget", `"setup_cost":450`)

	mill.awaitStatus(shop.open("widget"), protocol.StatusAgreed)
	coordinator.kill()
	mill.awaitText("/v1/status", `"connected":false`, "is failing")
	tb.visit("/")
	tb.press("#attention a")
	tb.await("#connection", "Not connected")
	tb.await("#watch", "watched.csv:2")
	tb.inspectConsole("status")
	tb.press(".resume")
	tb.await("#done", "tried again")
}

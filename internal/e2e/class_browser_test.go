//go:build unix

package e2e

import (
	"bytes"
	"encoding/json"
	"fmt"
	"image/png"
	"testing"

	"github.com/chromedp/chromedp"
	qr "github.com/piglig/go-qr"

	"github.com/jointlot/jointlot/internal/testnet"
)

// scan reads a QR code off the screen.
func (tb *tab) scan() string {
	screen := testnet.Must(chromedp.Run(tb.ctx, chromedp.Screenshot(chromedp.CSS(".qr"))))
	return testnet.Must(qr.Decode(testnet.Must(png.Decode(bytes.NewReader(screen)))))
}

// seesTogether scrolls the last element to the foot of the screen, and checks that all are in view and uncovered.
func (tb *tab) seesTogether(selectors ...string) {
	tb.t.Helper()
	// A valuation that is still on its way may move things, so this waits for the page to hold still.
	testnet.Eventually(tb.t, fmt.Sprintf("%q are in view together", selectors), func() bool {
		return tb.eval(fmt.Sprintf(`(all => {
			all.at(-1).scrollIntoView({block: "end"});
			return all.every(e => {
				const box = e.getBoundingClientRect();
				return box.bottom <= innerHeight + 1 && e.contains(document.elementFromPoint(box.x + 9, box.y + 3));
			});
		})(%s.map(s => document.querySelector(s)))`, testnet.Must(json.Marshal(selectors)))) == "true"
	})
}

func byRole(students []*tab, round string) (buyer, vendor *tab) {
	for _, tb := range students {
		if tb.await("#partner", round); tb.text("#role") == "buyer" {
			buyer = tb
		} else {
			vendor = tb
		}
	}
	return buyer, vendor
}

func TestAClassPlaysSeveralRoundsInABrowser(t *testing.T) {
	t.Parallel()
	n := newNetwork(t)
	server, url := n.lab()
	const outage = "net::ERR_"
	teacher := newTab(t, url, outage)
	teacher.visit("/class?" + knownFigures)
	teacher.press("#open")
	var students []*tab
	for _, name := range []string{"Ada", "Grace"} {
		tb := newTab(t, "", outage)
		tb.visit(teacher.scan())
		tb.fill("[name=name]", name)
		tb.press("#join")
		teacher.await(".students", name)
		students = append(students, tb)
	}
	teacher.press("#begin")
	buyer, vendor := byRole(students, "Your partner")
	buyer.await("#first-move", "You begin")
	vendor.await("#first-move", "would save you")
	buyer.inspect("role-sheet")

	buyer.do(chromedp.EmulateViewport(375, 667))
	buyer.seesTogether(".curve svg", "#size", "#worth", "#send")
	buyer.click("#menu summary")
	for field, text := range map[string]string{"#size": "300", "#payment": "700", "#size-2": "400",
		"#payment-2": "800"} {
		buyer.fill(field, text)
	}
	buyer.await("#worth", "Package 2: That is worth")
	buyer.seesTogether(".curve svg", "#size-2", "#worth", "#send")

	// What is typed outlasts a pause, more time, an outage and a reload.
	teacher.press("#pause")
	buyer.await("#paused", "paused")
	teacher.press("#extend")
	teacher.inspect("paused")
	teacher.press("#resume")
	buyer.await("#send:enabled", "")
	server.kill()
	buyer.click("#send")
	buyer.await("#refusal", "What you typed is kept")
	buyer.inspect("unsent")
	n.lab()
	buyer.do(chromedp.Reload())
	buyer.move("#send")
	vendor.await(".offers", "800.00")
	vendor.inspect("menu")
	vendor.move(".best .accept")
	teacher.await("#tally", "1 with a deal")
	teacher.press("#reveal")

	teacher.do(chromedp.Click(chromedp.CSS("[value=reports]")))
	teacher.press("#next")
	if newBuyer, _ := byRole(students, "Round 2"); newBuyer != vendor {
		t.Fatal("the roles were not swapped")
	}
	buyer, vendor = vendor, buyer
	vendor.inspect("report")
	vendor.fill("#setup_cost", vendor.eval(`Math.round(0.9 * document.getElementById("setup_cost").value)`))
	vendor.move("#report")
	buyer.move("#report")
	buyer.move(".accept")
	vendor.move(".accept")
	teacher.await("#tally", "1 with a deal")
	teacher.press("#reveal")
	expectAll(t, teacher.text("main"), "The rounds compared", "Roles swapped", "What was reported")
	teacher.inspect("rounds-debrief")
	buyer.await("main", "Your rounds")
	buyer.inspect("own-rounds")

	teacher.do(chromedp.Click(chromedp.CSS("[value=direct]")))
	teacher.press("#next")
	buyer, vendor = byRole(students, "Round 3")
	teacher.press(".pairs .buyer + button")
	buyer.await("#freed", "You can join again")
	vendor.await("#partner", "the bot")
	vendor.await("#turn", "Your move")
	teacher.press("#reveal")
	vendor.await("#outcome", "No deal: the teacher ended the round early.")

	vendor.visit(url + "/join") // or else its page would find the room gone
	teacher.visit("/class")
	teacher.await("#rooms", "Round 3, debrief")
	teacher.inspect("rooms")
	teacher.press("#rooms a")
	teacher.press("#delete")
	if teacher.text("#rooms") != "" {
		t.Error("a deleted room is still listed")
	}
}

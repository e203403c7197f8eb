//go:build unix

package e2e

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/jointlot/jointlot/internal/testnet"
)

// The pages that need a browser, or that have a test of their own for another reason.
const (
	companiesWalkthrough = "docs/companies/walkthrough.md"
	teachersWalkthrough  = "docs/teachers/walkthrough.md"
	integrationGuide     = "docs/companies/integration.md"
)

// This covers the README and the planner's walk-through.
func TestTheDocsCommandsRunAndPrintWhatIsShown(t *testing.T) {
	t.Parallel()
	for _, path := range append(testnet.Must(filepath.Glob("../../docs/*/*.md")), "../../README.md") {
		page := strings.TrimPrefix(path, "../../")
		if slices.Contains([]string{companiesWalkthrough, teachersWalkthrough, integrationGuide}, page) ||
			!strings.Contains(string(testnet.Must(os.ReadFile(path))), "```sh\n") {
			continue
		}
		t.Run(page, func(t *testing.T) { follow(t, page).runTheRest() })
	}
}

func TestTheIntegrationGuide(t *testing.T) {
	t.Parallel()
	need(t, "curl")
	g := follow(t, integrationGuide)
	g.runTheRest()
	expectAll(t, g.said(), `"created":2`, `"status":"awaiting_approval"`, `"side_payment":7.61`,
		"shop and mill agreed on shipments of 187.80", `jointlot_negotiations_ended_total{status="agreed"} 1`)
}

func TestTheCompaniesWalkthrough(t *testing.T) {
	t.Parallel()
	g := follow(t, companiesWalkthrough)
	g.runAndCompare() // the files
	g.runAndCompare() // the invitation
	g.run()           // the sidecars
	g.enter("sidecars=$(jobs -p)")
	testnet.Eventually(t, "both have read their files and met", func() bool {
		_, ready := g.enter(g.adapt.Replace(`grep -q "read the item file" mill.log
			grep -q "read the item file" shop.log
			jointlot probe http://127.0.0.1:8081/readyz
			jointlot probe http://127.0.0.1:8082/readyz`))
		return ready
	})
	id := regexp.MustCompile(`Negotiation (\w+)`).FindStringSubmatch(g.run())[1]
	g.await(g.take("text"), func() string { // the opening waits only a second for the proposal
		shown, _ := g.enter("jointlot negotiations show " + id + " --dir shop")
		return shown
	})

	tb := newTab(t, g.adapt.Replace("http://127.0.0.1:8082"))
	tb.visit("/")
	tb.fill("#token", regexp.MustCompile(`ada\.\w+`).FindString(g.run()))
	tb.press(g.button(tb, "Sign in"))
	g.await(g.take("text"), func() string {
		tb.visit("/")
		return tb.eval("document.body.innerText")
	})
	tb.await(".warning", "dated back")
	tb.press(".offers a")
	testnet.Eventually(t, "the page says that the shop has signed", func() bool {
		tb.do(chromedp.Reload())
		return strings.Contains(tb.text("main"), "shop has signed them already")
	})
	tb.visit("/console/status")
	tb.await("#approval", "A person")
	tb.visit("/")
	tb.do(chromedp.Click(chromedp.CSS("[name=pick]")))
	tb.press(g.button(tb, "Approve…"))
	tb.press(g.button(tb, "Approve 1 proposal"))
	g.repeatUntilShown() // the signed contract

	g.run()              // the deliveries
	g.repeatUntilShown() // the statement
	tb.press(g.button(tb, "Statements"))
	tb.press("#statements a")
	g.sees(tb)
	g.runTheRest()
	if output, stopped := g.enter("for pid in $sidecars; do wait $pid; done"); !stopped {
		t.Errorf("a sidecar did not stop cleanly: %s", output)
	}
}

func TestTheTeachersWalkthrough(t *testing.T) {
	t.Parallel()
	g := follow(t, teachersWalkthrough)
	ctrlC := g.start()
	g.await(g.take("text"), g.said)
	url := g.adapt.Replace("http://127.0.0.1:8080")
	teacher := newTab(t, url)
	teacher.visit("/")
	g.sees(teacher)
	teacher.press(g.button(teacher, "Use it in a class"))
	teacher.press(g.button(teacher, "Open the room"))

	students, code := []*tab{teacher.sibling(), newTab(t, url)}, teacher.text("#code")
	for i, tb := range students {
		tb.visit("/join")
		tb.fill("[name=code]", code)
		tb.fill("[name=name]", []string{"Ada", "Grace"}[i])
		tb.press(g.button(tb, "Join"))
	}
	teacher.press(g.button(teacher, "Pair 2 students and start"))
	buyer, vendor := byRole(students, "Your partner")
	g.sees(buyer)

	buyer.fill("#size", "250")
	buyer.fill("#payment", "600")
	g.sees(buyer)
	buyer.move(g.button(buyer, "Send the offer"))
	vendor.await(".offers", "600.00")
	vendor.fill("#size", "250")
	vendor.fill("#payment", "400")
	vendor.move("#send")
	buyer.move(g.button(buyer, "Accept"))
	g.sees(buyer)

	teacher.await("#tally", "1 with a deal")
	teacher.press(g.button(teacher, "Show the debrief"))
	g.sees(teacher)
	g.button(teacher, "Every game as CSV")
	teacher.press(g.button(teacher, "Start the next round"))
	if newBuyer, _ := byRole(students, "Round 2"); newBuyer != vendor {
		t.Error("the roles were not swapped")
	}
	const menu = "Make it a menu to pick from"
	vendor.await("#menu summary", menu)
	expectAll(t, g.page, "**"+menu+"**")
	for _, tb := range append(students, teacher) { // or else each would complain that the lab has gone
		tb.do(chromedp.Navigate("about:blank"))
	}
	ctrlC()
	g.runTheRest()
}

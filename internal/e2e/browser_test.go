//go:build unix

package e2e

import (
	"context"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/jointlot/jointlot/internal/testnet"
)

var screenshots = flag.String("screenshots", "", "save the lab's pages, at projector and phone size, in this folder")

// tab is a page in a browser profile of its own, as on a student's own device.
type tab struct {
	t   testing.TB
	ctx context.Context
	url string
}

// browserName prefers the build of Chromium that has no windows, which takes a third less time.
func browserName() string {
	if _, err := exec.LookPath("chromium-headless-shell"); err == nil {
		return "chromium-headless-shell"
	}
	return "chromium"
}

// chromium is shared by all tests, since it is slow to start. Each tab has cookies of its own.
var (
	chromium = sync.OnceValue(func() context.Context {
		options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(browserName()), chromedp.NoSandbox,
			chromedp.WSURLReadTimeout(testnet.Patience), chromedp.DisableGPU,
			// Its own address bar and its spare processes would cost more than the pages do.
			chromedp.Flag("disable-features", "Translate,WebUIOmniboxPopup,WebUIOmniboxAimPopup,InitialWebUI,"+
				"PreloadTopChromeWebUI,SpareRendererForSitePerProcess"))
		allocator, stopAllocator := chromedp.NewExecAllocator(context.Background(), options...)
		browser, stop := chromedp.NewContext(allocator)
		stopChromium = func() { stop(); stopAllocator() }
		return testnet.Must(browser, chromedp.Do(browser))
	})
	stopChromium = func() {}
)

// newTab fails the test on any console error that tolerated does not name.
func newTab(t testing.TB, url string, tolerated ...string) *tab {
	need(t, browserName())
	ctx, stop := chromedp.NewContext(chromium(), chromedp.WithNewBrowserContext())
	return (&tab{t: t, ctx: ctx, url: url}).watch(stop, tolerated)
}

// sibling opens another tab with the same cookies.
func (tb *tab) sibling() *tab {
	ctx, stop := chromedp.NewContext(tb.ctx)
	return (&tab{t: tb.t, ctx: ctx, url: tb.url}).watch(stop, nil)
}

func (tb *tab) watch(stop func(), tolerated []string) *tab {
	testnet.Must(0, chromedp.Do(tb.ctx, chromedp.EmulateViewport(1280, 800)))
	console, done := chromedp.Console(tb.ctx), make(chan struct{})
	go func() {
		defer close(done)
		for message, err := range console {
			expected := len(tolerated) > 0 && strings.Contains(message.Text, tolerated[0])
			if err == nil && !expected && (message.IsException() || message.Type == "error") {
				tb.t.Errorf("console: %s", message)
			}
		}
	}()
	tb.t.Cleanup(func() { stop(); <-done })
	return tb
}

func (tb *tab) do(steps ...chromedp.Action[chromedp.Void]) {
	tb.t.Helper()
	ctx, cancel := context.WithTimeout(tb.ctx, testnet.Patience)
	defer cancel()
	if err := chromedp.Do(ctx, steps...); err != nil {
		tb.t.Fatalf("%v; the page says: %.600s", err, tb.eval("document.body.innerText"))
	}
}

// eval gives "" while the page is being replaced.
func (tb *tab) eval(expression string) string {
	value, _ := chromedp.Run(tb.ctx, chromedp.Evaluate[string]("String("+expression+")"))
	return value
}

func (tb *tab) visit(path string) { tb.t.Helper(); tb.do(chromedp.Navigate(tb.url + path)) }

func (tb *tab) text(selector string) string {
	return tb.eval(fmt.Sprintf(`document.readyState === "complete" && document.querySelector(%q)?.textContent || ""`,
		selector))
}

func (tb *tab) await(selector, want string) {
	tb.t.Helper()
	testnet.Eventually(tb.t, fmt.Sprintf("%s says %q", selector, want), func() bool {
		text := tb.text(selector)
		return text != "" && strings.Contains(text, want)
	})
}

func (tb *tab) click(selector string) {
	tb.t.Helper()
	tb.await(selector, "")
	tb.do(chromedp.Click(chromedp.CSS(selector)))
}

// press clicks a button that leads to a new page, and waits for that page.
func (tb *tab) press(selector string) {
	tb.t.Helper()
	tb.await(selector, "")
	tb.eval("window.left = window.confirm = () => true")
	tb.do(chromedp.Click(chromedp.CSS(selector)))
	testnet.Eventually(tb.t, selector+" leads to a page", func() bool {
		return tb.eval(`!window.left && document.readyState`) == "complete"
	})
}

// move clicks a button that makes a move, and waits until the page shows it.
func (tb *tab) move(selector string) {
	tb.t.Helper()
	tb.await(selector, "")
	const version = `document.querySelector("[data-live]").dataset.version`
	before := tb.eval("(window.confirm = () => true, " + version + ")")
	tb.do(chromedp.Click(chromedp.CSS(selector)))
	testnet.Eventually(tb.t, selector+" makes a move", func() bool { return tb.eval(version) != before })
}

// fill types over a field's content.
func (tb *tab) fill(selector, text string) {
	tb.t.Helper()
	tb.do(chromedp.Focus(chromedp.CSS(selector)))
	tb.eval("document.activeElement.select()")
	tb.do(chromedp.KeyEvent(text))
}

// inspect checks the page at projector and at phone size.
func (tb *tab) inspect(name string) {
	tb.t.Helper()
	for _, screen := range []struct {
		name          string
		width, height int64
	}{{"phone", 375, 740}, {"projector", 1280, 800}} {
		tb.do(chromedp.EmulateViewport(screen.width, screen.height))
		if tb.eval("document.documentElement.scrollWidth <= innerWidth") != "true" {
			tb.t.Errorf("%s scrolls sideways on a %s", name, screen.name)
		}
		const tooWide = `[...document.querySelectorAll("[data-live] .scroll")]
		.filter(e => e.scrollWidth > e.clientWidth).map(e => e.closest("section").querySelector("h2").textContent)`
		if titles := tb.eval(tooWide); titles != "" {
			tb.t.Errorf("on a %s, %s has tables that scroll sideways: %s", screen.name, name, titles)
		}
		if *screenshots != "" {
			image := testnet.Must(chromedp.Run(tb.ctx, chromedp.FullScreenshot(100)))
			testnet.Must(0, os.WriteFile(filepath.Join(*screenshots, name+"-"+screen.name+".png"), image, 0o644))
		}
	}
	const unlabelled = `[...document.querySelectorAll("input:not([type=hidden]), select")]
	.filter(e => !e.labels.length && !e.ariaLabel).length`
	const foreign = `performance.getEntriesByType("resource").filter(r => !r.name.startsWith(location.origin)).length`
	if got := tb.eval(unlabelled + "+" + foreign); got != "0" {
		tb.t.Errorf("%s has %s fields without a label or resources from outside", name, got)
	}
}

func TestExploreInABrowser(t *testing.T) {
	t.Parallel()
	n := newNetwork(t)
	_, url := n.lab()
	tb := newTab(t, url)
	tb.visit("/")
	tb.await("#panel .lead", "The vendor should pay the buyer 732.84 a year to take larger shipments")
	tb.inspect("explore")

	tb.fill("#max_shipments_per_batch", "4")
	tb.await("#panel .lead", "7.61")
	tb.do(chromedp.Focus(chromedp.CSS("[data-for=setup_cost]")), chromedp.KeyEvent("\u0303")) // the right arrow
	testnet.Eventually(t, "the address holds the slider's value", func() bool {
		return strings.Contains(tb.eval("location.search"), "setup_cost=420")
	})
	shown := tb.text("#panel .lead")
	tb.do(chromedp.Reload())
	tb.await("#panel .lead", shown)

	n.write("scenario.yaml", newVisitor(t, url).get(200,
		tb.eval(`document.querySelector("a[data-carries]").getAttribute("href").replace(location.origin, "")`)))
	expectAll(t, n.mustRun("solve", "scenario.yaml"), "the vendor pays the buyer "+strings.Fields(shown)[6])

	tb.fill("#production_rate", "900")
	tb.await("#production_rate-error", "must be above the demand of 1000")
	tb.fill("#demand", "<b>")
	tb.await("#demand-error", `"<b>"`)
	tb.inspect("explore-errors")

	tb.press(".presets a[href*=instant]")
	tb.await("#panel", "Unit price")
	tb.fill("#price_breaks", "0:20; 800:21")
	tb.await("#price_breaks-error", "rise with quantity")
	tb.fill("#price_breaks", "0:20; 800:19.5")
	tb.fill("#current_shipment_size", "1500")
	tb.do(chromedp.Focus(chromedp.CSS("#baseline")), chromedp.KeyEvent("t"))
	tb.await("#panel .lead", "on today")
	tb.inspect("explore-trade")
	n.write("trade.yaml", newVisitor(t, url).get(200,
		tb.eval(`document.querySelector("a[data-carries]").getAttribute("href").replace(location.origin, "")`)))
	expectAll(t, n.mustRun("solve", "trade.yaml"), strings.SplitAfter(tb.text("#panel .lead"), "today.")[0])
}

func TestPlayingTheBotInABrowser(t *testing.T) {
	t.Parallel()
	_, url := newNetwork(t).lab()
	tb := newTab(t, url)
	tb.visit("/play?" + knownFigures)
	tb.inspect("play")
	tb.press("#start")
	tb.await("#role", "buyer")
	tb.fill("#size", "380")
	tb.await("#worth", "you break even with a payment of")
	tb.fill("#payment", "1500")
	tb.await("#worth", "That is worth 1,2")
	tb.inspect("game")
	// Whatever the bot asks, it takes an offer of nearly the whole saving in the end.
	for tb.text("#outcome") == "" {
		tb.fill("#size", "380")
		tb.fill("#payment", "300")
		tb.move("#send")
	}
	tb.await("#outcome", "Deal: shipments of")
	expectAll(t, tb.text("main"), "Left on the table", "The best possible deal was shipments of",
		"The vendor's figures", "417.25")
	tb.inspect("debrief")
}

func TestTwoStudentsFinishAGameAcrossARestart(t *testing.T) {
	t.Parallel()
	n := newNetwork(t)
	server, url := n.lab()
	const outage = "net::ERR_" // what the browser itself logs while the server is away
	teacher := newTab(t, url, outage)
	teacher.visit("/class?" + knownFigures)
	teacher.inspect("class")
	teacher.press("#open")
	code := teacher.text("#code")

	students := map[string]*tab{}
	for _, name := range []string{"<b>Ada</b>", "=Grace"} {
		tb := newTab(t, url, outage)
		tb.visit("/join")
		tb.fill("[name=code]", strings.ToLower(code))
		tb.fill("[name=name]", name)
		tb.press("#join")
		tb.await("h1", name)
		teacher.await(".students", name)
		students[name] = tb
	}
	teacher.inspect("lobby")
	teacher.press("#begin")
	roles := map[string]*tab{}
	for _, tb := range students {
		tb.await("#role", "")
		roles[tb.text("#role")] = tb
	}
	buyer, vendor := roles["buyer"], roles["vendor"]

	buyer.fill("#size", "350")
	buyer.fill("#payment", "900")
	buyer.move("#send")
	vendor.await(".offers", "900.00")
	teacher.await(".pairs", "vendor to move")
	teacher.inspect("room")
	vendor.inspect("turn")

	server.kill()
	buyer.await("#offline:not([hidden])", "cannot be reached")
	n.lab()
	vendor.do(chromedp.Reload())
	vendor.await(".offers", "900.00")
	vendor.fill("#size", "350")
	vendor.fill("#payment", "600")
	vendor.move("#send")
	buyer.move(".accept") // without a reload
	vendor.await("#outcome", "Deal: shipments of 350, and the vendor pays 600.00")

	teacher.await("#tally", "1 with a deal")
	teacher.press("#reveal")
	teacher.await("main", "Every deal against the optimum")
	teacher.inspect("class-debrief")
	buyer.await("main", "Both sides, revealed")
	if teacher.eval(`document.querySelectorAll("main b").length`) != "0" {
		t.Error("a name became markup")
	}
}

// BenchmarkSlider times a moved slider until the frame after the new charts are in the page.
func BenchmarkSlider(b *testing.B) {
	_, url := newNetwork(b).lab()
	tb := newTab(b, url)
	tb.visit("/")
	var milliseconds []float64
	for b.Loop() {
		tb.eval(`(() => {
			const slider = document.querySelector("[data-for=setup_cost]"), start = performance.now();
			window.took = "";
			new MutationObserver((_, self) => {
				self.disconnect();
				requestAnimationFrame(() => setTimeout(() => (window.took = performance.now() - start)));
			}).observe(document.getElementById("panel"), {childList: true});
			slider.value = (Number(slider.value) + 20) % 2000;
			slider.dispatchEvent(new Event("input", {bubbles: true}));
		})()`)
		testnet.Eventually(b, "the page is drawn", func() bool { return tb.eval("window.took") != "" })
		milliseconds = append(milliseconds, decode[float64](tb.eval("window.took")))
	}
	slices.Sort(milliseconds)
	b.ReportMetric(milliseconds[len(milliseconds)/2], "median-ms")
	b.ReportMetric(milliseconds[len(milliseconds)*95/100], "p95-ms")
}

//go:build unix

package e2e

import (
	"fmt"
	"regexp"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/jointlot/jointlot/internal/testnet"
)

// lessonTrials has for each lesson a value for its first control, what the panel then says, and a figure of the answer.
var lessonTrials = []struct{ value, panel, why string }{
	{"260", "8.4%", "8.3%"},
	{"388", "2,462", "857.60"},
	{"700", "Both would sign", "304.05"},
	{"1", "857.60", "0.38%"},
	{"200", "for uncertainty", "safety stock"},
	{"0.5", "Lost to both", "reporting half"},
	{"80", "173.9", "Corbett and de Groote"},
	{"100", "100.00", "free delivery the buyer"},
	{"3", "389.00", "range of side payments"},
	{"1000", "On every truck", "one fare"},
}

func TestEveryLessonInABrowser(t *testing.T) {
	t.Parallel()
	_, url := newNetwork(t).lab()
	tb := newTab(t, url)
	tb.visit("/learn")
	tb.await(".source", "Jauhari")
	tb.inspect("learn")
	tb.press(".lessons a")
	tb.click("#commit") // with nothing chosen, the browser stays
	for i, trial := range lessonTrials {
		if page := tb.eval("document.documentElement.outerHTML"); tb.eval("location.search") != "" ||
			strings.Contains(page, trial.why) || strings.Contains(page, "<svg") {
			t.Errorf("lesson %d gives its answer before a guess", i)
		}
		tb.inspect(fmt.Sprint("lesson-", i, "-guess"))
		guess := strings.TrimSpace(tb.text(".guess label:nth-of-type(2)"))
		tb.click(".guess label:nth-of-type(2)")
		tb.press("#commit")
		tb.await("#verdict", guess)
		tb.await(".shows", trial.why)

		const inAddress = `new URLSearchParams(location.search).get(document.querySelector(".control input").name)`
		before := tb.text("#panel")
		tb.fill(".control input", trial.value)
		testnet.Eventually(t, "the lesson answers", func() bool {
			return tb.text("#panel") != before && tb.eval(inAddress) == trial.value
		})
		tb.await("#panel", trial.panel)
		if i == 0 { // the address keeps the guess and the figures
			tb.do(chromedp.Reload())
			tb.await("#panel", trial.panel)
			tb.await("#verdict", guess)
		}
		tb.inspect(fmt.Sprint("lesson-", i))
		tb.press(".actions .primary")
	}
	if path := tb.eval("location.pathname"); path != "/play" {
		t.Errorf("the last lesson leads to %s", path)
	}
}

func TestLessonAddresses(t *testing.T) {
	t.Parallel()
	_, url := newNetwork(t).lab()
	v := newVisitor(t, url)
	for _, released := range []string{
		"1?size=388", "2?payment=700", "3?max_shipments_per_batch=1&setup_cost=600", "4?demand_sd=200", "5?factor=0.5",
		"6?size=172",
	} {
		expectAll(t, v.get(200, "/learn/"+released), "Commit to my guess")
		expectAll(t, v.get(200, "/learn/"+strings.Replace(released, "?", "/panel?", 1)), "<svg")
	}
	expectAll(t, v.get(200, "/learn/3?setup_cost=600"), `name="setup_cost" value="600"`)
	for _, guess := range []string{"", "-1", "9", "x"} {
		expectAll(t, v.get(200, "/learn/1?guess="+guess), "Commit to my guess")
	}
	expectAll(t, v.get(200, "/learn/0?guess=1"), "You guessed right", "q* = √(2·D·A/h)")
	expectAll(t, v.get(200, "/learn/0?guess=2&demand=-1"), "Your guess", "Correct the marked figures")
	for _, edge := range []string{
		"0?demand=1e-12", "0?order_cost=0", "0?buyer_holding_cost=1e12", "5?factor=2", "6?chance=5", "6?chance=95",
		"6?chance=0", "7?share=100", "8?discount=8", "8?discount=NaN", "9?truck=10",
	} {
		page := v.get(200, "/learn/"+edge+"&guess=0")
		if regexp.MustCompile(`[ ,>(]-?(NaN|\+Inf|Inf\b)`).MatchString(page) {
			t.Errorf("%s shows NaN or infinity", edge)
		}
	}
	for _, missing := range []string{"-1", "10", "x"} {
		v.get(404, "/learn/"+missing)
	}
}

//go:build unix

package e2e

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/jointlot/jointlot/internal/testnet"
)

// shows waits until an element is on the screen and uncovered, without scrolling to it.
func (tb *tab) shows(selector string) {
	tb.t.Helper()
	testnet.Eventually(tb.t, selector+" is in view", func() bool {
		return tb.eval(fmt.Sprintf(`(e => {
			const box = e.getBoundingClientRect();
			return [box.top + 3, box.bottom - 3].every(y => e.contains(document.elementFromPoint(box.x + 9, y)));
		})(document.querySelector(%q))`, selector)) == "true"
	})
}

// snap saves what is on the screen, as it is scrolled.
func (tb *tab) snap(name string) {
	if *screenshots != "" {
		image := testnet.Must(chromedp.Run(tb.ctx, chromedp.CaptureScreenshot()))
		testnet.Must(0, os.WriteFile(filepath.Join(*screenshots, name+".png"), image, 0o644))
	}
}

func (tb *tab) scrollToFoot() {
	tb.t.Helper()
	if tb.eval("(scrollTo(0, document.body.scrollHeight), scrollY > 0)") != "true" {
		tb.t.Fatal("the page is too short to scroll")
	}
}

// joinByPhone seats a student in the teacher's room.
func joinByPhone(teacher *tab, name string) *tab {
	tb := newTab(teacher.t, teacher.url)
	tb.do(chromedp.EmulateViewport(375, 667))
	tb.visit("/join/" + teacher.text("#code"))
	tb.fill("[name=name]", name)
	tb.press("#join")
	teacher.await(".students", name)
	return tb
}

func TestAPhoneShowsEachTurnAndEachNewStage(t *testing.T) {
	t.Parallel()
	_, url := newNetwork(t).lab()
	teacher := newTab(t, url)
	teacher.visit("/class?" + knownFigures)
	teacher.press("#open")
	students := []*tab{joinByPhone(teacher, "Ada"), joinByPhone(teacher, "Grace")}
	teacher.press("#begin")
	buyer, vendor := byRole(students, "Your partner")
	offer := func(tb *tab, payment string) {
		tb.fill("#size", "350")
		tb.fill("#payment", payment)
		tb.await("#worth", "That is worth")
		tb.move("#send")
	}

	// The first offer leaves the vendor at its role sheet, with a link.
	buyer.shows(".to-turn")
	offer(buyer, "900")
	vendor.shows(".to-turn")
	vendor.shows("#role")
	vendor.snap("first-offer")
	vendor.click(".to-turn")
	vendor.shows("#turn h2")
	vendor.shows(".accept")

	buyer.scrollToFoot()
	offer(vendor, "500")
	buyer.shows("#turn h2")
	buyer.shows(".accept")
	buyer.snap("later-offer")
	if buyer.text("#only-losses") != "" {
		t.Error("a gain is called a loss")
	}

	// An update within the turn leaves the student typing.
	buyer.fill("#payment", "80")
	teacher.press("#pause")
	buyer.await("#paused", "paused")
	buyer.shows("#payment:focus")

	buyer.scrollToFoot()
	teacher.press("#reveal")
	buyer.shows("#outcome")
	buyer.scrollToFoot()
	if teacher.text("#bot-again") != "" {
		t.Error("an even class is warned of the bot")
	}
	teacher.press("#next")
	buyer.await("#role", "vendor")
	buyer.shows("#role")
}

func TestTheOddStudentOutAndTheBotsOpening(t *testing.T) {
	t.Parallel()
	_, url := newNetwork(t).lab()
	teacher := newTab(t, url)
	teacher.visit("/class?" + knownFigures)
	hint := func(want, other string) {
		t.Helper()
		if text := teacher.eval("document.body.innerText"); !strings.Contains(text, want) ||
			strings.Contains(text, other) {
			t.Errorf("want %q without %q: %s", want, other, text)
		}
	}
	const own, preset = "used as they are in the first round", "A preset's costs are changed"
	hint(own, preset)
	teacher.eval(`document.querySelector("[name=scenario]").value = "paper"`)
	hint(preset, own)
	teacher.eval(`document.querySelector("[name=scenario]").value = "own"`)
	teacher.press("#open")
	student := joinByPhone(teacher, "<b>Di</b>")
	teacher.press("#begin")
	teacher.press("#reveal")
	teacher.await("#bot-again", "<b>Di</b> would play the bot again")
	teacher.inspect("bot-again")

	student.visit("/play?role=vendor&" + knownFigures)
	student.press("#start")
	student.click(".to-turn")
	student.shows("#only-losses")
	student.snap("only-losses")
	// The bot answers at once, while the student is down at the form.
	for _, payment := range []string{"400", "500", "600"} {
		student.fill("#size", "390")
		student.fill("#payment", payment)
		student.await("#worth", "That is worth")
		student.move("#send")
		student.shows("#turn h2")
		student.shows(".offers tbody tr")
	}
	student.snap("bot-answer")
	student.move(".accept")
	student.shows("#outcome")
	student.await("main", "menu, off scale at 4,096")
	student.inspect("off-scale")
}

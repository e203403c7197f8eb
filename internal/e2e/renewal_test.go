//go:build unix

package e2e

import (
	"strings"
	"testing"
	"time"

	"github.com/jointlot/jointlot/internal/service/sidecar"
	"github.com/jointlot/jointlot/internal/testnet"
	"github.com/jointlot/jointlot/protocol"
)

func TestAnAgreementHasNoticeAndItsEndIsAnnounced(t *testing.T) {
	t.Parallel()
	n := newNetwork(t)
	n.coordinator()
	hook := newReceiver(t, n.read("shop/webhook-secret"))
	shop, mill := n.pair([]string{"--webhook", hook.URL}, manual)
	stock(shop, mill, 2)
	agreeSince(shop, mill, time.Now().Add(-300*day), 365, `"item":"part 0"`)
	ending := agreeSince(shop, mill, time.Now().Add(-350*day), 365, `"item":"widget"`)
	if notice := hook.awaitNotices(t, "agreement.ending", 1)[0]; notice.ID != ending.ID {
		t.Errorf("got %+v", notice)
	}
	shop.await("the agreement ends on " + ending.ValidUntil.Format(time.DateOnly))
	shop.awaitText("/metrics", "agreements_ending 1", `type="agreement.ending"} 1`)

	shop.kill()
	shop = n.sidecar("buyer", "shop", "--webhook", hook.URL)
	lapsing := agreeSince(shop, mill, time.Now().Add(-day+4*time.Second), 1, `"items":["part 1"]`)
	if notice := hook.awaitNotices(t, "agreement.ended", 1)[0]; notice.ID != lapsing.ID || notice.Status != "lapsed" {
		t.Errorf("got %+v", notice)
	}
	mill.await("has ended, and has not been renewed")
	if strings.Contains(shop.log.String(), ending.ID) {
		t.Error("the notice was given again after a restart")
	}

	// A renewal that comes late still leaves no gap.
	renewal := decode[[]sidecar.Negotiation](n.mustRun("agreements", "renew", lapsing.ID, "--dir", "shop", "--format",
		"json"))[0]
	mill.awaitStatus(renewal.ID, sidecar.AwaitingApproval)
	mill.expect(202, "POST /v1/negotiations/"+renewal.ID+"/accept", "")
	if next := shop.awaitStatus(renewal.ID, protocol.StatusAgreed).Agreement; !next.ValidFrom.Equal(
		lapsing.ValidUntil) {
		t.Errorf("it begins at %v, and the last ended at %v", next.ValidFrom, lapsing.ValidUntil)
	}
	n.refuses(2, "has a successor already", "agreements", "renew", lapsing.ID, "--dir", "shop")
}

func TestAgreementsAreRenewedOnceWithNoGapAndNoOverlap(t *testing.T) {
	t.Parallel()
	n := newNetwork(t)
	coordinator := n.coordinator()
	shop, mill := n.pair(nil, manual)
	stock(shop, mill, 4)
	since := time.Now().Add(-360 * day)
	old := []*protocol.Agreement{agreeSince(shop, mill, since, 365, `"item":"widget"`)}
	shop.expect(200, "PUT /v1/partners/mill", `{"delivery_cost":60}`)
	old = append(old, agreeSince(shop, mill, since, 365, `"items":["part 1","part 2","part 3"]`))
	shop.expect(200, "PUT /v1/items/widget", needing(1400))
	shop.stop()
	mill.stop()

	coordinator.kill()
	n.sidecar("buyer", "shop", "--renew").kill()
	n.coordinator()
	shop, mill = n.sidecar("buyer", "shop", "--renew"), n.sidecar("vendor", "mill", "--renew")
	for _, p := range []*party{shop, mill} {
		for _, a := range old {
			testnet.Eventually(t, "it has a successor", func() bool { return p.account(a.ID).Successor != "" })
			before := p.account(a.ID)
			after := p.account(before.Successor)
			if before.Status != "active" || after.Status != "upcoming" || !after.ValidFrom.Equal(a.ValidUntil) ||
				after.LineCount != a.LineCount {
				t.Errorf("%+v is followed by %+v", before.Deal, after.Deal)
			}
		}
		p.awaitText("/v1/agreements?status=upcoming&item=widget", `"demand":1400`)
		p.awaitText("/v1/status", `"agreements_ending":0`, `"open_negotiations":0`)
		p.awaitAgreements(2 * 4)
	}

	// A change in the meantime takes the renewal's place, and leaves the running agreement be.
	shop.expect(200, "PUT /v1/items/widget", needing(1800))
	changed := mill.awaitStatus(shop.open("widget"), protocol.StatusAgreed).Agreement
	if a := mill.account(old[0].ID); !changed.ValidFrom.Equal(old[0].ValidUntil) || a.Successor != changed.ID {
		t.Errorf("%+v is followed by %+v", a.Deal, changed)
	}
}

func TestOnlyAPersonSignsAnAgreementThatIsDatedBack(t *testing.T) {
	t.Parallel()
	n := newNetwork(t)
	n.coordinator()
	shop, _ := n.pair(nil, nil)
	for from, reason := range map[time.Duration]string{-100 * day: "only a person", 100 * day: "90 days ahead"} {
		date := time.Now().Add(from).Format(time.DateOnly)
		output, _ := n.run("negotiations", "open", "widget", "--valid-from", date, "--dir", "shop")
		testnet.Eventually(t, "it is declined: "+output, func() bool {
			return strings.Contains(output+shop.expect(200, "GET /v1/negotiations?status=rejected", ""), reason)
		})
	}
	shop.awaitAgreements(0)
}

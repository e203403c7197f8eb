//go:build unix

package e2e

import (
	"fmt"
	"testing"
	"time"

	"github.com/jointlot/jointlot/internal/service/sidecar"
	"github.com/jointlot/jointlot/internal/testnet"
	"github.com/jointlot/jointlot/protocol"
)

func (p *party) account(id string) sidecar.Account {
	p.t.Helper()
	return decode[sidecar.Account](p.expect(200, "GET /v1/agreements/"+id+"/account", ""))
}

// endTogether has both sign that an agreement ends now.
func endTogether(asker, other *party, id string) {
	asker.t.Helper()
	asker.awaitStatus(id, protocol.StatusAgreed)
	other.awaitStatus(id, protocol.StatusAgreed)
	body := fmt.Sprintf(`{"ends_at":%q}`, time.Now().UTC().Format(time.RFC3339Nano))
	for _, p := range []*party{asker, other} {
		p.expect(202, "POST /v1/agreements/"+id+"/end", body)
	}
	for _, p := range []*party{asker, other} {
		p.awaitText("/v1/agreements/"+id+"/account", `"status":"lapsed"`)
	}
}

const day = 24 * time.Hour

func (p *party) openWith(body string) string {
	p.t.Helper()
	return decode[sidecar.Negotiation](p.expect(202, "POST /v1/negotiations", body)).ID
}

// agreeSince makes an agreement that began some time ago. The vendor needs manual approval for that.
func agreeSince(shop, mill *party, from time.Time, days int, fields string) *protocol.Agreement {
	shop.t.Helper()
	id := shop.openWith(fmt.Sprintf(`{%s,"valid_from":%q,"valid_days":%d}`,
		fields, from.UTC().Format(time.RFC3339), days))
	mill.awaitStatus(id, sidecar.AwaitingApproval)
	mill.expect(202, "POST /v1/negotiations/"+id+"/accept", "")
	mill.awaitStatus(id, protocol.StatusAgreed)
	return shop.awaitStatus(id, protocol.StatusAgreed).Agreement
}

func TestAStandingAgreementIsNotTakenBack(t *testing.T) {
	t.Parallel()
	for kind, what := range map[string]string{"item": `"item":"widget"`, "contract": `"contract":true`} {
		t.Run(kind, func(t *testing.T) {
			t.Parallel()
			n := newNetwork(t)
			n.coordinator()
			shop, mill := n.pair(nil, nil)
			mill.expect(200, "PUT /v1/items/widget", with(vendorSheet, `"max_shipments_per_batch":1`))
			if kind == "contract" {
				stock(shop, mill, 3)
			}
			reopen := func(fields string, want protocol.Status) sidecar.Negotiation {
				t.Helper()
				id := shop.openWith("{" + what + fields + "}")
				shop.awaitStatus(id, want)
				return mill.awaitStatus(id, want)
			}
			first := reopen("", protocol.StatusAgreed)
			if first.Contract != (kind == "contract") || *first.Own.Gain < 428.8 {
				t.Fatalf("got %+v", first)
			}

			const greedy = `,"split":{"rule":"buyer_share","buyer_share":1}`
			same := reopen(greedy, protocol.StatusAgreed)
			expectNear(t, "the payment", new(same.SidePayment.Amount()), first.SidePayment.Amount())
			expectNear(t, "the further gain", same.Own.Gain, 0)
			expectNear(t, "the gain over no deal", same.Own.GainVsNoDeal, *first.Own.Gain)
			reopen(`,"valid_days":1`, protocol.StatusNoSaving)

			shop.expect(200, "PUT /v1/items/widget", needing(1500))
			expectAll(t, reopen(`,"valid_days":1`, protocol.StatusRejected).Reason, "end before the standing one")
			reopen(`,"split":{"rule":"fixed_payment","payment":1400}`, protocol.StatusInvalid)
			if a := mill.account(same.ID); a.Status != "active" {
				t.Fatalf("it is %s", a.Status)
			}
			better := reopen("", protocol.StatusAgreed)
			if expectNear(t, "half the further saving", better.Own.Gain, *better.Saving/2); !(*better.Saving > 1) {
				t.Errorf("more demand saves %v", *better.Saving)
			}
			expectNear(t, "the gain shown", better.Own.Gain,
				*better.Own.CostUnderStandingAgreement-*better.Own.CostUnderProposal)
		})
	}
}

func TestNoPartyHagglesBelowTheStandingAgreement(t *testing.T) {
	t.Parallel()
	n := newNetwork(t)
	n.coordinator()
	shop, mill := n.pair(manual, nil)
	first := shop.open("widget")
	shop.awaitStatus(first, sidecar.AwaitingApproval)
	shop.expect(202, "POST /v1/negotiations/"+first+"/accept", "")
	agreeAll([]*party{shop, mill}, first)
	for _, mode := range []string{"mediated", "direct"} {
		id := shop.openWith(`{"item":"widget","rounds":2,"protocol":"` + mode + `"}`)
		shop.awaitStatus(id, sidecar.AwaitingApproval)
		size := shop.awaitAgreements(1)[0].ShipmentSize
		// 9 is better for the vendor than no deal, and worse than the 7.61 that it pays now.
		shop.expect(202, "POST /v1/negotiations/"+id+"/counter",
			fmt.Sprintf(`{"side_payment":9,"shipment_size":%v}`, size))
		testnet.Eventually(t, "the vendor has answered", func() bool {
			return decode[sidecar.Negotiation](
				shop.expect(200, "GET /v1/negotiations/"+id, "")).Status != protocol.StatusOpen
		})
		_, _, _, _ = shop.try("POST /v1/negotiations/"+id+"/withdraw", "") // unless it has ended
		mill.awaitStatus(id, protocol.StatusRejected)
	}
}

func TestBothPartiesEndAnAgreementEarly(t *testing.T) {
	t.Parallel()
	n := newNetwork(t)
	coordinator := n.coordinator()
	hook := newReceiver(t, n.read("mill/webhook-secret"))
	shop, mill := n.pair(nil, []string{"--webhook", hook.URL})
	id := agreeAll([]*party{shop, mill}, shop.open("widget"))
	end := func(party string, flags ...string) []string {
		return append([]string{"agreements", "end", id, "--dir", party}, flags...)
	}
	n.refuses(2, "not be before today", end("shop", "--at", "2020-01-01")...)
	n.refuses(2, "when it ends anyway", end("shop", "--at", "2090-01-01")...)
	n.mustRun(end("shop")...)
	if asked := hook.awaitNotices(t, "agreement.end_requested", 1)[0]; asked.Status != "active" {
		t.Errorf("one signature has made it %s", asked.Status)
	}
	expectAll(t, n.mustRun("agreements", "ending", "--requested", "--dir", "mill"), id, "by the buyer",
		"end 1 agreement early")
	n.refuses(2, "give that time to agree", end("mill")...)
	n.mustRun(end("mill", "--decline")...)
	testnet.Eventually(t, "the buyer sees that it is declined",
		func() bool { return shop.account(id).EndRequest == nil })

	shop.await("has declined to end")

	at := time.Now().UTC().AddDate(0, 0, 40).Format(time.DateOnly)
	coordinator.kill()
	n.mustRun(end("shop", "--at", at)...)
	shop.kill()
	n.coordinator()
	shop = n.sidecar("buyer", "shop")
	hook.awaitNotices(t, "agreement.end_requested", 2)
	n.mustRun(end("mill", "--at", at)...)
	for _, p := range []*party{shop, mill} {
		p.awaitText("/v1/agreements", `"ends_at":"`+at, `"status":"active"`)
	}
	n.refuses(2, "signed its end already", end("shop", "--decline")...)
	n.mustRun("agreements", "--dir", "shop", "-o", "ended.csv")
	expectAll(t, n.mustRun("verify", "ended.csv", "--dir", "mill"), "valid:", "ends_at")
	n.write("late.csv", "date,item,quantity\n"+time.Now().UTC().Format(
		time.DateOnly)+",widget,188\n"+at+",widget,188\n")
	expectAll(t, n.mustRun("settle", "ended.csv", "--deliveries", "late.csv", "--format", "csv"),
		"widget,188,true,1.43,")
}

func startingAt(from time.Time, fields string) string {
	return fmt.Sprintf(`{%s,"valid_from":%q}`, fields, from.UTC().Format(time.RFC3339Nano))
}

// expectDeclined wants an opening refused at once, or by the partner.
func (p *party) expectDeclined(body, reason string) {
	p.t.Helper()
	status, answer, _, _ := p.try("POST /v1/negotiations", body)
	if status == 202 {
		answer = p.awaitStatus(decode[sidecar.Negotiation](answer).ID, protocol.StatusRejected).Reason
	}
	expectAll(p.t, answer, reason)
}

func TestAChosenStartTakesNothingFromAnAgreement(t *testing.T) {
	t.Parallel()
	n := newNetwork(t)
	n.coordinator()
	shop, mill := n.pair(nil, manual)
	both := []*party{shop, mill}
	stock(shop, mill, 2)
	a := agreeSince(shop, mill, time.Now().Add(-28*day), 60, `"item":"widget"`)
	mill.stop()
	mill = n.sidecar("vendor", "mill")
	both[1] = mill
	mill.expectDeclined(startingAt(a.ValidFrom, `"item":"widget"`), "dated back over an earlier one")
	mill.expectDeclined(startingAt(time.Now().Add(80*day), `"item":"widget"`), "would leave a gap")
	mill.expectDeclined(startingAt(time.Now().Add(80*day), `"item":"part 1","valid_days":1`), "shorter than the wait")

	// One that is ended before it begins leaves no trace.
	next := agreeAll(both, mill.openWith(startingAt(time.Now().Add(10*day), `"item":"widget"`)))
	if got := shop.account(a.ID); got.Successor != next || !got.EndsAt.Before(a.ValidUntil) {
		t.Fatalf("got %+v", got.Deal)
	}
	endTogether(shop, mill, next)
	for _, p := range both {
		if got := p.account(a.ID); got.Successor != "" || !got.EndsAt.Equal(a.ValidUntil) {
			t.Errorf("got %+v", got.Deal)
		}
	}
	if now := shop.awaitStatus(shop.open("widget"), protocol.StatusAgreed).Agreement; now.ValidFrom.After(time.Now()) {
		t.Errorf("the next begins at %v", now.ValidFrom)
	}
	shop.expect(200, "PUT /v1/items/widget", with(buyerSheet, `"max_shipment":100`))
	expectAll(t, shop.awaitStatus(shop.open("widget"), protocol.StatusNoSaving).Reason, "end it together")
}

func TestALineThatARenewalDropsCannotEndTheRunningCalendar(t *testing.T) {
	t.Parallel()
	n := newNetwork(t)
	n.coordinator()
	shop, mill := n.pair(nil, nil)
	both := []*party{shop, mill}
	stock(shop, mill, 5)
	shop.expect(200, "PUT /v1/partners/mill", `{"delivery_cost":60}`)
	id := agreeAll(both, shop.openWith(`{"items":["part 1","part 2","part 3","part 4"],"valid_days":85}`))
	mill.expect(204, "DELETE /v1/items/part%204", "")
	agreeAll(both, mill.openWith(startingAt(shop.account(id).EndsAt, `"items":["part 1","part 2","part 3"]`)))
	stock(shop, mill, 5)
	mill.expectDeclined(`{"item":"part 4"}`, "replaced together")
	expectStanding(t, both, "", id, id, id, id)
}

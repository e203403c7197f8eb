//go:build unix

package e2e

import (
	"fmt"
	"math"
	"net/url"
	"strings"
	"testing"

	"github.com/jointlot/jointlot/internal/service/sidecar"
	"github.com/jointlot/jointlot/internal/testnet"
	"github.com/jointlot/jointlot/protocol"
)

func TestItemsThroughTheAPI(t *testing.T) {
	t.Parallel()
	n := newNetwork(t)
	n.nats = testnet.FreeAddress() // nothing listens there, and the API must work all the same
	shop := n.sidecar("buyer", "shop")
	shop.awaitReady(503)
	shop.expect(200, "GET /healthz", "", "Authorization", "")
	shop.expect(401, "GET /v1/items", "", "Authorization", "Bearer wrong")
	shop.expect(401, "GET /metrics", "", "Authorization", "")
	shop.expect(404, "GET /v1/nothing", "")
	shop.expect(405, "PATCH /v1/items/widget", "")
	expectAll(t, shop.expect(200, "GET /openapi.json", "", "Authorization", ""), `"/v1/negotiations/{id}/counter"`,
		`"BuyerItem"`, `"webhooks"`, "Idempotency-Key")

	odd := "/v1/items/" + url.PathEscape("a.b/*> é")
	shop.expect(200, "PUT "+odd, buyerSheet)
	expectAll(t, shop.expect(200, "GET "+odd, ""), `"item":"a.b/*> é"`, `"demand":1000`, `"vendor":"mill"`)
	shop.expect(204, "DELETE "+odd, "")
	shop.expect(404, "GET "+odd, "")

	refusal := shop.expect(422, "PUT /v1/items/w",
		`{"demand":1000,"oder_cost":77777,"holding_cost":-88888,"vendor":"nobody"}`)
	expectAll(t, refusal, "did you mean order_cost", "demand_sd", "must be above 0", "partners: mill")
	if strings.Contains(refusal, "77777") || strings.Contains(refusal, "88888") {
		t.Errorf("the error quotes the sheet: %s", refusal)
	}
	shop.expect(422, "PUT /v1/items/w", "not JSON")
	shop.expect(413, "PUT /v1/items/w", strings.Repeat(" ", 70_000))

	const header = "SKU;Demand;demand_sd;Ordering Cost;Holding Cost\n"
	shop.expect(422, "PUT /v1/items", header+"a;1000;0;75;5\nb;none;0;75;5\n")
	expectAll(t, shop.expect(200, "PUT /v1/items", header+"a;1000;0;75;5\nb;900;0;75;5,5\nc;800;0;75;5\n"),
		`"created":3`)
	first := shop.expect(200, "GET /v1/items?limit=2", "")
	expectAll(t, shop.expect(200, "PUT /v1/items", first), `"unchanged":2`)
	rest := shop.expect(200, "GET /v1/items?limit=2&after="+*decode[sidecar.ItemPage[sidecar.BuyerItem]](first).Next,
		"")
	expectAll(t, rest, `{"items":[{"item":"c"`, `"next":null`)
	shop.expect(422, "GET /v1/items?after=nonsense", "")
	shop.stop()
}

func TestNegotiationsThroughTheAPI(t *testing.T) {
	t.Parallel()
	n := newNetwork(t)
	coordinator := n.coordinator()
	shop, mill := n.pair(nil, nil)

	const opening = `{"item":"widget"}`
	first := decode[sidecar.Negotiation](shop.expect(202, "POST /v1/negotiations", opening, "Idempotency-Key", "k1")).ID
	expectAll(t, shop.expect(202, "POST /v1/negotiations", opening, "Idempotency-Key", "k1"), first)
	shop.expect(422, "POST /v1/negotiations", `{"item":"widget","valid_days":30}`, "Idempotency-Key", "k1")
	shop.expect(404, "POST /v1/negotiations", `{"item":"gadget"}`)
	shop.expect(404, "GET /v1/negotiations/none", "")
	ours, theirs := shop.awaitStatus(first, protocol.StatusAgreed), mill.awaitStatus(first, protocol.StatusAgreed)
	if *ours.SidePayment != 761 || math.Abs(*ours.Own.Gain-4.2697) > 1e-4 || math.Abs(*theirs.Own.Gain-4.2668) > 1e-4 {
		t.Errorf("got %+v and %+v", ours.Own, theirs.Own)
	}

	second := mill.open("widget")
	for _, p := range []*party{shop, mill} {
		all := p.awaitAgreements(2)
		if all[0].Status != "superseded" || all[0].SupersededBy != second || all[1].Status != "active" ||
			all[1].Supersedes != first {
			t.Errorf("got %+v", all)
		}
	}
	page := decode[sidecar.AgreementPage](shop.expect(200, "GET /v1/agreements?limit=1", ""))
	expectAll(t, shop.expect(200, "GET /v1/agreements?limit=1&after="+*page.Next, ""), `"id":"`+second, `"next":null`)

	tooLong := decode[sidecar.Negotiation](shop.expect(202, "POST /v1/negotiations",
		`{"item":"widget","valid_days":3000}`)).ID
	expectAll(t, shop.awaitStatus(tooLong, protocol.StatusRejected).Reason, "at most 365 days")
	listed := decode[sidecar.NegotiationPage](shop.expect(200, "GET /v1/negotiations?status=rejected", "")).Negotiations
	if len(listed) != 1 {
		t.Errorf("got %+v", listed)
	}
	expectAll(t, shop.expect(200, "GET /metrics", ""), `jointlot_negotiations_ended_total{status="agreed"} 2`,
		"jointlot_nats_connected 1", "jointlot_items 1")
	for _, p := range []*process{mill.process, shop.process, coordinator} {
		p.stop()
		expectAll(t, p.log.String(), `"negotiation":"`+first)
	}
}

func TestManualApprovalSurvivesRestarts(t *testing.T) {
	t.Parallel()
	n := newNetwork(t)
	coordinator := n.coordinator()
	shop, mill := n.pair(manual, manual)

	// The vendor's person may be the quicker one.
	standing := shop.open("widget")
	mill.awaitStatus(standing, sidecar.AwaitingApproval)
	mill.expect(409, "POST /v1/negotiations/"+standing+"/accept", `{"side_payment":9}`)
	mill.expect(202, "POST /v1/negotiations/"+standing+"/accept", "")
	mill.expect(202, "POST /v1/negotiations/"+standing+"/accept", "")
	shop.awaitStatus(standing, sidecar.AwaitingApproval)
	n.mustRun("negotiations", "accept", standing, "--dir", "shop", "--round", "0")
	shop.awaitStatus(standing, protocol.StatusAgreed)

	id := decode[sidecar.Negotiation](shop.expect(202, "POST /v1/negotiations",
		`{"item":"widget","split":{"rule":"proportional"}}`)).ID
	shop.awaitStatus(id, sidecar.AwaitingApproval)
	shop.kill()
	coordinator.kill()
	n.coordinator()
	shop = n.sidecar("buyer", "shop", manual...)
	expectAll(t, n.mustRun("negotiations", "list", "--dir", "shop", "--status", "awaiting_approval"), id)
	shown := strings.Join(strings.Fields(n.mustRun("negotiations", "show", id, "--dir", "shop")), " ")
	expectAll(t, shown, "Without a deal 886.83", "Under the standing agreement 882.56", "Under these terms 882.56")

	counter := "POST /v1/negotiations/" + id + "/counter"
	expectAll(t, shop.expect(422, counter, `{"side_payment":3}`), "worse than no deal")
	shop.expect(422, counter, `{"side_payment":10.001}`)
	shop.expect(202, counter, `{"side_payment":10}`, "Idempotency-Key", "c1")
	testnet.Eventually(t, "the counter arrives", func() bool {
		return *mill.awaitStatus(id, sidecar.AwaitingApproval).Round == 1
	})
	mill.expect(409, "POST /v1/negotiations/"+id+"/accept", `{"round":0}`)
	n.mustRun("negotiations", "counter", id, "--dir", "mill", "--side-payment", "9")
	shop.awaitStatus(id, sidecar.AwaitingApproval)
	shop.expect(202, counter, `{"side_payment":10}`, "Idempotency-Key", "c1") // a late repeat, not a third offer
	shop.expect(202, "POST /v1/negotiations/"+id+"/accept", `{"round":2}`)
	if got := mill.awaitStatus(id, protocol.StatusAgreed); *got.SidePayment != 900 {
		t.Errorf("got %+v", got)
	}
	shop.awaitStatus(id, protocol.StatusAgreed)
	shop.expect(409, "POST /v1/negotiations/"+id+"/reject", "")
	shop.expect(409, "POST /v1/negotiations/"+id+"/withdraw", "")

	for _, move := range []string{"reject", "withdraw"} {
		id := shop.open("widget")
		mill.awaitStatus(id, sidecar.AwaitingApproval)
		n.mustRun("negotiations", move, id, "--dir", "mill", "--reason", "<no room>")
		expectAll(t, shop.awaitStatus(id, protocol.StatusRejected).Reason, "<no room>")
	}
	brief := decode[sidecar.Negotiation](shop.expect(202, "POST /v1/negotiations",
		`{"item":"widget","timeout_seconds":1}`)).ID
	mill.awaitStatus(brief, protocol.StatusExpired)
	mill.expect(409, "POST /v1/negotiations/"+brief+"/accept", "")
}

func TestASplitThatNamesNoRuleGoesByItsFigure(t *testing.T) {
	t.Parallel()
	n := newNetwork(t)
	n.coordinator()
	shop, mill := n.pair(nil, manual)
	for split, want := range map[string]string{`{"buyer_share":0.7}`: "9.32", `{"payment":10}`: "10.00"} {
		opened := shop.expect(202, "POST /v1/negotiations", `{"item":"widget","split":`+split+`}`)
		mill.awaitText("/v1/negotiations/"+decode[sidecar.Negotiation](opened).ID, `"side_payment":`+want)
	}
}

func TestLimitsRefuseClearly(t *testing.T) {
	t.Parallel()
	n := newNetwork(t)
	n.coordinator("--max-open", "1")
	shop, mill := n.pair([]string{"--max-open", "2"}, []string{"--approval", "manual"})
	first := shop.open("widget")
	mill.awaitStatus(first, sidecar.AwaitingApproval)
	second := shop.open("widget")
	expectAll(t, shop.expect(429, "POST /v1/negotiations", `{"item":"widget"}`), "limit is 2 open")
	shop.await("limit is 1 open negotiations for each party")
	shop.expect(202, "POST /v1/negotiations/"+first+"/withdraw", "")
	mill.awaitStatus(second, sidecar.AwaitingApproval)

	mill.stop()
	mill = n.sidecar("vendor", "mill", "--rate-limit", "1")
	testnet.Eventually(t, "the rate is refused", func() bool {
		status, answer, header, _ := mill.try("GET /v1/status", "")
		return status == 429 && header.Get("Retry-After") != "" && strings.Contains(answer, "1 requests a second")
	})
	mill.expect(200, "GET /healthz", "")
}

func TestVerifyFailsOnAnyChange(t *testing.T) {
	t.Parallel()
	n := newNetwork(t)
	n.coordinator()
	shop, mill := n.pair(nil, nil)
	const item = "=1+1"
	shop.expect(200, "PUT /v1/items/"+item, buyerSheet)
	mill.expect(200, "PUT /v1/items/"+item, vendorSheet)
	id := shop.open(item)
	shop.awaitStatus(id, protocol.StatusAgreed)
	signed := shop.expect(200, "GET /v1/agreements/"+id, "")
	n.write("signed.json", signed)
	n.write("page.json", shop.expect(200, "GET /v1/agreements", ""))
	n.write("api.xlsx", shop.expect(200, "GET /v1/agreements.xlsx", ""))
	n.write("api.csv", shop.expect(200, "GET /v1/agreements.csv", ""))
	for _, name := range []string{"all.csv", "all.xlsx", "all.json"} {
		n.mustRun("agreements", "--dir", "shop", "-o", name)
	}
	for _, name := range []string{
		"signed.json", "page.json", "api.csv", "api.xlsx", "all.csv", "all.xlsx", "all.json",
	} {
		expectAll(t, n.mustRun("verify", name, "--card", "shop/card.json", "--card", "mill/card.json"), "valid: "+id)
	}
	expectAll(t, n.read("all.csv"), "'=1+1")

	signature := strings.Index(signed, `"vendor_signature":"`) + len(`"vendor_signature":"`)
	changes := []string{signed[:signature] + "AAAAAAAA" + signed[signature+8:]}
	for old, changed := range map[string]string{
		`:7.61`: `:7.62`, `:187.8`: `:187.9`, `0.00761`: `0.00762`, `"demand":1000`: `"demand":1001`,
		`"round":0`: `"round":1`, `"version":1`: `"version":2`,
		item: "=1+2", id: "x" + id, `"valid_until":"2`: `"valid_until":"3`,
		`Z","valid_until`: `+01:00","valid_until`, `"shop"`: `"mill"`,
		`"round":0,`: ``, `{`: `{"bonus":5,`, `"side_payment"`: `"side_payment":1,"side_payment"`, `"item"`: `"Item"`,
	} {
		changes = append(changes, strings.Replace(signed, old, changed, 1))
	}
	n.write("changed.json", "["+strings.Join(changes, ",")+"]")
	n.refuses(1, fmt.Sprintf("%d of %[1]d agreements did not verify", len(changes)), "verify",
		"changed.json", "--dir", "mill")
	n.write("changed.csv", strings.Replace(n.read("all.csv"), ",7.61,", ",8.61,", 1))
	n.refuses(1, "signature does not match", "verify", "changed.csv", "--dir", "mill")
	n.mustRun("init", "impostor", "--role", "vendor", "--name", "mill")
	n.refuses(1, "vendor's signature does not match", "verify", "signed.json", "--card", "shop", "--card", "impostor")
}

func TestAProgramPlaysTheDirectProtocolAgainstAStrategy(t *testing.T) {
	t.Parallel()
	n := newNetwork(t)
	n.coordinator()
	shop, mill := n.pair([]string{"--approval", "manual"}, []string{"--protocol", "direct", "--strategy", "conceder"})
	expectAll(t, shop.awaitStatus(shop.open("widget"), protocol.StatusRejected).Reason, "direct protocol only")
	mill.expect(422, "POST /v1/negotiations", `{"item":"widget","protocol":"mediated"}`)

	id := decode[sidecar.Negotiation](shop.expect(202, "POST /v1/negotiations",
		`{"item":"widget","protocol":"direct","rounds":6}`)).ID
	shop.awaitStatus(id, sidecar.AwaitingApproval)
	shop.expect(202, "POST /v1/negotiations/"+id+"/counter",
		`{"packages":[{"shipment_size":180,"side_payment":20},{"shipment_size":190,"side_payment":23}]}`)
	answer := shop.awaitStatus(id, sidecar.AwaitingApproval)
	if *answer.Round != 2 || answer.ShipmentSize <= 180 || answer.Saving != nil || *answer.Own.Gain <= 0 {
		t.Fatalf("got %+v", answer)
	}
	shop.expect(202, "POST /v1/negotiations/"+id+"/accept", "")
	mill.awaitStatus(id, protocol.StatusAgreed)
}

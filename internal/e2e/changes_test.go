//go:build unix

package e2e

import (
	"slices"
	"strings"
	"testing"

	"github.com/jointlot/jointlot/internal/service/sidecar"
	"github.com/jointlot/jointlot/internal/testnet"
	"github.com/jointlot/jointlot/protocol"
)

func lotForLot(setupCost string) string {
	return `{"production_rate":3200,"holding_cost":4,"max_shipments_per_batch":1,"setup_cost":` + setupCost + "}"
}

func TestNobodySignsALossByTheCurrentSheet(t *testing.T) {
	t.Parallel()
	// waiting returns a proposal that the buyer has not answered, after the vendor's setup cost has changed from 400.
	waiting := func(
		t *testing.T, vendorArgs []string, before func(mill *party, id string), setupCost string,
	) (shop, mill *party, id string) {
		t.Parallel()
		n := newNetwork(t)
		n.coordinator()
		shop, mill = n.pair(manual, vendorArgs)
		mill.expect(200, "PUT /v1/items/widget", lotForLot("400"))
		id = shop.open("widget")
		shop.awaitStatus(id, sidecar.AwaitingApproval)
		before(mill, id)
		mill.expect(200, "PUT /v1/items/widget", lotForLot(setupCost))
		return shop, mill, id
	}
	nothing := func(*party, string) {}
	seen := func(mill *party, id string) { mill.awaitStatus(id, sidecar.AwaitingApproval) }
	t.Run("an agent withdraws", func(t *testing.T) {
		shop, _, id := waiting(t, nil, nothing, "40")
		shop.expect(202, "POST /v1/negotiations/"+id+"/accept", "")
		expectAll(t, shop.awaitStatus(id, protocol.StatusRejected).Reason, "its costs have changed")
	})
	t.Run("but not for a small change", func(t *testing.T) {
		shop, _, id := waiting(t, nil, nothing, "390")
		shop.expect(202, "POST /v1/negotiations/"+id+"/accept", "")
		shop.awaitStatus(id, protocol.StatusAgreed)
	})
	t.Run("a person is refused", func(t *testing.T) {
		_, mill, id := waiting(t, manual, seen, "40")
		expectAll(t, mill.expect(422, "POST /v1/negotiations/"+id+"/accept", ""), "as it is now")
	})
	t.Run("a signature is taken back", func(t *testing.T) {
		shop, _, id := waiting(t, manual, func(mill *party, id string) {
			seen(mill, id)
			mill.expect(202, "POST /v1/negotiations/"+id+"/accept", "")
		}, "40")
		expectAll(t, shop.awaitStatus(id, protocol.StatusRejected).Reason, "its costs have changed")
	})
}

func TestRevokingAPartnerEndsWhatIsOpen(t *testing.T) {
	t.Parallel()
	n := newNetwork(t)
	n.coordinator()
	shop, mill := n.pair(nil, manual)
	id := shop.open("widget")
	mill.awaitStatus(id, sidecar.AwaitingApproval)
	n.mustRun("enrol", "--dir", "mill", "--revoke", "shop")
	expectAll(t, shop.awaitStatus(id, protocol.StatusRejected).Reason, "no longer deals")
}

func TestAProgramPlaysByWebhooksAlone(t *testing.T) {
	t.Parallel()
	n := newNetwork(t)
	n.coordinator()
	hooks := newReceiver(t, n.read("shop/webhook-secret"))
	shop, mill := n.pair(append([]string{"--webhook", hooks.URL}, manual...), nil)
	awaitTurn := func(round int) (id string) {
		testnet.Eventually(t, "the buyer is told to move", func() bool {
			return slices.ContainsFunc(hooks.received(), func(e sidecar.Event) bool {
				id = e.Data.ID
				return e.Type == "negotiation.your_turn" && *e.Data.Round == round
			})
		})
		return "POST /v1/negotiations/" + id
	}
	mill.expect(202, "POST /v1/negotiations", `{"item":"widget","protocol":"direct"}`)
	route := awaitTurn(0)
	expectAll(t, shop.expect(409, route+"/accept", ""), "make the first one")
	expectAll(t, shop.expect(422, route+"/counter", `{"side_payment":9}`), "needs a shipment_size")
	shop.expect(202, route+"/counter", `{"shipment_size":188,"side_payment":9}`)
	// The vendor's default here is menu, which does not take a first offer.
	awaitTurn(2)
	shop.expect(422, route+"/accept", `{"packages":[{"shipment_size":300,"side_payment":1000}]}`)
	shop.expect(409, route+"/withdraw", `{"round":0}`)
	shop.expect(202, route+"/withdraw", `{"round":2}`)
}

func TestARepeatedOpeningOutlivesItsItem(t *testing.T) {
	t.Parallel()
	n := newNetwork(t)
	n.nats = testnet.FreeAddress()
	shop := n.sidecar("buyer", "shop")
	open := func(want int, item string) string {
		return shop.expect(want, "POST /v1/negotiations", `{"item":"`+item+`"}`, "Idempotency-Key", "k")
	}
	open(404, "misspelt")
	shop.expect(200, "PUT /v1/items/widget", buyerSheet)
	first := decode[sidecar.Negotiation](open(202, "widget"))
	shop.expect(204, "DELETE /v1/items/widget", "")
	expectAll(t, open(202, "widget"), first.ID)
}

func TestASlipOfSyntaxQuotesNoFigure(t *testing.T) {
	t.Parallel()
	n := newNetwork(t)
	n.nats = testnet.FreeAddress()
	mill := n.sidecar("vendor", "mill")
	for _, sheet := range []string{
		"{production_rate: 3200, setup_cost:411.17, holding_cost: 4}",
		"{production_rate: 3200, setup_cost: 1,411.17, holding_cost: 4}",
	} {
		refusal := mill.expect(422, "PUT /v1/items", "item: w\nvendor: "+sheet+"\n")
		if strings.Contains(refusal, "411") {
			t.Errorf("the error quotes the sheet: %s", refusal)
		}
	}
}

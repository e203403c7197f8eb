//go:build unix

package e2e

import (
	"fmt"
	"strings"
	"testing"

	"github.com/jointlot/jointlot/internal/service/sidecar"
	"github.com/jointlot/jointlot/internal/testnet"
	"github.com/jointlot/jointlot/protocol"
)

func TestASignatureThatWaitsForTheCoordinatorIsTakenBack(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		change func(n *network, mill *party)
		reason string
	}{
		"for a loss": {
			func(_ *network, mill *party) { mill.expect(200, "PUT /v1/items/widget", lotForLot("40")) },
			"its costs have changed",
		},
		"for a revoked buyer": {
			func(n *network, _ *party) { n.mustRun("enrol", "--dir", "mill", "--revoke", "shop") },
			"no longer deals",
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			n := newNetwork(t)
			coordinator := n.coordinator()
			shop, mill := n.pair(nil, manual)
			id := acceptWhileDown(coordinator, shop, mill)
			expectAll(t, n.mustRun("negotiations", "show", id, "--dir", "mill"), "(accept) is saved")
			c.change(n, mill)
			mill.awaitText("/v1/negotiations/"+id, `"pending":"withdraw"`)
			n.coordinator()
			expectAll(t, shop.awaitStatus(id, protocol.StatusRejected).Reason, c.reason)
		})
	}
	t.Run("for a loss that came while the sidecar was stopped", func(t *testing.T) {
		t.Parallel()
		n := newNetwork(t)
		coordinator := n.coordinator()
		shop, mill := n.pair(nil, manual)
		id := acceptWhileDown(coordinator, shop, mill)
		mill.stop()
		n.coordinator()
		n.write("mill.json", `[{"item":"widget",`+lotForLot("40")[1:]+"]")
		n.sidecar("vendor", "mill", "--approval", "manual", "--watch", "mill.json")
		expectAll(t, shop.awaitStatus(id, protocol.StatusRejected).Reason, "its costs have changed")
	})
}

// acceptWhileDown leaves the vendor's signature as the last one needed, with no coordinator to take it.
func acceptWhileDown(coordinator *process, shop, mill *party) (id string) {
	mill.expect(200, "PUT /v1/items/widget", lotForLot("400"))
	id = shop.open("widget")
	mill.awaitText("/v1/negotiations/"+id, `"awaiting_approval"`, `"turn":"vendor"`)
	coordinator.stop()
	mill.expect(202, "POST /v1/negotiations/"+id+"/accept", "")
	return id
}

func TestAnItemThatMovesToAnotherVendorIsNotSignedWithTheOldOne(t *testing.T) {
	t.Parallel()
	n := newNetwork(t)
	n.mustRun("init", ".", "--buyer", "shop", "--vendor", "mill,forge", "--keep")
	n.coordinator()
	shop, mill := n.pair(nil, manual)
	id := shop.open("widget")
	mill.awaitText("/v1/negotiations/"+id, `"awaiting_approval"`, `"turn":"vendor"`)
	shop.expect(200, "PUT /v1/items/widget", strings.Replace(buyerSheet, "mill", "forge", 1))
	expectAll(t, mill.awaitStatus(id, protocol.StatusRejected).Reason, "buys the item elsewhere")
}

func buyerTable(demand int, items ...string) string {
	table := "item,demand,demand_sd,order_cost,holding_cost\n"
	for _, item := range items {
		table += fmt.Sprintf("%s,%d,0,75,5\n", item, demand)
	}
	return table
}

func numbered(count int) (items []string) {
	for i := range count {
		items = append(items, fmt.Sprintf("a%03d", i))
	}
	return items
}

func TestAChangedSheetIsWithdrawnHoweverManyItemsAreDue(t *testing.T) {
	t.Parallel()
	n := newNetwork(t)
	n.coordinator()
	mill := n.sidecar("vendor", "mill", manual...)
	mill.expect(200, "PUT /v1/items/widget", vendorSheet)
	shop := n.sidecar("buyer", "shop", "--renegotiate", "--max-open", "1")
	shop.expect(200, "PUT /v1/items", buyerTable(1000, "widget"))
	mill.awaitText("/v1/negotiations", `"awaiting_approval"`, `"turn":"vendor"`)
	id := mill.negotiations("")[0].ID

	shop.expect(200, "PUT /v1/items", buyerTable(200, append(numbered(200), "widget")...))
	expectAll(t, mill.awaitStatus(id, protocol.StatusRejected).Reason, "its costs have changed")
	mill.awaitText("/v1/negotiations?item=widget&status=awaiting_approval", `"demand":200`)
}

func TestAVendorRenegotiatesWhatItWithdrewFromAtItsLimit(t *testing.T) {
	t.Parallel()
	n := newNetwork(t)
	n.coordinator()
	shop, mill := n.pair(manual, []string{"--renegotiate", "--max-open", "1"})
	shop.expect(200, "PUT /v1/items/other", buyerSheet)
	mill.expect(200, "PUT /v1/items/other", vendorSheet)
	blocker, id := mill.open("other"), shop.open("widget")
	shop.awaitStatus(id, sidecar.AwaitingApproval)

	mill.expect(200, "PUT /v1/items/widget", lotForLot("400"))
	mill.awaitStatus(id, protocol.StatusRejected)
	mill.expect(202, "POST /v1/negotiations/"+blocker+"/withdraw", "")
	shop.awaitText("/v1/negotiations?item=widget&status=awaiting_approval", `"opened_by":"vendor"`)
}

func TestTheAgreementThatWasOpenedLaterStands(t *testing.T) {
	t.Parallel()
	n := newNetwork(t)
	n.nats = testnet.FreeAddress()
	shop, mill, items := n.sidecar("buyer", "shop"), n.sidecar("vendor", "mill"), numbered(10)
	shop.expect(200, "PUT /v1/items", buyerTable(1000, items...))
	for _, days := range []int{100, 101, 102} { // on the same terms, so that none is declined as worse
		for _, item := range items {
			mill.expect(200, "PUT /v1/items/"+item, lotForLot("400"))
			shop.openWith(fmt.Sprintf(`{"item":%q,"valid_days":%d}`, item, days))
		}
		if days == 101 { // the order must outlive the process
			shop.kill()
			shop = n.sidecar("buyer", "shop")
		}
	}
	n.coordinator()
	for _, p := range []*party{shop, mill} {
		for _, a := range p.awaitAgreements(30) {
			if term := a.ValidUntil.Sub(a.ValidFrom); (a.Status == "active") != (term == 102*day) {
				t.Errorf("%s for %v is %s", a.Item, term, a.Status)
			}
		}
	}
}

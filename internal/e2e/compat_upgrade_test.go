//go:build unix && compat

package e2e

import (
	"crypto/rand"
	"strings"
	"testing"
	"time"

	"github.com/jointlot/jointlot/internal/service/sidecar"
	"github.com/jointlot/jointlot/internal/testnet"
	"github.com/jointlot/jointlot/protocol"
)

// testUpgrade replaces a running network's members one at a time. Between them, the
// orders pass through every mix of an old or new coordinator, buyer and vendor.
func (r release) testUpgrade(t *testing.T) {
	for _, order := range []string{
		"nats coordinator shop mill", "shop mill nats coordinator", "mill coordinator shop nats",
	} {
		t.Run(order, func(t *testing.T) {
			n := &network{t: t, dir: t.TempDir(), program: r.program}
			n.mustRun("init", ".", "--buyer", "shop", "--vendor", "mill")
			d := newDeployment(n)
			load := startStream(t, 20*time.Millisecond, d.parties, oneItem)
			d.awaitProgress(load)
			n.program = binary
			for member := range strings.FieldsSeq(order) {
				d.processes[member].stop()
				d.revive(member)
				d.awaitProgress(load)
			}
			d.check(load)
			expectSameStanding(t, d.parties())
		})
	}
	t.Run("with proposals waiting", r.testUpgradeWithProposalsWaiting)
	t.Run("a contract names who must upgrade", r.testContractNeedsUpgrades)
	t.Run("terms of trade beside older members", r.testTermsOfTrade)
}

func expectSameStanding(t *testing.T, parties []*party) {
	var standing []string
	for _, p := range parties {
		for _, a := range decode[sidecar.AgreementPage](p.expect(200,
			"GET /v1/agreements?status=active", "")).Agreements {
			standing = append(standing, a.ID)
		}
	}
	if len(standing) != 2 || standing[0] != standing[1] {
		t.Errorf("the parties' standing agreements are %q", standing)
	}
}

// testUpgradeWithProposalsWaiting has each party's program change between a proposal and its approval.
func (r release) testUpgradeWithProposalsWaiting(t *testing.T) {
	n := &network{t: t, dir: t.TempDir(), program: r.program}
	n.mustRun("init", ".", "--buyer", "shop", "--vendor", "mill")
	coordinator := n.coordinator()
	shop, mill := n.pair(nil, manual)
	n.mustRun("backup", "hub.zip", "--dir", "coordinator")
	n.program = binary
	for _, upgrade := range []func(){
		func() { coordinator.stop(); n.coordinator() },
		func() { mill.stop(); mill = n.sidecar("vendor", "mill", manual...) },
		func() { shop.stop(); shop = n.sidecar("buyer", "shop") },
	} {
		id := shop.open("widget")
		mill.awaitStatus(id, sidecar.AwaitingApproval)
		upgrade()
		mill.expect(202, "POST /v1/negotiations/"+id+"/accept", "")
		ours, theirs := shop.awaitStatus(id, protocol.StatusAgreed), mill.awaitStatus(id, protocol.StatusAgreed)
		testnet.Must(0, ours.Agreement.Verify(cardKey(n, "shop"), cardKey(n, "mill")))
		if ours.Agreement.Contract != theirs.Agreement.Contract {
			t.Errorf("the buyer holds %+v, and the vendor %+v", ours.Agreement, theirs.Agreement)
		}
	}
	expectAll(t, n.mustRun("backup", "hub.zip", "--dir", "coordinator"), "(records: 3)")

	// A partner that has not upgraded can still check what it is sent.
	for _, export := range []string{"all.json", "all.csv", "all.xlsx"} {
		n.mustRun("agreements", "--dir", "shop", "-o", export)
		n.program = r.program
		expectAll(t, n.mustRun("verify", export, "--dir", "mill"), "valid: ")
		n.program = binary
	}
}

// testContractNeedsUpgrades upgrades each member only once a contract has named it. It is for the first release.
func (r release) testContractNeedsUpgrades(t *testing.T) {
	n := &network{t: t, dir: t.TempDir(), program: r.program}
	if strings.Contains(n.mustRun("solve", "--help"), "--contract") {
		t.Skip("this release has contracts")
	}
	n.mustRun("init", ".", "--buyer", "shop", "--vendor", "mill")
	coordinator := n.coordinator()
	shop, mill := n.pair(nil, nil)
	stock(shop, mill, 2)
	n.program = binary
	shop.stop()
	shop = n.sidecar("buyer", "shop")
	expectAll(t, shop.awaitStatus(shop.openContract(), protocol.StatusInvalid).Reason, "the coordinator must upgrade")
	shop.awaitStatus(shop.openContract("widget"), protocol.StatusAgreed) // version 1 can express it
	if warnings := decode[sidecar.Status](shop.expect(200, "GET /v1/status", "")).Warnings; len(warnings) > 0 {
		t.Errorf("an older coordinator is no cause for %q", warnings)
	}
	coordinator.stop()
	n.coordinator()
	expectAll(t, shop.awaitStatus(shop.openContract(), protocol.StatusInvalid).Reason, "the vendor mill must upgrade")
	mill.stop()
	mill = n.sidecar("vendor", "mill")
	mill.awaitStatus(shop.openContract(), protocol.StatusAgreed)

	mill.stop()
	n.program = r.program
	n.refuses(1, "newer jointlot", "vendor", "--dir", "mill", "--http", "127.0.0.1:0", "--nats", n.nats)
}

// testTermsOfTrade gives each party in turn the present program and new terms, while the others stay as released.
func (r release) testTermsOfTrade(t *testing.T) {
	n := &network{t: t, dir: t.TempDir(), program: r.program}
	if strings.Contains(n.mustRun("solve", "--help"), "--baseline") {
		t.Skip("this release has the terms of trade")
	}
	n.mustRun("init", ".", "--buyer", "shop", "--vendor", "mill")
	coordinator, open := n.coordinator(), []string{"--disclosure", "open"}
	shop, mill := n.pair(open, open)
	try := func(p *party, sheet, terms string, want protocol.Status, reason string) {
		t.Helper()
		item := rand.Text() // on which nothing stands
		shop.expect(200, "PUT /v1/items/"+item, buyerSheet)
		mill.expect(200, "PUT /v1/items/"+item, vendorSheet)
		p.expect(200, "PUT /v1/items/"+item, "{"+terms+","+sheet[1:])
		for _, follower := range []*party{shop, mill} { // the second time, an agreement may stand
			end := follower.awaitStatus(shop.open(item), want)
			if expectAll(t, end.Reason, reason); end.Agreement != nil && end.Agreement.Version != protocol.Version {
				t.Errorf("with %s, an older partner signed %+v", terms, end.Agreement)
			}
		}
	}
	const prices = `"price_breaks":[{"from":0,"price":10},{"from":900,"price":9.99}]`

	n.program = binary
	mill.stop()
	mill = n.sidecar("vendor", "mill", open...)
	try(mill, vendorSheet, `"currency":"JPY","unit":"each"`, protocol.StatusAgreed, "")
	try(mill, vendorSheet, `"shipment_cost":100`, protocol.StatusRejected, "the coordinator must upgrade")
	coordinator.stop()
	n.coordinator()
	try(mill, vendorSheet, `"currency":"JPY","unit":"each"`, protocol.StatusAgreed, "")
	try(mill, vendorSheet, `"shipment_cost":100`, protocol.StatusAgreed, "")
	try(mill, vendorSheet, prices, protocol.StatusInvalid, "price_breaks are missing")

	// Here the vendor is the older one.
	n = &network{t: t, dir: t.TempDir(), program: binary}
	n.mustRun("init", ".", "--buyer", "shop", "--vendor", "mill")
	n.coordinator()
	shop, n.program = n.sidecar("buyer", "shop", open...), r.program
	mill = n.sidecar("vendor", "mill", open...)
	mill.expect(200, "PUT /v1/items/widget", vendorSheet)
	try(shop, buyerSheet, `"currency":"JPY","unit":"each"`, protocol.StatusAgreed, "")
	try(shop, buyerSheet, `"forecast_error":100`, protocol.StatusAgreed, "")
	try(shop, buyerSheet, prices, protocol.StatusInvalid, "it must upgrade")
	try(shop, buyerSheet, `"baseline":"today","current_shipment_size":500`, protocol.StatusInvalid,
		"the vendor mill must upgrade")
}

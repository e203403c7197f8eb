//go:build unix

package e2e

import (
	"net"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/jointlot/jointlot/internal/testnet"
	"github.com/jointlot/jointlot/protocol"
)

var sharedFingerprint = regexp.MustCompile(`[0-9a-f]{8}(-[0-9a-f]{8}){4}`)

// expectOneFingerprint is the telephone call: what the first output shows, the second must show in that row.
func expectOneFingerprint(t *testing.T, said, listing, name string) {
	t.Helper()
	row := regexp.MustCompile(`(?m)^ *` + name + ` .*`).FindString(listing)
	if want := sharedFingerprint.FindString(said); want == "" || sharedFingerprint.FindString(row) != want {
		t.Fatalf("the fingerprints differ:\n%s\n%s", said, listing)
	}
}

// newHostedPair sets up mill, which hosts, and shop.
func newHostedPair(t *testing.T) *network {
	n := &network{t: t, dir: t.TempDir(), nats: testnet.FreeAddress()}
	n.mustRun("init", "mill", "--role", "vendor", "--host", n.nats)
	joined := n.mustRun("init", "shop", "--role", "buyer", "--join", "mill/invitation.json")
	expectOneFingerprint(t, joined, n.mustRun("enrol", "--dir", "mill", "shop/card.json"), "shop")
	return n
}

// invited starts a sidecar with the settings that init wrote. Only its API's port is chosen, through the
// environment, which a hosted coordinator must leave to the sidecar.
func (n *network) invited(role, dir string) *party {
	n.t.Helper()
	n.env = []string{"JOINTLOT_HTTP=127.0.0.1:0"}
	defer func() { n.env = nil }()
	return n.start(role, "--dir", dir).asParty(n.read(dir + "/api-token"))
}

func expectDeal(shop, mill *party) {
	shop.t.Helper()
	shop.expect(200, "PUT /v1/items/widget", buyerSheet)
	mill.expect(200, "PUT /v1/items/widget", vendorSheet)
	id := shop.open("widget")
	shop.awaitStatus(id, protocol.StatusAgreed)
	mill.awaitStatus(id, protocol.StatusAgreed)
}

func TestSetupWithAHostingPartyReachesASignedAgreementOverTLS(t *testing.T) {
	t.Parallel()
	n := newHostedPair(t)
	mill, shop := n.invited("vendor", "mill"), n.invited("buyer", "shop")
	mill.await(`"tls":true.*NATS is listening`)
	expectDeal(shop, mill)
	n.mustRun("agreements", "--dir", "shop", "-o", "signed.json")
	expectAll(t, n.mustRun("verify", "signed.json", "--dir", "mill"), "valid: ")

	n.refuses(1, "in use by another jointlot process", "vendor", "--dir", "mill", "--http", "127.0.0.1:0")
	n.mustRun("enrol", "--dir", "mill", "--revoke", "shop")
	shop.awaitText("/readyz", "not enrolled with the coordinator")
	mill.stop()
}

func TestSetupWithANeutralOperator(t *testing.T) {
	t.Parallel()
	n := &network{t: t, dir: t.TempDir()}
	n.mustRun("init", "hub", "--role", "coordinator", "--host", testnet.FreeAddress())
	n.start("coordinator", "--dir", "hub").await("the coordinator is ready")
	for name, role := range map[string]string{"shop": "buyer", "mill": "vendor"} {
		joined := n.mustRun("init", name, "--role", role, "--join", "hub/invitation.json")
		expectOneFingerprint(t, joined, n.mustRun("enrol", "--dir", "hub", name+"/card.json"), name)
	}
	_, millsRow, _ := strings.Cut(n.mustRun("enrol", "--dir", "shop", "mill/card.json"), "mill ")
	expectOneFingerprint(t, millsRow, n.mustRun("enrol", "--dir", "mill", "shop/card.json"), "shop")
	expectDeal(n.invited("buyer", "shop"), n.invited("vendor", "mill"))
	expectAll(t, n.mustRun("backup", "hub.zip", "--dir", "hub"), "tls://", "(records: 1)")
}

func TestSetupSurvivesBackupAndRestore(t *testing.T) {
	t.Parallel()
	n := newHostedPair(t)
	n.mustRun("backup", "early.zip", "--dir", "mill")
	mill, shop := n.invited("vendor", "mill"), n.invited("buyer", "shop")
	mill.await("the coordinator is ready")
	n.mustRun("backup", "shop.zip", "--dir", "shop")
	expectDeal(shop, mill)
	expectAll(t, n.mustRun("backup", "mill.zip", "--dir", "mill"), "the ledger at tls://", "(records: 1)")
	shop.stop()
	mill.stop()
	expectAll(t, n.mustRun("backup", "mill.zip", "--dir", "mill"), "(records: 1)")

	// The party is whole, but its coordinator has gone back to before the agreement.
	n.mustRun("restore", "early.zip", "--dir", "early")
	testnet.Must(0, os.RemoveAll(n.path("mill/hosted-coordinator")))
	testnet.Must(0, os.Rename(n.path("early/hosted-coordinator"), n.path("mill/hosted-coordinator")))
	n.refuses(2, "1 negotiation that this ledger lacks", "backup", "mill.zip", "--dir", "mill")

	n.mustRun("restore", "mill.zip", "--dir", "new-mill")
	n.mustRun("restore", "shop.zip", "--dir", "new-shop")
	mill, shop = n.invited("vendor", "new-mill"), n.invited("buyer", "new-shop")
	shop.awaitAgreements(1) // its backup had none, so this came from the restored ledger
	expectDeal(shop, mill)
}

func TestSetupTakesANewCertificateAndANewAddress(t *testing.T) {
	t.Parallel()
	n := newHostedPair(t)
	testnet.Must(0, os.Remove(n.path("mill/hosted-coordinator/coordinator-key.pem")))
	expectAll(t, n.mustRun("init", "mill", "--role", "vendor", "--host", n.nats, "--keep"), "has changed")
	mill, shop := n.invited("vendor", "mill"), n.invited("buyer", "shop")
	shop.awaitText("/readyz", "failed to verify certificate", "--join --keep")
	shop.stop()
	mill.stop()

	n.mustRun("init", "mill", "--role", "vendor", "--host", testnet.FreeAddress(), "--keep")
	joined := n.mustRun("init", "shop", "--role", "buyer", "--join", "mill/invitation.json", "--keep")
	expectOneFingerprint(t, joined, n.mustRun("enrol", "--dir", "mill"), "shop")
	expectDeal(n.invited("buyer", "shop"), n.invited("vendor", "mill"))
}

func TestSetupHandsAHostedCoordinatorToAnOperator(t *testing.T) {
	t.Parallel()
	n := newHostedPair(t)
	mill, shop := n.invited("vendor", "mill"), n.invited("buyer", "shop")
	expectDeal(shop, mill)
	shop.stop()
	mill.stop()
	testnet.Must(0, os.Rename(n.path("mill/hosted-coordinator"), n.path("hub")))
	testnet.Must(0, os.Remove(n.path("hub/coordinator-key.pem")))
	n.mustRun("init", "hub", "--role", "coordinator", "--host", testnet.FreeAddress(),
		"--name", "coordinator", "--keep")
	n.start("coordinator", "--dir", "hub").await("the coordinator is ready")
	n.mustRun("init", "mill", "--role", "vendor", "--join", "hub/invitation.json", "--keep")
	n.mustRun("init", "shop", "--role", "buyer", "--join", "hub/invitation.json", "--keep")
	expectDeal(n.invited("buyer", "shop"), n.invited("vendor", "mill"))
	expectAll(t, n.mustRun("backup", "hub.zip", "--dir", "hub"), "(records: 2)")
}

func TestSetupsHostStopsWholeIfEitherHalfCannotStart(t *testing.T) {
	t.Parallel()
	n := newHostedPair(t)
	start := []string{"vendor", "--dir", "mill", "--http"}
	n.refuses(2, "must be HOST:PORT", append(start, "nowhere")...)
	taken := testnet.Must(net.Listen("tcp", n.nats))
	defer taken.Close()
	n.refuses(1, "hosted-coordinator/config.yaml", append(start, "127.0.0.1:0")...)
	testnet.Must(0, os.Chmod(n.path("mill/hosted-coordinator/coordinator-key.pem"), 0o644))
	n.refuses(2, "others can read it", append(start, "127.0.0.1:0")...)
}

//go:build unix

package e2e

import (
	"net/url"
	"os"
	"os/exec"
	"strings"
	"syscall"
	"testing"

	"github.com/jointlot/jointlot/internal/service/sidecar"
	"github.com/jointlot/jointlot/internal/testnet"
	"github.com/jointlot/jointlot/protocol"
)

func TestAServiceUnderNohupOutlivesItsTerminal(t *testing.T) {
	t.Parallel()
	need(t, "nohup")
	n := newNetwork(t)
	n.coordinator()
	n.program = testnet.Must(exec.LookPath("nohup"))
	p := n.start(binary, "buyer", "--dir", "shop", "--nats", n.nats, "--http", "127.0.0.1:0")
	n.program = ""
	shop := p.asParty(n.read("shop/api-token"))
	testnet.Must(0, p.cmd.Process.Signal(syscall.SIGHUP))

	n.sidecar("vendor", "mill").expect(200, "PUT /v1/items/widget", vendorSheet)
	shop.expect(200, "PUT /v1/items/widget", buyerSheet)
	shop.awaitStatus(shop.open("widget"), protocol.StatusAgreed)
	shop.stop()
}

func TestTheStatusSaysWhatIsWrong(t *testing.T) {
	t.Parallel()
	n := newNetwork(t)
	n.nats = testnet.FreeAddress()
	n.mustRun("init", "kiosk", "--role", "buyer")
	shop, kiosk := n.sidecar("buyer", "shop"), n.sidecar("buyer", "kiosk")
	shop.awaitText("/v1/status", `"connected":false`, "connection refused")

	n.start("nats", "--dir", "nats", "--members", "coordinator/members", "--listen", n.nats)
	kiosk.awaitText("/v1/status", `"connected":false`, "is not enrolled")
	shop.awaitText("/v1/status", `"connected":true`, "no coordinator")
	n.start("coordinator", "--dir", "coordinator", "--nats", n.nats)
	shop.awaitText("/v1/status", `"connected":true`, `"warnings":[]`)
}

func TestAnyItemCanBeReachedThroughTheAPI(t *testing.T) {
	t.Parallel()
	n := newNetwork(t)
	n.nats = testnet.FreeAddress()
	mill := n.sidecar("vendor", "mill")
	for _, item := range []string{"/", "//", "a/", "/a", "a//b", ".", "..", "../x", "%2F", "?", "#1", "{item}"} {
		route := "/v1/items/" + strings.ReplaceAll(url.PathEscape(item), ".", "%2E")
		mill.expect(200, "PUT "+route, vendorSheet)
		if got := decode[sidecar.VendorItem](mill.expect(200, "GET "+route, "")).Item; got != item {
			t.Errorf("%q came back as %q", item, got)
		}
		mill.expect(204, "DELETE "+route, "")
	}
	mill.expect(404, "GET /v1/items/", "")
}

func TestAHalfWrittenCardRevokesNobody(t *testing.T) {
	t.Parallel()
	n := newNetwork(t)
	coordinator := n.coordinator()
	shop, mill := n.pair(nil, manual)
	id := shop.open("widget")
	mill.awaitStatus(id, sidecar.AwaitingApproval)
	for name, reader := range map[string]*process{
		"mill/partners/shop.json": mill.process, "coordinator/members/shop.json": coordinator,
	} {
		testnet.Must(0, os.Truncate(n.path(name), 40))
		reader.await("is not a card")
	}
	mill.expect(202, "POST /v1/negotiations/"+id+"/accept", "")
	shop.awaitStatus(id, protocol.StatusAgreed)
}

//go:build unix && compat

package e2e

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/jointlot/jointlot/internal/testnet"
	"github.com/jointlot/jointlot/protocol"
)

func installNATS(t *testing.T, version string) string {
	dir := t.TempDir()
	shell(t, []string{"GOBIN=" + dir}, "go install github.com/nats-io/nats-server/v2@"+version)
	return filepath.Join(dir, "nats-server")
}

// testOldNATS has a release make its ledger on a server without atomic batches, which is then upgraded.
func (r release) testOldNATS(t *testing.T) {
	least := installNATS(t, "v2.12.1")
	for _, version := range []string{"v2.9.25", "v2.11.17"} {
		t.Run(version, func(t *testing.T) {
			n := newNetwork(t)
			n.nats = testnet.FreeAddress()
			serve := func(program, config string) *process {
				n.write("nats.conf", "listen: "+n.nats+"\n"+config)
				n.program = program
				defer func() { n.program = "" }()
				server := n.start("-c", "nats.conf", "-js", "-sd", "store")
				server.await("Server is ready")
				return server
			}
			printed := n.mustRun("coordinator", "--dir", "coordinator", "--print-accounts")
			// 2.9 does not know sync_interval.
			old := serve(installNATS(t, version), strings.Replace(printed, "  sync_interval: always\n", "", 1))
			coordinate := []string{"coordinator", "--dir", "coordinator", "--nats", n.nats}
			n.refusesToServe("needs 2.12 or later", coordinate...)

			n.program = r.program
			released := n.start(coordinate...)
			n.program = ""
			shop, mill := n.pair(nil, nil)
			shop.awaitStatus(shop.open("widget"), protocol.StatusAgreed)
			released.stop()
			expectAll(t, n.mustRun("backup", "hub.zip", "--dir", "coordinator"), "(records: 1)")
			old.kill()

			serve(least, printed)
			n.start(coordinate...).await("the coordinator is ready")
			items := numbered(200) // enough at once to need batches
			for _, item := range items {
				mill.expect(200, "PUT /v1/items/"+item, vendorSheet)
			}
			shop.stop()
			shop = n.sidecar("buyer", "shop", "--renegotiate")
			shop.expect(200, "PUT /v1/items", buyerTable(1000, items...))
			shop.awaitAgreements(201)
			expectAll(t, n.mustRun("backup", "hub.zip", "--dir", "coordinator"), "(records: 201)")
		})
	}
}

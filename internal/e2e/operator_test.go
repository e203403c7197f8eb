//go:build unix

package e2e

import (
	"crypto/x509"
	"encoding/pem"
	"io/fs"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/nats-io/nats-server/v2/server"
	bolt "go.etcd.io/bbolt"

	"github.com/jointlot/jointlot/internal/testnet"
	"github.com/jointlot/jointlot/protocol"
)

func TestEnrolAndRevokeWithoutARestart(t *testing.T) {
	t.Parallel()
	n := newNetwork(t)
	n.coordinator()
	shop, mill := n.pair(nil, nil)
	n.mustRun("init", "kiosk", "--role", "buyer")
	n.mustRun("enrol", "--dir", "kiosk", "mill/card.json")
	kiosk := n.sidecar("buyer", "kiosk")
	kiosk.await("(?i)authorization violation")
	kiosk.expect(200, "PUT /v1/items/widget", buyerSheet)

	n.refuses(2, "holds secret keys", "enrol", "--dir", "coordinator", "kiosk/identity.json")
	n.mustRun("enrol", "--dir", "coordinator", "kiosk/card.json")
	kiosk.awaitReady(200)
	expectAll(t, kiosk.awaitStatus(kiosk.open("widget"), protocol.StatusRejected).Reason, "has not named this partner")
	n.mustRun("enrol", "--dir", "mill", "kiosk/card.json")
	kiosk.awaitStatus(kiosk.open("widget"), protocol.StatusAgreed)
	expectAll(t, mill.expect(422, "POST /v1/negotiations", `{"item":"widget"}`), "kiosk, shop")

	n.mustRun("enrol", "--dir", "coordinator", "--revoke", "kiosk")
	kiosk.awaitReady(503)
	shop.awaitStatus(shop.open("widget"), protocol.StatusAgreed)
	shop.awaitAgreements(1)

	n.mustRun("init", "impostor", "--role", "buyer", "--name", "shop")
	n.refuses(2, "is taken", "enrol", "--dir", "coordinator", "impostor")
	n.refuses(2, "holds keys already", "init", ".", "--buyer", "shop", "--vendor", "mill")
}

func TestAnOutsideServerRunsOnThePrintedConfiguration(t *testing.T) {
	t.Parallel()
	n := newNetwork(t)
	n.nats = testnet.FreeAddress()
	n.start("coordinator", "--dir", "coordinator", "--nats", n.nats).await("cannot (start yet|connect)")
	shop, _ := n.pair(nil, nil)
	id := shop.open("widget")

	n.write("nats.conf", "listen: "+n.nats+"\n"+n.mustRun("coordinator", "--dir", "coordinator", "--print-accounts"))
	options := testnet.Must(server.ProcessConfigFile(filepath.Join(n.dir, "nats.conf")))
	options.StoreDir, options.NoSigs = t.TempDir(), true
	outside := testnet.Must(server.NewServer(options))
	outside.Start()
	defer outside.WaitForShutdown()
	defer outside.Shutdown()
	shop.awaitStatus(id, protocol.StatusAgreed)
	if !outside.JetStreamConfig().SyncAlways {
		t.Error("the printed configuration does not sync every write")
	}
}

func TestFlagThenEnvironmentThenFile(t *testing.T) {
	t.Parallel()
	n := newNetwork(t)
	n.coordinator()
	shop, mill := n.pair(nil, nil)
	n.write("mill/config.yaml", "min_gain: 100\nwatch: items.csv\n")
	n.write("mill/items.csv", "item,P,K,hv\nother,9,1,1\n")
	for _, c := range []struct {
		env, args []string
		want      protocol.Status
	}{
		{nil, nil, protocol.StatusRejected},
		{[]string{"JOINTLOT_MIN_GAIN=1"}, nil, protocol.StatusAgreed},
		{[]string{"JOINTLOT_MIN_GAIN=1"}, []string{"--min-gain", "50"}, protocol.StatusRejected},
	} {
		mill.stop()
		n.env = c.env
		mill = n.sidecar("vendor", "mill", c.args...)
		shop.awaitStatus(shop.open("widget"), c.want)
	}
	mill.expect(200, "GET /v1/items/other", "")
	n.write("mill/config.yaml", "webhok: x\nvalid-days: 0\n")
	n.refuses(2, "config.yaml:1: webhok: is not a setting; did you mean webhook?\nmill/config.yaml:2: valid-days:",
		"vendor", "--dir", "mill")
}

func TestOffLoopbackNeedsTLS(t *testing.T) {
	t.Parallel()
	n := newNetwork(t)
	// Each is refused before anything is bound or dialled.
	n.refuses(2, "needs --tls-cert", "coordinator", "--dir", "coordinator", "--listen", "0.0.0.0:0")
	n.refuses(2, "needs --tls-cert", "buyer", "--dir", "shop", "--http", ":0", "--nats", testnet.FreeAddress())
	n.refuses(2, "needs https", "buyer", "--dir", "shop", "--webhook", "http://erp.invalid/hook", "--nats",
		testnet.FreeAddress())

	// httptest has a certificate for 127.0.0.1, and a client that trusts it.
	lender := httptest.NewTLSServer(http.NotFoundHandler())
	defer lender.Close()
	n.write("cert.pem", string(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: lender.Certificate().Raw})))
	key := testnet.Must(x509.MarshalPKCS8PrivateKey(lender.TLS.Certificates[0].PrivateKey))
	n.write("key.pem", string(pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: key})))
	serving := []string{"--tls-cert", "cert.pem", "--tls-key", "key.pem", "--tls-ca", "cert.pem"}
	coordinator := n.coordinator(serving...)

	// The address does not say tls://, and on loopback it need not: the server asks for it.
	untrusting := n.sidecar("vendor", "mill")
	untrusting.await("certificate")
	untrusting.stop()
	shop, mill := n.sidecar("buyer", "shop", serving...), n.sidecar("vendor", "mill", "--tls-ca", "cert.pem")
	shop.client = lender.Client()
	shop.expect(200, "PUT /v1/items/widget", buyerSheet)
	mill.expect(200, "PUT /v1/items/widget", vendorSheet)
	n.mustRun("enrol", "--dir", "coordinator", n.newCard("late"))
	coordinator.await("read the members")
	shop.awaitStatus(shop.open("widget"), protocol.StatusAgreed)
	expectAll(t, shop.url+n.mustRun("agreements", "--dir", "shop", "--tls-ca", "cert.pem"), "https://", "widget")
}

func (n *network) newCard(name string) string {
	n.mustRun("init", name, "--role", "buyer")
	return name + "/card.json"
}

func TestFoldersArePrivateLockedAndVersioned(t *testing.T) {
	t.Parallel()
	n := newNetwork(t)
	coordinator := n.coordinator("--log-level", "debug", "--http", "127.0.0.1:0")
	loud := []string{"--log-level", "debug", "--disclosure", "open"}
	shop, mill := n.pair(loud, loud)
	shop.expect(200, "PUT /v1/items/widget", strings.Replace(buyerSheet, "50", "50.313131", 1))
	mill.expect(200, "PUT /v1/items/widget", strings.Replace(vendorSheet, "400", "400.272727", 1))
	id := shop.open("widget")
	shop.awaitStatus(id, protocol.StatusAgreed)
	mill.awaitStatus(id, protocol.StatusAgreed)

	hub := coordinator.asParty("")
	hub.awaitReady(200)
	public := hub.expect(200, "GET /metrics", "") + coordinator.log.String()
	expectAll(t, public, `jointlot_negotiations_ended_total{status="agreed"} 1`)
	for _, p := range []*party{shop, mill} {
		public += p.log.String() + p.expect(200, "GET /metrics", "") + p.expect(200, "GET /v1/negotiations", "") +
			p.expect(200, "GET /v1/agreements", "")
	}
	keys := decode[map[string]any](n.read("shop/identity.json"))
	for _, secret := range []string{
		"50.313131", "400.272727", "setup_cost", shop.token, keys["signing_seed"].(string), keys["nats_seed"].(string),
	} {
		if strings.Contains(public, secret) {
			t.Errorf("%s is in a log, a metric or an answer", secret)
		}
	}

	for _, member := range []string{"coordinator", "shop"} {
		testnet.Must(0, filepath.WalkDir(filepath.Join(n.dir, member),
			func(path string, entry fs.DirEntry, _ error) error {
				isCard := entry.Name() == "card.json" || strings.Contains(path, "members/") ||
					strings.Contains(path, "partners/")
				if info, err := entry.Info(); err == nil && info.Mode().Perm()&0o077 != 0 && !isCard {
					t.Errorf("%s has mode %v", path, info.Mode())
				}
				return nil
			}))
	}
	n.refuses(1, "in use by another", "buyer", "--dir", "shop", "--http", "127.0.0.1:0", "--nats", n.nats)
	n.refuses(1, "in use by another", "coordinator", "--dir", "coordinator", "--listen", "127.0.0.1:0")
	n.refuses(2, "belongs to the vendor mill", "buyer", "--dir", "mill")

	shop.stop()
	db := testnet.Must(bolt.Open(filepath.Join(n.dir, "shop/store.db"), 0o600, nil))
	testnet.Must(0, db.Update(func(tx *bolt.Tx) error {
		return tx.Bucket([]byte("notes")).Put([]byte("owner"), []byte(`{"format":4}`))
	}))
	db.Close()
	n.refuses(1, "a newer jointlot", "buyer", "--dir", "shop", "--http", "127.0.0.1:0", "--nats", n.nats)
	testnet.Must(0, os.Chmod(filepath.Join(n.dir, "shop/identity.json"), 0o644))
	n.refuses(2, "others can read it", "buyer", "--dir", "shop")
}

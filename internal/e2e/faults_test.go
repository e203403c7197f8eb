//go:build unix

package e2e

import (
	"flag"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/jointlot/jointlot/internal/service/sidecar"
	"github.com/jointlot/jointlot/internal/testnet"
)

var (
	kills        = flag.Int("kills", 16, "how many times the fault test kills a process, at least")
	negotiations = flag.Int("negotiations", 300, "how many negotiations it opens, at least")
	outage       = flag.Duration("outage", time.Second,
		"how long it keeps NATS down once; a default NATS client gives up after 2m")
)

// deployment is NATS, a coordinator and two sidecars, each a process that can be replaced.
type deployment struct {
	*network
	hooks *receiver

	mu        sync.Mutex
	processes map[string]*party
}

var members = []string{"nats", "coordinator", "shop", "mill"}

func newDeployment(n *network) *deployment {
	n.nats = testnet.FreeAddress()
	d := &deployment{network: n, hooks: newReceiver(n.t, n.read("shop/webhook-secret")), processes: map[string]*party{}}
	for _, member := range members {
		d.revive(member)
	}
	d.parties()[0].expect(200, "PUT /v1/items/widget", buyerSheet)
	d.parties()[1].expect(200, "PUT /v1/items/widget", vendorSheet)
	stock(d.parties()[0], d.parties()[1], streamItems)
	return d
}

func (d *deployment) revive(member string) {
	p := &party{}
	switch member {
	case "nats":
		p.process = d.start("nats", "--dir", "nats", "--members", "coordinator/members", "--listen", d.nats)
	case "coordinator":
		p.process = d.start("coordinator", "--dir", "coordinator", "--nats", d.nats)
	case "shop":
		p = d.sidecar("buyer", "shop", "--webhook", d.hooks.URL)
	case "mill":
		p = d.sidecar("vendor", "mill")
	}
	d.mu.Lock()
	defer d.mu.Unlock()
	d.processes[member] = p
}

func (d *deployment) parties() []*party {
	d.mu.Lock()
	defer d.mu.Unlock()
	return []*party{d.processes["shop"], d.processes["mill"]}
}

// check ends the stream, and holds the parties, the ledger and the webhooks to one outcome each.
func (d *deployment) check(load *stream) {
	d.t.Helper()
	d.hooks.down.Store(false)
	load.finish()
	testnet.Eventually(d.t, "the outbox is empty", func() bool {
		return decode[sidecar.Status](d.parties()[0].expect(200, "GET /v1/status", "")).WebhookBacklog == 0
	})
	announced := 0
	for _, e := range d.hooks.received() {
		if !strings.HasSuffix(e.Type, ".proposed") {
			load.tell("a webhook", e.Data.ID, e.Data.Status, e.Data.Agreement)
			announced++
		}
	}
	d.mustRun("backup", "all.zip", "--dir", "coordinator", "--address", d.nats)
	ledger := readLedger(filepath.Join(d.dir, "all.zip"))
	if load.check(ledger); announced != len(ledger) {
		d.t.Errorf("%d outcomes came by webhook, of %d", announced, len(ledger))
	}
}

func (d *deployment) awaitProgress(load *stream) {
	d.t.Helper()
	wanted := load.opened() + 10
	testnet.Eventually(d.t, "new negotiations end", func() bool {
		return load.opened() >= wanted && load.hasEnded(wanted-1)
	})
}

func TestKillsAndOutages(t *testing.T) {
	t.Parallel()
	d := newDeployment(newNetwork(t))
	load, dice := startStream(t, 10*time.Millisecond, d.parties, itemsAndContracts(1)...), rand.New(rand.NewPCG(1, 1))
	began, killed := time.Now(), map[string]int{}
	for count := 0; count < *kills || load.opened() < *negotiations; count++ {
		if count > 20**kills {
			t.Fatalf("only %d negotiations were opened", load.opened())
		}
		// These sleeps are the fault schedule, not a wait for anything.
		time.Sleep(time.Duration(dice.IntN(900)) * time.Millisecond)
		victim := members[(count+dice.IntN(2)*(count/len(members)))%len(members)]
		d.processes[victim].kill()
		killed[victim]++
		d.hooks.down.Store(dice.IntN(3) == 0)
		time.Sleep(time.Duration(dice.IntN(200)) * time.Millisecond)
		d.revive(victim)
	}
	d.awaitProgress(load)
	d.processes["nats"].kill()
	time.Sleep(*outage)
	d.revive("nats")
	d.awaitProgress(load)
	d.check(load)
	t.Logf("kills: %v; NATS then down for %v; %v in all", killed, *outage, time.Since(began).Round(time.Second))
}

// smallDisk mounts 24 MiB over a folder, and returns a function that fills it and one that frees it.
func smallDisk(t *testing.T, dir string) (fill, free func()) {
	testnet.Must(0, os.MkdirAll(dir, 0o700))
	kept := filepath.Join(t.TempDir(), "kept")
	testnet.Must(exec.Command("cp", "-a", dir, kept).Output())
	if output, err := exec.Command("mount", "-t", "tmpfs", "-o", "size=24m,mode=0700", "tmpfs",
		dir).CombinedOutput(); err != nil {
		t.Skipf("skipped, because a small disk cannot be mounted: %s", output)
	}
	t.Cleanup(func() { testnet.Must(exec.Command("umount", dir).Output()) })
	testnet.Must(exec.Command("cp", "-a", kept+"/.", dir).Output())
	ballast := filepath.Join(dir, "ballast")
	return func() {
		if err := os.WriteFile(ballast, make([]byte, 25<<20), 0o600); err == nil {
			t.Fatal("the disk did not fill")
		}
	}, func() { testnet.Must(0, os.Remove(ballast)) }
}

func TestAFullDisk(t *testing.T) {
	t.Parallel()
	// NATS restarts while the disk is still full, as it would long before anybody came to free it.
	for member, symptom := range map[string]string{"nats": "NATS has restarted", "shop": "no space left"} {
		t.Run(member, func(t *testing.T) {
			t.Parallel()
			n := newNetwork(t)
			fill, free := smallDisk(t, filepath.Join(n.dir, member))
			d := newDeployment(n)
			load := startStream(t, 10*time.Millisecond, d.parties, itemsAndContracts(1)...)
			d.awaitProgress(load)
			fill()
			d.processes[member].await(symptom)
			free()
			d.awaitProgress(load) // with nobody restarting anything
			d.check(load)
		})
	}
}

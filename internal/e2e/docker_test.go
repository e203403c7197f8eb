//go:build unix && docker

package e2e

import (
	"crypto/rand"
	"fmt"
	"net/http"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/jointlot/jointlot/internal/testnet"
)

// importBuilder makes a stand-in for the golang image, which cannot always be
// pulled: this machine's toolchain, with the modules that the build needs.
func importBuilder(t *testing.T, image string) {
	root := t.TempDir()
	shell(t, []string{"ROOT=" + root, "IMAGE=" + image}, `
		mkdir -p "$ROOT"/{tmp,etc/ssl/certs,usr/local} && chmod 1777 "$ROOT/tmp"
		touch "$ROOT/etc/ssl/certs/ca-certificates.crt"
		cp -RL "$(go env GOROOT)" "$ROOT/usr/local/go" && chmod -R u+w "$ROOT"
		go mod download
		GOPROXY="file://$(go env GOMODCACHE)/cache/download" GOMODCACHE="$ROOT/modules" go mod download -modcacherw
		tar -C "$ROOT" -c . | docker import \
			--change 'ENV PATH=/usr/local/go/bin GOMODCACHE=/modules GOCACHE=/tmp/cache GOPROXY=off' - "$IMAGE"`)
	t.Cleanup(func() { shell(t, nil, "docker rmi "+image) })
}

// project is a Compose project with a name of its own, so that it touches nothing else on the engine.
type project struct {
	t             *testing.T
	env           []string
	name, compose string
}

func newProject(t *testing.T, file string, env ...string) *project {
	p := &project{t: t, env: env, compose: "docker compose"}
	if exec.Command("docker", "compose", "version").Run() != nil {
		p.compose = "docker-compose"
	}
	p.name = "jointlot-test-" + strings.ToLower(rand.Text()[:8])
	p.compose += fmt.Sprintf(" -p %s -f %s ", p.name, file)
	t.Cleanup(func() {
		if t.Failed() {
			t.Log(p.run("logs --no-color --tail 12"))
		}
		p.run("down --volumes")
	})
	return p
}

func (p *project) run(command string) string {
	p.t.Helper()
	return shell(p.t, p.env, p.compose+command)
}

func (p *project) inspect(service, format string) string {
	return shell(p.t, nil, fmt.Sprintf("docker inspect -f '%s' %s", format, p.run("ps -q "+service)))
}

func (p *project) awaitHealthy(services ...string) {
	for _, service := range services {
		testnet.Eventually(p.t, service+" is healthy", func() bool {
			return p.inspect(service, "{{.State.Health.Status}}") == "healthy"
		})
	}
}

func TestDocker(t *testing.T) {
	tag := strings.ToLower(rand.Text()[:8])
	env := []string{"JOINTLOT_BUILDER=jointlot-test-builder:" + tag, "JOINTLOT_IMAGE=jointlot-test:" + tag}
	for _, name := range []string{"JOINTLOT_BUYER_PORT", "JOINTLOT_VENDOR_PORT"} {
		env = append(env, name+"="+strings.TrimPrefix(testnet.FreeAddress(), "127.0.0.1:"))
	}
	importBuilder(t, "jointlot-test-builder:"+tag)
	t.Cleanup(func() {
		// The build stage is left without a name; this filter finds only ours.
		shell(t, nil, "docker rmi jointlot-test:"+tag+" $(docker images -q --filter dangling=true --filter "+
			"label=jointlot.builder=jointlot-test-builder:"+tag+") || true")
	})
	t.Run("compose", func(t *testing.T) { testCompose(t, env) })
	t.Run("contract", func(t *testing.T) { testComposeContract(t, env) })
	t.Run("cluster", func(t *testing.T) { testCluster(t, env) })
}

func testCompose(t *testing.T, env []string) {
	p := newProject(t, "docker-compose.yml", env...)
	agreements := func(service, dir string) (listed string) {
		p.awaitHealthy(service)
		testnet.Eventually(t, service+" has an agreement", func() bool {
			listed = p.run("exec -T " + service + " jointlot agreements --format csv --dir " + dir)
			return strings.Contains(listed, "widget")
		})
		return listed
	}
	p.run("up -d")
	before := agreements("buyer", "/net/shop")
	expectAll(t, before, ",732.84,", ",active,")
	if theirs := agreements("vendor", "/net/mill"); theirs != before {
		t.Errorf("the buyer has %s and the vendor %s", before, theirs)
	}
	for service, want := range map[string]string{
		"nats": "/net/coordinator/members /net/nats", "coordinator": "/net/coordinator /net/coordinator/members",
		"buyer": "/export /net/shop", "vendor": "/export /net/mill",
	} {
		p.awaitHealthy(service)
		mounts := shell(t, nil, "echo "+p.inspect(service, "{{range .Mounts}}{{.Destination}} {{end}}")+
			" | xargs -n1 | sort | xargs")
		if user := p.inspect(service, "{{.Config.User}}"); user != "65532:65532" || mounts != want {
			t.Errorf("%s runs as %q with %s", service, user, mounts)
		}
	}
	shell(t, env, `curl -fsS "http://127.0.0.1:$JOINTLOT_BUYER_PORT/readyz"`)

	ada := p.signIn("buyer", "/net/shop")
	expectAll(t, ada.get(200, "/console/agreements"), "widget", "732.84")
	p.run("exec -T buyer jointlot tokens revoke ada --dir /net/shop")
	expectAll(t, ada.get(200, "/console/agreements"), "Your session has ended")

	p.run("down")
	p.run("up -d")
	if after := agreements("buyer", "/net/shop"); after != before {
		t.Errorf("before: %s\nafter: %s", before, after)
	}
	expectAll(t, p.run("exec -T vendor jointlot negotiations open widget --dir /net/mill"),
		"Under the standing agreement")
}

func testComposeContract(t *testing.T, env []string) {
	p := newProject(t, "docker-compose.yml -f docker-compose.contract.yml",
		append(env, "JOINTLOT_APPROVAL=manual")...)
	p.run("up -d")
	p.awaitHealthy("buyer", "vendor")
	ada, shop := p.signIn("buyer", "/net/shop"), p.party("buyer", "/net/shop")
	testnet.Eventually(t, "a contract that was approved in the console is agreed", func() bool {
		// Both sidecars open one, and the later may take the place of the one that was approved.
		if pick := find(`name="pick" value="([^"]+)"`, ada.get(200, "/")); pick != "" {
			ada.post(200, "/console/decide", "move=accept&pick="+pick)
		}
		return len(shop.negotiations("status=agreed")) > 0
	})
	for service, dir := range map[string]string{"buyer": "/net/shop", "vendor": "/net/mill"} {
		if line := p.party(service, dir).awaitAgreements(25)[0]; line.LineCount != 25 || line.CycleDays <= 7 {
			t.Errorf("the %s holds %+v", service, line)
		}
	}
}

// signIn makes a token as the README does, and takes it to the sidecar's console.
func (p *project) signIn(service, dir string) *visitor {
	token := p.run("exec -T " + service + " jointlot tokens add ada --approve --dir " + dir + " 2>/dev/null")
	return p.party(service, dir).as(token).signIn()
}

// party reaches a sidecar on its published loopback port.
func (p *project) party(service, dir string) *party {
	token := shell(p.t, nil, fmt.Sprintf("docker cp %s:%s/api-token - | tar -xO", p.run("ps -q "+service), dir))
	return &party{
		process: &process{t: p.t}, url: "http://" + p.run("port "+service+" 8080"), token: token,
		client: &http.Client{Timeout: 5 * time.Second},
	}
}

func testCluster(t *testing.T, env []string) {
	p := newProject(t, "docker-compose.cluster.yml", env...)
	servers := []string{"nats1", "nats2", "nats3"}
	p.run("up -d")
	p.awaitHealthy(append(servers, "coordinator1", "coordinator2", "buyer", "vendor")...)
	shop, mill := p.party("buyer", "/net/shop"), p.party("vendor", "/net/mill")
	stock(shop, mill, streamItems)
	parties := func() []*party { return []*party{shop, mill} }
	load := startStream(t, 20*time.Millisecond, parties, itemsAndContracts(5)...)
	goesOn := func(what string) {
		t.Helper()
		began, wanted := time.Now(), load.opened()+40
		// Openings keep their order, so a new one waits for two streams' elections and then for the whole backlog.
		testnet.Within(t, 2*time.Minute, "work goes on "+what, func() bool {
			return load.opened() >= wanted && load.hasEnded(wanted-1)
		})
		t.Logf("%s, new negotiations had ended after %.1f s", what, time.Since(began).Seconds())
	}
	goesOn("with everything up")

	// Each server in turn, so that one of them is the leader and one has each client.
	for _, server := range servers {
		p.run("kill " + server)
		goesOn("without " + server)
		p.run("start " + server)
		p.awaitHealthy(server)
	}
	for _, coordinator := range []string{"coordinator1", "coordinator2"} {
		p.run("kill " + coordinator)
		goesOn("without " + coordinator)
		p.run("start " + coordinator)
		p.awaitHealthy(coordinator)
	}
	for i, server := range servers {
		// Its clients can still reach it, which is the harder case.
		container := p.run("ps -q " + server)
		shell(t, nil, fmt.Sprintf("docker network disconnect %s_routes %s", p.name, container))
		goesOn("with " + server + " cut off from the others")
		shell(t, nil, fmt.Sprintf("docker network connect --alias route%d %s_routes %s", i+1, p.name, container))
		// NATS 2.15.3 undoes a former leader's unconfirmed writes one at a time, and can stall for 2 s on each.
		testnet.Within(t, 3*time.Minute, server+" has caught up", func() bool {
			return exec.Command("docker", "exec", container, "jointlot", "probe",
				"http://127.0.0.1:8080/readyz").Run() == nil
		})
	}
	container := p.run("ps -q coordinator1")
	shell(t, nil, fmt.Sprintf("docker network disconnect %s_clients %s", p.name, container))
	goesOn("with coordinator1 cut off")
	shell(t, nil, fmt.Sprintf("docker network connect %s_clients %s", p.name, container))
	goesOn("after healing")

	load.finish()
	p.run("exec -T coordinator2 jointlot backup /net/coordinator2/all.zip --dir /net/coordinator2 --insecure")
	saved := filepath.Join(t.TempDir(), "all.zip")
	shell(t, nil, fmt.Sprintf("docker cp %s:/net/coordinator2/all.zip %s", p.run("ps -q coordinator2"), saved))
	load.check(readLedger(saved))
}

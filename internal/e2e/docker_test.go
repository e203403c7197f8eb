//go:build unix && docker

package e2e

import (
	"crypto/rand"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/jointlot/jointlot/internal/testnet"
)

func shell(t *testing.T, env []string, script string) string {
	t.Helper()
	cmd := exec.Command("bash", "-euo", "pipefail", "-c", script)
	cmd.Dir, cmd.Env = "../..", append(os.Environ(), env...)
	var stderr strings.Builder
	cmd.Stderr = &stderr
	output, err := cmd.Output()
	if err != nil {
		t.Fatalf("%s: %v\n%s\n%s", script, err, output, &stderr)
	}
	return strings.TrimSpace(string(output))
}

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
		tar -C "$ROOT" -c . | docker import --change 'ENV PATH=/usr/local/go/bin GOMODCACHE=/modules GOCACHE=/tmp/cache GOPROXY=off' - "$IMAGE"`)
	t.Cleanup(func() { shell(t, nil, "docker rmi "+image) })
}

// project is a Compose project with a name of its own, so that it touches nothing else on the engine.
type project struct {
	t       *testing.T
	env     []string
	compose string
}

func newProject(t *testing.T, file string, env ...string) *project {
	p := &project{t: t, env: env, compose: "docker compose"}
	if exec.Command("docker", "compose", "version").Run() != nil {
		p.compose = "docker-compose"
	}
	p.compose += fmt.Sprintf(" -p jointlot-test-%s -f %s ", strings.ToLower(rand.Text()[:8]), filepath.Clean(file))
	t.Cleanup(func() {
		if t.Failed() {
			t.Log(p.run("logs --tail 30"))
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
		testnet.Eventually(p.t, service+" is healthy", func() bool { return p.inspect(service, "{{.State.Health.Status}}") == "healthy" })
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
		shell(t, nil, "docker rmi jointlot-test:"+tag+" $(docker images -q --filter dangling=true --filter label=jointlot.builder=jointlot-test-builder:"+tag+") || true")
	})
	t.Run("compose", func(t *testing.T) { testCompose(t, env) })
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
		mounts := shell(t, nil, "echo "+p.inspect(service, "{{range .Mounts}}{{.Destination}} {{end}}")+" | xargs -n1 | sort | xargs")
		if user := p.inspect(service, "{{.Config.User}}"); user != "65532:65532" || mounts != want {
			t.Errorf("%s runs as %q with %s", service, user, mounts)
		}
	}
	shell(t, env, `curl -fsS "http://127.0.0.1:$JOINTLOT_BUYER_PORT/readyz"`)

	p.run("down")
	p.run("up -d")
	if after := agreements("buyer", "/net/shop"); after != before {
		t.Errorf("before: %s\nafter: %s", before, after)
	}
	expectAll(t, p.run("exec -T vendor jointlot negotiations open widget --dir /net/mill"), "Under the standing agreement")
}

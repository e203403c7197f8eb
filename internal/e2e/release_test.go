//go:build unix && release

package e2e

import (
	"debug/elf"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"testing"

	"github.com/jointlot/jointlot/internal/testnet"
)

// expectWorking runs the main job and the lab in an empty folder.
func expectWorking(t *testing.T, program, version string) {
	n := &network{t: t, dir: t.TempDir(), program: program}
	expectAll(t, n.mustRun("--version"), version)
	expectAll(t, n.mustRun("negotiate"), "widget: agreed", "732.84")
	_, url := n.lab()
	guest := newVisitor(t, url)
	expectAll(t, guest.get(200, "/"), "<svg")
	guest.get(200, "/static/lab.js")
}

func TestReleaseArchives(t *testing.T) {
	dist, name := t.TempDir(), "jointlot_v9.8.7_"+runtime.GOOS+"_"+runtime.GOARCH
	shell(t, []string{"DIST=" + dist}, "scripts/release.sh v9.8.7 "+runtime.GOOS+"/"+runtime.GOARCH+` windows/amd64
		cd "$DIST" && sha256sum -c *_checksums.txt && test -s *windows_amd64.zip && tar -xzf *.tar.gz`)
	program := filepath.Join(dist, name, "jointlot")
	file, err := elf.Open(program)
	if runtime.GOOS == "linux" &&
		(err != nil || slices.ContainsFunc(file.Progs, func(p *elf.Prog) bool { return p.Type == elf.PT_INTERP })) {
		t.Errorf("the binary is not static: %v", err)
	}
	expectWorking(t, program, "v9.8.7")
	testnet.Must(exec.Command(program, "solve", filepath.Join(dist, name, "examples", "paper.yaml")).Output())
}

// The module comes from a local git repository, and its dependencies from the
// module cache. Nothing is fetched, and the machine's own cache is left as it is.
func TestReleaseByGoInstall(t *testing.T) {
	dir := t.TempDir()
	testnet.Must(0, os.Mkdir(filepath.Join(dir, "source"), 0o700))
	shell(t, []string{"DIR=" + dir}, `
		git ls-files -z | tar --null -T - -c | tar -xC "$DIR/source"
		go mod download
		cache=$(go env GOMODCACHE)/cache/download
		cd "$DIR/source" && git init -q && git add --force .
		git -c user.name=test -c user.email=test@example.invalid commit -qm test && git tag v0.8.7
		cd "$DIR"
		export GIT_CONFIG_COUNT=1 GIT_CONFIG_KEY_0="url.file://$DIR/source.insteadOf"
		export GIT_CONFIG_VALUE_0=https://github.com/jointlot/jointlot GIT_ALLOW_PROTOCOL=file
		GOPRIVATE=github.com/jointlot GONOPROXY=github.com/jointlot GOSUMDB=off GOPROXY="file://$cache" \
			GOMODCACHE="$DIR/modules" GOBIN="$DIR/bin" \
			go install -modcacherw -trimpath github.com/jointlot/jointlot/cmd/jointlot@v0.8.7`)
	expectWorking(t, filepath.Join(dir, "bin", "jointlot"), "v0.8.7")
}

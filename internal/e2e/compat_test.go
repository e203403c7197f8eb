//go:build unix && compat

package e2e

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/exp/apidiff"
	"golang.org/x/tools/go/packages"

	"github.com/jointlot/jointlot/internal/testnet"
)

func releasedCommits() (commits []string) {
	for line := range strings.Lines(string(testnet.Must(os.ReadFile("../../.ci/releases")))) {
		if !strings.HasPrefix(line, "#") {
			commits = append(commits, strings.Fields(line)...)
		}
	}
	return commits
}

func TestCompatibility(t *testing.T) {
	if len(releasedCommits()) == 0 {
		t.Fatal("no release is listed")
	}
	for _, commit := range releasedCommits() {
		t.Run(commit, func(t *testing.T) {
			old := buildRelease(t, commit)
			t.Run("Go API", old.testGoAPI)
			t.Run("flags", old.testFlags)
			t.Run("output", old.testOutput)
			t.Run("services", old.testServices)
			t.Run("wire", old.testWire)
			t.Run("upgrade", old.testUpgrade)
			if commit == "d9873bd" { // the last release that would run on them
				t.Run("old NATS servers", old.testOldNATS)
			}
		})
	}
}

func exportedAPI(t *testing.T, dir string, overlay map[string][]byte) *apidiff.Module {
	config := &packages.Config{Dir: dir, Mode: packages.NeedName | packages.NeedTypes, Overlay: overlay}
	module := &apidiff.Module{Path: "github.com/jointlot/jointlot"}
	for _, p := range testnet.Must(packages.Load(config, "./...")) {
		if p.Name == "main" || strings.Contains(p.PkgPath, "/internal/") {
			continue
		}
		if len(p.Errors) > 0 {
			t.Fatal(p.Errors)
		}
		module.Packages = append(module.Packages, p.Types)
	}
	return module
}

func breaks(old, present *apidiff.Module) (messages []string) {
	for _, change := range apidiff.ModuleChanges(old, present).Changes {
		if !change.Compatible {
			messages = append(messages, change.Message)
		}
	}
	return messages
}

func (r release) testGoAPI(t *testing.T) {
	present := exportedAPI(t, "../..", nil)
	for _, message := range breaks(exportedAPI(t, r.source, nil), present) {
		t.Error(message)
	}
	// The check can fail, and it reaches the folder that tools like to skip.
	extra := map[string][]byte{filepath.Join(r.source, "vendor/extra.go"): []byte("package vendor\nfunc Gone() {}\n")}
	expectAll(t, strings.Join(breaks(exportedAPI(t, r.source, extra), present), "\n"), "Gone: removed")
}

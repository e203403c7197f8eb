package jointlot_test

import (
	"os"
	"os/exec"
	"path"
	"slices"
	"strings"
	"testing"

	"github.com/jointlot/jointlot/strategy"
)

func TestVendorStaysAnOrdinaryPackage(t *testing.T) {
	if content, err := os.ReadFile("vendor/modules.txt"); err != nil ||
		strings.TrimSpace(string(content)) != "## workspace" {
		t.Errorf("vendor/modules.txt must hold only \"## workspace\": %q, %v", content, err)
	}
	if _, err := os.Stat("go.work"); err == nil {
		t.Error("a go.work would make Go take vendor/ for vendored modules")
	}
	entries, _ := os.ReadDir("vendor")
	for _, entry := range entries {
		if entry.IsDir() {
			t.Errorf("vendor/%s: module archives drop subfolders of vendor/", entry.Name())
		}
	}
}

// A newcomer should be able to guess where a thing lives, and look up what the names leave open.
func TestTheArchitecturePageListsEveryPackage(t *testing.T) {
	page, err := os.ReadFile("docs/developers/architecture.md")
	listed, listErr := exec.Command("go", "list", "./internal/...").Output()
	if err != nil || listErr != nil {
		t.Fatal(err, listErr)
	}
	for name := range strings.FieldsSeq(string(listed)) {
		if !strings.Contains(string(page), " "+path.Base(name)+"/") {
			t.Errorf("docs/developers/architecture.md does not list %s", name)
		}
	}
}

func TestImportsPointOneWay(t *testing.T) {
	const module = "github.com/jointlot/jointlot/"
	for name, allowed := range map[string][]string{
		"solver":      {},
		"protocol":    {"solver"},
		"agent":       {"solver", "protocol", "internal/queue"},
		"buyer":       {"solver", "protocol", "agent"},
		"vendor":      {"solver", "protocol", "agent"},
		"strategy":    {"protocol", "agent"},
		"coordinator": {"solver", "protocol", "internal/queue"},
	} {
		imports, err := exec.Command("go", "list", "-f", `{{join .Imports " "}}`, "./"+name).Output()
		if err != nil {
			t.Fatal(err)
		}
		for path := range strings.FieldsSeq(string(imports)) {
			if ours, found := strings.CutPrefix(path, module); found && !slices.Contains(allowed, ours) {
				t.Errorf("%s imports %s", name, ours)
			}
			pure := name == "solver" || name == "protocol"
			if pure && (path == "os" || path == "net" || strings.Contains(path, "nats")) {
				t.Errorf("%s does no I/O, but imports %s", name, path)
			}
		}
	}
}

// The lab and the sidecars take strategies' names from a network, so no name there may run a command.
func TestOnlyTheCommandLineRunsPrograms(t *testing.T) {
	const template = `{{range .Imports}}{{if eq . "github.com/jointlot/jointlot/internal/study/program"}}` +
		`{{$.ImportPath}}{{end}}{{end}}`
	importers, err := exec.Command("go", "list", "-f", template, "./...").Output()
	if err != nil || strings.TrimSpace(string(importers)) != "github.com/jointlot/jointlot/cmd/jointlot" {
		t.Errorf("it is imported by %q, %v", importers, err)
	}
	if _, err := strategy.Parse("exec:go version", 0); err == nil {
		t.Error("strategy.Parse takes a command")
	}
}

//go:build unix

package e2e

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"

	"github.com/jointlot/jointlot/internal/testnet"
)

// TestTheIntegrationGuide runs every sh block of the guide in one shell, on other ports.
func TestTheIntegrationGuide(t *testing.T) {
	t.Parallel()
	need(t, "bash")
	need(t, "curl")
	var script strings.Builder
	for _, block := range regexp.MustCompile("(?s)```sh\n(.*?)```").
		FindAllSubmatch(testnet.Must(os.ReadFile("../../docs/companies/integration.md")), -1) {
		script.Write(block[1])
	}
	ports := strings.NewReplacer("127.0.0.1:4222", testnet.FreeAddress(), "127.0.0.1:8081", testnet.FreeAddress(),
		"127.0.0.1:8082", testnet.FreeAddress())
	shell := exec.Command("bash", "-euo", "pipefail", "-c", ports.Replace(script.String()))
	shell.Dir, shell.Env = t.TempDir(), append(os.Environ(), "PATH="+filepath.Dir(binary)+":"+os.Getenv("PATH"))
	// A file, because a pipe would stay open for as long as the servers run.
	output := testnet.Must(os.Create(filepath.Join(t.TempDir(), "output")))
	defer output.Close()
	shell.Stdout, shell.Stderr, shell.SysProcAttr = output, output, &syscall.SysProcAttr{Setpgid: true}
	err := shell.Run()
	_ = syscall.Kill(-shell.Process.Pid, syscall.SIGKILL)
	said := string(testnet.Must(os.ReadFile(output.Name())))
	if err != nil {
		t.Fatalf("%v: %s", err, said)
	}
	expectAll(t, said, `"created":2`, `"status":"awaiting_approval"`, `"side_payment":7.61`,
		"shop and mill agreed on shipments of 187.80", `jointlot_negotiations_ended_total{status="agreed"} 1`)
}

//go:build unix

package e2e

import (
	"os"
	"os/exec"
	"strings"
	"testing"
)

// shell runs a script in the repository's root.
func shell(t testing.TB, env []string, script string) string {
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

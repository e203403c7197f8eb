//go:build unix

package e2e

import (
	"os"
	"path/filepath"
	"testing"
	"time"
)

// release is a released commit's source, and the program built from it.
type release struct{ source, program string }

func buildRelease(t testing.TB, commit string) release {
	dir := t.TempDir()
	r := release{source: dir, program: filepath.Join(dir, "jointlot")}
	shell(t, []string{"DIR=" + dir, "COMMIT=" + commit},
		`git archive "$COMMIT" | tar -xC "$DIR" && cd "$DIR" && go build -o jointlot ./cmd/jointlot`)
	return r
}

// baseline is the release that speed is measured against.
const baseline = "d9873bd"

// usage is what some runs of a command took together, and the most memory that any held.
type usage struct {
	wall, processor time.Duration
	peakMB          float64
}

// measure runs a command that reads both.csv and writes out.csv.
func (u *usage) measure(n *network, args []string) {
	os.Remove(filepath.Join(n.dir, "out.csv")) // or the time to free it would count against the next run
	cmd, began := n.command(append(args, "both.csv", "-o", "out.csv")...), time.Now()
	if output, err := cmd.CombinedOutput(); err != nil {
		n.t.Fatalf("%v: %s", err, output)
	}
	u.wall += time.Since(began)
	u.processor += cmd.ProcessState.UserTime() + cmd.ProcessState.SystemTime()
	u.peakMB = max(u.peakMB, peakMB(cmd.ProcessState))
}

// runBeside runs the release and the present program by turns on the same random
// items, so that both meet the same noise, and reports each and their ratio.
func (r release) runBeside(b *testing.B, count int, releaseArgs, presentArgs []string) {
	n := newNetwork(b)
	n.writeItems(count)
	old := *n
	old.program = r.program
	var before, now usage
	for b.Loop() {
		before.measure(&old, releaseArgs)
		now.measure(n, presentArgs)
	}
	items := float64(b.N * count)
	for prefix, u := range map[string]usage{"": now, "release-": before} {
		b.ReportMetric(items/u.wall.Seconds(), prefix+"items/s")
		b.ReportMetric(1e6*u.processor.Seconds()/items, prefix+"cpu-µs/item")
		b.ReportMetric(u.peakMB, prefix+"peak-MB")
	}
	b.ReportMetric(before.wall.Seconds()/now.wall.Seconds(), "×release")
	b.ReportMetric(0, "ns/op")
}

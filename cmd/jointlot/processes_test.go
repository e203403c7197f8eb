//go:build unix

package main

import (
	"bufio"
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/jointlot/jointlot/internal/testnet"
)

// liveRun is a negotiate that has many items still to go.
type liveRun struct {
	*exec.Cmd
	t      *testing.T
	temp   string
	pids   map[string]int
	stdout bytes.Buffer
	// drained closes when the parent and all of its children have closed standard error.
	drained chan struct{}
}

const liveItems = 5000

func startLiveRun(t *testing.T) *liveRun {
	var scenarios strings.Builder
	for i := range liveItems {
		fmt.Fprintf(&scenarios, "- {item: i%d, buyer: {demand: 1000, demand_sd: 0, order_cost: 50, holding_cost: 5}, "+
			"vendor: {production_rate: 3200, setup_cost: 400, holding_cost: 4}}\n", i)
	}
	file := filepath.Join(t.TempDir(), "items.yaml")
	testnet.Must(0, os.WriteFile(file, []byte(scenarios.String()), 0o600))

	r := &liveRun{t: t, temp: t.TempDir(), pids: map[string]int{}, drained: make(chan struct{})}
	r.Cmd = exec.Command("jointlot", "negotiate", file, "--format=json", "--log-level=info", "--timeout=6s")
	logs, logSink, err := os.Pipe()
	testnet.Must(0, err)
	r.Env, r.Stdout, r.Stderr = append(os.Environ(), "TMPDIR="+r.temp), &r.stdout, logSink
	r.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	testnet.Must(0, r.Start())
	logSink.Close()
	t.Cleanup(func() {
		if t.Failed() {
			_ = syscall.Kill(-r.Process.Pid, syscall.SIGKILL)
		}
	})
	for lines := bufio.NewScanner(logs); len(r.pids) < 3; {
		if !lines.Scan() {
			t.Fatalf("the run ended having logged only %v", r.pids)
		}
		var line struct {
			Role string
			PID  int
		}
		if json.Unmarshal(lines.Bytes(), &line) == nil && line.PID != 0 {
			r.pids[line.Role] = line.PID
		}
	}
	go func() {
		defer close(r.drained)
		defer logs.Close()
		_, _ = io.Copy(io.Discard, logs)
	}()
	return r
}

// finish returns the exit status, once no process and no store is left.
func (r *liveRun) finish() int {
	_ = r.Wait()
	testnet.Eventually(r.t, "every child has exited", func() bool {
		select {
		case <-r.drained:
			return true
		default:
			return false
		}
	})
	if left := testnet.Must(os.ReadDir(r.temp)); len(left) > 0 {
		r.t.Errorf("left behind: %v", left)
	}
	return r.ProcessState.ExitCode()
}

func TestStoppingTheParentLeavesNothingBehind(t *testing.T) {
	for name, stop := range map[string]func(pid int) error{
		"Ctrl-C":  func(pid int) error { return syscall.Kill(-pid, syscall.SIGINT) },
		"hang-up": func(pid int) error { return syscall.Kill(-pid, syscall.SIGHUP) },
		"SIGTERM": func(pid int) error { return syscall.Kill(pid, syscall.SIGTERM) },
		"SIGKILL": func(pid int) error { return syscall.Kill(pid, syscall.SIGKILL) },
	} {
		t.Run(name, func(t *testing.T) {
			r := startLiveRun(t)
			distinct := map[int]bool{
				r.Process.Pid: true, r.pids["buyer"]: true, r.pids["vendor"]: true, r.pids["coordinator"]: true,
			}
			if len(distinct) != 4 {
				t.Errorf("the roles share a process: %v", r.pids)
			}
			testnet.Must(0, stop(r.Process.Pid))
			if status := r.finish(); status == 0 {
				t.Error("an interrupted run exited with 0")
			}
		})
	}
}

func TestADeadOrSilentChildMeansExpiryNotAHang(t *testing.T) {
	for _, c := range []struct {
		role   string
		signal syscall.Signal
		status int
	}{
		{"vendor", syscall.SIGKILL, 0},
		{"buyer", syscall.SIGKILL, 0},
		{"coordinator", syscall.SIGKILL, 1},
		{"vendor", syscall.SIGSTOP, 0},
		{"buyer", syscall.SIGSTOP, 0},
		{"coordinator", syscall.SIGSTOP, 1},
	} {
		t.Run(fmt.Sprint(c.role, " ", c.signal), func(t *testing.T) {
			r := startLiveRun(t)
			testnet.Must(0, syscall.Kill(r.pids[c.role], c.signal))
			t.Parallel() // from here on it only waits
			if status := r.finish(); status != c.status {
				t.Errorf("exit status %d, want %d", status, c.status)
			}
			var results []struct{ Status, Reason string }
			testnet.Must(0, json.Unmarshal(r.stdout.Bytes(), &results))
			if len(results) != liveItems {
				t.Fatalf("got %d results", len(results))
			}
			for _, result := range results {
				if result.Status != "agreed" && (result.Status != "expired" || result.Reason == "") {
					t.Fatalf("got %+v", result)
				}
			}
			if last := results[liveItems-1]; last.Status != "expired" || !strings.Contains(last.Reason, c.role) {
				t.Errorf("the last item ended as %+v", last)
			}
		})
	}
}

//go:build unix

package e2e

import (
	"bytes"
	"cmp"
	"encoding/json"
	"flag"
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"runtime/debug"
	"slices"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"testing"

	"github.com/jointlot/jointlot/internal/service/sidecar"
	"github.com/jointlot/jointlot/internal/testnet"
	"github.com/jointlot/jointlot/protocol"
)

var (
	binary            string
	processAttributes *syscall.SysProcAttr
)

var program = flag.String("program", "", "test the jointlot at this path, such as a release, and build none")

func TestMain(m *testing.M) {
	dir := testnet.Must(os.MkdirTemp("", "jointlot-e2e"))
	binary = filepath.Join(dir, "jointlot")
	build := []string{"build", "-ldflags=-w", "-o", binary}
	info, _ := debug.ReadBuildInfo()
	if slices.Contains(info.Settings, debug.BuildSetting{Key: "-race", Value: "true"}) {
		build = append(build, "-race")
		os.Setenv("GORACE", "atexit_sleep_ms=0 halt_on_error=1")
	} else { // These tests mostly wait for other processes. The command line can still say otherwise.
		testnet.Must(0, flag.Set("test.parallel", strconv.Itoa(2*runtime.GOMAXPROCS(0))))
	}
	status := 1
	if flag.Parse(); flag.Lookup("test.bench").Value.String() == "" {
		os.Setenv("GOGC", "400") // hundreds of short-lived processes need not save memory
		debug.SetGCPercent(400)
	}
	if *program != "" {
		binary = *program
		status = m.Run()
	} else if output, err := exec.Command("go", append(build, "../../cmd/jointlot")...).CombinedOutput(); err != nil {
		fmt.Printf("%v\n%s", err, output)
	} else {
		status = m.Run()
	}
	stopChromium()
	os.RemoveAll(dir)
	os.Exit(status)
}

const (
	buyerSheet = `{"demand":1000,"demand_sd":5,"order_cost":50,"shipment_cost":25,` +
		`"holding_cost":5,"backorder_cost":15,"vendor":"mill"}`
	vendorSheet = `{"production_rate":3200,"setup_cost":400,"holding_cost":4}`
)

var manual = []string{"--approval", "manual"}

// need skips a test for want of a program, except in CI, which installs them all.
func need(t testing.TB, program string) {
	if _, err := exec.LookPath(program); err != nil {
		if os.Getenv("CI") != "" {
			t.Fatalf("%s is not installed", program)
		}
		t.Skipf("skipped, because %s is not installed", program)
	}
}

type syncBuffer struct {
	mu   sync.Mutex
	data bytes.Buffer
}

func (b *syncBuffer) Write(p []byte) (int, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.data.Write(p)
}

func (b *syncBuffer) String() string {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.data.String()
}

// process is a running jointlot.
type process struct {
	t      testing.TB
	cmd    *exec.Cmd
	log    syncBuffer
	exited chan struct{}
}

// network is a folder made by init, in which commands run.
type network struct {
	t          testing.TB
	dir        string
	nats       string
	labAddress string
	env        []string
	program    string // if not the one that TestMain built
}

func newNetwork(t testing.TB) *network {
	n := &network{t: t, dir: t.TempDir()}
	n.mustRun("init", ".", "--buyer", "shop", "--vendor", "mill")
	return n
}

func (n *network) command(args ...string) *exec.Cmd {
	cmd := exec.Command(cmp.Or(n.program, binary), args...)
	cmd.Dir, cmd.Env, cmd.SysProcAttr = n.dir, append(os.Environ(), n.env...), processAttributes
	return cmd
}

func (n *network) run(args ...string) (output string, status int) {
	cmd := n.command(args...)
	data, _ := cmd.CombinedOutput()
	return string(data), cmd.ProcessState.ExitCode()
}

func (n *network) mustRun(args ...string) string {
	n.t.Helper()
	output, status := n.run(args...)
	if status != 0 {
		n.t.Fatalf("%v exited with %d: %s", args, status, output)
	}
	return output
}

func (n *network) refuses(status int, want string, args ...string) {
	n.t.Helper()
	if output, got := n.run(args...); got != status || !strings.Contains(output, want) {
		n.t.Errorf("%v exited with %d and said %q; want %d and %q", args, got, output, status, want)
	}
}

func (n *network) write(name, content string) {
	testnet.Must(0, os.WriteFile(filepath.Join(n.dir, name), []byte(content), 0o600))
}

func (n *network) read(name string) string {
	return strings.TrimSpace(string(testnet.Must(os.ReadFile(filepath.Join(n.dir, name)))))
}

func (n *network) start(args ...string) *process {
	p := &process{t: n.t, cmd: n.command(args...), exited: make(chan struct{})}
	p.cmd.Stdout, p.cmd.Stderr = &p.log, &p.log
	testnet.Must(0, p.cmd.Start())
	go func() {
		_ = p.cmd.Wait()
		close(p.exited)
	}()
	n.t.Cleanup(func() {
		p.kill()
		if log := p.log.String(); strings.Contains(log, "DATA RACE") || strings.Contains(log, "panic") {
			n.t.Errorf("%v: %s", args, log)
		} else if n.t.Failed() {
			n.t.Logf("%v:\n%s", args, log[max(0, len(log)-600):])
		}
	})
	return p
}

func (p *process) kill() {
	_ = p.cmd.Process.Kill()
	<-p.exited
}

// stop expects a clean exit on SIGTERM.
func (p *process) stop() {
	p.t.Helper()
	testnet.Must(0, p.cmd.Process.Signal(syscall.SIGTERM))
	<-p.exited
	if status := p.cmd.ProcessState.ExitCode(); status != 0 {
		p.t.Errorf("exit status %d after SIGTERM: %s", status, p.log.String())
	}
}

// await returns the last group of the first log line that matches.
func (p *process) await(pattern string) string {
	p.t.Helper()
	var match []string
	testnet.Eventually(p.t, "the log matches "+pattern, func() bool {
		select {
		case <-p.exited:
			p.t.Fatalf("%v exited: %s", p.cmd.Args, p.log.String())
		default:
		}
		match = regexp.MustCompile(pattern).FindStringSubmatch(p.log.String())
		return match != nil
	})
	return match[len(match)-1]
}

// coordinator starts one with embedded NATS, on the same port every time.
func (n *network) coordinator(args ...string) *process {
	n.t.Helper()
	if n.nats == "" {
		n.nats = testnet.FreeAddress()
	}
	p := n.start(append([]string{"coordinator", "--dir", "coordinator", "--listen", n.nats}, args...)...)
	p.await("the coordinator is ready")
	return p
}

// party is a running sidecar.
type party struct {
	*process
	url, token string
	client     *http.Client
}

func (n *network) sidecar(role, name string, args ...string) *party {
	n.t.Helper()
	p := n.start(append([]string{role, "--dir", name, "--nats", n.nats, "--http", "127.0.0.1:0"}, args...)...)
	return p.asParty(n.read(name + "/api-token"))
}

func (p *process) asParty(token string) *party {
	p.t.Helper()
	return &party{process: p, url: p.await(`"url":"([^"]+)"`), token: token, client: http.DefaultClient}
}

// pair starts shop and mill, each with the paper's sheet for the item widget.
func (n *network) pair(buyerArgs, vendorArgs []string) (shop, mill *party) {
	n.t.Helper()
	shop, mill = n.sidecar("buyer", "shop", buyerArgs...), n.sidecar("vendor", "mill", vendorArgs...)
	shop.expect(200, "PUT /v1/items/widget", buyerSheet)
	mill.expect(200, "PUT /v1/items/widget", vendorSheet)
	return shop, mill
}

// try makes a request such as "GET /v1/items". Headers come as name and value in turn.
func (p *party) try(route, content string, headers ...string) (int, string, http.Header, error) {
	method, path, _ := strings.Cut(route, " ")
	request := testnet.Must(http.NewRequest(method, p.url+path, strings.NewReader(content)))
	request.Header.Set("Authorization", "Bearer "+p.token)
	for i := 0; i < len(headers); i += 2 {
		request.Header.Set(headers[i], headers[i+1])
	}
	response, err := p.client.Do(request)
	if err != nil {
		return 0, "", nil, err
	}
	defer response.Body.Close()
	answer, err := io.ReadAll(response.Body)
	return response.StatusCode, string(answer), response.Header, err
}

func (p *party) expect(want int, route, content string, headers ...string) string {
	p.t.Helper()
	status, answer, header, err := p.try(route, content, headers...)
	if status != want || err != nil {
		p.t.Fatalf("%s: got %d, %v, want %d: %s", route, status, err, want, answer)
	}
	kind := header.Get("Content-Type")
	if status >= 400 && strings.Contains(route, "/v1") && kind != "application/problem+json" {
		p.t.Errorf("%s: the error is %s", route, kind)
	}
	return answer
}

func decode[T any](content string) (value T) {
	err := json.Unmarshal([]byte(content), &value)
	return testnet.Must(value, err)
}

func (p *party) open(item string) string {
	p.t.Helper()
	return decode[sidecar.Negotiation](p.expect(202, "POST /v1/negotiations", fmt.Sprintf(`{"item":%q}`, item))).ID
}

func (p *party) awaitStatus(id string, want protocol.Status) (n sidecar.Negotiation) {
	p.t.Helper()
	testnet.Eventually(p.t, fmt.Sprintf("%s is %s", id, want), func() bool {
		status, answer, _, _ := p.try("GET /v1/negotiations/"+id, "")
		if status != 200 {
			return false
		}
		n = decode[sidecar.Negotiation](answer)
		if n.Status != want && n.Status != protocol.StatusOpen && n.Status != sidecar.AwaitingApproval {
			p.t.Fatalf("want %s, got %s", want, answer)
		}
		return n.Status == want
	})
	return n
}

func (p *party) awaitAgreements(count int) (all []sidecar.Agreement) {
	p.t.Helper()
	testnet.Eventually(p.t, fmt.Sprintf("there are %d agreements", count), func() bool {
		all = decode[sidecar.AgreementPage](p.expect(200, "GET /v1/agreements?limit=1000", "")).Agreements
		return len(all) >= count
	})
	if len(all) != count {
		p.t.Fatalf("got %d agreements, want %d", len(all), count)
	}
	return all
}

func (p *party) awaitReady(want int) {
	p.t.Helper()
	testnet.Eventually(p.t, fmt.Sprint("/readyz answers ", want), func() bool {
		status, _, _, _ := p.try("GET /readyz", "", "Authorization", "")
		return status == want
	})
}

func expectAll(t testing.TB, text string, wanted ...string) {
	t.Helper()
	for _, want := range wanted {
		if !strings.Contains(text, want) {
			t.Errorf("%q is missing from: %.3000s", want, text)
		}
	}
}

func (p *party) awaitText(route string, wanted ...string) {
	p.t.Helper()
	testnet.Eventually(p.t, fmt.Sprintf("%s has %q", route, wanted), func() bool {
		_, answer, _, _ := p.try("GET "+route, "")
		return !slices.ContainsFunc(wanted, func(want string) bool { return !strings.Contains(answer, want) })
	})
}

func (p *party) negotiations(query string) []sidecar.Negotiation {
	p.t.Helper()
	return decode[sidecar.NegotiationPage](p.expect(200, "GET /v1/negotiations?limit=1000&"+query, "")).Negotiations
}

// addKiosk makes another buyer of mill's.
func (n *network) addKiosk() {
	const name = "kiosk"
	card := n.newCard(name)
	n.mustRun("enrol", "--dir", "coordinator", card)
	n.mustRun("enrol", "--dir", "mill", card)
	n.mustRun("enrol", "--dir", name, "mill/card.json")
}

func (n *network) path(name string) string { return filepath.Join(n.dir, name) }

// refusesToServe starts a service that must exit as for bad input.
func (n *network) refusesToServe(want string, args ...string) {
	const status = 2
	n.t.Helper()
	p := n.start(args...)
	testnet.Eventually(n.t, "it exits or serves", func() bool {
		select {
		case <-p.exited:
			return true
		default:
			return strings.Contains(p.log.String(), "is ready")
		}
	})
	if p.kill(); p.cmd.ProcessState.ExitCode() != status || !strings.Contains(p.log.String(), want) {
		n.t.Errorf("%v: %v, and said %q; want %d and %q", args, p.cmd.ProcessState, p.log.String(), status, want)
	}
}

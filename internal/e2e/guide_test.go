//go:build unix

package e2e

import (
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"

	"github.com/jointlot/jointlot/internal/testnet"
)

// guide is a page of the docs that a test follows, in one shell beside a copy of the examples. A block marked sh is
// typed in. One marked text that comes next must be in the output, or else on the page that the test looks at.
type guide struct {
	t      *testing.T
	page   string
	blocks []block
	// adapt moves the page's addresses to free ones.
	adapt *strings.Replacer
	keys  io.Writer
	// output is a file, because a pipe would stay open for as long as any server runs.
	output string
	typed  int
}

type block struct{ kind, text string }

var (
	fenced = regexp.MustCompile("(?ms)^```(\\w*)\n(.*?)^```")
	// varying is what differs from run to run: dates, ids and fingerprints.
	varying = regexp.MustCompile(`\d{4}-\d\d-\d\d|\b[a-z2-7]{26}\b|([0-9a-f]{8}-){4}[0-9a-f]{8}`)
)

func follow(t *testing.T, path string) *guide {
	need(t, "bash")
	// The program is built already, and these are the tests.
	changes := []string{"go run ./cmd/jointlot", "jointlot", "go test ./...", "true"}
	for _, port := range []string{"4222", "8080", "8081", "8082"} {
		changes = append(changes, "127.0.0.1:"+port, testnet.FreeAddress())
	}
	g := &guide{t: t, adapt: strings.NewReplacer(changes...), output: filepath.Join(t.TempDir(), "output")}
	g.page = g.adapt.Replace(string(testnet.Must(os.ReadFile(filepath.Join("../..", path)))))
	for _, found := range fenced.FindAllStringSubmatch(g.page, -1) {
		g.blocks = append(g.blocks, block{found[1], found[2]})
	}

	shell := exec.Command("bash", "-u", "-o", "pipefail")
	shell.Dir, shell.Env = t.TempDir(), append(os.Environ(), "PATH="+filepath.Dir(binary)+":"+os.Getenv("PATH"))
	testnet.Must(0, os.CopyFS(filepath.Join(shell.Dir, "examples"), os.DirFS("../../examples")))
	output := testnet.Must(os.Create(g.output))
	defer output.Close()
	shell.Stdout, shell.Stderr, shell.SysProcAttr = output, output, &syscall.SysProcAttr{Setpgid: true}
	g.keys = testnet.Must(shell.StdinPipe())
	testnet.Must(0, shell.Start())
	t.Cleanup(func() {
		_ = syscall.Kill(-shell.Process.Pid, syscall.SIGKILL)
		_ = shell.Wait()
	})
	fmt.Fprintln(g.keys, "trap 'failed=1' ERR")
	return g
}

func (g *guide) said() string { return string(testnet.Must(os.ReadFile(g.output))) }

// enter types commands, and returns what they print and whether all of them succeeded.
func (g *guide) enter(commands string) (output string, ok bool) {
	g.t.Helper()
	g.typed++
	before, end := len(g.said()), fmt.Sprintf("end of entry %d, failed: ", g.typed)
	fmt.Fprintf(g.keys, "failed=0\n{\n%s\n} </dev/null\necho \"%s$failed\"\n", commands, end)
	var status string
	testnet.Eventually(g.t, "the shell has run "+commands, func() bool {
		output, status, _ = strings.Cut(g.said()[before:], end)
		return status != ""
	})
	return output, status[0] == '0'
}

// take returns the next block's text, if the block is of that kind.
func (g *guide) take(kind string) (text string) {
	if len(g.blocks) > 0 && g.blocks[0].kind == kind {
		text, g.blocks = g.blocks[0].text, g.blocks[1:]
	}
	return text
}

// nextCommands skips to the next block to type, and returns "" if there is none.
func (g *guide) nextCommands() string {
	for len(g.blocks) > 0 && g.blocks[0].kind != "sh" {
		g.blocks = g.blocks[1:]
	}
	return g.take("sh")
}

// run types the next commands, and returns their output.
func (g *guide) run() string {
	g.t.Helper()
	commands := g.nextCommands()
	output, ok := g.enter(commands)
	if !ok || commands == "" {
		g.t.Fatalf("this failed:\n%s\n%s", commands, output)
	}
	return output
}

// start types the next commands and leaves them running. What it returns presses Ctrl-C, and wants a clean end.
func (g *guide) start() (ctrlC func()) {
	output, _ := g.enter("trap : INT; echo $$") // like a terminal's shell, this one outlives Ctrl-C
	group := decode[int](output)
	fmt.Fprintf(g.keys, "{\n%s\n} </dev/null\nended=$?\n", g.nextCommands())
	return func() {
		g.t.Helper()
		testnet.Must(0, syscall.Kill(-group, syscall.SIGINT))
		if _, clean := g.enter(`test "$ended" = 0`); !clean {
			g.t.Errorf("Ctrl-C did not end it cleanly:\n%s", g.said())
		}
	}
}

// runAndCompare also wants the output that the page shows.
func (g *guide) runAndCompare() {
	g.t.Helper()
	output := g.run()
	if line := firstMissing(g.take("text"), output); line != "" {
		g.t.Errorf("the page shows %q, but the output is:\n%s", line, output)
	}
}

// repeatUntilShown types the next commands again and again, where a reader would be slow enough by nature.
func (g *guide) repeatUntilShown() {
	g.t.Helper()
	commands, shown := g.nextCommands(), g.take("text")
	g.await(shown, func() string {
		output, _ := g.enter(commands)
		return output
	})
}

func (g *guide) await(shown string, look func() string) {
	g.t.Helper()
	if shown == "" {
		g.t.Fatal("the page shows no output here")
	}
	var seen string
	defer func() {
		if line := firstMissing(shown, seen); line != "" {
			g.t.Logf("the page shows %q, but there is:\n%s", line, seen)
		}
	}()
	testnet.Eventually(g.t, "it is as the page shows", func() bool {
		seen = look()
		return firstMissing(shown, seen) == ""
	})
}

// sees wants the next block in a browser.
func (g *guide) sees(tb *tab) {
	g.t.Helper()
	g.await(g.take("text"), func() string { return tb.eval("document.body.innerText") })
}

// button returns a selector for the link or button with a label that the page names in bold.
func (g *guide) button(tb *tab, label string) string {
	g.t.Helper()
	if !strings.Contains(plain(g.page), "**"+label+"**") {
		g.t.Errorf("the page does not name %q", label)
	}
	testnet.Eventually(g.t, "there is a button "+label, func() bool {
		return tb.eval(fmt.Sprintf(`[...document.querySelectorAll("a, button")]
			.find(e => e.textContent.trim() === %[1]q && !e.disabled)?.setAttribute("data-label", %[1]q) ??
			!!document.querySelector('[data-label=%[1]q]')`, label)) == "true"
	})
	return fmt.Sprintf("[data-label=%q]", label)
}

func (g *guide) runTheRest() {
	g.t.Helper()
	for _, b := range g.blocks {
		if b.kind == "sh" {
			g.runAndCompare()
		}
	}
}

func plain(text string) string {
	return strings.Join(strings.Fields(varying.ReplaceAllString(text, "?")), " ")
}

// firstMissing returns the first line of shown that the output lacks, in that order. "…" stands for lines left out.
func firstMissing(shown, output string) string {
	rest, found := plain(output), false
	for line := range strings.Lines(shown) {
		if _, rest, found = strings.Cut(rest, strings.Trim(plain(line), "…")); !found {
			return strings.TrimSpace(line)
		}
	}
	return ""
}

func TestAGuideNoticesWrongOutputAndAFailedCommand(t *testing.T) {
	t.Parallel()
	for shown, want := range map[string]string{"a  1\n…\nc 3\n": "", "a 1\nb 20\n": "b 20", "b 2\na 1\n": "a 1"} {
		if got := firstMissing(shown, "a 1\nb 2\nc 3\n"); got != want {
			t.Errorf("of %q, %q is missing; want %q", shown, got, want)
		}
	}
	if _, ok := follow(t, "README.md").enter("jointlot solve no-such-file.csv\njointlot --version"); ok {
		t.Error("a failed command went unnoticed")
	}
}

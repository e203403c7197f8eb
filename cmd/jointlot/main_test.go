package main

import (
	"flag"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

var update = flag.Bool("update", false, "rewrite the expected output in testdata/script")

// TestMain puts this test binary on the PATH as jointlot, so that tests run real processes.
func TestMain(m *testing.M) {
	os.Setenv("GORACE", "atexit_sleep_ms=0 halt_on_error=1")
	os.Setenv("GOGC", "400") // hundreds of short-lived processes need not save memory
	testscript.Main(m, map[string]func(){"jointlot": main, "bot": bot})
}

func TestScripts(t *testing.T) {
	examples, err := filepath.Abs("../../examples")
	if err != nil {
		t.Fatal(err)
	}
	testscript.Run(t, testscript.Params{
		Dir: "testdata/script", UpdateScripts: *update,
		Setup: func(env *testscript.Env) error {
			env.Setenv("EXAMPLES", examples)
			env.Setenv("GORACE", os.Getenv("GORACE"))
			env.Setenv("GOGC", os.Getenv("GOGC"))
			return nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"exits": exits, "botsgone": botsGone},
	})
}

func TestEveryHelpHasAnExampleWithRealFlagsAndFiles(t *testing.T) {
	root := newRoot(io.Discard, io.Discard)
	var check func(*cobra.Command)
	check = func(command *cobra.Command) {
		if !command.Hidden && !strings.Contains(command.Example, "jointlot ") {
			t.Errorf("%s has no example", command.CommandPath())
		}
		for _, line := range regexp.MustCompile(`(?m)^  jointlot (.*)`).FindAllStringSubmatch(command.Example, -1) {
			words := strings.Fields(line[1])
			used, _, _ := root.Find(words)
			for _, word := range words {
				word = strings.Trim(word, `"`)
				_, missing := os.Stat("../../" + word)
				name, isFlag := strings.CutPrefix(word, "--")
				if isFlag && used.Flag(name) == nil || strings.HasPrefix(word, "examples/") && missing != nil {
					t.Errorf("%s does not exist, in: %s", word, line[1])
				}
			}
		}
		for _, sub := range command.Commands() {
			check(sub)
		}
	}
	check(root)
}

func TestAFlagTakesTheSameKindOfValueInEveryCommand(t *testing.T) {
	// These two were released as the way to set up a trial, where they name the members.
	except := map[string]bool{"jointlot init --buyer": true, "jointlot init --vendor": true}
	type use struct{ command, kind string }
	first := map[string]use{}
	var check func(*cobra.Command)
	check = func(command *cobra.Command) {
		command.LocalFlags().VisitAll(func(flag *pflag.Flag) {
			if groupOf(flag) == olderGroup || except[command.CommandPath()+" --"+flag.Name] {
				return
			}
			kind, _ := pflag.UnquoteUsage(flag)
			kind, _, _ = strings.Cut(kind, "=")
			this := use{command.CommandPath(), strings.TrimSuffix(kind, "s")} // a study takes several of a kind
			if earlier, seen := first[flag.Name]; !seen {
				first[flag.Name] = this
			} else if earlier.kind != this.kind {
				t.Errorf("--%s differs: %v and %v", flag.Name, earlier, this)
			}
		})
		for _, sub := range command.Commands() {
			check(sub)
		}
	}
	check(newRoot(io.Discard, io.Discard))
	if len(first) < 100 {
		t.Errorf("saw only %d flags", len(first))
	}
}

// exits is "exits STATUS COMMAND…": exec, with the exact status checked.
func exits(ts *testscript.TestScript, _ bool, args []string) {
	status := 0
	if err := ts.Exec(args[1], args[2:]...); err != nil {
		exited, ok := err.(interface{ ExitCode() int })
		if !ok {
			ts.Fatalf("%v", err)
		}
		status = exited.ExitCode()
	}
	if strconv.Itoa(status) != args[0] {
		ts.Fatalf("exit status %d, want %s", status, args[0])
	}
}

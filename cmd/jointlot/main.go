// Command jointlot finds the shipment size that is cheapest for a buyer and a
// vendor together, and negotiates a side payment that leaves both better off.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"slices"
	"strings"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/jointlot/jointlot/buyer"
	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/vendor"
)

// The exit statuses.
const (
	exitRan      = 0 // deal or no deal
	exitFailed   = 1
	exitBadInput = 2
)

func main() {
	signals := []os.Signal{os.Interrupt, syscall.SIGTERM}
	if !signal.Ignored(syscall.SIGHUP) { // asking for it would undo nohup
		signals = append(signals, syscall.SIGHUP)
	}
	ctx, stop := signal.NotifyContext(context.Background(), signals...)
	// After the first signal, a second one ends the process at once.
	context.AfterFunc(ctx, stop)
	os.Exit(run(ctx, os.Args[1:], os.Stdout, os.Stderr))
}

func run(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	root := newRoot(stdout, stderr)
	root.SetArgs(args)
	started := false
	markStart(root, &started)

	command, err := root.ExecuteContextC(ctx)
	switch {
	case err == nil:
		return exitRan
	case !started:
		fmt.Fprintf(stderr, "jointlot: %s\nRun '%s --help' for usage.\n",
			strings.TrimSpace(err.Error()), command.CommandPath())
		return exitBadInput
	case isBadInput(err):
		fmt.Fprintln(stderr, err)
		return exitBadInput
	case ctx.Err() != nil:
		fmt.Fprintln(stderr, "jointlot: interrupted")
	default:
		fmt.Fprintln(stderr, "jointlot:", err)
	}
	return exitFailed
}

// isBadInput reports whether everything that went wrong is the user's to fix.
func isBadInput(err error) bool {
	if joined, isJoined := err.(interface{ Unwrap() []error }); isJoined {
		return !slices.ContainsFunc(joined.Unwrap(), func(err error) bool { return !isBadInput(err) })
	}
	_, found := errors.AsType[read.Problems](err)
	return found
}

// markStart notes when a command begins its work. Any error before that is one of usage.
func markStart(command *cobra.Command, started *bool) {
	if work := command.RunE; work != nil {
		command.RunE = func(c *cobra.Command, args []string) error {
			*started = true
			return work(c, args)
		}
	}
	for _, sub := range command.Commands() {
		markStart(sub, started)
	}
}

func init() { cobra.EnableCommandSorting = false }

func newRoot(stdout, stderr io.Writer) *cobra.Command {
	root := &cobra.Command{
		Use:   "jointlot",
		Short: "Find the shipment size that is cheapest for a buyer and a vendor together",
		Long: `A buyer and a vendor who each minimise their own inventory cost pay more together
than they need to. jointlot finds the plan that is cheapest for both, and a side
payment that leaves each better off.`,
		Example: `  jointlot negotiate                                              watch a buyer and a vendor agree
  jointlot plan examples/items.csv --sales examples/history.csv   plan from your own exports
  jointlot lab                                                    explore, learn or teach in a browser`,
		Version:       version(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	groupFlagsInHelp(root)
	root.SetFlagErrorFunc(explainFlagError)
	root.SetOut(stdout)
	root.SetErr(stderr)
	root.SetVersionTemplate("jointlot {{.Version}}\n")
	addGroup(root, "Start here:", newNegotiate(), newPlan(), newBacktest(), newOffer(), newLab(), newInit())
	addGroup(root, "Work out more:", newSolve(), newSweep(), newDemand(), newSimulate(), newSettle())
	addGroup(root, "Study bargaining:", newTournament(), newMisreport(), newScreen(), newReplay())
	addGroup(root, "Run a company's sidecar, which negotiates for it:", newSidecar(buyer.Side{}, "127.0.0.1:8081"),
		newSidecar(vendor.Side{}, "127.0.0.1:8082"), newEnrol(), newTokens())
	addGroup(root, "Work with a running sidecar:", newNegotiations(), newAgreements(), newDeliveries(), newStatements(),
		newPartners(), newWebhooks())
	addGroup(root, "Look after a network:", newCoordinator(), newNATS(), newVerify(), newBackup(), newRestore(),
		newProbe())
	root.AddCommand(newChild())
	root.InitDefaultHelpCmd()
	root.InitDefaultCompletionCmd()
	addExamples(root)
	return root
}

// addExamples completes the commands that cobra brings.
func addExamples(root *cobra.Command) {
	for path, example := range map[string]string{
		"help":                  "jointlot help negotiate",
		"completion":            "source <(jointlot completion bash)",
		"completion bash":       "source <(jointlot completion bash)",
		"completion zsh":        "source <(jointlot completion zsh)",
		"completion fish":       "jointlot completion fish | source",
		"completion powershell": "jointlot completion powershell | Out-String | Invoke-Expression",
	} {
		if command, _, err := root.Find(strings.Fields(path)); err == nil {
			command.Example = "  " + example
		}
	}
}

func addGroup(root *cobra.Command, title string, commands ...*cobra.Command) {
	root.AddGroup(&cobra.Group{ID: title, Title: title})
	for _, command := range commands {
		command.GroupID = title
		root.AddCommand(command)
	}
}

// badFlag returns the error for a flag's value that cannot be used.
func badFlag(flag, format string, args ...any) error {
	return read.Place{Field: flag}.Errorf(format, args...)
}

package localrun

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"iter"
	"runtime"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/jointlot/jointlot/internal/report/result"
	"github.com/jointlot/jointlot/internal/study/game"
	"github.com/jointlot/jointlot/internal/study/transcript"
	"github.com/jointlot/jointlot/protocol"
)

const (
	// The window is how many negotiations are under way at once. A wide one fills
	// the ledger's batches, but each negotiation's wait for its turn counts against its deadline.
	minWindow, firstWindow, maxWindow = 4, 32, 1024
	// maxReports holds a whole window's reports, so that the children carry on
	// while the parent waits for a slow reader of its output.
	maxReports = 8 * maxWindow
	// grace is how long past a deadline the coordinator gets to announce it.
	grace = time.Second
)

// ErrLostCoordinator means that the coordinator died or fell silent. Every item has its result all the same.
var ErrLostCoordinator = errors.New("the run lost its coordinator")

type negotiation struct {
	id     string // empty for an item that is not negotiated
	result *result.Result
	// solving is for a contract, whose result nothing else may touch until it is done.
	solving  sync.WaitGroup
	deadline time.Time
	rounds   int
	weight   int
	// asked is the revision on which a person or a program was last asked.
	asked     int
	outsiders map[protocol.Role]game.Outsider
	heard     map[protocol.Role]bool
	outcomes  map[protocol.Role]*protocol.Outcome
	entries   []transcript.Entry
	gains     map[signature]float64
}

type signature struct {
	by    protocol.Role
	round int
}

// Negotiate negotiates each item that is not invalid, and emits every result in
// the order given. It replaces a result's computed terms by the outcome. An item must come
// solved. A contract must not: it is solved here, while the children work.
func (r *Run) Negotiate(ctx context.Context, results iter.Seq[*result.Result], emit func(*result.Result) error) error {
	var line []*negotiation
	window, load := firstWindow, 0
	finishFirst := func() error {
		first := line[0]
		line, load = line[1:], load-first.weight
		if err := r.await(ctx, first); err != nil {
			return err
		}
		if first.id != "" {
			window = adjustWindow(window, time.Until(first.deadline), r.config.Timeout)
		}
		first.result.Transcript = first.transcript()
		return emit(first.result)
	}
	for next := range results {
		weight := weigh(next)
		// each is a process, whose time for a move must not go on waiting for a core
		if len(r.config.Setup.Outsiders) > 0 {
			weight = max(weight, window/runtime.GOMAXPROCS(0))
		}
		for len(line) > 0 && load+weight > window {
			if err := finishFirst(); err != nil {
				return err
			}
		}
		n := r.open(next)
		n.weight, line, load = weight, append(line, n), load+weight
	}
	for len(line) > 0 {
		if err := finishFirst(); err != nil {
			return err
		}
	}
	if r.lostCoordinator {
		return fmt.Errorf("%w: %s", ErrLostCoordinator, r.fault)
	}
	return nil
}

// weigh returns how much of the window a negotiation takes. Contracts are opened
// one after another, so each counts as many items, and a large one goes alone.
func weigh(solved *result.Result) int {
	if c := solved.Contract; c != nil {
		return maxWindow/32 + len(c.Lines)/8
	}
	return 1
}

// adjustWindow widens it while negotiations end with most of their time to spare.
func adjustWindow(window int, spare, timeout time.Duration) int {
	if spare > timeout-timeout/8 {
		return min(window+1, maxWindow)
	}
	return max(window-1, minWindow)
}

func (r *Run) open(solved *result.Result) *negotiation {
	n := &negotiation{result: solved}
	split, c := r.config.Setup.Rules.Split, solved.Contract
	solvesMeanwhile := c != nil && len(c.Lines) > 0 && r.fault == ""
	if c != nil && !solvesMeanwhile {
		solved.SolveContract(split)
	}
	switch {
	case solvesMeanwhile:
		defer n.solving.Go(func() { solved.SolveContract(split) })
	case !r.config.Setup.Playable(solved):
		return n
	case r.fault != "":
		n.result.NoDeal(protocol.StatusExpired, "not opened, because "+r.fault)
		return n
	}
	n.id, n.deadline = strings.ToLower(rand.Text()), time.Now().Add(r.config.Timeout)
	n.heard, n.outcomes, n.gains = map[protocol.Role]bool{}, map[protocol.Role]*protocol.Outcome{},
		map[signature]float64{}
	r.byID[n.id], n.outsiders = n, map[protocol.Role]game.Outsider{}
	rules := r.config.Setup.Rules
	rules.Deadline = n.deadline
	for _, role := range []protocol.Role{protocol.Vendor, protocol.Buyer} {
		t := newTask(solved, role)
		t.ID, t.Rules = n.id, rules
		if outsider := r.config.Setup.Engage(role, t.Sheet); outsider != nil {
			n.outsiders[role] = outsider
		}
		r.processes[role].orders <- order{Task: t}
	}
	return n
}

// newTask gives a party what is its own to know.
func newTask(solved *result.Result, role protocol.Role) *task {
	c := solved.Contract
	if c == nil {
		return &task{Item: solved.Item, Sheet: solved.Input.Sheet(role)}
	}
	sheets := c.Sheets(role)
	if c.FitsVersion1() {
		return &task{Item: c.Items[0], Sheet: sheets.Items[0].Sheet}
	}
	return &task{Item: c.Items[0], Sheets: sheets}
}

// await returns when the negotiation has its outcome, at the latest just after its deadline.
func (r *Run) await(ctx context.Context, n *negotiation) error {
	if n.id == "" {
		return ctx.Err()
	}
	defer delete(r.byID, n.id)
	defer n.dismiss(nil)
	overdue := time.NewTimer(time.Until(n.deadline) + grace)
	defer overdue.Stop()
	for !n.settled() && !r.stopping {
		if len(r.alive) < len(roles) {
			// The ledger goes with this run, so what is not in it by now never will be.
			r.stopProcesses()
			break
		}
		select {
		case next := <-r.inbox:
			r.take(next)
		case <-overdue.C:
			if len(r.inbox) > 0 { // we were the slow one, perhaps behind a pager
				overdue.Reset(grace)
				continue
			}
			suspect, reason := n.silentOne()
			r.fail(blame(suspect, reason, r.stopProcesses()))
		case <-ctx.Done():
			return ctx.Err()
		}
	}
	outcome := n.outcome()
	if outcome == nil {
		outcome = &protocol.Outcome{Status: protocol.StatusExpired, Reason: r.fault}
	} else if outcome.Status == protocol.StatusExpired && (len(n.outsiders) == 0 || n.asked == 0) {
		// Every later item would sit out its own deadline too, unless it was a program that took so long.
		r.fail("", "an earlier negotiation expired: "+outcome.Reason)
	}
	forfeits := n.dismiss(outcome)
	if n.solving.Wait(); n.result.Figures == nil { // the contract is invalid, and the result says why
		return ctx.Err()
	}
	if a := outcome.Agreement; a != nil && a.ScheduleDigest != "" && !n.result.Contract.Proposes(a.ScheduleDigest) {
		return errors.New("the parties signed a schedule other than the one that this process worked out")
	}
	r.config.Setup.Judge(n.result, outcome, n.rounds)
	for role, why := range forfeits {
		game.Forfeit(n.result, role, why)
	}
	return ctx.Err()
}

func (r *Run) take(next news) {
	if next.exited {
		delete(r.alive, next.from)
		if !r.stopping {
			r.fail(next.from, fmt.Sprintf("the %s's process ended (%s)", next.from, next.how))
		}
		return
	}
	n := r.byID[next.ID]
	if n == nil {
		return
	}
	n.heard[next.from] = true
	if next.Entry != nil {
		n.entries = append(n.entries, *next.Entry)
	}
	if next.Valuation != nil {
		n.gains[signature{next.from, next.Valuation.Round}] = next.Valuation.Gain
	}
	if next.Outcome != nil {
		n.outcomes[next.from], n.rounds = next.Outcome, max(n.rounds, next.Rounds)
	}
	if c := next.Question; c != nil && c.View.Revision > n.asked && !r.stopping {
		n.asked = c.View.Revision
		outsider := n.outsiders[next.from]
		// The deadline must be able to pass while the person thinks.
		go func() {
			r.inbox <- news{from: next.from, report: report{ID: next.ID}, answer: r.ask(next.from, outsider, c)}
		}()
	}
	if next.answer != nil && !r.stopping {
		r.processes[next.from].orders <- order{Task: &task{ID: next.ID, Answer: next.answer}}
	}
}

// outcome is the ledger's, unless an agent could not take part or could not verify it.
func (n *negotiation) outcome() *protocol.Outcome {
	for _, role := range []protocol.Role{protocol.Buyer, protocol.Vendor} {
		if own := n.outcomes[role]; own != nil && own.Status == protocol.StatusInvalid {
			return own
		}
	}
	for _, role := range roles { // an agent may report before the coordinator's pipe does
		if n.outcomes[role] != nil {
			return n.outcomes[role]
		}
	}
	return nil
}

// settled waits for all three reports, except from an agent that may be the reason for an expiry.
func (n *negotiation) settled() bool {
	outcome := n.outcome()
	return len(n.outcomes) == len(roles) || outcome != nil && (outcome.Status == protocol.StatusInvalid ||
		outcome.Status == protocol.StatusExpired && n.outcomes[protocol.Coordinator] != nil)
}

func (n *negotiation) silentOne() (protocol.Role, string) {
	switch {
	case !n.heard[protocol.Buyer]:
		return protocol.Buyer, "the buyer did not open the negotiation before the deadline"
	case n.outcomes[protocol.Coordinator] == nil:
		return protocol.Coordinator, "the coordinator did not answer before the deadline"
	case n.outcomes[protocol.Buyer] == nil:
		return protocol.Buyer, "the buyer stopped answering"
	}
	return protocol.Vendor, "the vendor stopped answering"
}

// blame prefers a process that proved deaf to the one that a negotiation was waiting for. A coordinator
// that halts between storing an outcome and announcing it would otherwise pass for a silent party.
func blame(suspect protocol.Role, reason string, deaf []protocol.Role) (protocol.Role, string) {
	if len(deaf) == 0 || slices.Contains(deaf, suspect) {
		return suspect, reason
	}
	return deaf[0], fmt.Sprintf("the %s stopped answering", deaf[0])
}

func (n *negotiation) transcript() []transcript.Entry {
	for i, entry := range n.entries {
		if m := entry.Message; m != nil && len(m.Terms) > 0 {
			if gain, valued := n.gains[signature{entry.From, m.Round}]; valued {
				n.entries[i].Gain = &gain
			}
		}
	}
	return n.entries
}

package result

import (
	"fmt"

	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/internal/read/items"
	"github.com/jointlot/jointlot/internal/report/number"
)

// Tally keeps the first problems of a run, which are enough to act on.
type Tally struct {
	total, invalid int
	problems       read.Problems
	seen           map[read.Problem]bool
	unlisted       bool
	// leavesOut is set where the items are lines of contracts, not results.
	leavesOut bool
}

// Add counts one item, with its problems if it has any.
func (t *Tally) Add(problems read.Problems) {
	if t.total++; len(problems) > 0 {
		t.Retract(problems)
	}
}

// AddItem is Add, but takes an item that does not sell for no fault of the input.
func (t *Tally) AddItem(item *items.Item) {
	if item.Idle {
		t.Add(nil)
	} else {
		t.Add(item.Problems)
	}
}

// Retract makes an item invalid that was counted as sound.
func (t *Tally) Retract(problems read.Problems) {
	const listed = 100
	if t.invalid++; t.seen == nil {
		t.seen = map[read.Problem]bool{}
	}
	for _, problem := range problems {
		switch {
		case t.seen[problem]:
		case len(t.problems) == listed:
			t.unlisted = true
		default:
			t.seen[problem], t.problems = true, append(t.problems, problem)
		}
	}
}

// Invalid returns how many items had problems.
func (t *Tally) Invalid() int { return t.invalid }

// Err returns the problems, or nil if every item was sound.
func (t *Tally) Err() error {
	if t.invalid == 0 || t.total == 1 {
		return t.problems.Err()
	}
	verdict, noun := "invalid", "result"
	if t.leavesOut {
		verdict, noun = "left out", "item"
	}
	summary := fmt.Sprintf("%s: %s of %s", verdict, number.Fixed(float64(t.invalid), 0), number.Plural(t.total, noun))
	if t.unlisted {
		summary += "; the first problems are above, and CSV, JSON and XLSX give every reason"
	}
	return append(t.problems, read.Problem{Message: summary})
}

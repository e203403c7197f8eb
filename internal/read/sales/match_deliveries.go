package sales

import (
	"slices"
	"sync"

	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/internal/read/table"
	"github.com/jointlot/jointlot/internal/settlement"
	"github.com/jointlot/jointlot/protocol"
	"github.com/jointlot/jointlot/solver"
)

// Known is an item on which a party deals.
type Known struct{ Item, Unit string }

// Match gives each line the name of its item, and leaves out those of other items. find takes a code as a file would
// have it. codes lists them all, and is asked only if some line matches none.
func (d *Deliveries) Match(find func(code string) (Known, bool), codes func() []string) error {
	var (
		problems read.Problems
		matched  []Delivered
		others   []string
	)
	folded := sync.OnceValue(func() map[string]string {
		byFold := map[string]string{}
		for _, code := range codes() {
			byFold[table.FoldCode(code)] = code
		}
		return byFold
	})
	for _, one := range d.Items {
		place := read.Place{File: d.File, Line: one.Line}
		known, found := find(one.Item)
		if d.Unnamed && !found {
			all := codes()
			if len(all) != 1 {
				return read.Place{File: d.File}.Errorf("has no column for the item; name it with --item")
			}
			known, found = find(all[0])
		}
		if !found {
			near, isNear := folded()[table.FoldCode(one.Item)]
			if isNear && !d.joinCodes {
				problems = append(problems, harmless(place, "%.60q may be %.60q; if it is, give --join-codes",
					one.Item, near))
			}
			known, found = find(near)
		}
		if !found {
			others = append(others, one.Item)
			continue
		}
		if one.Unit != "" && known.Unit != "" && !solver.SameUnit(one.Unit, known.Unit) {
			problems = append(problems, harmless(place,
				"%.60q is counted in %.20q, and was agreed in %q; convert it first",
				one.Item, one.Unit, known.Unit))
		}
		one.Item = known.Item
		matched = append(matched, one)
	}
	if d.Items = matched; len(matched) == 0 && len(others) > 0 {
		problems = append(problems, harmless(read.Place{File: d.File}, "has only other items: %s",
			read.Abridge(others)))
	} else if len(others) > 0 {
		d.Notices = append(d.Notices, "  left out other items: "+read.Abridge(others))
	}
	return problems.Err()
}

// harmless is a problem that quotes no figure.
func harmless(place read.Place, format string, args ...any) read.Problem {
	problem := place.Problemf(format, args...)
	problem.Harmless = true
	return problem
}

// EndWith leaves out the days after one, since they can only be planned.
func (d *Deliveries) EndWith(last protocol.Day) error {
	if d.Last <= last {
		return nil
	} else if d.First > last {
		return read.Problems{harmless(read.Place{File: d.File}, "has only days that are yet to come, from %s on",
			d.First)}
	}
	d.Notices = append(d.Notices, "  warning: left out the days that are yet to come, up to "+d.Last.String())
	d.Last = d.First
	for i := range d.Items {
		one := &d.Items[i]
		one.Days = slices.DeleteFunc(one.Days, func(day settlement.Delivery) bool { return day.Day > last })
		if len(one.Days) > 0 {
			d.Last = max(d.Last, one.Days[len(one.Days)-1].Day)
		}
	}
	return nil
}

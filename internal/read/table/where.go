package table

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/internal/report/number"
)

// Condition chooses rows by one column. Those that ask for values of the same column are alternatives.
type Condition struct {
	column, value string
	negated       bool
}

// anyValue keeps every row, and says that the column has been thought of.
const anyValue = "*"

// ParseCondition reads COLUMN=VALUE or COLUMN!=VALUE.
func ParseCondition(text string) (Condition, error) {
	column, value, found := strings.Cut(text, "=")
	column, negated := strings.CutSuffix(column, "!")
	if column = strings.TrimSpace(column); !found || column == "" {
		return Condition{}, read.Place{Field: "--where " + text}.Errorf(
			"write it as COLUMN=VALUE or COLUMN!=VALUE, such as 'Status!=Cancelled'")
	}
	return Condition{column, strings.TrimSpace(value), negated}, nil
}

func (c Condition) String() string {
	if c.negated {
		return c.column + "!=" + c.value
	}
	return c.column + "=" + c.value
}

func (c Condition) matches(row *Row, column int) bool {
	return c.value == anyValue || strings.EqualFold(row.Name(column), c.value) || row.Cell(column) == c.value
}

// Where is the conditions of one run, which may read several tables. Each table takes those that fit it.
type Where struct {
	Conditions []Condition
	// Flag names them in messages, if it is not --where.
	Flag string
	// used has those that some table has taken, and seen the values of the others' columns.
	used map[Condition]bool
	seen map[Condition][]string
	// taken says of each file that has a condition's column whether it has taken it.
	taken map[use]bool
}

type use struct {
	file string
	Condition
}

// In reports whether a file has a condition's column, and whether its rows were chosen by it.
func (w *Where) In(file string, c Condition) (hasColumn, isTaken bool) {
	isTaken, hasColumn = w.taken[use{file, c}]
	return hasColumn, isTaken
}

var placeWords = NewVocabulary(`location warehouse store plant site branch depot werks customer client buyer`)

// ChoosesPlace reports whether the condition is on a location or a customer, which has only a part of an item's demand.
func (c Condition) ChoosesPlace() bool { return NamesPlace(c.column) }

// NamesPlace reports whether a header is that of a location or a customer.
func NamesPlace(title string) bool { return placeWords.In(title) }

// Anew returns the same conditions, for another run.
func (w *Where) Anew() *Where { return &Where{Conditions: w.list()} }

// Err reports the conditions that no table has taken, once all are open.
func (w *Where) Err() error {
	var problems read.Problems
	for _, c := range w.list() {
		switch place := (read.Place{Field: w.name(c)}); {
		case w.used[c]:
		case w.seen[c] != nil:
			problems = append(problems, place.Problemf("no row has that; %s has %s", c.column, read.Abridge(w.seen[c])))
		default:
			problems = append(problems, place.Problemf("no table has a column %q", c.column))
		}
	}
	return problems.Err()
}

// name writes a condition with its flag.
func (w *Where) name(c Condition) string { return cmp.Or(w.Flag, "--where") + " " + c.String() }

func (w *Where) list() []Condition {
	if w == nil {
		return nil
	}
	return w.Conditions
}

// filter has a table's conditions, by column.
type filter map[int][]Condition

func (f filter) keeps(row *Row) bool {
	for column, conditions := range f {
		asked, found := false, false
		for _, c := range conditions {
			matches := c.matches(row, column)
			if c.negated && matches {
				return false
			}
			asked, found = asked || !c.negated, found || matches
		}
		if asked && !found {
			return false
		}
	}
	return true
}

// yieldingTo returns f without the values that it asks for in any column in which later asks for some.
func (f filter) yieldingTo(later filter) filter {
	asks, kept := func(c Condition) bool { return !c.negated }, filter{}
	for column, conditions := range f {
		for _, c := range conditions {
			if c.negated || !slices.ContainsFunc(later[column], asks) {
				kept[column] = append(kept[column], c)
			}
		}
	}
	return kept
}

// HasFilter reports whether the user has chosen rows at all.
func (t *Table) HasFilter() bool { return len(t.filter) > 0 }

// IsFiltered reports whether the user has chosen rows by a column.
func (t *Table) IsFiltered(column int) bool { return t.filter[column] != nil }

// Asked reports whether the user has named values of a column that are wanted, or has said that all are.
func (t *Table) Asked(column int) (some, all bool) {
	for _, c := range t.filter[column] {
		some, all = some || !c.negated, all || c.value == anyValue
	}
	return some, all
}

// applyWhere passes over a condition that asks for what no row has, since it is then meant for another table.
func (t *Table) applyWhere(w *Where) error {
	f := filter{}
	for _, c := range w.list() {
		if column := t.Header.Find(c.column); column >= 0 {
			f[column] = append(f[column], c)
		}
	}
	if len(f) == 0 {
		return nil
	}
	if w.used == nil {
		w.used, w.seen, w.taken = map[Condition]bool{}, map[Condition][]string{}, map[use]bool{}
	}
	earlier := t.filter
	t.filter = earlier.yieldingTo(f)
	matched, values, err := t.tryConditions(f)
	for _, column := range slices.Sorted(maps.Keys(f)) { // for the order of the warnings
		conditions := f[column]
		fits := slices.ContainsFunc(conditions, func(c Condition) bool { return matched[c] && !c.negated })
		f[column] = slices.DeleteFunc(conditions, func(c Condition) bool {
			w.taken[use{t.File, c}] = fits || c.negated
			if w.used[c], w.seen[c] = w.used[c] || fits || c.negated, values[column]; !matched[c] {
				t.Notices = append(t.Notices,
					fmt.Sprintf("warning: %s has no effect here, since no row has that value", w.name(c)))
			}
			return !fits && !c.negated
		})
		if len(f[column]) == 0 {
			delete(f, column)
		}
	}
	if t.filter = earlier.yieldingTo(f); w.Flag != "" && len(f) > 0 {
		t.shared = earlier.yieldingTo(f)
	}
	for column, conditions := range f {
		t.filter[column] = append(t.filter[column], conditions...)
	}
	return err
}

func (t *Table) tryConditions(f filter) (matched map[Condition]bool, values map[int][]string, err error) {
	const mostValues = 30
	matched, values = map[Condition]bool{}, map[int][]string{}
	count := 0
	for _, conditions := range f {
		count += len(slices.Compact(slices.Clone(conditions)))
	}
	err = t.body(func(row *Row) error {
		for column, conditions := range f {
			for _, c := range conditions {
				if !matched[c] && c.matches(row, column) {
					matched[c] = true
				}
			}
			if value := row.Name(column); len(values[column]) < mostValues && !slices.Contains(values[column], value) {
				values[column] = append(values[column], strings.Clone(value))
			}
		}
		if len(matched) == count {
			return ErrEnough
		}
		return nil
	})
	return matched, values, unlessEnough(err)
}

// Filtered says how many rows the last pass has left out, or is empty.
func (t *Table) Filtered() (lines []string) {
	if len(t.shared) > 0 || t.shared == nil && t.HasFilter() {
		lines = append(lines, "--where leaves out "+number.Plural(t.leftOut-t.leftOutByOwn, "row"))
	}
	if t.shared != nil {
		lines = append(lines, t.options.Own.Flag+" leaves out "+number.Plural(t.leftOutByOwn, "row"))
	}
	return lines
}

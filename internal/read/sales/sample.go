package sales

import (
	"math"
	"slices"
	"strings"

	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/internal/read/table"
)

// column is the first cells of one, from which its meaning is judged beside its header.
type column struct {
	cells []string
	// The counts are of the first filled cells. A whole number may count as a date too.
	filled, dates, numbers, money int
	// wholes are the numbers without a fraction, and cents the others that have two decimals at most.
	wholes, cents int
	largest       float64
}

func (r *reader) takeSamples() (err error) {
	r.sample, err = takeSample(r.table, r.table.Each)
	if r.wholeSample = r.sample; err == nil && r.table.HasFilter() && !r.options.deliveries {
		r.wholeSample, err = takeSample(r.table, r.table.EachOfAll)
	}
	return err
}

func takeSample(t *table.Table, each func(func(*table.Row) error) error) ([]column, error) {
	const mostRows, mostCells, leastRows = 20_000, 400_000, 50
	columns, rows := make([]column, t.Header.Len()), 0
	err := each(func(row *table.Row) error {
		if table.IsTotal(row.Cell(0)) {
			return nil
		}
		for i := range columns {
			columns[i].add(row, i)
		}
		if rows++; rows == mostRows || rows >= leastRows && rows*len(columns) > mostCells {
			return table.ErrEnough
		}
		return nil
	})
	return columns, err
}

func (c *column) add(row *table.Row, i int) {
	const judged = 200
	text := row.Name(i)
	if c.cells = append(c.cells, strings.Clone(text)); c.filled == judged || table.IsUnknown(text) {
		return
	}
	c.filled++
	n, notNumber := read.ParseNumber(text)
	if notNumber != nil || len(text) >= len("45000") {
		if _, err := readDate(row, i, false); err == nil {
			c.dates++
		}
	}
	if notNumber != nil {
		return
	}
	x := math.Abs(n.Point)
	if math.IsNaN(x) {
		x = math.Abs(n.Comma)
	}
	if c.numbers, c.largest = c.numbers+1, max(c.largest, x); n.Money {
		c.money++
	}
	if x == math.Trunc(x) {
		c.wholes++
	} else if math.Abs(100*x-math.Round(100*x)) < 1e-6 {
		c.cents++
	}
}

// isNumeric is true of an empty column too, which may be an item that came later.
func (c *column) isNumeric() bool { return 2*c.numbers > c.filled || c.filled == 0 }
func (c *column) hasDates() bool  { return 2*c.dates > c.filled }
func (c *column) isWhole() bool   { return c.filled > 0 && c.wholes == c.filled }

func (c *column) distinct() int { return len(slices.Compact(slices.Sorted(slices.Values(c.cells)))) }

func (c *column) blanks() (count int) {
	for _, text := range c.cells {
		if text == "" {
			count++
		}
	}
	return count
}

// pairs counts the distinct pairs of two columns' cells.
func pairs(a, b *column) int {
	seen := map[[2]string]bool{}
	for i := range a.cells {
		seen[[2]string{a.cells[i], b.cells[i]}] = true
	}
	return len(seen)
}

// tellsTheSame reports whether two columns part the rows alike, as a code and its name do.
func tellsTheSame(a, b *column) bool {
	both := pairs(a, b)
	return both == a.distinct() && both == b.distinct()
}

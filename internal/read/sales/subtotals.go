package sales

import (
	"math"
	"slices"

	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/internal/read/table"
)

// dropSubtotals finds the items that are only the sum of their neighbours.
func (r *reader) dropSubtotals() {
	sums := make([]float64, len(r.Histories))
	for i, h := range r.Histories {
		for _, x := range h.amounts {
			if !math.IsNaN(x) {
				sums[i] += x
			}
		}
	}
	dropped := map[*History]bool{}
	var names []string
	for i, h := range r.Histories {
		// A pivot table's group has no word to mark it, and stands above its items.
		isNamed, mayBeGroup := table.MayBeSubtotal(h.Code), r.date < 0 && isVaried(h.amounts)
		switch {
		case isNamed && (r.addsUp(i, -1, 1, sums, dropped) || r.addsUp(i, 1, 1, sums, dropped)),
			mayBeGroup && r.addsUp(i, 1, 2, sums, dropped):
			dropped[h], names = true, append(names, h.Name())
		case isNamed:
			h.Warnings = append(h.Warnings, "its name is like a subtotal's; if it is one, leave it out with --where")
		}
	}
	if len(names) > 0 {
		r.Histories = slices.DeleteFunc(r.Histories, func(h *History) bool { return dropped[h] })
		r.remark("skipped as the sum of the items beside it: %s", read.Abridge(names))
	}
}

// isVaried reports whether figures differ so much that they would not add up by chance.
func isVaried(amounts []float64) bool {
	const enough = 3
	large := slices.DeleteFunc(slices.Clone(amounts[:min(len(amounts), 64)]), func(x float64) bool { return !(x > 3) })
	slices.Sort(large)
	return len(slices.Compact(large)) >= enough
}

// addsUp reports whether, in every period, a history is the sum of at least so many of those on one side of it.
func (r *reader) addsUp(i, step, least int, sums []float64, dropped map[*History]bool) bool {
	const mostInGroup = 1000
	near := func(a, b float64) bool { return math.Abs(a-b) <= 1e-6*math.Abs(a) }
	var (
		parts []*History
		total float64
	)
	for j := i + step; j >= 0 && j < len(sums) && len(parts) < mostInGroup && total < sums[i]; j += step {
		if !dropped[r.Histories[j]] {
			parts, total = append(parts, r.Histories[j]), total+sums[j]
		}
	}
	if len(parts) < least || !near(sums[i], total) {
		return false
	}
	left := map[int32]float64{}
	for n, h := range append(parts, r.Histories[i]) {
		for k, x := range h.amounts {
			if n == len(parts) {
				x = -x
			}
			if !math.IsNaN(x) {
				left[h.periods[k]] += x
			}
		}
	}
	for _, x := range left {
		if !near(sums[i], sums[i]+x) {
			return false
		}
	}
	return true
}

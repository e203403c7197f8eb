package forecast

import (
	"math"
	"slices"

	"github.com/jointlot/jointlot/internal/read/sales"
)

// history is one item's sales since its launch, as running sums.
type history struct {
	// year and month count periods.
	year, month int
	values      []float64
	sums        []float64
	known       []int
}

func newHistory(perYear float64) *history {
	year := max(int(perYear), 1)
	return &history{year: year, month: max(year/12, 1)}
}

// load reports whether there is anything to forecast from. It keeps the last five years.
func (h *history) load(values []float64) bool {
	const mostYears = 5
	values = values[max(len(values)-mostYears*h.year, 0):]
	start := slices.IndexFunc(values, func(x float64) bool { return !math.IsNaN(x) })
	first := slices.IndexFunc(values, func(x float64) bool { return x > 0 })
	if first < 0 {
		return false
	}
	selling := 0
	for _, x := range values {
		if x > 0 {
			selling++
		}
	}
	h.values = values[start+sales.Launch(first-start, selling, len(values)-start):]
	h.sums, h.known = append(h.sums[:0], 0), append(h.known[:0], 0)
	for i, x := range h.values {
		if math.IsNaN(x) {
			h.sums, h.known = append(h.sums, h.sums[i]), append(h.known, h.known[i])
		} else {
			h.sums, h.known = append(h.sums, h.sums[i]+x), append(h.known, h.known[i]+1)
		}
	}
	return h.knownIn(0, h.length()) > 1
}

func (h *history) length() int { return len(h.values) }

func (h *history) knownIn(from, to int) int {
	return h.known[min(to, h.length())] - h.known[max(from, 0)]
}

// mean is that of the known periods from one up to another. If none is known, it looks further back.
func (h *history) mean(from, to int) float64 {
	from, to = max(from, 0), min(to, h.length())
	for h.known[to] == h.known[from] && from > 0 {
		from--
	}
	return (h.sums[to] - h.sums[from]) / float64(max(h.known[to]-h.known[from], 1))
}

// noise is the variance of the last year's periods about their mean.
func (h *history) noise() float64 {
	from := max(h.length()-max(h.year, 12), 0)
	for h.knownIn(from, h.length()) < 2 {
		from--
	}
	mean, squares := h.mean(from, h.length()), 0.0
	for _, x := range h.values[from:] {
		if !math.IsNaN(x) {
			squares += (x - mean) * (x - mean)
		}
	}
	return squares / float64(h.knownIn(from, h.length())-1)
}

func (h *history) sellingMonths() (months float64) {
	for end := h.length(); end > 0; end -= h.month {
		if h.sums[end] > h.sums[max(end-h.month, 0)] {
			months++
		}
	}
	return months
}

// origins yields the earlier points from which the method is tried: one a month, or more in a history of a few months.
func (h *history) origins(yield func(int) bool) {
	n := h.length()
	step, first := max(min(h.month, n/8), 1), max(min(h.year/8, n/3), 1)
	for t := n - step; t >= first && yield(t); {
		t -= step
	}
}

// recency makes what happened three years ago count half.
func (h *history) recency(period int) float64 {
	return math.Exp2(-float64(h.length()-period) / float64(3*h.year))
}

package sales

import (
	"math"
	"slices"

	"github.com/jointlot/jointlot/internal/read/table"
)

// History is one item's net sales.
type History struct {
	// Location is set if the item's places are kept apart, and Unit if the file names one.
	Code, Location, Unit string
	// Line is the first that it has in the file, and Latest the one with the latest date.
	Line, Latest int
	// Problem is the first reason for which it cannot be used.
	Problem  string
	Warnings []string

	// Each amount is in the period beside it, counted from the span's first. NaN makes that period unknown.
	periods []int32
	amounts []float64
	// launch is the first period in which it was on sale.
	launch       int
	latestPeriod int
	walk         walk
	places       map[string]int
}

// walk is how an item's lines at one place have gone through the periods so far.
type walk struct {
	place         string
	period, rises int
}

// Name returns the item's code, with its location if it has one.
func (h *History) Name() string { return table.At(h.Code, h.Location) }

func (h *History) add(period int, amount float64) {
	if last := len(h.periods) - 1; last >= 0 && h.periods[last] == int32(period) {
		h.amounts[last] += amount
	} else {
		h.periods, h.amounts = append(h.periods, int32(period)), append(h.amounts, amount)
	}
}

func (h *History) hasFigure() bool {
	return slices.ContainsFunc(h.amounts, func(x float64) bool { return !math.IsNaN(x) })
}

// Values returns the item's sales in each period, with NaN where they are unknown. It reuses the slice given.
func (s *Sales) Values(h *History, values []float64) []float64 {
	values = slices.Grow(values[:0], s.Len())[:s.Len()]
	clear(values)
	for i := range values {
		if i < h.launch || s.gaps == Unknown || s.lost != nil && s.lost[i] {
			values[i] = math.NaN()
		}
	}
	if s.gaps == Unknown {
		for _, period := range h.periods {
			values[period] = 0
		}
	}
	for i, period := range h.periods {
		values[period] += h.amounts[i]
	}
	return values
}

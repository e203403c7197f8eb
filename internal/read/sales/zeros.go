package sales

import (
	"fmt"
	"math"
	"slices"

	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/internal/read/items"
	"github.com/jointlot/jointlot/internal/report/number"
)

// This file tells a period in which nothing was sold from one of which nothing is known.

// blanksAreZero is true of a pivot table, whose totals count its blanks as nothing.
func (r *reader) blanksAreZero() bool {
	isPivot := (r.totalColumn >= 0 || r.hasTotals) && len(r.quantities) > 1
	return r.options.Blanks == Zero || r.options.Blanks == "" && isPivot
}

func (r *reader) settleZeros() {
	switch cells := number.Plural(r.blanks, "blank cell"); {
	case r.blanks == 0:
	case r.options.Blanks == Zero:
		r.remark("%s: taken as zero", cells)
	case r.blanksAreZero():
		r.remark("%s: taken as zero, as the table's own totals do; --blanks unknown leaves them out", cells)
	default:
		r.remark("%s: taken as unknown, so those %ss are left out for the item; --blanks zero counts them as zero",
			cells, r.period)
	}
	if r.stockOuts > 0 {
		r.remark("%s: out of stock, as %s shows, so those %ss are left out for the item",
			number.Plural(r.stockOuts, "line"), r.table.Title(r.stockOut), r.period)
	}
	if r.gaps == "" {
		r.findLaunches()
	}
	r.findLostPeriods()
}

// Launch returns the period in which an item came on sale, given the first in which it has a sale and how many have
// one. That is 0 unless an item that sells so often would hardly have gone so long without.
func Launch(first, selling, length int) int {
	const rarely, fewest = 0.01, 3
	quiet := 1 - float64(selling+1)/float64(length-first+2)
	if selling >= fewest && math.Pow(quiet, float64(first)) < rarely {
		return first
	}
	return 0
}

func (h *History) distinctPeriods() []int32 {
	return slices.Compact(slices.Sorted(slices.Values(h.periods)))
}

func (r *reader) findLaunches() {
	var launched []string
	for _, h := range r.Histories {
		if len(h.periods) == 0 || h.periods[0] == 0 {
			continue
		}
		periods := h.distinctPeriods()
		// A few quiet days at the start are a holiday, not a launch.
		first := Launch(int(periods[0]), len(periods), r.Len())
		if first > 0 && (r.period != items.Day || first >= 14) {
			h.launch, launched = first, append(launched, h.Name())
			h.Warnings = append(h.Warnings, "new: counted from its first sale, in "+r.Label(first))
		}
	}
	if len(launched) > 0 {
		r.remark("taken as new, and counted from their first sale (--gaps zero counts the time before): %s",
			read.Abridge(launched))
	}
}

// findLostPeriods looks at those without any line. They are unknown if chance can hardly have kept all items so quiet.
func (r *reader) findLostPeriods() {
	const rarely, longestHoliday = 0.05, 27
	empty := r.emptyPeriods(r.covered())
	if len(empty) == 0 || r.gaps == Unknown {
		return
	}
	allQuiet, used := 1.0, r.Len()-len(empty)
	for _, h := range r.Histories {
		if allQuiet *= 1 - float64(len(h.distinctPeriods()))/float64(used+2); allQuiet < rarely {
			break
		}
	}
	if r.rest != nil {
		for _, dates := range r.rest.byItem {
			allQuiet *= 1 - float64(r.Len()-len(r.emptyPeriods(dates)))/float64(used+2)
		}
	}
	var lost, zero []int
	for start, end := 0, 0; start < len(empty); start = end {
		for end = start + 1; end < len(empty) && empty[end] == empty[end-1]+1; {
			end++
		}
		run := empty[start:end]
		if r.gaps == "" && used > 2*len(empty) && math.Pow(allQuiet, float64(len(run))) < rarely &&
			(r.period != items.Day || len(run) > longestHoliday) {
			lost = append(lost, run...)
		} else {
			zero = append(zero, run...)
		}
	}
	if len(lost) > 0 {
		r.lost = make([]bool, r.Len())
		for _, period := range lost {
			r.lost[period] = true
		}
		r.remark("warning: %s: missing from the file, and so taken as unknown; --gaps zero counts them as zero",
			r.somePeriods(lost))
	}
	if len(zero) > 0 {
		r.remark("%s: no line at all, and so taken as zero; --gaps unknown leaves out any period without a line",
			r.somePeriods(zero))
	}
}

func (r *reader) emptyPeriods(dates map[date]bool) (empty []int) {
	has := make([]bool, r.Len())
	for d := range dates {
		when := d.under(r.calendar.order)
		if period := r.numberOf(when) - r.first; !when.IsZero() && period >= 0 && period < len(has) {
			has[period] = true
		}
	}
	for period := range has {
		if !has[period] {
			empty = append(empty, period)
		}
	}
	return empty
}

func (r *reader) somePeriods(periods []int) string {
	if len(periods) == 1 {
		return r.Label(periods[0])
	}
	return fmt.Sprintf("%d of the %d %ss, the first of them %s", len(periods), r.Len(), r.period, r.Label(periods[0]))
}

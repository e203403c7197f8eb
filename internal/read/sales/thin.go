package sales

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/internal/read/items"
)

// This file finds the periods of which the export seems to have only a part.

// warnOfThinPeriods leaves days alone, since any holiday is a thin one, and one day hardly moves a forecast.
func (r *reader) warnOfThinPeriods() {
	if r.period == items.Day {
		return
	}
	thin := r.thinForNearlyAll(r.thinInTotal())
	if last := r.Len() - 1; slices.Contains(thin, last) {
		cure := "give --to " + r.inFlag(r.Start(last).AddDate(0, 0, -1))
		if thin = thin[:len(thin)-1]; r.yearless {
			cure = "remove it from the file"
		}
		r.remark("warning: nearly every item sold far less than usual in the last %s, %s, which lowers the forecast; "+
			"if it is not complete, %s", r.period, r.Label(last), cure)
	}
	var labels []string
	for _, period := range thin {
		labels = append(labels, r.Label(period))
	}
	if len(labels) > 0 {
		r.remark("warning: next to nothing was sold in %s, which counts as it stands; if sales are missing there, "+
			"export them again, or leave the quantities blank", read.Abridge(labels))
	}
}

// thinInTotal returns the periods in which all items together sold far less than usual, and too little for chance.
func (r *reader) thinInTotal() (thin []int) {
	const clearly = 3 // deviations
	totals := make([]float64, r.Len())
	for _, h := range r.Histories {
		for i, x := range h.amounts {
			if !math.IsNaN(x) {
				totals[h.periods[i]] += x
			}
		}
	}
	for _, period := range r.emptyPeriods(r.calendar.dates) { // these have been told of
		totals[period] = math.NaN()
	}
	for period := 1; period < len(totals); period++ {
		limit, near := r.thinBelow(totals, period)
		if x := totals[period]; x < limit && (x != 0 || period < len(totals)-1) { // an empty end has its own warning
			if mean, sd := stat.MeanStdDev(near, nil); mean-x > clearly*max(sd, math.Sqrt(mean)) {
				thin = append(thin, period)
			}
		}
	}
	return thin
}

// thinForNearlyAll keeps those of the periods that are not the doing of a few large items.
func (r *reader) thinForNearlyAll(periods []int) (thin []int) {
	const nearlyAll = 0.75
	if len(periods) == 0 {
		return nil
	}
	var values []float64
	selling, low := make([]float64, len(periods)), make([]float64, len(periods))
	for _, h := range r.Histories {
		values = r.Values(h, values)
		for i, period := range periods {
			if limit, _ := r.thinBelow(values, period); limit > 0 && !math.IsNaN(values[period]) {
				if selling[i]++; values[period] < limit {
					low[i]++
				}
			}
		}
	}
	for i, period := range periods {
		if low[i] > 0 && low[i] >= nearlyAll*selling[i] {
			thin = append(thin, period)
		}
	}
	return thin
}

// thinBelow returns the sales below which a period is thin, or 0, and the known sales around it. A season comes on by
// steps or comes each year, so a period must be far below its neighbours and below its like in other years too.
func (s *span) thinBelow(values []float64, period int) (limit float64, near []float64) {
	const reach, fewest, atTheEnd, within = 6, 5, 0.5, 0.25
	for i := max(period-reach, 0); i < min(period+reach+1, len(values)); i++ {
		if i != period && !math.IsNaN(values[i]) {
			near = append(near, values[i])
		}
	}
	if len(near) < fewest {
		return 0, nil
	}
	slices.Sort(near)
	usual, year := near[len(near)/2], int(s.period.PerYear())
	steps := []int{1, year}
	if s.period == items.Week { // a holiday moves among the weeks
		steps = append(steps, year-1, year+1)
	}
	for _, step := range steps {
		for _, i := range []int{period - step, period + step} {
			if i >= 0 && i < len(values) && values[i] < usual {
				usual = values[i]
			}
		}
	}
	if period == len(values)-1 {
		return atTheEnd * max(usual, 0), near
	}
	return within * max(usual, 0), near
}

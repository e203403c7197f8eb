package forecast

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
)

// spansFor returns the lengths of time, in periods, over which errors are measured: those that an order often covers.
func spansFor(perYear float64) (spans []int) {
	for _, weeks := range []float64{2, 4, 6, 9, 13} {
		spans = append(spans, max(int(math.Round(weeks*7*perYear/365)), 1))
	}
	if spans = slices.Compact(spans); len(spans) == 1 {
		spans = append(spans, spans[0]+1)
	}
	return spans
}

// tally adds up squared errors, those of too low a forecast apart, and the rates that they were made at.
type tally struct{ all, above, rates, weight float64 }

// errors returns the mean square error of each span, for each unit of the rate. It looks at every stretch of
// that length in the year after each origin. A plan holds all year, so a season's peak counts as an error.
func (h *history) errors(w weights, spans []int, rate float64) []float64 {
	stride, n := max(h.year/52, 1), h.length()
	byMonth := make([][12]tally, len(spans))
	for t := range h.origins {
		if h.knownIn(0, t) == 0 {
			continue
		}
		forecast, around := h.rateAt(t, w), max(h.mean(t-h.year, t+h.year), 0)
		for start := t; start < min(t+h.year, n); start += stride {
			weight := h.recency(start)
			for s, span := range spans {
				if start+span > min(t+max(h.year, span), n) || 2*h.knownIn(start, start+span) <= span {
					continue
				}
				miss := (h.mean(start, start+span) - forecast) * float64(span)
				sum := &byMonth[s][start%h.year*12/h.year]
				sum.all, sum.above = sum.all+weight*miss*miss, sum.above+weight*miss*max(miss, 0)
				sum.rates, sum.weight = sum.rates+weight*around, sum.weight+weight
			}
		}
	}
	errors := make([]float64, len(spans))
	for s, span := range spans {
		errors[s] = overTheYear(&byMonth[s]).variance(rate, span)
	}
	return errors
}

// overTheYear has each month of the year count alike, though a history of 20 months has seen some of them twice.
func overTheYear(months *[12]tally) (year tally) {
	const barelySeen = 0.25
	most := slices.MaxFunc(months[:], func(a, b tally) int { return cmp.Compare(a.weight, b.weight) }).weight
	for _, m := range months {
		if share := max(m.weight, barelySeen*most); m.weight > 0 {
			year.all, year.above, year.rates = year.all+m.all/share, year.above+m.above/share, year.rates+m.rates/share
		}
	}
	return year
}

// variance goes half by the errors above the forecast alone, since those are what safety stock is for.
func (t tally) variance(rate float64, span int) float64 {
	const fromAbove = 0.5
	if !(t.rates > 0 && rate > 0) {
		return math.NaN()
	}
	// About this share of a gamma distribution's variance lies above its mean.
	spread := math.Sqrt(t.all/t.rates/rate) / float64(span)
	upperShare := 1 - 0.5/(1+0.55*spread+0.35*spread*spread)
	return ((1-fromAbove)*t.all + fromAbove*t.above/upperShare) / t.rates
}

// borrowErrors moves each item's error over one span toward what is usual for items that sell as much.
func borrowErrors(items []item, span int) {
	const worthOfMonths, mostMonths, byChance, mostShared = 4, 24, 6, 0.8
	usual, scatter := usualError(items, span)
	for i := range items {
		it := &items[i]
		if usual == nil || !(it.rate > 0 && it.mean > 0) {
			continue
		}
		own, others, months := it.errors[span], usual(it.mean)*it.doubts[span], min(it.evidence, mostMonths)
		// Where the items differ no more than chance would make them, the usual error is the better guess.
		share := max(worthOfMonths/(worthOfMonths+months),
			min(byChance/max(it.evidence, mostMonths)/scatter, mostShared))
		if math.IsNaN(own) {
			own, share = 0, 1
		} else if months > 2 { // an item that has long been steady is believed
			others = min(others, own*(3+100/(months*months)))
		}
		it.errors[span] = (1-share)*own + share*others
		it.borrowed += share / float64(len(it.errors))
	}
}

// usualError fits a power of the rate to the items' errors. It returns nil if there are too few to learn from.
// scatter is the variance of their logarithms about it, or infinite if that cannot be told.
func usualError(items []item, span int) (usual func(rate float64) float64, scatter float64) {
	const fewest, enoughForASlope, farOut = 3, 20, 3
	var rates, errors []float64
	for i := range items {
		if it := &items[i]; it.errors != nil && it.errors[span] > 1e-12*it.mean && it.mean > 0 {
			rates, errors = append(rates, math.Log(it.mean)), append(errors, math.Log(it.errors[span]/it.doubts[span]))
		}
	}
	if len(rates) < fewest {
		return nil, 0
	}
	power := 0.5 // between chance alone and drift alone
	_, slope := stat.LinearRegression(rates, errors, nil, false)
	if len(rates) >= enoughForASlope && !math.IsNaN(slope) {
		power = min(max(slope, 0), 1)
	}
	level, ratio := stat.Mean(errors, nil)-power*stat.Mean(rates, nil), 0.0
	for i := range rates {
		off := errors[i] - level - power*rates[i]
		ratio, scatter = ratio+min(math.Exp(off), farOut)/float64(len(rates)), scatter+off*off/float64(len(rates))
	}
	if len(rates) < enoughForASlope {
		scatter = math.Inf(1)
	}
	return func(rate float64) float64 { return ratio * math.Exp(level) * math.Pow(rate, power) }, scatter
}

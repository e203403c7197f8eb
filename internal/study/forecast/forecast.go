// Package forecast estimates each item's coming year from its past sales, and how wrong that may be.
//
// It goes back to the start of each earlier month, forecasts from there with what was known
// then, and looks at what followed. That decides how much each of three simple rules counts,
// and how large the errors are. An item with little history leans on the rest of the catalogue.
package forecast

import (
	"math"
	"runtime"
	"sync"
	"sync/atomic"

	"gonum.org/v1/gonum/stat"

	"github.com/jointlot/jointlot/solver"
)

// Catalogue is the histories of some items, which all end in the same period.
type Catalogue struct {
	Items   int
	PerYear float64
	// Values returns an item's sales, with NaN for a period that is unknown. It may reuse the slice,
	// and is called from several goroutines.
	Values func(item int, values []float64) []float64
}

// Forecast is an item's coming year, in the terms of a [solver.Buyer]. It is zero if nothing is expected to sell.
type Forecast struct {
	Demand, DemandSD, ForecastError float64
	Distribution                    solver.Distribution
	// LastYear is the yearly rate over the last year, or over all of a shorter history.
	LastYear float64
	// Borrowed is the share of the errors that come from other items.
	Borrowed float64
}

// item holds what is learnt of one, stage by stage.
type item struct {
	// misses has how badly each rule did, as a logarithm. tried is false if the history is too short to tell.
	misses [ruleCount]float64
	tried  bool

	// Rates are per period. noise is the variance of a period, were they independent.
	rate, lastYear, mean, noise float64
	known                       int
	// errors has the mean square error of each span, for each unit of the rate, or NaN if there was none to see.
	errors []float64
	// doubts say how much larger each is for a rate that rests on so few periods.
	doubts []float64
	// evidence counts the months with a sale.
	evidence, borrowed float64
}

// Forecasts returns one for each item.
func (c Catalogue) Forecasts() []Forecast {
	items, spans := make([]item, c.Items), spansFor(c.PerYear)
	c.each(func(i int, h *history) { items[i].misses, items[i].tried = h.misses() })
	usual := usualMisses(items)
	c.each(func(i int, h *history) { items[i].study(h, items[i].weights(usual), spans) })
	for s := range spans {
		borrowErrors(items, s)
	}
	forecasts := make([]Forecast, len(items))
	for i := range items {
		forecasts[i] = items[i].forecast(spans, c.PerYear)
	}
	return forecasts
}

// each visits the histories that have sales, on all cores.
func (c Catalogue) each(visit func(int, *history)) {
	var (
		workers sync.WaitGroup
		next    atomic.Int64
	)
	for range runtime.GOMAXPROCS(0) {
		workers.Go(func() {
			var values []float64
			h := newHistory(c.PerYear)
			for i := int(next.Add(1) - 1); i < c.Items; i = int(next.Add(1) - 1) {
				if values = c.Values(i, values); h.load(values) {
					visit(i, h)
				}
			}
		})
	}
	workers.Wait()
}

func (it *item) study(h *history, w weights, spans []int) {
	n := h.length()
	it.rate, it.lastYear = h.rateAt(n, w), h.mean(n-h.year, n)
	it.mean, it.noise, it.known = h.mean(0, n), h.noise(), h.knownIn(0, n)
	it.errors, it.evidence = h.errors(w, spans, it.rate), h.sellingMonths()
	for _, span := range spans {
		it.doubts = append(it.doubts, 1+float64(span)/float64(min(it.known, h.year)))
	}
}

// forecast fits the variance over w periods, σ²·w + τ²·w², to the errors.
func (it *item) forecast(spans []int, perYear float64) Forecast {
	if !(it.rate > 0 && it.lastYear > 0) {
		return Forecast{}
	}
	var lengths, perPeriod []float64
	for s, span := range spans {
		if e := it.errors[s]; !math.IsNaN(e) {
			lengths, perPeriod = append(lengths, float64(span)), append(perPeriod, e*it.rate/float64(span))
		}
	}
	// Even if nothing drifts, a mean of so many periods is this uncertain.
	sigma2, tau2 := it.noise, it.noise/min(float64(it.known), max(perYear, 2))
	if len(lengths) > 1 {
		_, slope := stat.LinearRegression(lengths, perPeriod, nil, false)
		length, level := stat.Mean(lengths, nil), stat.Mean(perPeriod, nil)
		least := min(it.noise, perPeriod[0]) / 2
		tau2 = min(max(slope, level/(length+min(float64(it.known), perYear))), max(level-least, 0)/length)
		sigma2 = level - tau2*length
	}
	f := Forecast{
		Demand: it.rate * perYear, LastYear: it.lastYear * perYear, Borrowed: it.borrowed, Distribution: solver.Normal,
		DemandSD: math.Sqrt(sigma2 * perYear), ForecastError: math.Sqrt(tau2) * perYear,
	}
	const steady, month, nothing = 0.1, 1.0 / 12, 1e-9
	switch spread := math.Hypot(f.DemandSD*math.Sqrt(month), f.ForecastError*month) / (f.Demand * month); {
	case spread > steady:
		f.Distribution = solver.Gamma
	case spread < nothing: // it is only rounding
		f.DemandSD, f.ForecastError = 0, 0
	}
	return f
}

package sales

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/internal/read/items"
	"github.com/jointlot/jointlot/internal/report/number"
	"github.com/jointlot/jointlot/solver"
)

// Estimate is one item's demand. Its JSON is a scenario that solve can read.
type Estimate struct {
	Item string `json:"item"`
	// Demand and DemandSD are per year. They are nil if they cannot be estimated.
	Demand   *float64 `json:"demand"`
	DemandSD *float64 `json:"demand_sd"`
	// These two are there in a forecast.
	ForecastError *float64            `json:"forecast_error,omitempty"`
	Distribution  solver.Distribution `json:"demand_distribution,omitempty"`
	Period        items.Unit          `json:"period"`
	// Periods counts those that the estimate rests on.
	Periods        int      `json:"periods"`
	UnknownPeriods int      `json:"unknown_periods"`
	Warnings       []string `json:"warnings,omitempty"`
}

// Describe returns the mean and the deviation of each item's past, and any problems beyond those of the file.
func (s *Sales) Describe() (estimates []Estimate, problems read.Problems) {
	var values []float64
	for _, h := range s.Histories {
		values = s.Values(h, values)
		e, problem := s.Outline(h, values)
		if problem != "" {
			problems = append(problems, read.Place{File: s.File, Field: h.Name()}.Problemf("%s", problem))
		} else if h.Problem == "" {
			e.describe(values)
		}
		estimates = append(estimates, e)
	}
	return estimates, problems
}

// Outline returns an estimate without figures. If there can be none, and the history does not say why, problem does.
func (s *Sales) Outline(h *History, values []float64) (e Estimate, problem string) {
	e = Estimate{Item: h.Name(), Period: s.period, Warnings: slices.Clone(h.Warnings)}
	for _, x := range values {
		if !math.IsNaN(x) {
			e.Periods++
		}
	}
	if e.UnknownPeriods = max(len(values)-e.Periods-h.launch, 0); h.Problem != "" {
		e.Warnings = []string{"no estimate: " + h.Problem}
	} else if e.Periods < 2 {
		problem = fmt.Sprintf("has %s with a known quantity, and a deviation needs at least 2",
			number.Plural(e.Periods, string(s.period)))
		e.Warnings = []string{"no estimate: it " + problem}
	}
	return e, problem
}

func (e *Estimate) describe(values []float64) {
	var times, sales []float64
	for period, x := range values {
		if !math.IsNaN(x) {
			times, sales = append(times, float64(period)), append(sales, x)
		}
	}
	mean, sd := stat.MeanStdDev(sales, nil)
	perYear := e.Period.PerYear()
	e.Demand, e.DemandSD = new(mean*perYear), new(sd*math.Sqrt(perYear))
	e.Warnings = append(e.Warnings, warnings(times, sales, mean, e.Period)...)
}

// dependence says if sales come in runs, so that longer periods vary more than independent ones would add up to.
func dependence(sales []float64, period items.Unit) string {
	const fewest, clearly, much = 6, 2.5, 1.3 // blocks, standard errors, and times the deviation
	block, name := 7, "week"
	if period != items.Day {
		block = max(int(period.PerYear()/13), 3)
		name = number.Plural(block, string(period))
	}
	var sums []float64
	for start := 0; start+block <= len(sales); start += block {
		sums = append(sums, floats.Sum(sales[start:start+block]))
	}
	if len(sums) < fewest {
		return ""
	}
	own, longer := stat.StdDev(sales, nil), stat.StdDev(sums, nil)/math.Sqrt(float64(block))
	follows := stat.Correlation(sales[1:], sales[:len(sales)-1], nil)
	if !(longer > much*own && follows > clearly/math.Sqrt(float64(len(sales)))) {
		return ""
	}
	return fmt.Sprintf("runs: the %ss are not independent, so the deviation is too small; by %s it is %s; "+
		"use --forecast", period, name, number.Quantity(longer*math.Sqrt(period.PerYear())))
}

// warnings say where steady, normal demand describes the item badly.
func warnings(times, sales []float64, mean float64, period items.Unit) (found []string) {
	const (
		fewPeriods = 12
		// Sales on fewer than one period in 1.32 are the usual mark of intermittent demand.
		intermittentInterval = 1.32
		strongChange         = 0.5 // of the mean, from the first period to the last
		clearTrend           = 3   // standard errors
	)
	count := float64(len(sales))
	if mean < 0 {
		return []string{"no net sales, so there is no demand to plan for; if sales are negative, give --issues " +
			"negative"}
	} else if mean == 0 {
		return []string{"no net sales, so there is no demand to plan for"}
	}
	if len(sales) < fewPeriods {
		found = append(found, fmt.Sprintf("few periods: only %s, so the deviation is a rough guess",
			number.Plural(len(sales), string(period))))
	}
	selling := 0.0
	for _, x := range sales {
		if x > 0 {
			selling++
		}
	}
	if count/selling > intermittentInterval {
		found = append(found, fmt.Sprintf("intermittent: no sales in %.0f%% of %ss, which the normal model fits badly",
			100*(1-selling/count), period))
	}
	_, slope := stat.LinearRegression(times, sales, nil, false)
	change, r := slope*(times[len(times)-1]-times[0])/mean, stat.Correlation(times, sales, nil)
	if math.Abs(change) > strongChange && r*r*(count-2) > clearTrend*clearTrend*(1-r*r) {
		found = append(found, fmt.Sprintf("strong trend: sales change by %+.0f%% of their mean over the history, "+
			"so the mean lags and the deviation is overstated; use --forecast", 100*change))
	} else if runs := dependence(sales, period); runs != "" {
		found = append(found, runs)
	}
	return found
}

package sales

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/jointlot/jointlot/internal/read/items"
	"github.com/jointlot/jointlot/internal/report/number"
)

// Estimate is one item's demand. Its JSON is a scenario that solve can read.
type Estimate struct {
	Item string `json:"item"`
	// Demand and DemandSD are per year. They are nil if they cannot be estimated.
	Demand   *float64   `json:"demand"`
	DemandSD *float64   `json:"demand_sd"`
	Period   items.Unit `json:"period"`
	// Periods counts those that the estimate rests on.
	Periods        int      `json:"periods"`
	UnknownPeriods int      `json:"unknown_periods"`
	Warnings       []string `json:"warnings,omitempty"`
}

// series is one item's net sales by period. A period that it lacks is zero.
type series struct {
	name      string
	sums      map[int]float64
	unknown   map[int]bool
	spoiledBy string
	line      int // of its last entry
}

// estimate also returns a problem that has not been reported yet, or "".
func (s *series) estimate(over *span) (e Estimate, problem string) {
	var times, sales []float64
	for period := over.first; period <= over.last; period++ {
		if !s.unknown[period] {
			times, sales = append(times, float64(period-over.first)), append(sales, s.sums[period])
		}
	}
	e = Estimate{Item: s.name, Period: over.period, Periods: len(sales), UnknownPeriods: len(s.unknown)}
	if s.spoiledBy != "" {
		e.Warnings = []string{"no estimate: " + s.spoiledBy}
		return e, ""
	}
	if len(sales) < 2 {
		problem = fmt.Sprintf("has %s with a known quantity, and a deviation needs at least 2",
			number.Plural(len(sales), string(over.period)))
		e.Warnings = []string{"no estimate: it " + problem}
		return e, problem
	}
	mean, sd := stat.MeanStdDev(sales, nil)
	perYear := over.period.PerYear()
	e.Demand, e.DemandSD = new(mean*perYear), new(sd*math.Sqrt(perYear))
	e.Warnings = warnings(times, sales, mean, over.period)
	return e, ""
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
	if mean <= 0 {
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
			"so the mean lags and the deviation is overstated", 100*change))
	}
	return found
}

package forecast_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/jointlot/jointlot/internal/study/forecast"
	"github.com/jointlot/jointlot/solver"
)

const weeks = 365.0 / 7

func forecasts(known int, histories ...[]float64) []forecast.Forecast {
	return forecast.Catalogue{
		Items: len(histories), PerYear: weeks,
		Values: func(i int, _ []float64) []float64 { return histories[i][:known] },
	}.Forecasts()
}

// generate gives an item of a kind its weekly sales.
func generate(dice *rand.Rand, kind string, length int) (sales []float64) {
	own, drift := dice.Float64(), 0.0
	for week := range length {
		drift = 0.97*drift + 0.05*dice.NormFloat64()
		rate := map[string]float64{
			"steady": 40, "slow": 0.3 + own, "growing": 40 + 0.4*own*float64(week), "drifting": 40 * math.Exp(drift),
			"seasonal": 40 + 20*math.Sin(2*math.Pi*(float64(week)/52-own)),
		}[kind]
		sales = append(sales, distuv.Poisson{Lambda: rate, Src: dice}.Rand())
	}
	return sales
}

func TestAPlanForNinetyFivePercentKeepsItsPromise(t *testing.T) {
	const items, window = 200, 6
	for _, c := range []struct {
		kind        string
		known       int
		least, most float64
	}{
		{"steady", 156, 0.94, 0.96}, {"slow", 156, 0.94, 0.96}, {"steady", 16, 0.91, 0.98},
		// A smooth swing has no tail, so a level that allows for one is safer than it need be.
		{"growing", 156, 0.95, 0.999}, {"seasonal", 156, 0.95, 0.999},
		// Three years show only a few turns of a slow drift.
		{"drifting", 156, 0.9, 0.98},
	} {
		dice, histories := rand.New(rand.NewPCG(1, 2)), make([][]float64, items)
		for i := range histories {
			histories[i] = generate(dice, c.kind, c.known+52)
		}
		held, all := 0.0, 0.0
		for i, f := range forecasts(c.known, histories...) {
			b := solver.Buyer{
				Demand: f.Demand, DemandSD: f.DemandSD, ForecastError: f.ForecastError,
				DemandDistribution: f.Distribution,
				OrderCost:          1, HoldingCost: 1, ServiceLevel: 0.95,
			}
			level := b.Stocking(f.Demand * window / weeks).OrderUpTo
			for start := c.known; start+window <= len(histories[i]); start++ {
				if all++; floats.Sum(histories[i][start:start+window]) <= level {
					held++
				}
			}
		}
		t.Logf("%s, from %d weeks: %.3f", c.kind, c.known, held/all)
		if service := held / all; service < c.least || service > c.most {
			t.Errorf("that is not from %v to %v", c.least, c.most)
		}
	}
}

// step is three years, at one level and then at another.
func step(week int, before, after float64) []float64 {
	return append(slices.Repeat([]float64{before}, week), slices.Repeat([]float64{after}, 156-week)...)
}

func TestPlainHistoriesHavePlainForecasts(t *testing.T) {
	for name, c := range map[string]struct {
		history []float64
		weekly  float64
	}{
		"level": {step(0, 0, 7), 7}, "new": {step(130, 0, 7), 7}, "unknown": {step(130, math.NaN(), 7), 7},
		"stopped": {step(90, 7, 0), 0}, "returned": {step(0, 0, -1), 0},
		"rising": {floats.Span(make([]float64, 156), 100, 255), 256 + 25.5},
	} {
		f := forecasts(156, c.history)[0]
		if math.Abs(f.Demand/weeks-c.weekly) > 0.01*c.weekly || name != "rising" && f.DemandSD+f.ForecastError > 0 {
			t.Errorf("%s: got %+v", name, f)
		}
	}
}

func TestAShortHistoryBorrowsTheErrorsOfOthers(t *testing.T) {
	dice, histories := rand.New(rand.NewPCG(1, 2)), [][]float64{step(152, math.NaN(), 40)}
	alone := forecasts(156, histories...)[0]
	for range 20 {
		histories = append(histories, generate(dice, "steady", 156))
	}
	f := forecasts(156, histories...)[0]
	// Four weeks vary by 4·40, and a mean of four adds as much again.
	deviation := math.Hypot(f.DemandSD*math.Sqrt(4/weeks), f.ForecastError*4/weeks)
	if alone.DemandSD != 0 || math.Abs(deviation/math.Sqrt(320)-1) > 0.2 || f.Demand != alone.Demand {
		t.Errorf("alone it gets %+v, and among others %+v", alone, f)
	}
}

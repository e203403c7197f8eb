package study_test

import (
	"math/rand/v2"
	"testing"

	"github.com/jointlot/jointlot/internal/study"
)

func TestIntervalsCoverTheTruthNineteenTimesInTwenty(t *testing.T) {
	const trials = 2000
	covered := 0
	for trial := range trials {
		var ratio study.Ratio
		for run := range 12 {
			dice := rand.New(study.Stream(7, trial, run))
			count, sum := 5+dice.IntN(5), 0.0
			for range count {
				sum += 3 + dice.NormFloat64()
			}
			ratio.Add(sum, float64(count))
		}
		if mean, half := *ratio.Mean(), *ratio.CI95(); mean-half < 3 && 3 < mean+half {
			covered++
		}
	}
	if share := float64(covered) / trials; share < 0.93 || share > 0.97 {
		t.Errorf("%.3f of the intervals hold the truth", share)
	}
}

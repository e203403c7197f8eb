package simulate

import (
	"math"
	"slices"
	"testing"

	"github.com/jointlot/jointlot/internal/study"
	"github.com/jointlot/jointlot/solver"
)

// reorderGap returns by how much the reorder point's service exceeds the plan's.
func reorderGap(b solver.Buyer, q float64, runs int) *study.Ratio {
	p := newPolicy(solver.Line{Buyer: b, Vendor: solver.Vendor{Instant: true, HoldingCost: 1}},
		solver.Plan{ShipmentSize: q})
	gap, promised := new(study.Ratio), b.Stocking(q).ServiceLevel
	for run := range runs {
		cycles, stockOuts := checkReorderPoint(p, 40, study.Stream(1, run))
		gap.Add(cycles-stockOuts-promised*cycles, cycles)
	}
	return gap
}

func TestTheReorderPointGivesThePlansService(t *testing.T) {
	var gaps []float64
	// Ten units go a day, with these deviations.
	for _, daySD := range []float64{0.2, 2.5, 10, 30} {
		for _, days := range []float64{0.37, 1.23, 7.3, 41.7} {
			for _, b := range []solver.Buyer{
				{}, {LeadTimeDays: 0.4}, {LeadTimeDays: 12.5}, {LeadTimeDays: 12.5, LeadTimeSDDays: min(days/4, 6)},
				{ForecastError: 900}, {LeadTimeDays: 12.5, ForecastError: 900},
				{LeadTimeDays: 3, DemandDistribution: solver.Gamma},
			} {
				for _, level := range []float64{0.7, 0.9, 0.98} {
					b.Demand, b.DemandSD, b.HoldingCost, b.ServiceLevel = 3650, daySD*math.Sqrt(365), 1, level
					gap := reorderGap(b, 10*days, 25)
					if gaps = append(gaps, math.Abs(*gap.Mean())); !(math.Abs(*gap.Mean()) <= 0.02+*gap.CI95()) {
						t.Errorf("%+v every %v days: off by %.3f ± %.3f", b, days, *gap.Mean(), *gap.CI95())
					}
				}
			}
		}
	}
	slices.Sort(gaps)
	within, _ := slices.BinarySearch(gaps, 0.02)
	t.Logf("%d of %d are within 2 points; the median gap is %.2f points, and the largest %.2f",
		within, len(gaps), 100*gaps[len(gaps)/2], 100*gaps[len(gaps)-1])
	if median := gaps[len(gaps)/2]; median > 0.005 {
		t.Errorf("the median gap is %v", median)
	}
}

func TestSkippingDaysComesToTheSameAsCheckingEach(t *testing.T) {
	b := solver.Buyer{Demand: 3650, DemandSD: 400, HoldingCost: 1, ServiceLevel: 0.8, LeadTimeDays: 3}
	const size, days = 90, 500_000
	point, daily := b.Stocking(size).ReorderPoint, newDemand(&b, b.Demand, study.Stream(2))
	var (
		stock, position, cycles, served = point + size, point + size, 0.0, 0.0
		due                             [3]float64
	)
	for today := range days {
		units, slot := daily.over(day), &due[today%len(due)]
		if stock, position = stock-units, position-units; *slot > 0 {
			if cycles++; stock >= 0 {
				served++
			}
		}
		for stock, *slot = stock+*slot, 0; position <= point; position += size {
			*slot += size
		}
	}
	if got := *reorderGap(b, size, 300).Mean() + b.ServiceLevel; math.Abs(got-served/cycles) > 0.01 {
		t.Errorf("got %v, and day by day %v", got, served/cycles)
	}
}

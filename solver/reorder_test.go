package solver_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/jointlot/jointlot/solver"
)

// internal/study/simulate checks the service that the reorder point gives.

func TestTheReorderPointOfSteadyDemand(t *testing.T) {
	// Ten units go a day. A check finds stock up to a day's demand below the point, or nearly so if it orders daily.
	for _, c := range []struct{ sd, size, want float64 }{{0, 100, 60}, {1e-3, 100, 59}, {1e-3, 4, 59.6}} {
		b := solver.Buyer{Demand: 3650, DemandSD: c.sd, HoldingCost: 1, ServiceLevel: 0.9, LeadTimeDays: 5}
		if got := b.Stocking(c.size).ReorderPoint; !within(got, c.want, 1e-5) {
			t.Errorf("%+v: got %v", c, got)
		}
	}
}

func TestTheReorderPointIsFiniteAndRisesWithTheService(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	wide := func() float64 { return math.Pow(10, 12*random.Float64()-6) }
	sometimes := func() float64 { return float64(random.IntN(2)) * wide() }
	for range 20_000 {
		b, q := solver.Buyer{
			Demand: wide(), DemandSD: sometimes(), HoldingCost: 1, ServiceLevel: 0.6, LeadTimeDays: sometimes(),
			LeadTimeSDDays: sometimes(), ForecastError: sometimes(),
		}, wide()
		low := b.Stocking(q).ReorderPoint
		b.ServiceLevel = 0.999
		if high := b.Stocking(q).ReorderPoint; !(low >= 0 && high >= low*(1-1e-6)) || math.IsInf(high, 0) {
			t.Fatalf("%+v with shipments of %v: got %v, then %v", b, q, low, high)
		}
	}
}

func BenchmarkStocking(b *testing.B) {
	for name, sd := range map[string]float64{"steady": 5, "noisy": 40, "lumpy": 400} {
		b.Run(name, func(b *testing.B) {
			sheet := solver.Buyer{Demand: 1000, DemandSD: sd, HoldingCost: 5, BackorderCost: 15}
			b.ReportAllocs()
			for b.Loop() {
				sheet.Stocking(172)
			}
		})
	}
}

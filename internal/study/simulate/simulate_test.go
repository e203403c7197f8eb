package simulate

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/jointlot/jointlot/internal/read/items"
	"github.com/jointlot/jointlot/internal/report/result"
	"github.com/jointlot/jointlot/solver"
)

// paper is the paper's base case with n = 2, as in its Table 1, and with some changes.
func paper(changes map[items.Field]float64) *result.Result {
	var settings []items.Setting
	for _, figures := range []map[items.Field]float64{{
		items.Demand: 1000, items.DemandSD: 5, items.OrderCost: 50, items.ShipmentCost: 25, items.BuyerHoldingCost: 5,
		items.BackorderCost:     15,
		items.ShipmentsPerOrder: 2, items.ProductionRate: 3200, items.SetupCost: 400, items.VendorHoldingCost: 4,
	}, changes} {
		for field, value := range figures {
			settings = append(settings, items.Setting{Field: field, Value: value})
		}
	}
	return new(result.Solve(items.New("widget", settings...), solver.Split{}))
}

func simulated(t *testing.T, changes map[items.Field]float64) Row {
	row, err := Experiment{Seed: 1, Runs: 30, Years: 100}.Simulate(t.Context(), paper(changes), 0, func() {})
	if err != nil {
		t.Fatal(err)
	}
	return row
}

func TestTableOneIsWithinOnePercentOfTheFormula(t *testing.T) {
	for _, lead := range []float64{0, 100} {
		for _, sd := range []float64{0, 5, 10, 20, 30, 40} {
			row := simulated(t, map[items.Field]float64{items.DemandSD: sd, items.LeadTimeDays: lead})
			for _, p := range []Plan{row.Independent, row.Integrated} {
				gap := p.TotalCost/p.ExpectedTotalCost - 1
				t.Logf("lead time %v, σ = %v: %+.3f%%", lead, sd, 100*gap)
				if math.Abs(gap) > 0.01 || sd == 0 && math.Abs(gap) > 1e-9 || (*p.CI95 > 0) != (sd > 0) ||
					len(row.Warnings) > 0 {
					t.Errorf("got %+v, %q", p, row.Warnings)
				}
				if want := sd * math.Sqrt(p.Shipments.Planned/1000); math.Abs(p.Shipments.SD-want) > 0.03*want+1e-3 {
					t.Errorf("σ = %v: shipments deviate by %v, want %v", sd, p.Shipments.SD, want)
				}
			}
		}
	}
}

func TestBothPlansMeetTheSameDemand(t *testing.T) {
	// With whole pallets the two plans are the same, so only luck could part them.
	row := simulated(t, map[items.Field]float64{items.DemandSD: 40, items.ShipmentsPerOrder: 1, items.PackSize: 192})
	if row.ExpectedSaving != 0 || row.Saving != 0 || *row.Independent.CI95 == 0 {
		t.Errorf("got %+v", row.Outcome)
	}
}

func TestItSaysWhereTheFormulaIsAPoorGuide(t *testing.T) {
	for want, changes := range map[string]map[items.Field]float64{
		"slow mover":              {items.Demand: 0.5, items.DemandSD: 0.5},
		"very large deviation":    {items.DemandSD: 3000},
		"differs from it by":      {items.DemandSD: 500},
		"the line cannot keep up": {items.DemandSD: 100, items.ProductionRate: 1010},
	} {
		row := simulated(t, changes)
		if !strings.Contains(strings.Join(row.Warnings, "\n"), want) || row.Integrated.Shipments.Min < 0 ||
			!(row.Integrated.FillRate.Mean <= 1) {
			t.Errorf("want %q: %+v", want, row.Outcome)
		}
	}
	if row := simulated(t, map[items.Field]float64{items.Demand: 1e15, items.ProductionRate: 2e15}); !strings.Contains(
		row.Reason, "lower --years") {
		t.Errorf("got %+v", row)
	}
}

func TestTheVendorsStockIsTheAreaUnderItsTrace(t *testing.T) {
	r := paper(map[items.Field]float64{items.DemandSD: 80})
	b := &r.Input.Buyer
	c := newOperation(newPolicy(solver.Line{Buyer: *b, Vendor: r.Input.Vendor}, r.Integrated.Plan), 5, rand.PCG{})
	var trace []Moment
	made := c.vendor.counted()
	made.trace = &trace
	operate(newDemand(b, b.Demand, rand.NewPCG(1, 1)), c)
	area := 0.0
	for i, m := range trace[1:] {
		if area += (m.Time - trace[i].Time) * (m.Stock + trace[i].Stock) / 2; m.Stock < -1e-9 {
			t.Errorf("the vendor ships what it has not made: %+v", m)
		}
	}
	if math.Abs(area/made.stockYears-1) > 1e-9 {
		t.Errorf("the trace has %v unit-years, the count %v", area, made.stockYears)
	}
}

func TestASeedGivesWhatItDidInTheRelease(t *testing.T) {
	row := simulated(t, map[items.Field]float64{items.DemandSD: 40, items.LeadTimeDays: 100})
	// The tolerance is for processors that fuse a multiplication and an addition.
	if got := row.Integrated.TotalCost; math.Abs(got/2350.6532840937894-1) > 1e-12 {
		t.Errorf("got %v", got)
	}
}

func BenchmarkCycles(b *testing.B) {
	r, source, cycles := paper(map[items.Field]float64{items.DemandSD: 40, items.LeadTimeDays: 14}),
		rand.NewPCG(1, 1), 0
	line := solver.Line{Buyer: r.Input.Buyer, Vendor: r.Input.Vendor}
	own, joint := newPolicy(line, r.Independent.Plan), newPolicy(line, r.Integrated.Plan)
	for b.Loop() {
		alone, together := newOperation(own, 100, rand.PCG{}), newOperation(joint, 100, rand.PCG{})
		operate(newDemand(&line.Buyer, line.Buyer.Demand, source), alone, together)
		cycles += alone.cycles + together.cycles
	}
	b.ReportMetric(float64(cycles)/b.Elapsed().Seconds(), "cycles/s")
}

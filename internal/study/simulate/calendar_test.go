package simulate

import (
	"math"
	"strings"
	"testing"

	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/internal/read/items"
	"github.com/jointlot/jointlot/internal/report/result"
	"github.com/jointlot/jointlot/internal/testnet"
	"github.com/jointlot/jointlot/solver"
)

func simulatedHardware(t *testing.T, capacity float64, settings ...items.Setting) Row {
	d := solver.Deliveries{BuyerCost: 60, VendorCost: 300, CycleStep: 7, Capacity: capacity}
	file := testnet.Must(read.Open("../../../examples/hardware.csv"))
	defer file.Close()
	catalogue := testnet.Must(items.Read(items.Files{Items: file},
		items.Options{Partners: true, Deliveries: d, Settings: settings}))
	contracts, _, err := result.Contracts(catalogue.Items(), d)
	if err != nil {
		t.Fatal(err)
	}
	contracts[0].SolveContract(solver.Split{})
	return testnet.Must(Experiment{Seed: 1, Runs: 10, Years: 50}.Simulate(t.Context(), contracts[0], 0, func() {}))
}

func TestACalendarCostsWhatTheFormulaSays(t *testing.T) {
	certain := []items.Setting{{Field: items.DemandSD}}
	for _, c := range []struct {
		capacity, tolerance float64
		settings            []items.Setting
	}{{0, 1e-9, certain}, {900, 1e-9, certain}, {0, 0.002, nil}, {3000, 0.002, nil}} {
		row := simulatedHardware(t, c.capacity, c.settings...)
		for _, p := range []Plan{row.Independent, row.Integrated} {
			gap := p.TotalCost/p.ExpectedTotalCost - 1
			t.Logf("capacity %v, every %d days: %+.3f%%", c.capacity, p.Deliveries.CycleDays, 100*gap)
			if trucks := p.Deliveries.Cost; !(math.Abs(gap) <= c.tolerance) ||
				!(math.Abs(trucks.Mean/trucks.Expected-1) <= 1e-9) ||
				!(math.Abs(p.Shipments.Mean/p.Shipments.Planned-1) <= 0.005) {
				t.Errorf("%+v: got %+v with %+v", c, p, p.Deliveries)
			}
		}
	}
}

func TestDeliveriesThatDoNotFitAreCountedAndPriced(t *testing.T) {
	// The average delivery has a load of 2,459.54, so nearly half are too large for this truck.
	row := simulatedHardware(t, 2460)
	d := row.Integrated.Deliveries
	if want := d.Overloaded.Mean * d.Cost.Mean; d.Overloaded.Mean < 0.4 || d.Overloaded.Mean > 0.55 ||
		math.Abs(d.ExtraCost.Mean-want) > 1e-6 || !strings.Contains(strings.Join(row.Warnings, ""), "did not fit") {
		t.Errorf("got %+v, %q", d, row.Warnings)
	}
	if row = simulatedHardware(t, 0); row.Integrated.Deliveries.Overloaded.Mean != 0 || len(row.Warnings) > 0 {
		t.Errorf("with no capacity: %+v, %q", row.Integrated.Deliveries, row.Warnings)
	}
}

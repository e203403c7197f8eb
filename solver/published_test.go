package solver_test

import (
	"encoding/csv"
	"encoding/json"
	"errors"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/jointlot/jointlot/solver"
)

var (
	baseBuyer = solver.Buyer{
		Demand: 1000, DemandSD: 5, OrderCost: 50, ShipmentCost: 25, HoldingCost: 5, BackorderCost: 15,
	}
	baseVendor = solver.Vendor{ProductionRate: 3200, SetupCost: 400, HoldingCost: 4}
)

func mustSolve(t interface{ Fatalf(string, ...any) }, b solver.Buyer, v solver.Vendor) solver.Solution {
	s, err := solver.Solve(b, v)
	if err != nil {
		t.Fatalf("Solve(%+v, %+v): %v", b, v, err)
	}
	return s
}

func sheetsFrom(f map[string]float64) (solver.Buyer, solver.Vendor) {
	b := solver.Buyer{
		Demand: f["demand"], DemandSD: f["demand_sd"], OrderCost: f["order_cost"], ShipmentCost: f["shipment_cost"],
		HoldingCost: f["buyer_holding_cost"], BackorderCost: f["backorder_cost"],
		ShipmentsPerOrder: int(f["shipments_per_order"]),
		LeadTimeDays:      f["lead_time_days"], ServiceLevel: f["service_level"], PackSize: f["pack_size"],
		MinShipment: f["min_shipment"], MaxShipment: f["max_shipment"],
	}
	return b, solver.Vendor{
		ProductionRate: f["production_rate"], SetupCost: f["setup_cost"], HoldingCost: f["vendor_holding_cost"],
		MaxShipmentsPerBatch: int(f["max_shipments_per_batch"]),
	}
}

func figures(p solver.Plan) map[string]float64 {
	return map[string]float64{
		"shipment_size": p.ShipmentSize, "safety_factor": p.SafetyFactor,
		"shipments_per_batch": float64(p.ShipmentsPerBatch),
		"buyer_cost":          p.BuyerCost, "vendor_cost": p.VendorCost, "total_cost": p.TotalCost,
	}
}

// printedTolerance is half a unit of the last printed digit, allowing for
// totals that were rounded twice (2044.46 is printed as 2045). In Table 1 the
// q stop up to 0.22 short of the optimum, which moves about as much cost from
// one party to the other and leaves the total right.
func printedTolerance(table, column string) float64 {
	switch {
	case column == "safety_factor":
		return 0.005
	case table != "1" && column == "total_cost":
		return 0.55
	case table != "1":
		return 0.5
	case column == "total_cost":
		return 0.05
	}
	return 0.25
}

func TestPaperTables(t *testing.T) {
	data, err := os.ReadFile("testdata/paper-tables.csv")
	if err != nil {
		t.Fatal(err)
	}
	rows, err := csv.NewReader(strings.NewReader(string(data))).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	checked := 0
	for i, row := range rows[1:] {
		printed := map[string]float64{}
		for j, column := range rows[0] {
			if x, err := strconv.ParseFloat(row[j], 64); err == nil {
				printed[column] = x
			}
		}
		b, v := sheetsFrom(printed)
		solution := mustSolve(t, b, v)
		plan := solution.Integrated
		if row[1] == "independent" {
			plan = solution.Independent
		}
		misprinted := strings.Fields(row[len(row)-1])
		for column, got := range figures(plan) {
			want, isPrinted := printed[column]
			if !isPrinted {
				continue
			}
			checked++
			matches := math.Abs(got-want) <= printedTolerance(row[0], column)
			if matches == slices.Contains(misprinted, column) {
				t.Errorf("line %d, %s: got %.4f, printed %v, misprints %v", i+2, column, got, want, misprinted)
			}
		}
	}
	if checked != 232 {
		t.Errorf("checked %d printed figures, want 232", checked)
	}
}

func TestReferenceCases(t *testing.T) {
	data, err := os.ReadFile("testdata/reference-cases.jsonl")
	if err != nil {
		t.Fatal(err)
	}
	lines := strings.Split(strings.TrimSpace(string(data)), "\n")
	if len(lines) != 63 {
		t.Fatalf("got %d cases, want 63", len(lines))
	}
	for _, line := range lines {
		var c struct {
			Input map[string]any
			solver.Solution
		}
		if err := json.Unmarshal([]byte(line), &c); err != nil {
			t.Fatal(err)
		}
		input := map[string]float64{}
		for name, value := range c.Input {
			input[name], _ = value.(float64)
		}
		b, v := sheetsFrom(input)
		got := mustSolve(t, b, v)
		for name, pair := range map[string][2]solver.Plan{
			"independent": {got.Independent, c.Independent}, "integrated": {got.Integrated, c.Integrated},
		} {
			want := figures(pair[1])
			for column, x := range figures(pair[0]) {
				if math.Abs(x-want[column]) > 1e-6*max(want[column], 1) {
					t.Errorf("%s, %s %s: got %.10g, want %.10g", c.Input["item"], name, column, x, want[column])
				}
			}
		}
	}
}

func TestPaperProcedureAgreesOnTheBaseCase(t *testing.T) {
	var tried []int
	plan, err := solver.PaperProcedure(baseBuyer, baseVendor, func(step solver.PaperStep) {
		if step.TotalCost > 0 {
			tried = append(tried, step.ShipmentsPerBatch)
		}
	})
	if err != nil {
		t.Fatal(err)
	}
	if want := mustSolve(t, baseBuyer, baseVendor).Integrated; math.Abs(plan.ShipmentSize-want.ShipmentSize) > 1e-6 {
		t.Errorf("got %+v, want %+v", plan, want)
	}
	if !slices.Equal(tried, []int{1, 2, 3, 4}) {
		t.Errorf("tried m = %v, want 1 to 4", tried)
	}
}

func TestSolveAnswersWhereThePaperCannot(t *testing.T) {
	b := baseBuyer
	b.BackorderCost = 1
	if _, err := solver.PaperProcedure(b, baseVendor, nil); !errors.Is(err, solver.ErrNoPaperAnswer) {
		t.Errorf("got %v, want ErrNoPaperAnswer", err)
	}
	plan := mustSolve(t, b, baseVendor).Integrated
	if !plan.SafetyFactorAtFloor || math.Signbit(plan.SafetyFactor) || plan.SafetyFactor != 0 {
		t.Errorf("got %+v, want a safety factor flagged as held at 0", plan)
	}
}

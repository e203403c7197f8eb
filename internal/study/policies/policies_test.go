package policies

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/jointlot/jointlot/solver"
)

func standard(buyerHolding float64) (solver.Buyer, solver.Vendor) {
	return solver.Buyer{Demand: 1000, OrderCost: 25, HoldingCost: buyerHolding},
		solver.Vendor{ProductionRate: 3200, SetupCost: 400, HoldingCost: 4}
}

func byPolicy(t *testing.T, b solver.Buyer, v solver.Vendor) map[string]Row {
	t.Helper()
	rows, err := compare("widget", b, v)
	if err != nil {
		t.Fatal(err)
	}
	named := map[string]Row{}
	for _, row := range rows {
		named[row.Policy] = row
	}
	return named
}

func TestTheStandardData(t *testing.T) {
	for holding, costs := range map[float64]map[string]float64{
		5: {
			"independent": 1912.50, "paper": 1903.29, "banerjee-1986": 2304.89, "lu-1995": 1903.29,
			"goyal-1995": 1818.22, "hill-1997": 1814.41, "goyal-nebebe-2000": 1807.80, "hill-1999": 1792.76,
		},
		7: {
			"lu-1995": 2008.32, "goyal-1995": 2088.97, "hill-1997": 1972.22, "goyal-nebebe-2000": 1942.10,
			"hill-1999": 1938.97,
		},
	} {
		b, v := standard(holding)
		rows := byPolicy(t, b, v)
		for policy, want := range costs {
			if got := rows[policy].TotalCost; math.Abs(got-want) > 0.005 {
				t.Errorf("%s at h_b = %v costs %.4f, want %.2f", policy, holding, got, want)
			}
		}
	}
}

// costOf prices any list of sizes, and reports whether each is made by the time that it is due.
func costOf(b solver.Buyer, v solver.Vendor, sizes []float64) (cost float64, inTime bool) {
	d, p := b.Demand, v.ProductionRate
	batch, squares := 0.0, 0.0
	inTime = true
	for _, q := range sizes {
		inTime = inTime && (batch+q-sizes[0])/p <= batch/d*(1+1e-9)
		batch, squares = batch+q, squares+q*q
	}
	return (v.SetupCost+float64(len(sizes))*(b.OrderCost+v.ShipmentCost))*d/batch +
		v.HoldingCost*(d*sizes[0]/p+batch*(p-d)/(2*p)) + (b.HoldingCost-v.HoldingCost)*squares/(2*batch), inTime
}

func TestRandomItems(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	between := func(low, high float64) float64 { return low * math.Pow(high/low, random.Float64()) }
	for range 300 {
		b := solver.Buyer{Demand: between(10, 1e5), OrderCost: between(5, 200), HoldingCost: between(1, 20)}
		v := solver.Vendor{
			ProductionRate: b.Demand * between(1.02, 30), SetupCost: between(10, 3000), HoldingCost: between(1, 10),
			ShipmentCost: float64(random.IntN(2)) * 30, MaxShipmentsPerBatch: random.IntN(2) * random.IntN(6),
		}
		rows := byPolicy(t, b, v)
		best := rows["hill-1999"]
		for name, row := range rows {
			cost, inTime := costOf(b, v, row.ShipmentSizes)
			if !inTime || math.Abs(cost/row.TotalCost-1) > 1e-9 || cost < best.TotalCost*(1-1e-9) ||
				v.MaxShipmentsPerBatch > 0 && row.Shipments > v.MaxShipmentsPerBatch {
				t.Fatalf("%+v %+v: %s is %+v, whose sizes cost %v; the best is %v", b, v, name, row.Figures, cost,
					best.TotalCost)
			}
		}
		if lu, paper := rows["lu-1995"].TotalCost, rows["paper"].TotalCost; math.Abs(lu/paper-1) > 1e-9 {
			t.Errorf("%+v %+v: equal shipments cost %v, but the solver's %v", b, v, lu, paper)
		}
		for range 200 {
			rival := slices.Clone(best.ShipmentSizes)
			for i := range rival {
				rival[i] *= 1 + float64(random.IntN(2))*0.02*random.NormFloat64()
			}
			if cost, inTime := costOf(b, v, rival); inTime && cost < best.TotalCost*(1-1e-9) {
				t.Fatalf("%+v %+v: %v beats %v", b, v, rival, best.ShipmentSizes)
			}
		}
	}
}

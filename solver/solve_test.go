package solver_test

import (
	"encoding/json"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/jointlot/jointlot/solver"
)

func TestValidateNamesEveryBadField(t *testing.T) {
	for name, c := range map[string]struct {
		change func(*solver.Buyer, *solver.Vendor)
		want   []string
	}{
		"several at once": {
			func(b *solver.Buyer, v *solver.Vendor) { b.Demand, b.DemandSD, v.HoldingCost = 0, -1, math.NaN() },
			[]string{"buyer.demand", "buyer.demand_sd", "vendor.holding_cost"},
		},
		"infinite": {
			func(b *solver.Buyer, _ *solver.Vendor) { b.OrderCost = math.Inf(-1) }, []string{"buyer.order_cost"},
		},
		"slow line": {
			func(_ *solver.Buyer, v *solver.Vendor) { v.ProductionRate = 1000 }, []string{"vendor.production_rate"},
		},
		"free shipments": {
			func(b *solver.Buyer, _ *solver.Vendor) {
				b.OrderCost, b.ShipmentCost = 0, 0
			}, []string{"buyer.order_cost"},
		},
		"percent": {
			func(b *solver.Buyer, _ *solver.Vendor) { b.ServiceLevel = 95 }, []string{"buyer.service_level"},
		},
		"crossed bounds": {
			func(b *solver.Buyer, _ *solver.Vendor) {
				b.MinShipment, b.MaxShipment = 9, 8
			}, []string{"buyer.max_shipment"},
		},
		"no whole pack": {
			func(b *solver.Buyer, _ *solver.Vendor) {
				b.PackSize, b.MinShipment, b.MaxShipment = 48, 50, 90
			}, []string{"buyer.max_shipment"},
		},
		"negative count": {
			func(_ *solver.Buyer, v *solver.Vendor) {
				v.MaxShipmentsPerBatch = -1
			}, []string{"vendor.max_shipments_per_batch"},
		},
		"cents too large": {
			func(b *solver.Buyer, _ *solver.Vendor) {
				b.OrderCost, b.HoldingCost = 1e15, 1e15
			}, []string{"buyer.demand"},
		},
	} {
		b, v := baseBuyer, baseVendor
		c.change(&b, &v)
		_, err := solver.Solve(b, v)
		list, _ := errors.AsType[solver.FieldErrors](err)
		var got []string
		for _, e := range list {
			got = append(got, e.Field)
		}
		if !slices.Equal(got, c.want) || strings.Contains(err.Error(), "NaN") {
			t.Errorf("%s: got %v, want errors on %v", name, err, c.want)
		}
	}
}

func TestDecimalPacksMeetTheirBounds(t *testing.T) {
	b := baseBuyer
	b.PackSize, b.MinShipment, b.MaxShipment = 0.1, 0.3, 0.3
	q := mustSolve(t, b, baseVendor).Integrated.ShipmentSize
	if math.Abs(q-0.3) > 1e-15 || !b.Allows(q) || b.Allows(0.35) {
		t.Errorf("got %v, want 0.3", q)
	}
}

func TestVolatileDemandHasTwoDipsAndTheDeeperWins(t *testing.T) {
	b := solver.Buyer{Demand: 100, DemandSD: 1000, OrderCost: 0.01, HoldingCost: 10, BackorderCost: 10}
	cost := func(q float64) float64 { return b.Cost(q).Total() }
	if !(cost(250) < cost(100) && cost(250) < cost(600) && cost(1) < cost(25)) {
		t.Fatal("the example no longer has a dip near 250 and a peak below it")
	}
	if q := b.Optimum(); q > 1 || cost(q) >= cost(250) {
		t.Errorf("got %v, want the dip below 1", q)
	}
}

func TestSplitsOfTheBaseCase(t *testing.T) {
	s := mustSolve(t, baseBuyer, baseVendor)
	for split, want := range map[solver.Split]solver.Cents{
		{}:                               761,
		{Rule: solver.SplitProportional}: 672,
		{Rule: solver.SplitBuyerShare, BuyerShare: 0}:   335,
		{Rule: solver.SplitBuyerShare, BuyerShare: 1}:   1187,
		{Rule: solver.SplitFixedPayment, Payment: 1000}: 1000,
	} {
		if got, err := s.SidePayment(split); got != want || err != nil {
			t.Errorf("%+v: got %v, %v; want %v", split, got, err, want)
		}
	}
	_, err := s.SidePayment(solver.Split{Rule: solver.SplitFixedPayment, Payment: 1188})
	if err == nil || !strings.Contains(err.Error(), "from 3.35 to 11.87") {
		t.Errorf("got %v, want a refusal that names the range", err)
	}
	if _, err := s.SidePayment(solver.Split{Rule: solver.SplitBuyerShare, BuyerShare: math.NaN()}); err == nil {
		t.Error("a share that is not a number was accepted")
	}
}

func TestEqualPlansHaveNoSaving(t *testing.T) {
	b := baseBuyer
	b.PackSize = 48
	if _, err := mustSolve(t, b, baseVendor).SidePayment(solver.Split{}); !errors.Is(err, solver.ErrNoSaving) {
		t.Errorf("got %v, want ErrNoSaving", err)
	}
}

func TestCentsInJSON(t *testing.T) {
	for _, want := range []solver.Cents{0, 7, -29, 110, 999_999_999_999_999} {
		data, _ := json.Marshal(want)
		var got solver.Cents
		if err := json.Unmarshal(data, &got); err != nil || got != want {
			t.Errorf("%d came back from %s as %d, %v", want, data, got, err)
		}
	}
	for _, bad := range []string{`7.615`, `"7.61"`, `1e300`} {
		if err := json.Unmarshal([]byte(bad), new(solver.Cents)); err == nil {
			t.Errorf("%s was accepted", bad)
		}
	}
}

func TestSolveDoesNotAllocate(t *testing.T) {
	if n := testing.AllocsPerRun(10, func() { _, _ = solver.Solve(baseBuyer, baseVendor) }); n != 0 {
		t.Errorf("got %v allocations", n)
	}
}

func BenchmarkBothPlans(b *testing.B) {
	almostFull := baseVendor
	almostFull.ProductionRate = 1000.1
	for name, vendor := range map[string]solver.Vendor{"base": baseVendor, "m=348": almostFull} {
		b.Run(name+"/solve", func(b *testing.B) {
			for b.Loop() {
				_, _ = solver.Solve(baseBuyer, vendor)
			}
		})
		b.Run(name+"/paper", func(b *testing.B) {
			for b.Loop() {
				_, _ = solver.PaperProcedure(baseBuyer, vendor, nil)
			}
		})
	}
}

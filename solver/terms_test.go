package solver_test

import (
	"encoding/json"
	"math"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/jointlot/jointlot/solver"
)

type tradeCase struct {
	name                    string
	buyer                   solver.Buyer
	vendor                  solver.Vendor
	Independent, Integrated struct {
		solver.Plan
		solver.Stocking
	}
}

func tradeCases(t testing.TB) (cases []tradeCase) {
	data, err := os.ReadFile("testdata/trade-cases.jsonl")
	if err != nil {
		t.Fatal(err)
	}
	for line := range strings.Lines(strings.ReplaceAll(string(data), `"production_rate":"instant"`, `"instant":true`)) {
		var (
			c     tradeCase
			buyer struct {
				Input struct {
					solver.Buyer
					Item    string
					Holding float64 `json:"buyer_holding_cost"`
					Rate    float64 `json:"buyer_holding_rate"`
				}
			}
			vendor struct {
				Input struct {
					solver.Vendor
					Holding  float64 `json:"vendor_holding_cost"`
					Shipment float64 `json:"vendor_shipment_cost"`
				}
			}
		)
		for _, part := range []any{&c, &buyer, &vendor} {
			if err := json.Unmarshal([]byte(line), part); err != nil {
				t.Fatal(err)
			}
		}
		c.name, c.buyer, c.vendor = buyer.Input.Item, buyer.Input.Buyer, vendor.Input.Vendor
		c.buyer.HoldingCost, c.buyer.HoldingRate = buyer.Input.Holding, buyer.Input.Rate
		c.vendor.HoldingCost, c.vendor.ShipmentCost = vendor.Input.Holding, vendor.Input.Shipment
		cases = append(cases, c)
	}
	if len(cases) != 80 {
		t.Fatalf("got %d cases, want 80", len(cases))
	}
	return cases
}

func TestTradeCases(t *testing.T) {
	for _, c := range tradeCases(t) {
		s := mustSolve(t, c.buyer, c.vendor)
		for i, got := range []solver.Plan{s.Independent, s.Integrated} {
			want := c.Independent
			if i == 1 {
				want = c.Integrated
			}
			level := c.buyer.Stocking(got.ShipmentSize).OrderUpTo
			if !within(got.TotalCost, want.TotalCost, 1e-6) || !within(got.BuyerCost, want.BuyerCost, 1e-6) ||
				!within(got.ShipmentSize, want.ShipmentSize, 1e-5) || !within(level, want.OrderUpTo, 1e-5) ||
				!within(got.Purchases, want.Purchases, 1e-9) {
				t.Errorf("%s, plan %d: got %+v up to %v, want %+v", c.name, i, got, level, want)
			}
		}
	}
}

// The figures are from the tests of stockpyl.
func TestPublishedPriceLists(t *testing.T) {
	for _, c := range []struct {
		demand, orderCost, rate float64
		prices                  solver.PriceList
		size, outlay            float64
	}{
		{1300, 8, 0.3, "0:0.75; 400:0.72; 800:0.68", 800, 978.60},
		{1000, 200, 0.2, "0:500; 200:475; 500:450", 500, 472900},
	} {
		b := solver.Buyer{
			Demand: c.demand, OrderCost: c.orderCost, HoldingRate: c.rate, Trade: solver.Trade{PriceBreaks: c.prices},
		}
		if q := b.Optimum(); b.Validate() != nil || q != c.size || !within(b.Cost(q).Outlay(), c.outlay, 1e-9) {
			t.Errorf("%+v: got %v at %v, %v", c, b.Cost(q).Outlay(), q, b.Validate())
		}
	}
}

// withTerms gives each term to a third of the items.
func (d dice) withTerms(b solver.Buyer, v solver.Vendor) (solver.Buyer, solver.Vendor) {
	scale := math.Sqrt(2 * b.Demand * (b.OrderCost + b.ShipmentCost) / b.HoldingCost)
	days := scale / b.Demand * 365
	b.ForecastError, b.LeadTimeSDDays = d.sometimes(b.Demand*d.between(0.01, 2)), d.sometimes(d.between(0.1, 60))
	b.FillRate, b.CycleDays = d.sometimes(1-d.between(1e-4, 0.5)), d.sometimes(d.sometimes(days*d.between(0.2, 5)))
	b.TruckCapacity, b.ShelfLifeDays = d.sometimes(scale*d.between(0.01, 5)), d.sometimes(days*d.between(0.3, 50))
	v.ShipmentCost, v.OtherDemand = d.sometimes(d.between(1, 2000)), d.sometimes(b.Demand*d.between(0.01, 20))
	if d.IntN(3) == 0 {
		b.DemandDistribution = solver.Gamma
	}
	if d.IntN(3) == 0 {
		v.Instant, v.ProductionRate = true, 0
	}
	if d.IntN(3) == 0 {
		breaks := []solver.PriceBreak{{From: d.sometimes(scale * d.between(0.05, 1)), Price: 5 * b.HoldingCost}}
		for range d.IntN(5) {
			last := breaks[len(breaks)-1]
			breaks = append(breaks, solver.PriceBreak{
				From: last.From + scale*d.between(0.1, 4), Price: last.Price * (1 - d.between(1e-4, 0.2)),
			})
		}
		if b.PriceBreaks = solver.NewPriceList(breaks...); d.IntN(2) == 0 {
			b.HoldingCost, b.HoldingRate = 0, 0.2
		}
	}
	v.Trade = b.Trade
	return b, v
}

func (d dice) tradedItem() (solver.Buyer, solver.Vendor) {
	for {
		if b, v := d.withTerms(d.item()); solver.Validate(b, v) == nil {
			return b, v
		}
	}
}

// tradeRivals adds the sizes at which a cost has a step or a corner.
func tradeRivals(b solver.Buyer, q float64) []float64 {
	limits, fresh := b.Limits(), b.Demand*b.ShelfLifeDays/365
	corners := []float64{limits.MinShipment, limits.MaxShipment}
	breaks, _ := b.PriceBreaks.Breaks()
	for _, at := range breaks {
		corners = append(corners, at.From)
	}
	for n := -20.0; n <= 20; n++ {
		corners = append(corners, (b.Trucks(q)+n)*b.TruckCapacity, fresh/(math.Round(fresh/q)+n))
	}
	sizes := rivals(b, q)
	for _, corner := range corners {
		for _, packs := range []float64{-0.5, 0.5} {
			sizes = append(sizes, b.NearestAllowed(corner+packs*b.PackSize))
		}
	}
	return slices.DeleteFunc(sizes, func(size float64) bool { return !b.Allows(size) })
}

const mixes = 500

func TestNoSizeIsCheaperUnderAnyMixOfTerms(t *testing.T) {
	d := newDice(6)
	for range mixes {
		b, v := d.tradedItem()
		s := mustSolve(t, b, v)
		if !b.Allows(s.Independent.ShipmentSize) || !b.Allows(s.Integrated.ShipmentSize) || s.Saving() < 0 {
			t.Fatalf("%+v %+v: infeasible or dearer: %+v", b, v, s)
		}
		for _, q := range tradeRivals(b, s.Independent.ShipmentSize) {
			cost := b.Cost(q)
			if cost.Total()+(cost.Purchases-s.Independent.Purchases) < s.Independent.BuyerCost*(1-1e-7) {
				t.Errorf("%+v: the buyer pays %+v at %v, less than in %+v", b, cost, q, s.Independent)
				break
			}
		}
		for _, q := range tradeRivals(b, s.Integrated.ShipmentSize) {
			if plan := solver.PlanAt(b, v, q); plan.TotalCost < s.Integrated.TotalCost*(1-1e-7) {
				t.Errorf("%+v %+v: %+v beats %+v", b, v, plan, s.Integrated)
				break
			}
		}
	}
}

// The two searches share no step, so each checks the other.
func TestATermThatChangesNothingGivesTheClassicPlans(t *testing.T) {
	d := newDice(7)
	for range 3 * mixes {
		b, v := d.item()
		classic := mustSolve(t, b, v)
		b.TruckCapacity, v.TruckCapacity = 1e18, 1e18
		general := mustSolve(t, b, v)
		if !within(general.Independent.BuyerCost, classic.Independent.BuyerCost, 1e-8) ||
			!within(general.Integrated.TotalCost, classic.Integrated.TotalCost, 1e-8) {
			t.Errorf("%+v %+v: got %+v, want %+v", b, v, general, classic)
		}
	}
}

func TestExtremeTermsGiveFiniteFiguresOrAnError(t *testing.T) {
	d, solved := newDice(8), 0
	wild := func() float64 { return d.between(1e-12, 1e18) }
	for range 5 * mixes {
		b, v := d.tradedItem()
		fields := []*float64{
			&b.Demand, &b.DemandSD, &b.OrderCost, &b.ShipmentCost, &b.HoldingCost, &b.BackorderCost, &b.LeadTimeDays,
			&b.PackSize, &b.ForecastError, &b.LeadTimeSDDays, &b.CycleDays, &b.TruckCapacity, &b.ShelfLifeDays,
			&v.SetupCost, &v.HoldingCost, &v.ShipmentCost, &v.OtherDemand,
		}
		for range 1 + d.IntN(4) {
			*fields[d.IntN(len(fields))] = wild()
		}
		v.Trade = b.Trade
		s, err := solver.Solve(b, v)
		if err != nil {
			continue
		}
		solved++
		for _, plan := range []solver.Plan{s.Independent, s.Integrated} {
			all, stocking := figures(plan), b.Stocking(plan.ShipmentSize)
			all["order_up_to"], all["reorder_point"] = stocking.OrderUpTo, stocking.ReorderPoint
			for name, x := range all {
				if !(x >= 0) || math.IsInf(x, 0) || !b.Allows(plan.ShipmentSize) {
					t.Fatalf("%+v %+v: %s in %+v %+v", b, v, name, plan, stocking)
				}
			}
		}
	}
	if solved < mixes {
		t.Errorf("only %d inputs were solvable", solved)
	}
}

// BenchmarkTradeCases times each case by itself.
func BenchmarkTradeCases(b *testing.B) {
	cases := tradeCases(b)
	spent := make([]time.Duration, len(cases))
	for b.Loop() {
		for i, c := range cases {
			start := time.Now()
			mustSolve(b, c.buyer, c.vendor)
			spent[i] += time.Since(start)
		}
	}
	slices.Sort(spent)
	b.ReportMetric(spent[len(spent)/2].Seconds()*1e6/float64(b.N), "median-µs")
	b.ReportMetric(spent[len(spent)-1].Seconds()*1e6/float64(b.N), "worst-µs")
}

package solver_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/jointlot/jointlot/solver"
)

type dice struct{ *rand.Rand }

func newDice(seed uint64) dice { return dice{rand.New(rand.NewPCG(seed, 2011))} }

func (d dice) between(low, high float64) float64 { return low * math.Pow(high/low, d.Float64()) }

func (d dice) sometimes(x float64) float64 {
	if d.IntN(3) == 0 {
		return x
	}
	return 0
}

// item draws from well beyond ordinary use: demand up to 30 times as volatile
// as it is large, nearly free backorders, and lines that are almost full.
func (d dice) item() (solver.Buyer, solver.Vendor) {
	for {
		b := solver.Buyer{
			Demand: d.between(0.5, 1e6), OrderCost: d.between(0.01, 500), HoldingCost: d.between(0.1, 100),
		}
		b.DemandSD = b.Demand * d.between(0.003, 30)
		b.ShipmentCost = d.sometimes(d.between(1, 1000))
		b.BackorderCost = b.HoldingCost * d.between(0.02, 50)
		b.ShipmentsPerOrder = 1 + d.IntN(5)
		b.LeadTimeDays = d.sometimes(d.between(1, 200))
		b.ServiceLevel = d.sometimes(d.between(0.4, 0.999))
		scale := math.Sqrt(2 * b.Demand * (b.OrderCost + b.ShipmentCost) / b.HoldingCost)
		b.PackSize = d.sometimes(scale * d.between(0.005, 3))
		b.MinShipment = d.sometimes(scale * d.between(0.1, 3))
		b.MaxShipment = d.sometimes(scale * d.between(0.3, 30))
		v := solver.Vendor{
			ProductionRate: b.Demand * (1 + d.between(1e-4, 30)), SetupCost: d.between(0.1, 2e4),
			HoldingCost: b.HoldingCost * d.between(0.1, 8), MaxShipmentsPerBatch: int(d.sometimes(d.between(1, 12))),
		}
		if solver.Validate(b, v) == nil {
			return b, v
		}
	}
}

// rivals lists allowed shipment sizes right beside q and far from it.
func rivals(b solver.Buyer, q float64) []float64 {
	sizes := []float64{b.MinShipment, b.MaxShipment, q * (1 - 1e-4), q * (1 + 1e-4)}
	for step := -150; step <= 150; step++ {
		sizes = append(sizes, q*math.Pow(1.07, float64(step)), q*math.Pow(1.002, float64(step)),
			q+float64(step)*b.PackSize)
	}
	var allowed []float64
	for _, size := range sizes {
		if b.PackSize > 0 {
			size = math.Round(size/b.PackSize) * b.PackSize
		}
		if b.Allows(size) {
			allowed = append(allowed, size)
		}
	}
	return allowed
}

func TestNoFeasiblePlanIsCheaper(t *testing.T) {
	d := newDice(1)
	for range 3000 {
		b, v := d.item()
		s := mustSolve(t, b, v)
		if !b.Allows(s.Independent.ShipmentSize) || !b.Allows(s.Integrated.ShipmentSize) || s.Saving() < 0 {
			t.Fatalf("%+v %+v: infeasible or dearer: %+v", b, v, s)
		}
		for _, q := range rivals(b, s.Independent.ShipmentSize) {
			if cost := b.Cost(q).Total(); cost < s.Independent.BuyerCost*(1-1e-10) {
				t.Fatalf("%+v: the buyer pays %v at %v, less than in %+v", b, cost, q, s.Independent)
			}
		}
		for _, q := range rivals(b, s.Integrated.ShipmentSize) {
			if plan := solver.PlanAt(b, v, q); plan.TotalCost < s.Integrated.TotalCost*(1-1e-10) {
				t.Fatalf("%+v %+v: %+v beats %+v", b, v, plan, s.Integrated)
			}
		}
	}
}

// The equations are written out again here so that k and m are checked by
// something other than the code that chose them.
func TestNoOtherSafetyFactorOrBatchIsCheaper(t *testing.T) {
	d := newDice(2)
	for range 3000 {
		b, v := d.item()
		p := mustSolve(t, b, v).Integrated
		q := p.ShipmentSize
		total := func(k, m float64) float64 {
			s := b.DemandSD * math.Sqrt(q/b.Demand+b.LeadTimeDays/365)
			loss := math.Exp(-k*k/2)/math.Sqrt(2*math.Pi) - k*math.Erfc(k/math.Sqrt2)/2
			return b.Demand*(b.OrderCost/float64(b.ShipmentsPerOrder)+b.ShipmentCost)/q + b.HoldingCost*(q/2+k*s) +
				b.Demand/q*b.BackorderCost*s*loss +
				q/2*v.HoldingCost*((m-1)-(m-2)*b.Demand/v.ProductionRate) + b.Demand*v.SetupCost/(m*q)
		}
		k, m := p.SafetyFactor, float64(p.ShipmentsPerBatch)
		if math.Abs(total(k, m)/p.TotalCost-1) > 1e-9 {
			t.Fatalf("%+v %+v: equation (11) gives %v, not %+v", b, v, total(k, m), p)
		}
		for _, rival := range [][2]float64{{k - 0.01, m}, {k + 0.01, m}, {k, m - 1}, {k, m + 1}} {
			k, m := rival[0], rival[1]
			allowed := k >= 0 && 1-math.Erfc(k/math.Sqrt2)/2 >= b.ServiceLevel &&
				m >= 1 && (v.MaxShipmentsPerBatch == 0 || int(m) <= v.MaxShipmentsPerBatch)
			if allowed && total(k, m) < p.TotalCost*(1-1e-9) {
				t.Fatalf("%+v %+v: k = %v, m = %v beats %+v", b, v, k, m, p)
			}
		}
	}
}

func TestNeitherPartyLosesAfterThePayment(t *testing.T) {
	d := newDice(3)
	deals := 0
	for range 5000 {
		b, v := d.item()
		s := mustSolve(t, b, v)
		for _, split := range []solver.Split{
			{}, {Rule: solver.SplitProportional}, {Rule: solver.SplitBuyerShare},
			{Rule: solver.SplitBuyerShare, BuyerShare: 1}, {Rule: solver.SplitBuyerShare, BuyerShare: d.Float64()},
		} {
			payment, err := s.SidePayment(split)
			if errors.Is(err, solver.ErrNoSaving) && s.Saving() < 0.0101 {
				continue
			}
			deals++
			if buyer, vendor := s.Gains(payment); err != nil || buyer < 0 || vendor < 0 {
				t.Fatalf("%+v under %+v: gains %v and %v, error %v", s, split, buyer, vendor, err)
			}
		}
	}
	if deals < 10000 {
		t.Errorf("only %d deals were checked", deals)
	}
}

func TestScalingAllCostsScalesTheResult(t *testing.T) {
	d := newDice(4)
	for range 3000 {
		b, v := d.item()
		before, factor := mustSolve(t, b, v), d.between(1e-3, 100)
		for _, cost := range []*float64{
			&b.OrderCost, &b.ShipmentCost, &b.HoldingCost, &b.BackorderCost, &v.SetupCost, &v.HoldingCost,
		} {
			*cost *= factor
		}
		after := mustSolve(t, b, v)
		for _, ratio := range []float64{
			after.Independent.TotalCost / before.Independent.TotalCost / factor,
			after.Integrated.TotalCost / before.Integrated.TotalCost / factor,
			after.Independent.ShipmentSize / before.Independent.ShipmentSize,
		} {
			if math.Abs(ratio-1) > 1e-6 {
				t.Fatalf("%+v %+v scaled by %v: %+v became %+v", b, v, factor, before, after)
			}
		}
	}
}

func TestExtremeInputGivesFiniteFiguresOrAnError(t *testing.T) {
	d := newDice(5)
	wild := func() float64 { return d.between(1e-12, 1e18) }
	solved := 0
	for range 30000 {
		b := solver.Buyer{
			Demand: wild(), DemandSD: d.sometimes(wild()), OrderCost: d.sometimes(wild()),
			ShipmentCost: d.sometimes(wild()),
			HoldingCost:  wild(), BackorderCost: d.sometimes(wild()), LeadTimeDays: d.sometimes(wild()),
			ServiceLevel: d.sometimes(1 - d.between(1e-16, 1)), PackSize: d.sometimes(wild()),
			MinShipment: d.sometimes(wild()), MaxShipment: d.sometimes(wild()),
		}
		v := solver.Vendor{
			ProductionRate: b.Demand * (1 + d.between(1e-15, 1e6)), SetupCost: wild(), HoldingCost: wild(),
		}
		s, err := solver.Solve(b, v)
		if err != nil {
			continue
		}
		solved++
		for _, plan := range []solver.Plan{s.Independent, s.Integrated} {
			for name, x := range figures(plan) {
				if !(x >= 0) || math.IsInf(x, 0) || !b.Allows(plan.ShipmentSize) {
					t.Fatalf("%+v %+v: %s in %+v", b, v, name, plan)
				}
			}
		}
	}
	if solved < 3000 {
		t.Errorf("only %d inputs were solvable", solved)
	}
}

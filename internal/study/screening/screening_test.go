package screening

import (
	"cmp"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/jointlot/jointlot/solver"
)

var cases = flag.Int("cases", 60, "how many random cases each test tries")

func solved(t testing.TB, types []Type) Menu {
	t.Helper()
	menu, err := Solve(types)
	if err != nil {
		t.Fatal(err)
	}
	return menu
}

func vendorGain(m Menu) float64 { return m.Expected(func(r *Row) float64 { return r.VendorGain }) }

// With certain demand, one setup a shipment and types that differ in holding cost alone, the menu has a formula:
// the type that holds cheaply gets its joint size, and the other's is cut as if its holding cost were higher still.
func TestTwoTypesMatchTheFormula(t *testing.T) {
	v := solver.Vendor{ProductionRate: 3200, SetupCost: 400, HoldingCost: 4, MaxShipmentsPerBatch: 1}
	menu := solved(t, []Type{
		{"cheap", 0.4, solver.Buyer{Demand: 1000, OrderCost: 75, HoldingCost: 5}, v},
		{"dear", 0.6, solver.Buyer{Demand: 1000, OrderCost: 75, HoldingCost: 10}, v},
	})
	size := func(holding float64) float64 { return math.Sqrt(2 * 1000 * 475 / (holding + 1.25)) }
	cut := size(10 + 0.4/0.6*5)
	rent := 5*cut/2 - math.Sqrt(150_000*10) + math.Sqrt(150_000*5)
	got := []float64{menu[0].ShipmentSize, menu[1].ShipmentSize, menu[0].BuyerGain, menu[1].BuyerGain}
	if want := []float64{size(5), cut, rent, 0}; !floats.EqualApprox(got, want, 1e-2) ||
		floats.Distance(got, want, math.Inf(1)) > 0.05 {
		t.Errorf("got %v, want %v", got, want)
	}
	if cheap := menu[0]; cheap.Trusting.ShipmentSize != menu[1].Informed.ShipmentSize || cheap.ChainLoss > 0.01 ||
		math.Abs(cheap.VendorLoss-rent) > 0.05 {
		t.Errorf("the cheap type has %+v", cheap)
	}
}

// randomTypes differ in several fields and in their terms, so that their costs cross more than once.
func randomTypes(random *rand.Rand, count int, packed bool) []Type {
	between := func(low, high float64) float64 { return low * math.Pow(high/low, random.Float64()) }
	sometimes := func(x float64) float64 { return x * float64(random.IntN(4)/3) }
	v := solver.Vendor{
		ProductionRate: between(2500, 9000), SetupCost: between(100, 900), HoldingCost: between(1, 12),
		MaxShipmentsPerBatch: random.IntN(3), ShipmentCost: 2 * sometimes(between(20, 200)),
	}
	if v.TruckCapacity = sometimes(150); random.IntN(4) == 0 {
		v.PriceBreaks = "0:10; 240:9.9; 480:9.7"
	}
	types, sum := make([]Type, count), 0.0
	for i := range types {
		b := solver.Buyer{
			Demand: 1000 + sometimes(between(50, 900)), DemandSD: sometimes(between(20, 300)), BackorderCost: 20,
			OrderCost: between(15, 200), HoldingCost: between(2, 16), Trade: v.Trade,
			MinShipment: sometimes(math.Round(between(50, 190))), MaxShipment: sometimes(math.Round(between(250, 500))),
			PackSize: sometimes(24), ShipmentCost: sometimes(30),
		}
		if packed {
			b.PackSize = []float64{30, 30, 30, 60, 40}[random.IntN(5)]
		}
		types[i] = Type{fmt.Sprint(i), between(1, 10), b, v}
		sum += types[i].Chance
	}
	for i := range types {
		types[i].Chance /= sum
	}
	return types
}

// gains are worked out from the sheets alone. A size that the type cannot take loses it without end.
func gains(t Type, q float64) (buyer, vendor float64) {
	if !t.Buyer.Allows(q) {
		return math.Inf(-1), 0
	}
	own := t.Buyer.Optimum()
	before, after := t.Buyer.Cost(own), t.Buyer.Cost(q)
	return before.Outlay() - after.Outlay(), after.Purchases - before.Purchases +
		t.Vendor.Cost(t.Buyer.Demand, own).Total() - t.Vendor.Cost(t.Buyer.Demand, q).Total()
}

func checkEveryPair(t *testing.T, types []Type, menu Menu) {
	t.Helper()
	for i, row := range menu {
		buyer, vendor := gains(types[i], row.ShipmentSize)
		buyer, vendor = buyer+row.SidePayment.Amount(), vendor-row.SidePayment.Amount()
		if !(buyer >= -1e-6) || math.Abs(buyer-row.BuyerGain)+math.Abs(vendor-row.VendorGain) > 1e-6 {
			t.Errorf("%+v gains %v and its vendor %v, with %+v", types[i], buyer, vendor, row)
		}
		for j, other := range menu {
			if gain, _ := gains(types[i], other.ShipmentSize); gain+other.SidePayment.Amount() > buyer+1e-6 {
				t.Errorf("type %d of %+v prefers offer %d of %+v", i, types, j, menu)
			}
		}
	}
}

// bruteForce tries every way to give each type one of the sizes, or no offer. Floyd and Warshall's method gives
// the least payments. No offer is the last node: it pays nothing, and every type can take it.
func bruteForce(types []Type, sizes []float64) (best float64) {
	n, none := len(types), len(sizes)
	buyer, vendor := make([][]float64, n), make([][]float64, n)
	for i, t := range types {
		buyer[i], vendor[i] = make([]float64, none+1), make([]float64, none+1)
		for k, q := range sizes {
			buyer[i][k], vendor[i][k] = gains(t, q)
		}
	}
	var choice [MostTypes + 1]int
	choice[n] = none
	value := func() (sum float64) {
		var more [5][5]float64 // than the second, the first must be paid
		for i := range n {
			for j := range n + 1 {
				more[i][j] = buyer[i][choice[j]] - buyer[i][choice[i]]
			}
			if more[n][i] = math.Inf(-1); choice[i] == none {
				more[n][i] = 0
			}
		}
		for via := range n + 1 {
			for i := range n + 1 {
				for j := range n + 1 {
					more[i][j] = max(more[i][j], more[i][via]+more[via][j])
				}
			}
		}
		for i, t := range types {
			if more[i][i] > 1e-9 {
				return 0
			}
			sum += t.Chance * (vendor[i][choice[i]] - more[i][n])
		}
		return sum
	}
	var each func(i int)
	each = func(i int) {
		if i == n {
			best = max(best, value())
			return
		}
		for choice[i] = 0; choice[i] <= none; choice[i]++ {
			if !math.IsInf(buyer[i][choice[i]], 0) {
				each(i + 1)
			}
		}
	}
	each(0)
	return best
}

func multiples(step, most float64) (sizes []float64) {
	for q := step; q <= most; q += step {
		sizes = append(sizes, q)
	}
	return sizes
}

// With packs there are few sizes, so the brute force is exact. Each payment may be rounded up by a cent for each type.
func TestPackedTypesMatchBruteForce(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for i := range *cases {
		types := randomTypes(random, 2+i%3, true)
		for j := range types {
			types[j].Buyer.MaxShipment = cmp.Or(types[j].Buyer.MaxShipment, 600)
		}
		menu := solved(t, types)
		checkEveryPair(t, types, menu)
		got, want := vendorGain(menu), bruteForce(types, multiples(10, 600))
		if got > want+1e-6 || got < want-0.01*float64(len(types)) {
			t.Errorf("case %d: the menu gains %v and the brute force %v: %+v", i, got, want, types)
		}
	}
}

func TestNoMenuOnAGridIsBetter(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	for i := range *cases {
		types := randomTypes(random, 2+i%2, false)
		menu := solved(t, types)
		checkEveryPair(t, types, menu)
		sizes := multiples([]float64{4, 24}[i%2], 1000)
		for _, row := range menu {
			sizes = append(sizes, row.OwnSize, row.ShipmentSize, row.ShipmentSize-0.5, row.ShipmentSize+0.5)
		}
		if got, want := vendorGain(menu), bruteForce(types, sizes); got < want-0.01*float64(len(types)) {
			t.Errorf("case %d: the menu gains %v and the brute force %v: %+v", i, got, want, types)
		}
	}
}

func TestManyTypesHoldInEveryPair(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 3))
	for i := range *cases / 10 {
		types := randomTypes(random, 5+i%4, false)
		start := time.Now()
		menu := solved(t, types)
		if checkEveryPair(t, types, menu); vendorGain(menu) < 0 {
			t.Errorf("case %d: the vendor loses with %+v", i, menu)
		}
		t.Logf("%d types: gains %.2f, with a gap of %.2f, in %v", len(types), vendorGain(menu), menu[0].Gap,
			time.Since(start).Round(time.Millisecond))
	}
}

func TestAKnownTypeCostsTheVendorNothing(t *testing.T) {
	random := rand.New(rand.NewPCG(4, 4))
	for i := range 12 {
		one := randomTypes(random, 1, false)[0]
		one.Chance /= float64(1 + i%3)
		types := slices.Repeat([]Type{one}, 1+i%3)
		for _, row := range solved(t, types) {
			if math.Abs(row.VendorLoss) > 0.02 {
				t.Errorf("%+v: got %+v", types, row)
			}
		}
	}
}

func TestPaymentsInYenAreWhole(t *testing.T) {
	types := randomTypes(rand.New(rand.NewPCG(5, 5)), 3, false)
	types[1].Buyer.Currency = "JPY"
	menu := solved(t, types)
	checkEveryPair(t, types, menu)
	if vendorGain(menu) <= 0 || slices.ContainsFunc(menu, func(r Row) bool { return r.SidePayment%100 != 0 }) {
		t.Errorf("got %+v", menu)
	}
}

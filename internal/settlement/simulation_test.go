package settlement

import (
	"flag"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/jointlot/jointlot/internal/testnet"
	"github.com/jointlot/jointlot/protocol"
	"github.com/jointlot/jointlot/solver"
)

var years = flag.Int("years", 1000, "simulate so many years, each of a new item, for each kind of buyer")

// randomDeal solves an invented item. Its deviation is 2% to 30% of the demand in a year.
func randomDeal(random *rand.Rand, onCalendar bool) (t Terms, deviation float64) {
	between := func(low, high float64) float64 { return low * math.Pow(high/low, random.Float64()) }
	for t.Size <= 1.02*t.BaselineSize || t.AgreedDays() > 180 || t.days(t.BaselineSize) < 3 {
		demand, holding := between(200, 50_000), between(0.5, 10)
		deviation = demand * between(0.02, 0.3)
		plans := testnet.Must(solver.Solve(
			solver.Buyer{
				Demand: demand, DemandSD: deviation, OrderCost: between(10, 100), HoldingCost: holding,
				BackorderCost: 5 * holding,
			},
			solver.Vendor{ProductionRate: 4 * demand, SetupCost: between(100, 1000), HoldingCost: 0.7 * holding}))
		t = Terms{
			Item: "x", Payment: 100_000, Demand: demand, Tolerance: usualTolerance, OnCalendar: onCalendar,
			Size: plans.Integrated.ShipmentSize, BaselineSize: plans.Independent.ShipmentSize,
			Began: 20_000, Unsettled: 20_000, Until: 20_365,
		}
		if onCalendar {
			whole := func(size float64) float64 { return math.Round(t.days(size)) * demand / solver.DaysPerYear }
			t.Size, t.BaselineSize = whole(t.Size), whole(t.BaselineSize)
		}
	}
	return t, deviation
}

// deliver has a buyer replace what it sells: in shipments of a size, or on the cycle that the size lasts.
func deliver(random *rand.Rand, t *Terms, deviation, size float64, onCycle bool) (deliveries []Delivery) {
	mean, variance := t.Demand/solver.DaysPerYear, deviation*deviation/solver.DaysPerYear
	daily := distuv.Gamma{Alpha: mean * mean / variance, Beta: mean / variance, Src: random}
	phase := random.Float64()
	owed, due := phase*size, (1-phase)*t.days(size)
	for day := range t.Until - t.Began {
		switch owed += daily.Rand(); {
		case onCycle && float64(day) >= due:
			units := math.Round(owed)
			deliveries, owed, due = append(deliveries, Delivery{t.Began + day, units}), owed-units, due+t.days(size)
		case !onCycle && owed >= size:
			deliveries, owed = append(deliveries, Delivery{t.Began + day, math.Round(size)}), owed-math.Round(size)
		}
	}
	return deliveries
}

type tally struct{ judged, kept, bySizeAlone float64 }

func (sum *tally) add(t *Terms, line *protocol.StatementLine) {
	if line.Deliveries == 0 {
		return
	}
	if sum.judged++; line.Kept {
		sum.kept++
	}
	if t.compare(line.MeanDelivery, t.Size, t.BaselineSize, "%s").kept {
		sum.bySizeAlone++
	}
}

type habit struct {
	name                          string
	onCalendar, onCycle, signsOld bool
}

// simulate counts the quarters apart for deals that raise the size by a quarter or more, and by less.
func (h habit) simulate(keeps bool) (large, small tally) {
	random := rand.New(rand.NewPCG(1, 2))
	for range *years {
		t, deviation := randomDeal(random, h.onCalendar)
		size, sum := t.BaselineSize, &large
		if t.Size < 1.25*t.BaselineSize {
			sum = &small
		}
		if keeps {
			size = t.Size
		}
		deliveries := deliver(random, &t, deviation, size, h.onCycle)
		if !h.signsOld {
			t.BaselineSize = 0
		}
		books := Books{Lines: []Terms{t}, Deliveries: func(string) []Delivery { return deliveries }}
		for p, more := PeriodFrom(books.Lines, t.Began, 3); more; p, more = PeriodFrom(books.Lines, p.To+1, 3) {
			s := testnet.Must(books.Next(p))
			books.Settle(s)
			sum.add(&t, &s.Lines[0])
		}
	}
	return large, small
}

func TestUnderRandomDemandOnlyABuyerWhoKeepsTheDealIsPaid(t *testing.T) {
	for _, h := range []habit{
		{"a calendar", true, true, true},
		{"a line, by size", false, false, true},
		{"a line, on a cycle", false, true, true},
		{"one item, by size", false, false, false},
		{"one item, on a cycle", false, true, false},
	} {
		a, b := h.simulate(true)
		large, small := h.simulate(false)
		judged := a.judged + b.judged
		refused, paid := 1-(a.kept+b.kept)/judged, large.kept/large.judged
		t.Logf("%s: refused %.2f%% of %.0f (%.1f%% by size alone); paid %.2f%% of %.0f, "+
			"and for a small move %.1f%% of %.0f",
			h.name, 100*refused, judged, 100-100*(a.bySizeAlone+b.bySizeAlone)/judged,
			100*paid, large.judged, 100*small.kept/small.judged, small.judged)
		if refused > 0.05 {
			t.Error("more than 1 period in 20 is wrongly refused")
		}
		// On its old cycle, a buyer whose demand runs high does take shipments of the agreed size.
		if byChance := h.onCycle && !h.onCalendar; large.kept > large.bySizeAlone || !byChance && large.kept > 0 {
			t.Error("a buyer who ignores the deal is paid")
		}
	}
}

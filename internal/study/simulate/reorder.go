package simulate

import (
	"math"
	"math/rand/v2"

	"github.com/jointlot/jointlot/solver"
)

const day = 1.0 / solver.DaysPerYear

// watcher runs an item the other way: it checks the stock daily, and orders the planned size, or as many
// times that as it takes, once the stock on hand and on order is at or below the reorder point.
type watcher struct {
	*policy
	demand demand
	road   road

	stock, position   float64
	cycles, stockOuts float64
}

// checkReorderPoint counts a run's replenishment cycles, and those that end in a stock-out.
func checkReorderPoint(p *policy, years float64, luck *rand.PCG) (cycles, stockOuts float64) {
	// Each cycle takes many draws. This many give an interval of about half a point in 30 runs.
	const enoughCycles = 200
	spells, _ := spellsIn(&p.Buyer, years)
	days := math.Ceil(min(years, enoughCycles*max(p.cycle, day)) / day / float64(spells))
	for _, rate := range trueRates(&p.Buyer, spells, luck) {
		w := watcher{policy: p, demand: newDemand(&p.Buyer, rate, luck), road: newRoad(&p.Buyer, luck)}
		// In the steady state, the position after a check is spread evenly over one shipment.
		w.position = p.ReorderPoint + p.size*(1-rand.New(luck).Float64())
		w.stock = w.position
		w.run(days)
		cycles, stockOuts = cycles+w.cycles, stockOuts+w.stockOuts
	}
	return cycles, stockOuts
}

// run measures the orders of so many days. Those within a margin either side are placed too, since they may cross.
func (w *watcher) run(days float64) {
	margin := math.Ceil(w.road.margin / day)
	today, last := 0.0, days+2*margin
	for today < last {
		// It looks no further than an order is likely to be, or than the day before the next arrival.
		likely := math.Ceil((w.position - w.ReorderPoint) / (w.demand.rate * day))
		if ahead := min(likely, last-today, math.Floor(w.road.next()/day-today)); ahead >= 1 {
			today += w.skip(ahead)
		} else {
			w.pass(today*day, (today+1)*day)
			today++
		}
		if short := w.ReorderPoint - w.position; short >= 0 {
			size := w.size * (math.Floor(short/w.size) + 1)
			w.position += size
			w.road.send(today*day, shipment{size: size, measured: today > margin && today <= margin+days})
		}
	}
	for now := today * day; len(w.road.onTheWay) > 0; {
		next := max(w.road.next(), now)
		w.pass(now, next)
		now = next
	}
}

// skip sells for so many days, or until the first check that calls for an order, and returns the days that passed.
// It draws their demand at once, and finds that check by halving, which comes to the same as drawing each day's.
func (w *watcher) skip(days float64) (passed float64) {
	units := w.demand.over(days * day)
	for days > 1 && w.position-units <= w.ReorderPoint {
		half := math.Floor(days / 2)
		if first := w.demand.firstPart(units, half*day, days*day); w.position-first <= w.ReorderPoint {
			days, units = half, first
		} else {
			w.sell(first)
			passed, days, units = passed+half, days-half, units-first
		}
	}
	w.sell(units)
	return passed + days
}

// pass sells from one time to another, and takes in what arrives meanwhile.
func (w *watcher) pass(from, to float64) {
	for w.road.next() <= to {
		s := w.road.take()
		if s.arrives > from {
			w.sell(w.demand.over(s.arrives - from))
			from = s.arrives
		}
		if s.measured {
			if w.cycles++; w.isOut(w.stock) {
				w.stockOuts++
			}
		}
		w.stock += s.size
	}
	w.sell(w.demand.over(to - from))
}

func (w *watcher) sell(units float64) { w.stock, w.position = w.stock-units, w.position-units }

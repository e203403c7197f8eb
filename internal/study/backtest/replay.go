package backtest

import (
	"iter"
	"math"

	"github.com/jointlot/jointlot/internal/report/result"
	"github.com/jointlot/jointlot/solver"
)

// ledger has an item's sales in the test as running sums. Within a period they are taken to be even.
type ledger struct {
	values, sums []float64
	unknown      []int
}

func (t *Test) load(l *ledger, row *Row) {
	l.values, l.sums, l.unknown = t.Sales.Values(row.history, l.values), append(l.sums[:0], 0), append(l.unknown[:0], 0)
	for i, x := range l.values[t.From:] {
		if math.IsNaN(x) {
			l.sums, l.unknown = append(l.sums, l.sums[i]), append(l.unknown, l.unknown[i]+1)
		} else {
			l.sums, l.unknown = append(l.sums, l.sums[i]+x*row.scale), append(l.unknown, l.unknown[i])
		}
	}
}

func (l *ledger) known() (periods int, sold float64) {
	last := len(l.sums) - 1
	return last - l.unknown[last], l.sums[last]
}

// knows reports whether all of a stretch is in the test, and known.
func (l *ledger) knows(start int, length float64) bool {
	const slack = 0.02 // 61 days pass for two months
	end := start + max(int(math.Ceil(length-slack)), 1)
	return end < len(l.sums) && l.unknown[end] == l.unknown[start]
}

func (l *ledger) sold(start int, length float64) float64 {
	whole := min(start+int(length), len(l.sums)-2)
	return l.sums[whole] - l.sums[start] + (float64(start-whole)+length)*(l.sums[whole+1]-l.sums[whole])
}

// replay follows one order from each period: it brings stock on hand and on order up to the level, and
// has to last from its arrival until that of the next. That covers every day on which a cycle could begin.
func (t *Test) replay(own *result.Own, past *ledger) (achieved Figures, windows int) {
	const glances = 16 // at the stock on hand, in a cycle
	b, level := &own.Sheet, own.OrderUpTo
	lead, cycle := b.LeadTimeDays/t.daysInPeriod(), own.CycleDays/t.daysInPeriod()
	var held, sold, late, stock, ordering float64
	for start := range t.Begun {
		if !past.knows(start, lead+cycle) {
			continue
		}
		before, after := past.sold(start, lead), past.sold(start, lead+cycle)
		windows, t.Begun[start] = windows+1, t.Begun[start]+1
		if after <= level*(1+1e-9) {
			held, t.Held[start] = held+1, t.Held[start]+1
		}
		sold, late = sold+after-before, late+max(max(after-level, 0)-max(before-level, 0), 0)
		for i := range glances {
			stock += max(level-past.sold(start, lead+cycle*(float64(i)+0.5)/glances), 0) / glances
		}
		if order := after - before; order > 0 {
			ordering += b.OrderCost/float64(max(b.ShipmentsPerOrder, 1)) + b.ShipmentCost*b.Trucks(order)
		}
	}
	if windows == 0 {
		return achieved, 0
	}
	holding, cycles := 2*b.Cost(own.ShipmentSize).CycleStock/own.ShipmentSize, solver.DaysPerYear/own.CycleDays
	periods, all := past.known()
	return Figures{
		Service: held / float64(windows), FillRate: share(sold-late, sold),
		Demand: all / float64(periods) * t.Sales.Period().PerYear(),
		Cost:   new((cycles*(ordering+b.BackorderCost*late) + holding*stock) / float64(windows)),
	}, windows
}

// Windows yields the sales in each of a tested item's windows, by the period of the test in which it begins.
func (t *Test) Windows(row *Row) iter.Seq2[int, float64] {
	return func(yield func(int, float64) bool) {
		var past ledger
		t.load(&past, row)
		for start := range t.Begun {
			if past.knows(start, row.window) && !yield(start, past.sold(start, row.window)) {
				return
			}
		}
	}
}

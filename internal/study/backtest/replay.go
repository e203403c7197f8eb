package backtest

import (
	"iter"
	"math"

	"github.com/jointlot/jointlot/internal/report/result"
	"github.com/jointlot/jointlot/solver"
)

// pastSales has an item's sales in the test as running sums. Within a period they are taken to be even.
type pastSales struct {
	values, sums []float64
	unknown      []int
}

func (t *Test) load(p *pastSales, row *Row) {
	p.values, p.sums, p.unknown = t.Sales.Values(row.history, p.values), append(p.sums[:0], 0), append(p.unknown[:0], 0)
	for i, x := range p.values[t.From:] {
		if math.IsNaN(x) {
			p.sums, p.unknown = append(p.sums, p.sums[i]), append(p.unknown, p.unknown[i]+1)
		} else {
			p.sums, p.unknown = append(p.sums, p.sums[i]+x*row.scale), append(p.unknown, p.unknown[i])
		}
	}
}

func (p *pastSales) known() (periods int, sold float64) {
	last := len(p.sums) - 1
	return last - p.unknown[last], p.sums[last]
}

// knows reports whether all of a stretch is in the test, and known.
func (p *pastSales) knows(start int, length float64) bool {
	const slack = 0.02 // 61 days pass for two months
	end := start + max(int(math.Ceil(length-slack)), 1)
	return end < len(p.sums) && p.unknown[end] == p.unknown[start]
}

func (p *pastSales) sold(start int, length float64) float64 {
	whole := min(start+int(length), len(p.sums)-2)
	return p.sums[whole] - p.sums[start] + (float64(start-whole)+length)*(p.sums[whole+1]-p.sums[whole])
}

// replay follows one order from each period: it brings stock on hand and on order up to the level, and
// has to last from its arrival until that of the next. That covers every day on which a cycle could begin.
func (t *Test) replay(own *result.Own, past *pastSales) (achieved Figures, windows int) {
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
		var past pastSales
		t.load(&past, row)
		for start := range t.Begun {
			if past.knows(start, row.window) && !yield(start, past.sold(start, row.window)) {
				return
			}
		}
	}
}

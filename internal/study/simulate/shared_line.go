package simulate

import (
	"math"
	"math/rand/v2"
)

// sharedLine is production for all customers. A run of a fixed size starts whenever the common stock is gone. The
// others draw on that evenly, and so does the buffer in which this buyer's next shipment is put aside.
type sharedLine struct {
	rate, batch, others, cycle float64
	// share is this buyer's part of the runs and of the common stock.
	share float64

	stock, toMake float64
	output
}

// newSharedLine starts at a random point between two runs.
func newSharedLine(p *policy, luck rand.Source) *sharedLine {
	all := p.Buyer.Demand + p.Vendor.OtherDemand
	l := &sharedLine{
		rate: p.Vendor.Capacity(), batch: p.ProductionBatch, others: p.Vendor.OtherDemand, cycle: p.cycle,
		share: p.Buyer.Demand / all,
	}
	drawn := (1 - rand.New(luck).Float64()) * l.batch
	if drawn > 0 {
		made := min(drawn/all*l.rate, l.batch)
		l.stock, l.toMake = made-drawn, l.batch-made
	}
	return l
}

// ship runs the line through the cycle that ends with the shipment.
func (l *sharedLine) ship(now, size float64) {
	draw := l.others + size/l.cycle
	note := func(left float64) {
		if l.trace != nil {
			*l.trace = append(*l.trace, Moment{now - left, l.share*max(l.stock, 0) + size*(1-left/l.cycle)})
		}
	}
	note(l.cycle)
	for left := l.cycle; left > 0; {
		left -= l.advance(left, draw)
		note(left)
	}
	l.stockYears += size / 2 * l.cycle
}

// advance goes on to the next start or end of a run, or for at most the span, and returns the time that took.
func (l *sharedLine) advance(span, draw float64) float64 {
	before := l.stock
	switch {
	case l.batch == 0: // with free setups the line follows demand
		return span
	case l.toMake == 0 && l.stock <= 0:
		if l.runs += l.share; l.stock < -rounding*l.batch {
			l.overlappingRuns += l.share
		}
		if l.toMake = l.batch; math.IsInf(l.rate, 1) {
			l.stock, l.toMake = l.stock+l.batch, 0
		}
		return 0
	case l.toMake > 0:
		made := min(l.toMake, l.rate*span)
		if made == l.toMake {
			span = min(made/l.rate, span)
		}
		l.stock, l.toMake = l.stock+made-draw*span, l.toMake-made
	case l.stock <= draw*span:
		span, l.stock = min(l.stock/draw, span), 0
	default:
		l.stock -= draw * span
	}
	l.stockYears += l.share * meanOnHand(before, l.stock) * span
	return span
}

// meanOnHand averages a stock that moves evenly between two levels, and counts as nothing below zero.
func meanOnHand(from, to float64) float64 {
	switch low, high := min(from, to), max(from, to); {
	case low >= 0:
		return (low + high) / 2
	case high > 0:
		return high / 2 * high / (high - low)
	}
	return 0
}

package simulate

import (
	"math"
	"math/rand/v2"
)

// producer is the vendor's side of an operation.
type producer interface {
	ship(now, size float64)
	counted() *output
}

// output is what production has taken, or this buyer's share of that.
type output struct {
	stockYears, runs, overlappingRuns float64
	// trace, unless nil, gets the vendor's stock.
	trace *[]Moment
}

func (o *output) counted() *output { return o }

func newProducer(p *policy, luck rand.Source) producer {
	if p.Vendor.OtherDemand > 0 {
		return newSharedLine(p, luck)
	}
	return &line{rate: p.Vendor.Capacity(), perBatch: p.perBatch, freeAt: math.Inf(-1)}
}

// line is the vendor's production. It makes each batch in one run, sized to its
// shipments and started as late as lets every one of them leave on time. A wholesaler's takes no time.
type line struct {
	rate     float64
	perBatch int

	// These describe the batch that is being shipped. Times count from its first shipment.
	shipped             int
	began, units, start float64
	unitsTimesShipping  float64
	shipments           []Moment // sizes, for the trace
	freeAt              float64
	output
}

func (l *line) ship(now, size float64) {
	if l.shipped == 0 {
		l.began, l.units, l.unitsTimesShipping, l.start, l.shipments = now, 0, 0, math.Inf(1), l.shipments[:0]
	}
	l.units += size
	l.unitsTimesShipping += size * (now - l.began)
	l.start = min(l.start, now-l.began-l.units/l.rate)
	if l.trace != nil {
		l.shipments = append(l.shipments, Moment{now, size})
	}
	if l.shipped++; l.shipped == l.perBatch {
		l.finishBatch()
	}
}

// finishBatch adds up how long each unit waited between being made and being shipped.
func (l *line) finishBatch() {
	duration := l.units / l.rate
	l.stockYears += l.unitsTimesShipping - l.units*(l.start+duration/2)
	if l.runs++; l.began+l.start < l.freeAt-1e-9 {
		l.overlappingRuns++
	}
	l.shipped, l.freeAt = 0, l.began+l.start+duration
	if l.trace != nil {
		l.traceBatch()
	}
}

func (l *line) traceBatch() {
	start, gone, making := l.began+l.start, 0.0, true
	*l.trace = append(*l.trace, Moment{start, 0})
	for _, shipment := range l.shipments {
		if making && l.freeAt <= shipment.Time {
			*l.trace, making = append(*l.trace, Moment{l.freeAt, l.units - gone}), false
		}
		made := l.units
		if making {
			made = min((shipment.Time-start)*l.rate, l.units)
		}
		*l.trace = append(*l.trace, Moment{shipment.Time, made - gone},
			Moment{shipment.Time, max(made-gone-shipment.Stock, 0)})
		gone += shipment.Stock
	}
}

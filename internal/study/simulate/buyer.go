package simulate

import (
	"math"
	"math/rand/v2"

	"github.com/jointlot/jointlot/solver"
)

// Moment is a party's stock at a time, in years. The buyer's is negative while it owes units.
type Moment struct{ Time, Stock float64 }

// operation is one plan at work. Every cycle the buyer orders what brings its
// stock, with what is on its way, back up to a fixed level. The order leaves the
// vendor at once and arrives a lead time later.
type operation struct {
	*policy
	vendor  producer
	road    road
	shelf   shelf
	booking booking

	// cycles is how many are measured, from opens to closes. They make a whole number of batches.
	cycles, orders, ordered int
	opens, closes           float64
	measuring               bool

	stock, position float64
	next            float64 // the time of the next event

	stockYears, demanded, late float64
	arrivals, stockOuts        float64
	sizes                      sizes
	// trace, unless nil, gets the buyer's stock.
	trace *[]Moment
	// shipped, unless nil, gets each measured shipment.
	shipped func(size float64)
}

// newOperation takes luck by value, so that plans which are alike meet the same lead times.
func newOperation(p *policy, years float64, luck rand.PCG) *operation {
	o := &operation{policy: p, cycles: int(p.cyclesIn(years)), orders: int(p.ordersIn(years))}
	o.stock, o.position = p.level, p.level
	o.vendor, o.road = newProducer(p, &luck), newRoad(&p.Buyer, &luck)
	o.shelf.life = p.Buyer.ShelfLifeDays / solver.DaysPerYear
	o.opens = o.road.lead + o.road.margin
	o.closes = o.timeOf(o.cycles) + o.opens
	o.next = min(o.cycle, o.opens)
	return o
}

// The conversion stops a fused multiply-add from rounding an arrival apart from its order's time.
func (o *operation) timeOf(order int) float64 { return float64(float64(order) * o.cycle) }

// sell meets demand that comes evenly over a span of time, from stock or late.
func (o *operation) sell(demand, span float64) {
	if o.measuring {
		onHand := max(o.stock, 0)
		if demand <= onHand {
			o.stockYears += (onHand - demand/2) * span
		} else {
			o.stockYears += onHand / 2 * span * onHand / demand
			o.late += demand - onHand
		}
		o.demanded += demand
	}
	o.stock -= demand
	o.position -= demand
}

// act does all that is due now.
func (o *operation) act(now float64) {
	o.note(now)
	if o.ordered < o.orders && o.timeOf(o.ordered+1) <= now {
		o.order(now)
	}
	o.shelf.inspect(now, o.stock)
	for o.road.next() <= now {
		o.receive(now, o.road.take().size)
	}
	if o.opens <= now {
		o.measuring, o.opens = true, math.Inf(1)
		o.note(now)
	}
	if o.closes <= now {
		o.measuring, o.closes = false, math.Inf(1)
	}
	o.next = min(o.opens, o.closes, o.road.next(), o.shelf.next())
	if o.ordered < o.orders {
		o.next = min(o.next, o.timeOf(o.ordered+1))
	}
}

func (o *operation) order(now float64) {
	size := o.level - o.position
	o.position = o.level
	o.ordered++
	o.road.send(o.timeOf(o.ordered), shipment{size: size})
	if o.ordered > o.cycles {
		return
	}
	o.vendor.ship(now, size)
	o.booking.check(o.policy, size)
	o.sizes.add(sizes{1, size, size * size, size, size})
	if o.shipped != nil {
		o.shipped(size)
	}
}

func (o *operation) receive(now, size float64) {
	if o.measuring {
		if o.arrivals++; o.isOut(o.stock) {
			o.stockOuts++
		}
	}
	o.stock += size
	o.shelf.put(now, size, o.measuring)
	o.note(now)
}

func (o *operation) note(now float64) {
	if o.trace != nil && o.measuring {
		*o.trace = append(*o.trace, Moment{now, o.stock})
	}
}

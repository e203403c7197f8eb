package simulate

import (
	"math"
	"math/rand/v2"

	"github.com/jointlot/jointlot/solver"
)

// Moment is a party's stock at a time, in years. The buyer's is negative while it owes units.
type Moment struct{ Time, Stock float64 }

// chain is one plan in operation. Every cycle the buyer orders what brings its
// stock, with what is on its way, back up to a fixed level. The order leaves the
// vendor at once and arrives a lead time later.
type chain struct {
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

// newChain takes luck by value, so that plans which are alike meet the same lead times.
func newChain(p *policy, years float64, luck rand.PCG) *chain {
	c := &chain{policy: p, cycles: int(p.cyclesIn(years)), orders: int(p.ordersIn(years))}
	c.stock, c.position = p.level, p.level
	c.vendor, c.road = newProducer(p, &luck), newRoad(&p.Buyer, &luck)
	c.shelf.life = p.Buyer.ShelfLifeDays / solver.DaysPerYear
	c.opens = c.road.lead + c.road.margin
	c.closes = c.timeOf(c.cycles) + c.opens
	c.next = min(c.cycle, c.opens)
	return c
}

// The conversion stops a fused multiply-add from rounding an arrival apart from its order's time.
func (c *chain) timeOf(order int) float64 { return float64(float64(order) * c.cycle) }

// sell meets demand that comes evenly over a span of time, from stock or late.
func (c *chain) sell(demand, span float64) {
	if c.measuring {
		onHand := max(c.stock, 0)
		if demand <= onHand {
			c.stockYears += (onHand - demand/2) * span
		} else {
			c.stockYears += onHand / 2 * span * onHand / demand
			c.late += demand - onHand
		}
		c.demanded += demand
	}
	c.stock -= demand
	c.position -= demand
}

// act does all that is due now.
func (c *chain) act(now float64) {
	c.note(now)
	if c.ordered < c.orders && c.timeOf(c.ordered+1) <= now {
		c.order(now)
	}
	c.shelf.inspect(now, c.stock)
	for c.road.next() <= now {
		c.receive(now, c.road.take().size)
	}
	if c.opens <= now {
		c.measuring, c.opens = true, math.Inf(1)
		c.note(now)
	}
	if c.closes <= now {
		c.measuring, c.closes = false, math.Inf(1)
	}
	c.next = min(c.opens, c.closes, c.road.next(), c.shelf.next())
	if c.ordered < c.orders {
		c.next = min(c.next, c.timeOf(c.ordered+1))
	}
}

func (c *chain) order(now float64) {
	size := c.level - c.position
	c.position = c.level
	c.ordered++
	c.road.send(c.timeOf(c.ordered), shipment{size: size})
	if c.ordered > c.cycles {
		return
	}
	c.vendor.ship(now, size)
	c.booking.check(c.policy, size)
	c.sizes.add(sizes{1, size, size * size, size, size})
	if c.shipped != nil {
		c.shipped(size)
	}
}

func (c *chain) receive(now, size float64) {
	if c.measuring {
		if c.arrivals++; c.isOut(c.stock) {
			c.stockOuts++
		}
	}
	c.stock += size
	c.shelf.put(now, size, c.measuring)
	c.note(now)
}

func (c *chain) note(now float64) {
	if c.trace != nil && c.measuring {
		*c.trace = append(*c.trace, Moment{now, c.stock})
	}
}

package simulate

import (
	"math"

	"github.com/jointlot/jointlot/solver"
)

// Moment is a party's stock at a time, in years. The buyer's is negative while it owes units.
type Moment struct{ Time, Stock float64 }

// chain is one plan in operation. Every cycle the buyer orders what brings its
// stock, with what is on its way, back up to a fixed level. The order leaves the
// vendor at once and arrives a lead time later.
type chain struct {
	vendor      line
	cycle, lead float64
	level       float64
	// cycles is how many are measured: from the first arrival, for a whole number of batches.
	cycles int

	stock, position   float64
	pipeline          []float64 // shipment i is at i modulo the length
	ordered, arrivals int       // shipment 0 is the stock that the run starts with
	next              float64   // the time of the next order or arrival

	stockYears, demanded, late            float64
	sizes, sizeSquares, smallest, largest float64
	// trace, unless nil, gets the buyer's stock.
	trace *[]Moment
	// shipped, unless nil, gets each shipment, counted from 0.
	shipped func(number int, size float64)
}

func newChain(b solver.Buyer, v solver.Vendor, plan solver.Plan, years float64) *chain {
	c := &chain{cycle: plan.ShipmentSize / b.Demand, lead: b.LeadTimeDays / solver.DaysPerYear, smallest: math.Inf(1)}
	c.level = b.Demand*(c.cycle+c.lead) + plan.SafetyFactor*b.DemandSD*math.Sqrt(c.cycle+c.lead)
	c.cycles = int(cyclesIn(years, b, plan))
	c.stock, c.position = c.level, c.level
	c.pipeline = make([]float64, int(min(c.lead/c.cycle, float64(c.cycles)))+2)
	c.vendor = line{rate: v.ProductionRate, perBatch: plan.ShipmentsPerBatch, freeAt: math.Inf(-1)}
	c.ordered, c.next = 1, min(c.cycle, c.lead)
	return c
}

// cyclesIn covers the years with whole batches, so that no setup is counted without its stock.
func cyclesIn(years float64, b solver.Buyer, plan solver.Plan) float64 {
	perBatch := float64(plan.ShipmentsPerBatch)
	return math.Ceil(years*b.Demand/plan.ShipmentSize/perBatch) * perBatch
}

// sell meets demand that comes evenly over a span of time, from stock or late.
func (c *chain) sell(demand, span float64) {
	if c.arrivals > 0 && c.arrivals <= c.cycles {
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

// act places the order and takes the delivery that are due now.
func (c *chain) act(now float64) {
	c.note(now)
	orderAt := float64(c.ordered) * c.cycle
	if c.ordered <= c.cycles && orderAt <= now {
		size := c.level - c.position
		c.position, c.pipeline[c.ordered%len(c.pipeline)] = c.level, size
		c.vendor.ship(now, size)
		if c.shipped != nil {
			c.shipped(c.ordered-1, size)
		}
		c.sizes, c.sizeSquares = c.sizes+size, c.sizeSquares+size*size
		c.smallest, c.largest = min(c.smallest, size), max(c.largest, size)
		c.ordered++
		orderAt = float64(c.ordered) * c.cycle
	}
	if c.arrivalAt() <= now {
		c.stock += c.pipeline[c.arrivals%len(c.pipeline)]
		c.arrivals++
		c.note(now)
	}
	switch {
	case c.arrivals > c.cycles:
		c.next = math.Inf(1)
	case c.ordered > c.cycles:
		c.next = c.arrivalAt()
	default:
		c.next = min(orderAt, c.arrivalAt())
	}
}

// The conversion stops a fused multiply-add from rounding this apart from the order's time.
func (c *chain) arrivalAt() float64 { return float64(float64(c.arrivals)*c.cycle) + c.lead }

func (c *chain) note(now float64) {
	if c.trace != nil && c.arrivals > 0 {
		*c.trace = append(*c.trace, Moment{now, c.stock})
	}
}

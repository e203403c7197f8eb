package simulate

import "github.com/jointlot/jointlot/internal/study"

// The yearly amounts. Those before componentCount make up the total cost.
const (
	ordering = iota
	transport
	buyerHolding
	backorders
	vendorHolding
	setups
	sharedTrucks // in [Deliveries]
	vendorShipping
	purchases
	extraPurchases
	extraTrucks
	amountCount
	componentCount = purchases
)

// The shares.
const (
	filled      = iota // of demand
	served             // of cycles, those with no stock-out
	reordered          // the same, under the reorder point
	overlapping        // of production runs
	overloaded         // of shipments with a truck capacity
	belowBreak         // of shipments with a price list
	overtaking         // of shipments with a varying lead time
	expired            // of units with a shelf life
	shareCount
)

// count is what one run counted under one plan, for any number of items.
type count struct {
	amounts [amountCount]float64
	// Each share is its part over its whole. For filled, served and reordered, the part is what failed.
	parts, wholes [shareCount]float64
	sizes         sizes
}

// sizes describes shipments, or the loads of deliveries.
type sizes struct{ count, sum, squares, smallest, largest float64 }

func (s *sizes) add(other sizes) {
	if s.count == 0 {
		s.smallest = other.smallest
	}
	s.count, s.sum, s.squares = s.count+other.count, s.sum+other.sum, s.squares+other.squares
	s.smallest, s.largest = min(s.smallest, other.smallest), max(s.largest, other.largest)
}

// add prices what a chain counted, in one of so many spells.
func (n *count) add(c *chain, spells int) {
	b, v, made, shipments := &c.Buyer, &c.Vendor, c.vendor.counted(), float64(c.cycles)
	for i, amount := range [amountCount]float64{
		ordering:       b.OrderCost * shipments / float64(max(b.ShipmentsPerOrder, 1)),
		transport:      b.ShipmentCost * shipments * b.Trucks(c.size),
		buyerHolding:   (b.HoldingCost + b.HoldingRate*c.price) * c.stockYears,
		backorders:     b.BackorderCost * c.late,
		vendorHolding:  v.HoldingCost * made.stockYears,
		setups:         v.SetupCost * made.runs,
		vendorShipping: v.ShipmentCost * shipments * v.Trucks(c.size),
		purchases:      c.price * c.sizes.sum,
		extraPurchases: c.booking.extraPurchases,
		extraTrucks:    c.booking.extraTruckCost,
	} {
		n.amounts[i] += amount / (shipments * c.cycle) / float64(spells)
	}
	n.share(filled, c.late, c.demanded)
	n.share(served, c.stockOuts, c.arrivals)
	n.share(overlapping, made.overlappingRuns, made.runs)
	n.share(expired, c.shelf.expired, c.shelf.measured)
	if b.TruckCapacity+v.TruckCapacity > 0 {
		n.share(overloaded, c.booking.overloaded, shipments)
	}
	if len(c.prices) > 1 {
		n.share(belowBreak, c.booking.belowBreak, shipments)
	}
	if c.road.spread > 0 {
		n.share(overtaking, c.road.overtaking, c.road.sent)
	}
	n.sizes.add(c.sizes)
}

func (n *count) share(which int, part, whole float64) {
	n.parts[which], n.wholes[which] = n.parts[which]+part, n.wholes[which]+whole
}

// tally adds up one plan's runs.
type tally struct {
	amounts [amountCount]study.Ratio
	shares  [shareCount]study.Ratio
	total   study.Ratio
	sizes   sizes
}

func (t *tally) add(n *count) (total float64) {
	for i, amount := range n.amounts {
		if t.amounts[i].Add(amount, 1); i < componentCount {
			total += amount
		}
	}
	for i, part := range n.parts {
		if i <= reordered {
			part = n.wholes[i] - part
		}
		t.shares[i].Add(part, n.wholes[i])
	}
	t.total.Add(total, 1)
	t.sizes.add(n.sizes)
	return total
}

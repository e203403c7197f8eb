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

// add prices what an operation counted, in one of so many spells.
func (n *count) add(o *operation, spells int) {
	b, v, made, shipments := &o.Buyer, &o.Vendor, o.vendor.counted(), float64(o.cycles)
	for i, amount := range [amountCount]float64{
		ordering:       b.OrderCost * shipments / float64(max(b.ShipmentsPerOrder, 1)),
		transport:      b.ShipmentCost * shipments * b.Trucks(o.size),
		buyerHolding:   (b.HoldingCost + b.HoldingRate*o.price) * o.stockYears,
		backorders:     b.BackorderCost * o.late,
		vendorHolding:  v.HoldingCost * made.stockYears,
		setups:         v.SetupCost * made.runs,
		vendorShipping: v.ShipmentCost * shipments * v.Trucks(o.size),
		purchases:      o.price * o.sizes.sum,
		extraPurchases: o.booking.extraPurchases,
		extraTrucks:    o.booking.extraTruckCost,
	} {
		n.amounts[i] += amount / (shipments * o.cycle) / float64(spells)
	}
	n.share(filled, o.late, o.demanded)
	n.share(served, o.stockOuts, o.arrivals)
	n.share(overlapping, made.overlappingRuns, made.runs)
	n.share(expired, o.shelf.expired, o.shelf.measured)
	if b.TruckCapacity+v.TruckCapacity > 0 {
		n.share(overloaded, o.booking.overloaded, shipments)
	}
	if len(o.prices) > 1 {
		n.share(belowBreak, o.booking.belowBreak, shipments)
	}
	if o.road.spread > 0 {
		n.share(overtaking, o.road.overtaking, o.road.sent)
	}
	n.sizes.add(o.sizes)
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

package simulate

import (
	"math"
	"math/rand/v2"

	"github.com/jointlot/jointlot/solver"
)

type shipment struct {
	arrives, size float64
	measured      bool
}

// road holds the shipments that are on their way. Each has a gamma distributed
// lead time of its own, so one may overtake another.
type road struct {
	lead, spread float64 // in years
	// margin is how much later than usual a shipment may yet arrive, for all practical purposes.
	margin float64
	luck   rand.Source

	onTheWay         []shipment // in the order of arrival
	sent, overtaking float64
}

func newRoad(b *solver.Buyer, luck rand.Source) road {
	r := road{lead: b.LeadTimeDays / solver.DaysPerYear, luck: luck}
	if r.lead > 0 { // a lead time that averages nothing cannot vary
		r.spread = b.LeadTimeSDDays / solver.DaysPerYear
		r.margin = 6 * r.spread
	}
	return r
}

func (r *road) send(now float64, s shipment) {
	s.arrives = now + r.lead
	if r.spread > 0 {
		s.arrives = now + drawGamma(r.lead, r.lead/(r.spread*r.spread), r.luck)
	}
	last := len(r.onTheWay)
	r.onTheWay = append(r.onTheWay, s)
	i := last
	for ; i > 0 && r.onTheWay[i-1].arrives > s.arrives; i-- {
		r.onTheWay[i] = r.onTheWay[i-1]
	}
	r.onTheWay[i] = s
	if r.sent++; i < last {
		r.overtaking++
	}
}

func (r *road) next() float64 {
	if len(r.onTheWay) == 0 {
		return math.Inf(1)
	}
	return r.onTheWay[0].arrives
}

func (r *road) take() shipment {
	first := r.onTheWay[0]
	if len(r.onTheWay) == 1 {
		r.onTheWay = r.onTheWay[:0] // keeps the memory
	} else {
		r.onTheWay = r.onTheWay[1:]
	}
	return first
}

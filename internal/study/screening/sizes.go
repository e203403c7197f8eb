package screening

import (
	"math"
	"slices"
)

// sizeList gathers the sizes that a menu may use.
type sizeList struct {
	parties []party
	// perUnit is how many steps a unit has. Sizes go in hundredths, or finer for very small ones.
	perUnit float64
	sizes   []float64
}

// firstSizes lists a fine grid around the types' plans, a coarse one far beyond, and every corner of their terms.
func firstSizes(parties []party) *sizeList {
	const fine, coarse, reach, mostTrucks = 600, 1.04, 1000, 200
	low, high := math.Inf(1), 0.0
	for _, p := range parties {
		low = min(low, p.Independent.ShipmentSize, p.Integrated.ShipmentSize)
		high = max(high, p.Independent.ShipmentSize, p.Integrated.ShipmentSize)
	}
	l := &sizeList{parties: parties, perUnit: max(100, math.Pow(10, 2-math.Floor(math.Log10(low))))}
	low, high = low/1.5, high*1.5
	for i := range fine + 1 {
		l.add(low * math.Pow(high/low, float64(i)/fine))
	}
	for factor := coarse; factor < reach; factor *= coarse {
		l.add(low / factor)
		l.add(high * factor)
	}
	for _, p := range parties {
		l.sizes = append(l.sizes, p.Independent.ShipmentSize)
		l.addCorner(p.Integrated.ShipmentSize)
		l.addCorner(p.limits.MinShipment)
		l.addCorner(p.limits.MaxShipment)
		breaks, _ := p.Buyer.PriceBreaks.Breaks() // the sheet is valid
		for _, b := range breaks {
			l.addCorner(b.From)
		}
		for _, truck := range []float64{p.Buyer.TruckCapacity, p.Vendor.TruckCapacity} {
			for n := max(math.Floor(low/truck), 1); truck > 0 && n*truck < 2*high && n < low/truck+mostTrucks; n++ {
				l.addCorner(n * truck)
			}
		}
	}
	return l
}

// add lists the size next to q that each type allows.
func (l *sizeList) add(q float64) {
	if q = math.Round(q*l.perUnit) / l.perUnit; q > 0 {
		for _, p := range l.parties {
			l.sizes = append(l.sizes, p.limits.Nearest(q))
		}
	}
}

func (l *sizeList) addCorner(q float64) {
	for steps := -1.0; steps <= 1 && q > 0; steps++ {
		l.add(q + steps/l.perUnit)
	}
}

// refine lists the sizes around q, most densely next to it.
func (l *sizeList) refine(q float64) {
	for steps := 1.0; steps <= max(0.04*q*l.perUnit, 4); steps = math.Ceil(steps * 1.25) {
		l.add(q - steps/l.perUnit)
		l.add(q + steps/l.perUnit)
	}
}

func (l *sizeList) sorted() []float64 {
	slices.Sort(l.sizes)
	l.sizes = slices.Compact(l.sizes)
	return l.sizes
}

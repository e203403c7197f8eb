package solver

import "math"

// Limits are the shipment sizes that a buyer allows. A field that is zero sets no limit.
type Limits struct{ PackSize, MinShipment, MaxShipment float64 }

// Limits returns the pack size and the bounds, as narrowed by a price list, a shelf life or a fixed cycle.
func (b Buyer) Limits() Limits { return b.limits() }

func (b *Buyer) limits() Limits {
	if b.isClassic() {
		return b.ownLimits()
	}
	limits, _ := b.narrowed()
	return limits
}

func (b *Buyer) ownLimits() Limits { return Limits{b.PackSize, b.MinShipment, b.MaxShipment} }

// Allows reports whether q meets the buyer's [Limits].
func (b Buyer) Allows(q float64) bool { return b.limits().Allows(q) }

// NearestAllowed returns the shipment size closest to q that the buyer allows.
func (b Buyer) NearestAllowed(q float64) float64 { return b.limits().Nearest(q) }

// Allows reports whether q meets the pack size and the bounds.
func (l Limits) Allows(q float64) bool {
	if !(q > 0) || math.IsInf(q, 0) {
		return false
	}
	if q < l.MinShipment*(1-slack) || (l.MaxShipment > 0 && q > l.MaxShipment*(1+slack)) {
		return false
	}
	return math.Abs(l.roundDown(q)-q) <= q*slack
}

// Nearest returns the allowed size that is closest to q.
func (l Limits) Nearest(q float64) float64 { return l.allowed().clamp(l.roundDown(q + l.PackSize/2)) }

// slack forgives binary rounding, so that three packs of 0.1 meet a bound of 0.3.
const slack = 1e-12

func (l Limits) roundUp(q float64) float64   { return l.roundToPacks(q, math.Ceil) }
func (l Limits) roundDown(q float64) float64 { return l.roundToPacks(q, math.Floor) }

func (l Limits) roundToPacks(q float64, round func(float64) float64) float64 {
	if l.PackSize == 0 {
		return q
	}
	packs := q / l.PackSize
	if nearest := math.Round(packs); math.Abs(packs-nearest) <= packs*slack/2 {
		return nearest * l.PackSize
	}
	return round(packs) * l.PackSize
}

// allowed returns the smallest and the largest allowed shipment.
func (l Limits) allowed() sizes {
	r := sizes{l.roundUp(max(l.MinShipment, l.PackSize)), math.Inf(1)}
	if l.MaxShipment > 0 {
		r.high = l.roundDown(l.MaxShipment)
	}
	return r
}

// lowerMax lets a bound that rounding has put just under the smallest size admit that size.
func (l *Limits) lowerMax(q float64) {
	if q >= l.MinShipment*(1-slack) {
		q = max(q, l.MinShipment)
	}
	if l.MaxShipment == 0 || q < l.MaxShipment {
		l.MaxShipment = q
	}
}

// averaged is for shipments that vary with demand. Their average need not be whole packs, only at least one.
func (l Limits) averaged() Limits {
	return Limits{MinShipment: max(l.MinShipment, l.PackSize), MaxShipment: l.MaxShipment}
}

// sizes is a range of shipment sizes.
type sizes struct{ low, high float64 }

func (r sizes) isEmpty() bool           { return r.low > r.high }
func (r sizes) clamp(q float64) float64 { return min(max(q, r.low), r.high) }
func (r sizes) middle() float64         { return math.Sqrt(r.low) * math.Sqrt(r.high) }

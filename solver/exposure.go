package solver

import "math"

// exposure is the demand X over a cycle and the lead time, and the safety stock against it, in deviations.
type exposure struct {
	mean, sd float64
	// shape is that of a gamma distribution, or 0 for the normal one.
	shape float64
	safety
	atFloor bool
	// skewedStock is the safety stock if the service level sets it and demand is gamma, and else 0.
	skewedStock float64
}

// expose finds the lowest order-up-to level that the backorder cost and every promise of service allow.
func (b *Buyer) expose(q, holdingCost float64, e *exposure) {
	years := q/b.Demand + b.LeadTimeDays/DaysPerYear
	*e = exposure{mean: b.Demand * years, sd: b.deviationOver(years)}
	e.shape = b.DemandDistribution.shape(e.mean, e.sd)
	pays, promised := holdingCost*q/(b.BackorderCost*b.Demand), 1-b.ServiceLevel
	e.safety = e.forTail(min(pays, promised))
	e.atFloor = pays >= promised || e.k == 0
	k := e.k
	for i := range terms {
		if protect := terms[i].protect; protect != nil {
			protect(b, q, e)
		}
	}
	if e.shape > 0 && e.k == k && pays >= promised {
		e.skewedStock = k * e.sd
	}
}

func (b *Buyer) deviationOver(years float64) float64 {
	variance := b.DemandSD * b.DemandSD * years
	for i := range terms {
		if add := terms[i].variance; add != nil {
			variance += add(b, years)
		}
	}
	return math.Sqrt(variance)
}

// beyond returns what lies beyond k deviations above the mean, and the density there.
func (e *exposure) beyond(k float64) (safety, float64) {
	if e.shape > 0 {
		return beyondGamma(e.shape, k)
	}
	return beyondNormal(k)
}

func beyondNormal(k float64) (safety, float64) {
	tail, height := math.Erfc(k/math.Sqrt2)/2, density(k)
	return safety{k: k, tail: tail, loss: height - k*tail}, height
}

// forTail returns the least k from 0 up with at most that chance of a stock-out.
func (e *exposure) forTail(tail float64) safety {
	normal := noSafetyStock
	if tail < normal.tail {
		normal = safetyForTail(tail)
	}
	if e.shape == 0 {
		return normal
	}
	if s, _ := e.beyond(0); s.tail <= tail {
		return s
	}
	var s safety
	fallTo(tail, 0, skewed(normal.k, 2/math.Sqrt(e.shape)), func(k float64) (value, fall float64) {
		s, fall = e.beyond(k)
		return s.tail, fall
	})
	return s
}

// fallTo finds where a positive, falling function of k reaches the target, which it exceeds at low. f returns its value
// and how fast it falls, and is last called with the answer. Tails are nearly straight in logarithms, so Newton's
// method runs on those; a step that leaves what is known to hold the answer halves that instead.
func fallTo(target, low, k float64, f func(k float64) (value, fall float64)) float64 {
	const maxSteps, tolerance = 200, 1e-13
	high := math.Inf(1)
	k = max(k, low)
	for range maxSteps {
		value, fall := f(k)
		if value > target {
			low = k
		} else {
			high = k
		}
		next := k + math.Log(value/target)*value/fall
		if near := tolerance * max(math.Abs(k), 1); math.Abs(next-k) <= near || high-low <= near {
			break
		}
		if !(next > low && next < high) {
			next = min((low+high)/2, low+2*math.Abs(low)+1)
		}
		k = next
	}
	return k
}

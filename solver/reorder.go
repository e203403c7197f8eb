package solver

import "math"

// reordering is what a reorder point must cover: the demand over the lead time, and the undershoot, which is how far
// stock has fallen below the point by the time that a daily check finds it. Demand and the lead time are taken to be
// gamma distributed. Time counts in days, and stock in days of mean demand.
type reordering struct {
	size         float64 // of a shipment
	lumpiness    float64 // the variance of a day's demand
	lead, leadSD float64
	rateSD       float64 // of the true rate, whose mean is 1
}

// reorderPoint returns the level at which cycles end in a stock-out as seldom as they do under the exposure.
func (b *Buyer) reorderPoint(q float64, e *exposure) float64 {
	day := b.demandIn(1)
	if e.sd == 0 {
		return day * (b.LeadTimeDays + 1)
	}
	r := reordering{
		size: q / day, lumpiness: square(b.DemandSD/day) / DaysPerYear,
		lead: b.LeadTimeDays, leadSD: b.LeadTimeSDDays, rateSD: b.ForecastError / b.Demand,
	}
	if r.isSteady() {
		return max(r.steadyPoint(e.tail)*day, 0)
	}
	k := e.k
	if e.shape > 0 {
		k = safetyForTail(e.tail).k
	}
	return max(r.moments().exceeded(e.tail, k)*day, 0)
}

func (r *reordering) varianceOver(days float64) float64 {
	return r.lumpiness*days + square(r.rateSD*days) + square(r.leadSD)
}

// isSteady reports whether the undershoot is spread evenly and outweighs the rest, which three moments cannot describe.
func (r *reordering) isSteady() bool {
	return r.varianceOver(r.lead+1) < square(0.3*min(r.size, 1))
}

// steadyPoint takes demand to be normal. With D_L the demand over L days, renewal theory gives
//
//	P(stock-out) = (E(D_{L+1} − level)⁺ − E(D_L − level)⁺) / (a day's demand)
//
// If there is an order every day, the second term is E(D_{L+1} − level − q)⁺, and the divisor q.
func (r *reordering) steadyPoint(tail float64) float64 {
	width, longerSD := min(r.size, 1), math.Sqrt(r.varianceOver(r.lead+1))
	shorterSD := longerSD
	if r.size >= 1 {
		shorterSD = math.Sqrt(r.varianceOver(r.lead))
	}
	guess := r.lead + 1 - tail*width + longerSD*longerSD/(longerSD+12*tail*width)
	return fallTo(tail, 0, guess, func(level float64) (chance, fall float64) {
		longer, shorter := excess(level, r.lead+1, longerSD), excess(level, r.lead+1-width, shorterSD)
		return settled(max(longer.loss-shorter.loss, 0)/width, tail), (longer.tail - shorter.tail) / width
	})
}

// settled ends a search once a chance is far nearer its target than the approximation is to the truth.
func settled(chance, target float64) float64 {
	if math.Abs(chance-target) < 1e-4*target {
		return target
	}
	return chance
}

// excess returns the chance that normal demand exceeds a level, and by how many units it is expected to.
func excess(level, mean, sd float64) safety {
	const certain = 8 // deviations
	switch {
	case mean-level > certain*sd:
		return safety{tail: 1, loss: mean - level}
	case sd == 0:
		return safety{}
	}
	s, _ := beyondNormal((level - mean) / sd)
	s.loss *= sd
	return s
}

// moments are a mean, and the second and third moments about it.
type moments struct{ mean, variance, asymmetry float64 }

// exceeded returns the level that a shifted gamma distribution with
// these moments exceeds with a chance, for which k is the normal quantile.
func (m moments) exceeded(tail, k float64) float64 {
	const mildlySkewed = 2
	if !(m.variance > 0) {
		return m.mean
	}
	sd := math.Sqrt(m.variance)
	skewness := m.asymmetry / (m.variance * sd)
	if k = skewed(k, skewness); skewness > mildlySkewed {
		shape := square(2 / skewness)
		k = fallTo(tail, -2/skewness*(1-gap), max(k, -1/skewness), func(k float64) (value, fall float64) {
			s, density := beyondGamma(shape, k)
			return settled(s.tail, tail), density
		})
	}
	return m.mean + k*sd
}

// normalPoints are Gauss and Hermite's five, which stand in for a normal distribution.
var normalPoints = [...]struct{ k, weight float64 }{
	{-2.85697, 0.011257}, {-1.35563, 0.222076}, {0, 0.533333}, {1.35563, 0.222076}, {2.85697, 0.011257},
}

// moments mixes the true rates. Each counts by its orders, of which a high rate has more.
func (r *reordering) moments() moments {
	if r.rateSD == 0 {
		m, _ := r.momentsAt(1)
		return m
	}
	spread := min(r.rateSD, 2) // five points cannot describe a wider one
	var all, first, second, third float64
	for _, point := range normalPoints {
		m, orders := r.momentsAt(max(1+spread*skewed(point.k, 2*spread), 1e-6))
		weight, off := point.weight*orders, m.mean-r.lead
		all, first, second = all+weight, first+weight*off, second+weight*(m.variance+off*off)
		third += weight * (m.asymmetry + off*(3*m.variance+off*off))
	}
	m := centred(first/all, second/all, third/all)
	m.mean += r.lead
	return m
}

func centred(first, second, third float64) moments {
	return moments{first, second - first*first, third - 3*first*second + 2*first*first*first}
}

// momentsAt adds the lead time's demand to the undershoot, at one true rate.
func (r *reordering) momentsAt(rate float64) (m moments, orders float64) {
	m, orders = r.undershoot(rate)
	mean, delay := rate*r.lead, square(rate*r.leadSD)
	m.mean, m.variance = m.mean+mean, m.variance+r.lumpiness*mean+delay
	if m.asymmetry += r.lumpiness * (2*r.lumpiness*mean + 3*delay); mean > 0 {
		m.asymmetry += 2 * delay * delay / mean
	}
	return m, orders
}

// undershoot returns its moments, and a figure in proportion to how often orders are placed. For a day's demand d,
//
//	E(undershootⁿ) = (E dⁿ⁺¹ − E((d − q)⁺)ⁿ⁺¹) / ((n + 1)·E min(d, q))
func (r *reordering) undershoot(rate float64) (m moments, orders float64) {
	scale, sd := r.lumpiness, math.Sqrt(r.lumpiness*rate)
	q := max(r.size, 1e-3*rate, 1e-6*scale) // a smaller one is lost in the subtraction
	var over [5]float64                     // E((d − q)⁺)ⁿ
	switch shape := Gamma.shape(rate, sd); {
	case q > rate+6*sd+12*scale:
	case shape > 0:
		s, _ := beyondGamma(shape, (q-rate)/sd)
		over[0], over[1] = s.tail, s.loss*sd
	default:
		over[0], over[1] = 1, rate-q
	}
	var powers [4]float64
	whole := rate
	for n := 1; n < 4; n++ {
		over[n+1] = (rate-q)*over[n] + float64(n)*scale*(over[n]+q*over[n-1])
		whole *= rate + float64(n)*scale
		powers[n] = (whole - over[n+1]) / (float64(n+1) * (rate - over[1]))
	}
	return centred(powers[1], powers[2], powers[3]), rate - over[1]
}

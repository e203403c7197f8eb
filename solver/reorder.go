package solver

import "math"

// reordering is what a reorder point must cover: the demand over the lead time, and the undershoot, which is how far
// stock has fallen below the point by the time that a daily check finds it.
type reordering struct {
	day, daySD   float64 // a day's demand
	lead, leadSD float64 // that of the lead time
	// longerSD is the deviation over the lead time and one more day.
	longerSD float64
}

// point returns the level that the two together exceed as seldom as the exposure exceeds its own level.
func (r reordering) point(e *exposure) float64 {
	const steady = 0.3 // of a day's deviation to its mean, up to which a day's demand is as good as normal
	k := e.k
	if e.shape > 0 {
		k = safetyForTail(e.tail).k
	}
	if r.daySD > steady*r.day {
		return r.byMoments(k)
	}
	// P(undershoot + lead-time demand > level) = (E(D_{L+1} − level)⁺ − E(D_L − level)⁺) / (a day's demand),
	// by renewal theory. Levels count in days of demand.
	return r.day * fallTo(e.tail, 0, r.byMoments(k)/r.day, func(days float64) (chance, fall float64) {
		longer := excess(days*r.day, r.lead+r.day, r.longerSD)
		shorter := excess(days*r.day, r.lead, r.leadSD)
		return max(longer.loss-shorter.loss, 0) / r.day, longer.tail - shorter.tail
	})
}

// excess returns the chance that normal demand exceeds a level, and by how many units it is expected to.
func excess(level, mean, sd float64) safety {
	if sd == 0 && level < mean {
		return safety{tail: 1, loss: mean - level}
	} else if sd == 0 {
		return safety{}
	}
	s, _ := beyondNormal((level - mean) / sd)
	s.loss *= sd
	return s
}

// byMoments fits a shifted gamma distribution to the sum's first three moments, with gamma demand on each day.
func (r reordering) byMoments(k float64) float64 {
	scale := r.daySD * r.daySD / r.day
	// The undershoot's nth moment is a day's (n+1)th, over n+1 times a day's mean.
	first := (r.day + scale) / 2
	second := first * (r.day + 2*scale) * 2 / 3
	third := second * (r.day + 3*scale) * 3 / 4
	variance := second - first*first + r.leadSD*r.leadSD
	asymmetry := third - 3*first*second + 2*first*first*first + 2*scale*scale*r.lead
	sd := math.Sqrt(variance)
	return r.lead + first + sd*skewed(k, asymmetry/(variance*sd))
}

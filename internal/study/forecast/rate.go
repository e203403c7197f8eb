package forecast

import "math"

// The rules for the coming year's rate.
const (
	// byLastYear takes the last year's mean, which no season can mislead.
	byLastYear = iota
	// byRecent halves the weight of sales with each quarter of their age.
	byRecent
	// byTrend adds the change from one year to the next, or with less history the slope.
	byTrend
	ruleCount
)

type weights [ruleCount]float64

// rulesAt returns what each rule, knowing t periods, says of the mean of so many that follow.
func (h *history) rulesAt(t, ahead int) (rates [ruleCount]float64) {
	const leastLeft = 0.25 // of the last year's, however steep the fall
	past := min(t, h.year)
	level := max(h.mean(t-past, t), 0)
	trend := level + h.slopeAt(t)*float64(past+min(ahead, past))/2
	return [...]float64{byLastYear: level, byRecent: max(h.recentAt(t), 0), byTrend: max(trend, leastLeft*level)}
}

func (h *history) recentAt(t int) float64 {
	step := max(h.year/52, 1)
	fade := math.Exp2(-4 * float64(step) / float64(h.year))
	var sum, count float64
	for end, weight := t, 1.0; end > 0 && weight > 1e-3; end, weight = end-step, weight*fade {
		start := max(end-step, 0)
		sum, count = sum+weight*(h.sums[end]-h.sums[start]), count+weight*float64(h.knownIn(start, end))
	}
	if count == 0 {
		return h.mean(0, t)
	}
	return sum / count
}

// slopeAt sets periods against those a year before if it can, so that seasons cancel out.
func (h *history) slopeAt(t int) float64 {
	if both := min(t-h.year, h.year); both >= max(h.year/4, 1) {
		return (h.mean(t-both, t) - h.mean(t-both-h.year, t-h.year)) / float64(h.year)
	}
	// The first third against the last is nearly as good as least squares.
	past := min(t, h.year)
	if third := past / 3; third > 0 {
		return (h.mean(t-third, t) - h.mean(t-past, t-past+third)) / float64(past-third)
	}
	return 0
}

// rateAt blends the rules. It stays with the last year's mean unless the blend differs from that by more than chance.
func (h *history) rateAt(t int, w weights) float64 {
	rates, blend := h.rulesAt(t, h.year), 0.0
	for rule, rate := range rates {
		blend += w[rule] * rate
	}
	change := blend - rates[byLastYear]
	if chance := h.chanceAt(t); change*change > chance {
		return blend - chance/change
	}
	return rates[byLastYear]
}

// chanceAt is the square of half a standard error of the last year's mean, judged by the steps from month to month.
func (h *history) chanceAt(t int) float64 {
	step, squares, steps := max(min(h.month, t/4), 1), 0.0, 0.0
	for end := t; end-2*step >= max(t-h.year, 0); end -= step {
		change := h.mean(end-step, end) - h.mean(end-2*step, end-step)
		squares, steps = squares+change*change, steps+1
	}
	if steps < 2 {
		return math.Inf(1)
	}
	return squares / (2 * steps) / (steps + 1) / 4
}

// misses returns the logarithm of each rule's squared error, as a share of the rules' mean.
func (h *history) misses() (misses [ruleCount]float64, tried bool) {
	const asGoodAsNone = 0.02
	total := 0.0
	for t := range h.origins {
		ahead := min(h.year, h.length()-t)
		if h.knownIn(t, t+ahead) == 0 || h.knownIn(0, t) == 0 {
			continue
		}
		// A trial counts less if it had only part of a year to go by, or to be judged on.
		weight := h.recency(t) * math.Pow(float64(ahead*min(t, h.year))/float64(h.year*h.year), 2)
		for rule, rate := range h.rulesAt(t, ahead) {
			miss := weight * math.Pow(rate-h.mean(t, t+ahead), 2)
			misses[rule], total = misses[rule]+miss, total+miss
		}
	}
	for rule := range misses {
		misses[rule] = math.Log(misses[rule]*ruleCount/total + asGoodAsNone)
	}
	return misses, total > 0
}

func usualMisses(items []item) (usual [ruleCount]float64) {
	count := 0.0
	for i := range items {
		if items[i].tried {
			count++
			for rule, miss := range items[i].misses {
				usual[rule] += (miss - usual[rule]) / count
			}
		}
	}
	return usual
}

// weights go half by the item's own misses and half by the catalogue's.
func (it *item) weights(usual [ruleCount]float64) (w weights) {
	const sharpness = 3
	total := 0.0
	for rule, miss := range usual {
		if it.tried {
			miss = (miss + it.misses[rule]) / 2
		}
		w[rule] = math.Exp(-sharpness * miss)
		total += w[rule]
	}
	for rule := range w {
		w[rule] /= total
	}
	return w
}

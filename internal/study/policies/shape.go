package policies

import (
	"math"
	"slices"
)

// shape is how a batch is cut: so many shipments that each grow by a ratio, and then so many equal ones.
// Every policy is a family of shapes.
type shape struct {
	growing, equal int
	// ratio is at least 1. level is the size of each equal shipment over that of the last growing one.
	ratio, level float64
}

// sums returns the first size, the sum of the sizes and that of their squares, with the last growing size as 1.
// From there the sizes shrink, so no power overflows.
func (s shape) sums() (first, sum, squares float64) {
	k, rest, fall := float64(s.growing), float64(s.equal), -math.Log(s.ratio)
	sum, squares = k, k
	if fall < 0 {
		sum, squares = math.Expm1(k*fall)/math.Expm1(fall), math.Expm1(2*k*fall)/math.Expm1(2*fall)
	}
	return math.Exp((k - 1) * fall), sum + rest*s.level, squares + rest*s.level*s.level
}

func (s shape) sizes(batch float64) []float64 {
	_, sum, _ := s.sums()
	sizes := slices.Repeat([]float64{batch * s.level / sum}, s.growing+s.equal)
	for i := range s.growing {
		sizes[i] = batch / sum * math.Pow(s.ratio, float64(i+1-s.growing))
	}
	return sizes
}

// model is the cost a year of a batch Q that goes out as q₁ … qₙ, each arriving as the buyer runs out:
//
//	(K + n·A)·D/Q + h_v·(D·q₁/P + Q·(P − D)/(2P)) + (h_b − h_v)·Σqᵢ²/(2Q)
type model struct {
	demand, setupCost, shipmentCost float64
	buyerHolding, vendorHolding     float64
	// speed is P/D, the most by which a shipment can exceed the one before and still be ready in time.
	speed float64
}

// holding returns the yearly cost of holding for each unit of Q.
func (m *model) holding(s shape) float64 {
	first, sum, squares := s.sums()
	return m.vendorHolding*(first/sum/m.speed+(1-1/m.speed)/2) + (m.buyerHolding-m.vendorHolding)*squares/(2*sum*sum)
}

// fixed returns the yearly cost of setups and shipments, times Q.
func (m *model) fixed(shipments int) float64 {
	return (m.setupCost + float64(shipments)*m.shipmentCost) * m.demand
}

// best tries each number of shipments up to most, until none could be cheaper.
func (m *model) best(family func(*model, int) shape, most int) (sizes []float64, cost float64) {
	leastHolding := min(m.buyerHolding, m.vendorHolding) * (1 - 1/m.speed) / 2
	var chosen shape
	cost = math.Inf(1)
	for n := 1; n <= most && (n == 1 || 2*math.Sqrt(m.fixed(n)*leastHolding) < cost); n++ {
		s := family(m, n)
		if c := 2 * math.Sqrt(m.fixed(n)*m.holding(s)); c < cost {
			chosen, cost = s, c
		}
	}
	return chosen.sizes(cost / (2 * m.holding(chosen))), cost
}

func (m *model) cheaper(a, b shape) shape {
	if m.holding(b) < m.holding(a) {
		return b
	}
	return a
}

func (*model) allEqual(n int) shape { return shape{growing: n, ratio: 1} }

func (m *model) allGrowing(n int) shape { return shape{growing: n, ratio: m.speed} }

func (m *model) oneSmall(n int) shape {
	return shape{growing: 1, equal: n - 1, ratio: m.speed, level: m.speed}
}

// bestRatio scans the ratios from 1 to P/D, and then ever more closely around the best.
func (m *model) bestRatio(n int) shape {
	const steps, passes = 8, 12
	best := m.cheaper(m.allEqual(n), m.allGrowing(n))
	low, high := 1.0, m.speed
	for range passes {
		step := math.Pow(high/low, 1.0/steps)
		for i, ratio := 1, low*step; i < steps; i, ratio = i+1, ratio*step {
			best = m.cheaper(best, shape{growing: n, ratio: ratio})
		}
		low, high = max(best.ratio/step, 1), min(best.ratio*step, m.speed)
	}
	return best
}

// growingThenEqual tries each number of growing shipments. The cost of holding is then a parabola in the share of
// the batch that they take, so the best level is its bottom, kept from 1 to P/D.
func (m *model) growingThenEqual(n int) shape {
	best, extra := m.allGrowing(n), m.buyerHolding-m.vendorHolding
	for k := 1; k < n && extra > 0; k++ { // if stock is no dearer at the buyer's, evening it out gains nothing
		first, sum, squares := m.allGrowing(k).sums()
		rest := float64(n - k)
		last := (sum/rest - m.vendorHolding*first/(m.speed*extra)) / (squares + sum*sum/rest)
		level := m.speed
		if last > 0 {
			level = min(max((1-last*sum)/(rest*last), 1), m.speed)
		}
		best = m.cheaper(best, shape{growing: k, equal: n - k, ratio: m.speed, level: level})
	}
	return best
}

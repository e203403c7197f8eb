package solver

import (
	"math"

	"gonum.org/v1/gonum/mathext"
)

// Distribution is the shape of demand.
type Distribution string

// The distributions. Gamma demand is never negative and has a long tail, as slow and lumpy items do.
const (
	Normal Distribution = "normal"
	Gamma  Distribution = "gamma"
)

var gammaDemand = term{checkBuyer: func(c *checker, b *Buyer) {
	if d := b.DemandDistribution; d != "" && d != Normal && d != Gamma {
		c.fail("buyer.demand_distribution", "must be normal or gamma, not %.40q", d)
	}
}}

// shape is 0 where demand is normal, or so steady that the gamma distribution cannot be told from that.
func (d Distribution) shape(mean, sd float64) float64 {
	const steadiest = 1e10
	if shape := mean / sd * mean / sd; d == Gamma && shape < steadiest {
		return shape
	}
	return 0
}

// beyondGamma is [exposure.beyond] for a shape α. With x = α + k·√α and g = x^α·e^(−x)/Γ(α),
//
//	tail = Q(α, x)    loss = g/√α − k·tail
func beyondGamma(shape, k float64) (safety, float64) {
	root := math.Sqrt(shape)
	x := shape + k*root
	tail, g := mathext.GammaIncRegComp(shape, x), math.Exp(logGammaWeight(shape, k/root))
	return safety{k: k, tail: tail, loss: max(g/root-k*tail, 0)}, g * root / x
}

// logGammaWeight is ln g at x = α·(1 + u). For a large α it uses Stirling's series, in which nothing large cancels.
func logGammaWeight(shape, u float64) float64 {
	atMean := 0.0
	if square := shape * shape; shape > 50 {
		atMean = math.Log(shape/(2*math.Pi))/2 - (1.0/12-(1.0/360-1/(1260*square))/square)/shape
	} else {
		logGamma, _ := math.Lgamma(shape)
		atMean = shape*(math.Log(shape)-1) - logGamma
	}
	return atMean - shape*(u-math.Log1p(u))
}

// skewed turns a normal quantile into nearly that of a gamma distribution with the skewness (Wilson and Hilferty 1931).
func skewed(k, skewness float64) float64 {
	if skewness < 1e-6 {
		return k
	}
	root := max(1+skewness/6*(k-skewness/6), 0)
	return 2 / skewness * (root*root*root - 1)
}

package simulate

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/jointlot/jointlot/solver"
)

// demand is gamma distributed over any span, with the item's mean and variance. It is never
// negative, adds up over spans, and is close to normal when the deviation is small beside the mean.
type demand struct {
	rate float64 // the true one, in units a year
	// steadiness is the mean over the variance.
	steadiness float64
	source     rand.Source
}

func newDemand(b *solver.Buyer, rate float64, source rand.Source) demand {
	return demand{rate, b.Demand / (b.DemandSD * b.DemandSD), source}
}

func (d *demand) over(years float64) float64 { return drawGamma(d.rate*years, d.steadiness, d.source) }

// firstPart draws how much of the units demanded over a span came in its first part.
func (d *demand) firstPart(units, part, span float64) float64 {
	first, rest := d.over(part), d.over(span-part)
	if first+rest > 0 {
		return units * (first / (first + rest))
	}
	if rand.New(d.source).Float64()*span < part { // demand this lumpy comes all at once
		return units
	}
	return 0
}

func drawGamma(mean, steadiness float64, source rand.Source) float64 {
	// Beyond this shape the deviation is lost in rounding.
	if shape := mean * steadiness; shape > 0 && shape < 1e24 {
		return distuv.Gamma{Alpha: shape, Beta: steadiness, Src: source}.Rand()
	}
	return mean
}

// spellsIn divides a run into spells with one true rate. With a forecast error each year is
// run apart, since a change of rate within a cycle would average the error out.
func spellsIn(b *solver.Buyer, years float64) (spells int, each float64) {
	if b.ForecastError == 0 {
		return 1, years
	}
	return int(math.Ceil(years)), 1
}

// trueRates draws a gamma distributed rate for each spell. Each comes from its own
// slice of the distribution, so that a run has its share of bad years.
func trueRates(b *solver.Buyer, spells int, source rand.Source) []float64 {
	if b.ForecastError == 0 {
		return []float64{b.Demand}
	}
	const asGoodAsNormal, allOrNothing = 1e5, 0.01
	dice, rates := rand.New(source), make([]float64, spells)
	steadiness := b.Demand / (b.ForecastError * b.ForecastError)
	for i, slice := range dice.Perm(spells) {
		share := min(max((float64(slice)+dice.Float64())/float64(spells), 1e-12), 1-1e-12)
		switch shape := b.Demand * steadiness; {
		case shape > asGoodAsNormal:
			rates[i] = b.Demand + b.ForecastError*distuv.UnitNormal.Quantile(share)
		case shape < allOrNothing: // where the quantile cannot be trusted
			rates[i] = drawGamma(b.Demand, steadiness, source)
		default:
			rates[i] = distuv.Gamma{Alpha: shape, Beta: steadiness}.Quantile(share)
		}
	}
	return rates
}

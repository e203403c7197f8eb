package backtest

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/mathext"

	"github.com/jointlot/jointlot/internal/report/number"
	"github.com/jointlot/jointlot/solver"
)

// unlikely is the chance below which an outcome is put down to the model, and not to luck.
const unlikely = 0.01

// misfit says why the model does not fit an item, or is "".
func (t *Test) misfit(row *Row, b *solver.Buyer, past *pastSales) string {
	const notable = 0.1
	periods, sold := past.known()
	years, change := float64(periods)/t.Sales.Period().PerYear(), row.Achieved.Demand/b.Demand-1
	if math.Abs(change) > notable && isUnlikelyTotal(sold, b, years) {
		if sold <= 0 {
			return "it stopped selling"
		} else if change > 0 {
			return fmt.Sprintf("it sold %s%% more than forecast", number.Fixed(100*change, 0))
		}
		return fmt.Sprintf("it sold %s%% less than forecast", number.Fixed(-100*change, 0))
	}
	// Windows overlap, so they are worth only as many trials as fit side by side.
	trials := float64(periods) / max(row.window, 1)
	failures, risk := (1-row.Achieved.Service)*trials, 1-row.Promised.Service
	if failures <= risk*trials || mathext.RegIncBeta(failures, trials-failures+1, max(risk, 0)) >= unlikely {
		return ""
	}
	worst, most := 0, 0.0
	for start, sold := range t.Windows(row) {
		if sold > most {
			worst, most = start, sold
		}
	}
	return fmt.Sprintf("it ran short in %s%% of cycles, and worst in the one from %s",
		number.Fixed(100*(1-row.Achieved.Service), 0), t.Sales.Label(t.From+worst))
}

// isUnlikelyTotal takes the total to be gamma, which is nearly normal wherever the normal model serves.
func isUnlikelyTotal(sold float64, b *solver.Buyer, years float64) bool {
	const halfAUnit, steadiest = 0.5, 1e6
	mean, sd := b.Demand*years, math.Hypot(b.DemandSD*math.Sqrt(years), b.ForecastError*years)
	shape := min(mean*mean/(sd*sd), steadiest)
	below := func(x float64) float64 { return mathext.GammaIncReg(shape, shape*max(x, 0)/mean) }
	return below(sold+halfAUnit) < unlikely/2 || below(sold-halfAUnit) > 1-unlikely/2
}

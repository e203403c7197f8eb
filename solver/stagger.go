package solver

import (
	"cmp"
	"math"
	"slices"
)

// horizon is how many deliveries are looked at: until the pattern repeats, or
// else for two years, since over all time any items may come to share a truck.
func (p *ContractPlan) horizon() int {
	const days = 2 * DaysPerYear
	most, repeat := (days+p.CycleDays-1)/p.CycleDays, 1
	for _, line := range p.Lines {
		if line.Every <= days { // a rarer item is one delivery among so many that its place matters little
			most = max(most, line.Every)
		}
	}
	for _, line := range p.Lines {
		if repeat = repeat / gcd(repeat, line.Every) * line.Every; repeat >= most {
			return most
		}
	}
	return repeat
}

func gcd(a, b int) int {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}

// stagger chooses each line's first delivery so as to level the loads. It places the heaviest
// shipments first, each where the heaviest of its deliveries is lightest so far. That is good, not optimal.
func (p *ContractPlan) stagger(lines []Line) {
	loads, order := make([]float64, p.horizon()), make([]int, len(lines))
	weights := make([]float64, len(lines))
	for i := range order {
		order[i], weights[i] = i, lines[i].Buyer.Load(p.Lines[i].ShipmentSize)
	}
	slices.SortFunc(order, func(i, j int) int { return cmp.Or(cmp.Compare(weights[j], weights[i]), i-j) })
	for _, i := range order {
		line, lightest := &p.Lines[i], math.Inf(1)
		for first := range min(line.Every, len(loads)) {
			heaviest := 0.0
			for n := first; n < len(loads) && heaviest < lightest; n += line.Every {
				if loads[n] > heaviest { // max would pay for its care with NaN
					heaviest = loads[n]
				}
			}
			if heaviest < lightest {
				line.First, lightest = first+1, heaviest
			}
		}
		line.addTo(loads, weights[i])
	}
}

func (l *LinePlan) addTo(loads []float64, load float64) {
	for n := l.First - 1; n < len(loads); n += l.Every {
		loads[n] += load
	}
}

// Loads returns the planned load of each delivery of a calendar, until the pattern repeats or for two years.
func (p *ContractPlan) Loads(lines []Line) []float64 {
	loads := make([]float64, p.horizon())
	for i := range p.Lines {
		p.Lines[i].addTo(loads, lines[i].Buyer.Load(p.Lines[i].ShipmentSize))
	}
	return loads
}

package screening

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// share is a size's weight in a lottery.
type share struct {
	at     int
	weight float64
}

// program is the search's problem if each type could be offered a lottery over its sizes, which makes it linear:
//
//	minimise  Σ x·waste + Σ chanceⱼ·rentⱼ
//	row j·n + j:  Σ xⱼ = 1
//	row j·n + i:  Σ xⱼ·lureᵢ + rentⱼ − rentᵢ ≤ 0
//
// It is solved by the revised simplex method. gonum's gives no dual prices, which are what the search needs.
// Rounding here can only weaken a bound, never make it wrong: see [search.narrow].
type program struct {
	n int
	// scale is the unit of money, which keeps the entries near 1.
	scale float64
	// fixed are the columns of the rents, and for each row a slack and a dear way to break it.
	fixed   []column
	basis   []column
	values  []float64
	inverse [][]float64
}

// column has entries in a few rows. owner is the type whose option it is, or −1.
type column struct {
	cost      float64
	rows      []int
	entries   []float64
	owner, at int
}

func (p *program) optionColumn(j int, o *option) column {
	c := column{cost: o.waste / p.scale, owner: j, at: o.at}
	for i, lure := range o.lure {
		c.rows, c.entries = append(c.rows, j*p.n+i), append(c.entries, lure/p.scale)
	}
	c.entries[j] = 1
	return c
}

// newProgram starts with each type at its least wasteful option.
func (s *search) newProgram(options [][]option) *program {
	const penalty = 1e3
	n := len(options)
	p := &program{n: n, scale: s.best.loss, basis: make([]column, n*n), values: make([]float64, n*n)}
	for j := range n {
		rent := column{cost: s.parties[j].Chance, owner: -1}
		first := slices.MinFunc(options[j], func(a, b option) int { return cmp.Compare(a.waste, b.waste) })
		for i := range n {
			row, line := j*n+i, make([]float64, n*n)
			if p.inverse = append(p.inverse, line); i == j {
				p.basis[row], p.values[row], line[row] = p.optionColumn(j, &first), 1, 1
				continue
			}
			rent.rows, rent.entries = append(rent.rows, row, i*n+j), append(rent.entries, 1, -1)
			slack := column{rows: []int{row}, entries: []float64{1}, owner: -1}
			breach := column{cost: penalty, rows: []int{row}, entries: []float64{-1}, owner: -1}
			p.fixed = append(p.fixed, slack, breach)
			// A little room, different in each row, keeps the method from going round in circles.
			lure := first.lure[i] / p.scale
			room := 1e-11*math.Sqrt(float64(row+2)) - lure
			if p.basis[row] = slack; room < 0 {
				p.basis[row] = breach
			}
			sign := p.basis[row].entries[0]
			p.values[row], line[row], line[j*n+j] = sign*room, sign, -sign*lure
		}
		p.fixed = append(p.fixed, rent)
	}
	return p
}

// relax returns each type's best lottery, and in prices[j][i] what it costs to keep type i from j's offer.
func (s *search) relax(options [][]option) (mixes [][]share, prices [][]float64) {
	p := s.newProgram(options)
	n, work := p.n, 1000+2*len(p.basis)*len(p.basis)
	for _, list := range options {
		work += len(list) * (n + 4)
	}
	duals := make([]float64, n*n)
	for range 100 * n * n {
		s.effort -= work
		clear(duals)
		for row, c := range p.basis {
			if c.cost != 0 {
				floats.AddScaled(duals, c.cost, p.inverse[row])
			}
		}
		if entering, found := p.cheapest(options, duals); !found || !p.pivot(entering) {
			break
		}
	}
	mixes = make([][]share, n)
	for row, c := range p.basis {
		if c.owner >= 0 && p.values[row] > 1e-7 {
			mixes[c.owner] = append(mixes[c.owner], share{c.at, p.values[row]})
		}
	}
	for j := range n {
		if mixes[j] == nil { // only rounding can have lost it
			mixes[j] = []share{{options[j][0].at, 1}}
		}
		prices = append(prices, make([]float64, n))
		for i := range n {
			if price := -duals[j*n+i]; i != j && price > 0 {
				prices[j][i] = price
			}
		}
	}
	return mixes, prices
}

// cheapest returns the column that lowers the cost fastest, if any does.
func (p *program) cheapest(options [][]option, duals []float64) (best column, found bool) {
	least := -1e-11
	for _, c := range p.fixed {
		if reduced := c.cost - c.times(duals); reduced < least {
			best, least, found = c, reduced, true
		}
	}
	for j, list := range options {
		own, chosen := duals[j*p.n:(j+1)*p.n], -1
		for k := range list {
			if reduced := (list[k].waste-floats.Dot(own, list[k].lure))/p.scale - own[j]; reduced < least {
				chosen, least = k, reduced
			}
		}
		if chosen >= 0 {
			best, found = p.optionColumn(j, &list[chosen]), true
		}
	}
	return best, found
}

func (c *column) times(line []float64) (sum float64) {
	for k, row := range c.rows {
		sum += line[row] * c.entries[k]
	}
	return sum
}

// pivot brings a column into the basis, and reports whether another could make way.
func (p *program) pivot(entering column) bool {
	direction, leaving, step := make([]float64, len(p.basis)), -1, math.Inf(1)
	for row, line := range p.inverse {
		if direction[row] = entering.times(line); direction[row] > 1e-9 && p.values[row]/direction[row] < step {
			leaving, step = row, p.values[row]/direction[row]
		}
	}
	if leaving < 0 {
		return false
	}
	floats.Scale(1/direction[leaving], p.inverse[leaving])
	for row, d := range direction {
		if row != leaving && d != 0 {
			floats.AddScaled(p.inverse[row], -d, p.inverse[leaving])
			p.values[row] = max(p.values[row]-d*step, 0)
		}
	}
	p.basis[leaving], p.values[leaving] = entering, step
	return true
}

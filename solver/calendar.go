package solver

import (
	"cmp"
	"container/heap"
	"math"
	"slices"
)

// calendarSearch finds the cycle and the multiples that cost least: the buyer alone, or with joint both together.
//
// For a given cycle the items are separate. No item can cost less on a calendar than with a free choice
// of size, so the trucks plus those free costs bound each cycle from below, and each item that is then
// solved for the cycle raises the bound. The search always goes on with the cycle whose bound is least. The
// first to have all its items solved is therefore the global optimum, and most are given up after a few.
type calendarSearch struct {
	lines      []Line
	deliveries Deliveries
	joint      bool
	// limits holds each line's on its average size, and holding its least holding cost.
	limits  []Limits
	holding []float64
	// free holds each line's least cost and its size, were there no calendar.
	free []choice
	// order has the lines that a long cycle hurts most first.
	order []int
}

type choice struct{ q, cost float64 }

// candidate is a cycle of which some lines have been solved.
type candidate struct {
	days, solved int
	// cost counts the other lines at their free cost. floor is a second bound.
	cost, floor float64
}

func (c candidate) bound() float64 { return max(c.cost, c.floor) }

type candidates []candidate

func (c *candidates) Len() int           { return len(*c) }
func (c *candidates) Less(i, j int) bool { return (*c)[i].bound() < (*c)[j].bound() }
func (c *candidates) Swap(i, j int)      { (*c)[i], (*c)[j] = (*c)[j], (*c)[i] }
func (c *candidates) Push(x any)         { *c = append(*c, x.(candidate)) }
func (c *candidates) Pop() any           { *c = (*c)[:len(*c)-1]; return nil }

func newCalendarSearch(lines []Line, d Deliveries, joint bool) *calendarSearch {
	s := &calendarSearch{lines: lines, deliveries: d, joint: joint, free: make([]choice, len(lines))}
	s.limits, s.holding = make([]Limits, len(lines)), make([]float64, len(lines))
	for i := range lines {
		b := &lines[i].Buyer
		s.limits[i], s.holding[i] = b.limits().averaged(), b.leastHoldingCost()
		free := s.limits[i]
		free.MinShipment = max(free.MinShipment, SizeOnCalendar(b.Demand, 1, d.step()))
		s.free[i], s.order = s.best(&lines[i], free, 0), append(s.order, i)
	}
	slices.SortStableFunc(s.order, func(i, j int) int {
		return cmp.Compare(s.holding[j]*lines[j].Buyer.Demand, s.holding[i]*lines[i].Buyer.Demand)
	})
	return s
}

// best returns the line's best size within the limits. near, unless 0, is a size to search from.
func (s *calendarSearch) best(line *Line, limits Limits, near float64) choice {
	b, v := &line.Buyer, &line.Vendor
	if !b.isClassic() || s.joint && !v.isClassic() {
		return s.bestWithTerms(line, limits)
	}
	buyer := newBuyerModel(b)
	if buyer.Limits = limits; !s.joint {
		own := buyer.optimum()
		return choice{own.q, buyer.cost(own).Total()}
	}
	var start point
	if near > 0 {
		start = buyer.at(buyer.Nearest(near))
	} else {
		start = buyer.optimum()
	}
	vendor := newVendorModel(v, b.Demand)
	plan := jointPlan(&buyer, &vendor, start, newPlan(start.q, buyer.cost(start), vendor.cost(start.q)))
	return choice{plan.ShipmentSize, plan.TotalCost}
}

func (s *calendarSearch) bestWithTerms(line *Line, limits Limits) choice {
	buyer := newBuyerCosts(line.Buyer)
	if !s.joint {
		q := cheapestSize(buyer, nil, limits, 0)
		return choice{q, buyer.cost(q).Outlay()}
	}
	vendor := newVendorCosts(line.Vendor, buyer.Demand)
	q := cheapestSize(buyer, vendor, limits, 0)
	return choice{q, buyer.cost(q).Total() + vendor.cost(q).Total()}
}

// onCycle returns a line's best multiple of a cycle. Its cost is infinite if the bounds admit none.
func (s *calendarSearch) onCycle(i, days int) (every int, cost float64) {
	limits := s.limits[i].onCycle(s.lines[i].Buyer.Demand, days)
	if limits.allowed().isEmpty() {
		return 0, math.Inf(1)
	}
	limits.MaxShipment = min(cmp.Or(limits.MaxShipment, math.Inf(1)), maxCount*limits.PackSize)
	best := s.best(&s.lines[i], limits, s.free[i].q)
	return int(math.Round(best.q / limits.PackSize)), best.cost
}

func (s *calendarSearch) candidates() *candidates {
	perTruck, free, stockPerDay := s.deliveries.BuyerCost, 0.0, 0.0
	if s.joint {
		perTruck += s.deliveries.VendorCost
	}
	for i := range s.lines {
		free += s.free[i].cost
		stockPerDay += s.holding[i] * SizeOnCalendar(s.lines[i].Buyer.Demand, 1, 1) / 2
	}
	load, all := yearlyLoad(s.lines), candidates{}
	for days := s.deliveries.step(); days <= MaxCycleDays; days += s.deliveries.step() {
		trucks := perTruck * s.deliveries.TrucksPerYear(load, days)
		// The buyer holds half a cycle's demand at the least.
		all = append(all, candidate{days: days, cost: trucks + free, floor: trucks + stockPerDay*float64(days)})
	}
	heap.Init(&all)
	return &all
}

// bestCycle gives a tie to the longer cycle, which has fewer deliveries for the same cost.
func (s *calendarSearch) bestCycle() (days int) {
	const tie = 1e-12
	open, atOnce, least := s.candidates(), len(s.lines)/64+1, math.Inf(1)
	for open.Len() > 0 && (*open)[0].bound() <= least*(1+tie) {
		c := &(*open)[0]
		if c.solved == len(s.lines) || math.IsInf(c.cost, 1) {
			if !math.IsInf(c.cost, 1) {
				days, least = max(days, c.days), min(least, c.bound())
			}
			heap.Pop(open)
			continue
		}
		for end := min(c.solved+atOnce, len(s.lines)); c.solved < end; c.solved++ {
			i := s.order[c.solved]
			_, cost := s.onCycle(i, c.days)
			c.cost += cost - s.free[i].cost
		}
		heap.Fix(open, 0)
	}
	return days
}

// multiples returns each line's best for a cycle, or nil if some line's bounds admit none.
func (s *calendarSearch) multiples(days int) []int {
	every := make([]int, len(s.lines))
	for i := range s.lines {
		if every[i], _ = s.onCycle(i, days); every[i] == 0 {
			return nil
		}
	}
	return every
}

func (s *calendarSearch) plan(days int) (ContractPlan, bool) {
	every := s.multiples(days)
	if every == nil {
		return ContractPlan{}, false
	}
	plan := ContractPlan{Lines: make([]LinePlan, 0, len(s.lines))}
	s.deliveries.charge(&plan, yearlyLoad(s.lines), days)
	for i, line := range s.lines {
		q := SizeOnCalendar(line.Buyer.Demand, every[i], days)
		plan.add(LinePlan{Plan: PlanAt(line.Buyer, line.Vendor, q), Every: every[i]})
	}
	return plan, true
}

func yearlyLoad(lines []Line) (load float64) {
	for i := range lines {
		load += lines[i].Buyer.Load(lines[i].Buyer.Demand)
	}
	return load
}

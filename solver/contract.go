package solver

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/bits"
	"sync"
)

// Line is one item of a contract.
type Line struct {
	Buyer  Buyer
	Vendor Vendor
}

// ContractPlan is a plan for every line, and the yearly costs of them all with their deliveries, before any payment.
type ContractPlan struct {
	// CycleDays (T) is the time between shared deliveries, and Trucks how many the average one takes. Both are 0
	// without a calendar.
	CycleDays  int        `json:"cycle_days,omitempty"`
	Trucks     float64    `json:"trucks,omitempty"`
	BuyerCost  float64    `json:"buyer_cost"`
	VendorCost float64    `json:"vendor_cost"`
	TotalCost  float64    `json:"total_cost"`
	Purchases  float64    `json:"purchases,omitempty"`
	Lines      []LinePlan `json:"-"`
}

// LinePlan is one line's plan. Its costs leave the shared deliveries out.
type LinePlan struct {
	Plan
	// On a calendar, the item rides on delivery number First, counted from 1, and then on every Every-th (k).
	Every int `json:"every,omitempty"`
	First int `json:"first,omitempty"`
}

func (p *ContractPlan) add(line LinePlan) {
	p.Lines = append(p.Lines, line)
	p.BuyerCost, p.VendorCost = p.BuyerCost+line.BuyerCost, p.VendorCost+line.VendorCost
	p.TotalCost, p.Purchases = p.BuyerCost+p.VendorCost, p.Purchases+line.Purchases
}

// Totals returns the plan's costs as those of one item.
func (p *ContractPlan) Totals() Plan {
	return Plan{BuyerCost: p.BuyerCost, VendorCost: p.VendorCost, TotalCost: p.TotalCost, Purchases: p.Purchases}
}

// ContractSolution holds the two plans for a contract: the buyer's own, and the cheapest for both.
type ContractSolution struct {
	Independent ContractPlan `json:"independent"`
	Integrated  ContractPlan `json:"integrated"`
	// Baseline is nil unless a party insists on today. Gains are then measured from it, as from a [BaselinePlan].
	Baseline *ContractPlan `json:"-"`
}

// CurrencyOf returns the code that the lines name, or "" if none does. The error is a [*LineError] if they name two.
func CurrencyOf(lines []Line) (first Currency, err error) {
	for i := range lines {
		own, _ := lines[i].Buyer.Currency.Meet(lines[i].Vendor.Currency)
		var meet bool
		if first, meet = first.Meet(own); !meet {
			return "", &LineError{i, FieldErrors{{"buyer.currency", fmt.Sprintf(
				"is %s, and an earlier line's is %s; a contract has one currency, "+
					"so convert with to_currency and exchange_rate", own, first)}}}
		}
	}
	return first.Code(), nil
}

// LineError is what is wrong with one line.
type LineError struct {
	// Line counts from 0. Err is a [FieldErrors].
	Line int
	Err  error
}

func (e *LineError) Error() string { return fmt.Sprintf("line %d: %v", e.Line+1, e.Err) }
func (e *LineError) Unwrap() error { return e.Err }

// SolveContract returns both plans, each a global optimum among cycles of up to [MaxCycleDays]. With shared deliveries,
//
//	buyer  = 365·trucks·BuyerCost/T  + Σ buyerᵢ(qᵢ)
//	vendor = 365·trucks·VendorCost/T + Σ vendorᵢ(qᵢ)
//
// and without them each line is as [Solve] gives it. The error is a [*LineError] if one line is at fault.
func SolveContract(lines []Line, d Deliveries) (s ContractSolution, err error) {
	if err := d.Validate(); err != nil {
		return s, err
	}
	switch _, err = CurrencyOf(lines); {
	case err != nil:
	case len(lines) == 0:
		return s, errors.New("a contract needs at least one line")
	case d.Shared():
		s, err = solveShared(lines, d)
	default:
		s, err = solveApart(lines)
	}
	if err == nil {
		s.Baseline, err = d.baseline(lines, &s.Independent)
	}
	yearly := max(s.Independent.TotalCost, s.Independent.Purchases, s.baseline().TotalCost)
	if err == nil && !(yearly <= maxYearlyCost) {
		err = errors.New("the contract " + tooCostly(yearly))
	}
	if err != nil {
		return ContractSolution{}, err
	}
	return s, nil
}

func solveApart(lines []Line) (s ContractSolution, err error) {
	s.Independent.Lines, s.Integrated.Lines = make([]LinePlan, 0, len(lines)), make([]LinePlan, 0, len(lines))
	for i := range lines {
		one, err := Solve(lines[i].Buyer, lines[i].Vendor)
		if err != nil {
			return s, &LineError{i, err}
		}
		s.Independent.add(LinePlan{Plan: one.Independent})
		s.Integrated.add(LinePlan{Plan: one.Integrated})
	}
	return s, nil
}

func solveShared(lines []Line, d Deliveries) (s ContractSolution, err error) {
	for i := range lines {
		if err := d.ValidateLine(lines[i]); err != nil {
			return s, &LineError{i, err}
		}
	}
	var searches sync.WaitGroup
	for joint, plan := range map[bool]*ContractPlan{false: &s.Independent, true: &s.Integrated} {
		searches.Go(func() {
			search := newCalendarSearch(lines, d, joint)
			*plan, _ = search.plan(search.bestCycle()) // the shortest cycle is known to be admitted
			plan.stagger(lines)
		})
	}
	searches.Wait()
	if s.Integrated.TotalCost >= s.Independent.TotalCost { // a tie is no reason to change anything
		s.Integrated = s.Independent
	}
	return s, nil
}

// BuyerAlone returns the least that the items can cost the buyer a year, with its part of any
// shared deliveries and with the purchases under any price list. Each sheet must have passed ValidateBuyer.
func (d Deliveries) BuyerAlone(sheets []Buyer) (cost float64) {
	plan := d.BuyerPlan(sheets)
	return plan.BuyerCost + plan.Purchases
}

// BuyerPlan is the own plan of [SolveContract] without any of the vendor's figures.
// Each sheet must have passed ValidateBuyer.
func (d Deliveries) BuyerPlan(sheets []Buyer) (plan ContractPlan) {
	if !d.Shared() || len(sheets) == 0 {
		for _, b := range sheets {
			q := b.Optimum()
			plan.add(LinePlan{Plan: newPlan(q, b.Cost(q), VendorCost{})})
		}
		return plan
	}
	lines := make([]Line, len(sheets))
	for i, b := range sheets {
		lines[i].Buyer = b
	}
	d.VendorCost = 0
	search := newCalendarSearch(lines, d, false)
	days := search.bestCycle()
	d.charge(&plan, yearlyLoad(lines), days)
	for i, every := range search.multiples(days) {
		q := SizeOnCalendar(sheets[i].Demand, every, days)
		plan.add(LinePlan{Plan: newPlan(q, sheets[i].Cost(q), VendorCost{}), Every: every})
	}
	plan.stagger(lines)
	return plan
}

// PlansAt returns, for each of the cycles that the bounds admit, the plan with the multiples that the
// buyer would choose for it and the plan with those that are best for both. The lines must be valid.
func (d Deliveries) PlansAt(lines []Line, cycles []int) (plans []ContractSolution) {
	own, joint := newCalendarSearch(lines, d, false), newCalendarSearch(lines, d, true)
	for _, days := range cycles {
		if independent, admitted := own.plan(days); admitted {
			integrated, _ := joint.plan(days)
			independent.Lines, integrated.Lines = nil, nil
			plans = append(plans, ContractSolution{Independent: independent, Integrated: integrated})
		}
	}
	return plans
}

// Totals returns the contract's costs as those of one item, for the saving, the side
// payment and the gains. So the baseline, if there is one, takes the place of the own plan.
func (s *ContractSolution) Totals() Solution {
	return Solution{Independent: s.baseline().Totals(), Integrated: s.Integrated.Totals()}
}

func (s *ContractSolution) baseline() *ContractPlan { return cmp.Or(s.Baseline, &s.Independent) }

// Parts divides a payment among the lines, to the cent. Each line counts by what it would get by itself: the
// buyer's extra cost on it, and the buyer's share of its saving. A change in the cost of shared
// deliveries is spread by load. A line that would come out below zero gets nothing.
func (s *ContractSolution) Parts(lines []Line, payment Cents) []Cents {
	totals, share := s.Totals(), 0.0
	if totals.Saving() > 0 {
		share = min(max((payment.Amount()-totals.buyerExtra())/totals.Saving(), 0), 1)
	}
	worth := func(s Solution) float64 { return s.buyerExtra() + share*s.Saving() }
	own, deliveries := make([]float64, len(lines)), worth(totals)
	for i := range lines {
		own[i] = worth(Solution{s.baseline().Lines[i].Plan, s.Integrated.Lines[i].Plan})
		deliveries -= own[i]
	}
	if s.Integrated.CycleDays == 0 {
		deliveries = 0 // it is only rounding
	}
	load, largest := yearlyLoad(lines), 0.0
	for i, line := range lines {
		own[i] = max(own[i]+deliveries*line.Buyer.Load(line.Buyer.Demand)/load, 0)
		largest = max(largest, own[i])
	}
	weights := make([]Cents, len(lines))
	for i := range weights {
		if largest > 0 {
			weights[i] = Cents(math.Round(own[i] / largest * 1e12))
		}
	}
	currency, _ := CurrencyOf(lines) // they have been solved
	return currency.Apportion(payment, weights)
}

// Apportion divides a total in proportion to weights, none of which is negative and whose sum fits [Cents], into parts
// that add up to it. The first i parts together are ⌊|total|·(the first i weights)/(all weights)⌋, with the
// total's sign. If all weights are 0 they count alike.
func Apportion(total Cents, weights []Cents) []Cents {
	var sum, soFar, given uint64
	for _, weight := range weights {
		sum += uint64(weight)
	}
	even, sign := sum == 0, Cents(1)
	if even {
		sum = uint64(len(weights))
	}
	if total < 0 {
		sign = -1
	}
	parts := make([]Cents, len(weights))
	for i, weight := range weights {
		if soFar += uint64(weight); even {
			soFar++
		}
		high, low := bits.Mul64(uint64(sign*total), soFar)
		due, _ := bits.Div64(high, low, sum)
		parts[i], given = sign*Cents(due-given), due
	}
	return parts
}

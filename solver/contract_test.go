package solver_test

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/jointlot/jointlot/solver"
)

func solveContract(t testing.TB, lines []solver.Line, d solver.Deliveries) solver.ContractSolution {
	t.Helper()
	s, err := solver.SolveContract(lines, d)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func multiples(p solver.ContractPlan) (every []int) {
	for _, line := range p.Lines {
		every = append(every, line.Every)
	}
	return every
}

func within(got, want, tolerance float64) bool { return math.Abs(got-want) <= tolerance*math.Abs(want) }

func TestCalendarsMatchABruteForceSearch(t *testing.T) {
	file, err := os.Open("testdata/calendar-cases.jsonl")
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	type plan struct {
		solver.ContractPlan
		Every []int
	}
	count := 0
	for cases := json.NewDecoder(file); cases.More(); count++ {
		var c struct {
			Delivery solver.Deliveries
			Items    []struct {
				solver.Buyer
				ProductionRate       float64 `json:"production_rate"`
				SetupCost            float64 `json:"setup_cost"`
				MaxShipmentsPerBatch int     `json:"max_shipments_per_batch"`
				BuyerHolding         float64 `json:"buyer_holding_cost"`
				VendorHolding        float64 `json:"vendor_holding_cost"`
			}
			Independent, Integrated plan
		}
		if err := cases.Decode(&c); err != nil {
			t.Fatal(err)
		}
		var lines []solver.Line
		for _, item := range c.Items {
			item.HoldingCost = item.BuyerHolding
			lines = append(lines, solver.Line{Buyer: item.Buyer, Vendor: solver.Vendor{
				ProductionRate: item.ProductionRate, SetupCost: item.SetupCost, HoldingCost: item.VendorHolding,
				MaxShipmentsPerBatch: item.MaxShipmentsPerBatch,
			}})
		}
		s := solveContract(t, lines, c.Delivery)
		for i, got := range []solver.ContractPlan{s.Independent, s.Integrated} {
			want := []plan{c.Independent, c.Integrated}[i]
			if got.CycleDays != want.CycleDays || !slices.Equal(multiples(got), want.Every) ||
				!within(got.BuyerCost, want.BuyerCost, 1e-6) || !within(got.TotalCost, want.TotalCost, 1e-6) {
				t.Errorf("case %d: got %d days, %v, %v; want %+v",
					count+1, got.CycleDays, multiples(got), got.TotalCost, want)
			}
		}
	}
	if count != 16 {
		t.Errorf("read %d cases", count)
	}
}

// These are from the tests of stockpyl, the first after Silver (1976), recomputed in whole days.
func TestPublishedCalendars(t *testing.T) {
	for _, c := range []struct {
		delivery, holding, cost float64
		demand, order           []float64
		days                    int
		every                   []int
	}{
		{
			10, 0.2, 218.2535, []float64{1736, 656, 558, 170, 142}, []float64{1.87, 5.27, 7.94, 8.19, 8.87},
			90, []int{1, 1, 2, 3, 3},
		},
		{40, 0.24, 2067.702, []float64{86000, 12500, 1400, 3000}, []float64{15, 15, 15, 15}, 28, []int{1, 1, 4, 3}},
	} {
		var (
			lines  []solver.Line
			sheets []solver.Buyer
		)
		for i, demand := range c.demand {
			sheets = append(sheets, solver.Buyer{Demand: demand, OrderCost: c.order[i], HoldingCost: c.holding})
			lines = append(lines, solver.Line{
				Buyer: sheets[i], Vendor: solver.Vendor{ProductionRate: 1e6, HoldingCost: 1},
			})
		}
		d := solver.Deliveries{BuyerCost: c.delivery}
		got := solveContract(t, lines, d).Independent
		if got.CycleDays != c.days || !slices.Equal(multiples(got), c.every) || !within(got.BuyerCost, c.cost, 1e-6) ||
			!within(d.BuyerAlone(sheets), got.BuyerCost, 1e-12) {
			t.Errorf("got %d days, %v, %v; want %+v", got.CycleDays, multiples(got), got.BuyerCost, c)
		}
	}
}

// catalogue draws wild items, whose cycles are still short enough to try every one.
func (d dice) catalogue(draw func() (solver.Buyer, solver.Vendor)) (lines []solver.Line, terms solver.Deliveries) {
	terms = solver.Deliveries{
		BuyerCost: d.sometimes(d.between(1, 5000)), VendorCost: d.sometimes(d.between(1, 5000)),
		CycleStep: []int{1, 7, 30}[d.IntN(3)],
	}
	load := 0.0
	for count := 1 + d.IntN(5); len(lines) < count; {
		b, v := draw()
		b.UnitLoad = d.sometimes(d.between(0.1, 10))
		if d.IntN(5) == 0 {
			b.OrderCost, b.ShipmentCost = 0, 0
		}
		if line := (solver.Line{Buyer: b, Vendor: v}); b.Demand > 100 && terms.ValidateLine(line) == nil {
			lines, load = append(lines, line), load+b.Load(b.Demand)
		}
	}
	terms.Capacity = d.sometimes(load * d.between(0.003, 0.5))
	return lines, terms
}

// tryEveryCalendar prices each number of days for each item, and each cycle from those.
func tryEveryCalendar(lines []solver.Line, d solver.Deliveries, joint bool) float64 {
	const mostDays = solver.MaxCycleDays
	costs, load, perTruck := make([][mostDays + 1]float64, len(lines)), 0.0, d.BuyerCost
	if joint {
		perTruck += d.VendorCost
	}
	for i, line := range lines {
		b := line.Buyer
		load += b.Demand * cmp.Or(b.UnitLoad, 1)
		smallest := 0.0
		if breaks, _ := b.PriceBreaks.Breaks(); breaks != nil {
			smallest = breaks[0].From
		}
		for days := 1; days <= mostDays; days++ {
			q := b.Demand * float64(days) / 365
			plan := solver.PlanAt(b, line.Vendor, q)
			if costs[i][days] = plan.BuyerCost + plan.Purchases; joint {
				costs[i][days] = plan.TotalCost
			}
			if q < max(b.MinShipment, b.PackSize, smallest) || b.MaxShipment > 0 && q > b.MaxShipment ||
				b.ShelfLifeDays > 0 && float64(days) > b.ShelfLifeDays ||
				b.CycleDays > 0 && float64(days) != b.CycleDays {
				costs[i][days] = math.Inf(1)
			}
		}
	}
	least := math.Inf(1)
	for cycle := d.CycleStep; cycle <= mostDays; cycle += d.CycleStep {
		trucks := 1.0
		if d.Capacity > 0 {
			trucks = math.Ceil(float64(cycle) * load / 365 / d.Capacity)
		}
		total := 365 * trucks * perTruck / float64(cycle)
		for i := range lines {
			best := math.Inf(1)
			for days := cycle; days <= mostDays; days += cycle {
				best = min(best, costs[i][days])
			}
			total += best
		}
		least = min(least, total)
	}
	return least
}

func TestNoCalendarBeatsEitherPlan(t *testing.T) {
	d := newDice(11)
	tryCalendars(t, d, d.item, 300)
}

func TestNoCalendarBeatsEitherPlanUnderAnyMixOfTerms(t *testing.T) {
	d := newDice(13)
	tryCalendars(t, d, func() (solver.Buyer, solver.Vendor) {
		b, v := d.tradedItem()
		b.CycleDays = math.Round(b.CycleDays)
		return b, v
	}, 60)
}

func tryCalendars(t *testing.T, d dice, draw func() (solver.Buyer, solver.Vendor), catalogues int) {
	exact := 0
	for i := range catalogues {
		lines, terms := d.catalogue(draw)
		s := solveContract(t, lines, terms)
		s.Independent.BuyerCost += s.Independent.Purchases
		own, joint := tryEveryCalendar(lines, terms, false), tryEveryCalendar(lines, terms, true)
		if s.Independent.BuyerCost > own*(1+1e-9) || s.Integrated.TotalCost > joint*(1+1e-9) {
			t.Fatalf("catalogue %d: got %v and %v, but %v and %v can be had\n%+v %+v",
				i, s.Independent.BuyerCost, s.Integrated.TotalCost, own, joint, terms, lines)
		}
		// It may be cheaper only where some item lasts longer than the search above looks.
		longest := 0
		for _, plan := range []solver.ContractPlan{s.Independent, s.Integrated} {
			for j, line := range plan.Lines {
				longest = max(longest, line.Every*plan.CycleDays)
				if !lines[j].Buyer.AllowsAverage(line.ShipmentSize) || line.First < 1 || line.First > line.Every ||
					plan.CycleDays%terms.CycleStep != 0 {
					t.Fatalf("catalogue %d: %+v every %d days is not allowed by %+v", i, line, plan.CycleDays, lines[j])
				}
			}
		}
		if longest <= solver.MaxCycleDays {
			if exact++; !within(s.Independent.BuyerCost, own, 1e-9) || !within(s.Integrated.TotalCost, joint, 1e-9) {
				t.Fatalf("catalogue %d costs less than any calendar does: %+v", i, s)
			}
		}
	}
	if exact < catalogues*9/10 {
		t.Errorf("only %d catalogues could be checked both ways", exact)
	}
}

func TestAContractWithoutACalendarIsItsItemsAddedUp(t *testing.T) {
	d := newDice(12)
	lines, saving := make([]solver.Line, 50), 0.0
	for i := range lines {
		lines[i].Buyer, lines[i].Vendor = d.item()
	}
	s := solveContract(t, lines, solver.Deliveries{})
	payment, _ := s.Totals().SidePayment(solver.Split{})
	for i, part := range s.Parts(lines, payment) {
		alone, _ := solver.Solve(lines[i].Buyer, lines[i].Vendor)
		own, _ := alone.SidePayment(solver.Split{})
		if saving += alone.Saving(); s.Integrated.Lines[i].Plan != alone.Integrated || max(part-own, own-part) > 2 {
			t.Errorf("line %d is %+v for %v; alone it is %+v for %v",
				i, s.Integrated.Lines[i], part, alone.Integrated, own)
		}
	}
	if !within(s.Totals().Saving(), saving, 1e-9) {
		t.Errorf("it saves %v, and its items %v", s.Totals().Saving(), saving)
	}
}

func TestPartsAddUpToTheCent(t *testing.T) {
	d := newDice(13)
	for range 2000 {
		weights, total := make([]solver.Cents, 1+d.IntN(6)),
			solver.Cents(d.between(1, 1e15))*solver.Cents(1-2*d.IntN(2))
		var sum, all solver.Cents
		for i := range weights {
			weights[i] = solver.Cents(d.sometimes(d.between(1, 1e15)))
			all += weights[i]
		}
		for i, part := range solver.Apportion(total, weights) {
			due := float64(total) / float64(len(weights))
			if all > 0 {
				due = float64(total) * float64(weights[i]) / float64(all)
			}
			if sum += part; math.Abs(float64(part)-due) > 1.5 {
				t.Fatalf("%v by %v gives line %d %v", total, weights, i, part)
			}
		}
		if sum != total || all > 0 && !slices.Equal(solver.Apportion(all, weights), weights) {
			t.Fatalf("%v by %v adds up to %v", total, weights, sum)
		}
	}
}

func TestStaggeringLevelsTheLoads(t *testing.T) {
	// Four alike, each of which lasts exactly four weeks.
	line := solver.Line{
		Buyer:  solver.Buyer{Demand: 365, OrderCost: 1, HoldingCost: 1, MinShipment: 28, MaxShipment: 28},
		Vendor: solver.Vendor{ProductionRate: 1000, HoldingCost: 1},
	}
	weekly := line
	weekly.Buyer.MinShipment, weekly.Buyer.MaxShipment = 7, 7
	lines := []solver.Line{line, line, weekly, line, line}
	plan := solveContract(t, lines, solver.Deliveries{CycleStep: 7}).Integrated
	if loads := plan.Loads(lines); !slices.Equal(loads, []float64{35, 35, 35, 35}) {
		t.Errorf("got %v from %+v", loads, plan)
	}
}

func TestBoundsThatAdmitNoCycleNameTheLine(t *testing.T) {
	sound := solver.Line{
		Buyer: solver.Buyer{Demand: 365, HoldingCost: 1}, Vendor: solver.Vendor{ProductionRate: 1000, HoldingCost: 1},
	}
	tight := sound
	tight.Buyer.MinShipment, tight.Buyer.MaxShipment = 8, 13
	_, err := solver.SolveContract([]solver.Line{sound, tight}, solver.Deliveries{BuyerCost: 10, CycleStep: 7})
	at, found := errors.AsType[*solver.LineError](err)
	if !found || at.Line != 1 || !strings.Contains(err.Error(), "admits no cycle") {
		t.Errorf("got %v", err)
	}
}

func TestExtremeCalendarsEndWithFiniteFigures(t *testing.T) {
	d := newDice(14)
	extreme := func() float64 { return d.between(1e-12, 1e18) }
	solved := 0
	for range 3000 {
		lines := make([]solver.Line, 1+d.IntN(2))
		for i := range lines {
			b := solver.Buyer{
				Demand: extreme(), DemandSD: d.sometimes(extreme()), OrderCost: d.sometimes(extreme()),
				HoldingCost:   extreme(),
				BackorderCost: d.sometimes(extreme()), MinShipment: d.sometimes(extreme()),
				UnitLoad: d.sometimes(extreme()),
			}
			lines[i] = solver.Line{Buyer: b, Vendor: solver.Vendor{
				ProductionRate: b.Demand * d.between(1.001, 100), SetupCost: extreme(), HoldingCost: extreme(),
			}}
		}
		s, err := solver.SolveContract(lines, solver.Deliveries{
			BuyerCost: extreme(), Capacity: d.sometimes(extreme()), CycleStep: 365,
		})
		if err != nil {
			continue
		}
		solved++
		if _, err := json.Marshal([]any{s, s.Independent.Lines, s.Integrated.Lines}); err != nil ||
			len(s.Integrated.Lines) != len(lines) ||
			len(s.Independent.Lines) != len(lines) {
			t.Fatalf("%+v: %+v, %v", lines, s, err)
		}
	}
	if solved < 100 {
		t.Errorf("only %d were solved", solved)
	}
}

// ordinaryCatalogue has items like those of the brute-force cases.
func ordinaryCatalogue(count int) []solver.Line {
	d, lines := dice{rand.New(rand.NewPCG(1, 1))}, make([]solver.Line, count)
	for i := range lines {
		demand, holding := d.between(100, 20_000), d.between(0.3, 15)
		lines[i] = solver.Line{
			Buyer: solver.Buyer{
				Demand: demand, DemandSD: demand * d.between(0.02, 0.2), OrderCost: d.between(5, 40),
				HoldingCost: holding, BackorderCost: holding * d.between(1, 20), LeadTimeDays: 7,
			},
			Vendor: solver.Vendor{
				ProductionRate: demand * d.between(2, 20), SetupCost: d.between(20, 400),
				HoldingCost: holding * d.between(0.4, 0.9), MaxShipmentsPerBatch: []int{0, 1, 3}[d.IntN(3)],
			},
		}
	}
	return lines
}

// The dearer the truck is for each item on it, the longer the cycle, and the more cycles come close to the best.
func BenchmarkCalendars(b *testing.B) {
	for _, perItem := range []float64{0.1, 10, 100, 1000} {
		for _, count := range []int{1000, 10_000} {
			b.Run(fmt.Sprintf("truck=%v_an_item/items=%d", perItem, count), func(b *testing.B) {
				lines, cost := ordinaryCatalogue(count), perItem*float64(count)
				var s solver.ContractSolution
				for b.Loop() {
					s = solveContract(b, lines, solver.Deliveries{BuyerCost: cost, VendorCost: cost})
				}
				b.ReportMetric(float64(s.Integrated.CycleDays), "days")
			})
		}
	}
}

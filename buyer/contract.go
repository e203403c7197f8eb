package buyer

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/jointlot/jointlot/agent"
	"github.com/jointlot/jointlot/protocol"
	"github.com/jointlot/jointlot/solver"
)

// Stake returns what the schedule's items would cost the buyer without a deal, and what they cost it on the
// schedule. It finds the first for itself: the least that they could cost, or what they do if it insists on today.
func (Side) Stake(own *protocol.Sheets, s *protocol.Schedule) (agent.Stake, error) {
	v, err := newValuation(own, s)
	if err != nil {
		return agent.Stake{}, err
	}
	if v.terms.Capacity != s.Capacity && v.trucks(s.CycleDays) > s.Trucks {
		return agent.Stake{}, errors.New("the deliveries do not fit the capacity of its trucks")
	}
	with, err := v.cost(s.CycleDays, func(l *protocol.Line) (float64, int) { return l.ShipmentSize, l.Every })
	without, baselineErr := v.without()
	return agent.Stake{Without: without - v.purchases(), With: with - v.purchases()}, cmp.Or(err, baselineErr)
}

// CheckProposal wants the buyer's own demand and trucks, and a baseline that is its own plan.
func (Side) CheckProposal(own *protocol.Sheets, s *protocol.Schedule, stake agent.Stake) error {
	v, err := newValuation(own, s)
	if err != nil {
		return err
	}
	wrong := errors.New("the proposal does not follow from its sheets")
	for i := range v.sheets {
		if s.Lines[i].Demand != v.sheets[i].Demand {
			return wrong
		}
	}
	if s.Capacity != own.Delivery.Capacity || s.CycleStep != own.Delivery.CycleStep ||
		v.terms.Shared() && (s.Trucks != v.trucks(s.CycleDays) || s.BaselineTrucks != v.trucks(s.BaselineCycleDays)) {
		return wrong
	}
	baseline, err := v.cost(s.BaselineCycleDays, func(l *protocol.Line) (float64, int) {
		return l.BaselineSize, l.BaselineEvery
	})
	least := stake.Without + v.purchases()
	if v.insists || v.onVendorsCalendar { // the stake is then from another plan
		least = v.terms.BuyerAlone(v.sheets)
	}
	if err != nil || !(math.Abs(baseline-least) <= 1e-6*least) {
		return wrong
	}
	return nil
}

// valuation is a schedule with the buyer's sheet for each line, and the terms on which they are delivered.
type valuation struct {
	lines  []protocol.Line
	sheets []solver.Buyer
	terms  solver.Deliveries
	load   float64 // a year
	// insists is set if the buyer's baseline is today. onVendorsCalendar is set if it has no terms of delivery itself.
	insists, onVendorsCalendar bool
}

func newValuation(own *protocol.Sheets, s *protocol.Schedule) (*valuation, error) {
	v := &valuation{lines: s.Lines, sheets: make([]solver.Buyer, len(s.Lines)), terms: own.Delivery.Terms(0)}
	if s.CycleDays == 0 && v.terms.Shared() || s.CycleDays%max(v.terms.CycleStep, 1) != 0 {
		return nil, errors.New("the calendar does not fit its terms of delivery")
	}
	if v.onVendorsCalendar = s.CycleDays > 0 && !v.terms.Shared(); v.onVendorsCalendar {
		v.terms.CycleStep = 1
	}
	byItem := own.ByItem()
	for i := range s.Lines {
		sheet := byItem[s.Lines[i].Item].Buyer
		if sheet == nil || v.terms.ValidateBuyer(*sheet) != nil {
			return nil, fmt.Errorf("it has no valid cost sheet for %.40q", s.Lines[i].Item)
		}
		v.sheets[i], v.load = *sheet, v.load+sheet.Load(sheet.Demand)
		v.sheets[i].CurrentShipmentSize = cmp.Or(sheet.CurrentShipmentSize, s.Lines[i].CurrentSize)
		v.insists = v.insists || sheet.Baseline == solver.BaselineToday
	}
	return v, s.CheckMeasures(byItem)
}

// cost is that of one of the schedule's two plans, with purchases. On a calendar, sizes follow the buyer's demand.
func (v *valuation) cost(cycleDays int, plan func(*protocol.Line) (q float64, every int)) (total float64, err error) {
	for i := range v.sheets {
		sheet := &v.sheets[i]
		q, every := plan(&v.lines[i])
		if cycleDays > 0 {
			q = solver.SizeOnCalendar(sheet.Demand, every, cycleDays)
		}
		if cycleDays > 0 && !sheet.AllowsAverage(q) || cycleDays == 0 && !sheet.Allows(q) {
			return 0, fmt.Errorf("the shipments of %.40q break its pack size or bounds", v.lines[i].Item)
		}
		total += sheet.Cost(q).Outlay()
	}
	return total + v.deliveries(cycleDays), nil
}

func (v *valuation) without() (total float64, err error) {
	if !v.insists {
		total = v.terms.BuyerAlone(v.sheets)
		needsCalendar := func(b solver.Buyer) bool { return b.Validate() != nil }
		if v.onVendorsCalendar && !slices.ContainsFunc(v.sheets, needsCalendar) {
			total = min(total, solver.Deliveries{}.BuyerAlone(v.sheets)) // without a deal it is not bound to a calendar
		}
		return total, nil
	}
	for i := range v.sheets {
		if v.sheets[i].CurrentShipmentSize == 0 {
			return 0, fmt.Errorf("its baseline is today, and it has no current size for %.40q", v.lines[i].Item)
		}
		total += v.sheets[i].Cost(v.sheets[i].CurrentShipmentSize).Outlay()
	}
	return total + v.deliveries(solver.CurrentCycleDays(v.sheets)), nil
}

// purchases are the baseline's. They are taken off both sides of the stake, which is about the cost of the stock.
func (v *valuation) purchases() (total float64) {
	for i := range v.sheets {
		sheet, q := &v.sheets[i], v.lines[i].BaselineSize
		if v.insists {
			q = sheet.CurrentShipmentSize
		}
		total += sheet.Demand * sheet.PriceBreaks.PriceAt(q)
	}
	return total
}

func (v *valuation) deliveries(cycleDays int) float64 {
	if !v.terms.Shared() {
		return 0
	}
	return v.terms.BuyerCost * v.terms.TrucksPerYear(v.load, cycleDays)
}

func (v *valuation) trucks(cycleDays int) float64 {
	return v.terms.Trucks(v.load * float64(cycleDays) / solver.DaysPerYear)
}

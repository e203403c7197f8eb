package buyer

import (
	"errors"
	"fmt"
	"math"

	"github.com/jointlot/jointlot/agent"
	"github.com/jointlot/jointlot/protocol"
	"github.com/jointlot/jointlot/solver"
)

// Stake returns the least that the schedule's items could cost the buyer without a deal, which it
// finds for itself, and what they cost it on the schedule.
func (Side) Stake(own *protocol.Sheets, s *protocol.Schedule) (agent.Stake, error) {
	sheets, terms, err := sheetsFor(own, s)
	if err != nil {
		return agent.Stake{}, err
	}
	with, err := cost(sheets, terms, s, s.CycleDays, func(l *protocol.Line) (float64, int) {
		return l.ShipmentSize, l.Every
	})
	if terms.Capacity != s.Capacity && trucksFor(sheets, terms, s.CycleDays) > s.Trucks {
		return agent.Stake{}, errors.New("the deliveries do not fit the capacity of its trucks")
	}
	stake := agent.Stake{Without: terms.BuyerAlone(sheets), With: with}
	if own.Delivery == (protocol.Delivery{}) && terms.Shared() && canShipAlone(sheets) {
		// The calendar is the vendor's idea, and without a deal the buyer is not bound to one.
		stake.Without = min(stake.Without, solver.Deliveries{}.BuyerAlone(sheets))
	}
	return stake, err
}

// CheckProposal wants the buyer's own demand and trucks, and a baseline that is its own best plan.
func (Side) CheckProposal(own *protocol.Sheets, s *protocol.Schedule, stake agent.Stake) error {
	sheets, terms, err := sheetsFor(own, s)
	if err != nil {
		return err
	}
	wrong := errors.New("the proposal does not follow from its sheets")
	for i, sheet := range sheets {
		if s.Lines[i].Demand != sheet.Demand {
			return wrong
		}
	}
	trucks := func(days int) float64 { return trucksFor(sheets, terms, days) }
	if s.Capacity != own.Delivery.Capacity || s.CycleStep != own.Delivery.CycleStep ||
		terms.Shared() && (s.Trucks != trucks(s.CycleDays) || s.BaselineTrucks != trucks(s.BaselineCycleDays)) {
		return wrong
	}
	baseline, err := cost(sheets, terms, s, s.BaselineCycleDays, func(l *protocol.Line) (float64, int) {
		return l.BaselineSize, l.BaselineEvery
	})
	least := stake.Without
	if terms != own.Delivery.Terms(0) { // the stake may be off the calendar
		least = terms.BuyerAlone(sheets)
	}
	if err != nil || !(math.Abs(baseline-least) <= 1e-6*least) {
		return wrong
	}
	return nil
}

// sheetsFor returns a sheet for each line, and the terms on which they are delivered.
func sheetsFor(own *protocol.Sheets, s *protocol.Schedule) ([]solver.Buyer, solver.Deliveries, error) {
	terms, byItem := own.Delivery.Terms(0), own.ByItem()
	if s.CycleDays == 0 && terms.Shared() || s.CycleDays%max(terms.CycleStep, 1) != 0 {
		return nil, terms, errors.New("the calendar does not fit its terms of delivery")
	}
	if s.CycleDays > 0 && !terms.Shared() {
		terms.CycleStep = 1
	}
	sheets := make([]solver.Buyer, len(s.Lines))
	for i := range s.Lines {
		sheet := byItem[s.Lines[i].Item].Buyer
		if sheet == nil || terms.ValidateBuyer(*sheet) != nil {
			return nil, terms, fmt.Errorf("it has no valid cost sheet for %.40q", s.Lines[i].Item)
		}
		sheets[i] = *sheet
	}
	return sheets, terms, nil
}

// cost is that of one of the schedule's two plans. On a calendar, a shipment follows the buyer's own demand.
func cost(
	sheets []solver.Buyer, terms solver.Deliveries, s *protocol.Schedule, cycleDays int,
	plan func(*protocol.Line) (size float64, every int),
) (total float64, err error) {
	for i, sheet := range sheets {
		q, every := plan(&s.Lines[i])
		allows := sheet.Allows
		if cycleDays > 0 {
			q, allows = solver.SizeOnCalendar(sheet.Demand, every, cycleDays), sheet.AllowsAverage
		}
		if !allows(q) {
			return 0, fmt.Errorf("the shipments of %.40q break its pack size or bounds", s.Lines[i].Item)
		}
		total += sheet.Cost(q).Total()
	}
	if cycleDays > 0 {
		total += terms.BuyerCost * terms.TrucksPerYear(yearlyLoad(sheets), cycleDays)
	}
	return total, nil
}

func yearlyLoad(sheets []solver.Buyer) (load float64) {
	for _, sheet := range sheets {
		load += sheet.Load(sheet.Demand)
	}
	return load
}

func trucksFor(sheets []solver.Buyer, terms solver.Deliveries, cycleDays int) float64 {
	return terms.Trucks(yearlyLoad(sheets) * float64(cycleDays) / solver.DaysPerYear)
}

func canShipAlone(sheets []solver.Buyer) bool {
	for _, sheet := range sheets {
		if sheet.Validate() != nil {
			return false
		}
	}
	return true
}

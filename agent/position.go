package agent

import (
	"cmp"
	"errors"
	"math"

	"github.com/jointlot/jointlot/protocol"
	"github.com/jointlot/jointlot/solver"
)

// state puts the party's position into a message, in the version that it needs.
func (s *Seat) state(view *protocol.View, m *protocol.Message) (err error) {
	if m.Position, err = s.position(view); err == nil && !view.IsContract() {
		m.Position.TakesPayment = s.Side.Role() == protocol.Vendor && view.Baseline == solver.BaselineToday
		m.Version = max(m.Version, m.Position.Version())
	}
	m.KnowsStart = m.Type == protocol.TypePosition && !view.Rules.ValidFrom.IsZero()
	return err
}

func (s *Seat) position(view *protocol.View) (*protocol.Position, error) {
	if s.sheets != nil && !s.Policy.DirectOnly {
		return &protocol.Position{Sheets: s.sheets}, nil
	}
	p, err := s.Side.Position(s.shown(), view)
	trade := s.shown().Trade()
	// A demand in another unit is no reason to decline. The coordinator ends the negotiation, and names both units.
	if err != nil && s.sheets == nil && !trade.Clashes(view.Measures) {
		return nil, err
	}
	if view.Rules.Mode == protocol.Direct {
		trade.TruckCapacity = 0 // it is part of the party's costs, and the two need not agree on it
		return &protocol.Position{
			Demand: p.Demand, ShipmentSize: p.ShipmentSize, Shipping: p.Shipping, Trade: trade,
		}, nil
	}
	if s.Policy.DirectOnly {
		return nil, errors.New("it shows its costs to nobody, and negotiates under the direct protocol only")
	}
	p.Shipping, p.Sheet = protocol.Shipping{}, s.shown()
	p.Disclosure = cmp.Or(s.Policy.Disclosure, protocol.DiscloseToCoordinator)
	return &p, nil
}

func (s *Seat) shown() protocol.Sheet {
	if s.Policy.Misreport == nil || s.Sheet == (protocol.Sheet{}) {
		return s.Sheet
	}
	shown := s.Policy.Misreport(s.Sheet)
	shown.Standing = s.Sheet.Standing
	return shown
}

// checkProposal redoes the coordinator's work when the partner has shown its sheet.
func (s *Seat) checkProposal(view *protocol.View) error {
	if view.Round() != 0 || len(view.Offer()) == 0 {
		return nil
	}
	own, partner := s.shown(), cmp.Or(view.PartnerSheet, view.PartnerTradeSheet)
	buyer, vendor := cmp.Or(own.Buyer, partner.Buyer), cmp.Or(own.Vendor, partner.Vendor)
	if buyer == nil || vendor == nil {
		return nil
	}
	wrong := errors.New("the proposal does not follow from the two sheets")
	solution, err := solver.Solve(*buyer, *vendor)
	if err != nil {
		return wrong
	}
	solution.Independent = solver.BaselinePlan(*buyer, *vendor, view.IndependentShipmentSize)
	currency := buyer.Or(vendor.Measures).Currency
	payment, err := solution.SidePaymentIn(currency, view.Rules.Split)
	proposed := view.Offer()[0]
	// A cent or a billionth is rounding on another kind of processor.
	fits := func() bool {
		return err == nil && math.Abs(float64(proposed.SidePayment-payment)) <= float64(currency.Smallest())
	}
	if old := cmp.Or(partner.Standing, own.Standing); old != nil && !fits() { // an older coordinator knows of none
		r := protocol.Renegotiation{
			Solution: solution, Currency: currency, ValidUntil: view.End(), BuyerMayPay: view.BuyerMayPay,
		}
		r.Buyer, r.Vendor = protocol.ItemFootings(solver.Line{Buyer: *buyer, Vendor: *vendor}, old,
			view.IndependentShipmentSize)
		payment, _, err = r.Divide(view.Rules.Split)
	}
	if !fits() ||
		!(solver.PlanAt(*buyer, *vendor, proposed.ShipmentSize).TotalCost <= solution.Integrated.TotalCost*(1+1e-9)) {
		return wrong
	}
	return nil
}

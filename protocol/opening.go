package protocol

import (
	"errors"
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/jointlot/jointlot/solver"
)

func (n *Negotiation) open(e *Event, now time.Time) *Refusal {
	m := e.Message
	for _, name := range []string{m.Negotiation, e.Name, m.Partner} {
		if err := CheckName(name); err != nil {
			return refuse(Malformed, "%v", err)
		}
	}
	isContract := m.Version == ContractVersion
	if err := CheckItem(m.Item); err != nil && !isContract {
		return refuse(Malformed, "the item %v", err)
	}
	if m.Rules == nil {
		return refuse(Malformed, "an opening needs rules")
	}
	if err := m.Rules.Validate(now); err != nil {
		return refuse(Malformed, "%v", err)
	}
	n.Header = Header{
		ID: m.Negotiation, Item: m.Item, Buyer: e.Name, Vendor: m.Partner, OpenedBy: e.From,
		OpenedAt: now, Rules: *m.Rules,
	}
	if n.Rules.ValidFrom = n.Rules.ValidFrom.UTC(); isContract {
		if refusal := n.openContract(e); refusal != nil {
			return refusal
		}
	}
	if lead := m.OpensAfter.Sub(now); lead >= 0 && lead < MaxClockLead {
		n.OpenedAt = now.Add(lead.Truncate(time.Millisecond) + time.Millisecond)
	}
	if e.From == Vendor {
		n.Buyer, n.Vendor = n.Vendor, n.Buyer
	}
	if e.From == Buyer || m.Position != nil {
		if refusal := n.takePosition(e, now); refusal != nil {
			return refusal
		}
	}
	if !now.Before(n.Rules.Deadline) {
		// Recorded, not refused, so that an opener that kept retrying gets an outcome.
		n.end(StatusExpired, "the opening reached the coordinator after the deadline", now)
	}
	return nil
}

func (n *Negotiation) takePosition(e *Event, now time.Time) *Refusal {
	from, p := e.From, e.Message.Position
	switch {
	case from == Buyer && n.BuyerPosition != nil, from == Vendor && n.VendorPosition != nil:
		return refuse(Duplicate, "the %s has stated its position already", from)
	case from != n.Turn():
		return refuse(OutOfTurn, "the buyer states its position first")
	case p == nil:
		return refuse(Malformed, "the position is missing")
	case !n.Rules.ValidFrom.IsZero() && e.Message.Type != TypeOpen && !e.Message.KnowsStart:
		n.end(StatusInvalid, fmt.Sprintf("the %s %s must upgrade: its jointlot signs only agreements that begin "+
			"at once", from, n.Name(from)), now)
		return nil
	case n.IsContract():
		return n.takeSheets(e, now)
	}
	if refusal := n.checkForm(p, e.Message.Version); refusal != nil {
		return refusal
	}
	if from == Vendor { // no claim can be checked against figures in other measures
		if err := n.matchTrade(p); err != nil {
			n.VendorPosition = p
			n.end(StatusInvalid, err.Error(), now)
			return nil
		}
	}
	if refusal := n.checkClaims(from, p); refusal != nil {
		return refusal
	}
	if from == Buyer {
		n.BuyerPosition = p
		return nil
	}
	n.VendorPosition, n.Measures = p, n.BuyerPosition.trade().Common(p.trade().Measures)
	if n.Rules.Mode == Direct {
		n.Rounds = []Round{{By: Coordinator}}
	} else {
		line := solver.Line{Buyer: *n.BuyerPosition.Sheet.Buyer, Vendor: *p.Sheet.Vendor}
		m := matched{items: []string{n.Item}, lines: []solver.Line{line}}
		m.noteStanding(n.Item, n.BuyerPosition.Sheet.Standing, p.Sheet.Standing)
		n.propose(&m, now)
	}
	return nil
}

func (n *Negotiation) checkForm(p *Position, version int) *Refusal {
	switch {
	case p.Sheets != nil:
		return refuse(Malformed, "version 1 takes no document of sheets")
	case p.Version() > version:
		return refuse(Malformed, "the position has terms that need a message in version %d", p.Version())
	case !p.Sheet.Standing.isSound():
		return refuse(Malformed, "the figures of the standing agreement do not fit together")
	case n.Rules.Mode == Mediated && p.Trade != solver.Trade{}:
		return refuse(Malformed, "under the mediated protocol the terms of trade are on the sheet")
	}
	if list, found := errors.AsType[solver.FieldErrors](p.trade().Check()); found {
		_, field, _ := strings.Cut(list[0].Field, ".")
		return refuse(Malformed, "%s breaks its rule", field)
	}
	return nil
}

func (n *Negotiation) checkClaims(from Role, p *Position) *Refusal {
	if n.Rules.Mode == Direct {
		return checkDirectPosition(from, p)
	}
	if p.Disclosure != DiscloseOpenly && p.Disclosure != DiscloseToCoordinator {
		return refuse(Malformed, "the disclosure must be open or coordinator")
	}
	if from == Buyer {
		return checkBuyerClaim(p)
	}
	return checkVendorClaim(p, n.BuyerPosition)
}

func checkDirectPosition(from Role, p *Position) *Refusal {
	isToday, allowed := p.Trade.Baseline == solver.BaselineToday, p.ShipmentSize
	if isToday { // today's size may break the limits, but some size must meet them
		allowed = p.Shipping.Nearest(allowed)
	}
	switch s := p.Shipping; {
	case p.Sheet != Sheet{} || p.Cost != 0:
		return refuse(Malformed, "the direct protocol carries no costs")
	case from == Buyer && !(plausible(p.Demand) && plausible(p.ShipmentSize)):
		return refuse(Malformed, "the demand and the shipment size must be above 0")
	case from == Buyer && isToday && p.ShipmentSize != p.Trade.CurrentShipmentSize:
		return refuse(Malformed, "the baseline is today, and the shipment size is not today's")
	case from == Buyer && !(min(s.PackSize, s.MinShipment, s.MaxShipment) >= 0 && s.Allows(allowed)):
		return refuse(Malformed, "the shipment size breaks the buyer's own limits")
	}
	return nil
}

func checkBuyerClaim(p *Position) *Refusal {
	sheet := p.Sheet.Buyer
	if sheet == nil || p.Sheet.Vendor != nil {
		return refuse(Malformed, "the position needs the buyer's sheet and no other")
	}
	if err := sheet.Validate(); err != nil {
		return refuseSheet(err)
	}
	q := sheet.BaselineSize()
	isBaseline := p.ShipmentSize == q || sheet.Baseline != solver.BaselineToday && sheet.Allows(p.ShipmentSize) &&
		near(sheet.Cost(p.ShipmentSize).Outlay(), sheet.Cost(q).Outlay())
	if p.Demand != sheet.Demand || !isBaseline || !near(p.Cost, sheet.Cost(p.ShipmentSize).Total()) {
		return refuse(Malformed, "the claimed demand, shipment size or cost does not follow from the sheet")
	}
	return nil
}

func checkVendorClaim(p, buyer *Position) *Refusal {
	sheet := p.Sheet.Vendor
	if sheet == nil || p.Sheet.Buyer != nil {
		return refuse(Malformed, "the position needs the vendor's sheet and no other")
	}
	if err := solver.Validate(*buyer.Sheet.Buyer, *sheet); err != nil {
		return refuseSheet(err)
	}
	best := sheet.Cost(buyer.Demand, sheet.BaselineSize(buyer.ShipmentSize, buyer.Sheet.Buyer.CurrentShipmentSize))
	// Two neighbouring counts can tie, and another agent may pick the other.
	if off := p.ShipmentsPerBatch - best.ShipmentsPerBatch; off < -1 || off > 1 || !near(p.Cost, best.Total()) {
		return refuse(Malformed, "the claimed shipments per batch or cost does not follow from the sheet")
	}
	return nil
}

// refuseSheet names the field but not its value, because refusals are logged.
func refuseSheet(err error) *Refusal {
	list, _ := errors.AsType[solver.FieldErrors](err)
	return refuse(Malformed, "%s breaks its rule", list[0].Field)
}

// near allows for an agent that does its own arithmetic.
func near(claimed, exact float64) bool { return math.Abs(claimed-exact) <= 1e-6*exact }

func plausible(quantity float64) bool { return quantity >= 1e-18 && quantity <= 1e18 }

package protocol

import (
	"errors"
	"math"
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
	if isContract {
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
	case n.IsContract():
		return n.takeSheets(e, now)
	}
	if refusal := n.checkPosition(from, p); refusal != nil {
		return refusal
	}
	if from == Buyer {
		n.BuyerPosition = p
		return nil
	}
	n.VendorPosition = p
	if n.Rules.Mode == Direct {
		n.Rounds = []Round{{By: Coordinator}}
	} else {
		line := solver.Line{Buyer: *n.BuyerPosition.Sheet.Buyer, Vendor: *p.Sheet.Vendor}
		n.propose(&matched{items: []string{n.Item}, lines: []solver.Line{line}}, now)
	}
	return nil
}

func (n *Negotiation) checkPosition(from Role, p *Position) *Refusal {
	if p.Sheets != nil {
		return refuse(Malformed, "version 1 takes no document of sheets")
	}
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
	switch s := p.Shipping; {
	case p.Sheet != Sheet{} || p.Cost != 0:
		return refuse(Malformed, "the direct protocol carries no costs")
	case from == Buyer && !(plausible(p.Demand) && plausible(p.ShipmentSize)):
		return refuse(Malformed, "the demand and the shipment size must be above 0")
	case from == Buyer && !(min(s.PackSize, s.MinShipment, s.MaxShipment) >= 0 && s.Allows(p.ShipmentSize)):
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
	least := sheet.Cost(sheet.Optimum()).Total()
	if p.Demand != sheet.Demand || !sheet.Allows(p.ShipmentSize) ||
		!near(sheet.Cost(p.ShipmentSize).Total(), least) || !near(p.Cost, least) {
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
	best := sheet.Cost(buyer.Demand, buyer.ShipmentSize)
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

package protocol

import (
	"encoding/json"
	"errors"
	"fmt"

	"github.com/jointlot/jointlot/solver"
)

// Version returns that of the message which carries the position. A coordinator from before [TradeVersion] refuses
// such a message, where it would otherwise pass over the terms. A currency, a unit or today's size does not need it.
func (p *Position) Version() int {
	t := p.trade()
	switch b, v := p.Sheet.Buyer, p.Sheet.Vendor; {
	case p.Sheets != nil:
		return ContractVersion
	case b != nil && !b.IsClassic(), v != nil && !v.IsClassic(), !(solver.Vendor{Trade: t}).IsClassic(),
		t.Baseline == solver.BaselineToday, p.TakesPayment:
		return TradeVersion
	}
	return Version
}

func (p *Position) trade() solver.Trade {
	if p.Sheet == (Sheet{}) {
		return p.Trade
	}
	return p.Sheet.Trade()
}

// SubjectVersion returns the version of the subject on which the message travels.
func (m *Message) SubjectVersion() int {
	if m.Version == TradeVersion {
		return Version
	}
	return m.Version
}

// DecodeMessage reads a message. One in [TradeVersion] may have no field that is not known,
// so a later term needs no later version. The error quotes no figure.
func DecodeMessage(data []byte, m *Message) error {
	if json.Unmarshal(data, m) != nil {
		return errors.New("the message is not JSON of the documented shape")
	}
	if m.Version != TradeVersion {
		return nil
	}
	if err := decodeStrictly(data, &Message{}); err != nil {
		return fmt.Errorf("the message is refused: %w", err)
	}
	return nil
}

// Format returns the version in which the state must be stored, so that no older reader takes it for less than it is.
func (n *Negotiation) Format() int {
	isTrade := func(p *Position) bool { return p != nil && p.Version() == TradeVersion }
	if !n.Rules.ValidFrom.IsZero() || !n.ValidUntil.IsZero() ||
		!n.IsContract() && (n.Measures != solver.Measures{} || isTrade(n.BuyerPosition) || isTrade(n.VendorPosition)) {
		return TradeVersion
	}
	return n.WireVersion()
}

// matchTrade returns why the vendor's position cannot be set against the buyer's, or nil.
func (n *Negotiation) matchTrade(vendor *Position) error {
	buyer := n.BuyerPosition.trade()
	err := buyer.Admits(vendor.trade())
	if err != nil && buyer.PriceBreaks != "" && vendor.Version() == Version {
		return fmt.Errorf("%w; if the vendor's jointlot takes no price list, it must upgrade", err)
	}
	return err
}

// buyerMayPay is never true of a vendor from before [TradeVersion], whose ERP would not expect it.
func (n *Negotiation) buyerMayPay() bool {
	return n.VendorPosition != nil && n.VendorPosition.TakesPayment &&
		n.BuyerPosition.trade().Baseline == solver.BaselineToday
}

// showTrade adds what a view tells of the terms of trade.
func (n *Negotiation) showTrade(v *View) {
	v.Measures, v.BuyerMayPay = n.Measures, n.buyerMayPay()
	if n.BuyerPosition == nil {
		return
	}
	buyer := n.BuyerPosition.trade()
	v.CurrentShipmentSize, v.Baseline = buyer.CurrentShipmentSize, buyer.Baseline
	if n.VendorPosition == nil {
		v.Measures = buyer.Measures
	}
}

// disclose shows a sheet from which an older agent would work out another proposal where that agent does not look.
func (v *View) disclose(partner *Position) {
	if partner.Version() == Version && partner.trade().Currency.Smallest() == 1 && partner.Sheet.Standing == nil {
		v.PartnerSheet = partner.Sheet
	} else {
		v.PartnerTradeSheet = partner.Sheet
	}
}

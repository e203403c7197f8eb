package agent

import (
	"cmp"

	"github.com/jointlot/jointlot/protocol"
	"github.com/jointlot/jointlot/solver"
)

// Strategy chooses a party's answer to an offer.
//
// Decide should depend on its argument alone. The situation holds every offer
// so far, and a strategy that keeps no state of its own carries on unharmed
// after a restart, and can serve many negotiations at once. It must not
// change the view, or keep the situation after it returns.
type Strategy interface {
	Decide(*Situation) Move
}

// Move is an answer to an offer. Make one with [Accept], [Counter] or [Reject].
type Move struct {
	kind   protocol.MessageType
	terms  []protocol.Terms
	reason string
}

// Accept takes one package of the current offer.
func Accept(terms protocol.Terms) Move {
	return Move{kind: protocol.TypeAccept, terms: []protocol.Terms{terms}}
}

// Counter offers other terms. The direct protocol allows several packages.
func Counter(packages ...protocol.Terms) Move {
	return Move{kind: protocol.TypeCounter, terms: packages}
}

// Reject ends the negotiation. The partner sees the reason, which may be empty.
func Reject(reason string) Move { return Move{kind: protocol.TypeReject, reason: reason} }

// Situation is what one party knows when it has to move.
type Situation struct {
	Role protocol.Role
	View *protocol.View
	// MinGain is the least yearly gain for which the party will sign. Like
	// every gain here, it is on the standing agreement if there is one.
	MinGain float64
	// DelayCost is what each further round costs it.
	DelayCost float64
	// IndependentCost is the party's yearly cost without a deal, with shipments of BaselineSize. That
	// is the size that the buyer named, or today's if the party insists on it. A contract has none.
	IndependentCost, BaselineSize float64
	Standing                      protocol.Footing

	side  Side
	sheet protocol.Sheet
	// Most bargaining is over the payment for one size, so its cost is kept.
	lastSize, lastCost float64
}

// Cost returns the party's yearly cost with shipments of q units, before any
// payment, and whether it can take that size at all. It counts any change in purchases from the baseline.
// A contract has the one size 0, which stands for its schedule.
func (s *Situation) Cost(q float64) (float64, bool) {
	if q != s.lastSize || q == 0 {
		cost, allowed := s.side.Cost(s.sheet, s.View.Demand, q)
		if !allowed || !s.View.IsContract() && !s.View.Shipping.Allows(q) {
			return 0, false
		}
		s.lastSize, s.lastCost = q, cost+s.repricing(q)
	}
	return s.lastCost, true
}

// repricing is what the party loses a year because shipments of q have another price than those of the baseline.
func (s *Situation) repricing(q float64) float64 {
	rise := func(prices solver.PriceList) float64 { return prices.PriceAt(q) - prices.PriceAt(s.BaselineSize) }
	if b := s.sheet.Buyer; b != nil && b.PriceBreaks != "" {
		return b.Demand * rise(b.PriceBreaks)
	}
	if v := s.sheet.Vendor; v != nil && v.PriceBreaks != "" {
		return -s.View.Demand * rise(v.PriceBreaks)
	}
	return 0
}

// Sheet returns the party's own. A contract has none.
func (s *Situation) Sheet() protocol.Sheet { return s.sheet }

// Trade returns the terms of trade on the party's own sheet. A contract has none.
func (s *Situation) Trade() solver.Trade { return s.sheet.Trade() }

// BaselineCost is the party's yearly cost if this negotiation fails: under
// the standing agreement, payment included, or else without a deal.
func (s *Situation) BaselineCost() float64 { return s.IndependentCost - s.Standing.Gain }

// Gain returns how much better off the party is a year under the terms than
// at its baseline, and whether it can take the shipment size at all.
func (s *Situation) Gain(terms protocol.Terms) (float64, bool) {
	cost, allowed := s.Cost(terms.ShipmentSize)
	if s.Role == protocol.Buyer {
		return terms.SidePayment.Amount() - (cost - s.BaselineCost()), allowed
	}
	return s.BaselineCost() - cost - terms.SidePayment.Amount(), allowed
}

// TermsFor returns the terms with shipments of q units that are best for the
// partner while this party still gains at least gain. It reports false if
// there are none, as when the vendor would need a payment below zero and the view allows none.
func (s *Situation) TermsFor(q, gain float64) (protocol.Terms, bool) {
	cost, allowed := s.Cost(q)
	terms, currency := protocol.Terms{ShipmentSize: q}, cmp.Or(s.View.Currency, s.Trade().Currency)
	if s.Role == protocol.Buyer {
		terms.SidePayment = currency.AtLeast(cost - s.BaselineCost() + gain)
	} else {
		terms.SidePayment = currency.AtMost(s.BaselineCost() - cost - gain)
	}
	if terms.SidePayment < 0 && !s.View.IsContract() && !s.View.BuyerMayPay {
		return protocol.Terms{ShipmentSize: q}, allowed && s.Role == protocol.Buyer
	}
	return terms, allowed
}

// BestOffer returns the package on the table that gives the party most, and its
// gain. It reports false if there is none that the party can take.
func (s *Situation) BestOffer() (best protocol.Terms, gain float64, found bool) {
	for _, terms := range s.View.Offer() {
		if g, allowed := s.Gain(terms); allowed && (!found || g > gain) {
			best, gain, found = terms, g, true
		}
	}
	return best, gain, found
}

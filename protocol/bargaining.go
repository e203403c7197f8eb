package protocol

import (
	"fmt"
	"slices"
	"time"

	"github.com/jointlot/jointlot/solver"
)

// CheckMove returns the refusal that an accept, a counter or a reject from the
// party would meet in this view, signatures aside, or nil.
func (v *View) CheckMove(party Role, m *Message) error {
	if refusal := v.checkMove(party, m); refusal != nil {
		return refusal
	}
	return nil
}

func (v *View) checkMove(party Role, m *Message) *Refusal {
	answered := m.Round
	if m.Type == TypeCounter {
		answered--
	}
	invited := len(v.Rounds) == 0
	switch {
	case v.Outcome != nil:
		return refuse(Late, "the negotiation has ended")
	case invited && m.Type == TypeReject && v.Turn == party:
		return nil
	case invited:
		return refuse(OutOfTurn, "nothing has been proposed yet")
	case m.Type != TypeReject && m.Round == v.Round() && v.SignedBy == party:
		return refuse(Duplicate, "the %s has signed round %d already", party, m.Round)
	case answered < v.Round():
		return refuse(Late, "the negotiation has moved on to round %d", v.Round())
	case answered > v.Round():
		return refuse(OutOfTurn, "the negotiation is only at round %d", v.Round())
	case !v.MayAnswer(party), m.Type == TypeCounter && v.Turn != party:
		return refuse(OutOfTurn, "it is the %s's turn", v.Turn)
	case m.Type == TypeCounter:
		return v.checkCounter(m.Terms)
	case m.Type == TypeAccept && len(v.Offer()) == 0:
		return refuse(OutOfTurn, "there is no offer to accept; make the first one with a counter")
	case m.Type == TypeAccept && (len(m.Terms) != 1 || !slices.Contains(v.Offer(), m.Terms[0])):
		return refuse(Malformed, "an acceptance must name one package of round %d", v.Round())
	}
	return nil
}

func (v *View) checkCounter(packages []Terms) *Refusal {
	switch {
	case v.Round() >= v.Rules.Rounds:
		return refuse(OutOfTurn, "round %d was the last allowed; accept or reject", v.Rules.Rounds)
	case len(packages) == 0 || len(packages) > MaxPackages:
		return refuse(Malformed, "a counter-offer holds 1 to %d packages", MaxPackages)
	}
	for _, terms := range packages {
		_, tooLarge := solver.ToCents(terms.SidePayment.Amount())
		switch {
		case v.IsContract() && (len(packages) > 1 || terms.ShipmentSize != 0 || tooLarge != nil):
			return refuse(Malformed,
				"a counter-offer on a contract changes only the payment, which is at most 1e13 either way")
		case terms.SidePayment%v.Currency.Smallest() != 0:
			return refuse(Malformed, "the side payment must be a whole number of %s", v.Currency)
		case v.IsContract():
		case !plausible(terms.ShipmentSize):
			return refuse(Malformed, "the shipment size must be above 0")
		case !v.BuyerMayPay && (terms.SidePayment < 0 || tooLarge != nil):
			return refuse(Malformed, "the side payment must be from 0 to 1e13")
		case tooLarge != nil:
			return refuse(Malformed, "the side payment must be at most 1e13 either way")
		case v.Rules.Mode == Mediated && (len(packages) > 1 || terms.ShipmentSize != v.Offer()[0].ShipmentSize):
			return refuse(Malformed, "under the mediated protocol a counter-offer changes the payment only")
		case !v.Shipping.Allows(terms.ShipmentSize):
			return refuse(Malformed, "the shipment size breaks the buyer's pack size or bounds")
		}
	}
	return nil
}

// checkSigned checks a move that carries terms, and the signature on each.
func (n *Negotiation) checkSigned(e *Event) *Refusal {
	view, m := n.View(e.From), e.Message
	if refusal := view.checkMove(e.From, m); refusal != nil || e.Unsigned {
		return refusal
	}
	if len(m.Signatures) != len(m.Terms) {
		return refuse(BadSignature, "each package needs one signature")
	}
	for i, terms := range m.Terms {
		if !view.Contract(m.Round, terms).signedBy(e.From, e.Key, m.Signatures[i]) {
			return refuse(BadSignature, "the signature is not the %s's on these terms", e.From)
		}
	}
	return nil
}

func (n *Negotiation) counter(e *Event) *Refusal {
	if refusal := n.checkSigned(e); refusal != nil {
		return refusal
	}
	n.Rounds = append(n.Rounds, Round{By: e.From, Terms: e.Message.Terms})
	n.SignedBy, n.Signatures = e.From, e.Message.Signatures
	return nil
}

func (n *Negotiation) accept(e *Event, now time.Time) *Refusal {
	if refusal := n.checkSigned(e); refusal != nil {
		return refusal
	}
	m := e.Message
	if n.SignedBy == "" {
		n.SignedBy, n.Signatures = e.From, m.Signatures
		return nil
	}
	view := n.View(e.From)
	contract := view.Contract(m.Round, m.Terms[0])
	agreement := &Agreement{Contract: contract, DiscountPerUnit: contract.rebatePerUnit()}
	if chosen := slices.Index(n.Rounds[m.Round].Terms, m.Terms[0]); !e.Unsigned && chosen < len(n.Signatures) {
		agreement.BuyerSignature, agreement.VendorSignature = m.Signatures[0], n.Signatures[chosen]
		if e.From == Vendor {
			agreement.BuyerSignature, agreement.VendorSignature = agreement.VendorSignature, agreement.BuyerSignature
		}
	}
	n.Signatures = nil
	n.Outcome = &Outcome{Status: StatusAgreed, EndedAt: now, Agreement: agreement}
	return nil
}

// leave handles a reject and a withdraw.
func (n *Negotiation) leave(e *Event, now time.Time) *Refusal {
	m := e.Message
	if err := CheckReason(m.Reason); err != nil {
		return refuse(Malformed, "the reason %v", err)
	}
	cause, reason := CauseWithdrawn, fmt.Sprintf("the %s withdrew", e.From)
	if m.Type == TypeReject {
		view := n.View(e.From)
		if refusal := view.checkMove(e.From, m); refusal != nil {
			return refusal
		}
		cause, reason = CauseDeclined, fmt.Sprintf("the %s declined", e.From)
		if round := view.Round(); round > 0 && round == n.Rules.Rounds {
			cause, reason = CauseOutOfRounds,
				fmt.Sprintf("ran out of rounds: the %s declined offer %d, the last allowed", e.From, round)
		}
	}
	if m.Reason != "" {
		reason += ": " + m.Reason
	}
	n.Signatures = nil
	n.Outcome = &Outcome{Status: StatusRejected, Cause: cause, By: e.From, Reason: reason, EndedAt: now}
	return nil
}

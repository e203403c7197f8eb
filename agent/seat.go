package agent

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/jointlot/jointlot/protocol"
)

// Side is what tells a buyer from a vendor. Packages buyer and vendor provide the two.
type Side interface {
	Role() protocol.Role
	// Position returns what the party would do without a deal, with its yearly
	// cost. The partner is shown the error, so it must not quote the sheet.
	Position(sheet protocol.Sheet, view *protocol.View) (protocol.Position, error)
	// Cost returns the party's yearly cost with shipments of q units, and
	// whether it can take that size at all.
	Cost(sheet protocol.Sheet, demand, q float64) (cost float64, allowed bool)
}

// Policy is how a party negotiates. The zero value keeps the sheet with the
// coordinator and accepts any terms that are not a loss.
type Policy struct {
	// MinGain is the least yearly gain over no deal for which the party signs by itself.
	MinGain float64
	// Disclosure says who may see the party's sheet.
	Disclosure protocol.Disclosure
	// Strategy answers offers. Nil accepts at or above MinGain, and else rejects.
	Strategy Strategy
	// DelayCost is what each round of bargaining costs the party. It is for the
	// strategy to weigh: once spent it is no reason to turn a gain down.
	DelayCost float64
	// Misreport, unless nil, turns the true sheet into the one that the party
	// shows, for studying lies. It still judges offers by the true one. Contracts get true sheets.
	Misreport func(protocol.Sheet) protocol.Sheet
	// DirectOnly declines any negotiation that would need the party's sheet.
	DirectOnly bool
	// Manual leaves every offer to a person, through [Agent.Answer].
	Manual bool
	// MaxValidDays, unless 0, is the longest agreement that the party will discuss.
	MaxValidDays int
}

// ErrLoss is returned for terms that are worse for the party than no deal.
var ErrLoss = errors.New("these terms are worse than no deal")

const belowMinimum = "the terms give it less than its minimum gain"

// Seat is one party in one negotiation. Its messages are not yet signed.
type Seat struct {
	Side   Side
	Sheet  protocol.Sheet
	Policy Policy

	sheets, items   *protocol.Document // of a contract
	stake           *Stake
	situation, lent Situation
}

// Open returns the message that opens the negotiation in the header.
func (s *Seat) Open(header protocol.Header) (protocol.Message, error) {
	view := &protocol.View{Header: header}
	m := s.message(view, protocol.TypeOpen)
	m.Item, m.Items, m.Rules = header.Item, s.items, &header.Rules
	if !header.Rules.ValidFrom.IsZero() && !header.IsContract() {
		m.Version = protocol.TradeVersion // which an older coordinator refuses
	}
	if s.Side.Role() == protocol.Vendor {
		return m, nil
	}
	return m, s.state(view, &m)
}

// Next returns the message that the party sends on seeing the view, or false
// if it has nothing to say: it is not its turn, or a person must decide.
func (s *Seat) Next(view *protocol.View) (protocol.Message, bool) {
	if view.Turn != s.Side.Role() {
		return protocol.Message{}, false
	}
	if len(view.Rounds) == 0 {
		return s.answerInvitation(view), true
	}
	situation, err := s.Assess(view)
	if err == nil {
		err = s.checkProposal(view)
	}
	if err != nil {
		return s.reject(view, err.Error()), true
	}
	if s.Policy.Manual {
		return protocol.Message{}, false
	}
	if situation.endsSooner() {
		return s.reject(view, endsSooner), true
	}
	if view.Rules.Mode == protocol.Mediated && situation.MinGain > max(view.Saving, 0) && !meetsMinimum(situation) {
		return s.reject(view, "no deal is possible, because the whole saving is less than its minimum gain"), true
	}
	m, err := s.play(situation, s.decide(situation), situation.MinGain)
	switch {
	case errors.Is(err, ErrLoss):
		return s.reject(view, situation.whyTooLittle()), true
	case err != nil:
		return s.reject(view, "its strategy made a move that the rules do not allow"), true
	}
	return m, true
}

func meetsMinimum(situation *Situation) bool {
	_, gain, found := situation.BestOffer()
	return found && gain >= situation.MinGain
}

// Answer returns the message for a person's move. A person may go below the
// minimum gain and the standing agreement, but not to a loss. The error is [ErrLoss] or a [*protocol.Refusal].
func (s *Seat) Answer(view *protocol.View, move Move) (protocol.Message, error) {
	if move.kind == protocol.TypeReject || len(view.Rounds) == 0 {
		return s.play(&Situation{View: view}, move, 0)
	}
	situation, err := s.Assess(view)
	if err != nil {
		return protocol.Message{}, err
	}
	return s.play(situation, move, situation.floor(0, true))
}

// Assess values the view from the party's own costs. The result is valid until
// the seat's next call.
func (s *Seat) Assess(view *protocol.View) (*Situation, error) {
	if !view.IsContract() && len(view.Rounds) > 0 && view.Common(s.Sheet.Trade().Measures) != view.Measures {
		return nil, errors.New("its sheet is in another currency or unit")
	}
	if s.situation.side == nil {
		own, err := s.Side.Position(s.Sheet, view)
		if err != nil {
			return nil, err
		}
		s.situation = Situation{
			side: s.Side, sheet: s.Sheet, IndependentCost: own.Cost,
			BaselineSize: cmp.Or(own.ShipmentSize, view.IndependentShipmentSize),
		}
		if s.situation.Standing = s.Sheet.Footing(view.Demand, s.situation.BaselineSize); s.stake != nil {
			s.situation.Standing = s.stake.Standing
		}
	}
	s.situation.Role, s.situation.View, s.situation.DelayCost = s.Side.Role(), view, s.Policy.DelayCost
	s.situation.MinGain = s.situation.floor(max(s.Policy.MinGain, 0), false)
	return &s.situation, nil
}

func (s *Seat) decide(situation *Situation) Move {
	if s.Policy.Strategy != nil {
		// A copy, so that a strategy cannot move the figures that its move is checked against.
		s.lent = *situation
		return s.Policy.Strategy.Decide(&s.lent)
	}
	if best, _, found := situation.BestOffer(); found {
		return Accept(best)
	}
	return Reject("")
}

// play turns a move into a message, if the rules allow it and every package
// gains at least floor.
func (s *Seat) play(situation *Situation, move Move, floor float64) (protocol.Message, error) {
	view := situation.View
	m := s.message(view, move.kind)
	m.Terms, m.Reason = move.terms, move.reason
	if move.kind == protocol.TypeCounter {
		m.Round++
	}
	if err := protocol.CheckReason(move.reason); err != nil {
		return m, malformed("the reason %v", err)
	}
	if move.kind == "" {
		return m, malformed("the move is empty")
	}
	if err := view.CheckMove(s.Side.Role(), &m); err != nil {
		return m, err
	}
	for _, terms := range move.terms {
		gain, allowed := situation.Gain(terms)
		if !allowed {
			return m, fmt.Errorf("%w: the shipment size is not allowed", ErrLoss)
		}
		if !(gain >= floor) {
			return m, ErrLoss
		}
	}
	return m, nil
}

func (s *Seat) answerInvitation(view *protocol.View) protocol.Message {
	if most := s.Policy.MaxValidDays; most > 0 && view.Rules.ValidDays > most && view.OpenedBy != s.Side.Role() {
		return s.reject(view, fmt.Sprintf("it signs for at most %d days", most))
	}
	m := s.message(view, protocol.TypePosition)
	if err := s.state(view, &m); err != nil {
		return s.reject(view, err.Error())
	}
	if s.Side.Role() == protocol.Buyer {
		m.Items = s.items
	}
	return m
}

func (s *Seat) reject(view *protocol.View, reason string) protocol.Message {
	m := s.message(view, protocol.TypeReject)
	m.Reason = reason
	return m
}

func (s *Seat) message(view *protocol.View, kind protocol.MessageType) protocol.Message {
	return protocol.Message{
		Version: view.WireVersion(), Type: kind, Negotiation: view.ID,
		Partner: view.Name(s.Side.Role().Other()), Round: max(view.Round(), 0),
	}
}

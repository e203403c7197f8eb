package classroom

import (
	"errors"
	"slices"
	"time"

	"github.com/jointlot/jointlot/agent"
	"github.com/jointlot/jointlot/internal/study/game"
	"github.com/jointlot/jointlot/protocol"
	"github.com/jointlot/jointlot/strategy"
)

var roles = []protocol.Role{protocol.Buyer, protocol.Vendor}

// pair is one game as it is stored. Copies share its slices and maps, so a change replaces them.
// The bot's past moves are in the state like any others, and are never worked out again.
type pair struct {
	// Round counts from 0.
	Round int `json:"round,omitempty"`
	// The bot plays a side that has no name, or that is in Left.
	BuyerName  string          `json:"buyer_name,omitempty"`
	VendorName string          `json:"vendor_name,omitempty"`
	Left       []protocol.Role `json:"left,omitempty"`
	// Own, if set, takes the place of the round's scenario.
	Own *Scenario `json:"own,omitempty"`
	// Reported holds the costs that the students have told the coordinator, by field.
	Reported map[string]float64   `json:"reported,omitempty"`
	State    protocol.Negotiation `json:"state"`
	Log      []Entry              `json:"log,omitempty"`
}

// Entry is one move in a game's log. A report has the type [protocol.TypePosition].
type Entry struct {
	// At is zero for a move from before the lab kept times.
	At   time.Time            `json:"at,omitzero"`
	By   protocol.Role        `json:"by"`
	Bot  bool                 `json:"bot,omitempty"`
	Type protocol.MessageType `json:"type"`
	// Offer is the number of the offer that the move makes or answers.
	Offer int `json:"offer"`
}

func (p *pair) nameOf(role protocol.Role) string {
	if role == protocol.Buyer {
		return p.BuyerName
	}
	return p.VendorName
}

func (p *pair) isBot(role protocol.Role) bool {
	return p.nameOf(role) == "" || slices.Contains(p.Left, role)
}

// table is a copy of a pair, with what it takes to play on at one moment.
type table struct {
	pair
	settings Settings
	// deadline is the room's, which pausing and extending move.
	now, deadline time.Time
}

func (t *table) seat(role protocol.Role) *agent.Seat {
	seat := &agent.Seat{
		Side: game.Side(role), Sheet: t.settings.item().Sheet(role), Policy: agent.Policy{Manual: !t.isBot(role)},
	}
	if t.settings.Kind == Reports {
		seat.Policy.Misreport = t.asReported
	} else {
		seat.Policy.Strategy, _ = strategy.Parse(t.settings.Bot, t.settings.Seed) // checked when the room was opened
	}
	return seat
}

// open has the vendor invite the buyer, so that a game can wait for reports.
func (t *table) open() error {
	opening, err := t.seat(protocol.Vendor).Open(protocol.Header{
		ID: "game", Item: t.settings.item().Name, Buyer: "buyer", Vendor: "vendor", Rules: t.settings.rules(t.deadline),
	})
	if err == nil {
		err = t.send(protocol.Vendor, opening)
	}
	if err != nil {
		return err
	}
	return t.advance()
}

func (t *table) send(from protocol.Role, m protocol.Message) (err error) {
	t.State.Rules.Deadline = t.deadline
	event := protocol.Event{From: from, Name: string(from), Message: &m, Unsigned: true}
	t.State, _, err = protocol.Step(t.State, event, t.now)
	if err == nil && m.Type != protocol.TypeOpen && m.Type != protocol.TypePosition {
		t.note(from, m.Type, m.Round)
	}
	return err
}

func (t *table) note(by protocol.Role, move protocol.MessageType, offer int) {
	t.Log = append(slices.Clip(t.Log), Entry{At: t.now, By: by, Bot: t.isBot(by), Type: move, Offer: offer})
}

// advance makes every move that needs no person.
func (t *table) advance() error {
	for t.State.Outcome == nil && !slices.ContainsFunc(roles, t.owesReport) {
		from := t.State.Turn()
		message, moves := t.seat(from).Next(new(t.State.View(from)))
		if !moves {
			break
		}
		if err := t.send(from, message); err != nil {
			return err
		}
	}
	return nil
}

// Move is a student's answer to an offer.
type Move struct {
	Type protocol.MessageType
	// Offer is the number of the offer that the student saw.
	Offer int
	// Terms holds the one package that is accepted, or all that are offered.
	Terms []protocol.Terms
}

const errMovedOn Refusal = "The game has moved on since you saw it. Here is where it stands."

func (t *table) move(role protocol.Role, m Move) error {
	view := t.State.View(role)
	if m.Offer != view.Round() || view.Turn != role || len(view.Rounds) == 0 {
		return errMovedOn
	}
	var move agent.Move
	switch {
	case m.Type == protocol.TypeCounter:
		move = agent.Counter(m.Terms...)
	case m.Type == protocol.TypeAccept && len(m.Terms) == 1:
		move = agent.Accept(m.Terms[0])
	case m.Type == protocol.TypeReject:
		move = agent.Reject("")
	default:
		return ErrNoSuchMove
	}
	message, err := t.seat(role).Answer(&view, move)
	if err == nil {
		err = t.send(role, message)
	}
	if err == nil {
		err = t.advance()
	}
	return asRefusal(err)
}

// asRefusal puts what the rules refuse into words for a student.
func asRefusal(err error) error {
	if refusal, refused := errors.AsType[*protocol.Refusal](err); refused {
		return Refusal("Not sent: " + refusal.Detail + ".")
	} else if errors.Is(err, agent.ErrLoss) {
		return Refusal("Not sent: " + err.Error() + ".")
	}
	return err
}

// stop ends an open game with no deal.
func (p *pair) stop(reason string, now time.Time) {
	p.State.Outcome = &protocol.Outcome{Status: protocol.StatusExpired, Reason: reason, EndedAt: now}
	p.State.Revision++
}

// logFromState tells the moves of a game that was stored without a log.
func (p *pair) logFromState() (log []Entry) {
	add := func(by protocol.Role, move protocol.MessageType, offer int) {
		log = append(log, Entry{By: by, Bot: p.isBot(by), Type: move, Offer: offer})
	}
	last := len(p.State.Rounds) - 1
	if last == 0 && p.State.SignedBy != "" || last > 0 && p.State.Rounds[1].By == protocol.Vendor {
		add(protocol.Buyer, protocol.TypeAccept, 0)
	}
	for offer := 1; offer <= last; offer++ {
		add(p.State.Rounds[offer].By, protocol.TypeCounter, offer)
	}
	switch outcome := p.State.Outcome; p.State.Status() {
	case protocol.StatusAgreed:
		add(p.State.SignedBy.Other(), protocol.TypeAccept, last)
		log[len(log)-1].At = outcome.EndedAt
	case protocol.StatusRejected:
		add(outcome.By, protocol.TypeReject, last)
		log[len(log)-1].At = outcome.EndedAt
	}
	return log
}

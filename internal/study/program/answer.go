package program

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/jointlot/jointlot/agent"
	"github.com/jointlot/jointlot/internal/report/number"
	"github.com/jointlot/jointlot/protocol"
	"github.com/jointlot/jointlot/solver"
)

// typeValue is the one answer that is a question, and not a move.
const typeValue protocol.MessageType = "value"

// answer is a line from the program.
type answer struct {
	Type  protocol.MessageType `json:"type"`
	Round *int                 `json:"round"`
	Terms []wish               `json:"terms"`
}

// wish is a package as a program names it. With a payment, the gain is ignored, so that it can send back what it was
// sent.
type wish struct {
	ShipmentSize *float64 `json:"shipment_size"`
	SidePayment  *float64 `json:"side_payment"`
	Gain         *float64 `json:"gain"`
}

func readAnswer(line []byte) (a answer, err error) {
	if !json.Valid(line) || line[0] != '{' {
		return a, fmt.Errorf("wrote %.80q, which is not a JSON object", line)
	}
	decoder := json.NewDecoder(bytes.NewReader(line))
	decoder.DisallowUnknownFields()
	err = decoder.Decode(&a)
	if wrong, mistyped := errors.AsType[*json.UnmarshalTypeError](err); mistyped {
		return a, fmt.Errorf("wrote the wrong kind of value for %s in %.80q", wrong.Field, line)
	} else if err != nil {
		return a, fmt.Errorf("wrote an %.80s", strings.TrimPrefix(err.Error(), "json: "))
	}
	switch a.Type {
	case protocol.TypeAccept, protocol.TypeCounter, protocol.TypeReject, typeValue:
		return a, nil
	}
	return a, fmt.Errorf("wrote the type %.40q, which is not accept, counter, reject or value", a.Type)
}

// errNoTerms is for a wish that is well formed, and cannot be met.
var errNoTerms = errors.New("named terms that cannot be met")

func (w wish) terms(s *agent.Situation) (terms protocol.Terms, err error) {
	switch {
	case w.ShipmentSize != nil:
		terms.ShipmentSize = *w.ShipmentSize
	case s.View.Rules.Mode == protocol.Mediated:
		terms.ShipmentSize = s.View.Offer()[0].ShipmentSize
	default:
		return terms, errors.New("named a package with no shipment_size")
	}
	amount, possible := cmp.Or(w.SidePayment, w.Gain), true
	switch {
	case amount == nil:
		return terms, errors.New("named a package with neither side_payment nor gain")
	case math.Abs(*amount) > 1e13:
		return terms, errors.New("named an amount above 1e13")
	case w.SidePayment != nil:
		terms.SidePayment = solver.Cents(math.Round(*amount * 100))
	default:
		terms, possible = s.TermsFor(terms.ShipmentSize, *amount)
	}
	if !possible || value(s, terms) == nil {
		if _, allowed := s.Cost(terms.ShipmentSize); !allowed {
			return terms, fmt.Errorf("%w: the size %g is not allowed", errNoTerms, terms.ShipmentSize)
		}
		return terms, fmt.Errorf("%w: no allowed payment gives that at the size %g", errNoTerms, terms.ShipmentSize)
	}
	return terms, nil
}

func (a answer) values(s *agent.Situation) (values, error) {
	reply := values{Type: "values", Terms: make([]*valued, len(a.Terms))}
	for i, w := range a.Terms {
		if terms, err := w.terms(s); err == nil {
			reply.Terms[i] = value(s, terms)
		} else if !errors.Is(err, errNoTerms) {
			return reply, err
		}
	}
	return reply, nil
}

// move checks what the party's seat will check again, in order to say what is wrong.
func (a answer) move(s *agent.Situation) (move agent.Move, err error) {
	round := s.View.Round()
	switch {
	case a.Round == nil:
		return move, errors.New("made a move that does not name its round")
	case *a.Round != round:
		return move, fmt.Errorf("answered round %d in round %d; it must make one move a turn", *a.Round, round)
	case a.Type == protocol.TypeReject:
		return agent.Reject(""), nil
	}
	m := protocol.Message{Type: a.Type, Round: round, Terms: make([]protocol.Terms, len(a.Terms))}
	for i, w := range a.Terms {
		if m.Terms[i], err = w.terms(s); err != nil {
			return move, err
		}
	}
	if a.Type == protocol.TypeCounter {
		m.Round++
	} else if best, _, found := s.BestOffer(); found && len(m.Terms) == 0 {
		m.Terms = []protocol.Terms{best}
	}
	if refusal, refused := errors.AsType[*protocol.Refusal](s.View.CheckMove(s.Role, &m)); refused {
		return move, errors.New("broke a rule: " + refusal.Detail)
	}
	for _, terms := range m.Terms {
		if gain, _ := s.Gain(terms); gain < s.MinGain {
			return move, fmt.Errorf("would sign for a gain of %s, which is below its minimum of %s",
				number.Money(gain), number.Money(s.MinGain))
		}
	}
	if a.Type == protocol.TypeAccept {
		return agent.Accept(m.Terms[0]), nil
	}
	return agent.Counter(m.Terms...), nil
}

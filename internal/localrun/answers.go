package localrun

import (
	"github.com/jointlot/jointlot/agent"
	"github.com/jointlot/jointlot/internal/study/game"
	"github.com/jointlot/jointlot/protocol"
)

// answer is a move that a person or a program makes, in the parent, for a child's agent.
type answer struct {
	Type   protocol.MessageType
	Round  int
	Terms  []protocol.Terms
	Reason string
}

func (a *answer) move() agent.Move {
	switch a.Type {
	case protocol.TypeAccept:
		return agent.Accept(a.Terms[0])
	case protocol.TypeCounter:
		return agent.Counter(a.Terms...)
	}
	return agent.Reject(a.Reason)
}

// ask returns the move of a party that does not decide by itself. It may take long, so it has a goroutine to itself.
func (r *Run) ask(role protocol.Role, outsider game.Outsider, c *agent.Case) *answer {
	seat, view := c.Seat(game.Side(role)), &c.View
	if outsider == nil {
		choice := r.config.Ask(seat, view)
		return &answer{Type: choice.Type, Round: choice.Round, Terms: []protocol.Terms{choice.Terms}}
	}
	seat.Policy, _ = r.config.Setup.Stance(role).PolicyWith(outsider) // only a strategy's name can be wrong
	m, _ := seat.Next(view)                                           // it is this party's turn
	return &answer{Type: m.Type, Round: view.Round(), Terms: m.Terms, Reason: m.Reason}
}

// dismiss ends the part of any programs, and returns why each forfeits, if it does.
func (n *negotiation) dismiss(outcome *protocol.Outcome) map[protocol.Role]error {
	if len(n.outsiders) == 0 {
		return nil
	}
	forfeits := map[protocol.Role]error{}
	for role, outsider := range n.outsiders {
		forfeits[role] = outsider.Finish(outcome)
	}
	return forfeits
}

package game

import (
	"github.com/jointlot/jointlot/agent"
	"github.com/jointlot/jointlot/protocol"
)

// Deadline is a last round that the parties do not know. The zero value leaves it at the rules' own.
type Deadline struct {
	// Earliest is known to both: each round from there to the rules' last is equally likely.
	Earliest int
	// Drawn is the one that holds, and is known to neither.
	Drawn int
}

// unsure has a strategy play without knowing the last round.
type unsure struct {
	strategy         agent.Strategy
	earliest, latest int
	// seat serves to read the strategy's move.
	seat agent.Seat
}

// Decide shows the strategy, in place of the last round, the earliest that would still let it counter.
func (u *unsure) Decide(s *agent.Situation) agent.Move {
	view, told := *s.View, *s
	view.Rules.Rounds = min(max(u.earliest, view.Round()+1), u.latest)
	told.View = &view
	move := u.strategy.Decide(&told)
	if s.View.Round() == s.View.Rules.Rounds {
		if m, _ := u.seat.Answer(&view, move); m.Type == protocol.TypeCounter {
			return agent.Reject("its counter-offer came after the deadline")
		}
	}
	return move
}

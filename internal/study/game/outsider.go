package game

import (
	"cmp"
	"fmt"

	"github.com/jointlot/jointlot/agent"
	"github.com/jointlot/jointlot/internal/report/result"
	"github.com/jointlot/jointlot/protocol"
)

// Outsider plays one party in one negotiation from outside this process, and so can fail.
type Outsider interface {
	agent.Strategy
	// Finish ends its part, even in the middle of a move. It returns why the party forfeits, or nil.
	// The outcome is nil if there is none.
	Finish(*protocol.Outcome) (forfeit error)
}

// Briefing is what an outsider is told beside each situation. It holds nothing of the partner's.
type Briefing struct {
	Sheet protocol.Sheet
	Seed  uint64
	// The last round is one from MinRounds to MaxRounds.
	MinRounds, MaxRounds int
}

// Engage returns the outsider who plays a role on an item, or nil if the role's strategy is not one.
func (s *Setup) Engage(role protocol.Role, sheet protocol.Sheet) Outsider {
	stance := s.Stance(role)
	engage := s.Outsiders[stance.Strategy]
	if engage == nil {
		return nil
	}
	return engage(Briefing{
		Sheet: sheet, Seed: stance.Seed, MinRounds: cmp.Or(s.Deadline.Earliest, s.Rules.Rounds),
		MaxRounds: s.Rules.Rounds,
	})
}

// PolicyWith returns the stance as an agent takes it, with the moves left to the outsider if there is one.
func (s Stance) PolicyWith(outsider Outsider) (agent.Policy, error) {
	if outsider == nil {
		return s.Policy()
	}
	policy := s.limits()
	policy.Strategy = outsider
	return policy, nil
}

// Forfeit enters in a judged result that a party lost it by failing, if it did.
func Forfeit(r *result.Result, role protocol.Role, why error) {
	if why != nil && r.Status != protocol.StatusAgreed {
		r.NoDeal(protocol.StatusRejected, fmt.Sprintf("the %s forfeits: %v", role, why))
		r.Cause, r.ForfeitedBy = result.Forfeit, role
	}
}

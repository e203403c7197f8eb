// Package game sets up a negotiation for study, plays it in this process, and
// judges its outcome as a referee who knows both parties' true costs.
package game

import (
	"fmt"
	"time"

	"github.com/jointlot/jointlot/agent"
	"github.com/jointlot/jointlot/buyer"
	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/internal/report/number"
	"github.com/jointlot/jointlot/internal/report/result"
	"github.com/jointlot/jointlot/internal/study/transcript"
	"github.com/jointlot/jointlot/protocol"
	"github.com/jointlot/jointlot/solver"
	"github.com/jointlot/jointlot/strategy"
	"github.com/jointlot/jointlot/vendor"
)

// Human is the name of the strategy that leaves each move to a person.
const Human = "human"

// Stance is how one party negotiates.
type Stance struct {
	Strategy   string              `json:"strategy"`
	Seed       uint64              `json:"seed"`
	MinGain    float64             `json:"min_gain"`
	DelayCost  float64             `json:"delay_cost"`
	Disclosure protocol.Disclosure `json:"disclosure"`
	// Lies are filled in by [Setup.Stance].
	Lies []Lie `json:"lies,omitempty"`
}

// Policy returns the stance as an agent takes it.
func (s Stance) Policy() (policy agent.Policy, err error) {
	if policy = s.limits(); !policy.Manual {
		policy.Strategy, err = strategy.Parse(s.Strategy, s.Seed)
	}
	return policy, err
}

// limits is the policy without its strategy.
func (s Stance) limits() agent.Policy {
	policy := agent.Policy{
		MinGain: s.MinGain, DelayCost: s.DelayCost, Disclosure: s.Disclosure, Manual: s.Strategy == Human,
	}
	if len(s.Lies) > 0 {
		policy.Misreport = func(sheet protocol.Sheet) protocol.Sheet { return distort(sheet, s.Lies) }
	}
	return policy
}

// DefaultStrategy is accept, except where somebody has to find the terms.
func DefaultStrategy(mode protocol.Mode) string {
	if mode == protocol.Direct {
		return "menu"
	}
	return "accept"
}

// ByProtocol plays the default strategy of each negotiation's protocol, which the partner may choose.
type ByProtocol struct{}

// Decide implements [agent.Strategy].
func (ByProtocol) Decide(s *agent.Situation) agent.Move {
	chosen, _ := strategy.Parse(DefaultStrategy(s.View.Rules.Mode), 0) // both defaults exist
	return chosen.Decide(s)
}

// Side returns a role's side.
func Side(role protocol.Role) agent.Side {
	if role == protocol.Buyer {
		return buyer.Side{}
	}
	return vendor.Side{}
}

// Setup is everything about a negotiation but the item.
type Setup struct {
	Rules         protocol.Rules
	Buyer, Vendor Stance
	Lies          []Lie
	// Deadline holds in [Setup.Play] only.
	Deadline Deadline `json:"-"`
	// Outsiders are the strategies, by name, that are not built in.
	Outsiders map[string]func(Briefing) Outsider `json:"-"`
}

// Stance returns a party's stance, with its own lies and none of the other's.
func (s *Setup) Stance(role protocol.Role) Stance {
	stance := s.Vendor
	if role == protocol.Buyer {
		stance = s.Buyer
	}
	for _, lie := range s.Lies {
		if lie.Field.Side() == role {
			stance.Lies = append(stance.Lies, lie)
		}
	}
	return stance
}

// Playable reports whether a solved item can be negotiated. If the lies make an
// impossible sheet of it, it makes the result invalid.
func (s *Setup) Playable(r *result.Result) bool {
	if r.Figures != nil && len(s.Lies) > 0 {
		buyer, vendor := distort(r.Input.Sheet(protocol.Buyer), s.Lies), distort(r.Input.Sheet(protocol.Vendor), s.Lies)
		if _, err := solver.Solve(*buyer.Buyer, *vendor.Vendor); err != nil {
			*r = result.Invalid(r.Input, read.Problems{
				read.Place{File: r.Input.Place.File, Line: r.Input.Place.Line, Field: "--misreport"}.
					Problemf("as reported, %v", err),
			})
		}
	}
	return r.Figures != nil
}

// Play negotiates a solved item, and replaces its computed terms by the outcome.
func (s *Setup) Play(r *result.Result, traced bool) error {
	if !s.Playable(r) {
		return nil
	}
	var (
		seats     [2]agent.Seat
		outsiders [2]Outsider
	)
	roles, rules := [2]protocol.Role{protocol.Buyer, protocol.Vendor}, s.Rules
	for i, role := range roles {
		seat := agent.Seat{Side: Side(role), Sheet: r.Input.Sheet(role)}
		outsiders[i] = s.Engage(role, seat.Sheet)
		policy, err := s.Stance(role).PolicyWith(outsiders[i])
		if err != nil {
			return err
		}
		if s.Deadline != (Deadline{}) {
			policy.Strategy = &unsure{policy.Strategy, s.Deadline.Earliest, s.Rules.Rounds, seat}
			rules.Rounds = s.Deadline.Drawn
		}
		seat.Policy = policy
		seats[i] = seat
	}
	var record func(time.Time, protocol.Event)
	if traced {
		record = func(at time.Time, event protocol.Event) {
			r.Transcript = append(r.Transcript, transcript.Entry{At: at, Event: event})
		}
	}
	end, err := agent.Play(r.Item, &seats[0], &seats[1], rules, record)
	var forfeits [2]error
	for i, outsider := range outsiders {
		if outsider != nil {
			forfeits[i] = outsider.Finish(end.Outcome)
		}
	}
	if err != nil {
		return fmt.Errorf("%s: %w", r.Item, err)
	}
	s.Judge(r, end.Outcome, max(len(end.Rounds)-1, 0))
	for i, role := range roles {
		Forfeit(r, role, forfeits[i])
	}
	return nil
}

// Judge enters an outcome in a solved item's result. It adds what neither party
// could know: whether any deal was possible at all.
func (s *Setup) Judge(r *result.Result, outcome *protocol.Outcome, rounds int) {
	r.Conclude(outcome)
	r.Rounds = &rounds
	r.DelayCost = float64(rounds) * (s.Buyer.DelayCost + s.Vendor.DelayCost)
	if outcome.Status != protocol.StatusRejected {
		return
	}
	buyerGain, vendorGain := r.FromBaseline().Gains(0)
	least, most := r.Currency.AtLeast(s.Buyer.MinGain-buyerGain), r.Currency.AtMost(vendorGain-s.Vendor.MinGain)
	if _, err := r.Payment(solver.Split{}); err != nil {
		r.Status, r.Cause, r.Reason = protocol.StatusNoSaving, "", err.Error()
	} else if least > most {
		r.Cause = result.NoDealPossible
		r.Reason = fmt.Sprintf("no deal was possible: the minimum gains come to %s a year, and the whole saving is %s",
			number.Money(s.Buyer.MinGain+s.Vendor.MinGain), number.Money(r.Saving))
	}
}

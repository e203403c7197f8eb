package program

import (
	"cmp"
	"fmt"
	"hash/fnv"
	"math"

	"github.com/jointlot/jointlot/agent"
	"github.com/jointlot/jointlot/internal/study"
	"github.com/jointlot/jointlot/internal/study/game"
	"github.com/jointlot/jointlot/protocol"
	"github.com/jointlot/jointlot/solver"
)

// version changes only if a program written for the present one could break.
const version = 1

// opening is the first line. It has no id and no time, so that a seed decides all that a program sees.
type opening struct {
	Type      string        `json:"type"`
	Version   int           `json:"version"`
	Role      protocol.Role `json:"role"`
	Protocol  protocol.Mode `json:"protocol"`
	Item      string        `json:"item,omitempty"`
	Lines     int           `json:"contract_lines,omitempty"`
	Seed      uint32        `json:"seed"`
	MinRounds int           `json:"min_rounds"`
	MaxRounds int           `json:"max_rounds"`

	MinGain         float64           `json:"min_gain"`
	DelayCost       float64           `json:"delay_cost"`
	CostWithoutDeal float64           `json:"cost_without_deal"`
	BaselineSize    float64           `json:"baseline_size,omitempty"`
	Demand          float64           `json:"demand,omitempty"`
	Shipping        protocol.Shipping `json:"shipping,omitzero"`
	BuyerMayPay     bool              `json:"buyer_may_pay"`
	Currency        solver.Currency   `json:"currency,omitempty"`

	Saving       *float64       `json:"saving,omitempty"`
	Proposal     *valued        `json:"proposal,omitempty"`
	Sheet        protocol.Sheet `json:"sheet,omitzero"`
	PartnerSheet protocol.Sheet `json:"partner_sheet,omitzero"`
}

func newOpening(s *agent.Situation, briefing game.Briefing) opening {
	view, name := s.View, fnv.New32a()
	fmt.Fprint(name, view.Item, " ", s.Role)
	o := opening{
		Type: "start", Version: version, Role: s.Role, Protocol: view.Rules.Mode, Item: view.Item,
		// 32 bits are exact in every language's JSON.
		Seed:      uint32(study.Stream(briefing.Seed, int(name.Sum32())).Uint64()),
		MinRounds: briefing.MinRounds, MaxRounds: briefing.MaxRounds,
		MinGain: s.MinGain, DelayCost: s.DelayCost, CostWithoutDeal: s.BaselineCost(), BaselineSize: s.BaselineSize,
		Demand: view.Demand, Shipping: view.Shipping, BuyerMayPay: view.BuyerMayPay || view.IsContract(),
		Currency: view.Currency, Sheet: briefing.Sheet, PartnerSheet: cmp.Or(view.PartnerSheet, view.PartnerTradeSheet),
	}
	if view.Schedule != nil {
		o.Lines = view.Schedule.LineCount
	}
	if view.Rules.Mode == protocol.Mediated {
		o.Saving, o.Proposal = &view.Saving, value(s, view.Rounds[0].Terms[0])
	}
	return o
}

// valued is a package with what the party gains from it.
type valued struct {
	protocol.Terms
	Gain float64 `json:"gain"`
}

// value returns nil for a size that the party cannot take.
func value(s *agent.Situation, terms protocol.Terms) *valued {
	if gain, allowed := s.Gain(terms); allowed && !math.IsNaN(gain) && !math.IsInf(gain, 0) {
		return &valued{terms, gain}
	}
	return nil
}

type turn struct {
	Type       string   `json:"type"`
	Round      int      `json:"round"`
	Progress   float64  `json:"progress"`
	MayCounter bool     `json:"may_counter"`
	Offer      []valued `json:"offer"`
}

func newTurn(s *agent.Situation) turn {
	round, last := s.View.Round(), s.View.Rules.Rounds
	t := turn{Type: "turn", Round: round, Progress: 1, MayCounter: round < last, Offer: []valued{}}
	if round < last-1 {
		t.Progress = float64(round) / float64(last-1)
	}
	for _, terms := range s.View.Offer() {
		if v := value(s, terms); v != nil {
			t.Offer = append(t.Offer, *v)
		}
	}
	return t
}

type values struct {
	Type  string    `json:"type"`
	Terms []*valued `json:"terms"`
}

type ending struct {
	Type   string          `json:"type"`
	Status protocol.Status `json:"status"`
	Cause  protocol.Cause  `json:"cause,omitempty"`
	Terms  *protocol.Terms `json:"terms,omitempty"`
}

func newEnding(outcome *protocol.Outcome) ending {
	e := ending{Type: "end", Status: outcome.Status, Cause: outcome.Cause}
	if a := outcome.Agreement; a != nil {
		e.Terms = &protocol.Terms{ShipmentSize: a.ShipmentSize, SidePayment: a.SidePayment}
	}
	return e
}

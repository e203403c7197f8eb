package sidecar

import (
	"time"

	bolt "go.etcd.io/bbolt"

	"github.com/jointlot/jointlot/agent"
	"github.com/jointlot/jointlot/protocol"
	"github.com/jointlot/jointlot/solver"
)

// AwaitingApproval is the status of an open negotiation that waits for a person here.
const AwaitingApproval protocol.Status = "awaiting_approval"

// Negotiation is what the API shows of one. It never holds the partner's costs,
// even where the partner has disclosed them to the agent.
type Negotiation struct {
	ID       string          `json:"id" doc:"ID.PARTNER if another partner used the id first."`
	Item     string          `json:"item" doc:"Empty for a contract."`
	Buyer    string          `json:"buyer"`
	Vendor   string          `json:"vendor"`
	OpenedBy protocol.Role   `json:"opened_by" enum:"buyer,vendor"`
	Status   protocol.Status `json:"status" enum:"open,awaiting_approval,agreed,no_saving,rejected,expired,invalid"`
	Cause    protocol.Cause  `json:"cause,omitempty"`
	Reason   string          `json:"reason,omitempty" doc:"Why there is no deal."`
	Turn     protocol.Role   `json:"turn,omitempty" doc:"The party that the negotiation waits for."`
	SignedBy protocol.Role   `json:"signed_by,omitempty" doc:"The party that has signed the terms on the table."`
	OpenedAt time.Time       `json:"opened_at"`
	Rules    protocol.Rules  `json:"rules"`
	Demand   float64         `json:"demand,omitempty" doc:"The yearly demand that the buyer named."`
	Saving   *float64        `json:"saving,omitempty" doc:"The yearly saving that the coordinator found."`

	Round           *int          `json:"round,omitempty" doc:"The last round. The coordinator's proposal is round 0."`
	ShipmentSize    float64       `json:"shipment_size,omitempty" doc:"Agreed, or the best on offer for this party."`
	SidePayment     *solver.Cents `json:"side_payment,omitempty" doc:"From the vendor, a year. Below 0 the buyer pays."`
	DiscountPerUnit *float64      `json:"discount_per_unit,omitempty" doc:"The rebate: the payment on each unit."`
	Own             *OwnFigures   `json:"own,omitempty"`
	Offers          []Offer       `json:"offers,omitempty" doc:"Every package offered so far."`
	SheetChanged    bool          `json:"sheet_changed,omitempty" doc:"If so, the figures are by the older cost sheet."`

	// These two are when an agreement would begin and end.
	ValidFrom  time.Time `json:"valid_from,omitzero" required:"false"`
	ValidUntil time.Time `json:"valid_until,omitzero" required:"false"`

	Decisions []agent.Decision `json:"decisions,omitempty" doc:"This party's moves that were not automatic."`

	Agreement *protocol.Agreement `json:"agreement,omitempty"`

	Pending protocol.MessageType `json:"pending,omitempty" doc:"This party's move, until the coordinator has it."`

	// Measures are those of this party's sheet. The agreement has those that were signed.
	solver.Measures
	OwnItem string `json:"own_item,omitempty" doc:"This party's code, if the item goes by the partner's."`

	Contract  bool     `json:"contract,omitempty"`
	LineCount int      `json:"line_count,omitempty" doc:"From the proposal on."`
	Notes     []string `json:"notes,omitempty" doc:"What an approver should know."`
	// These two can be large, so lists and webhooks leave them out.
	Schedule *protocol.Schedule `json:"schedule,omitempty" doc:"In a single negotiation, while open or if agreed."`
	Replaces []string           `json:"replaces,omitempty" doc:"While open: standing agreements on its items."`
}

// Gain returns what the terms on the table give this party a year, or nil if there are none that it can take.
func (n *Negotiation) Gain() *float64 {
	if n.Own == nil {
		return nil
	}
	return n.Own.Gain
}

// OwnFigures are this party's yearly costs, payments included.
type OwnFigures struct {
	IndependentShipmentSize float64 `json:"independent_shipment_size,omitempty"`
	CostWithoutDeal         float64 `json:"cost_without_deal"`
	StandingAgreement       string  `json:"standing_agreement,omitempty" doc:"The id of the one that this supersedes."`

	// This is by the negotiation's sheet, and missing if that does not allow the standing shipment size.
	CostUnderStandingAgreement *float64 `json:"cost_under_standing_agreement,omitempty"`
	CostUnderProposal          *float64 `json:"cost_under_proposal,omitempty"`
	Gain                       *float64 `json:"gain,omitempty" doc:"On the standing agreement, or else on no deal."`
	// GainVsNoDeal is there if the gain is on a standing agreement.
	GainVsNoDeal *float64 `json:"gain_vs_no_deal,omitempty" doc:"cost_without_deal less cost_under_proposal."`

	// StandingPayment comes with an open contract's replaces.
	StandingPayment *solver.Cents `json:"standing_side_payment,omitempty" doc:"What those pay for its items."`
	StandingRebate  *solver.Cents `json:"standing_rebate,omitempty" doc:"The same per unit, on the new demand."`

	Baseline solver.Baseline `json:"baseline,omitempty" doc:"today, if cost_without_deal is today's."`
	// These are there if today's size is known. Like the others, they count any change in purchases.
	CurrentShipmentSize float64  `json:"current_shipment_size,omitempty"`
	CostToday           *float64 `json:"cost_today,omitempty"`
	GainVsCurrent       *float64 `json:"gain_vs_current,omitempty" doc:"cost_today less cost_under_proposal."`

	// OwnPlan is for the terms on the table. A single contract has Lines in its place.
	OwnPlan
	Lines []OwnLine `json:"lines,omitempty"`
}

// Offer is one package of one round.
type Offer struct {
	Round int           `json:"round"`
	By    protocol.Role `json:"by"`
	protocol.Terms
	Gain *float64 `json:"gain,omitempty" doc:"What this party would gain a year."`
}

func (s *sidecar) statusOf(c *agent.Case) protocol.Status {
	if s.Policy.Manual && c.Pending == nil && c.View.MayAnswer(s.role) {
		return AwaitingApproval
	}
	return c.View.Status
}

func (s *sidecar) assess(c *agent.Case) (*agent.Situation, error) {
	return c.Seat(s.Side).Assess(&c.View)
}

func (s *sidecar) describe(tx *bolt.Tx, record *caseRecord) (Negotiation, error) {
	view := &record.Case.View
	n := Negotiation{
		ID: view.ID, Item: view.Item, Buyer: view.Buyer, Vendor: view.Vendor, OpenedBy: view.OpenedBy,
		OpenedAt: view.OpenedAt, SignedBy: view.SignedBy,
		Status: s.statusOf(&record.Case), Turn: view.Turn, Rules: view.Rules,
		Demand: view.Demand, Agreement: record.agreement(), Contract: view.IsContract(),
		ValidFrom: view.ValidFrom(), ValidUntil: view.End(), Decisions: record.Case.Decisions,
	}
	if view.Saving != 0 || view.Rules.Mode == protocol.Mediated && len(view.Rounds) > 0 { // 0, on a standing agreement
		n.Saving = new(view.Saving)
	}
	if c := &record.Case; isLeaving(c) && !c.Ended() {
		n.Pending = protocol.TypeWithdraw
	} else if c.Pending != nil {
		n.Pending = c.Pending.Type
	}
	s.addTrade(tx, record, &n)
	if view.Schedule != nil {
		n.LineCount = view.Schedule.LineCount
	}
	if view.Outcome != nil {
		n.Cause, n.Reason = view.Outcome.Cause, view.Outcome.Reason
		if offset := record.Case.ClockOffset; offset != 0 {
			n.Reason += "; the cause may be that " + describeClock(offset)
		}
	} else if n.Contract {
		n.SheetChanged = record.Case.SheetsChanged
	} else if item, found, err := sheets.Get(tx, view.Item); s.excuse(err) != nil {
		return n, err
	} else if found {
		n.SheetChanged = !sameSheet(item.Sheet, record.Case.Sheet)
	}
	// There are no own figures without a sheet, or for a vendor that has not heard the demand.
	situation, _ := s.assess(&record.Case)
	n.addOffers(view, situation)
	if situation == nil {
		return n, nil
	}
	n.Own = &OwnFigures{
		IndependentShipmentSize: view.IndependentShipmentSize, CostWithoutDeal: situation.IndependentCost,
	}
	if n.SidePayment != nil {
		n.Own.CostUnderProposal, n.Own.Gain = value(situation,
			protocol.Terms{ShipmentSize: n.ShipmentSize, SidePayment: *n.SidePayment})
	}
	addOwnPlan(record, situation, &n)
	return n, s.excuse(s.addStanding(tx, record, situation, &n))
}

// addTrade adds the measures, and the notes that do not depend on the terms.
func (s *sidecar) addTrade(tx *bolt.Tx, record *caseRecord, n *Negotiation) {
	view := &record.Case.View
	if record.DailyBaseline {
		n.Notes = []string{dailyBaselineNote}
	}
	if note := s.sharedItemNote(tx, record); note != "" && (view.Outcome == nil || n.Agreement != nil) {
		n.Notes = append(n.Notes, note)
	}
	if n.Measures = record.Case.Sheet.Trade().Measures; n.Contract {
		n.Currency = view.Currency
	}
	if len(view.Rounds) > 0 && (view.Outcome == nil || n.Agreement != nil) &&
		(n.Currency.Code() != view.Currency || n.Unit != "" && view.Unit == "") {
		n.Notes = append(n.Notes, "the partner's cost sheet does not name this party's currency or unit, "+
			"so that is neither checked nor signed")
	}
	n.Currency, n.OwnItem = n.Currency.Code(), ownCode(tx, view.Item)
}

func value(situation *agent.Situation, terms protocol.Terms) (cost, gain *float64) {
	if situation == nil {
		return nil, nil
	}
	g, allowed := situation.Gain(terms)
	if !allowed {
		return nil, nil
	}
	return new(situation.BaselineCost() - g), &g
}

func (n *Negotiation) addOffers(view *protocol.View, situation *agent.Situation) {
	if len(view.Rounds) > 0 {
		n.Round = new(view.Round())
	}
	for number, round := range view.Rounds {
		for _, terms := range round.Terms {
			_, gain := value(situation, terms)
			n.Offers = append(n.Offers, Offer{Round: number, By: round.By, Terms: terms, Gain: gain})
		}
	}
	if len(view.Offer()) == 0 {
		return
	}
	terms := view.Offer()[0]
	if n.Agreement != nil {
		terms = n.Agreement.Terms
	} else if situation != nil {
		if best, _, found := situation.BestOffer(); found {
			terms = best
		}
	}
	if n.ShipmentSize, n.SidePayment = terms.ShipmentSize, &terms.SidePayment; !n.Contract {
		n.DiscountPerUnit = new(float64(terms.SidePayment) / (100 * view.Demand))
	}
}

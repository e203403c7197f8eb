package protocol

import (
	"cmp"
	"time"

	"github.com/jointlot/jointlot/solver"
)

// Status is where a negotiation stands. Every status but StatusOpen is final.
type Status string

// The statuses. Unless it is StatusAgreed, the baseline stands.
const (
	StatusOpen     Status = "open"
	StatusAgreed   Status = "agreed"
	StatusNoSaving Status = "no_saving"
	StatusRejected Status = "rejected"
	StatusExpired  Status = "expired"
	StatusInvalid  Status = "invalid"
)

// Cause tells apart the ways to reach [StatusRejected].
type Cause string

// The causes.
const (
	CauseDeclined    Cause = "declined"
	CauseWithdrawn   Cause = "withdrawn"
	CauseOutOfRounds Cause = "out_of_rounds"
)

// Header is what is fixed when a negotiation opens.
type Header struct {
	ID       string    `json:"id"`
	Item     string    `json:"item"`
	Buyer    string    `json:"buyer"`
	Vendor   string    `json:"vendor"`
	OpenedBy Role      `json:"opened_by"`
	OpenedAt time.Time `json:"opened_at"`
	Rules    Rules     `json:"rules"`
	// Version is [ContractVersion] for a contract, which has no Item. It is 0 for one item.
	Version int `json:"version,omitempty"`
}

// IsContract reports whether the negotiation is in version 2.
func (h *Header) IsContract() bool { return h.Version == ContractVersion }

// WireVersion returns the version of the negotiation's messages and subjects.
func (h *Header) WireVersion() int { return cmp.Or(h.Version, Version) }

// ValidFrom returns when an agreement would begin.
func (h *Header) ValidFrom() time.Time { return cmp.Or(h.Rules.ValidFrom, h.OpenedAt) }

func (h *Header) askedEnd() time.Time {
	return h.ValidFrom().Add(time.Duration(h.Rules.ValidDays) * 24 * time.Hour)
}

// Name returns the name of the party in a role.
func (h *Header) Name(party Role) string {
	if party == Buyer {
		return h.Buyer
	}
	return h.Vendor
}

// Round is one offer. Round 0 is the coordinator's: its proposal, or under the
// direct protocol an empty round that the buyer answers with the first offer.
type Round struct {
	By Role `json:"by"`
	// Terms holds alternative packages, of which the receiver may accept one.
	Terms []Terms `json:"terms,omitempty"`
}

// Outcome is how a negotiation ended.
type Outcome struct {
	Status Status `json:"status"`
	Cause  Cause  `json:"cause,omitempty"`
	// By is the party that rejected or withdrew.
	By        Role       `json:"by,omitempty"`
	Reason    string     `json:"reason,omitempty"`
	EndedAt   time.Time  `json:"ended_at"`
	Agreement *Agreement `json:"agreement,omitempty"`
}

// Negotiation is the whole state, with both sheets: only the coordinator holds
// it. The zero value is a negotiation that has not been opened.
type Negotiation struct {
	Header
	// Revision counts the changes so far.
	Revision       int              `json:"revision"`
	BuyerPosition  *Position        `json:"buyer_position,omitempty"`
	VendorPosition *Position        `json:"vendor_position,omitempty"`
	Solution       *solver.Solution `json:"solution,omitempty"`
	Rounds         []Round          `json:"rounds,omitempty"`
	// SignedBy is the party that has signed the last round, and Signatures
	// holds its signature for each package.
	SignedBy   Role     `json:"signed_by,omitempty"`
	Signatures [][]byte `json:"signatures,omitempty"`
	Outcome    *Outcome `json:"outcome,omitempty"`
	// Measures are those that both parties name, which are signed.
	solver.Measures
	// These two are as in [View].
	ValidUntil          time.Time `json:"valid_until,omitzero"`
	ExtraStandingTrucks float64   `json:"extra_standing_trucks,omitempty"`

	// Items names what a contract's next position is asked for, and Schedule what has been proposed.
	Items    *Document     `json:"items,omitempty"`
	Schedule *ScheduleName `json:"schedule,omitempty"`
	// Made holds the schedule's parts after the step that proposes it. Store them before the state.
	Made Parts `json:"-"`
}

// Status returns where the negotiation stands.
func (n *Negotiation) Status() Status {
	if n.Outcome == nil {
		return StatusOpen
	}
	return n.Outcome.Status
}

// Turn returns the party that the negotiation waits for, or "" once it has ended.
func (n *Negotiation) Turn() Role {
	switch {
	case n.Outcome != nil:
		return ""
	case n.BuyerPosition == nil:
		return Buyer
	case n.VendorPosition == nil, n.SignedBy == Buyer:
		return Vendor
	}
	return Buyer
}

// View is the part of a negotiation that one party may see.
type View struct {
	Header
	// Revision orders the views of a negotiation: keep the highest.
	Revision int    `json:"revision"`
	Status   Status `json:"status"`
	// Turn is the party that should move: with its position while Rounds is
	// empty, and after that with an answer to the last round.
	Turn Role `json:"turn,omitempty"`

	// These come from the buyer's position. If its Baseline is today, so is the IndependentShipmentSize.
	Demand                  float64         `json:"demand,omitempty"`
	IndependentShipmentSize float64         `json:"independent_shipment_size,omitempty"`
	Shipping                Shipping        `json:"shipping,omitzero"`
	CurrentShipmentSize     float64         `json:"current_shipment_size,omitempty"`
	Baseline                solver.Baseline `json:"baseline,omitempty"`

	// Measures are the buyer's until the vendor has stated its position, and from then on those that both name.
	solver.Measures
	// BuyerMayPay allows a payment below zero for one item.
	BuyerMayPay bool `json:"buyer_may_pay,omitempty"`

	// PartnerSheet is set only if the partner chose [DiscloseOpenly]. PartnerTradeSheet
	// takes its place if the sheet has terms that version 1 lacks, or a currency without cents.
	PartnerSheet      Sheet `json:"partner_sheet,omitzero"`
	PartnerTradeSheet Sheet `json:"partner_trade_sheet,omitzero"`
	// ValidUntil is set if the proposal ends with the standing agreement, sooner than the rules ask.
	ValidUntil time.Time `json:"valid_until,omitzero"`
	// ExtraStandingTrucks is how many trucks a year the standing calendars would need beyond one for each delivery.
	ExtraStandingTrucks float64 `json:"extra_standing_trucks,omitempty"`
	// Saving is the yearly saving that the coordinator's proposal divides: on the standing agreement, if there is one.
	Saving   float64  `json:"saving,omitempty"`
	Rounds   []Round  `json:"rounds,omitempty"`
	SignedBy Role     `json:"signed_by,omitempty"`
	Outcome  *Outcome `json:"outcome,omitempty"`

	// Items names the items for which a contract awaits this party's position. If it is
	// nil, the buyer is asked for all that it gets from the vendor.
	Items *Document `json:"items,omitempty"`
	// Schedule names what a contract's payment is for, from round 0 on.
	Schedule *ScheduleName `json:"schedule,omitempty"`
}

// View returns what a party may see. Nothing else leaves the coordinator.
func (n *Negotiation) View(party Role) View {
	v := View{
		Header: n.Header, Revision: n.Revision, Status: n.Status(), Turn: n.Turn(),
		Rounds: n.Rounds, SignedBy: n.SignedBy, Outcome: n.Outcome, Schedule: n.Schedule,
		ValidUntil: n.ValidUntil, ExtraStandingTrucks: n.ExtraStandingTrucks,
	}
	if v.Turn == party {
		v.Items = n.Items
	}
	if p := n.BuyerPosition; p != nil {
		v.Demand, v.IndependentShipmentSize, v.Shipping = p.Demand, p.ShipmentSize, p.Shipping
	}
	if n.showTrade(&v); n.Solution != nil {
		v.Saving = n.Solution.Saving()
	}
	partner := n.BuyerPosition
	if party == Buyer {
		partner = n.VendorPosition
	}
	if partner != nil && partner.Disclosure == DiscloseOpenly {
		v.disclose(partner)
	}
	return v
}

// End returns when an agreement would end. The coordinator can only bring that forward.
func (v *View) End() time.Time {
	if asked := v.askedEnd(); !v.ValidUntil.After(v.ValidFrom()) || v.ValidUntil.After(asked) {
		return asked
	}
	return v.ValidUntil
}

// Round returns the number of the last round, or −1 before the first.
func (v *View) Round() int { return len(v.Rounds) - 1 }

// Offer returns the packages of the last round.
func (v *View) Offer() []Terms {
	if len(v.Rounds) == 0 {
		return nil
	}
	return v.Rounds[v.Round()].Terms
}

// MayAnswer reports whether the party may accept or reject the last round. The
// vendor may do so to a proposal before its turn; a counter must wait.
func (v *View) MayAnswer(party Role) bool {
	return v.Turn == party && len(v.Rounds) > 0 || v.Outcome == nil && len(v.Offer()) > 0 && v.SignedBy == ""
}

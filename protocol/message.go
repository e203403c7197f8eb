package protocol

import (
	"errors"
	"fmt"
	"time"

	"github.com/jointlot/jointlot/solver"
)

// MessageType says what a party does with a [Message].
type MessageType string

// The moves of a party.
const (
	TypeOpen     MessageType = "open"     // start; a buyer includes its position
	TypePosition MessageType = "position" // answer an invitation
	TypeAccept   MessageType = "accept"   // sign one package of the current round
	TypeCounter  MessageType = "counter"  // sign and offer other terms, as the next round
	TypeReject   MessageType = "reject"   // decline the invitation or the current round
	TypeWithdraw MessageType = "withdraw" // leave, whoever's turn it is
)

// Message is what a party sends to the coordinator. Sending one twice is harmless.
type Message struct {
	Version     int         `json:"version"`
	Type        MessageType `json:"type"`
	Negotiation string      `json:"negotiation"` // the id, chosen by whoever opens
	Partner     string      `json:"partner"`     // the other party's name

	Item     string    `json:"item,omitempty"`     // open
	Rules    *Rules    `json:"rules,omitempty"`    // open
	Position *Position `json:"position,omitempty"` // position, and a buyer's open
	// Items names a contract's items, as a JSON array. It comes with the buyer's position, and with
	// a vendor's opening unless that is for all that the buyer gets from it.
	Items *Document `json:"items,omitempty"`
	// OpensAfter, in an opening, is the opened_at of an earlier negotiation that this one must count as later
	// than. The coordinator's clock may not have moved on, or be up to [MaxClockLead] behind another's.
	OpensAfter time.Time `json:"opens_after,omitzero"`

	// KnowsStart, with a position, is the party's word that it has seen [Rules.ValidFrom].
	KnowsStart bool `json:"knows_start,omitempty"`

	// Round is the round accepted or rejected, or the new round of a counter.
	Round int `json:"round,omitempty"`
	// Terms holds the one package accepted, or the packages of a counter.
	Terms []Terms `json:"terms,omitempty"`
	// Signatures holds the sender's signature for each entry of Terms.
	Signatures [][]byte `json:"signatures,omitempty"`
	// Reason is shown to the partner after a reject or a withdraw.
	Reason string `json:"reason,omitempty"`
}

// Terms are what the parties bargain over.
type Terms struct {
	// ShipmentSize is 0 in a contract, whose sizes are in its schedule.
	ShipmentSize float64 `json:"shipment_size"`
	// SidePayment is what the vendor pays the buyer a year. Below zero, the buyer pays.
	SidePayment solver.Cents `json:"side_payment"`
}

// Mode says who finds the terms.
type Mode string

// The modes.
const (
	// Mediated: the coordinator sees both sheets and proposes the joint plan.
	Mediated Mode = "mediated"
	// Direct: no sheet is sent, and the parties trade offers.
	Direct Mode = "direct"
)

// Rules are set by the party that opens, and hold for the whole negotiation.
type Rules struct {
	Mode  Mode         `json:"protocol"`
	Split solver.Split `json:"split,omitzero"`
	// Rounds is how many counter-offers may be made.
	Rounds int `json:"rounds"`
	// ValidDays is how long an agreement holds, counted from its start.
	ValidDays int       `json:"valid_days"`
	Deadline  time.Time `json:"deadline"`
	// ValidFrom is that start, as for a renewal. If it is zero, the agreement starts with the opening.
	ValidFrom time.Time `json:"valid_from,omitzero"`
}

// Validate checks the rules of a negotiation that opens at now.
func (r Rules) Validate(now time.Time) error {
	switch {
	case r.Mode != Mediated && r.Mode != Direct:
		return fmt.Errorf("the protocol must be mediated or direct, not %.40q", r.Mode)
	case r.Rounds < 0 || r.Rounds > MaxRounds:
		return fmt.Errorf("the number of rounds must be from 0 to %d, not %d", MaxRounds, r.Rounds)
	case r.Mode == Direct && r.Rounds == 0:
		return errors.New("the direct protocol needs at least one round")
	case r.ValidDays < 1 || r.ValidDays > MaxValidDays:
		return fmt.Errorf("an agreement must be valid for 1 to %d days, not %d", MaxValidDays, r.ValidDays)
	case r.Deadline.IsZero() || r.Deadline.Sub(now) > MaxDuration:
		return errors.New("the deadline must be set, and at most 30 days away")
	case !r.ValidFrom.IsZero() && r.ValidFrom.Sub(now).Abs() > MaxStartOffset:
		return errors.New("the start must be within 366 days of now")
	case r.ValidFrom.Nanosecond()%1e6 != 0:
		return errors.New("the start must be in whole milliseconds")
	}
	if _, err := r.Deadline.MarshalText(); err != nil || r.Deadline.UTC().Year() < 0 {
		return errors.New("the deadline must be a time in RFC 3339, with an offset of less than 24 hours")
	}
	return r.Split.Validate()
}

// Disclosure says who may see a party's sheet. Each party sets its own.
type Disclosure string

// The disclosures.
const (
	DiscloseToCoordinator Disclosure = "coordinator"
	DiscloseOpenly        Disclosure = "open" // to the partner as well
)

// Sheet holds one party's cost sheet: exactly one of Buyer and Vendor is set.
type Sheet struct {
	Buyer  *solver.Buyer  `json:"buyer,omitempty"`
	Vendor *solver.Vendor `json:"vendor,omitempty"`
	// Standing is the agreement that a new one on the item has to beat.
	Standing *Standing `json:"standing,omitempty"`
}

// Trade returns the terms that either party's sheet may carry.
func (s Sheet) Trade() solver.Trade {
	switch {
	case s.Buyer != nil:
		return s.Buyer.Trade
	case s.Vendor != nil:
		return s.Vendor.Trade
	}
	return solver.Trade{}
}

// Shipping holds the buyer's limits on a shipment. They are contract terms, not costs.
type Shipping struct {
	PackSize    float64 `json:"pack_size,omitempty"`
	MinShipment float64 `json:"min_shipment,omitempty"`
	MaxShipment float64 `json:"max_shipment,omitempty"`
}

// Allows reports whether a shipment of q units is within the limits.
func (s Shipping) Allows(q float64) bool { return solver.Limits(s).Allows(q) }

// Nearest returns the allowed size that is closest to q.
func (s Shipping) Nearest(q float64) float64 { return solver.Limits(s).Nearest(q) }

// Position is what a party would do without a deal.
type Position struct {
	// The buyer's fields. ShipmentSize is that of its own plan, or today's size if that is its baseline.
	Demand       float64  `json:"demand,omitempty"`
	ShipmentSize float64  `json:"shipment_size,omitempty"`
	Shipping     Shipping `json:"shipping,omitzero"` // direct protocol only

	// Trade is for the direct protocol, in which there is no sheet to carry it.
	Trade solver.Trade `json:"trade,omitzero"`
	// TakesPayment is the vendor's word that it knows of payments below zero, which today's baseline may call for.
	TakesPayment bool `json:"takes_payment,omitempty"`

	// The rest is sent under the mediated protocol only.
	ShipmentsPerBatch int        `json:"shipments_per_batch,omitempty"` // the vendor's
	Cost              float64    `json:"cost,omitempty"`
	Sheet             Sheet      `json:"sheet,omitzero"`
	Disclosure        Disclosure `json:"disclosure,omitempty"`

	// Sheets is the whole of a position in a contract. It names the party's [Sheets], which only the coordinator sees.
	Sheets *Document `json:"sheets,omitempty"`
}

// Reply answers a [Message]. View is set whenever the negotiation exists, so a
// sender that was refused learns where things stand.
type Reply struct {
	View    *View    `json:"view,omitempty"`
	Refusal *Refusal `json:"refusal,omitempty"`
}

// SyncRequest asks for the party's negotiations that changed after a cursor.
type SyncRequest struct {
	Version int    `json:"version"`
	After   string `json:"after,omitempty"`
	// Speaks is the highest version that the party speaks, if that is not Version. A contract
	// for which it is awaited ends as soon as it asks without saying so.
	Speaks int `json:"speaks,omitempty"`
}

// SyncReply answers a [SyncRequest].
type SyncReply struct {
	Views   []View   `json:"views,omitempty"`
	Cursor  string   `json:"cursor,omitempty"`
	More    bool     `json:"more,omitempty"`
	Refusal *Refusal `json:"refusal,omitempty"`
	// Unreadable counts the negotiations that this page passes over, because a newer coordinator stored them.
	Unreadable int `json:"unreadable,omitempty"`
	// Time is the coordinator's clock, by which deadlines pass.
	Time time.Time `json:"time,omitzero"`
}

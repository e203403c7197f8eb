package protocol

import (
	"cmp"
	"crypto/ed25519"
	"fmt"
	"slices"
	"time"
)

// Event is a party's message, or with a nil Message the passing of time.
type Event struct {
	// From and Name say who sent the message, as the transport vouches for it.
	From    Role     `json:"from,omitempty"`
	Name    string   `json:"name,omitempty"`
	Message *Message `json:"message,omitempty"`
	// Key is the sender's public key, against which its signatures are checked.
	Key ed25519.PublicKey `json:"key,omitempty"`
	// Unsigned waives signatures, for games that stay inside one process.
	Unsigned bool `json:"unsigned,omitempty"`
	// Version is that of the subject on which the message came. Zero means 1.
	Version int `json:"version,omitempty"`
	// Parts holds those of the documents that the message names, and for a vendor's position the buyer's sheets too.
	Parts Parts `json:"-"`
	// Lacking, with no message, is a party that has been found not to speak version 2.
	Lacking Role `json:"lacking,omitempty"`
}

// Notice is a message from the coordinator to a party.
type Notice struct {
	To   Role
	View View
}

// Step applies an event at the time now. It returns the next state, which the
// caller must store before it sends the notices. It never changes n.
//
// A message that is duplicated, late, out of turn or nonsensical gives n back
// with a [*Refusal]. Only time ends a negotiation as expired: a message past
// the deadline is refused as late.
func Step(n Negotiation, e Event, now time.Time) (Negotiation, []Notice, error) {
	next := n
	next.Rounds = slices.Clip(n.Rounds) // so that append copies, and n keeps its own rounds
	if err := next.Advance(&e, now); err != nil || next.Revision == n.Revision {
		return n, nil, err
	}
	return next, next.notices(), nil
}

// Advance is [Step] in place and without notices, for a game that keeps no earlier
// state. After an error the negotiation is of no further use.
func (n *Negotiation) Advance(e *Event, now time.Time) error {
	n.Made = nil
	now = now.UTC().Truncate(time.Millisecond)
	switch {
	case e.Message != nil:
		if refusal := n.apply(e, now); refusal != nil {
			return refusal
		}
	case n.Revision > 0 && n.Outcome == nil && !now.Before(n.Rules.Deadline):
		n.expire(now)
	case n.IsContract() && e.Lacking != "" && n.Turn() == e.Lacking && len(n.Rounds) == 0:
		reason := fmt.Sprintf("the %s %s must upgrade: its jointlot does not negotiate contracts",
			e.Lacking, n.Name(e.Lacking))
		n.end(StatusInvalid, reason, now)
	default:
		return nil
	}
	if n.Revision++; n.Outcome != nil || len(n.Rounds) > 0 {
		n.Items = nil
	}
	return nil
}

// notices goes to whoever has something to do, and to both at the end.
func (n *Negotiation) notices() []Notice {
	if n.Outcome != nil || len(n.Rounds) == 1 && n.SignedBy == "" {
		return []Notice{{Buyer, n.View(Buyer)}, {Vendor, n.View(Vendor)}}
	}
	return []Notice{{n.Turn(), n.View(n.Turn())}}
}

func (n *Negotiation) apply(e *Event, now time.Time) *Refusal {
	m, version := e.Message, cmp.Or(e.Version, Version)
	switch {
	case m.SubjectVersion() != version || version > ContractVersion:
		return refuse(Malformed, "version %d is not spoken here; use version %d",
			m.Version, min(version, ContractVersion))
	case e.From != Buyer && e.From != Vendor:
		return refuse(Malformed, "only a buyer or a vendor can send messages")
	case n.Revision == 0 && m.Type == TypeOpen:
		return n.open(e, now)
	case n.Revision == 0 || version != n.WireVersion() || m.Negotiation != n.ID || e.Name != n.Name(e.From) ||
		m.Partner != n.Name(e.From.Other()):
		return refuse(Unknown, "there is no such negotiation between these parties")
	case m.Type == TypeOpen:
		return refuse(Duplicate, "this negotiation has been opened already")
	case n.Outcome != nil:
		return refuse(Late, "the negotiation has ended")
	case !now.Before(n.Rules.Deadline):
		return refuse(Late, "the deadline has passed")
	}
	switch m.Type {
	case TypePosition:
		return n.takePosition(e, now)
	case TypeAccept:
		return n.accept(e, now)
	case TypeCounter:
		return n.counter(e)
	case TypeReject, TypeWithdraw:
		return n.leave(e, now)
	}
	return refuse(Malformed, "%.40q is not a type of message", m.Type)
}

func (n *Negotiation) expire(now time.Time) {
	awaited := "state its position"
	switch {
	case len(n.Rounds) > 1:
		awaited = "answer the offer"
	case len(n.Rounds) == 1 && n.Rules.Mode == Direct:
		awaited = "make an offer"
	case len(n.Rounds) == 1:
		awaited = "answer the proposal"
	}
	reason := fmt.Sprintf("the %s did not %s before the deadline", n.Turn(), awaited)
	n.end(StatusExpired, reason, now)
}

func (n *Negotiation) end(status Status, reason string, now time.Time) {
	n.Outcome = &Outcome{Status: status, Reason: reason, EndedAt: now}
}

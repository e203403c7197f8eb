package agent

import (
	"fmt"
	"time"

	"github.com/jointlot/jointlot/protocol"
)

// Play runs a whole negotiation between two seats in this process. It uses the
// same state machine as a coordinator, without a network or signatures, and time
// stands still: the rules' deadline is ignored. record, unless it is nil, gets
// each event.
func Play(
	item string, buyer, vendor *Seat, rules protocol.Rules, record func(at time.Time, event protocol.Event),
) (protocol.Negotiation, error) {
	now := time.Unix(0, 0).UTC()
	rules.Deadline = now.Add(time.Hour)
	var (
		state protocol.Negotiation
		view  protocol.View
		event protocol.Event
	)
	message, err := buyer.Open(protocol.Header{ID: "game", Item: item, Buyer: "buyer", Vendor: "vendor", Rules: rules})
	for mover := protocol.Buyer; err == nil; {
		event = protocol.Event{From: mover, Name: string(mover), Message: &message, Unsigned: true}
		if err = state.Advance(&event, now); err != nil {
			break
		}
		if record != nil {
			event.Message = new(message)
			record(now, event)
		}
		if state.Outcome != nil {
			return state, nil
		}
		seat := buyer
		if mover = state.Turn(); mover == protocol.Vendor {
			seat = vendor
		}
		view = state.View(mover)
		var moves bool
		if message, moves = seat.Next(&view); !moves {
			err = fmt.Errorf("the %s waits for a person", mover)
		}
	}
	return state, err
}

// Package transcript records a negotiation as the events that made it, and tells it in words.
package transcript

import (
	"fmt"
	"time"

	"github.com/jointlot/jointlot/protocol"
)

// Entry is one event that changed a negotiation.
type Entry struct {
	At time.Time `json:"at"`
	protocol.Event
	// Gain is what the sender, by its own costs, gains from the first package
	// that it signs. It is not part of the message.
	Gain *float64 `json:"gain,omitempty"`
	// Parts stands for the event's, which JSON leaves out.
	Parts protocol.Parts `json:"parts,omitempty"`
}

func (e *Entry) step(state protocol.Negotiation) (protocol.Negotiation, []protocol.Notice, error) {
	event := e.Event
	event.Parts = e.Parts
	return protocol.Step(state, event, e.At)
}

// Line is one message, in words.
type Line struct {
	From, To string
	Text     string
}

// Tell runs the entries through the state machine again, and returns every
// message that passed and the state at the end.
func Tell(entries []Entry) ([]Line, protocol.Negotiation, error) {
	var (
		lines []Line
		state protocol.Negotiation
	)
	for i, entry := range entries {
		next, notices, err := entry.step(state)
		if err != nil {
			return nil, state, fmt.Errorf("step %d is refused as %w", i+1, err)
		}
		state = next
		if entry.Message != nil {
			lines = append(lines, Line{string(entry.From), "coordinator", describeMessage(entry)})
		}
		lines = append(lines, describeNotices(notices, state.Made)...)
	}
	return lines, state, nil
}

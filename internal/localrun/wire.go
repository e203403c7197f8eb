// Package localrun runs a buyer, a vendor and a coordinator as three processes of
// this binary, around an embedded NATS server in the parent.
//
// The children negotiate over NATS alone. Their pipes to the parent carry
// orders down and reports up, and each agent is given only its
// own sheets. A child stops when its input closes, which also happens when the
// parent is killed.
package localrun

import (
	"github.com/rs/zerolog"

	"github.com/jointlot/jointlot/agent"
	"github.com/jointlot/jointlot/internal/service/folder"
	"github.com/jointlot/jointlot/internal/study/game"
	"github.com/jointlot/jointlot/internal/study/transcript"
	"github.com/jointlot/jointlot/protocol"
)

// ChildCommand is the hidden command that must call [Serve].
const ChildCommand = "negotiate-child"

// order goes from the parent to a child, as a gob, which is quick for thousands of sheets. One field is set.
type order struct {
	// Scratch names the folder to remove if the parent is killed. It is sent
	// before the folder is made, so that there is no moment without a cleaner.
	Scratch string
	Setup   *setup
	Task    *task
	// Stop says that the parent is alive and will clean up by itself.
	Stop bool
}

type setup struct {
	Address  string
	Identity folder.Identity
	Parties  []folder.Card
	Stance   game.Stance
	Trace    bool
	LogLevel zerolog.Level
}

// task gives an agent its sheet for an item, or its sheets for a contract. The buyer also opens the negotiation.
type task struct {
	ID    string
	Item  string
	Sheet protocol.Sheet
	Rules protocol.Rules
	// Sheets takes the place of Sheet in a contract, and Item is then its first.
	Sheets *protocol.Sheets
	// Answer, if set, makes the task a move in that negotiation.
	Answer *answer
}

// report goes from a child to the parent, as JSON.
type report struct {
	Ready bool   `json:"ready,omitempty"`
	ID    string `json:"id,omitempty"`
	// Entry is a step in the ledger, from the coordinator.
	Entry *transcript.Entry `json:"entry,omitempty"`
	// Valuation is an agent's own view of terms that it signs.
	Valuation *valuation `json:"valuation,omitempty"`
	// Question is a case in which a person or a program must move.
	Question *agent.Case `json:"question,omitempty"`
	// Rounds comes with the outcome.
	Rounds int `json:"rounds,omitempty"`
	// Outcome is the ledger's from the coordinator, and what it has verified from an agent.
	Outcome *protocol.Outcome `json:"outcome,omitempty"`
}

type valuation struct {
	Round int     `json:"round"`
	Gain  float64 `json:"gain"`
}

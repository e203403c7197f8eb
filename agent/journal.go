package agent

import (
	"crypto/ed25519"
	"sync"

	"github.com/jointlot/jointlot/protocol"
)

// Case is a party's own record of one negotiation.
type Case struct {
	// View is the latest view. Its revision is 0 until the coordinator has
	// answered the opening.
	View protocol.View `json:"view"`
	// Sheet is the party's sheet as it was when the negotiation began.
	Sheet protocol.Sheet `json:"sheet,omitzero"`
	// PartnerKey is the key that the partner's signature must match.
	PartnerKey ed25519.PublicKey `json:"partner_key"`
	// Pending is a decision that the coordinator has not answered yet.
	Pending *protocol.Message `json:"pending,omitempty"`
	// PendingRevision is the revision of the view that Pending answers.
	PendingRevision int `json:"pending_revision,omitempty"`
	// Leaving is the reason for a withdrawal that waits for the opening to be answered.
	Leaving *string `json:"leaving,omitempty"`
}

// Ended reports whether the negotiation has its outcome.
func (c *Case) Ended() bool { return c.View.Outcome != nil }

// Journal is where an agent keeps its cases. The agent sends nothing that Save
// has not taken, so with a durable journal it survives a crash at any point.
// Find may be called while another call is running.
type Journal interface {
	// Resume returns the cases that have not ended, and the last saved cursor.
	Resume() (open []Case, cursor string, err error)
	// Find returns the case with an id, and whether there is one.
	Find(id string) (Case, bool, error)
	// Save stores all of the cases and the cursor, or none of them.
	Save(cases []Case, cursor string) error
}

// memoryJournal serves an agent that need not outlive its process.
type memoryJournal struct{ cases sync.Map }

func (*memoryJournal) Resume() ([]Case, string, error) { return nil, "", nil }

func (j *memoryJournal) Find(id string) (Case, bool, error) {
	stored, _ := j.cases.Load(id)
	c, found := stored.(Case)
	return c, found, nil
}

func (j *memoryJournal) Save(cases []Case, _ string) error {
	for _, c := range cases {
		j.cases.Store(c.View.ID, c)
	}
	return nil
}

package agent

import (
	"crypto/ed25519"
	"errors"
	"strings"
	"sync"
	"time"

	"github.com/jointlot/jointlot/protocol"
)

// Case is a party's own record of one negotiation.
type Case struct {
	// View is the latest view. Its revision is 0 until the coordinator has
	// answered the opening. Its ID names the case: that is the negotiation's id, with a dot
	// and the partner's name after it if the party has used the id for another negotiation.
	View protocol.View `json:"view"`
	// Sheet is the party's sheet as it was when the negotiation began.
	Sheet protocol.Sheet `json:"sheet,omitzero"`
	// PartnerKey is the key that the partner's signature must match.
	PartnerKey ed25519.PublicKey `json:"partner_key"`
	// Pending is a decision that the coordinator has not answered yet.
	Pending *protocol.Message `json:"pending,omitempty"`
	// PendingRevision is the revision of the view that Pending answers.
	PendingRevision int `json:"pending_revision,omitempty"`
	// Recalled is set once a withdrawal has taken the place of a signature that may have been delivered.
	Recalled bool `json:"recalled,omitempty"`
	// Leaving is the reason for a withdrawal that waits for the opening to be answered.
	Leaving *string `json:"leaving,omitempty"`
	// ClockOffset is [Health.ClockOffset] as it was when the negotiation expired or proved invalid.
	ClockOffset time.Duration `json:"clock_offset,omitempty"`
	// Serial puts the party's own open negotiations in the order in which it opened them.
	Serial int `json:"serial,omitempty"`

	// StandingChanged is set if an agreement on its items has been made or ended since it began.
	StandingChanged bool       `json:"standing_changed,omitempty"`
	Decisions       []Decision `json:"decisions,omitempty"`

	// In a contract, Sheets takes the place of Sheet, and Items names the list of items that the party sent.
	Sheets *protocol.Document `json:"sheets,omitempty"`
	Items  *protocol.Document `json:"items,omitempty"`
	// Stake is what the schedule means to the party by those sheets. Unfit is why it cannot go on, if it cannot.
	Stake *Stake `json:"stake,omitempty"`
	Unfit string `json:"unfit,omitempty"`
	// SheetsChanged is set while the catalogue differs from those sheets.
	SheetsChanged bool `json:"sheets_changed,omitempty"`
}

// Seat returns the party's seat in the case, with no policy.
func (c *Case) Seat(side Side) *Seat {
	if c.View.IsContract() {
		seat := stakeSeat(side, c.Stake, c.Unfit)
		seat.sheets, seat.items = c.Sheets, c.Items
		return seat
	}
	return &Seat{Side: side, Sheet: c.Sheet}
}

// Ended reports whether the negotiation has its outcome.
func (c *Case) Ended() bool { return c.View.Outcome != nil }

// MayBind reports whether the party has given a signature in an open case that could yet make an agreement.
func (c *Case) MayBind(role protocol.Role) bool {
	return !c.Ended() && (c.View.SignedBy == role || c.Pending != nil && (len(c.Pending.Terms) > 0 || c.Recalled))
}

// wireID returns the id that the coordinator and the partner know a case by.
func wireID(caseID string) string {
	id, _, _ := strings.Cut(caseID, ".") // no id has a dot
	return id
}

// contract returns what is signed in a case's view.
func contract(view protocol.View, round int, terms protocol.Terms) protocol.Contract {
	view.ID = wireID(view.ID)
	return view.Contract(round, terms)
}

// ErrUnreadable is for a [Journal] or [Config.Sheets] to wrap when one record cannot be read, however
// often it is tried. The agent passes over that negotiation, where any other error makes it wait.
var ErrUnreadable = errors.New("a record cannot be read")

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

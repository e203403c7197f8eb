package agent

import (
	"cmp"
	"maps"
	"slices"
	"time"

	"github.com/jointlot/jointlot/protocol"
)

// openingOrder sends the party's openings for one item and partner one at a time. The coordinator dates a
// negotiation as it arrives, and the latest date stands, so openings that wait out an outage must not race.
type openingOrder struct {
	lanes  map[laneKey]*lane
	serial int
}

type laneKey struct{ item, partner string }

type lane struct {
	// waiting holds the unanswered openings. Only the first is on its way.
	waiting []outgoing
	// latest is the last date that the coordinator is known to have given.
	latest time.Time
}

func laneOf(c *Case, own protocol.Role) laneKey {
	return laneKey{c.View.Item, c.View.Name(own.Other())}
}

func (o *openingOrder) nextSerial() int {
	o.serial++
	return o.serial
}

func (o *openingOrder) lane(key laneKey) *lane {
	if o.lanes[key] == nil {
		o.lanes[key] = &lane{}
	}
	return o.lanes[key]
}

func (l *lane) date(given time.Time) {
	if given.After(l.latest) {
		l.latest = given
	}
}

// handOnDate gives the next opening in a lane the date of the one that has just been answered.
// That is saved with it, because an agent that starts later may not see the other again.
func (g *group) handOnDate(answered *Case) {
	l := g.agent.openings.lanes[laneOf(answered, g.agent.side.Role())]
	if l == nil || len(l.waiting) < 2 || l.waiting[0].caseID != answered.View.ID || answered.View.Revision == 0 {
		return
	}
	// If it cannot be read, the lane still has the date for as long as this agent runs.
	if next, _ := g.find(l.waiting[1].caseID); next != nil && next.View.Revision == 0 && next.Pending != nil {
		opening := *next.Pending
		opening.OpensAfter, next.Pending = answered.View.OpenedAt, &opening
		g.keep(next)
	}
}

func (l *lane) first() outgoing {
	out := l.waiting[0]
	out.message.OpensAfter = l.latest
	return out
}

// dispatchInTurn sends a message now, unless it is an opening that has others before it.
func (a *Agent) dispatchInTurn(out outgoing) {
	if out.message.Type != protocol.TypeOpen {
		a.dispatch(out)
		return
	}
	l := a.openings.lane(laneKey{out.message.Item, out.message.Partner})
	l.date(out.message.OpensAfter)
	if l.waiting = append(l.waiting, out); len(l.waiting) == 1 {
		a.dispatch(l.first())
	}
}

// release takes in a saved case, and returns the openings that may go now.
func (o *openingOrder) release(c *Case, own protocol.Role) []outgoing {
	if c.View.Revision == 0 && !c.Ended() {
		return nil
	}
	l := o.lane(laneOf(c, own))
	if c.View.Revision > 0 {
		l.date(c.View.OpenedAt)
	}
	i := slices.IndexFunc(l.waiting, func(out outgoing) bool { return out.caseID == c.View.ID })
	if i < 0 {
		return nil
	}
	answered := l.waiting[i]
	switch l.waiting = slices.Delete(l.waiting, i, i+1); {
	case i > 0: // an earlier agent had sent it, and it still needs its reply
		return []outgoing{answered}
	case len(l.waiting) > 0:
		return []outgoing{l.first()}
	}
	return nil
}

// forgetIdle drops the lanes whose date every coordinator's clock has passed.
func (o *openingOrder) forgetIdle(now time.Time) {
	maps.DeleteFunc(o.lanes, func(_ laneKey, l *lane) bool {
		return len(l.waiting) == 0 && now.Sub(l.latest) > protocol.MaxClockLead
	})
}

// resume picks up the cases that were open when the last agent stopped. Call it before any change is committed.
func (a *Agent) resume(open []Case) {
	slices.SortStableFunc(open, func(a, b Case) int { return cmp.Compare(a.Serial, b.Serial) })
	for i := range open {
		c := &open[i]
		a.deadlines[c.View.ID], a.openings.serial = c.View.Rules.Deadline, c.Serial
		a.openings.release(c, a.side.Role()) // only notes its date, since it is not waiting yet
		if c.Pending == nil {
			continue
		}
		out := pendingOf(c)
		if out.waited = true; c.View.Revision == 0 {
			a.dispatchInTurn(out)
		} else {
			a.dispatch(out)
		}
	}
}

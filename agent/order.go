package agent

import (
	"cmp"
	"maps"
	"slices"
	"time"

	"github.com/jointlot/jointlot/protocol"
)

// openingOrder keeps the party's openings from overtaking each other. The coordinator dates a
// negotiation as it arrives, and the latest date stands, so openings that wait out an outage must not race.
type openingOrder struct {
	partners map[string]*partnerOpenings
	serial   int
}

// partnerOpenings sends the openings for one item one at a time. A contract may hold any item, so it goes alone.
type partnerOpenings struct {
	// lanes has an entry for each item, and for contracts under "".
	lanes map[string]*lane
	// inLanes counts the openings there. held has those that wait for a contract, or are one and wait for the lanes.
	inLanes int
	held    []outgoing
	// latest is the last date of any lane.
	latest time.Time
}

type lane struct {
	// waiting holds the unanswered openings. Only the first is on its way.
	waiting []outgoing
	// latest is the last date that the coordinator is known to have given.
	latest time.Time
}

const contractLane = ""

func (o *openingOrder) nextSerial() int {
	o.serial++
	return o.serial
}

func (o *openingOrder) with(partner string) *partnerOpenings {
	if o.partners[partner] == nil {
		o.partners[partner] = &partnerOpenings{lanes: map[string]*lane{}}
	}
	return o.partners[partner]
}

func (p *partnerOpenings) lane(item string) *lane {
	if p.lanes[item] == nil {
		p.lanes[item] = &lane{}
	}
	return p.lanes[item]
}

func later(a, b time.Time) time.Time {
	if a.After(b) {
		return a
	}
	return b
}

func (p *partnerOpenings) date(item string, given time.Time) {
	l := p.lane(item)
	l.latest, p.latest = later(l.latest, given), later(p.latest, given)
}

// mustFollow returns the date that an opening must come after.
func (p *partnerOpenings) mustFollow(item string) time.Time {
	if item == contractLane {
		return p.latest
	}
	return later(p.lane(item).latest, p.lane(contractLane).latest)
}

func (p *partnerOpenings) first(item string) outgoing {
	out := p.lane(item).waiting[0]
	out.message.OpensAfter = p.mustFollow(item)
	return out
}

// admit moves held openings into their lanes for as long as it may, and returns those that can go now.
func (p *partnerOpenings) admit() (ready []outgoing) {
	for len(p.held) > 0 && len(p.lane(contractLane).waiting) == 0 && (p.inLanes == 0 || !p.held[0].opensContract()) {
		out, item := p.held[0], p.held[0].message.Item
		p.date(item, out.message.OpensAfter)
		p.held, p.inLanes = p.held[1:], p.inLanes+1
		l := p.lane(item)
		if l.waiting = append(l.waiting, out); len(l.waiting) == 1 {
			ready = append(ready, p.first(item))
		}
	}
	return ready
}

// successors returns the openings that directly follow one that is on its way.
func (p *partnerOpenings) successors(item, caseID string) []outgoing {
	l := p.lanes[item]
	switch {
	case l == nil || len(l.waiting) == 0 || l.waiting[0].caseID != caseID:
		return nil
	case len(l.waiting) > 1:
		return l.waiting[1:2]
	}
	if next := slices.IndexFunc(p.held, func(out outgoing) bool { return out.opensContract() }); next >= 0 {
		return p.held[:next+1]
	}
	return p.held
}

// handOnDate gives the date of an opening that has just been answered to those that follow it.
// That is saved with them, because an agent that starts later may not see the other again.
func (g *group) handOnDate(answered *Case) {
	if answered.View.Revision == 0 {
		return
	}
	for _, out := range g.agent.openings.with(g.partnerOf(answered)).successors(answered.View.Item, answered.View.ID) {
		// If it cannot be read, the lane still has the date for as long as this agent runs.
		if next, _ := g.find(out.caseID); next != nil && next.View.Revision == 0 && next.Pending != nil {
			opening := *next.Pending
			opening.OpensAfter, next.Pending = later(opening.OpensAfter, answered.View.OpenedAt), &opening
			g.keep(next)
		}
	}
}

// dispatchInTurn sends a message now, unless it is an opening that has others before it.
func (a *Agent) dispatchInTurn(out outgoing) {
	if out.message.Type != protocol.TypeOpen {
		a.dispatch(out)
		return
	}
	p := a.openings.with(out.message.Partner)
	p.held = append(p.held, out)
	for _, ready := range p.admit() {
		a.dispatch(ready)
	}
}

// release takes in a saved case, and returns the openings that may go now.
func (o *openingOrder) release(c *Case, own protocol.Role) (ready []outgoing) {
	if c.View.Revision == 0 && !c.Ended() {
		return nil
	}
	p, item := o.with(c.View.Name(own.Other())), c.View.Item
	if c.View.Revision > 0 {
		p.date(item, c.View.OpenedAt)
	}
	// One that is answered before its turn was sent by an earlier agent, and still needs its reply.
	isIt, l := func(out outgoing) bool { return out.caseID == c.View.ID }, p.lane(item)
	if i := slices.IndexFunc(l.waiting, isIt); i >= 0 {
		answered := l.waiting[i]
		if l.waiting, p.inLanes = slices.Delete(l.waiting, i, i+1), p.inLanes-1; i > 0 {
			ready = append(ready, answered)
		} else if len(l.waiting) > 0 {
			ready = append(ready, p.first(item))
		}
	} else if i := slices.IndexFunc(p.held, isIt); i >= 0 {
		ready = append(ready, p.held[i])
		p.held = slices.Delete(p.held, i, i+1)
	}
	return append(ready, p.admit()...)
}

// forgetIdle drops the lanes whose date every coordinator's clock has passed.
func (o *openingOrder) forgetIdle(now time.Time) {
	maps.DeleteFunc(o.partners, func(_ string, p *partnerOpenings) bool {
		maps.DeleteFunc(p.lanes, func(_ string, l *lane) bool {
			return len(l.waiting) == 0 && now.Sub(l.latest) > protocol.MaxClockLead
		})
		return len(p.lanes) == 0 && len(p.held) == 0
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

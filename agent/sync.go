package agent

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"strings"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/jointlot/jointlot/internal/queue"
	"github.com/jointlot/jointlot/protocol"
)

const syncInterval = 2 * time.Second

// reading is how far the party has read the ledger. A view that it cannot take in stops nothing, and
// is not lost: the journal's cursor stays before it, and the agent goes back there when it might do better.
type reading struct {
	next, saved string
	// passed is nil while saved keeps up with next. It is replaced, never changed.
	passed *passedOver
}

// readings has one for each version, so that neither holds the other up.
type readings [protocol.ContractVersion]reading

// cursor is what the journal keeps of them. Until there is a second, it is the first alone.
func (r *readings) cursor() string { return strings.TrimSuffix(r[0].saved+" "+r[1].saved, " ") }

func resumeReadings(cursor string) readings {
	items, contracts, _ := strings.Cut(cursor, " ")
	return readings{{next: items, saved: items}, {next: contracts, saved: contracts}}
}

type passedOver struct {
	since      time.Time
	unreadable int
	partners   map[string]unverified
	// lacksDocument is set for a view whose document the coordinator did not have.
	lacksDocument bool
}

type unverified struct {
	agreements int
	// keys are those that did not suffice.
	keys string
}

// keepInSync asks for what has changed, because pushes can be lost.
func (a *Agent) keepInSync(version int, cursor string) {
	const giveUpOnServer = 5 * time.Second
	for retry, lastHeard := firstRetry, time.Now(); ; {
		page, err := a.fetchPage(version, cursor)
		switch {
		case err == nil:
			lastHeard = time.Now()
			cursor, err = a.takePage(version, cursor, &page)
		case version == protocol.Version && time.Since(lastHeard) > giveUpOnServer &&
			len(a.conn.Servers()) > 1 && a.conn.IsConnected():
			lastHeard, err = time.Now(), errors.Join(err, a.conn.ForceReconnect())
		}
		a.updateHealth(version, func(h *Health) {
			// The coordinator may be from before contracts. If there is none, the other sync says so.
			if h.SyncError = err; version > protocol.Version && errors.Is(err, nats.ErrNoResponders) {
				h.SyncError, h.CatchingUp = nil, h.CatchingUp && a.health[0].CatchingUp
			}
		})
		pause := syncInterval
		if err != nil {
			a.config.Log.Debug().Err(err).Msg("could not catch up with the coordinator")
			pause, retry = retry, min(2*retry, slowestRetry)
		} else if retry = firstRetry; page.More || cursor != page.Cursor {
			continue
		}
		if !queue.Pause(a.ctx, pause, nil) {
			return
		}
	}
}

func (a *Agent) fetchPage(version int, cursor string) (protocol.SyncReply, error) {
	asked := protocol.SyncRequest{Version: version, After: cursor}
	if a.speaks() > version {
		asked.Speaks = a.speaks()
	}
	data, err := request(a, version, "sync", asked)
	if err != nil {
		return protocol.SyncReply{}, fmt.Errorf("no coordinator answers: %w", err)
	}
	page, err := decodePage(data)
	if err == nil && page.Refusal != nil {
		err = fmt.Errorf("the coordinator answers %w", page.Refusal)
	}
	return page, err
}

// decodePage counts a view that makes no sense as unreadable, and keeps the others.
func decodePage(data []byte) (page protocol.SyncReply, err error) {
	if json.Unmarshal(data, &page) == nil {
		return page, nil
	}
	var parts struct {
		protocol.SyncReply
		Views []json.RawMessage `json:"views"`
	}
	err = json.Unmarshal(data, &parts)
	page = parts.SyncReply
	for _, part := range parts.Views {
		var view protocol.View
		if json.Unmarshal(part, &view) == nil {
			page.Views = append(page.Views, view)
		} else {
			page.Unreadable++
		}
	}
	return page, err
}

// takePage returns the cursor to ask with next.
func (a *Agent) takePage(version int, cursor string, page *protocol.SyncReply) (string, error) {
	a.noteClock(page.Time)
	for i := range page.Views {
		if err := a.fetch(&page.Views[i]); err != nil {
			return cursor, err
		}
	}
	var now reading
	err := a.change(a.ctx, func(g *group) error {
		err := g.observePage(&g.readings[version-1], page)
		now = g.readings[version-1]
		return err
	})
	if err != nil {
		return cursor, err
	}
	if !page.More { // the counts are whole only at the end
		a.reportCaughtUp(version, now)
	}
	return now.next, nil
}

func (g *group) observePage(r *reading, page *protocol.SyncReply) error {
	passed := passedOver{since: g.agent.now(), partners: map[string]unverified{}}
	if r.passed != nil {
		passed = *r.passed
		passed.partners = maps.Clone(passed.partners)
	}
	passed.unreadable += page.Unreadable
	var failure error
	for _, view := range page.Views {
		switch err := g.observe(view); {
		case errors.Is(err, ErrUnreadable):
			passed.unreadable++
		case errors.Is(err, errLacksDocument):
			if passed.lacksDocument = true; view.Outcome != nil { // an open one has most likely moved on
				passed.unreadable++
			}
		case errors.Is(err, errUnverified):
			passed.add(g.agent, &view)
		default:
			failure = cmp.Or(failure, err)
		}
	}
	if failure == nil && !page.More {
		g.agent.openings.forgetIdle(g.agent.coordinatorTime())
		failure = g.chaseOverdue()
	}
	switch {
	case failure != nil:
	case passed.unreadable == 0 && len(passed.partners) == 0 && !passed.lacksDocument:
		*r = reading{next: page.Cursor, saved: page.Cursor}
	case !page.More && passed.isWorthAnotherTry(g.agent):
		*r = reading{next: r.saved, saved: r.saved}
	default:
		r.next, r.passed = page.Cursor, &passed
	}
	return failure
}

func (p *passedOver) add(a *Agent, view *protocol.View) {
	partner := view.Name(a.side.Role().Other())
	tally, listed := p.partners[partner]
	if !listed {
		tally.keys = a.describeKeys(partner)
	}
	if view.Status == protocol.StatusAgreed {
		tally.agreements++
	}
	p.partners[partner] = tally
}

func (a *Agent) describeKeys(partner string) string {
	_, named := a.config.Partners(partner)
	return fmt.Sprintf("%t %x %x", named, a.keysOf(partner), a.keysOf(a.config.Name))
}

// isWorthAnotherTry is true after a change of keys, and hourly, since the coordinator may have been upgraded.
func (p *passedOver) isWorthAnotherTry(a *Agent) bool {
	for partner, tally := range p.partners {
		if a.describeKeys(partner) != tally.keys {
			return true
		}
	}
	waited := a.now().Sub(p.since)
	return waited > time.Hour || p.lacksDocument && waited > 10*time.Second // a server may have lagged
}

// chaseOverdue withdraws from cases of which the ledger should have told long
// ago. One that was restored from a backup may not know them, and never will.
func (g *group) chaseOverdue() error {
	const patience = time.Minute // more than clocks should differ
	var overdue []string
	now := g.agent.coordinatorTime()
	for id, deadline := range g.agent.deadlines {
		if now.Sub(deadline) > patience {
			overdue = append(overdue, id)
		}
	}
	return g.eachOpen(overdue, func(c *Case) {
		if c.Pending == nil {
			g.withdraw(c, "the deadline has passed")
		}
	})
}

package agent

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"time"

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

type passedOver struct {
	since      time.Time
	unreadable int
	partners   map[string]unverified
}

type unverified struct {
	agreements int
	// keys are those that did not suffice.
	keys string
}

// keepInSync asks for what has changed, because pushes can be lost.
func (a *Agent) keepInSync(cursor string) {
	const giveUpOnServer = 5 * time.Second
	for retry, lastHeard := firstRetry, time.Now(); ; {
		page, err := a.fetchPage(cursor)
		if err == nil {
			lastHeard = time.Now()
			cursor, err = a.takePage(cursor, &page)
		} else if time.Since(lastHeard) > giveUpOnServer && len(a.conn.Servers()) > 1 && a.conn.IsConnected() {
			lastHeard, err = time.Now(), errors.Join(err, a.conn.ForceReconnect())
		}
		a.updateHealth(func(h *Health) { h.SyncError = err })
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

func (a *Agent) fetchPage(cursor string) (protocol.SyncReply, error) {
	data, err := request(a, protocol.SyncSubject(a.config.Name),
		protocol.SyncRequest{Version: protocol.Version, After: cursor})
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
func (a *Agent) takePage(cursor string, page *protocol.SyncReply) (string, error) {
	a.noteClock(page.Time)
	var now reading
	err := a.change(a.ctx, func(g *group) error {
		err := g.observePage(page)
		now = g.reading
		return err
	})
	if err != nil {
		return cursor, err
	}
	if !page.More { // the counts are whole only at the end
		a.reportPassedOver(now)
	}
	return now.next, nil
}

func (g *group) observePage(page *protocol.SyncReply) error {
	passed := passedOver{since: g.agent.now(), partners: map[string]unverified{}}
	if before := g.reading.passed; before != nil {
		passed = passedOver{before.since, before.unreadable, maps.Clone(before.partners)}
	}
	passed.unreadable += page.Unreadable
	var failure error
	for _, view := range page.Views {
		switch err := g.observe(view); {
		case errors.Is(err, ErrUnreadable):
			passed.unreadable++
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
	case passed.unreadable == 0 && len(passed.partners) == 0:
		g.reading = reading{next: page.Cursor, saved: page.Cursor}
	case !page.More && passed.isWorthAnotherTry(g.agent):
		g.reading = reading{next: g.reading.saved, saved: g.reading.saved}
	default:
		g.reading.next, g.reading.passed = page.Cursor, &passed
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
	return a.now().Sub(p.since) > time.Hour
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

package agent

import (
	"cmp"
	"context"
	"fmt"
	"strconv"

	"github.com/jointlot/jointlot/protocol"
)

// change is a piece of work on the journal. One goroutine applies all changes,
// in groups that each take a single save.
type change struct {
	apply func(*group) error
	done  chan<- error // nil if nobody waits
}

// group holds the effects of some changes until they are saved. If the save
// fails they are dropped: nothing has been sent, and the views come again.
// It belongs to the goroutine that commits changes.
type group struct {
	agent    *Agent
	cases    map[string]*Case
	order    []string
	outbox   []outgoing
	readings readings
}

func (a *Agent) commit(changes []change) {
	g := &group{agent: a, cases: map[string]*Case{}, readings: a.readings}
	results := make([]error, len(changes))
	for i, c := range changes {
		results[i] = c.apply(g)
	}
	saveErr := g.save()
	for i, c := range changes {
		results[i] = cmp.Or(saveErr, results[i]) // a change's own verdict may rest on what was not saved
		if c.done != nil {
			c.done <- results[i]
		} else if results[i] != nil {
			a.config.Log.Error().Err(results[i]).Msg("could not record a change; it will be tried again")
		}
	}
}

func (g *group) save() error {
	for _, id := range g.order {
		g.handOnDate(g.cases[id])
	}
	cases := make([]Case, len(g.order))
	for i, id := range g.order {
		cases[i] = *g.cases[id]
	}
	if cursor := g.readings.cursor(); len(cases) > 0 || cursor != g.agent.readings.cursor() {
		if err := g.agent.config.Journal.Save(cases, cursor); err != nil {
			return fmt.Errorf("save to the journal: %w", err)
		}
	}
	g.agent.readings = g.readings
	for _, out := range g.outbox {
		g.agent.dispatchInTurn(out)
	}
	for _, c := range cases {
		for _, out := range g.agent.openings.release(&c, g.agent.side.Role()) {
			g.agent.dispatch(out)
		}
		if g.agent.deadlines[c.View.ID] = c.View.Rules.Deadline; c.Ended() {
			g.agent.forget(&c)
		}
		if g.agent.config.OnChange != nil {
			g.agent.config.OnChange(c)
		}
	}
	return nil
}

// forget drops what only an open case needs.
func (a *Agent) forget(c *Case) {
	delete(a.deadlines, c.View.ID)
	delete(a.rechecks, c.View.ID)
	delete(a.valuedAt, c.View.ID)
	if !c.View.IsContract() {
		return
	}
	if err := a.config.Documents.DropOthers(KeyToKeep(&c.View)); err != nil {
		a.config.Log.Warn().Str("negotiation", c.View.ID).Err(err).Msg("could not remove a contract's sheets")
	}
}

// find returns the case with an id, or nil. Call keep after changing it.
func (g *group) find(id string) (*Case, error) {
	if c, staged := g.cases[id]; staged {
		return c, nil
	}
	return g.agent.findSaved(id)
}

func (a *Agent) findSaved(id string) (*Case, error) {
	c, found, err := a.config.Journal.Find(id)
	if err != nil || !found {
		return nil, err
	}
	return &c, nil
}

// locate returns the case of a negotiation, or nil, and the id that names it. Each partner chooses
// its own ids, so one may have been used already with another partner, or in another version.
func (a *Agent) locate(find func(id string) (*Case, error), h *protocol.Header) (id string, c *Case, err error) {
	id = h.ID
	for _, suffix := range []string{h.Name(a.side.Role().Other()), strconv.Itoa(h.WireVersion())} {
		if c, err = find(id); c == nil || c.View.Buyer == h.Buyer && c.View.Vendor == h.Vendor &&
			c.View.Version == h.Version {
			return id, c, err
		}
		id += "." + suffix
	}
	c, err = find(id)
	return id, c, err
}

func (g *group) partnerOf(c *Case) string { return c.View.Name(g.agent.side.Role().Other()) }

func (g *group) keep(c *Case) {
	if c.View.Status == protocol.StatusExpired || c.View.Status == protocol.StatusInvalid {
		c.ClockOffset = g.agent.clockOffset()
	}
	if _, staged := g.cases[c.View.ID]; !staged {
		g.order = append(g.order, c.View.ID)
	}
	g.cases[c.View.ID] = c
}

// send signs a message and makes it the case's pending move.
func (g *group) send(c *Case, m protocol.Message) {
	m.Negotiation = wireID(c.View.ID)
	for _, terms := range m.Terms {
		m.Signatures = append(m.Signatures,
			contract(c.View, m.Round, terms).Sign(g.agent.side.Role(), g.agent.config.Key))
	}
	c.Pending, c.PendingRevision = &m, c.View.Revision
	g.keep(c)
	g.outbox = append(g.outbox, pendingOf(c))
}

// leave withdraws, in place of any move that is on its way.
func (g *group) leave(c *Case, reason string) {
	switch {
	case c.View.Revision > 0:
		g.withdraw(c, reason)
	case c.Leaving == nil:
		// The opening may be in the ledger or not. Only its answer makes sure of one outcome.
		c.Leaving = &reason
		g.keep(c)
	}
}

func (g *group) withdraw(c *Case, reason string) {
	m := g.agent.seat(c).message(&c.View, protocol.TypeWithdraw)
	m.Reason, c.Recalled = reason, c.Recalled || c.Pending != nil && len(c.Pending.Terms) > 0
	g.send(c, m)
}

// change applies a change and waits until it is saved.
func (a *Agent) change(ctx context.Context, apply func(*group) error) error {
	done := make(chan error, 1)
	if !a.submit(change{apply, done}) {
		return ErrClosed
	}
	select {
	case err := <-done:
		return err
	case <-ctx.Done():
		return ctx.Err()
	case <-a.ctx.Done():
		return ErrClosed
	}
}

// changeCase applies a change to one case, and returns that case as it was saved.
func (a *Agent) changeCase(ctx context.Context, apply func(*group) (*Case, error)) (Case, error) {
	result := make(chan Case, 1)
	err := a.change(ctx, func(g *group) error {
		c, err := apply(g)
		if err == nil {
			result <- *c
		}
		return err
	})
	if err != nil {
		return Case{}, err
	}
	return <-result, nil
}

func (a *Agent) changeKnownCase(ctx context.Context, id string, apply func(*group, *Case) error) (Case, error) {
	return a.changeCase(ctx, func(g *group) (*Case, error) {
		c, err := g.find(id)
		if c == nil {
			return nil, cmp.Or(err, ErrNotFound)
		}
		return c, apply(g, c)
	})
}

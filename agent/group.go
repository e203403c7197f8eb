package agent

import (
	"context"
	"fmt"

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
	agent  *Agent
	cases  map[string]*Case
	order  []string
	outbox []outgoing
	cursor string
}

func (a *Agent) commit(changes []change) {
	g := &group{agent: a, cases: map[string]*Case{}, cursor: a.cursor}
	results := make([]error, len(changes))
	for i, c := range changes {
		results[i] = c.apply(g)
	}
	saveErr := g.save()
	for i, c := range changes {
		if results[i] == nil {
			results[i] = saveErr
		}
		if c.done != nil {
			c.done <- results[i]
		} else if results[i] != nil {
			a.config.Log.Error().Err(results[i]).Msg("could not record a view; it will be fetched again")
		}
	}
}

func (g *group) save() error {
	cases := make([]Case, len(g.order))
	for i, id := range g.order {
		cases[i] = *g.cases[id]
	}
	if len(cases) > 0 || g.cursor != g.agent.cursor {
		if err := g.agent.config.Journal.Save(cases, g.cursor); err != nil {
			return fmt.Errorf("save to the journal: %w", err)
		}
	}
	g.agent.cursor = g.cursor
	for _, out := range g.outbox {
		g.agent.dispatch(out)
	}
	for _, c := range cases {
		if g.agent.deadlines[c.View.ID] = c.View.Rules.Deadline; c.Ended() {
			delete(g.agent.deadlines, c.View.ID)
		}
		if g.agent.config.OnChange != nil {
			g.agent.config.OnChange(c)
		}
	}
	return nil
}

// find returns the case with an id, or nil. Call keep after changing it.
func (g *group) find(id string) (*Case, error) {
	if c, staged := g.cases[id]; staged {
		return c, nil
	}
	c, found, err := g.agent.config.Journal.Find(id)
	if err != nil || !found {
		return nil, err
	}
	return &c, nil
}

func (g *group) keep(c *Case) {
	if _, staged := g.cases[c.View.ID]; !staged {
		g.order = append(g.order, c.View.ID)
	}
	g.cases[c.View.ID] = c
}

// send signs a message and makes it the case's pending move.
func (g *group) send(c *Case, m protocol.Message) {
	for _, terms := range m.Terms {
		m.Signatures = append(m.Signatures, c.View.Contract(m.Round, terms).Sign(g.agent.side.Role(), g.agent.config.Key))
	}
	c.Pending, c.PendingRevision = &m, c.View.Revision
	g.keep(c)
	g.outbox = append(g.outbox, pendingOf(c))
}

func (g *group) withdraw(c *Case, reason string) {
	m := g.agent.seat(c).message(&c.View, protocol.TypeWithdraw)
	m.Reason = reason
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

// changeCase changes one case, which is nil if it does not exist, and returns the result.
func (a *Agent) changeCase(ctx context.Context, id string, apply func(*group, *Case) error) (Case, error) {
	result := make(chan Case, 1)
	err := a.change(ctx, func(g *group) error {
		c, err := g.find(id)
		if err == nil {
			err = apply(g, c)
		}
		if err == nil {
			if c, err = g.find(id); c != nil {
				result <- *c
			}
		}
		return err
	})
	if err != nil {
		return Case{}, err
	}
	return <-result, nil
}

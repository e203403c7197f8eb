package localrun

import (
	"context"
	"crypto/ed25519"
	"sync"

	"github.com/nats-io/nats.go"

	"github.com/jointlot/jointlot/agent"
	"github.com/jointlot/jointlot/internal/study/game"
	"github.com/jointlot/jointlot/protocol"
)

// negotiate is the life of the buyer's or the vendor's process.
func (c *child) negotiate(ctx context.Context, conn *nats.Conn) error {
	side := game.Side(c.Identity.Role)
	policy, err := c.Stance.Policy()
	if err != nil {
		return err
	}
	sheets := &sheetBox{waiting: map[string]chan *task{}}
	a, err := agent.Start(conn, side, agent.Config{
		Name: c.Identity.Name, Key: c.Identity.SigningKey(), Log: c.log,
		Policy: policy,
		Partners: func(name string) (ed25519.PublicKey, bool) {
			card, found := c.party(name)
			return card.SigningKey, found
		},
		Sheets: func(item, _ string) (protocol.Sheet, bool, error) {
			t, err := sheets.take(ctx, item)
			return t.Sheet, err == nil, err
		},
		Catalogue: catalogue{ctx, sheets},
		OnChange:  func(changed agent.Case) { c.reportCase(side, changed) },
	})
	if err != nil {
		return err
	}
	defer a.Close()
	if err := conn.Flush(); err != nil {
		return err
	}
	c.report(report{Ready: true})

	var opening sync.WaitGroup
	defer opening.Wait()
	for {
		select {
		case <-ctx.Done():
			return nil
		case t := <-c.tasks:
			if t.Answer == nil && (side.Role() == protocol.Vendor || t.Sheets != nil) {
				sheets.slot(t.Item) <- t
			}
			if t.Answer != nil || side.Role() == protocol.Buyer {
				opening.Go(func() { c.perform(ctx, a, t) })
			}
		}
	}
}

func (c *child) perform(ctx context.Context, a *agent.Agent, t *task) {
	if t.Answer != nil {
		// The parent has checked the move, so it can only be too late, and then the outcome says so.
		_, _ = a.Answer(ctx, t.ID, t.Answer.Round, t.Answer.move())
		return
	}
	var err error
	if opening := (agent.Opening{ID: t.ID, Partner: string(protocol.Vendor), Rules: t.Rules}); t.Sheets != nil {
		_, err = a.OpenContract(ctx, opening, t.Sheets.Names())
	} else {
		opening.Item, opening.Sheet = t.Item, t.Sheet
		_, err = a.Open(ctx, opening)
	}
	if err != nil && ctx.Err() == nil {
		c.report(report{ID: t.ID, Outcome: &protocol.Outcome{Status: protocol.StatusInvalid, Reason: err.Error()}})
	}
}

func (c *child) reportCase(side agent.Side, changed agent.Case) {
	r := report{ID: changed.View.ID, Outcome: changed.View.Outcome, Rounds: changed.View.Round()}
	view := &changed.View
	if c.Stance.Strategy == game.Human && changed.Pending == nil && view.Turn == side.Role() && len(view.Rounds) > 0 {
		r.Question = &changed
	}
	if m := changed.Pending; c.Trace && m != nil && len(m.Terms) > 0 {
		if situation, err := changed.Seat(side).Assess(&changed.View); err == nil {
			gain, _ := situation.Gain(m.Terms[0])
			r.Valuation = &valuation{Round: m.Round, Gain: gain}
		}
	}
	if r.Outcome != nil || r.Valuation != nil || r.Question != nil || changed.View.Revision == 0 {
		c.report(r)
	}
}

// catalogue finds a contract's sheets by its first item, which no other contract of the run has.
type catalogue struct {
	ctx context.Context
	box *sheetBox
}

func (c catalogue) Sheets(_ string, items []string) (*protocol.Sheets, error) {
	t, err := c.box.take(c.ctx, items[0])
	return t.Sheets, err
}

func (catalogue) Revision() uint64 { return 0 }

// sheetBox hands the vendor its sheet for an invitation. The parent sends the
// sheet before it lets the buyer open, but NATS may outrun the pipe.
type sheetBox struct {
	mu      sync.Mutex
	waiting map[string]chan *task
}

func (b *sheetBox) slot(item string) chan *task {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.waiting[item] == nil {
		b.waiting[item] = make(chan *task, 1)
	}
	return b.waiting[item]
}

func (b *sheetBox) take(ctx context.Context, item string) (*task, error) {
	select {
	case t := <-b.slot(item):
		b.mu.Lock()
		defer b.mu.Unlock()
		delete(b.waiting, item)
		return t, nil
	case <-ctx.Done():
		return &task{}, ctx.Err()
	}
}

package coordinator

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/jointlot/jointlot/internal/queue"
	"github.com/jointlot/jointlot/protocol"
)

// request is a party's message, or with no message a deadline to check.
type request struct {
	key     key
	event   protocol.Event
	replyTo string
	arrived time.Time
	// prepared is set if the step has been worked out ahead.
	prepared *prepared
}

func (r request) opens() bool {
	return r.event.Message != nil && r.event.Message.Type == protocol.TypeOpen
}

// batch is one attempt to apply a group of requests. Nothing in it takes
// effect unless the ledger takes all of its writes. It belongs to the goroutine that serves work.
type batch struct {
	coordinator *Coordinator
	now         time.Time

	staged  map[key]*staged
	opened  map[string]int // by party
	steps   []Step
	notices []protocol.Notice
	replies []protocol.Reply
	bytes   int
}

type staged struct {
	entry
	read   bool   // came from the ledger in this batch
	record []byte // what to write, once it has changed
}

func (s *staged) isUnchecked() bool { return !s.read && s.record == nil }

// serve applies a group of requests with one write to the ledger.
func (c *Coordinator) serve(requests []request) {
	requests = slices.DeleteFunc(requests, func(r request) bool {
		stale := isStale(r.arrived)
		if stale {
			publish(c, r.replyTo, protocol.Reply{Refusal: overloaded})
		}
		return stale
	})
	for len(requests) > 0 && c.ctx.Err() == nil {
		requests = requests[c.serveSome(requests):]
	}
}

// serveSome returns how many of the requests it has answered, which is at least one.
func (c *Coordinator) serveSome(requests []request) (served int) {
	const attempts = 4
	var err error
	for tried := range attempts {
		// A write that timed out may have succeeded, and another coordinator may
		// have written since. Either way the answer is to read and decide again.
		if served, err = c.attempt(requests, tried > 0); err == nil {
			return served
		}
		for _, r := range requests {
			c.index.distrust(r.key)
		}
		if !isConflict(err) || c.ctx.Err() != nil {
			break
		}
	}
	if c.ctx.Err() == nil {
		c.config.Log.Error().Err(err).Msg("could not write to the ledger")
	}
	for _, r := range requests {
		publish(c, r.replyTo, protocol.Reply{Refusal: ledgerAway})
	}
	return len(requests)
}

// attempt applies the requests once. If wary, it reads even a new negotiation's key from the ledger first.
func (c *Coordinator) attempt(requests []request, wary bool) (served int, err error) {
	b := &batch{
		coordinator: c, staged: map[key]*staged{}, opened: map[string]int{},
		replies: make([]protocol.Reply, len(requests)),
	}
	if err := b.load(requests, wary); err != nil {
		return 0, err
	}
	b.now = time.Now()
	var doubted []int
	for i, r := range requests {
		// No write will check such a refusal, so it must not rest on the cache.
		if b.replies[i] = b.apply(r); b.replies[i].Refusal != nil && b.staged[r.key].isUnchecked() {
			doubted = append(doubted, i)
		}
		if b.bytes >= maxBatchBytes {
			requests = requests[:i+1]
			break
		}
	}
	if err := b.decideAgain(requests, doubted); err != nil {
		return 0, err
	}
	if err := b.store(); err != nil {
		return 0, err
	}
	b.announce(requests)
	return len(requests), nil
}

func (b *batch) decideAgain(requests []request, doubted []int) error {
	keys := map[key]bool{}
	for _, i := range doubted {
		if k := requests[i].key; b.staged[k].isUnchecked() {
			keys[k] = true
		}
	}
	if err := b.read(keys); err != nil {
		return err
	}
	for _, i := range doubted {
		b.replies[i] = b.apply(requests[i])
	}
	return nil
}

func (b *batch) apply(r request) (reply protocol.Reply) {
	current := b.staged[r.key]
	if current.unreadable {
		b.coordinator.warnOfUnreadable()
		return protocol.Reply{Refusal: unreadable}
	}
	// An event with no message only ends what cannot go on, so it is never refused.
	_ = b.step(current, request{event: protocol.Event{Lacking: r.event.Lacking}})
	if r.event.Message == nil {
		return reply
	}
	if reply.Refusal = b.admit(current, r); reply.Refusal == nil {
		reply.Refusal = b.step(current, r)
	}
	if current.negotiation.Revision > 0 {
		reply.View = new(current.negotiation.View(r.event.From))
	}
	return reply
}

// admit decides whether a new negotiation may be opened at all.
func (b *batch) admit(current *staged, r request) *protocol.Refusal {
	if !r.opens() || current.negotiation.Revision > 0 {
		return nil
	}
	m := r.event.Message
	if refusal := b.coordinator.checkPartner(r.event.From, m.Partner); refusal != nil {
		return refusal
	}
	// An opening that is overdue never counts as open, and its sender needs the outcome.
	if limit := b.coordinator.config.MaxOpen; limit > 0 && m.Rules != nil && b.now.Before(m.Rules.Deadline) {
		if b.coordinator.index.openedBy(r.event.Name)+b.opened[r.event.Name] >= limit {
			return &protocol.Refusal{
				Code: protocol.Busy, Detail: fmt.Sprintf("the limit is %d open negotiations for each party", limit),
			}
		}
		b.opened[r.event.Name]++
	}
	return nil
}

// load stages each request's negotiation, from the cache if it can.
func (b *batch) load(requests []request, wary bool) error {
	missing := map[key]bool{}
	for _, r := range requests {
		cached, found := b.coordinator.index.cached(r.key)
		// An opening is nearly always new, and the write fails if it is not.
		if !found && (wary || !r.opens()) {
			missing[r.key] = true
		}
		b.staged[r.key] = &staged{entry: cached}
	}
	return b.read(missing)
}

func (b *batch) read(keys map[key]bool) error {
	entries, err := b.coordinator.ledger.readAll(b.coordinator.ctx, slices.Collect(maps.Keys(keys)))
	for _, stored := range entries {
		b.staged[stored.key] = &staged{entry: stored, read: true}
	}
	return err
}

func (b *batch) step(current *staged, r request) *protocol.Refusal {
	event, p := r.event, r.prepared
	if p == nil || p.revision != current.negotiation.Revision {
		p, event.Parts = &prepared{at: b.now}, nil // so a stale one is refused, and not solved here
		p.next, p.notices, p.err = protocol.Step(current.negotiation, event, b.now)
	}
	if refusal, refused := errors.AsType[*protocol.Refusal](p.err); refused {
		return refusal
	}
	next := p.next
	if next.Revision == current.negotiation.Revision {
		return nil
	}
	record, err := b.coordinator.ledger.encode(next)
	if err != nil {
		return malformed("%v", err)
	}
	b.steps = append(b.steps, Step{At: p.at, Event: event, After: next})
	next.Made = nil // it is stored, and too large to cache
	current.negotiation, current.record, b.bytes = next, record, b.bytes+len(record)
	for _, notice := range p.notices {
		if notice.To != event.From { // the sender gets its view in the reply
			b.notices = append(b.notices, notice)
		}
	}
	return nil
}

func (b *batch) store() error {
	var writes []update
	for _, current := range b.staged {
		if current.record != nil {
			writes = append(writes, update{&current.entry, current.record})
		}
	}
	if err := b.coordinator.ledger.write(b.coordinator.ctx, writes, b.coordinator.index.settledBefore()); err != nil {
		return err
	}
	for _, current := range b.staged {
		if !current.unreadable { // it stays listed, for a coordinator that can read it
			b.coordinator.index.note(current.listing())
		}
	}
	return nil
}

func (b *batch) announce(requests []request) {
	for _, step := range b.steps {
		b.coordinator.config.Log.Debug().Str("negotiation", step.After.ID).Int("revision", step.After.Revision).
			Msg("stored a step")
		if outcome := step.After.Outcome; outcome != nil {
			b.coordinator.config.Log.Info().Str("negotiation", step.After.ID).Str("status", string(outcome.Status)).
				Msg("negotiation ended")
		}
		if step.After.IsContract() && !needsSheets(&step.After) {
			queue.Wake(b.coordinator.sheetsAreDue)
		}
		if b.coordinator.config.OnStep != nil {
			b.coordinator.config.OnStep(step)
		}
	}
	for _, notice := range b.notices {
		publish(b.coordinator, protocol.Subject(notice.View.WireVersion(), notice.View.Name(notice.To), "news"),
			notice.View)
	}
	for i, r := range requests {
		publish(b.coordinator, r.replyTo, b.replies[i])
	}
}

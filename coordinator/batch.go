package coordinator

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/jointlot/jointlot/protocol"
)

// request is a party's message, or with no message a deadline to check.
type request struct {
	key     key
	event   protocol.Event
	replyTo string
	arrived time.Time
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
	const attempts = 4
	var err error
	for tried := range attempts {
		// A write that timed out may have succeeded, and another coordinator may
		// have written since. Either way the answer is to read and decide again.
		if err = c.attempt(requests, tried > 0); err == nil || c.ctx.Err() != nil {
			return
		}
		for _, r := range requests {
			c.index.distrust(r.key)
		}
		if !isConflict(err) {
			break
		}
	}
	c.config.Log.Error().Err(err).Msg("could not write to the ledger")
	for _, r := range requests {
		publish(c, r.replyTo, protocol.Reply{Refusal: ledgerAway})
	}
}

// attempt applies the requests once. If wary, it reads even a new negotiation's key from the ledger first.
func (c *Coordinator) attempt(requests []request, wary bool) error {
	b := &batch{
		coordinator: c, staged: map[key]*staged{}, opened: map[string]int{},
		replies: make([]protocol.Reply, len(requests)),
	}
	if err := b.load(requests, wary); err != nil {
		return err
	}
	b.now = time.Now()
	var doubted []int
	for i, r := range requests {
		// No write will check such a refusal, so it must not rest on the cache.
		if b.replies[i] = b.apply(r); b.replies[i].Refusal != nil && b.staged[r.key].isUnchecked() {
			doubted = append(doubted, i)
		}
	}
	if err := b.decideAgain(requests, doubted); err != nil {
		return err
	}
	if err := b.store(); err != nil {
		return err
	}
	b.announce(requests)
	return nil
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
	_ = b.step(current, protocol.Event{}) // an event with no message only checks the deadline, so it is never refused
	if r.event.Message == nil {
		return reply
	}
	if reply.Refusal = b.admit(current, r); reply.Refusal == nil {
		reply.Refusal = b.step(current, r.event)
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
	if partner, enrolled := b.coordinator.config.Members(m.Partner); !enrolled || partner.Role != r.event.From.Other() {
		return &protocol.Refusal{
			Code: protocol.NotEnrolled, Detail: m.Partner + " is not enrolled as a " + string(r.event.From.Other()),
		}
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

func (b *batch) step(current *staged, event protocol.Event) *protocol.Refusal {
	next, notices, err := protocol.Step(current.negotiation, event, b.now)
	if refusal, refused := errors.AsType[*protocol.Refusal](err); refused {
		return refusal
	}
	if next.Revision == current.negotiation.Revision {
		return nil
	}
	record, err := b.coordinator.ledger.encode(next)
	if err != nil {
		return &protocol.Refusal{Code: protocol.Malformed, Detail: err.Error()}
	}
	current.negotiation, current.record = next, record
	b.steps = append(b.steps, Step{At: b.now, Event: event, After: next})
	for _, notice := range notices {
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
		if b.coordinator.config.OnStep != nil {
			b.coordinator.config.OnStep(step)
		}
	}
	for _, notice := range b.notices {
		publish(b.coordinator, protocol.NewsSubject(notice.View.Name(notice.To)), notice.View)
	}
	for i, r := range requests {
		publish(b.coordinator, r.replyTo, b.replies[i])
	}
}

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

// sitting is one attempt to apply a group of requests. Nothing in it takes
// effect unless the ledger takes all of its writes.
type sitting struct {
	*Coordinator
	now time.Time

	staged  map[key]*staged
	opened  map[string]int // by party
	steps   []Step
	notices []protocol.Notice
	replies []protocol.Reply
}

type staged struct {
	entry
	read    bool // came from the ledger in this sitting
	changed bool
}

func (s *staged) isUnchecked() bool { return !s.read && !s.changed }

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
	for attempt := range attempts {
		// A write that timed out may have succeeded, and another coordinator may
		// have written since. Either way the answer is to read and decide again.
		if err = c.sit(requests, attempt > 0); err == nil || c.ctx.Err() != nil {
			return
		}
		for _, r := range requests {
			delete(c.cache, r.key)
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

// sit makes one attempt. If wary, it reads even a new negotiation's key from the ledger first.
func (c *Coordinator) sit(requests []request, wary bool) error {
	s := &sitting{Coordinator: c, staged: map[key]*staged{}, opened: map[string]int{}, replies: make([]protocol.Reply, len(requests))}
	if err := s.load(requests, wary); err != nil {
		return err
	}
	s.now = time.Now()
	var doubted []int
	for i, r := range requests {
		// No write will check such a refusal, so it must not rest on the cache.
		if s.replies[i] = s.apply(r); s.replies[i].Refusal != nil && s.staged[r.key].isUnchecked() {
			doubted = append(doubted, i)
		}
	}
	if err := s.decideAgain(requests, doubted); err != nil {
		return err
	}
	if err := s.store(); err != nil {
		return err
	}
	s.announce(requests)
	return nil
}

func (s *sitting) decideAgain(requests []request, doubted []int) error {
	keys := map[key]bool{}
	for _, i := range doubted {
		if k := requests[i].key; s.staged[k].isUnchecked() {
			keys[k] = true
		}
	}
	if err := s.read(keys); err != nil {
		return err
	}
	for _, i := range doubted {
		s.replies[i] = s.apply(requests[i])
	}
	return nil
}

func (s *sitting) apply(r request) (reply protocol.Reply) {
	current := s.staged[r.key]
	_ = s.step(current, protocol.Event{}) // time cannot be refused
	if r.event.Message == nil {
		return reply
	}
	if reply.Refusal = s.admit(current, r); reply.Refusal == nil {
		reply.Refusal = s.step(current, r.event)
	}
	if current.negotiation.Revision > 0 {
		reply.View = new(current.negotiation.View(r.event.From))
	}
	return reply
}

// admit decides whether a new negotiation may be opened at all.
func (s *sitting) admit(current *staged, r request) *protocol.Refusal {
	if !r.opens() || current.negotiation.Revision > 0 {
		return nil
	}
	m := r.event.Message
	if partner, enrolled := s.config.Members(m.Partner); !enrolled || partner.Role != r.event.From.Other() {
		return &protocol.Refusal{Code: protocol.NotEnrolled, Detail: m.Partner + " is not enrolled as a " + string(r.event.From.Other())}
	}
	// An opening that is overdue never counts as open, and its sender needs the outcome.
	if limit := s.config.MaxOpen; limit > 0 && m.Rules != nil && s.now.Before(m.Rules.Deadline) {
		if s.docket.openedBy(r.event.Name)+s.opened[r.event.Name] >= limit {
			return &protocol.Refusal{Code: protocol.Busy, Detail: fmt.Sprintf("the limit is %d open negotiations for each party", limit)}
		}
		s.opened[r.event.Name]++
	}
	return nil
}

// load stages each request's negotiation, from the cache if it can.
func (s *sitting) load(requests []request, wary bool) error {
	missing := map[key]bool{}
	for _, r := range requests {
		cached, found := s.cache[r.key]
		// An opening is nearly always new, and the write fails if it is not.
		if !found && (wary || !r.opens()) {
			missing[r.key] = true
		}
		cached.key = r.key
		s.staged[r.key] = &staged{entry: cached}
	}
	return s.read(missing)
}

func (s *sitting) read(keys map[key]bool) error {
	entries, err := s.ledger.readAll(s.ctx, slices.Collect(maps.Keys(keys)))
	for _, stored := range entries {
		s.staged[stored.key] = &staged{entry: stored, read: true}
	}
	return err
}

func (s *sitting) step(current *staged, event protocol.Event) *protocol.Refusal {
	next, notices, err := protocol.Step(current.negotiation, event, s.now)
	if refusal, refused := errors.AsType[*protocol.Refusal](err); refused {
		return refusal
	}
	if next.Revision == current.negotiation.Revision {
		return nil
	}
	current.negotiation, current.changed = next, true
	s.steps = append(s.steps, Step{At: s.now, Event: event, After: next})
	for _, notice := range notices {
		if notice.To != event.From { // the sender gets its view in the reply
			s.notices = append(s.notices, notice)
		}
	}
	return nil
}

func (s *sitting) store() error {
	var writes []*entry
	for _, current := range s.staged {
		if current.changed {
			writes = append(writes, &current.entry)
		}
	}
	if err := s.ledger.write(s.ctx, writes, s.docket.settledBefore()); err != nil {
		return err
	}
	for k, current := range s.staged {
		s.docket.note(current.listing())
		if n := &current.negotiation; n.Revision > 0 && n.Outcome == nil {
			s.cache[k] = current.entry
		} else {
			delete(s.cache, k)
		}
	}
	return nil
}

func (s *sitting) announce(requests []request) {
	for _, step := range s.steps {
		s.config.Log.Debug().Str("negotiation", step.After.ID).Int("revision", step.After.Revision).Msg("stored a step")
		if outcome := step.After.Outcome; outcome != nil {
			s.config.Log.Info().Str("negotiation", step.After.ID).Str("status", string(outcome.Status)).Msg("negotiation ended")
		}
		if s.config.OnStep != nil {
			s.config.OnStep(step)
		}
	}
	for _, notice := range s.notices {
		publish(s.Coordinator, protocol.NewsSubject(notice.View.Name(notice.To)), notice.View)
	}
	for i, r := range requests {
		publish(s.Coordinator, r.replyTo, s.replies[i])
	}
}

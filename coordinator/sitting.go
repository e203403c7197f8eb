package coordinator

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/jointlot/jointlot/protocol"
)

const ledgerTimeout = 4 * time.Second

// request is a party's message, or with no message a deadline to check.
type request struct {
	key     key
	event   protocol.Event
	replyTo string
}

// sitting is one attempt to apply a group of requests. Nothing in it takes
// effect unless the ledger takes all of its writes.
type sitting struct {
	*Coordinator
	ctx context.Context
	now time.Time
	// wary reads even a new negotiation's key from the ledger first.
	wary bool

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

// serve applies a group of requests with one write to the ledger.
func (c *Coordinator) serve(requests []request) {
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

func (c *Coordinator) sit(requests []request, wary bool) error {
	ctx, cancel := context.WithTimeout(c.ctx, ledgerTimeout)
	defer cancel()
	s := &sitting{Coordinator: c, ctx: ctx, now: time.Now(), wary: wary, staged: map[key]*staged{}, opened: map[string]int{}}
	for _, r := range requests {
		if err := s.apply(r); err != nil {
			return err
		}
	}
	if err := s.store(); err != nil {
		return err
	}
	s.announce(requests)
	return nil
}

func (s *sitting) apply(r request) error {
	current, err := s.load(r)
	if err != nil {
		return err
	}
	_ = s.step(current, protocol.Event{}) // time cannot be refused
	if r.event.Message == nil {
		s.replies = append(s.replies, protocol.Reply{})
		return nil
	}
	var refusal *protocol.Refusal
	if refusal = s.admit(current, r); refusal == nil {
		refusal = s.step(current, r.event)
	}
	if refusal != nil && !current.read && !current.changed {
		// No write will check this refusal, so it must not rest on the cache.
		delete(s.staged, r.key)
		if _, err := s.read(r.key); err != nil {
			return err
		}
		return s.apply(r)
	}
	reply := protocol.Reply{Refusal: refusal}
	if current.negotiation.Revision > 0 {
		reply.View = new(current.negotiation.View(r.event.From))
	}
	s.replies = append(s.replies, reply)
	return nil
}

// admit decides whether a new negotiation may be opened at all.
func (s *sitting) admit(current *staged, r request) *protocol.Refusal {
	m := r.event.Message
	if m.Type != protocol.TypeOpen || current.negotiation.Revision > 0 {
		return nil
	}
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

func (s *sitting) load(r request) (*staged, error) {
	if current, found := s.staged[r.key]; found {
		return current, nil
	}
	cached, found := s.cache[r.key]
	opens := r.event.Message != nil && r.event.Message.Type == protocol.TypeOpen
	if !found && (s.wary || !opens) {
		return s.read(r.key)
	}
	// An opening is nearly always new, and the write fails if it is not.
	cached.key = r.key
	s.staged[r.key] = &staged{entry: cached}
	return s.staged[r.key], nil
}

func (s *sitting) read(k key) (*staged, error) {
	stored, err := s.ledger.read(s.ctx, k)
	s.staged[k] = &staged{entry: stored, read: true}
	return s.staged[k], err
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

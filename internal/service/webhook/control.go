package webhook

import (
	"cmp"
	"errors"
	"fmt"
	"time"

	bolt "go.etcd.io/bbolt"

	"github.com/jointlot/jointlot/internal/queue"
)

// Errors of an operator's orders.
var (
	ErrNotFound = errors.New("no such webhook")
	ErrConflict = errors.New("nothing was changed")
)

// The states of an endpoint.
const (
	Working  = "working"
	Failing  = "failing"
	Disabled = "disabled"
)

// Status is how an endpoint is doing.
type Status struct {
	ID        string    `json:"id"`
	Host      string    `json:"host" doc:"The rest of the URL is never shown."`
	State     string    `json:"state" enum:"working,failing,disabled"`
	Backlog   int       `json:"backlog"`
	NextEvent string    `json:"next_event,omitempty" doc:"The webhook-id of the first event that waits."`
	Problem   string    `json:"problem,omitempty"`
	RetryAt   time.Time `json:"retry_at,omitzero"`
	OwnSecret bool      `json:"own_secret" doc:"False if it uses the folder's webhook-secret."`
}

// Endpoints returns the status of each.
func (o *Outbox) Endpoints() ([]Status, error) {
	statuses := []Status{}
	err := o.db.View(func(tx *bolt.Tx) error {
		for _, e := range o.endpoints {
			statuses = append(statuses, e.status(tx))
		}
		return nil
	})
	return statuses, err
}

func (e *endpoint) status(tx *bolt.Tx) Status {
	next, _ := e.nextIn(tx, 0) // delivery meets the same error, and reports it
	s := Status{
		ID: ID(e.url), Host: e.host, State: Working, NextEvent: next.event.ID, OwnSecret: len(next.state.Secrets) > 0,
	}
	if _, last := span(tx); next.number > 0 {
		s.Backlog = int(last - next.number + 1)
	}
	if failed := e.failure.Load(); next.state.Disabled {
		s.State, s.Problem = Disabled, "the receiver answered 410 Gone"
	} else if failed != nil {
		s.State, s.Problem, s.RetryAt = Failing, failed.err.Error(), failed.retryAt.UTC().Truncate(time.Millisecond)
	}
	return s
}

// Backlog counts the events that some endpoint has yet to take, apart from disabled ones.
func (o *Outbox) Backlog() (most int) {
	statuses, _ := o.Endpoints() // fails only once the store is closed
	for _, s := range statuses {
		if s.State != Disabled {
			most = max(most, s.Backlog)
		}
	}
	return most
}

func (o *Outbox) find(id string) (*endpoint, error) {
	for _, e := range o.endpoints {
		if ID(e.url) == id {
			return e, nil
		}
	}
	return nil, ErrNotFound
}

// Skip gives up on an endpoint's next event. Naming it makes sure that a repeat skips no other.
func (o *Outbox) Skip(id, event string) error {
	e, err := o.find(id)
	if err != nil {
		return err
	}
	defer e.tryNow()
	_, err = o.updateAndPrune(func(tx *bolt.Tx) error {
		next, _ := e.nextIn(tx, 0) // one that cannot be read has an id too
		if next.number == 0 || next.event.ID != event {
			return fmt.Errorf("%w: the next event is %s", ErrConflict, cmp.Or(next.event.ID, "yet to come"))
		}
		return e.advance(tx, next.number)
	})
	return err
}

// Resume has an endpoint tried again now, from the first event that it has not taken, even if it was disabled.
func (o *Outbox) Resume(id string) error {
	e, err := o.find(id)
	if err != nil {
		return err
	}
	defer e.tryNow()
	return e.setDisabled(false)
}

func (e *endpoint) tryNow() {
	queue.Wake(e.orders)
	queue.Wake(e.news)
}

func (e *endpoint) setDisabled(disabled bool) error {
	return e.change(func(state *endpointState) error {
		state.Disabled = disabled
		return nil
	})
}

func (e *endpoint) change(apply func(*endpointState) error) error {
	return e.outbox.db.Update(func(tx *bolt.Tx) error {
		state, _, err := states.Get(tx, e.key)
		if err == nil {
			err = apply(&state)
		}
		if err != nil {
			return err
		}
		return states.Put(tx, e.key, state)
	})
}

package coordinator

import (
	"sync"
	"time"
)

// listing is what the docket needs to know of a negotiation.
type listing struct {
	key      key
	sequence uint64
	deadline time.Time // zero once it has ended
	opener   string
}

func (e *entry) listing() listing {
	l := listing{key: e.key, sequence: e.sequence}
	if n := &e.negotiation; n.Revision > 0 && n.Outcome == nil {
		l.deadline, l.opener = n.Rules.Deadline, n.Name(n.OpenedBy)
	}
	return l
}

// docket lists the open negotiations, whichever coordinator opened them, so
// that each expires on time even if that coordinator and both parties are gone.
// It may lag the ledger; every expiry is checked against the ledger itself.
type docket struct {
	mu     sync.Mutex
	open   map[key]listing
	counts map[string]int // by opener
	// followed is how far the ledger has been read in order. No open negotiation's record is before settled.
	followed, settled uint64
}

func newDocket() *docket { return &docket{open: map[key]listing{}, counts: map[string]int{}} }

func (d *docket) note(l listing) {
	d.mu.Lock()
	defer d.mu.Unlock()
	known, listed := d.open[l.key]
	if listed && known.sequence > l.sequence {
		return
	}
	if listed {
		delete(d.open, l.key)
		d.counts[known.opener]--
	}
	if !l.deadline.IsZero() {
		d.open[l.key] = l
		d.counts[l.opener]++
	}
}

// follow notes a listing that comes in the ledger's order, with none left out.
func (d *docket) follow(l listing) {
	d.note(l)
	d.mu.Lock()
	defer d.mu.Unlock()
	d.followed = l.sequence
}

// settledBefore returns a sequence from which a new coordinator finds all that is open.
func (d *docket) settledBefore() uint64 {
	d.mu.Lock()
	defer d.mu.Unlock()
	return d.settled
}

func (d *docket) size() int {
	d.mu.Lock()
	defer d.mu.Unlock()
	return len(d.open)
}

func (d *docket) openedBy(party string) int {
	d.mu.Lock()
	defer d.mu.Unlock()
	return d.counts[party]
}

// due returns the negotiations past their deadline, and returns each again a
// second later if it is still listed then. The same pass finds what is settled.
func (d *docket) due(now time.Time) []key {
	d.mu.Lock()
	defer d.mu.Unlock()
	var keys []key
	d.settled = d.followed
	for k, l := range d.open {
		if d.settled = min(d.settled, l.sequence); !now.Before(l.deadline) {
			keys = append(keys, k)
			l.deadline = now.Add(time.Second)
			d.open[k] = l
		}
	}
	return keys
}

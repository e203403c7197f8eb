package coordinator

import (
	"sync"
	"time"
)

// listing is what the index needs to know of a negotiation.
type listing struct {
	key      key
	sequence uint64
	deadline time.Time // zero once it has ended
	opener   string
	// cached is the record at that sequence, if this coordinator has had it in hand.
	cached *entry
}

func (e entry) listing() listing {
	l := listing{key: e.key, sequence: e.sequence}
	if n := &e.negotiation; n.Revision > 0 && n.Outcome == nil {
		l.deadline, l.opener, l.cached = n.Rules.Deadline, n.Name(n.OpenedBy), &e
	}
	return l
}

// openIndex lists the open negotiations, whichever coordinator opened them, so
// that each expires on time even if that coordinator and both parties are gone.
// It may lag the ledger; every expiry is checked against the ledger itself.
// It is also the cache, so that a record leaves memory when any coordinator writes over it.
type openIndex struct {
	mu        sync.Mutex
	open      map[key]listing
	counts    map[string]int // by opener
	contracts map[key]bool   // those of open that are contracts
	// followed is how far the ledger has been read in order. No open negotiation's record is before settled.
	followed, settled uint64
}

func newOpenIndex() *openIndex {
	return &openIndex{open: map[key]listing{}, counts: map[string]int{}, contracts: map[key]bool{}}
}

func (x *openIndex) note(l listing) {
	x.mu.Lock()
	defer x.mu.Unlock()
	x.list(l)
}

func (x *openIndex) list(l listing) {
	known, listed := x.open[l.key]
	switch {
	case listed && (known.sequence > l.sequence || known.sequence == l.sequence && l.cached == nil):
		return
	case !listed && l.sequence <= x.followed: // its end has been followed meanwhile
		return
	}
	if listed {
		delete(x.open, l.key)
		delete(x.contracts, l.key)
		x.counts[known.opener]--
	}
	if !l.deadline.IsZero() {
		x.open[l.key] = l
		x.counts[l.opener]++
		if l.key.contract {
			x.contracts[l.key] = true
		}
	}
}

// follow notes a listing that comes in the ledger's order, with none left out.
func (x *openIndex) follow(l listing) {
	x.mu.Lock()
	defer x.mu.Unlock()
	x.list(l)
	x.followed = l.sequence
}

// cached returns a negotiation as this coordinator last saw it, if it is open and has not been seen to change.
func (x *openIndex) cached(k key) (entry, bool) {
	x.mu.Lock()
	defer x.mu.Unlock()
	if e := x.open[k].cached; e != nil {
		return *e, true
	}
	return entry{key: k}, false
}

// distrust has a negotiation read from the ledger next time.
func (x *openIndex) distrust(k key) {
	x.mu.Lock()
	defer x.mu.Unlock()
	if l, listed := x.open[k]; listed {
		l.cached = nil
		x.open[k] = l
	}
}

// settledBefore returns a sequence from which a new coordinator finds all that is open.
func (x *openIndex) settledBefore() uint64 {
	x.mu.Lock()
	defer x.mu.Unlock()
	return x.settled
}

func (x *openIndex) size() int {
	x.mu.Lock()
	defer x.mu.Unlock()
	return len(x.open)
}

func (x *openIndex) openedBy(party string) int {
	x.mu.Lock()
	defer x.mu.Unlock()
	return x.counts[party]
}

// due returns the negotiations past their deadline, and returns each again a
// second later if it is still listed then. The same pass finds what is settled.
func (x *openIndex) due(now time.Time) []key {
	x.mu.Lock()
	defer x.mu.Unlock()
	var keys []key
	x.settled = x.followed
	for k, l := range x.open {
		if x.settled = min(x.settled, l.sequence); !now.Before(l.deadline) {
			keys = append(keys, k)
			l.deadline = now.Add(time.Second)
			x.open[k] = l
		}
	}
	return keys
}

// invitationsOf returns the open contracts that a party's partners have opened with it.
func (x *openIndex) invitationsOf(party string) (keys []key) {
	x.mu.Lock()
	defer x.mu.Unlock()
	for k := range x.contracts {
		if (k.buyer == party || k.vendor == party) && x.open[k].opener != party {
			keys = append(keys, k)
		}
	}
	return keys
}

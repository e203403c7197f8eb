package sidecar

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"
	"maps"
	"math"
	"slices"
	"time"

	"github.com/nats-io/nats.go"
	bolt "go.etcd.io/bbolt"

	"github.com/jointlot/jointlot/agent"
	"github.com/jointlot/jointlot/internal/queue"
	"github.com/jointlot/jointlot/protocol"
	"github.com/jointlot/jointlot/solver"
)

// A vendor's buyers share its production. This file keeps it from promising the same units twice.

// pledge is the yearly units of each item that a negotiation would bind the vendor to supply.
type pledge struct {
	buyer  string
	demand map[string]float64
	units  map[string]string // where they are known
}

// in returns the demand for an item. One that was counted in another unit might be all that there is.
func (p *pledge) in(item, unit string) float64 {
	if own := p.units[item]; own != "" && unit != "" && !solver.SameUnit(own, unit) {
		return math.Inf(1)
	}
	return p.demand[item]
}

// pledges are those that the vendor has signed in open negotiations. Only the agent's committing goroutine uses them.
type pledges struct {
	byCase map[string]*pledge
	byItem map[string][]*pledge
}

// set replaces a case's pledge, which may be nil.
func (p *pledges) set(id string, now *pledge) {
	if p.byCase == nil {
		p.byCase, p.byItem = map[string]*pledge{}, map[string][]*pledge{}
	}
	if old := p.byCase[id]; old != nil {
		for item := range old.demand {
			rest := slices.DeleteFunc(p.byItem[item], func(other *pledge) bool { return other == old })
			if p.byItem[item] = rest; len(rest) == 0 {
				delete(p.byItem, item)
			}
		}
		delete(p.byCase, id)
	}
	if now != nil {
		for item := range now.demand {
			p.byItem[item] = append(p.byItem[item], now)
		}
		p.byCase[id] = now
	}
}

// pledgeIn returns nil unless the party is a vendor whose signature is out in an open case.
func (s *sidecar) pledgeIn(tx *bolt.Tx, c *agent.Case) *pledge {
	if s.role != protocol.Vendor || !c.MayBind(s.role) {
		return nil
	}
	return s.askedIn(tx, c)
}

func (s *sidecar) askedIn(tx *bolt.Tx, c *agent.Case) *pledge {
	p := &pledge{buyer: c.View.Buyer, demand: map[string]float64{}, units: map[string]string{}}
	if !c.View.IsContract() {
		p.demand[c.View.Item], p.units[c.View.Item] = c.View.Demand, cmp.Or(c.Sheet.Trade().Unit, c.View.Unit)
	} else if found, _ := s.contentsOf(tx, &caseRecord{Case: *c}); found.schedule != nil {
		for _, line := range found.schedule.Lines {
			p.demand[line.Item], p.units[line.Item] = line.Demand, line.Unit
		}
	}
	return p
}

// checkCapacity returns the reason why a vendor cannot supply what a case asks for, or "".
func (s *sidecar) checkCapacity(c agent.Case, unsaved iter.Seq[*agent.Case]) (reason string, err error) {
	if s.role != protocol.Vendor {
		return "", nil
	}
	err = s.db.View(func(tx *bolt.Tx) error {
		var fresh []*pledge
		for other := range unsaved {
			isAgreed := other.View.Status == protocol.StatusAgreed
			if other.View.Buyer != c.View.Buyer && (isAgreed || other.MayBind(s.role)) {
				fresh = append(fresh, s.askedIn(tx, other))
			}
		}
		asked, standing := s.askedIn(tx, &c), standingDemand{s, tx, map[string]rivals{}}
		for _, item := range slices.Sorted(maps.Keys(asked.demand)) {
			if s.exceeds(standing, fresh, &c, item, asked.demand[item]) {
				reason = fmt.Sprintf("it has no capacity left for this demand of %.60q", item)
				return nil
			}
		}
		return nil
	})
	return reason, err
}

// exceeds reports whether a demand and those of the item's other buyers are more than the vendor can make.
func (s *sidecar) exceeds(standing standingDemand, fresh []*pledge, c *agent.Case, item string, demand float64) bool {
	record, _, _ := sheets.Get(standing.tx, item) // without one, the negotiation's own sheet holds
	sheet := cmp.Or(record.Sheet.Vendor, c.Sheet.Vendor)
	if sheet == nil || sheet.Instant { // a contract with a deleted item is not signed anyway
		return false
	}
	// A buyer's new deal replaces its old one, so each counts once, with the most that it may get.
	byBuyer := map[string]float64{}
	for _, code := range append(record.FormerCodes, item) {
		for _, p := range slices.Concat(standing.of(code, c.View.Buyer), s.pledges.byItem[code], fresh) {
			byBuyer[p.buyer] = max(byBuyer[p.buyer], p.in(code, sheet.Unit))
		}
	}
	delete(byBuyer, c.View.Buyer)
	others := 0.0
	for _, promised := range byBuyer {
		others += promised
	}
	return others > 0 && demand+others >= sheet.Capacity()
}

// standingDemand reads each agreement once, however many items it has.
type standingDemand struct {
	sidecar *sidecar
	tx      *bolt.Tx
	byBuyer map[string]rivals
}

// of returns the standing agreements on an item, of each buyer but one.
func (d standingDemand) of(item, except string) (found []*pledge) {
	for _, buyer := range partnersIn(d.tx, newest, item) {
		if buyer == except {
			continue
		}
		if _, met := d.byBuyer[buyer]; !met {
			d.byBuyer[buyer] = newRivals(d.sidecar, d.tx, buyer)
		}
		if record := d.byBuyer[buyer].find(item); record != nil && record.stands() {
			if record.asked == nil {
				record.asked = d.sidecar.askedIn(d.tx, &record.Case)
			}
			found = append(found, record.asked)
		}
	}
	return found
}

// awaitLedger has the signatures that waited for the whole ledger given once it has been read.
func (s *sidecar) awaitLedger(ctx context.Context) {
	const patience = 10 * time.Second
	for hopeful := time.Now(); s.agent.Health().CatchingUp; {
		if err := s.agent.Health().SyncError; err == nil || errors.Is(err, nats.ErrNoResponders) ||
			s.conn.Problem() != nil {
			hopeful = time.Now()
		}
		if withheld := time.Since(hopeful) > patience; s.ledgerWithheld.Swap(withheld) != withheld {
			queue.Wake(s.changed)
		}
		if !queue.Pause(ctx, 20*time.Millisecond, nil) {
			return
		}
	}
	s.caughtUp.Store(true)
	queue.Wake(s.changed)
	queue.Wake(s.chores)
	queue.Wake(s.post)
}

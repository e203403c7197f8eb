package agent

import (
	"cmp"
	"time"
)

// Health is what stands between an agent and a whole, current picture of its negotiations.
// The zero value means nothing does.
type Health struct {
	// SyncError is why the last attempt to catch up with the coordinator failed.
	SyncError error
	// ClockOffset is how far the coordinator's clock is ahead of this machine's. Under ten seconds it is 0.
	ClockOffset time.Duration
	// Unverified counts, by partner, the agreements in the ledger for which the party lacks a key.
	// They are taken in once [Config.Partners] or [Config.RetiredKeys] has it.
	Unverified map[string]int
	// Unreadable counts the negotiations that the coordinator or the journal cannot read.
	Unreadable int
	// CatchingUp is set until the agent has read the ledger to its end for the first time.
	CatchingUp bool
}

// Health returns how the agent is doing.
func (a *Agent) Health() Health {
	a.healthMu.Lock()
	defer a.healthMu.Unlock()
	sum := Health{ClockOffset: a.offset, Unverified: map[string]int{}}
	for _, h := range a.health {
		sum.SyncError, sum.CatchingUp = cmp.Or(sum.SyncError, h.SyncError), sum.CatchingUp || h.CatchingUp
		sum.Unreadable += h.Unreadable
		for partner, count := range h.Unverified {
			sum.Unverified[partner] += count
		}
	}
	return sum
}

func (a *Agent) updateHealth(version int, update func(*Health)) {
	a.healthMu.Lock()
	defer a.healthMu.Unlock()
	update(&a.health[version-1])
}

func (a *Agent) clockOffset() time.Duration {
	a.healthMu.Lock()
	defer a.healthMu.Unlock()
	return a.offset
}

// coordinatorTime is the clock by which deadlines pass, as near as the agent knows it.
func (a *Agent) coordinatorTime() time.Time { return a.now().Add(a.clockOffset()) }

// noteClock takes the time in a reply that has just arrived. A zero time says nothing.
func (a *Agent) noteClock(theirs time.Time) {
	const noise = 2 * requestTimeout // a reply can take that long to come
	if theirs.IsZero() {
		return
	}
	offset := theirs.Sub(a.now()).Round(time.Second)
	if offset.Abs() < noise {
		offset = 0
	}
	a.healthMu.Lock()
	defer a.healthMu.Unlock()
	if offset != 0 && (offset-a.offset).Abs() >= noise {
		a.config.Log.Warn().Stringer("coordinator_ahead_by", offset).
			Msg("this machine's clock and the coordinator's differ; set them right")
	}
	a.offset = offset
}

// reportCaughtUp takes a reading that has come to the ledger's end.
func (a *Agent) reportCaughtUp(version int, r reading) {
	var passed passedOver
	if r.passed != nil {
		passed = *r.passed
	}
	counts := map[string]int{}
	a.updateHealth(version, func(h *Health) {
		for partner, tally := range passed.partners {
			if tally.agreements > h.Unverified[partner] {
				a.config.Log.Warn().Str("partner", partner).Int("agreements", tally.agreements).
					Msg("the ledger has agreements that this party lacks a key to verify")
			}
			if tally.agreements > 0 {
				counts[partner] = tally.agreements
			}
		}
		if passed.unreadable > h.Unreadable {
			a.config.Log.Warn().Int("negotiations", passed.unreadable).Msg("passed over records that cannot be read")
		}
		h.Unverified, h.Unreadable, h.CatchingUp = counts, passed.unreadable, false
	})
}

package sidecar

import (
	"cmp"
	"math"
	"slices"
	"time"

	bolt "go.etcd.io/bbolt"

	"github.com/jointlot/jointlot/internal/settlement"
	"github.com/jointlot/jointlot/protocol"
	"github.com/jointlot/jointlot/solver"
)

// books are an agreement's lines, with this party's deliveries and how far they have been settled.
type books struct {
	settlement.Books
	agreement protocol.Agreement
	state     openPeriod
	known     coverage
	// months is the length of a period, and grace the days that it waits for late bookings.
	months, grace int
}

func (s *sidecar) booksOf(tx *bolt.Tx, record *caseRecord) (*books, error) {
	b, partner := &books{months: s.SettlementMonths, grace: s.SettleAfter}, s.partnerOf(record)
	var wholeErr, stateErr, knownErr error
	b.agreement, wholeErr = s.wholeAgreement(tx, record)
	b.state, _, stateErr = unpaid.Get(tx, s.unpaidKey(record))
	b.known, _, knownErr = coverages.Get(tx, partner)
	if err := cmp.Or(wholeErr, stateErr, knownErr); err != nil {
		return nil, err
	}
	b.Lines, b.Currency = settlement.TermsOf(&b.agreement), settlement.CurrencyOf(&b.agreement)
	delivered, rank := map[string][]settlement.Delivery{}, rankOf(&record.Case.View)
	earlier := map[string]*caseRecord{}
	for i := range b.Lines {
		line := &b.Lines[i]
		line.Until = protocol.DayOf(record.endBefore(s.successorOn(tx, record, line.Item)))
		line.Since = s.unchangedSince(tx, record, line, earlier)
		// An agreement that was approved late begins before the days that the one before it has been paid for.
		for held := range trackOf(tx, line.Item, partner).before(rank + "\x00") {
			if line.Unsettled = max(line.Unsettled, held.Unsettled); held.Unsettled > 0 {
				break
			}
		}
		var err error
		if delivered[line.Item], _, err = deliveries.Get(tx, partnerKey(partner, line.Item)); err != nil {
			return nil, err
		}
	}
	b.Deliveries = func(item string) []settlement.Delivery { return delivered[item] }
	return b, nil
}

// unchangedSince returns the day from which a line's size has been agreed without a break, as far back as that matters.
func (s *sidecar) unchangedSince(
	tx *bolt.Tx, record *caseRecord, line *settlement.Terms, seen map[string]*caseRecord,
) protocol.Day {
	since := line.Began
	for held := range trackOf(tx, line.Item, s.partnerOf(record)).before(rankOf(&record.Case.View)) {
		if seen[held.Agreement] == nil {
			seen[held.Agreement], _ = agreed(tx, held.Agreement) // what cannot be read is a break
		}
		earlier := seen[held.Agreement]
		if earlier == nil || line.Began-since > settlement.Hindsight ||
			protocol.DayOf(earlier.endBefore(s.successorOn(tx, earlier, line.Item))) < since {
			break
		}
		if terms, err := s.termsFor(tx, earlier, line.Item); err != nil || !line.Continues(terms.ShipmentSize) {
			break
		}
		since = protocol.DayOf(earlier.agreement().ValidFrom)
	}
	return since
}

// firstUnsettled reports false if no day is left.
func (b *books) firstUnsettled() (settlement.Period, bool) {
	from := max(b.state.From, b.Lines[0].Began)
	p, isLeft := settlement.PeriodFrom(b.Lines, from, b.months)
	if !isLeft && !b.state.Closed && slices.ContainsFunc(b.Lines, func(line settlement.Terms) bool {
		return line.Unsettled < line.Until // it waited for a period that will not come
	}) {
		return settlement.Period{From: from, To: from}, true
	}
	return p, isLeft
}

// running returns the period that has today, if there is one.
func (b *books) running() (settlement.Period, bool) {
	today := protocol.DayOf(time.Now())
	p, isLeft := b.firstUnsettled()
	for isLeft && p.To < today {
		p, isLeft = settlement.PeriodFrom(b.Lines, p.To+1, b.months)
	}
	return p, isLeft && p.From <= today
}

// whyNotReady returns what a period's statement waits for, or "". Missing deliveries must not pass for none,
// since a period that both have signed is never opened again.
func (b *books) whyNotReady(p settlement.Period) string {
	isVouchedFor := b.known.Through >= p.To
	switch first := p.To + 1 + protocol.Day(b.grace); {
	case p.From > b.Span().To: // its days have been vouched for
	case protocol.DayOf(time.Now()) < first:
		return "it is not due until " + first.String()
	case b.known.First == 0:
		return "no deliveries have been given"
	case b.known.First > min(p.From+b.longestWait(), p.To):
		return "the deliveries given begin on " + b.known.First.String() + "; give the earlier ones, or say from " +
			"which day they are complete"
	case !isVouchedFor && (b.known.Last < p.To || !b.hasDeliveriesFrom(p.From)):
		return "the deliveries given do not reach " + p.To.String() + "; give the later ones, or say through " +
			"which day they are complete"
	}
	return ""
}

// longestWait is how many days may pass before the first delivery of any line.
func (b *books) longestWait() protocol.Day {
	const leeway = 1.25
	wait := float64(solver.DaysPerYear)
	for _, line := range b.Lines {
		wait = min(wait, leeway*line.AgreedDays()*max(line.BaselineSize/line.Size, 1))
	}
	return protocol.Day(math.Ceil(wait))
}

func (b *books) hasDeliveriesFrom(from protocol.Day) bool {
	return slices.ContainsFunc(b.Lines, func(line settlement.Terms) bool {
		days := b.Deliveries(line.Item)
		return len(days) > 0 && days[len(days)-1].Day >= from
	})
}

package settlement

import (
	"cmp"
	"slices"

	"github.com/jointlot/jointlot/protocol"
)

// Deal is an agreement with its books.
type Deal struct {
	*protocol.Agreement
	Books
}

// NewDeal returns one without deliveries. A contract must have its schedule attached.
func NewDeal(a *protocol.Agreement) *Deal {
	return &Deal{a, Books{Lines: TermsOf(a), Currency: CurrencyOf(a)}}
}

// EndOn cuts short the lines that would hold on that day.
func (b *Books) EndOn(day protocol.Day) {
	for i := range b.Lines {
		b.Lines[i].Until = min(b.Lines[i].Until, day)
	}
}

// Succeed sorts deals by their start, and ends each line where the next on its item begins, so that no delivery
// earns twice. A calendar ends as a whole.
func Succeed(deals []*Deal) {
	type track struct{ buyer, vendor, item string }
	slices.SortStableFunc(deals, func(a, b *Deal) int { return a.ValidFrom.Compare(b.ValidFrom) })
	nextStart := map[track]protocol.Day{}
	for _, deal := range slices.Backward(deals) {
		firstEnd := deal.Lines[0].Until
		for i := range deal.Lines {
			line := &deal.Lines[i]
			key := track{deal.Buyer, deal.Vendor, line.Item}
			line.Until = min(line.Until, cmp.Or(nextStart[key], line.Until))
			nextStart[key], firstEnd = line.Began, min(firstEnd, line.Until)
		}
		if deal.Lines[0].OnCalendar {
			deal.EndOn(firstEnd)
		}
	}
	last := map[track]*Terms{}
	for _, deal := range deals {
		for i := range deal.Lines {
			line := &deal.Lines[i]
			key := track{deal.Buyer, deal.Vendor, line.Item}
			if before := last[key]; before != nil && before.Until == line.Began && line.Continues(before.Size) {
				line.Since = cmp.Or(before.Since, before.Began)
			}
			last[key] = line
		}
	}
}

// Span returns the days on which some line holds.
func (b *Books) Span() (p Period) {
	for i := range b.Lines {
		p = Period{b.Lines[i].Began, max(p.To, b.Lines[i].Until-1)}
	}
	return p
}

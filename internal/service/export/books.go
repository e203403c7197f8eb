package export

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/internal/read/sales"
	"github.com/jointlot/jointlot/internal/settlement"
	"github.com/jointlot/jointlot/protocol"
)

// Books are exported agreements with a file's deliveries.
type Books struct {
	deals     []*settlement.Deal
	delivered *sales.Deliveries
	// ownCodes has this party's code for each item that goes by the partner's.
	ownCodes map[string]string
	warnings []string
}

// NewBooks gives each agreement its days and its deliveries.
func NewBooks(agreements []Exported, delivered *sales.Deliveries) (*Books, error) {
	if len(delivered.Items) == 0 {
		return nil, read.Place{File: delivered.File}.Errorf("has no deliveries")
	}
	b := &Books{delivered: delivered, ownCodes: map[string]string{}}
	noted, seen := map[*settlement.Deal]*Exported{}, map[string]bool{}
	for i := range agreements {
		e := &agreements[i]
		deal := settlement.NewDeal(e.AsSigned())
		if seen[deal.Digest()] {
			return nil, e.Place.Errorf("repeats the agreement %s", e.ID)
		}
		isVoid := false
		for item, note := range e.Noted {
			if note.OwnItem != "" {
				b.ownCodes[item] = note.OwnItem
			}
			if end, err := time.Parse(time.RFC3339Nano, note.EndsAt); err == nil {
				deal.EndOn(protocol.DayOf(end))
				isVoid = !end.After(deal.ValidFrom)
			} else if note.EndsAt != "" {
				return nil, e.Place.Errorf("ends_at must be a time such as 2027-03-31T00:00:00Z")
			}
		}
		if noted[deal], seen[deal.Digest()] = e, true; !isVoid {
			b.deals = append(b.deals, deal)
		}
	}
	if len(b.deals) == 0 {
		return nil, agreements[0].Place.Errorf("was ended before it began")
	}
	putReplacedFirst(b.deals, noted)
	settlement.Succeed(b.deals)
	starts := map[time.Time]bool{}
	for _, deal := range b.deals {
		starts[deal.ValidFrom.UTC()] = true
	}
	for _, deal := range b.deals {
		if slices.ContainsFunc(deal.Lines, func(line settlement.Terms) bool {
			return noted[deal].Noted[line.Item].Status == "superseded" && line.Until == protocol.DayOf(deal.ValidUntil)
		}) && !starts[deal.ValidUntil.UTC()] { // one that begins just then is its renewal
			b.warnings = append(b.warnings, "warning: "+deal.ID+" was replaced by an agreement that is not in "+
				"the file; give both, or its last day with --to")
		}
	}
	return b, b.assign()
}

// putReplacedFirst orders agreements that begin at once, such as two renewals. A sidecar goes by which was opened
// last. That is not signed, so only its notes tell.
func putReplacedFirst(deals []*settlement.Deal, noted map[*settlement.Deal]*Exported) {
	type name struct {
		id, buyer, vendor string
		start             time.Time
	}
	byName, counts := map[name]*settlement.Deal{}, map[*settlement.Deal]int{}
	for _, deal := range deals {
		byName[name{deal.ID, deal.Buyer, deal.Vendor, deal.ValidFrom.UTC()}] = deal
	}
	var successors func(*settlement.Deal) int
	successors = func(deal *settlement.Deal) int {
		if count, known := counts[deal]; known {
			return count
		}
		counts[deal] = 0 // in case the notes run in a circle
		for _, note := range noted[deal].Noted {
			id, _, _ := strings.Cut(note.SupersededBy, ".") // it may be ID.PARTNER
			if next := byName[name{id, deal.Buyer, deal.Vendor, deal.ValidFrom.UTC()}]; next != nil {
				counts[deal] = max(counts[deal], successors(next)+1)
			}
		}
		return counts[deal]
	}
	slices.SortStableFunc(deals, func(a, b *settlement.Deal) int { return cmp.Compare(successors(b), successors(a)) })
}

// assign gives the deliveries of an item to the one pair of parties whose they can be.
func (b *Books) assign() error {
	type track struct{ buyer, vendor, item string }
	var names []string
	known, tracks := map[string]sales.Known{}, map[string][]track{}
	days := map[track]map[protocol.Day]float64{}
	for _, deal := range b.deals {
		names = append(names, deal.Buyer, deal.Vendor)
		for _, line := range deal.Lines {
			known[cmp.Or(b.ownCodes[line.Item], line.Item)] = sales.Known{Item: line.Item, Unit: line.Unit}
			if t := (track{deal.Buyer, deal.Vendor, line.Item}); days[t] == nil {
				days[t], tracks[line.Item] = map[protocol.Day]float64{}, append(tracks[line.Item], t)
			}
		}
		deal.Deliveries = func(item string) []settlement.Delivery {
			return settlement.InOrder(days[track{deal.Buyer, deal.Vendor, item}])
		}
	}
	d := b.delivered
	if err := d.Narrow(slices.Compact(slices.Sorted(slices.Values(names)))); err != nil {
		return err
	}
	if err := d.Match(func(code string) (sales.Known, bool) {
		item, found := known[code]
		return item, found
	}, func() []string { return slices.Sorted(maps.Keys(known)) }); err != nil {
		return err
	}
	for _, one := range d.Items {
		whose := slices.DeleteFunc(slices.Clone(tracks[one.Item]), func(t track) bool {
			return one.Partner != "" && one.Partner != t.buyer && one.Partner != t.vendor
		})
		if len(whose) > 1 {
			return read.Place{File: d.File, Line: one.Line}.Errorf("%.60q is agreed with several partners; add a "+
				"column partner, or give the agreements with one", one.Item)
		}
		for _, t := range whose {
			for _, day := range one.Days {
				days[t][day.Day] += day.Units
			}
		}
	}
	return nil
}

// Statements returns the rows of each agreement that holds in a period. Either end of that may be zero, for none.
func (b *Books) Statements(from, to protocol.Day) (rows []settlement.Row, warnings []string, err error) {
	d, warnings, whole := b.delivered, b.warnings, settlement.Period{From: b.deals[0].Span().From}
	for _, deal := range b.deals {
		span := deal.Span()
		whole.To = max(whole.To, span.To)
		p := settlement.Period{From: max(from, span.From), To: min(cmp.Or(to, d.Last), span.To)}
		if p.To < p.From {
			continue
		}
		statement, err := deal.Statement(p)
		if err != nil {
			return nil, warnings, read.Place{File: d.File}.Errorf("%v", err)
		}
		heading := settlement.HeadingOf(deal.MemoOn(""))
		rows = append(rows, heading.Rows(statement)...)
	}
	for i := range rows {
		rows[i].OwnItem = b.ownCodes[rows[i].Item]
	}
	holds := fmt.Sprintf("what was agreed holds from %s to %s", whole.From, whole.To)
	switch {
	case len(rows) == 0 && (from > whole.To || to > 0):
		err = read.Place{Field: "--from and --to"}.Errorf("leave no day to settle; %s", holds)
	case len(rows) == 0 || d.First > whole.To:
		err = read.Place{File: d.File}.Errorf("has no day to settle: it runs from %s to %s, and %s", d.First,
			d.Last, holds)
	case from == 0 && d.First < whole.From, to == 0 && d.Last > whole.To:
		warnings = append(warnings, "left out the other days: "+holds)
	}
	if min(to, whole.To) > d.Last && err == nil {
		warnings = append(warnings, "warning: the file's last delivery is on "+d.Last.String()+
			"; check that no later one is missing")
	}
	return rows, warnings, err
}

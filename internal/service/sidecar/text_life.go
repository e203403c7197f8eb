package sidecar

import (
	"cmp"
	"fmt"
	"strings"
	"time"

	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/internal/report"
	"github.com/jointlot/jointlot/internal/report/number"
	"github.com/jointlot/jointlot/protocol"
)

func (d *Deal) subject() string {
	return cmp.Or(d.OwnItem, d.Item, "contract of "+number.Plural(d.LineCount, "line"))
}

// Text says where the agreement stands.
func (d *Deal) Text() string {
	var out strings.Builder
	fmt.Fprintf(&out, "%s, between %s and %s: %s\n  Agreement %s, from %s until %s: %s a year.",
		read.Printable(d.subject()), d.Buyer, d.Vendor, d.Status, d.ID, d.ValidFrom.Format(time.DateOnly),
		d.EndsAt.Format(time.DateOnly), number.Pays(d.SidePayment.Amount()))
	if d.Currency != "" {
		fmt.Fprintf(&out, " Amounts are in %s.", d.Currency)
	}
	if d.Successor != "" {
		fmt.Fprintf(&out, "\n  Its successor is %s.", d.Successor)
	}
	if asked := d.EndRequest; asked != nil {
		fmt.Fprintf(&out, "\n  The %s has signed an early end. It holds once the %s agrees:\n"+
			"    jointlot agreements end %s --at %s --dir DIR", asked.By, asked.By.Other(), d.sharedID(),
			asked.EndsAt.Format(time.RFC3339Nano))
	}
	return out.String() + "\n"
}

// sharedID is the id by which the partner knows it too.
func (d *Deal) sharedID() string {
	id, _, _ := strings.Cut(d.ID, ".")
	return id
}

// Text describes the account to a person.
func (a *Account) Text() string {
	var out strings.Builder
	out.WriteString(a.Deal.Text())
	if a.EndSignedBy != "" {
		fmt.Fprintf(&out, "  %s signed an early end for this party.\n", a.EndSignedBy)
	}
	if a.KnownThrough == 0 {
		return out.String() + "  No deliveries have been given; jointlot deliveries takes a file of them.\n"
	}
	sums := report.Sheet{Align: "lr", Rows: [][]string{
		{"By the deliveries up to " + a.KnownThrough.String(), ""},
		{"Rebate settled", number.Money(a.Settled.Amount())},
		{"Rebate accrued since", number.Money(a.Accrued.Amount())},
	}}
	if a.Gain != nil {
		sums.Rows = append(sums.Rows, []string{"Your gain so far, estimated", number.Money(*a.Gain)})
	}
	periods := report.Sheet{Align: "llrl", Rows: [][]string{{"Open from", "To", "Rebate", "Not settled yet, because"}}}
	for _, p := range a.Periods {
		periods.Rows = append(periods.Rows, []string{
			p.From.String(), p.To.String(), number.Money(p.Total.Amount()),
			cmp.Or(p.WaitsFor, "the partner has not signed it"),
		})
	}
	if out.WriteString("\n" + sums.String()); len(a.Periods) > 0 {
		out.WriteString("\n" + periods.String())
	}
	for _, drift := range a.Drifts[:min(len(a.Drifts), mostLines)] {
		fmt.Fprintf(&out, "  Warning: %s: %s.\n", read.Printable(cmp.Or(drift.OwnItem, drift.Item)), drift.Warning)
	}
	for _, note := range a.Notes[:min(len(a.Notes), mostLines)] {
		fmt.Fprintf(&out, "  Note: %s.\n", note)
	}
	return out.String()
}

// Remarks are the notes, and the lines on which the parties differ.
func (s *Statement) Remarks() (remarks []string) {
	describe := func(l *protocol.StatementLine) string {
		if l.To == 0 {
			return "no day to settle"
		}
		verdict := map[bool]string{true: "kept", false: "not kept"}[l.Kept]
		return fmt.Sprintf("%s units from %s to %s (deliveries: %d), %s, %s", number.Quantity(l.Units),
			l.From, l.To, l.Deliveries, verdict, number.Money(l.Rebate.Amount()))
	}
	for _, d := range s.Differences {
		remarks = append(remarks, d.Item+" differs:", "  here: "+describe(&d.Own),
			"  "+s.Partner+": "+describe(&d.Partner))
	}
	return append(remarks, s.Notes...)
}

// Text says what has been stored.
func (r *DeliveryResult) Text() string {
	counts := fmt.Sprintf("%d new, %d changed, %d removed and %d as they were, counting each item's day as one.\n",
		r.Created, r.Changed, r.Removed, r.Unchanged)
	if r.First == 0 {
		return counts
	}
	return fmt.Sprintf("Deliveries from %s to %s: %s", r.First, r.Last, counts)
}

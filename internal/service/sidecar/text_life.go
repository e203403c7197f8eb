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
	"github.com/jointlot/jointlot/solver"
)

func textColumn[T any](name, title string, of func(*T) string) report.Column[T] {
	return report.Column[T]{Name: name, Title: title, Text: of}
}

func centsColumn[T any](name, title string, of func(*T) *solver.Cents) report.Column[T] {
	return report.Column[T]{Name: name, Title: title, Number: func(row *T) (float64, bool) {
		return cmp.Or(of(row), new(solver.Cents)).Amount(), of(row) != nil
	}}
}

// DealColumns are those of rows that each have an agreement as a whole.
func DealColumns[T any](of func(*T) *Deal) []report.Column[T] {
	text := func(name, title string, get func(*Deal) string) report.Column[T] {
		return textColumn(name, title, func(row *T) string { return get(of(row)) })
	}
	return []report.Column[T]{
		text("id", "Id", func(d *Deal) string { return d.ID }),
		text("item", "Item", (*Deal).subject),
		text("buyer", "Buyer", func(d *Deal) string { return d.Buyer }),
		text("vendor", "Vendor", func(d *Deal) string { return d.Vendor }),
		centsColumn("side_payment", "Vendor pays", func(row *T) *solver.Cents { return &of(row).SidePayment }),
		text("status", "Status", func(d *Deal) string { return d.Status }),
		text("ends_at", "Ends", func(d *Deal) string { return d.EndsAt.Format(time.RFC3339) }),
		text("successor", "Successor", func(d *Deal) string { return d.Successor }),
		text("end_request", "Early end asked", func(d *Deal) string {
			if d.EndRequest == nil {
				return ""
			}
			return fmt.Sprintf("%s by the %s", d.EndRequest.EndsAt.Format(time.RFC3339Nano), d.EndRequest.By)
		}),
	}
}

// AccountColumns add the money to [DealColumns].
func AccountColumns() []report.Column[Account] {
	return append(DealColumns(func(a *Account) *Deal { return &a.Deal }),
		centsColumn("settled", "Settled", func(a *Account) *solver.Cents { return &a.Settled }),
		centsColumn("accrued", "Accrued", func(a *Account) *solver.Cents { return &a.Accrued }),
		report.Column[Account]{Name: "gain", Title: "Our gain", Number: func(a *Account) (float64, bool) {
			return *cmp.Or(a.Gain, new(0.0)), a.Gain != nil
		}})
}

// StatementColumns are those of a list of statements.
func StatementColumns() []report.Column[StatementSummary] {
	type row = StatementSummary
	return []report.Column[row]{
		textColumn("agreement", "Agreement", func(s *row) string { return s.Agreement }),
		textColumn("item", "Item", func(s *row) string { return s.Item }),
		textColumn("partner", "Partner", func(s *row) string { return s.Partner }),
		textColumn("from", "From", func(s *row) string { return s.From.String() }),
		textColumn("to", "To", func(s *row) string { return s.To.String() }),
		textColumn("status", "Status", func(s *row) string { return s.Status }),
		centsColumn("total", "Vendor credits", func(s *row) *solver.Cents { return s.Total }),
		centsColumn("partner_total", "Partner says", func(s *row) *solver.Cents { return s.PartnerTotal }),
		textColumn("currency", "Currency", func(s *row) string { return string(s.Currency) }),
	}
}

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
		return fmt.Sprintf("%s units in %s from %s to %s, %s, %s", number.Quantity(l.Units),
			number.Plural(l.Deliveries, "shipment"), l.From, l.To, verdict, number.Money(l.Rebate.Amount()))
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

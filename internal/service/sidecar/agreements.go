package sidecar

import (
	"cmp"
	"io"
	"slices"
	"time"

	bolt "go.etcd.io/bbolt"

	"github.com/jointlot/jointlot/internal/report"
	"github.com/jointlot/jointlot/internal/service/export"
	"github.com/jointlot/jointlot/internal/store"
	"github.com/jointlot/jointlot/solver"
)

// Agreement is a signed agreement, or a line of one, with this party's notes on it, which are not signed.
type Agreement struct {
	export.Row
	Status       string `json:"status" enum:"active,superseded,lapsed,upcoming"`
	Supersedes   string `json:"supersedes,omitempty" doc:"For a contract, the first of those that it replaced."`
	SupersededBy string `json:"superseded_by,omitempty"`
	OwnItem      string `json:"own_item,omitempty" doc:"This party's code, if the item goes by the partner's."`
	// EndsAt is signed by itself, in a memo.
	EndsAt time.Time `json:"ends_at,omitzero" required:"false" doc:"If both parties have ended it early."`
}

// AgreementFilter narrows a list of agreements.
type AgreementFilter struct {
	Status string `query:"status" enum:"active,superseded,lapsed,upcoming"`
	Item   string `query:"item"`
}

// mayTake spares the decoding of most contracts that have no row for the filter.
func (f AgreementFilter) mayTake(tx *bolt.Tx, record *caseRecord) bool {
	switch whole := record.status(record.Successor); {
	case f.Status == "superseded" && whole != f.Status && record.LinesLost == 0,
		f.Status != "superseded" && cmp.Or(f.Status, whole) != whole:
		return false
	}
	return f.Item == "" || mayMention(tx, &record.Case.View, f.Item)
}

// Needs says which columns an export must have. It has no others, so that a partner's older jointlot can verify it.
type Needs struct{ lines, trade, ownItem, endsAt bool }

// Add allows for one more row.
func (n *Needs) Add(a *Agreement) {
	n.lines, n.ownItem = n.lines || a.Line > 0, n.ownItem || a.OwnItem != ""
	n.endsAt = n.endsAt || !a.EndsAt.IsZero()
	n.trade = n.trade || a.Measures != solver.Measures{} || a.CurrentSize > 0
}

// AgreementLayout is that of exported agreements, which can be verified.
func AgreementLayout(needs Needs) report.Layout[Agreement] {
	signed := func(a *Agreement) *export.Row { return &a.Row }
	columns := append(export.Columns(signed), []report.Column[Agreement]{
		{Name: "status", Title: "Status", Text: func(a *Agreement) string { return a.Status }},
		{Name: "supersedes", Title: "Supersedes", Text: func(a *Agreement) string { return a.Supersedes }},
		{Name: "superseded_by", Title: "Superseded by", Text: func(a *Agreement) string { return a.SupersededBy }},
	}...)
	workbook := slices.Concat(columns, export.ExactColumns(columns))
	add := func(needed bool, more ...report.Column[Agreement]) {
		if needed {
			columns, workbook = slices.Concat(columns, more), slices.Concat(workbook, more, export.ExactColumns(more))
		}
	}
	add(needs.lines, export.LineColumns(signed)...)
	add(needs.trade, export.TradeColumns(signed)...)
	add(needs.ownItem, report.Column[Agreement]{
		Name: "own_item", Title: "Our code", Text: func(a *Agreement) string { return a.OwnItem },
	})
	add(needs.endsAt, report.Column[Agreement]{Name: "ends_at", Title: "Ends early", Text: func(a *Agreement) string {
		if a.EndsAt.IsZero() {
			return ""
		}
		return a.EndsAt.Format(time.RFC3339Nano)
	}})
	return report.Layout[Agreement]{
		Title: "Agreements", Columns: columns,
		XLSX: func(out io.Writer, _ *report.Letterhead) (report.Writer[Agreement], error) {
			return report.NewXLSX(out, "Agreements", workbook)
		},
		Table: report.AsText(func(rows []Agreement) string { return report.Tabulate(inBrief(columns), rows).String() }),
	}
}

// inBrief returns the columns that a person reads, under plain titles.
func inBrief(columns []report.Column[Agreement]) (brief []report.Column[Agreement]) {
	titles := map[string]string{
		"id": "Id", "item": "Item", "buyer": "Buyer", "vendor": "Vendor", "shipment_size": "Shipment",
		"side_payment": "Vendor pays", "valid_until": "Until", "status": "Status", "line": "Line",
		"currency": "Currency", "unit": "Unit", "own_item": "Our code", "ends_at": "Ends early",
	}
	for _, c := range columns {
		if c.Name == "valid_until" {
			c.Text = func(a *Agreement) string { return a.ValidUntil.UTC().Format(time.DateOnly) }
		}
		if c.Title = titles[c.Name]; c.Title != "" {
			brief = append(brief, c)
		}
	}
	return brief
}

// eachAgreement visits the rows after a place, oldest first, for as long as visit returns true.
// A place is a key of agreedOrder, and within a contract the number of a line after that.
func (s *sidecar) eachAgreement(
	tx *bolt.Tx, filter AgreementFilter, after string, visit func(a *Agreement, place string) (bool, error),
) error {
	from := after
	filter.Item = sharedCode(tx, filter.Item)
	if keyLength := len(store.NumberKey(0)); len(after) > keyLength { // the contract has more lines
		from = store.NumberKey(store.KeyNumber(after[:keyLength]) - 1)
	}
	return agreedOrder.ScanPast(tx, from, s.excuse, func(key, id string) (bool, error) {
		record, _, err := cases.Get(tx, id)
		if err != nil || !filter.mayTake(tx, &record) {
			return true, err
		}
		whole, err := s.wholeAgreement(tx, &record)
		for i := 0; err == nil && i < export.RowCount(&whole); i++ {
			place := key
			if i+1 < whole.LineCount {
				place += store.NumberKey(uint64(i))
				if place <= after {
					continue
				}
			}
			a := s.describeRow(tx, &record, export.RowOf(&whole, i))
			if cmp.Or(filter.Item, a.Item) != a.Item || cmp.Or(filter.Status, a.Status) != a.Status {
				continue
			}
			if more, err := visit(&a, place); !more || err != nil {
				return false, err
			}
		}
		return true, err
	})
}

func (s *sidecar) describeRow(tx *bolt.Tx, record *caseRecord, row export.Row) Agreement {
	a := Agreement{
		Row: row, Status: record.status(s.successorOn(tx, record, row.Item)), EndsAt: record.EndsAt,
		Supersedes: record.Supersedes, SupersededBy: record.SupersededBy, OwnItem: ownCode(tx, row.Item),
	}
	if record.LinesLost > 0 {
		a.SupersededBy, _, _ = lostLines.Get(tx, pairKey(row.Item, record.Case.View.ID)) // none if it stands
	}
	return a
}

// status is that of the agreement, or of a line, with this successor.
func (r *caseRecord) status(next *successor) string {
	switch start := r.agreement().ValidFrom; {
	case next.hasBegun(), next != nil && !next.Start.After(start):
		return "superseded"
	case !time.Now().Before(r.ownEnd()), !r.ownEnd().After(start):
		return "lapsed"
	case r.isUpcoming():
		return "upcoming"
	}
	return "active"
}

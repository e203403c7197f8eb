package sales

import (
	"slices"
	"time"

	"github.com/jointlot/jointlot/internal/read/items"
	"github.com/jointlot/jointlot/internal/read/table"
	"github.com/jointlot/jointlot/internal/report/number"
)

// This file knows the ways of a pivot table that has a column for each period.

var partWords = table.NewVocabulary(`customer client channel region country market`)

func (r *reader) settlePivot() {
	if first := r.quantities[0]; len(r.sample[first].cells) > 0 && r.sample[r.item].cells[0] == "" {
		// Odoo has a second header, which names the measures under each period.
		switch measure := r.sample[first].cells[0]; {
		case quantityWords.In(measure):
			r.hasMeasures = true
		case moneyWords.In(measure) || table.MayBeSubtotal(measure):
			r.doubt(first, "has %q as its first measure; export the table with the quantity alone", measure)
		}
	}
	// An item with a row for each customer is like one with a row for each warehouse.
	if part := r.findHeaded(partWords.In); r.location < 0 && part >= 0 && part != r.item && !r.uses(part) &&
		r.sample[r.item].distinct() < len(r.sample[r.item].cells)+min(r.sample[r.item].blanks(), 1) {
		r.location = part
	}
}

// isMeasures reports whether a row is that second header.
func (r *reader) isMeasures(row *table.Row) bool {
	return r.hasMeasures && row.Cell(r.item) == "" && quantityWords.In(row.Cell(r.quantities[0]))
}

// codeIn gives a row the item above it, where the table names each only once.
func (r *reader) codeIn(row *table.Row) string {
	if code := row.Name(r.item); code != "" || r.date >= 0 || row.Cell(r.location) == "" || len(r.Histories) == 0 {
		return code
	}
	return r.Histories[len(r.Histories)-1].Code
}

// settleEmptyEnd looks at the last periods, if no item has a sale in them. A table often has the whole year's columns.
func (r *reader) settleEmptyEnd() {
	last, selling := -1, 0
	for _, h := range r.Histories {
		for i, x := range h.amounts {
			if x > 0 {
				last, selling = max(last, int(h.periods[i])), selling+1
			}
		}
	}
	empty := r.Len() - 1 - last
	switch {
	case last < 0 || empty == 0 || r.gaps != "" || !slices.ContainsFunc(r.Histories, func(h *History) bool {
		return slices.Contains(h.amounts, 0)
	}):
	case selling > last+1 && (r.period != items.Day || empty > 7), r.Start(r.Len() - 1).After(time.Now()):
		r.remark("warning: no item has a sale after %s, and the %s count as zero; if they are still to come, "+
			"give --to %[1]s", r.Label(last), number.Plural(empty, "later "+string(r.period)))
	}
}

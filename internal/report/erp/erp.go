// Package erp turns plans and agreements into the import files of ERPNext and Odoo.
// docs/planners/erp.md says against which versions the columns were checked.
package erp

import (
	"errors"
	"slices"
	"time"

	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/internal/read/table"
	"github.com/jointlot/jointlot/internal/report"
	"github.com/jointlot/jointlot/internal/report/number"
	"github.com/jointlot/jointlot/protocol"
	"github.com/jointlot/jointlot/solver"
)

// Kind is one sort of import file.
type Kind string

// The kinds.
const (
	ERPNextReorder      Kind = "erpnext-reorder"
	ERPNextBlanketOrder Kind = "erpnext-blanket-order"
	OdooReorder         Kind = "odoo-reorder"
	OdooPrices          Kind = "odoo-prices"
)

// IsReorder reports whether the file holds reorder rules, which alone need no agreement.
func (k Kind) IsReorder() bool { return k == ERPNextReorder || k == OdooReorder }

// Line is one item of a plan or of an agreement, as one party knows it.
type Line struct {
	// Item is the party's own code. Warehouse and Partner are as the ERP names them.
	Item, Warehouse, Partner string
	// Sheet is the party's own. Only a blanket order can do with a vendor's.
	Sheet        protocol.Sheet
	ShipmentSize float64
	// CalendarDays is the time between the item's deliveries if it shares trucks, and else 0.
	CalendarDays int
	// Measures are those of the sheet, or else those that were signed.
	solver.Measures
	// Agreement is nil for a plan. For a contract it has the line's own item and demand.
	Agreement *protocol.Contract
	// Fault, unless empty, is why the line cannot be used.
	Fault string
}

// File is an import file, ready to be written.
type File struct {
	Layout report.Layout[Row]
	Rows   []Row
	// Notes say what to know before importing it.
	Notes []string
	// LeftOut says which lines it lacks, and why.
	LeftOut error
}

// Make returns the file for some lines. Only a blanket order needs the company.
// The error is for a file that would have no rows, which neither ERP takes.
func Make(kind Kind, lines []Line, company string) (*File, error) {
	lines, leftOut := usable(kind, lines)
	if len(lines) == 0 {
		return nil, errors.Join(leftOut, read.Place{Field: "--erp"}.Errorf("there is nothing to export"))
	}
	f := &File{LeftOut: leftOut, Notes: notes(kind, lines)}
	switch kind {
	case ERPNextReorder:
		f.fill("Item", erpnextRules(lines))
	case ERPNextBlanketOrder:
		f.fill("Blanket Order", blanketOrders(lines, company))
	case OdooReorder:
		f.fill("Reordering Rules", odooRules(lines))
	case OdooPrices:
		f.fill("Vendor Pricelists", odooPrices(lines))
	}
	return f, nil
}

// Formula returns the first text in the file that a spreadsheet would run from a CSV, or "".
func (f *File) Formula() string {
	for _, row := range f.Rows {
		if i := slices.IndexFunc(row, func(c cell) bool { return table.LooksLikeFormula(c.text) }); i >= 0 {
			return row[i].text
		}
	}
	return ""
}

// usable returns the lines that can go in a file, and the problems of the others.
func usable(kind Kind, lines []Line) (kept []Line, leftOut error) {
	const listed = 20
	counts := map[record]int{}
	for i := range lines {
		if lines[i].Fault == "" {
			counts[lines[i].record(kind)]++
		}
	}
	var problems read.Problems
	for _, line := range lines {
		if fault := line.fault(kind, counts[line.record(kind)] > 1); fault == "" {
			kept = append(kept, line)
		} else if problem := (read.Place{Field: line.Item}).Problemf("%s", fault); len(problems) < listed &&
			!slices.Contains(problems, problem) {
			problems = append(problems, problem)
		}
	}
	if len(problems) == 0 {
		return kept, nil
	}
	return kept, append(problems, read.Place{}.Problemf("left out of the import file: %s of %s",
		number.Fixed(float64(len(lines)-len(kept)), 0), number.Plural(len(lines), "line")))
}

// record is what a line stands for in the ERP, which can hold each only once.
type record struct{ item, warehouse, partner, agreement string }

func (l *Line) record(kind Kind) record {
	switch {
	case kind.IsReorder():
		return record{item: l.Item, warehouse: l.Warehouse}
	case kind == OdooPrices:
		return record{item: l.Item, partner: l.Partner}
	}
	return record{item: l.Item, partner: l.Partner, agreement: l.Agreement.ID}
}

func (l *Line) fault(kind Kind, repeated bool) string {
	switch {
	case l.Fault != "":
		return l.Fault
	case repeated && l.Agreement == nil:
		return "has several plans for " + l.Warehouse + ", which takes one rule; choose a vendor with --where, " +
			"or give each location a --warehouse of its own"
	case repeated:
		return "is in several of these agreements, and the ERP takes only one"
	case !kind.IsReorder() && l.Sheet.Trade().PriceBreaks == "":
		return "has no price, since a sidecar keeps no unit cost; give its cost sheet price_breaks, such as 0:3.40"
	case kind == OdooPrices && l.Currency.Code() == "":
		return "has no currency, which Odoo needs; give one on its cost sheet, or with --currency"
	}
	return ""
}

// days returns the first and the last day of an agreement. It ends at an instant, so its last whole day is the one
// before that.
func days(a *protocol.Contract) (first, last string) {
	return a.ValidFrom.UTC().Format(time.DateOnly), a.ValidUntil.UTC().AddDate(0, 0, -1).Format(time.DateOnly)
}

package report

import (
	"errors"
	"io"
	"slices"

	"github.com/jointlot/jointlot/internal/report/result"
)

// contractsWorkbook has every line on one sheet, and a row for each contract on a second.
type contractsWorkbook struct {
	lines     *sheetWriter[contractRow]
	contracts []contractRow
	overview  overview[contractRow]
	head      *Letterhead
}

func newContractsXLSX(out io.Writer, head *Letterhead) (Writer[result.Result], error) {
	lines, err := newSheetWriter(out, contractColumns(), "Lines", "Contracts", overviewSheet)
	return &contractsWorkbook{lines: lines, head: head, overview: overview[contractRow]{title: "Contracts"}}, err
}

func (w *contractsWorkbook) Write(r *result.Result) error {
	rows := contractRows(r)
	w.contracts = append(w.contracts, contractRow{contract: rows[0].contract})
	o := &w.overview
	o.rows, o.all = append(o.rows, rows[:min(len(rows), mostListed-len(o.rows))]...), o.all+len(rows)
	if o.lead = nil; len(w.contracts) == 1 && r.Figures != nil {
		o.lead = Verdict(r)
	}
	return WriteAll(w.lines, rows)
}

func (w *contractsWorkbook) Close() error {
	return w.lines.closeWith(func() error {
		columns := slices.Concat([]Column[contractRow]{supplierColumn, lineStatusColumn}, wholeColumns(),
			[]Column[contractRow]{lineReasonColumn}, tradeColumns())
		sheet, err := addSheet(w.lines.workbook, "Contracts", columns)
		if err != nil {
			return err
		}
		w.overview.columns = plainLineColumns()
		return errors.Join(WriteAll(sheet, w.contracts), sheet.finish(), w.overview.write(w.lines.workbook, w.head))
	})
}

func plainLineColumns() []Column[contractRow] {
	return []Column[contractRow]{
		lineItemColumn, titled("Supplier", supplierColumn), titled("Status", lineStatusColumn),
		lineColumn("", "Buyer's own size", Quantity,
			func(l *result.Line) float64 { return l.Independent.ShipmentSize }),
		lineColumn("", "Size to ship", Quantity, func(l *result.Line) float64 { return l.ShipmentSize }),
		lineColumn("", "Days apart", Quantity, func(l *result.Line) float64 { return l.Standing.CycleDays }),
		titled("Vendor pays a year", linePaymentColumn), lineRebateColumn,
	}
}

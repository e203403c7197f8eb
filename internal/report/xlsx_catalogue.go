package report

import (
	"errors"
	"fmt"
	"io"

	"github.com/xuri/excelize/v2"

	"github.com/jointlot/jointlot/internal/report/result"
)

// catalogueWorkbook has every result on its first sheet.
type catalogueWorkbook struct {
	*sheetWriter[result.Result]
	summary result.Summary
	head    *Letterhead
}

// NewCatalogueXLSX returns a writer of results in input order, with a summary and an overview.
func NewCatalogueXLSX(out io.Writer, head *Letterhead) (Writer[result.Result], error) {
	sheet, err := newSheetWriter(out, ResultColumns(), "Results", "Summary", overviewSheet)
	return &catalogueWorkbook{sheetWriter: sheet, summary: result.Summary{Keep: mostListed}, head: head}, err
}

func (w *catalogueWorkbook) Write(r *result.Result) error {
	w.summary.Add(r)
	return w.sheetWriter.Write(r)
}

func (w *catalogueWorkbook) Close() error {
	return w.closeWith(func() error { return errors.Join(w.addSummary(), w.overview().write(w.workbook, w.head)) })
}

func (w *catalogueWorkbook) overview() overview[result.Result] {
	o := overview[result.Result]{
		title: "Shipment plans", rows: w.summary.Ranking(), all: w.summary.Items,
		lead: []string{countStatuses(&w.summary) + ", the largest saving first."},
		columns: []resultColumn{
			itemColumn, statusColumn, titled("Buyer's own size", independentColumns[planSize]),
			titled("Size to ship", sizeColumn), titled("Saving a year", savingColumn),
			titled("Vendor pays a year", paymentColumn), buyerGainColumn, vendorGainColumn,
		},
	}
	if w.summary.LosingItems > 0 {
		o.columns = append(o.columns, titled("Loses on today", loserColumn))
	}
	if len(w.summary.Sums) > 1 {
		o.columns = append(o.columns, currencyColumn)
	}
	return o
}

func (w *catalogueWorkbook) addSummary() error {
	const ranked = 100
	stream, err := w.file.NewStreamWriter("Summary")
	if err != nil {
		return err
	}
	heading := func(title string) any { return excelize.Cell{StyleID: w.header, Value: title} }
	amounts := "Per year" + inCurrency(onlyCurrency(&w.summary))
	rows := [][]any{{countStatuses(&w.summary)}, {}, {heading("Totals"), heading(amounts)}}
	for _, total := range totals(&w.summary) {
		rows = append(rows, []any{total.Label, excelize.Cell{StyleID: w.numbers[total.Style], Value: total.Value}})
	}
	columns := []resultColumn{
		titled("Largest savings", itemColumn), statusColumn, savingColumn, shareColumn, sizeColumn, paymentColumn,
		buyerGainColumn, vendorGainColumn,
	}
	if w.summary.LosingItems > 0 {
		columns = append(columns, titled("Loses on today", loserColumn))
	}
	if len(w.summary.Sums) > 1 {
		columns = append(columns, currencyColumn)
	}
	var titles []any
	for _, column := range columns {
		titles = append(titles, heading(column.Title))
	}
	rows = append(rows, nil, titles)
	for _, r := range w.summary.Ranking()[:min(w.summary.Items, ranked)] {
		rows = append(rows, cellsOf(w.workbook, columns, &r))
	}
	failures := []error{stream.SetColWidth(1, 1, 34), stream.SetColWidth(2, len(columns), 16)}
	for i, row := range rows {
		failures = append(failures, stream.SetRow(fmt.Sprint("A", i+1), row))
	}
	return errors.Join(append(failures, stream.Flush())...)
}

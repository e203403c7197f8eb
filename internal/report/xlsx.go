package report

import (
	"errors"
	"fmt"
	"io"

	"github.com/xuri/excelize/v2"

	"github.com/jointlot/jointlot/internal/report/result"
)

var numberFormats = map[Style]string{
	Money: "#,##0.00", Quantity: "#,##0.00", Count: "#,##0", Percent: "0.00%", FinePercent: "0.00%",
	Precise: "0.00####", AsGiven: "General",
}

// workbook is an XLSX file being written. Text goes in as inline strings, which
// a spreadsheet never runs as formulas.
type workbook struct {
	file         *excelize.File
	header, text int
	numbers      map[Style]int
}

func newWorkbook() (*workbook, error) {
	w := &workbook{file: excelize.NewFile(), numbers: map[Style]int{}}
	var failures []error
	style := func(s excelize.Style) int {
		id, err := w.file.NewStyle(&s)
		failures = append(failures, err)
		return id
	}
	w.header = style(excelize.Style{
		Font:      &excelize.Font{Bold: true, Color: "FFFFFF", Family: "Calibri", Size: 11},
		Alignment: &excelize.Alignment{Horizontal: "center"},
		Fill:      excelize.Fill{Type: "pattern", Pattern: 1, Color: []string{"1F2933"}},
	})
	w.text = style(excelize.Style{CustomNumFmt: new("@")})
	for s := Money; s <= Precise; s++ {
		w.numbers[s] = style(excelize.Style{CustomNumFmt: new(numberFormats[s])})
	}
	return w, errors.Join(failures...)
}

type sheetWriter[T any] struct {
	*workbook
	out     io.Writer
	stream  *excelize.StreamWriter
	columns []Column[T]
	rows    int
}

// NewXLSX returns a writer of a workbook with one formatted sheet.
func NewXLSX[T any](out io.Writer, sheet string, columns []Column[T]) (Writer[T], error) {
	return newSheetWriter(out, sheet, columns)
}

func newSheetWriter[T any](out io.Writer, sheet string, columns []Column[T]) (*sheetWriter[T], error) {
	book, err := newWorkbook()
	if err != nil {
		return nil, err
	}
	if err := book.file.SetSheetName("Sheet1", sheet); err != nil {
		return nil, err
	}
	w, err := addSheet(book, sheet, columns)
	if err == nil {
		w.out = out
	}
	return w, err
}

// addSheet starts a formatted sheet, which is new unless the workbook has an empty one of that name.
func addSheet[T any](book *workbook, sheet string, columns []Column[T]) (*sheetWriter[T], error) {
	w := &sheetWriter[T]{workbook: book, columns: columns, rows: 1}
	_, err := book.file.NewSheet(sheet)
	if err := errors.Join(err, book.fitToPage(sheet)); err != nil {
		return nil, err
	}
	if w.stream, err = book.file.NewStreamWriter(sheet); err != nil {
		return nil, err
	}
	failures := []error{
		w.stream.SetPanes(&excelize.Panes{
			Freeze: true, XSplit: 1, YSplit: 1, TopLeftCell: "B2", ActivePane: "bottomRight",
		}),
	}
	header := make([]any, len(columns))
	for i, column := range columns {
		width := max(len(column.Name)+5, 14)
		if column.Text != nil {
			width = max(width, 24)
		}
		failures = append(failures, w.stream.SetColWidth(i+1, i+1, float64(width)))
		header[i] = excelize.Cell{StyleID: book.header, Value: column.Name}
	}
	return w, errors.Join(append(failures, w.stream.SetRow("A1", header))...)
}

func (w *workbook) fitToPage(sheet string) error {
	return errors.Join(
		w.file.SetSheetProps(sheet, &excelize.SheetPropsOptions{FitToPage: new(true)}),
		w.file.SetPageLayout(sheet, &excelize.PageLayoutOptions{Orientation: new("landscape"), FitToHeight: new(0)}),
	)
}

func (w *sheetWriter[T]) Write(row *T) error {
	if w.rows++; w.rows > excelize.TotalRows {
		return fmt.Errorf("a sheet holds only %d rows; write CSV instead", excelize.TotalRows)
	}
	return w.stream.SetRow(fmt.Sprint("A", w.rows), cellsOf(w.workbook, w.columns, row))
}

func cellsOf[T any](w *workbook, columns []Column[T], row *T) []any {
	cells := make([]any, len(columns))
	for i, column := range columns {
		if column.Text != nil {
			if text := column.Text(row); text != "" {
				cells[i] = excelize.Cell{StyleID: w.text, Value: text}
			}
		} else if x, present := column.Number(row); present {
			cells[i] = excelize.Cell{StyleID: w.numbers[column.Style], Value: x}
		}
	}
	return cells
}

func (w *sheetWriter[T]) Close() error { return w.closeWith(func() error { return nil }) }

func (w *sheetWriter[T]) finish() error {
	corner, err := excelize.CoordinatesToCellName(len(w.columns), max(w.rows, 2))
	if err == nil {
		err = w.stream.AddTable(&excelize.Table{Range: "A1:" + corner, StyleName: "TableStyleLight1"})
	}
	return errors.Join(err, w.stream.Flush())
}

func (w *sheetWriter[T]) closeWith(addSheets func() error) error {
	defer w.file.Close()
	if err := errors.Join(w.finish(), addSheets()); err != nil {
		return err
	}
	return w.file.Write(w.out)
}

// catalogueWorkbook has every result on one sheet and the summary on a second.
type catalogueWorkbook struct {
	*sheetWriter[result.Result]
	summary result.Summary
}

// NewCatalogueXLSX returns a writer of results in input order, with a summary sheet.
func NewCatalogueXLSX(out io.Writer) (Writer[result.Result], error) {
	const ranked = 100
	sheet, err := newSheetWriter(out, "Results", ResultColumns())
	return &catalogueWorkbook{sheetWriter: sheet, summary: result.Summary{Keep: ranked}}, err
}

func (w *catalogueWorkbook) Write(r *result.Result) error {
	w.summary.Add(r)
	return w.sheetWriter.Write(r)
}

func (w *catalogueWorkbook) Close() error { return w.closeWith(w.addSummary) }

func (w *catalogueWorkbook) addSummary() error {
	const sheet = "Summary"
	_, err := w.file.NewSheet(sheet)
	if err := errors.Join(err, w.fitToPage(sheet)); err != nil {
		return err
	}
	stream, err := w.file.NewStreamWriter(sheet)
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
	for _, r := range w.summary.Ranking() {
		rows = append(rows, cellsOf(w.workbook, columns, &r))
	}
	failures := []error{stream.SetColWidth(1, 1, 34), stream.SetColWidth(2, len(columns), 16)}
	for i, row := range rows {
		failures = append(failures, stream.SetRow(fmt.Sprint("A", i+1), row))
	}
	return errors.Join(append(failures, stream.Flush())...)
}

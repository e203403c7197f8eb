package report

import (
	"errors"
	"fmt"
	"io"

	"github.com/xuri/excelize/v2"
)

var numberFormats = map[Style]string{
	Money: "#,##0.00", Quantity: "#,##0.00", Count: "#,##0", Percent: "0.00%", FinePercent: "0.00%",
	Precise: "0.00####", AsGiven: "General", Units: "General",
}

// workbook is an XLSX file being written. Text goes in as inline strings, which
// a spreadsheet never runs as formulas.
type workbook struct {
	file                       *excelize.File
	header, text, title, label int
	numbers                    map[Style]int
}

// newWorkbook has empty sheets, and opens on the overview if that is one. Programs read the first, so it is the last.
func newWorkbook(sheets ...string) (*workbook, error) {
	w := &workbook{file: excelize.NewFile(), numbers: map[Style]int{}}
	failures := []error{w.file.SetSheetName("Sheet1", sheets[0])}
	for _, sheet := range sheets {
		index, err := w.file.NewSheet(sheet)
		if failures = append(failures, err, w.fitToPage(sheet)); sheet == overviewSheet {
			w.file.SetActiveSheet(index)
		}
	}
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
	w.title = style(excelize.Style{Font: &excelize.Font{Bold: true, Family: "Calibri", Size: 16}})
	w.label = style(excelize.Style{Font: &excelize.Font{Bold: true, Family: "Calibri", Size: 11}})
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
	return newSheetWriter(out, columns, sheet)
}

// newSheetWriter writes the first of a new workbook's sheets.
func newSheetWriter[T any](out io.Writer, columns []Column[T], sheets ...string) (*sheetWriter[T], error) {
	book, err := newWorkbook(sheets...)
	if err != nil {
		return nil, err
	}
	w, err := addSheet(book, sheets[0], columns)
	if err == nil {
		w.out = out
	}
	return w, err
}

// addSheet starts one of the workbook's empty sheets.
func addSheet[T any](book *workbook, sheet string, columns []Column[T]) (*sheetWriter[T], error) {
	w := &sheetWriter[T]{workbook: book, columns: columns, rows: 1}
	var err error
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
		return fmt.Errorf("a worksheet holds only %d rows; write CSV instead", excelize.TotalRows)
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

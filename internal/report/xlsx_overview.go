package report

import (
	"errors"
	"fmt"
	"io"

	"github.com/xuri/excelize/v2"

	"github.com/jointlot/jointlot/internal/report/number"
)

const overviewSheet = "Overview"

// overview is the sheet that is for people: a letterhead, a few sentences, and a few columns with plain titles.
type overview[T any] struct {
	title   string
	lead    []string
	columns []Column[T]
	rows    []T
	// all counts the rows of the full sheet, if this may have fewer.
	all int
}

func (o overview[T]) heading(w *workbook, head *Letterhead) [][]any {
	rows := [][]any{{excelize.Cell{StyleID: w.title, Value: o.title}}}
	if head != nil {
		for _, fact := range head.Facts() {
			rows = append(rows, []any{excelize.Cell{StyleID: w.label, Value: fact.Label}, fact.Text})
		}
		if head.Warning != "" {
			rows = append(rows, []any{excelize.Cell{StyleID: w.label, Value: head.Warning}})
		}
	}
	for _, sentence := range o.lead {
		rows = append(rows, []any{sentence})
	}
	if o.all > len(o.rows) {
		rows = append(rows, []any{"The first worksheet has " + number.Plural(o.all-len(o.rows), "more row") + "."})
	}
	return append(rows, nil)
}

func (o overview[T]) write(w *workbook, head *Letterhead) error {
	stream, err := w.file.NewStreamWriter(overviewSheet)
	if err != nil {
		return err
	}
	rows := o.heading(w, head)
	var failures []error
	titles := make([]any, len(o.columns))
	for i, column := range o.columns {
		width := max(len(column.Title)+5, 12)
		for row := 0; column.Text != nil && row < len(o.rows); row++ {
			width = min(max(width, len(column.Text(&o.rows[row]))+2), 50)
		}
		failures = append(failures, stream.SetColWidth(i+1, i+1, float64(width)))
		titles[i] = excelize.Cell{StyleID: w.header, Value: column.Title}
	}
	top := len(rows) + 1
	for i, row := range append(rows, titles) {
		failures = append(failures, stream.SetRow(fmt.Sprint("A", i+1), row))
	}
	for i := range o.rows {
		if err := stream.SetRow(fmt.Sprint("A", top+i+1), cellsOf(w, o.columns, &o.rows[i])); err != nil {
			return err
		}
	}
	corner, err := excelize.CoordinatesToCellName(len(o.columns), top+max(len(o.rows), 1))
	table := &excelize.Table{Range: fmt.Sprint("A", top, ":", corner), StyleName: "TableStyleLight1"}
	return errors.Join(errors.Join(failures...), err, stream.AddTable(table), stream.Flush())
}

// withOverview makes a layout's XLSX: a sheet with all columns, unless there are none, and the overview.
func withOverview[T any](
	sheet string, columns []Column[T], describe func([]T) overview[T],
) func(io.Writer, *Letterhead) (Writer[T], error) {
	return func(out io.Writer, head *Letterhead) (Writer[T], error) {
		return Collect(func(rows []T) error {
			if columns == nil {
				return describe(rows).writeAlone(out, head)
			}
			full, err := newSheetWriter(out, columns, sheet, overviewSheet)
			if err != nil {
				return err
			}
			return errors.Join(WriteAll(full, rows),
				full.closeWith(func() error { return describe(rows).write(full.workbook, head) }))
		}), nil
	}
}

func (o overview[T]) writeAlone(out io.Writer, head *Letterhead) error {
	book, err := newWorkbook(overviewSheet)
	if err != nil {
		return err
	}
	defer book.file.Close()
	if err := o.write(book, head); err != nil {
		return err
	}
	return book.file.Write(out)
}

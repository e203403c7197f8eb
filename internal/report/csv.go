package report

import (
	"encoding/csv"
	"io"
	"strconv"

	"github.com/jointlot/jointlot/internal/read/table"
)

type csvWriter[T any] struct {
	out     *csv.Writer
	columns []Column[T]
	record  []string
}

// NewCSV returns a writer of CSV with a header.
func NewCSV[T any](out io.Writer, columns []Column[T]) Writer[T] {
	w := &csvWriter[T]{out: csv.NewWriter(out), columns: columns, record: make([]string, len(columns))}
	for i, column := range columns {
		w.record[i] = column.Name
	}
	_ = w.out.Write(w.record) // buffered; Close reports any error
	return w
}

func (w *csvWriter[T]) Write(row *T) error {
	for i := range w.columns {
		if column := &w.columns[i]; column.Text != nil {
			w.record[i] = guardFormula(column.Text(row))
		} else if x, present := column.Number(row); present {
			w.record[i] = strconv.FormatFloat(x, 'f', -1, 64)
		} else {
			w.record[i] = ""
		}
	}
	return w.out.Write(w.record)
}

func (w *csvWriter[T]) Close() error {
	w.out.Flush()
	return w.out.Error()
}

// guardFormula keeps a spreadsheet from running text as a formula. jointlot
// takes the apostrophe off again when it reads the file.
func guardFormula(text string) string {
	if table.LooksLikeFormula(text) {
		return "'" + text
	}
	return text
}

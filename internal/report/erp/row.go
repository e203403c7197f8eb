package erp

import "github.com/jointlot/jointlot/internal/report"

// Row is one row of an import file. All rows of a file have the same columns.
type Row []cell

// cell names its column, so that a format gives each header and its content in one place.
type cell struct {
	column   string
	text     string
	number   float64
	isNumber bool
}

func text(column, value string) cell { return cell{column: column, text: value} }

func figure(column string, value float64) cell {
	return cell{column: column, number: value, isNumber: true}
}

// fill gives the file at least one row, and takes its columns from the first.
func (f *File) fill(title string, rows []Row) {
	f.Rows, f.Layout.Title = rows, title
	for i, c := range rows[0] {
		column := report.Column[Row]{Name: c.column, Style: report.Units}
		if c.isNumber {
			column.Number = func(row *Row) (float64, bool) { return (*row)[i].number, true }
		} else {
			column.Text = func(row *Row) string { return (*row)[i].text }
		}
		f.Layout.Columns = append(f.Layout.Columns, column)
	}
}

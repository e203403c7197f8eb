package report

import (
	"bufio"
	"io"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/jointlot/jointlot/internal/read/table"
	"github.com/jointlot/jointlot/internal/report/number"
)

// csvWriter writes what encoding/csv would. That takes only strings, and making
// and then scanning one for each number would double the time that a row takes.
type csvWriter[T any] struct {
	out     *bufio.Writer
	columns []Column[T]
	line    []byte
}

// NewCSV returns a writer of CSV with a header.
func NewCSV[T any](out io.Writer, columns []Column[T]) Writer[T] {
	w := &csvWriter[T]{out: bufio.NewWriterSize(out, 64<<10), columns: columns}
	for _, column := range columns {
		w.line = append(appendText(w.line, column.Name), ',')
	}
	_ = w.endLine() // buffered; Close reports any error
	return w
}

func (w *csvWriter[T]) Write(row *T) error {
	line := w.line[:0]
	for i := range w.columns {
		if column := &w.columns[i]; column.Text != nil {
			if text := column.Text(row); text != "" {
				line = appendText(line, guardFormula(text))
			}
		} else if x, present := column.Number(row); present {
			line = number.AppendExact(line, x)
		}
		line = append(line, ',')
	}
	w.line = line
	return w.endLine()
}

// endLine writes the line, with a line end in place of its last comma.
func (w *csvWriter[T]) endLine() error {
	w.line[len(w.line)-1] = '\n'
	_, err := w.out.Write(w.line)
	return err
}

func (w *csvWriter[T]) Close() error { return w.out.Flush() }

func appendText(line []byte, text string) []byte {
	if !needsQuotes(text) {
		return append(line, text...)
	}
	return append(append(append(line, '"'), strings.ReplaceAll(text, `"`, `""`)...), '"')
}

func needsQuotes(text string) bool {
	for _, c := range [...]byte{',', '"', '\n', '\r'} {
		if strings.IndexByte(text, c) >= 0 { // which takes many bytes at a time
			return true
		}
	}
	first, _ := utf8.DecodeRuneInString(text)
	return text != "" && unicode.IsSpace(first) || text == `\.` // which would end the data in Postgres
}

// guardFormula keeps a spreadsheet from running text as a formula. jointlot
// takes the apostrophe off again when it reads the file.
func guardFormula(text string) string {
	if table.LooksLikeFormula(text) {
		return "'" + text
	}
	return text
}

package table

import (
	"bufio"
	"bytes"
	"encoding/csv"
	"io"
	"strings"
	"unicode"
	"unicode/utf8"
)

// records splits text into cells as [csv.Reader] does. Most lines hold no quote, and
// those it splits itself, three times as fast; the others it leaves to the library.
type records struct {
	// text is shared with library, which reads no further in it than the end of its record.
	text      *bufio.Reader
	library   *csv.Reader
	delimiter byte
	// bypassed counts the lines that library has not seen, and line all that have been read.
	bypassed, line int
	cells          []string
}

// newRecords reads text whose lines end in \n alone.
func newRecords(text io.Reader, delimiter rune) *records {
	r := &records{text: bufio.NewReaderSize(text, 64<<10), delimiter: byte(delimiter)}
	r.library = csv.NewReader(r.text)
	// Lazy quotes, because a name such as 3/4" pipe is seldom quoted properly.
	r.library.Comma, r.library.FieldsPerRecord, r.library.LazyQuotes = delimiter, -1, true
	r.library.ReuseRecord, r.library.TrimLeadingSpace = true, delimiter != '\t'
	return r
}

// next reads a record over the one that row holds. Unless isPlain, it may have had quotes. At the end err is [io.EOF].
func (r *records) next(row *Row) (isPlain bool, err error) {
	buffered, _ := r.text.Peek(r.text.Buffered()) // what is there already cannot fail
	if end := bytes.IndexByte(buffered, '\n'); end > 0 && bytes.IndexByte(buffered[:end], '"') < 0 {
		r.bypassed, r.line = r.bypassed+1, r.line+1
		row.cells, row.Line = r.split(string(buffered[:end])), r.line
		_, err = r.text.Discard(end + 1)
		return true, err
	}
	if row.cells, err = r.library.Read(); err != nil {
		return false, err
	}
	last := len(row.cells) - 1
	firstLine, _ := r.library.FieldPos(0)
	lastLine, _ := r.library.FieldPos(last)
	row.Line, r.line = r.bypassed+firstLine, r.bypassed+lastLine+strings.Count(row.cells[last], "\n")
	return false, nil
}

func (r *records) split(line string) []string {
	cells, start := r.cells[:0], 0
	for i := range len(line) {
		if line[i] == r.delimiter {
			cells, start = append(cells, line[start:i]), i+1
		}
	}
	r.cells = append(cells, line[start:])
	for i, cell := range r.cells {
		if cell != "" && (cell[0] <= ' ' || cell[0] >= utf8.RuneSelf) && r.library.TrimLeadingSpace {
			r.cells[i] = strings.TrimLeftFunc(cell, unicode.IsSpace)
		}
	}
	return r.cells
}

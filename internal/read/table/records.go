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
// those it splits itself, which is faster; the others it leaves to the library.
type records struct {
	// text is shared with library, which reads no further in it than the end of its record.
	text      *bufio.Reader
	library   *csv.Reader
	delimiter byte
	// plain is lines without quotes that have been taken from text, and are yet to be split.
	plain string
	// bypassed counts the lines that library has not seen, and line all that have been read.
	bypassed, line int
	cells          []string
}

// mostPlainBytes is how much text shares one string, and so how much a cell that is kept holds in memory.
const mostPlainBytes = 4 << 10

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
	for r.plain != "" || r.takePlain() {
		var line string
		line, r.plain, _ = strings.Cut(r.plain, "\n")
		if r.bypassed, r.line = r.bypassed+1, r.line+1; line != "" {
			row.cells, row.Line = r.split(line), r.line
			return true, nil
		}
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

// takePlain takes the whole lines that are at hand before any quote, and reports whether there were some.
func (r *records) takePlain() bool {
	buffered, _ := r.text.Peek(min(r.text.Buffered(), mostPlainBytes)) // what is there already cannot fail
	buffered, _, _ = bytes.Cut(buffered, []byte{'"'})
	r.plain = string(buffered[:bytes.LastIndexByte(buffered, '\n')+1])
	_, _ = r.text.Discard(len(r.plain))
	return r.plain != ""
}

func (r *records) split(line string) []string {
	cells := r.cells[:0]
	for end := strings.IndexByte(line, r.delimiter); end >= 0; end = strings.IndexByte(line, r.delimiter) {
		cells, line = append(cells, line[:end]), line[end+1:]
	}
	cells = append(cells, line)
	for i, cell := range cells {
		if cell != "" && (cell[0] <= ' ' || cell[0] >= utf8.RuneSelf) && r.library.TrimLeadingSpace {
			cells[i] = strings.TrimLeftFunc(cell, unicode.IsSpace)
		}
	}
	r.cells = cells
	return cells
}

package report

import (
	"bufio"
	"encoding/json"
	"io"
)

// jsonWriter writes an array with one row a line, which both jq and grep can read.
type jsonWriter[T any] struct {
	out  *bufio.Writer
	rows int
}

// NewJSON returns a writer of a JSON array.
func NewJSON[T any](out io.Writer) Writer[T] {
	return &jsonWriter[T]{out: bufio.NewWriterSize(out, 64<<10)}
}

func (w *jsonWriter[T]) Write(row *T) error {
	data, err := json.Marshal(row)
	if err != nil {
		return err
	}
	separator := ",\n"
	if w.rows == 0 {
		separator = "[\n"
	}
	w.rows++
	w.out.WriteString(separator) // a bufio.Writer keeps its first error for the next call
	_, err = w.out.Write(data)
	return err
}

func (w *jsonWriter[T]) Close() error {
	if w.rows == 0 {
		w.out.WriteString("[")
	}
	w.out.WriteString("\n]\n")
	return w.out.Flush()
}

package report

import "io"

// textWriter writes each row as a passage of text.
type textWriter[T any] struct {
	out      io.Writer
	describe func(*T) string
	started  bool
}

// NewText returns a writer that describes each row, with a blank line between them.
func NewText[T any](out io.Writer, describe func(*T) string) Writer[T] {
	return &textWriter[T]{out: out, describe: describe}
}

func (w *textWriter[T]) Write(row *T) error {
	text := w.describe(row)
	if w.started {
		text = "\n" + text
	}
	w.started = true
	_, err := io.WriteString(w.out, text)
	return err
}

func (*textWriter[T]) Close() error { return nil }

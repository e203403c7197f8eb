package report

import (
	"io"
	"strings"

	"github.com/jointlot/jointlot/internal/read"
)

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

// sectionsText writes the words and the tables of a page's sections for a terminal.
func sectionsText(sections []Section) string {
	var parts []string
	for _, s := range sections {
		if s.Title != "" {
			parts = append(parts, read.Printable(s.Title)+"\n")
		}
		if len(s.Lead) > 0 {
			parts = append(parts, Paragraph(strings.Join(s.Lead, " ")))
		}
		for _, sheet := range s.Sheets {
			parts = append(parts, sheet.String())
		}
		for _, note := range s.Notes {
			parts = append(parts, Paragraph(note))
		}
	}
	return strings.Join(parts, "\n")
}

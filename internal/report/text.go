package report

import (
	"io"
	"strings"

	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/protocol"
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

func statusText(status protocol.Status) string { return strings.ReplaceAll(string(status), "_", " ") }

// writeTotals sets them apart from what comes before.
func writeTotals(out *strings.Builder, totals []Total) {
	var rows [][]string
	for _, t := range totals {
		rows = append(rows, []string{t.Label, t.Text()})
	}
	out.WriteByte('\n')
	grid(out, "lr", rows)
}

// writeList writes nothing, not even the heading, if there are no sentences.
func writeList(out *strings.Builder, heading string, sentences []string) {
	if len(sentences) > 0 {
		out.WriteString("\n" + heading + ":\n")
	}
	for _, sentence := range sentences {
		paragraph(out, "  ", sentence)
	}
}

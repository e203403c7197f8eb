package report

import (
	"fmt"
	"io"
	"os"
	"strings"
	"unicode"

	"golang.org/x/term"
	"golang.org/x/text/width"

	"github.com/jointlot/jointlot/internal/read"
)

// lineWidth is where prose is wrapped.
var lineWidth = widthOf(os.Stdout)

// widthOf returns how long a line of prose may be. A narrower terminal would break it in the middle of a word.
func widthOf(out io.Writer) int {
	const widest = 96
	if file, isFile := out.(*os.File); isFile {
		if columns, _, err := term.GetSize(int(file.Fd())); err == nil && columns > 0 {
			return min(columns, widest)
		}
	}
	return widest
}

// Prose returns a function that writes a paragraph after a prefix, wrapped to fit out.
func Prose(out io.Writer) func(prefix, text string) {
	return func(prefix, text string) {
		var lines strings.Builder
		wrap(&lines, prefix, text, widthOf(out))
		fmt.Fprint(out, lines.String())
	}
}

// grid lays out rows for a terminal. align has an l or an r for each column.
func grid(out *strings.Builder, align string, rows [][]string) {
	widths := make([]int, len(align))
	for _, row := range rows {
		for i, cell := range row {
			row[i] = read.Printable(cell)
			widths[i] = max(widths[i], displayWidth(row[i]))
		}
	}
	for _, row := range rows {
		var line strings.Builder
		for i, cell := range row {
			padding := strings.Repeat(" ", widths[i]-displayWidth(cell))
			if align[i] == 'r' {
				line.WriteString("  " + padding + cell)
			} else {
				line.WriteString("  " + cell + padding)
			}
		}
		out.WriteString(strings.TrimRight(line.String(), " ") + "\n")
	}
}

func displayWidth(text string) int {
	total := 0
	for _, r := range text {
		switch kind := width.LookupRune(r).Kind(); {
		case kind == width.EastAsianWide || kind == width.EastAsianFullwidth:
			total += 2
		case !unicode.Is(unicode.Mn, r):
			total++
		}
	}
	return total
}

// Paragraph returns text wrapped and indented for a terminal.
func Paragraph(text string) string {
	var out strings.Builder
	paragraph(&out, "  ", text)
	return out.String()
}

func paragraph(out *strings.Builder, prefix, text string) { wrap(out, prefix, text, lineWidth) }

// wrap writes text after a prefix, so that later lines align with the first.
func wrap(out *strings.Builder, prefix, text string, columns int) {
	indent := displayWidth(prefix)
	out.WriteString(prefix)
	column := indent
	for i, word := range strings.Split(read.Printable(text), " ") {
		if i > 0 && column+1+displayWidth(word) > columns {
			out.WriteString("\n" + strings.Repeat(" ", indent))
			column = indent
		} else if i > 0 {
			out.WriteByte(' ')
			column++
		}
		out.WriteString(word)
		column += displayWidth(word)
	}
	out.WriteByte('\n')
}

package report

import (
	"strings"
	"unicode"

	"golang.org/x/text/width"

	"github.com/jointlot/jointlot/internal/read"
)

// lineWidth is where prose is wrapped.
const lineWidth = 96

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

// paragraph writes text after a prefix, wrapped so that later lines align with the first.
func paragraph(out *strings.Builder, prefix, text string) {
	indent := displayWidth(prefix)
	out.WriteString(prefix)
	column := indent
	for i, word := range strings.Split(read.Printable(text), " ") {
		if i > 0 && column+1+displayWidth(word) > lineWidth {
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

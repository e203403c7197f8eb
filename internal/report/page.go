package report

import (
	_ "embed" // for go:embed
	"html/template"
	"io"

	"github.com/jointlot/jointlot/internal/report/chart"
	"github.com/jointlot/jointlot/internal/study/transcript"
)

// Stylesheet is shared by the reports and the lab.
//
//go:embed style.css
var Stylesheet string

//go:embed page.html
var pageSource string

// Templates returns the page, with the templates "section", "sheet", "figure"
// and "conversation" for other pages to use.
func Templates() *template.Template {
	return template.Must(template.New("page").Funcs(template.FuncMap{
		"stylesheet": func() template.CSS { return template.CSS(Stylesheet) },
		"isNumber":   func(s Sheet, column int) bool { return s.Align[column] == 'r' },
	}).Parse(pageSource))
}

// Page is a report in one HTML file that loads nothing from outside.
type Page struct {
	Title, Subtitle string
	Sections        []Section
}

// Section is a part of a page. Its contents appear in this order, and any may be missing.
type Section struct {
	Title        string
	Lead         []string
	Totals       []Total
	Figures      []chart.Figure
	Sheets       []Sheet
	Conversation []transcript.Line
	Notes        []string
}

// Write writes the page.
func (p Page) Write(out io.Writer) error { return Templates().Execute(out, p) }

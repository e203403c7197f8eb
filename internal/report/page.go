package report

import (
	"crypto/sha256"
	_ "embed" // for go:embed
	"encoding/base64"
	"html/template"
	"io"
	"slices"

	"github.com/jointlot/jointlot/internal/report/chart"
	"github.com/jointlot/jointlot/internal/study/transcript"
)

// Stylesheet is shared by the reports and the lab.
//
//go:embed style.css
var Stylesheet string

//go:embed site.css
var siteStyles string

// SiteStylesheet is [Stylesheet] with what a site needs besides, for the lab and the console.
var SiteStylesheet = Stylesheet + siteStyles

//go:embed page.html
var pageSource string

//go:embed tables.js
var tablesScript string

// mostListed is the most rows in a page's table, since browsers slow to a crawl on longer ones.
const mostListed = 10_000

// Templates returns the page, with the templates "section", "sheet", "figure"
// and "conversation" for other pages to use.
func Templates() *template.Template {
	return template.Must(template.New("page").Funcs(template.FuncMap{
		"stylesheet": func() template.CSS { return template.CSS(Stylesheet) },
		"script":     func() template.HTML { return template.HTML("<script>" + tablesScript + "</script>") },
		"scriptHash": func() string {
			hash := sha256.Sum256([]byte(tablesScript))
			return base64.StdEncoding.EncodeToString(hash[:])
		},
		"isNumber": func(s Sheet, column int) bool { return s.Align[column] == 'r' },
	}).Parse(pageSource))
}

// Page is a report in one HTML file that loads nothing from outside.
type Page struct {
	Title, Subtitle string
	Head            *Letterhead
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

// HasList reports whether the page needs its script, which sorts, searches and pages a list.
func (p Page) HasList() bool {
	return slices.ContainsFunc(p.Sections, func(s Section) bool { return slices.ContainsFunc(s.Sheets, Sheet.IsList) })
}

// Write writes the page.
func (p Page) Write(out io.Writer) error { return Templates().Execute(out, p) }

package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/internal/report/chart"
	"github.com/jointlot/jointlot/internal/report/number"
	"github.com/jointlot/jointlot/solver"
)

// list is a report with a row for each item. The terminal, the page and the overview are all made from it.
type list[T any] struct {
	overview[T]
	subtitle string
	totals   []Total
	// figures draws the page's charts.
	figures func() []chart.Figure
	// asides are shorter lists that follow, each with a title and one sheet.
	asides []Section
	notes  []string
}

// listLayout lists the first top rows on a terminal, or with 0 all. columns are for programs.
func listLayout[T any](sheet string, columns []Column[T], top int, describe func([]T) list[T]) Layout[T] {
	return Layout[T]{
		Columns: columns,
		Table:   AsText(func(rows []T) string { return describe(rows).text(top) }),
		HTML:    AsPage(func(rows []T) Page { return describe(rows).page() }),
		XLSX: withOverview(sheet, columns, func(rows []T) overview[T] {
			l := describe(rows)
			for _, total := range l.totals {
				l.lead = append(l.lead, total.Label+": "+total.Text())
			}
			return l.overview
		}),
	}
}

func (l list[T]) text(top int) string {
	var out strings.Builder
	paragraph(&out, "", strings.Join(l.lead, " "))
	writeTop := func(sheet Sheet) {
		hidden := len(sheet.Rows) - 1 - top
		if top > 0 && hidden > 0 {
			sheet.Rows = sheet.Rows[:top+1]
		}
		if out.WriteString("\n" + sheet.String()); top > 0 && hidden > 0 {
			fmt.Fprintf(&out, "  … and %s; --top 0 lists all, and -o writes a file.\n",
				number.Plural(hidden, "more row"))
		}
	}
	if len(l.rows) > 0 {
		writeTop(Tabulate(l.columns, l.rows))
	}
	if len(l.totals) > 0 {
		writeTotals(&out, l.totals)
	}
	for _, aside := range l.asides {
		out.WriteString("\n" + aside.Title + ":\n")
		writeTop(aside.Sheets[0])
	}
	writeList(&out, "Notes", l.notes)
	return out.String()
}

func (l list[T]) page() Page {
	first := Section{Lead: l.lead, Totals: l.totals}
	if l.figures != nil {
		first.Figures = l.figures()
	}
	all := Section{Sheets: []Sheet{Tabulate(l.columns, l.rows[:min(len(l.rows), mostListed)])}, Notes: l.notes}
	if hidden := len(l.rows) - mostListed; hidden > 0 {
		all.Notes = append(all.Notes, "CSV and XLSX list "+number.Plural(hidden, "more row")+".")
	}
	sections := append([]Section{first, all}, l.asides...)
	for _, aside := range l.asides {
		aside.Sheets[0].Rows = aside.Sheets[0].Rows[:min(len(aside.Sheets[0].Rows), mostListed+1)]
	}
	return Page{Title: l.title, Subtitle: l.subtitle, Sections: sections}
}

// addAside lists a few words on some of the items, unless there are none.
func (l *list[T]) addAside(title string, itemsAndWords [][]string) {
	if len(itemsAndWords) > 0 {
		sheet := Sheet{"ll", append([][]string{{itemTitle, "Why"}}, itemsAndWords...)}
		l.asides = append(l.asides, Section{Title: title, Sheets: []Sheet{sheet}})
	}
}

// NoteList has each note once, with the items that have it.
type NoteList struct {
	notes []string
	items map[string][]string
}

// Add takes in an item's notes.
func (l *NoteList) Add(item string, notes []string) {
	if l.items == nil {
		l.items = map[string][]string{}
	}
	for _, note := range notes {
		if l.items[note] = append(l.items[note], item); len(l.items[note]) == 1 {
			l.notes = append(l.notes, note)
		}
	}
}

// Sentences returns one for each note, which begins with its items.
func (l *NoteList) Sentences() (sentences []string) {
	const most = 20
	for _, note := range l.notes[:min(len(l.notes), most)] {
		sentences = append(sentences, read.Abridge(l.items[note])+": "+note+".")
	}
	if len(l.notes) > most {
		sentences = append(sentences, "CSV, JSON and XLSX have "+number.Plural(len(l.notes)-most, "more note")+".")
	}
	return sentences
}

// sums adds amounts up, each currency by itself.
type sums []Total

func (s *sums) add(label string, currency solver.Currency, amount float64) {
	label += inCurrency(currency)
	if i := slices.IndexFunc(*s, func(t Total) bool { return t.Label == label }); i >= 0 {
		(*s)[i].Value += amount
	} else {
		*s = append(*s, Total{label, amount, Money})
	}
}

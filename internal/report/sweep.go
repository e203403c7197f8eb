package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/jointlot/jointlot/internal/read/items"
	"github.com/jointlot/jointlot/internal/report/chart"
	"github.com/jointlot/jointlot/internal/report/result"
)

// Sweep is the results of varying one field or two, in order.
type Sweep struct {
	Fields  []string
	Results []result.Result
}

const sweepKey = "q is the shipment size, m the shipments per batch and k the safety factor. Costs are per year."

func (s Sweep) manyItems() bool {
	return slices.ContainsFunc(s.Results, func(r result.Result) bool { return r.Item != s.Results[0].Item })
}

// names are the columns that tell the rows apart.
func (s Sweep) names() (columns []resultColumn) {
	if s.manyItems() {
		columns = append(columns, itemColumn)
	}
	return append(columns, variedColumns(s.Fields)...)
}

func (s Sweep) sheet() Sheet {
	own, joint := independentColumns, integratedColumns
	columns := slices.Concat(s.names(), []resultColumn{
		titled("Alone: q", own[planSize]), own[planBatch], own[planBuyer], own[planVendor], own[planTotal],
		titled("Together: q", joint[planSize]), joint[planBatch], joint[planSafety], joint[planBuyer],
		joint[planVendor], joint[planTotal], savingColumn, shareColumn, titled("Payment", paymentColumn),
	})
	if slices.ContainsFunc(s.Results, func(r result.Result) bool { return !r.IsDeal() }) {
		columns = append(columns, statusColumn)
	}
	if slices.ContainsFunc(s.Results, func(r result.Result) bool { return r.Figures != nil && r.Current != nil }) {
		columns = append(columns, buyerVsCurrentColumn, vendorVsCurrentColumn, loserColumn)
	}
	if slices.ContainsFunc(s.Results, func(r result.Result) bool { return r.Figures != nil && r.Currency != "" }) {
		columns = append(columns, currencyColumn)
	}
	return Tabulate(columns, s.Results)
}

// String returns the sweep for a terminal.
func (s Sweep) String() string {
	text := s.sheet().String() + "\n  " + sweepKey + "\n"
	if note := s.zigzagNote(); note != "" {
		text += "\n" + Paragraph(note)
	}
	if sheet, listed := erpList(s.Results, s.names()...); listed {
		text += "\n  " + erpListTitle + ".\n\n" + sheet.String()
	}
	return text
}

// Page returns the sweep with its charts.
func (s Sweep) Page(source string) Page {
	section := Section{Sheets: []Sheet{s.sheet()}, Notes: []string{sweepKey}}
	groups := s.groups()
	if len(groups) > len(chart.Palette) {
		section.Notes = append(section.Notes, fmt.Sprintf("The charts show the first %d of %d lines.",
			len(chart.Palette), len(groups)))
		groups = groups[:len(chart.Palette)]
	}
	field, _ := items.FieldNamed(s.Fields[0])
	for _, view := range []struct {
		title, yLabel string
		alone, joint  resultColumn
	}{
		{title: "Saving", yLabel: "Saving (a year)", joint: savingColumn},
		{"Total cost", "Cost (a year)", independentColumns[planTotal], integratedColumns[planTotal]},
		{"Shipment size", "Units", independentColumns[planSize], integratedColumns[planSize]},
		{title: "Side payment", yLabel: "The vendor pays (a year)", joint: paymentColumn},
	} {
		lines := chart.Lines{
			Title: view.title, XLabel: s.Fields[0], YLabel: view.yLabel, FromZero: view.alone.Number == nil,
		}
		for i, g := range groups {
			lines.Series = append(lines.Series, g.series(s.Fields[0], view.joint,
				chart.Series{Name: g.name, Color: chart.Palette[i], Dots: len(g.results) <= 30}))
			if view.alone.Number != nil {
				lines.Caption = "Solid: together. Dashed: each on its own."
				lines.Series = append(lines.Series,
					g.series(s.Fields[0], view.alone, chart.Series{Color: chart.Palette[i], Dashed: true}))
			}
		}
		section.Figures = append(section.Figures, lines.Draw(chart.Wide))
	}
	section.Lead = []string{fmt.Sprintf("Along each chart runs %s: %s.", field, field.Meaning())}
	if note := s.zigzagNote(); note != "" {
		section.Lead = append(section.Lead, note)
	}
	sections := []Section{section}
	if sheet, listed := erpList(s.Results, s.names()...); listed {
		sections = append(sections, Section{Title: erpListTitle, Sheets: []Sheet{sheet}})
	}
	return Page{
		Title: "Sensitivity to " + strings.Join(s.Fields, " and "), Subtitle: "From " + source + ".",
		Sections: sections,
	}
}

// group is the results that make one line: one item at one value of the second field.
type group struct {
	name    string
	results []*result.Result
}

func (s Sweep) groups() []*group {
	var groups []*group
	byName, manyItems := map[string]*group{}, s.manyItems()
	for i := range s.Results {
		r := &s.Results[i]
		var parts []string
		if manyItems {
			parts = append(parts, r.Item)
		}
		for _, field := range s.Fields[1:] {
			parts = append(parts, field+" = "+AsGiven.Format(r.Varied[field]))
		}
		name := strings.Join(parts, ", ")
		if byName[name] == nil {
			byName[name] = &group{name: name}
			groups = append(groups, byName[name])
		}
		byName[name].results = append(byName[name].results, r)
	}
	return groups
}

func (g *group) series(field string, column resultColumn, series chart.Series) chart.Series {
	for _, r := range g.results {
		if y, present := column.Number(r); present {
			series.Points = append(series.Points, chart.Point{X: r.Varied[field], Y: y})
		}
	}
	slices.SortStableFunc(series.Points, func(a, b chart.Point) int { return cmp.Compare(a.X, b.X) })
	return series
}

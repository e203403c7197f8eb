package report

import (
	"cmp"
	"strconv"
	"strings"

	"github.com/jointlot/jointlot/internal/report/chart"
	"github.com/jointlot/jointlot/internal/report/number"
	"github.com/jointlot/jointlot/internal/study/policies"
)

const policiesKey = "Costs are a year's, to both parties together, and the saving is on the buyer's own plan. " +
	"P/D is the production rate over the demand. For certain demand the paper's policy is Lu's."

// PoliciesLayout writes each item's policies side by side.
func PoliciesLayout(source string) Layout[policies.Row] {
	type row = policies.Row
	figure := numbersOf(func(r *row) *policies.Figures { return r.Figures })
	words := func(name, title string, of func(*policies.Figures) string) Column[row] {
		return Column[row]{Name: name, Title: title, Text: func(r *row) string {
			return of(cmp.Or(r.Figures, &policies.Figures{}))
		}}
	}
	policy := Column[row]{Name: "policy", Title: "Policy", Text: func(r *row) string { return r.Policy }}
	cost := figure("total_cost", "Total cost", Money, func(f *policies.Figures) float64 { return f.TotalCost })
	count := figure("shipments", "Shipments", Count, func(f *policies.Figures) float64 { return float64(f.Shipments) })
	saving := figure("saving", "Saving", Money, func(f *policies.Figures) float64 { return f.Saving })
	shape := words("shape", "Shape", func(f *policies.Figures) string { return f.Shape })
	shown := []Column[row]{policy, cost, saving, count, words("", "Sizes", sizeRange), shape}
	return Layout[row]{
		Title: "Policies",
		Columns: []Column[row]{
			{Name: "item", Title: itemTitle, Text: func(r *row) string { return r.Item }}, policy, cost, count, saving,
			figure("production_batch", "Batch", Quantity, func(f *policies.Figures) float64 { return f.Batch }),
			words("shipment_sizes", "Sizes", everySize), shape,
			words("currency", "Currency", func(f *policies.Figures) string { return string(f.Currency) }),
			{Name: "status", Title: "Status", Text: func(r *row) string { return string(r.Status) }},
			{Name: "reason", Title: "Reason", Text: func(r *row) string { return r.Reason }},
			{Name: "notes", Title: "Notes", Text: func(r *row) string { return strings.Join(r.Notes, "; ") }},
		},
		Table: AsText(func(rows []row) string {
			return sectionsText(policySections(rows, shown, 0)) + "\n" + Paragraph(policiesKey)
		}),
		HTML: AsPage(func(rows []row) Page {
			const mostCharts = 20
			return Page{
				Title: "The older policies beside the paper's", Subtitle: "From " + source + ". " + policiesKey,
				Sections: policySections(rows, shown, mostCharts),
			}
		}),
	}
}

func sizeRange(f *policies.Figures) string {
	first, last := number.Fixed(f.ShipmentSizes[0], 1), number.Fixed(f.ShipmentSizes[f.Shipments-1], 1)
	if f.ShipmentSizes[f.Shipments-1] < 10 {
		first, last = number.Quantity(f.ShipmentSizes[0]), number.Quantity(f.ShipmentSizes[f.Shipments-1])
	}
	if first == last {
		return first
	}
	return first + " to " + last
}

func everySize(f *policies.Figures) string {
	sizes := make([]string, len(f.ShipmentSizes))
	for i, size := range f.ShipmentSizes {
		sizes[i] = strconv.FormatFloat(size, 'g', -1, 64)
	}
	return strings.Join(sizes, "; ")
}

// policySections has a section for each item, and a chart in the first so many.
func policySections(rows []policies.Row, columns []Column[policies.Row], charts int) (sections []Section) {
	for len(rows) > 0 {
		first, count := rows[0], 1
		for first.Figures != nil && count < len(rows) && rows[count].Figures != nil && rows[count].Item == first.Item {
			count++
		}
		own := rows[:count]
		if rows = rows[count:]; first.Figures == nil {
			sections = append(sections, Section{Title: first.Item, Lead: []string{"Not compared: " + first.Reason}})
			continue
		}
		section := Section{Title: first.Item, Sheets: []Sheet{Tabulate(columns, own)}}
		if first.Currency != "" {
			section.Title += ", in " + string(first.Currency)
		}
		for _, note := range first.Notes {
			section.Notes = append(section.Notes, "Note: "+note+".")
		}
		if len(sections) < charts {
			bars := chart.Amounts{Title: "What each saves on the buyer's own plan", XLabel: "Saving (a year)"}
			for _, row := range own[1:] {
				if row.Saving < 0 { // lot-for-lot can cost so much more that no saving would show beside it
					bars.Caption = "A policy that costs more than that plan has no bar."
				}
				bars.Bars = append(bars.Bars, chart.Amount{Label: row.Policy, Value: max(row.Saving, 0),
					Color: chart.Total})
			}
			section.Figures = []chart.Figure{bars.Draw(chart.Responsive)}
		}
		sections = append(sections, section)
	}
	return sections
}

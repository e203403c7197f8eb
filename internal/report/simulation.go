package report

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/internal/report/chart"
	"github.com/jointlot/jointlot/internal/report/number"
	"github.com/jointlot/jointlot/internal/study/simulate"
)

type simulatedMeasure struct {
	name, title string
	style       Style
	of          func(*simulate.Plan) simulate.Measure
}

// deliveryMeasures are those that only a calendar has.
var deliveryMeasures = []simulatedMeasure{
	{"shared_trucks", "Shared trucks", Money, func(p *simulate.Plan) simulate.Measure { return p.Deliveries.Cost }},
	{
		"overloaded", "Deliveries that did not fit", Percent, func(p *simulate.Plan) simulate.Measure {
			return p.Deliveries.Overloaded
		},
	},
	{
		"extra_trucks", "More trucks for those", Money, func(p *simulate.Plan) simulate.Measure {
			return p.Deliveries.ExtraCost
		},
	},
}

var simulatedMeasures = []simulatedMeasure{
	{"ordering", "Buyer: ordering", Money, func(p *simulate.Plan) simulate.Measure { return p.Components.Ordering }},
	{"transport", "Buyer: transport", Money, func(p *simulate.Plan) simulate.Measure { return p.Components.Transport }},
	{
		"buyer_holding", "Buyer: holding", Money, func(p *simulate.Plan) simulate.Measure {
			return p.Components.BuyerHolding
		},
	},
	{
		"backorders", "Buyer: backorders", Money, func(p *simulate.Plan) simulate.Measure {
			return p.Components.Backorders
		},
	},
	{
		"vendor_holding", "Vendor: holding", Money, func(p *simulate.Plan) simulate.Measure {
			return p.Components.VendorHolding
		},
	},
	{"setups", "Vendor: setups", Money, func(p *simulate.Plan) simulate.Measure { return p.Components.Setups }},
	{"total_cost", "Total", Money, func(p *simulate.Plan) simulate.Measure {
		return simulate.Measure{Mean: p.TotalCost, CI95: p.CI95, Expected: p.ExpectedTotalCost}
	}},
	{"fill_rate", "Demand met on time", FinePercent, func(p *simulate.Plan) simulate.Measure { return p.FillRate }},
}

// SimulationColumns are the columns of simulations in CSV and XLSX.
func SimulationColumns() []Column[simulate.Row] {
	return append(simulatedCostColumns(), simulatedTermColumns(true)...)
}

func simulatedCostColumns() []Column[simulate.Row] {
	type row = simulate.Row
	number := func(name string, style Style, of func(*simulate.Outcome) *float64) Column[row] {
		return Column[row]{Name: name, Title: name, Style: style, Number: func(r *row) (float64, bool) {
			if r.Outcome == nil {
				return 0, false
			}
			return optional(of(r.Outcome))
		}}
	}
	columns := []Column[row]{
		{Name: "item", Text: func(r *row) string { return r.Item }},
		{Name: "status", Text: func(r *row) string { return string(r.Status) }},
		number("saving", Money, func(o *simulate.Outcome) *float64 { return &o.Saving }),
		number("saving_ci95", Money, func(o *simulate.Outcome) *float64 { return o.SavingCI95 }),
		number("expected_saving", Money, func(o *simulate.Outcome) *float64 { return &o.ExpectedSaving }),
	}
	for i, prefix := range []string{"independent_", "integrated_"} {
		plan := func(o *simulate.Outcome) *simulate.Plan { return []*simulate.Plan{&o.Independent, &o.Integrated}[i] }
		for _, m := range simulatedMeasures {
			columns = append(columns,
				number(prefix+m.name, m.style, func(o *simulate.Outcome) *float64 { return new(m.of(plan(o)).Mean) }),
				number(strings.Replace(prefix+m.name+"_ci95", "total_cost_", "", 1),
					m.style, func(o *simulate.Outcome) *float64 { return m.of(plan(o)).CI95 }),
				number(prefix+"expected_"+m.name, m.style, func(o *simulate.Outcome) *float64 {
					return new(m.of(plan(o)).Expected)
				}))
		}
		columns = append(columns,
			number(prefix+"shipment_mean", Quantity, func(o *simulate.Outcome) *float64 {
				return &plan(o).Shipments.Mean
			}),
			number(prefix+"shipment_sd", Quantity, func(o *simulate.Outcome) *float64 { return &plan(o).Shipments.SD }))
	}
	return append(columns, Column[row]{Name: "reason", Text: func(r *row) string { return r.Reason }},
		Column[row]{Name: "warnings", Text: func(r *row) string {
			if r.Outcome == nil {
				return ""
			}
			return strings.Join(r.Warnings, "; ")
		}})
}

// CalendarSimulationColumns have those of the shared deliveries in place of one item's settings.
func CalendarSimulationColumns() []Column[simulate.Row] {
	columns := simulatedCostColumns()
	for i, prefix := range []string{"independent_", "integrated_"} {
		add := func(name string, style Style, of func(*simulate.Plan) float64) {
			columns = append(columns, Column[simulate.Row]{Name: prefix + name, Style: style,
				Number: func(r *simulate.Row) (float64, bool) {
					if r.Outcome == nil {
						return 0, false
					}
					return of([]*simulate.Plan{&r.Independent, &r.Integrated}[i]), true
				}})
		}
		add("cycle_days", Count, func(p *simulate.Plan) float64 { return float64(p.Deliveries.CycleDays) })
		for _, m := range deliveryMeasures {
			add(m.name, m.style, func(p *simulate.Plan) float64 { return m.of(p).Mean })
		}
	}
	return append(columns, simulatedTermColumns(false)...)
}

func plusOrMinus(style Style, half *float64) string {
	if half == nil {
		return ""
	}
	return "± " + style.Format(*half)
}

func simulationSheet(o *simulate.Outcome) Sheet {
	rows := [][]string{{"A year", "Each on its own", "", "Formula", "Together", "", "Formula"}}
	addRow := func(title string, cells func(*simulate.Plan) []string) {
		rows = append(rows, slices.Concat([]string{title}, cells(&o.Independent), cells(&o.Integrated)))
	}
	total := slices.IndexFunc(simulatedMeasures, func(m simulatedMeasure) bool { return m.name == "total_cost" })
	costs, others, size := slices.Clone(simulatedMeasures[:total]), slices.Clone(simulatedMeasures[total:]), "Shipment"
	if o.Integrated.Components.VendorShipping.Expected > 0 {
		costs = append(costs, vendorShipping.present())
	}
	for _, m := range termMeasures {
		if m.of(&o.Independent) != nil && m.of(&o.Integrated) != nil {
			others = append(others, m.present())
		}
	}
	if o.Integrated.Deliveries != nil {
		costs, others, size = append(costs, deliveryMeasures[0]), append(others, deliveryMeasures[1:]...), "Load"
		addRow("Days between deliveries", func(p *simulate.Plan) []string {
			return []string{strconv.Itoa(p.Deliveries.CycleDays), "", ""}
		})
	}
	for _, m := range slices.Concat(costs, others) {
		addRow(m.title, func(p *simulate.Plan) []string {
			return []string{
				m.style.Format(m.of(p).Mean), plusOrMinus(m.style, m.of(p).CI95), m.style.Format(m.of(p).Expected),
			}
		})
	}
	addRow(size+": mean", func(p *simulate.Plan) []string {
		return []string{number.Money(p.Shipments.Mean), "", number.Money(p.Shipments.Planned)}
	})
	addRow(size+": deviation", func(p *simulate.Plan) []string {
		return []string{number.Money(p.Shipments.SD), "", ""}
	})
	addRow(size+": range", func(p *simulate.Plan) []string {
		return []string{number.Fixed(p.Shipments.Min, 0) + " to " + number.Fixed(p.Shipments.Max, 0), "", ""}
	})
	if o.Integrated.Settings != nil {
		for _, s := range simulatedSettings {
			addRow(s.title, func(p *simulate.Plan) []string { return []string{number.Money(s.of(p.Settings)), "", ""} })
		}
	}
	return Sheet{"lrlrrlr", rows}
}

func simulationVerdict(o *simulate.Outcome) string {
	return fmt.Sprintf("Planning together saved %s a year; the formula says %s.",
		strings.TrimSpace(number.Money(o.Saving)+" "+plusOrMinus(Money, o.SavingCI95)), number.Money(o.ExpectedSaving))
}

// Simulation describes one item's simulation for a terminal.
func Simulation(row *simulate.Row, experiment string) string {
	var out strings.Builder
	if row.Outcome == nil {
		return read.Printable(row.Item) + ": " + string(row.Status) + "\n\n" + Paragraph(row.Reason)
	}
	fmt.Fprintf(&out, "%s: %s\n\n%s\n", read.Printable(row.Item), experiment, simulationSheet(row.Outcome))
	paragraph(&out, "  ", simulationVerdict(row.Outcome))
	for _, warning := range row.Warnings {
		paragraph(&out, "  Warning: ", warning+".")
	}
	return out.String()
}

// SimulationPage shows each item's simulation, and the first few with their stock over time.
func SimulationPage(rows []simulate.Row, subtitle string, seed uint64) Page {
	const charted = 10
	page := Page{Title: "Both plans under random demand", Subtitle: subtitle}
	for i, row := range rows {
		section := Section{Title: row.Item, Lead: []string{row.Reason}}
		if row.Outcome != nil {
			section.Lead, section.Sheets = []string{simulationVerdict(row.Outcome)},
				[]Sheet{simulationSheet(row.Outcome)}
			for _, warning := range row.Warnings {
				section.Lead = append(section.Lead, "Warning: "+warning+".")
			}
			if i < charted && row.Solved.Contract == nil {
				section.Figures = StockCharts(row.Solved, seed, chart.Wide)
			}
		}
		page.Sections = append(page.Sections, section)
	}
	return page
}

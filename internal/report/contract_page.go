package report

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"

	"github.com/jointlot/jointlot/internal/report/chart"
	"github.com/jointlot/jointlot/internal/report/number"
	"github.com/jointlot/jointlot/internal/report/result"
	"github.com/jointlot/jointlot/internal/study/transcript"
	"github.com/jointlot/jointlot/solver"
)

func contractsPage(results []result.Result, source string) Page {
	page := Page{
		Title: "Contracts", Subtitle: fmt.Sprintf("%s. From %s.", number.Plural(len(results), "contract"), source),
	}
	if len(results) == 1 {
		page = Page{
			Title: contractTitle(&results[0]), Subtitle: fmt.Sprintf("Status: %s. From %s.", results[0].Status, source),
		}
	}
	for i := range results {
		sections := contractSections(&results[i])
		if len(results) > 1 {
			sections[0].Title = contractTitle(&results[i]) + ": " + statusText(results[i].Status)
		}
		page.Sections = append(page.Sections, sections...)
	}
	return page
}

func contractSections(r *result.Result) []Section {
	c, sections := r.ContractReport(), []Section{{Lead: []string{r.Reason}}}
	if r.Figures != nil {
		sections[0] = Section{Lead: Verdict(r), Sheets: []Sheet{contractPlans(c)}}
		if r.IsDeal() {
			sections[0].Totals, sections[0].Sheets = Headlines(r), append(sections[0].Sheets, Gains(r))
		}
		for _, note := range contractNotes(c) {
			sections[0].Notes = append(sections[0].Notes, "Note: "+note+".")
		}
		if c.Deliveries.Shared() {
			sections = append(sections, Section{
				Title: "The calendar",
				Lead:  []string{"Together: " + describeCalendar(c.Integrated.ContractPlan, r.Contract.Items)},
				Figures: []chart.Figure{
					cycleChart(r.Contract).Draw(chart.Wide), loadChart(r.Contract).Draw(chart.Wide),
					calendarChart(r.Contract).Draw(chart.Wide),
				},
			})
		}
		sheet, hidden := linesSheet(c, mostListed)
		rows, _ := topLines(c, mostListed)
		lines := Section{Title: "The lines", Sheets: []Sheet{sheet}}
		if hidden > 0 {
			lines.Notes = []string{
				"CSV and XLSX also list " + number.Plural(hidden, "more line") + " with smaller payments.",
			}
		}
		sections = append(sections, lines, Section{Title: erpListTitle, Sheets: []Sheet{linesForTheERP(rows)}})
	}
	if len(c.LeftOut) > 0 {
		sheet := Sheet{"ll", [][]string{{"Item", "Reason"}}}
		for _, left := range c.LeftOut[:min(len(c.LeftOut), mostListed)] {
			sheet.Rows = append(sheet.Rows, []string{left.Item, left.Reason})
		}
		sections = append(sections, Section{
			Title: "Left out: " + number.Plural(len(c.LeftOut), "item"), Sheets: []Sheet{sheet},
		})
	}
	if lines, end, err := transcript.Tell(r.Transcript); err == nil && len(lines) > 0 {
		sections = append(sections, negotiationSection(r, lines, &end))
	}
	return sections
}

// cycleChart shows what each party pays at each cycle, with the multiples that are best for both at that cycle.
func cycleChart(c *result.Contract) *chart.Lines {
	const samples = 40
	own, joint, step := c.Plans.Independent.CycleDays, c.Plans.Integrated.CycleDays, max(c.Deliveries.CycleStep, 1)
	first, last := max(min(own, joint)/2/step, 1), min(2*max(own, joint)+2*step, solver.MaxCycleDays)/step
	cycles := []int{own, joint}
	for i := first; i <= last; i += (last-first)/samples + 1 {
		cycles = append(cycles, i*step)
	}
	slices.Sort(cycles)
	series := []chart.Series{
		{Name: "Buyer, on its own", Color: chart.Buyer, Dashed: true}, {Name: "Buyer", Color: chart.Buyer},
		{Name: "Vendor", Color: chart.Vendor}, {Name: "Total", Color: chart.Total, Dots: last-first < samples/2},
	}
	for _, s := range c.Deliveries.PlansAt(c.Lines, slices.Compact(cycles)) {
		alone, _ := withPrices(s.Independent.Totals(), c.Plans.Independent.Purchases)
		buyer, vendor := withPrices(s.Integrated.Totals(), c.Plans.Independent.Purchases)
		for i, cost := range []float64{alone, buyer, vendor, s.Integrated.TotalCost} {
			series[i].Points = append(series[i].Points, chart.Point{X: float64(s.Integrated.CycleDays), Y: cost})
		}
	}
	return &chart.Lines{
		Title: "Cost against the cycle", XLabel: "Days between deliveries", YLabel: "Cost (a year)",
		FromZero: true, WholeX: true,
		Caption: "At each cycle the items ride as is best for both, or on the dashed line as is best for the buyer.",
		Series:  series,
		Marks: []chart.Mark{
			{X: float64(own), Label: "Each on its own: " + number.Plural(own, "day")},
			{X: float64(joint), Label: "Together: " + number.Plural(joint, "day")},
		},
	}
}

func loadChart(c *result.Contract) *chart.Columns {
	const least, most = 12, 104
	plan := &c.Plans.Integrated
	loads := plan.Loads(c.Lines)
	heaviest := slices.Max(loads)
	if len(loads)*plan.CycleDays < 2*solver.DaysPerYear { // they repeat
		loads = slices.Repeat(loads, (least+len(loads)-1)/len(loads))
	}
	columns := &chart.Columns{
		Title: "The load of each delivery", XLabel: "Delivery", YLabel: "Load", Values: loads[:min(len(loads), most)],
		Caption: "The items start on different deliveries, to level the loads. The heaviest is " +
			number.Quantity(heaviest) + ".",
	}
	if columns.Limit = plan.Trucks * c.Deliveries.Capacity; columns.Limit > 0 {
		columns.LimitName = "Room in " + number.Plural(int(min(plan.Trucks, 1e9)), "truck")
	}
	return columns
}

// calendarChart marks the deliveries of the items with the largest shipments.
func calendarChart(c *result.Contract) *chart.Heat {
	const mostItems, deliveries = 30, 12
	plan, order := &c.Plans.Integrated, make([]int, len(c.Lines))
	for i := range order {
		order[i] = i
	}
	load := func(i int) float64 { return c.Lines[i].Buyer.Load(plan.Lines[i].ShipmentSize) }
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(load(j), load(i)) })
	order = order[:min(len(order), mostItems)]
	slices.SortStableFunc(order, func(i, j int) int {
		return cmp.Or(plan.Lines[i].Every-plan.Lines[j].Every, plan.Lines[i].First-plan.Lines[j].First)
	})
	heat := &chart.Heat{Title: "What rides on which delivery", XLabel: "Days from the first delivery", RowHeight: 17}
	if len(order) < len(c.Lines) {
		heat.Caption = fmt.Sprintf("These are the %d items with the largest shipments.", len(order))
	}
	for n := range deliveries {
		heat.Columns = append(heat.Columns, strconv.Itoa(n*plan.CycleDays))
	}
	for _, i := range order {
		heat.Rows = append(heat.Rows, c.Items[i])
		for n := range deliveries {
			tile := chart.Tile{Color: chart.Tint(chart.Muted, 0.08)}
			if n%plan.Lines[i].Every == plan.Lines[i].First-1 {
				tile.Color = chart.Buyer
			}
			heat.Tiles = append(heat.Tiles, tile)
		}
	}
	return heat
}

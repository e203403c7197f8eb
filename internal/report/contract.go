package report

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/internal/report/number"
	"github.com/jointlot/jointlot/internal/report/result"
	"github.com/jointlot/jointlot/protocol"
	"github.com/jointlot/jointlot/solver"
)

// Contract describes a contract's result in full, with its top lines, or all of them if top is 0.
func Contract(r *result.Result, top int) string {
	var out strings.Builder
	c := r.ContractReport()
	fmt.Fprintf(&out, "%s: %s\n\n", read.Printable(contractTitle(r)), statusText(r.Status))
	if r.Figures == nil {
		paragraph(&out, "  ", r.Reason)
	} else {
		if c.Deliveries.Shared() {
			paragraph(&out, "  On its own: ", describeCalendar(c.Independent.ContractPlan, r.Contract.Items))
			paragraph(&out, "  Together:   ", describeCalendar(c.Integrated.ContractPlan, r.Contract.Items))
			out.WriteByte('\n')
		}
		sheet, hidden := linesSheet(c, top)
		if out.WriteString(sheet.String()); hidden > 0 {
			fmt.Fprintf(&out, "  … and %s with smaller payments; --top 0 lists all, and -o writes a file.\n",
				number.Plural(hidden, "more line"))
		}
		out.WriteString("\n" + contractPlans(c).String() + "\n")
		for _, sentence := range Verdict(r) {
			paragraph(&out, "  ", sentence)
		}
	}
	if r.IsDeal() {
		out.WriteString("\n" + Gains(r).String())
	}
	if r.Figures != nil {
		rows, _ := topLines(c, top)
		out.WriteString("\n  " + erpListTitle + ".\n\n" + linesForTheERP(rows).String())
	}
	describeLeftOut(&out, c.LeftOut, cmp.Or(top, len(c.LeftOut)))
	for _, note := range contractNotes(c) {
		out.WriteByte('\n')
		paragraph(&out, "  Note: ", note+".")
	}
	return out.String()
}

func contractTitle(r *result.Result) string {
	with := ""
	if r.Item != "" {
		with = " with " + r.Item
	}
	if len(r.Contract.Lines) == 0 {
		return "No contract" + with
	}
	return "Contract" + with + ", " + number.Plural(len(r.Contract.Lines), "line")
}

func describeLeftOut(out *strings.Builder, leftOut []protocol.LeftOut, most int) {
	if len(leftOut) == 0 {
		return
	}
	out.WriteString("\n  Left out:\n")
	for _, left := range leftOut[:min(most, len(leftOut))] {
		paragraph(out, "    ", left.Item+": "+left.Reason)
	}
	if len(leftOut) > most {
		fmt.Fprintf(out, "    … and %s.\n", number.Plural(len(leftOut)-most, "more item"))
	}
}

func describeCalendar(plan *solver.ContractPlan, items []string) string {
	every := make([]int, len(items))
	for i := range plan.Lines {
		every[i] = plan.Lines[i].Every
	}
	return Calendar(plan.Trucks, plan.CycleDays, items, every)
}

// Calendar reads like "a truck every 14 days; hinges on each, castors on every third."
func Calendar(trucks float64, cycleDays int, items []string, every []int) string {
	const mostNamed, mostGroups = 3, 6
	groups := map[int][]string{}
	for i, item := range items {
		groups[every[i]] = append(groups[every[i]], item)
	}
	var phrases []string
	left := len(items)
	for _, multiple := range slices.Sorted(maps.Keys(groups)) {
		if len(phrases) == mostGroups && len(groups) > mostGroups+1 {
			phrases = append(phrases, number.Plural(left, "item")+" less often")
			break
		}
		names, when := groups[multiple], "on every "+number.Ordinal(multiple)
		if left -= len(names); multiple == 1 {
			when = "on each"
		}
		if len(names) > mostNamed {
			names = append(names[:mostNamed-1], number.Plural(len(names)-mostNamed+1, "other"))
		}
		if last := len(names) - 1; last > 0 {
			names = []string{strings.Join(names[:last], ", ") + " and " + names[last]}
		}
		phrases = append(phrases, names[0]+" "+when)
	}
	return number.Trucks(trucks, cycleDays) + "; " + strings.Join(phrases, "; ") + "."
}

// topLines lists the lines in order, or if there are more than most, those with the largest payments.
func topLines(c *result.ContractReport, most int) (rows []contractRow, hidden int) {
	rows = make([]contractRow, len(c.Lines))
	for i := range rows {
		rows[i] = contractRow{contract: c, line: &c.Lines[i]}
	}
	if most > 0 && len(rows) > most {
		slices.SortStableFunc(rows, func(a, b contractRow) int {
			return cmp.Compare(math.Abs(b.line.SidePayment.Amount()), math.Abs(a.line.SidePayment.Amount()))
		})
		rows, hidden = rows[:most], len(rows)-most
	}
	return rows, hidden
}

func linesForTheERP(rows []contractRow) Sheet {
	return Tabulate(append([]Column[contractRow]{lineItemColumn}, erpColumns(standingPlan)...), rows)
}

func linesSheet(c *result.ContractReport, most int) (sheet Sheet, hidden int) {
	rows, hidden := topLines(c, most)
	column := func(title string, style Style, of func(*result.Line) float64) Column[contractRow] {
		return lineColumn("", title, style, of)
	}
	own := column("Own size", Money, func(l *result.Line) float64 { return l.Independent.ShipmentSize })
	joint := column("Joint size", Money, func(l *result.Line) float64 { return l.Integrated.ShipmentSize })
	columns := []Column[contractRow]{lineItemColumn, own, joint}
	if c.Deliveries.Shared() {
		columns = []Column[contractRow]{
			lineItemColumn, own,
			column("Days", Count, func(l *result.Line) float64 {
				return float64(l.Independent.Every * c.Independent.CycleDays)
			}),
			joint,
			column("Days", Count, func(l *result.Line) float64 {
				return float64(l.Integrated.Every * c.Integrated.CycleDays)
			}),
			column("Every", Count, func(l *result.Line) float64 { return float64(l.Integrated.Every) }),
			column("First", Count, func(l *result.Line) float64 { return float64(l.Integrated.First) }),
		}
	}
	if c.Current != nil {
		columns = slices.Insert(columns, 1,
			column("Today", Money, func(l *result.Line) float64 { return l.Current.ShipmentSize }))
	}
	return Tabulate(append(columns, linePaymentColumn, lineRebateColumn), rows), hidden
}

func contractPlans(c *result.ContractReport) Sheet {
	sheet := Sheet{"lrrr", [][]string{{amountsIn(c.Currency), "Each on its own", "Together", "Change"}}}
	if c.Current != nil {
		sheet.Align, sheet.Rows[0] = "lrrrr", slices.Insert(sheet.Rows[0], 1, "Today")
	}
	row := func(label string, style Style, of func(result.ContractPlan) float64) {
		after := of(c.Integrated)
		cells := []string{
			label, style.Format(of(c.Independent)), style.Format(after),
			number.Signed(style.Format(after - of(*c.WithoutDeal))),
		}
		if c.Current != nil {
			cells = slices.Insert(cells, 1, style.Format(of(*c.Current)))
		}
		sheet.Rows = append(sheet.Rows, cells)
	}
	if c.Deliveries.Shared() {
		row("Days between deliveries", Count, func(p result.ContractPlan) float64 { return float64(p.CycleDays) })
		row("Trucks a year", Quantity, func(p result.ContractPlan) float64 {
			return p.Trucks * solver.DaysPerYear / float64(p.CycleDays)
		})
		row("Average load", Quantity, func(p result.ContractPlan) float64 { return p.AverageLoad })
		row("Heaviest load", Quantity, func(p result.ContractPlan) float64 { return p.HeaviestLoad })
		if heaviest := sheet.Rows[len(sheet.Rows)-1]; c.Current != nil { // nobody has said what rides together today
			heaviest[1], heaviest[4] = "", ""
		}
	}
	row("Buyer's cost a year", Money, func(p result.ContractPlan) float64 { return p.BuyerCost })
	row("Vendor's cost a year", Money, func(p result.ContractPlan) float64 { return p.VendorCost })
	row("Total cost a year", Money, func(p result.ContractPlan) float64 { return p.TotalCost })
	if c.Integrated.Purchases > 0 {
		row("Purchases at list prices", Money, func(p result.ContractPlan) float64 { return p.Purchases })
	}
	return sheet
}

func contractNotes(c *result.ContractReport) []string {
	if c.ContractFigures == nil || c.Deliveries.Capacity == 0 {
		return c.Notes
	}
	if plan := c.Integrated; c.Deliveries.Trucks(plan.HeaviestLoad) > plan.Trucks {
		return append(slices.Clip(c.Notes),
			fmt.Sprintf("the trucks are counted for the average delivery; the heaviest has a load of %s, "+
				"and room for %s", number.Quantity(plan.HeaviestLoad),
				number.Quantity(plan.Trucks*c.Deliveries.Capacity)))
	}
	return c.Notes
}

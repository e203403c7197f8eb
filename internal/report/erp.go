package report

import (
	"cmp"
	"slices"

	"github.com/jointlot/jointlot/internal/report/result"
)

// planFigure is one figure of a plan, in whatever format.
type planFigure struct {
	name, title string
	style       Style
	of          func(*result.Plan) float64
	// priced marks one that is there only with a price list.
	priced bool
}

// erpFigures are what a planner types into the ERP.
var erpFigures = []planFigure{
	{name: "cycle_days", title: "Days between deliveries", of: func(p *result.Plan) float64 { return p.CycleDays }},
	{name: "order_up_to", title: "Order-up-to level", of: func(p *result.Plan) float64 { return p.OrderUpTo }},
	{name: "safety_stock", title: "Safety stock", of: func(p *result.Plan) float64 { return p.SafetyStock }},
	{name: "reorder_point", title: "Reorder point", of: func(p *result.Plan) float64 { return p.ReorderPoint }},
	{name: "fill_rate", title: "Fill rate", style: FinePercent, of: func(p *result.Plan) float64 { return p.FillRate }},
	{
		name: "production_batch", title: "Production batch",
		of: func(p *result.Plan) float64 { return p.ProductionBatch },
	},
}

var allPlanFigures = append(slices.Clip(erpFigures),
	planFigure{"unit_price", "Unit price", Precise, func(p *result.Plan) float64 { return p.UnitPrice }, true},
	planFigure{"purchases", "Purchases a year", Money, func(p *result.Plan) float64 { return p.Purchases }, true})

// planFigureColumns makes columns of the figures. plan returns nil for a row that has none.
func planFigureColumns[T any](figures []planFigure, plan func(*T) *result.Plan) (columns []Column[T]) {
	for _, figure := range figures {
		columns = append(columns, Column[T]{
			Name: figure.name, Title: figure.title, Style: figure.style,
			Number: func(row *T) (float64, bool) {
				if p := plan(row); p != nil && (!figure.priced || p.UnitPrice > 0) {
					return figure.of(p), true
				}
				return 0, false
			},
		})
	}
	return columns
}

const erpListTitle = "For the ERP, in units, under the plan that stands"

// erpColumns are for a list of plans, whose days need a shorter title.
func erpColumns[T any](plan func(*T) *result.Plan) []Column[T] {
	size := planFigure{title: "Shipment", of: func(p *result.Plan) float64 { return p.ShipmentSize }}
	columns := planFigureColumns(append([]planFigure{size}, erpFigures...), plan)
	columns[1].Title, columns[2].Title, columns[6].Title = "Days apart", "Order up to", "Batch"
	return columns
}

// erpList has a row for each result with figures, after the columns that tell them apart, or else the item.
func erpList(results []result.Result, names ...resultColumn) (sheet Sheet, listed bool) {
	if len(names) == 0 {
		names = []resultColumn{itemColumn}
	}
	solved := slices.DeleteFunc(slices.Clone(results), func(r result.Result) bool { return r.Figures == nil })
	return Tabulate(slices.Concat(names, erpColumns(standingPlanOf)), solved), len(solved) > 0
}

// ForTheERP sets one item's plans side by side.
func ForTheERP(r *result.Result) Sheet {
	sheet, plans := planSheet(r, "For the ERP, in "+cmp.Or(r.Unit, "units"))
	for _, figure := range erpFigures {
		row := []string{figure.title}
		for _, plan := range plans {
			row = append(row, figure.style.Format(figure.of(plan)))
		}
		sheet.Rows = append(sheet.Rows, row)
	}
	return sheet
}

// planSheet starts a sheet with a column for each plan that an item has.
func planSheet(r *result.Result, corner string) (sheet Sheet, plans []*result.Plan) {
	sheet = Sheet{"l", [][]string{{corner}}}
	for i, plan := range []*result.Plan{r.Current, &r.Independent, &r.Integrated, r.Agreed} {
		if plan != nil {
			sheet.Align, plans = sheet.Align+"r", append(plans, plan)
			sheet.Rows[0] = append(sheet.Rows[0], []string{"Today", "Each on its own", "Together", "Agreed"}[i])
		}
	}
	return sheet, plans
}

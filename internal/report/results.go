package report

import (
	"strings"

	"github.com/jointlot/jointlot/internal/result"
	"github.com/jointlot/jointlot/solver"
)

type resultColumn = Column[result.Result]

// ResultColumns are the columns of results in CSV and XLSX.
func ResultColumns() []Column[result.Result] {
	columns := []resultColumn{
		itemColumn,
		statusColumn,
		figureColumn("saving", "Saving", Money, func(f *result.Figures) float64 { return f.Saving }),
		figureColumn("shipment_size", "Shipment", Quantity, func(f *result.Figures) float64 { return f.ShipmentSize }),
		figureColumn("side_payment", "Vendor pays", Money, func(f *result.Figures) float64 { return f.SidePayment.Amount() }),
		figureColumn("discount_per_unit", "Per unit", Precise, func(f *result.Figures) float64 { return f.DiscountPerUnit }),
		figureColumn("buyer_gain", "Buyer gains", Money, func(f *result.Figures) float64 { return f.BuyerGain }),
		figureColumn("vendor_gain", "Vendor gains", Money, func(f *result.Figures) float64 { return f.VendorGain }),
	}
	columns = append(columns, planColumns("independent", func(f *result.Figures) *solver.Plan { return &f.Independent })...)
	columns = append(columns, planColumns("integrated", func(f *result.Figures) *solver.Plan { return &f.Integrated })...)
	return append(columns,
		resultColumn{Name: "reason", Title: "Reason", Text: func(r *result.Result) string { return r.Reason }},
		resultColumn{Name: "notes", Title: "Notes", Text: func(r *result.Result) string { return strings.Join(r.Notes, "; ") }},
	)
}

var (
	itemColumn   = resultColumn{Name: "item", Title: "Item", Text: func(r *result.Result) string { return r.Item }}
	statusColumn = resultColumn{Name: "status", Title: "Status", Text: func(r *result.Result) string { return string(r.Status) }}
)

func figureColumn(name, title string, style Style, of func(*result.Figures) float64) resultColumn {
	return resultColumn{Name: name, Title: title, Style: style, Number: func(r *result.Result) (float64, bool) {
		if r.Figures == nil {
			return 0, false
		}
		return of(r.Figures), true
	}}
}

func planColumns(prefix string, plan func(*result.Figures) *solver.Plan) []resultColumn {
	column := func(name, title string, style Style, of func(*solver.Plan) float64) resultColumn {
		return resultColumn{Name: prefix + "_" + name, Title: title, Style: style, Number: func(r *result.Result) (float64, bool) {
			if r.Figures == nil || plan(r.Figures) == nil {
				return 0, false
			}
			return of(plan(r.Figures)), true
		}}
	}
	return []resultColumn{
		column("shipment_size", "q", Quantity, func(p *solver.Plan) float64 { return p.ShipmentSize }),
		column("safety_factor", "k", Quantity, func(p *solver.Plan) float64 { return p.SafetyFactor }),
		column("shipments_per_batch", "m", Count, func(p *solver.Plan) float64 { return float64(p.ShipmentsPerBatch) }),
		column("buyer_cost", "Buyer", Money, func(p *solver.Plan) float64 { return p.BuyerCost }),
		column("vendor_cost", "Vendor", Money, func(p *solver.Plan) float64 { return p.VendorCost }),
		column("total_cost", "Total", Money, func(p *solver.Plan) float64 { return p.TotalCost }),
	}
}

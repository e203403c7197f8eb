package report

import (
	"slices"
	"strings"

	"github.com/jointlot/jointlot/internal/report/result"
	"github.com/jointlot/jointlot/solver"
)

type resultColumn = Column[result.Result]

var (
	itemColumn   = resultColumn{Name: "item", Title: "Item", Text: func(r *result.Result) string { return r.Item }}
	statusColumn = resultColumn{
		Name: "status", Title: "Status", Text: func(r *result.Result) string { return string(r.Status) },
	}
	reasonColumn = resultColumn{
		Name: "reason", Title: "Reason", Text: func(r *result.Result) string { return r.Reason },
	}
	notesColumn = resultColumn{
		Name: "notes", Title: "Notes", Text: func(r *result.Result) string { return strings.Join(r.Notes, "; ") },
	}

	currencyColumn = wordColumn("currency", "Currency", func(f *result.Figures) string { return string(f.Currency) })
	unitColumn     = wordColumn("unit", "Unit", func(f *result.Figures) string { return f.Unit })
	baselineColumn = wordColumn("baseline", "Baseline", func(f *result.Figures) string { return string(f.Baseline) })

	savingColumn = figureColumn("saving", "Saving", Money, func(f *result.Figures) float64 { return f.Saving })
	shareColumn  = figureColumn("saving_share", "Of cost", Percent, func(f *result.Figures) float64 {
		return f.Share(f.Saving)
	})
	sizeColumn = figureColumn("shipment_size", "Shipment", Quantity, func(f *result.Figures) float64 {
		return f.ShipmentSize
	})
	paymentColumn = figureColumn("side_payment", "Vendor pays", Money, func(f *result.Figures) float64 {
		return f.SidePayment.Amount()
	})
	rebateColumn = figureColumn("discount_per_unit", "Per unit", Precise, func(f *result.Figures) float64 {
		return f.DiscountPerUnit
	})
	buyerGainColumn = figureColumn("buyer_gain", "Buyer gains", Money, func(f *result.Figures) float64 {
		return f.BuyerGain
	})
	vendorGainColumn = figureColumn("vendor_gain", "Vendor gains", Money, func(f *result.Figures) float64 {
		return f.VendorGain
	})

	independentColumns = planColumns("independent", func(f *result.Figures) *solver.Plan { return &f.Independent.Plan })
	integratedColumns  = planColumns("integrated", func(f *result.Figures) *solver.Plan { return &f.Integrated.Plan })
	currentColumns     = planColumns("current", func(f *result.Figures) *solver.Plan {
		if f.Current == nil {
			return nil
		}
		return &f.Current.Plan
	})
)

// The places of a plan's columns.
const (
	planSize = iota
	planSafety
	planBatch
	planBuyer
	planVendor
	planTotal
)

// ResultColumns are the columns of results in CSV and XLSX, with a column for each varied field.
func ResultColumns(varied ...string) []Column[result.Result] {
	return slices.Concat(
		[]resultColumn{itemColumn}, variedColumns(varied),
		[]resultColumn{
			statusColumn, savingColumn, shareColumn, sizeColumn, paymentColumn, rebateColumn,
			buyerGainColumn, vendorGainColumn,
		},
		independentColumns, integratedColumns,
		[]resultColumn{currentColumns[planSize], currentColumns[planTotal], vsCurrentColumn, reasonColumn, notesColumn},
		[]resultColumn{causeColumn, roundsColumn, delayColumn, buyerChangeColumn, vendorChangeColumn, lostToBothColumn},
		[]resultColumn{buyerVsCurrentColumn, vendorVsCurrentColumn, loserColumn},
		[]resultColumn{currencyColumn, unitColumn, baselineColumn}, planningColumns(varied),
	)
}

func variedColumns(fields []string) []resultColumn {
	columns := make([]resultColumn, len(fields))
	for i, field := range fields {
		columns[i] = resultColumn{
			Name: field, Title: field, Style: AsGiven,
			Number: func(r *result.Result) (float64, bool) { return r.Varied[field], true },
		}
	}
	return columns
}

func wordColumn(name, title string, of func(*result.Figures) string) resultColumn {
	return resultColumn{Name: name, Title: title, Text: func(r *result.Result) string {
		if r.Figures == nil {
			return ""
		}
		return of(r.Figures)
	}}
}

// planningColumns are those of the plan that stands, but for any whose name a varied field has taken.
func planningColumns(varied []string) []resultColumn {
	return slices.DeleteFunc(planFigureColumns(allPlanFigures, standingPlanOf), func(c resultColumn) bool {
		return slices.Contains(varied, c.Name)
	})
}

func standingPlanOf(r *result.Result) *result.Plan {
	if r.Figures == nil {
		return nil
	}
	return r.Standing()
}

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
		return resultColumn{Name: prefix + "_" + name, Title: title, Style: style,
			Number: func(r *result.Result) (float64, bool) {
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

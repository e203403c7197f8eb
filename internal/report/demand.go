package report

import (
	"strings"

	"github.com/jointlot/jointlot/internal/read/sales"
)

// DemandColumns are the columns of demand estimates. Their names are those that solve reads.
func DemandColumns() []Column[sales.Estimate] {
	type estimate = sales.Estimate
	return []Column[estimate]{
		{Name: "item", Title: "Item", Text: func(e *estimate) string { return e.Item }},
		{Name: "demand", Title: "Demand a year", Style: Quantity, Number: func(e *estimate) (float64, bool) { return optional(e.Demand) }},
		{Name: "demand_sd", Title: "Its deviation", Style: Quantity, Number: func(e *estimate) (float64, bool) { return optional(e.DemandSD) }},
		{Name: "period", Title: "Period", Text: func(e *estimate) string { return string(e.Period) }},
		{Name: "periods", Title: "Known", Style: Count, Number: func(e *estimate) (float64, bool) { return float64(e.Periods), true }},
		{Name: "unknown_periods", Title: "Unknown", Style: Count, Number: func(e *estimate) (float64, bool) { return float64(e.UnknownPeriods), true }},
		{Name: "warnings", Title: "Warnings", Text: func(e *estimate) string { return strings.Join(e.Warnings, "; ") }},
	}
}

func optional(x *float64) (float64, bool) {
	if x == nil {
		return 0, false
	}
	return *x, true
}

package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/jointlot/jointlot/internal/read/sales"
)

// DemandColumns are the columns of demand estimates. Their names are those that solve reads.
func DemandColumns(isForecast bool) []Column[sales.Estimate] {
	type estimate = sales.Estimate
	columns := []Column[estimate]{
		{Name: "item", Title: "Item", Text: func(e *estimate) string { return e.Item }},
		{
			Name: "demand", Title: "Demand a year", Style: Quantity,
			Number: func(e *estimate) (float64, bool) { return optional(e.Demand) },
		},
		{
			Name: "demand_sd", Title: "Its deviation", Style: Quantity,
			Number: func(e *estimate) (float64, bool) { return optional(e.DemandSD) },
		},
		{Name: "period", Title: "Period", Text: func(e *estimate) string { return string(e.Period) }},
		{
			Name: "periods", Title: "Known", Style: Count,
			Number: func(e *estimate) (float64, bool) { return float64(e.Periods), true },
		},
		{
			Name: "unknown_periods", Title: "Unknown", Style: Count,
			Number: func(e *estimate) (float64, bool) { return float64(e.UnknownPeriods), true },
		},
		{Name: "warnings", Title: "Warnings", Text: func(e *estimate) string { return strings.Join(e.Warnings, "; ") }},
	}
	if !isForecast {
		return columns
	}
	return slices.Insert(columns, 3,
		Column[estimate]{
			Name: "forecast_error", Title: "Forecast error", Style: Quantity,
			Number: func(e *estimate) (float64, bool) { return optional(e.ForecastError) },
		},
		Column[estimate]{
			Name: "demand_distribution", Title: "Shape",
			Text: func(e *estimate) string { return string(e.Distribution) },
		})
}

func optional(x *float64) (float64, bool) {
	if x == nil {
		return 0, false
	}
	return *x, true
}

// DemandWarnings lists the first warnings about the estimates.
func DemandWarnings(estimates []sales.Estimate) []string {
	const listed = 20
	var warnings []string
	for _, e := range estimates {
		for _, warning := range e.Warnings {
			if e.Demand != nil {
				warnings = append(warnings, fmt.Sprintf("warning: %s: %s", e.Item, warning))
			}
		}
	}
	if len(warnings) > listed {
		return append(warnings[:listed], fmt.Sprintf("warning: %d more are in the warnings column",
			len(warnings)-listed))
	}
	return warnings
}

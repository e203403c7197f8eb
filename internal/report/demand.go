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
	figure := OptionalColumn[estimate]
	columns := []Column[estimate]{
		textOf("item", itemTitle, func(e *estimate) string { return e.Item }),
		figure("demand", "Demand a year", Quantity, func(e *estimate) *float64 { return e.Demand }),
		figure("demand_sd", "Its deviation", Quantity, func(e *estimate) *float64 { return e.DemandSD }),
		textOf("period", "Period", func(e *estimate) string { return string(e.Period) }),
		countColumn("periods", "Known", func(e *estimate) int { return e.Periods }),
		countColumn("unknown_periods", "Unknown", func(e *estimate) int { return e.UnknownPeriods }),
		textOf("warnings", "Warnings", func(e *estimate) string { return strings.Join(e.Warnings, "; ") }),
	}
	if !isForecast {
		return columns
	}
	return slices.Insert(columns, 3,
		figure("forecast_error", "Forecast error", Quantity, func(e *estimate) *float64 { return e.ForecastError }),
		textOf("demand_distribution", "Shape", func(e *estimate) string { return string(e.Distribution) }))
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

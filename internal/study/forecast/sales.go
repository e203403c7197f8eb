package forecast

import (
	"fmt"
	"math"

	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/internal/read/items"
	"github.com/jointlot/jointlot/internal/read/sales"
	"github.com/jointlot/jointlot/internal/report/number"
)

const idle = "has no net sales in the last year, so there is no demand to plan for"

// Estimates forecasts each item of a file from its first so many periods. The problems are beyond the file's own.
func Estimates(s *sales.Sales, periods int) (estimates []sales.Estimate, problems read.Problems) {
	forecasts := Catalogue{
		Items: len(s.Histories), PerYear: s.Period().PerYear(),
		Values: func(i int, values []float64) []float64 {
			if s.Histories[i].Problem != "" {
				return values[:0]
			}
			return s.Values(s.Histories[i], values)[:periods]
		},
	}.Forecasts()
	var values []float64
	for i, h := range s.Histories {
		values = s.Values(h, values)
		e, problem := s.Outline(h, values[:periods])
		if f := &forecasts[i]; problem != "" {
			problems = append(problems, read.Place{File: s.File, Field: h.Name()}.Problemf("%s", problem))
		} else if h.Problem == "" {
			e.Demand, e.DemandSD, e.ForecastError = &f.Demand, &f.DemandSD, &f.ForecastError
			e.Distribution, e.Warnings = f.Distribution, append(e.Warnings, f.warnings(&e)...)
		}
		estimates = append(estimates, e)
	}
	return estimates, problems
}

func (f *Forecast) warnings(e *sales.Estimate) (found []string) {
	const notable, much = 0.2, 0.5
	if f.Demand == 0 {
		return []string{"it " + idle}
	}
	if float64(e.Periods) < 0.9*e.Period.PerYear() {
		found = append(found, fmt.Sprintf("short history: %s cannot show a year's seasons",
			number.Plural(e.Periods, string(e.Period))))
	}
	if change := f.Demand/f.LastYear - 1; math.Abs(change) > notable {
		found = append(found, fmt.Sprintf("trend: the forecast differs by %+.0f%% from the last year's %s",
			100*change, number.Quantity(f.LastYear)))
	}
	if f.Borrowed > much {
		found = append(found, "few sales: its errors are mostly those of other items that sell as much")
	}
	return found
}

// ForItems returns the forecasts as the demand on items' sheets.
func ForItems(s *sales.Sales, periods int) *items.Demands {
	estimates, _ := Estimates(s, periods) // each is in its item's warnings too
	demands := &items.Demands{File: s.File, Columns: s.Columns}
	for i, e := range estimates {
		h := s.Histories[i]
		d := items.ItemDemand{Code: h.Code, Location: h.Location, Unit: h.Unit, Line: h.Line, Latest: h.Latest}
		switch {
		case e.Demand == nil:
			d.Problem, d.Idle = "has "+e.Warnings[0], h.Problem == ""
		case *e.Demand == 0:
			d.Problem, d.Idle = idle, true
		default:
			d.Notes, d.Settings = e.Warnings, []items.Setting{
				{Field: items.Demand, Value: *e.Demand}, {Field: items.DemandSD, Value: *e.DemandSD},
				{Field: items.ForecastError, Value: *e.ForecastError},
				{Field: items.DemandDistribution, Text: string(e.Distribution)},
			}
		}
		demands.Items = append(demands.Items, d)
	}
	return demands
}

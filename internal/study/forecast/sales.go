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
			values = s.Values(s.Histories[i], values)[:periods]
			dropLargeReturns(values)
			return values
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
			e.Warnings = append(e.Warnings, f.check(s, &e, values[:periods])...)
			e.Distribution = f.Distribution
		}
		estimates = append(estimates, e)
	}
	return estimates, problems
}

// dropLargeReturns makes a period unknown in which more came back than any has sold. It returns the last such, or −1.
func dropLargeReturns(values []float64) (last int) {
	last, most := -1, 0.0
	for _, x := range values {
		if x > most {
			most = x
		}
	}
	for i, x := range values {
		if x < -most {
			values[i], last = math.NaN(), i
		}
	}
	return last
}

// check returns the forecast's warnings, and drops it if nothing is known of the last year.
func (f *Forecast) check(s *sales.Sales, e *sales.Estimate, values []float64) (found []string) {
	const notable, much, longAgo = 0.2, 0.5, 0.2
	last := len(values) - 1
	for last > 0 && math.IsNaN(values[last]) {
		last--
	}
	if years := float64(len(values)-1-last) / e.Period.PerYear(); years >= 1 {
		*f = Forecast{}
	} else if years > longAgo {
		found = append(found, "old history: nothing is known of it after "+s.Label(last))
	}
	if period := dropLargeReturns(values); period >= 0 {
		found = append(found, "a large return in "+s.Label(period)+" is left out")
	}
	if f.Demand == 0 {
		return []string{"it " + idle}
	}
	past := "the last year's"
	if float64(e.Periods) < 0.9*e.Period.PerYear() {
		past = "the yearly rate so far,"
		found = append(found, fmt.Sprintf("short history: %s cannot show a year's seasons",
			number.Plural(e.Periods, string(e.Period))))
	}
	if change := f.Demand/f.LastYear - 1; math.Abs(change) > notable {
		found = append(found, fmt.Sprintf("trend: the forecast differs by %+.0f%% from %s %s",
			100*change, past, number.Quantity(f.LastYear)))
	}
	if f.Borrowed > much {
		found = append(found, "few sales: how much it varies is judged mostly from items that sell about as much")
	}
	return found
}

// ForItems returns the forecasts as the demand on items' sheets.
func ForItems(s *sales.Sales, periods int) *items.Demands {
	estimates, _ := Estimates(s, periods) // each is in its item's warnings too
	demands := &items.Demands{File: s.File, Columns: s.Columns, Unused: s.Unused}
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

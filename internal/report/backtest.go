package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/jointlot/jointlot/internal/report/chart"
	"github.com/jointlot/jointlot/internal/report/number"
	"github.com/jointlot/jointlot/internal/study/backtest"
)

// BacktestLayout is how a test's rows are written.
func BacktestLayout(t *backtest.Test, source string, top int) Layout[backtest.Row] {
	layout := listLayout("Backtest", backtestColumns(), top, func(rows []backtest.Row) list[backtest.Row] {
		return backtestList(t, rows, source)
	})
	layout.Table = AsText(func(rows []backtest.Row) string {
		return backtestList(t, rows, source).text(top) + serviceBars(t)
	})
	return layout
}

func backtestColumns() []Column[backtest.Row] {
	type (
		row     = backtest.Row
		figures = backtest.Figures
	)
	plan := numbersOf(func(r *row) *backtest.Plan { return r.Plan })
	outcome := numbersOf(func(r *row) *backtest.Outcome { return r.Outcome })
	columns := []Column[row]{
		textOf("item", itemTitle, func(r *row) string { return r.Item }),
		textOf("status", "Status", func(r *row) string { return string(r.Status) }),
	}
	for _, f := range []struct {
		name, promised, achieved string
		style                    Style
		of                       func(*figures) *float64
	}{
		{"service_level", "Service promised", "Service achieved", Percent,
			func(f *figures) *float64 { return &f.Service }},
		{"fill_rate", "Fill promised", "Fill achieved", Percent, func(f *figures) *float64 { return &f.FillRate }},
		{"buyer_cost", "Cost promised", "Cost achieved", Money, func(f *figures) *float64 { return f.Cost }},
		{"demand", "Forecast", "Sold", Quantity, func(f *figures) *float64 { return &f.Demand }},
	} {
		for side, title := range []string{f.promised, f.achieved} {
			columns = append(columns, Column[row]{
				Name: []string{"promised_", "achieved_"}[side] + f.name, Title: title, Style: f.style,
				Number: func(r *row) (float64, bool) {
					if r.Outcome == nil {
						return 0, false
					}
					return optional(f.of([]*figures{&r.Promised, &r.Achieved}[side]))
				},
			})
		}
	}
	return append(columns,
		plan("shipment_size", "", Quantity, func(p *backtest.Plan) float64 { return p.ShipmentSize }),
		plan("cycle_days", "", Quantity, func(p *backtest.Plan) float64 { return p.CycleDays }),
		plan("order_up_to", "", Quantity, func(p *backtest.Plan) float64 { return p.OrderUpTo }),
		outcome("windows", "", Count, func(o *backtest.Outcome) float64 { return float64(o.Windows) }),
		textOf("currency", "", func(r *row) string { return string(cmp.Or(r.Outcome, &backtest.Outcome{}).Currency) }),
		textOf("reason", "", func(r *row) string { return r.Reason }),
		textOf("notes", "", func(r *row) string { return strings.Join(r.Notes, "; ") }))
}

func backtestList(t *backtest.Test, rows []backtest.Row, source string) list[backtest.Row] {
	l, s := list[backtest.Row]{subtitle: "From " + source + "."}, t.Sales
	var (
		notes             NoteList
		misfits, untested [][]string
		total             *backtest.Outcome
	)
	for _, row := range rows {
		switch notes.Add(row.Item, row.Notes); {
		case row.Status == backtest.Total:
			total = row.Outcome
		case row.Outcome == nil:
			untested = append(untested, []string{row.Item, row.Reason})
		default:
			l.rows = append(l.rows, row)
		}
	}
	slices.SortStableFunc(l.rows, func(a, b backtest.Row) int {
		return cmp.Compare(a.Achieved.Service-a.Promised.Service, b.Achieved.Service-b.Promised.Service)
	})
	for _, row := range l.rows {
		if row.Status == backtest.Misfit {
			misfits = append(misfits, []string{row.Item, row.Reason})
		}
	}
	l.title, l.notes = "Backtest", notes.Sentences()
	l.columns = pick(backtestColumns(), "item status promised_service_level achieved_service_level "+
		"promised_buyer_cost achieved_buyer_cost promised_demand achieved_demand")
	l.lead = []string{fmt.Sprintf("Planned on %s to %s, and replayed on %s to %s. Costs and demand are for a year.",
		s.Label(0), s.Label(t.From-1), s.Label(t.From), s.Label(s.Len()-1))}
	if total != nil {
		l.lead = append(l.lead, fmt.Sprintf("Over %s, the plans promised no stock-out in %s of cycles, and "+
			"achieved %s.",
			number.Plural(len(l.rows), "item"), number.Percent(total.Promised.Service),
			number.Percent(total.Achieved.Service)),
			`The status "fits" means only that luck could explain any shortfall, not that the promise was kept.`)
		l.totals, l.figures = backtestTotals(total), func() []chart.Figure { return backtestCharts(t, l.rows, total) }
	} else {
		l.lead = append(l.lead, "Nothing could be tested.")
	}
	l.addAside(fmt.Sprintf("The model does not fit %s", number.Plural(len(misfits), "item")), misfits)
	l.addAside("Not tested", untested)
	return l
}

func backtestTotals(o *backtest.Outcome) []Total {
	totals := []Total{
		{"Service promised", o.Promised.Service, Percent}, {"Service achieved", o.Achieved.Service, Percent},
		{"Fill rate promised", o.Promised.FillRate, Percent}, {"Fill rate achieved", o.Achieved.FillRate, Percent},
	}
	if o.Promised.Cost != nil {
		totals = append(totals, Total{"Cost promised" + inCurrency(o.Currency), *o.Promised.Cost, Money},
			Total{"Cost achieved" + inCurrency(o.Currency), *o.Achieved.Cost, Money})
	}
	return totals
}

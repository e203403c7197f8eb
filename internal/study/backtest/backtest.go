// Package backtest replays the later part of a sales history through plans made on the earlier part.
package backtest

import (
	"fmt"
	"math"
	"slices"

	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/internal/read/sales"
	"github.com/jointlot/jointlot/internal/report/number"
	"github.com/jointlot/jointlot/internal/report/result"
	"github.com/jointlot/jointlot/protocol"
	"github.com/jointlot/jointlot/solver"
)

// The statuses of a row, beside invalid.
const (
	Fits     protocol.Status = "fits"
	Misfit   protocol.Status = "misfit"
	Untested protocol.Status = "untested"
	Total    protocol.Status = "total"
)

// Row is one item's outcome, or that of all. Its JSON is a promise to scripts.
type Row struct {
	Item   string          `json:"item"`
	Status protocol.Status `json:"status"`
	Reason string          `json:"reason,omitempty"`
	*Plan
	*Outcome
	Notes []string `json:"notes,omitempty"`

	history *sales.History
	scale   float64
}

// Plan is what was replayed. The total has none.
type Plan struct {
	ShipmentSize float64 `json:"shipment_size"`
	CycleDays    float64 `json:"cycle_days"`
	OrderUpTo    float64 `json:"order_up_to"`
	// window is the cycle and the lead time, in periods.
	window float64
}

// Outcome sets what a plan promised against what it achieved. Demand and costs are for a year.
type Outcome struct {
	Promised Figures `json:"promised"`
	Achieved Figures `json:"achieved"`
	// Windows counts the stretches of a cycle and a lead time that were replayed.
	Windows  int             `json:"windows"`
	Currency solver.Currency `json:"currency,omitempty"`
}

// Figures are one side of an outcome.
type Figures struct {
	Service  float64 `json:"service_level"`
	FillRate float64 `json:"fill_rate"`
	Demand   float64 `json:"demand"`
	// Cost is nil in a total of several currencies.
	Cost *float64 `json:"buyer_cost,omitempty"`
}

// Test is a history, parted in two.
type Test struct {
	Sales *sales.Sales
	// From is the first period that the plans do not know.
	From int
	// Begun counts the windows that begin in each period from there on, and Held those without a stock-out.
	Begun, Held []int
}

// Split returns the first period to replay: that of the date, or else the last year's or the last third's.
func Split(s *sales.Sales, date string) (from int, err error) {
	const fewestKnown, fewestReplayed = 3, 2
	place, periods := read.Place{File: s.File}, number.Plural(s.Len(), string(s.Period()))
	if s.Len() < fewestKnown+fewestReplayed {
		return 0, place.Errorf("has only %s, and a backtest needs %d", periods, fewestKnown+fewestReplayed)
	}
	if date == "" {
		return s.Len() - max(min(int(s.Period().PerYear()), s.Len()/3), fewestReplayed), nil
	}
	if from, err = s.PeriodOf("--test-from", date); err == nil &&
		(from < fewestKnown || from > s.Len()-fewestReplayed) {
		err = read.Place{Field: "--test-from " + date}.Errorf("leaves too little on one side; give one from %s to %s",
			s.Label(fewestKnown), s.Label(s.Len()-fewestReplayed))
	}
	return from, err
}

// Run returns a row for each plan, and last the total if any could be tested.
func (t *Test) Run(plans []result.Own) (rows []Row) {
	t.Begun, t.Held = make([]int, t.Sales.Len()-t.From), make([]int, t.Sales.Len()-t.From)
	histories := map[string]*sales.History{}
	for _, h := range t.Sales.Histories {
		histories[h.Name()] = h
	}
	var past pastSales
	for i := range plans {
		own := &plans[i]
		row := Row{Item: own.Item, Status: own.Status, Reason: own.Reason, history: histories[own.History]}
		switch {
		case own.OwnFigures == nil:
		case row.history == nil:
			row.Status, row.Reason = Untested, "the history has no sales of it"
		default:
			row.scale = own.Scale
			t.load(&past, &row)
			t.judge(&row, own, &past)
		}
		rows = append(rows, row)
	}
	if total := totalOf(rows); total.Windows > 0 {
		rows = append(rows, Row{Item: "Total", Status: Total, Outcome: total})
	}
	return rows
}

// Advice says what would help if none of the rows could be tested, and is otherwise "".
func (t *Test) Advice(rows []Row) string {
	var values []float64
	planned, hasHoles := false, false
	for _, row := range rows {
		if row.Outcome != nil {
			return ""
		} else if row.Plan != nil {
			values = t.Sales.Values(row.history, values)
			planned, hasHoles = true, hasHoles || slices.ContainsFunc(values[t.From:], math.IsNaN)
		}
	}
	const longer = "give a longer history, an earlier --test-from DATE, or a shorter cycle with --set cycle_days=DAYS"
	switch {
	case !planned:
		return "no item has a plan that rests on the earlier sales; if they began late, give a later --test-from DATE"
	case hasHoles:
		return fmt.Sprintf("some replayed %ss are unknown; if nothing was sold in them, give --blanks zero or "+
			"--gaps zero, or else %s", t.Sales.Period(), longer)
	}
	return "the replayed part is shorter than a cycle and a lead time; " + longer
}

func (t *Test) daysInPeriod() float64 { return solver.DaysPerYear / t.Sales.Period().PerYear() }

func (t *Test) judge(row *Row, own *result.Own, past *pastSales) {
	days := own.CycleDays + own.Sheet.LeadTimeDays
	row.Plan = &Plan{own.ShipmentSize, own.CycleDays, own.OrderUpTo, days / t.daysInPeriod()}
	achieved, windows := t.replay(own, past)
	if windows == 0 {
		row.Status, row.Reason = Untested, fmt.Sprintf(
			"its cycle and lead time take %s days, and the test has no stretch of known sales so long",
			number.Fixed(days, 0))
		return
	}
	if own.Riding != nil { // the trucks come whatever is sold
		*achieved.Cost += own.DeliveryCost
	}
	row.Outcome = &Outcome{
		Promised: Figures{own.Service, own.FillRate, own.Demand, &own.BuyerCost}, Achieved: achieved,
		Windows: windows, Currency: own.Sheet.Currency,
	}
	if row.Status, row.Reason = Fits, t.misfit(row, &own.Sheet, past); row.Reason != "" {
		row.Status = Misfit
	}
	if row.window < 0.9 {
		row.Notes = append(row.Notes, fmt.Sprintf("its cycle and lead time are shorter than a %s, within which the "+
			"history shows no ups and downs, so the achieved service is too kind", t.Sales.Period()))
	}
	if own.Sheet.LeadTimeSDDays > 0 {
		row.Notes = append(row.Notes, "every delivery is replayed on time, so the achieved service is too kind")
	}
}

// totalOf has each window count alike for the service, and each unit for the fill rate.
func totalOf(rows []Row) *Outcome {
	total, isMixed := &Outcome{}, false
	sides := func(o *Outcome) [2]*Figures { return [2]*Figures{&o.Promised, &o.Achieved} }
	total.Promised.Cost, total.Achieved.Cost = new(0.0), new(0.0)
	for _, row := range rows {
		if row.Outcome == nil {
			continue
		}
		isMixed = isMixed || total.Windows > 0 && row.Currency != total.Currency
		total.Windows, total.Currency = total.Windows+row.Windows, row.Currency
		for i, own := range sides(row.Outcome) {
			sum := sides(total)[i]
			sum.Service += own.Service * float64(row.Windows)
			sum.FillRate += own.FillRate * own.Demand
			sum.Demand, *sum.Cost = sum.Demand+own.Demand, *sum.Cost+*own.Cost
		}
	}
	for _, sum := range sides(total) {
		sum.Service, sum.FillRate = sum.Service/float64(max(total.Windows, 1)), share(sum.FillRate, sum.Demand)
		if isMixed {
			sum.Cost, total.Currency = nil, ""
		}
	}
	return total
}

// share takes all of nothing to be met.
func share(met, demand float64) float64 {
	if demand <= 0 {
		return 1
	}
	return min(max(met/demand, 0), 1)
}

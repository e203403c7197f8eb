package console

import (
	"cmp"
	"slices"

	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/internal/report"
	"github.com/jointlot/jointlot/internal/report/number"
	"github.com/jointlot/jointlot/internal/service/sidecar"
	"github.com/jointlot/jointlot/protocol"
)

const lineRows = 100

// linesView is a page of a contract's lines. A single item is one line.
type linesView struct {
	Sheet report.Sheet
	Pager pager
	// Calendar and Baseline say how the trucks run with the deal and without it.
	Calendar, Baseline string
	LeftOut            []string
}

type line struct {
	protocol.Line
	own sidecar.OwnLine
}

func (v *visit) linesOf(o offer) (view linesView) {
	var lines []line
	if s := o.Schedule; s != nil {
		every := make([]int, len(s.Lines))
		for i, l := range s.Lines {
			if lines, every[i] = append(lines, line{Line: l}), l.Every; i < len(o.Costs.Lines) {
				lines[i].own = o.Costs.Lines[i]
			}
		}
		if s.CycleDays > 0 {
			view.Calendar = report.Calendar(s.Trucks, s.CycleDays, s.Items(), every)
			view.Baseline = number.Trucks(s.BaselineTrucks, s.BaselineCycleDays)
		}
		view.LeftOut = sidecar.TellLeftOut(s)
	} else if !o.Contract && o.SidePayment != nil {
		lines = []line{{protocol.Line{
			Item: o.Item, Demand: o.Demand, BaselineSize: o.Costs.IndependentShipmentSize, Unit: o.Unit,
			CurrentSize: o.Costs.CurrentShipmentSize, ShipmentSize: o.ShipmentSize, SidePayment: o.SidePayment,
		}, sidecar.OwnLine{OwnItem: o.OwnItem, OwnPlan: o.Costs.OwnPlan}}}
	}
	lines, view.Pager = paginate(v, lines, lineRows)
	view.Sheet = report.Tabulate(lineColumns(lines), lines)
	return view
}

// lineColumns has a column for each figure that some line has.
func lineColumns(lines []line) []report.Column[line] {
	columns := []report.Column[line]{{
		Title: "Item", Text: func(l *line) string { return read.Printable(cmp.Or(l.own.OwnItem, l.Item)) },
	}}
	if slices.ContainsFunc(lines, func(l line) bool { return l.Unit != "" }) {
		columns = append(columns, report.Column[line]{Title: "Unit", Text: func(l *line) string { return l.Unit }})
	}
	add := func(title string, style report.Style, of func(*line) *float64) {
		if slices.ContainsFunc(lines, func(l line) bool { return of(&l) != nil && *of(&l) != 0 }) {
			columns = append(columns, report.Column[line]{
				Title: title, Style: style,
				Number: func(l *line) (float64, bool) { return *cmp.Or(of(l), new(0.0)), of(l) != nil },
			})
		}
	}
	// What is signed comes first, since a phone shows only a few columns at once.
	add("Shipment", report.Quantity, func(l *line) *float64 { return &l.ShipmentSize })
	add("Vendor pays a year", report.Money, func(l *line) *float64 {
		if l.SidePayment == nil {
			return nil
		}
		return new(l.SidePayment.Amount())
	})
	add("Demand a year", report.Quantity, func(l *line) *float64 { return &l.Demand })
	add("Shipment today", report.Quantity, func(l *line) *float64 { return &l.CurrentSize })
	add("Shipment without a deal", report.Quantity, func(l *line) *float64 { return &l.BaselineSize })
	add("Days apart", report.Quantity, func(l *line) *float64 { return l.own.CycleDays })
	add("Order up to", report.Quantity, func(l *line) *float64 { return l.own.OrderUpTo })
	add("Safety stock", report.Quantity, func(l *line) *float64 { return l.own.SafetyStock })
	add("Reorder point", report.Quantity, func(l *line) *float64 { return l.own.ReorderPoint })
	add("Production batch", report.Quantity, func(l *line) *float64 { return l.own.ProductionBatch })
	return columns
}

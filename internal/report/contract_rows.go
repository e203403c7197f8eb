package report

import (
	"cmp"
	"io"
	"slices"

	"github.com/jointlot/jointlot/internal/report/result"
	"github.com/jointlot/jointlot/protocol"
)

// ContractLayout is how results that have a contract are written. describe gives the text for a terminal.
func ContractLayout(source string, describe func(*result.Result) string) Layout[result.Result] {
	return Layout[result.Result]{
		Table: func(out io.Writer) Writer[result.Result] { return NewText(out, describe) },
		HTML:  AsPage(func(results []result.Result) Page { return contractsPage(results, source) }),
		JSON: func(out io.Writer) Writer[result.Result] {
			return Convert(NewJSON[result.ContractReport](out), func(r *result.Result) []result.ContractReport {
				return []result.ContractReport{*r.ContractReport()}
			})
		},
		CSV: func(out io.Writer) Writer[result.Result] {
			return Convert(NewCSV(out, contractColumns()), contractRows)
		},
		XLSX: newContractsXLSX,
	}
}

// contractRow is a line of a contract, or an item that is left out of it.
type contractRow struct {
	contract *result.ContractReport
	line     *result.Line
	leftOut  *protocol.LeftOut
}

// whole returns the figures of the row's contract, or nil if it has none or the row is no part of it.
func (r *contractRow) whole() *result.ContractFigures {
	if r.leftOut != nil {
		return nil
	}
	return r.contract.ContractFigures
}

func contractRows(r *result.Result) (rows []contractRow) {
	c := r.ContractReport()
	for i := range c.Lines {
		rows = append(rows, contractRow{contract: c, line: &c.Lines[i]})
	}
	for _, item := range r.Contract.Items[len(c.Lines):] { // those of a contract that could not be solved
		rows = append(rows, contractRow{contract: c, leftOut: &protocol.LeftOut{Item: item, Reason: c.Reason}})
	}
	for i := range c.LeftOut {
		rows = append(rows, contractRow{contract: c, leftOut: &c.LeftOut[i]})
	}
	return rows
}

var lineColumn = numbersOf(func(r *contractRow) *result.Line { return r.line })

// onCalendar empties a column for a contract that has none.
func onCalendar(column Column[contractRow]) Column[contractRow] {
	of := column.Number
	column.Number = func(r *contractRow) (float64, bool) {
		x, present := of(r)
		return x, present && r.contract.Deliveries.Shared()
	}
	return column
}

func wholeColumn(name string, style Style, of func(*result.ContractFigures) float64) Column[contractRow] {
	return numbersOf((*contractRow).whole)(name, name, style, of)
}

var (
	supplierColumn = Column[contractRow]{
		Name: "supplier", Text: func(r *contractRow) string { return r.contract.Supplier },
	}
	lineStatusColumn = Column[contractRow]{Name: "status", Text: func(r *contractRow) string {
		if r.leftOut != nil {
			return string(protocol.StatusInvalid)
		}
		return string(r.contract.Status)
	}}
	lineReasonColumn = Column[contractRow]{Name: "reason", Text: func(r *contractRow) string {
		if r.leftOut != nil {
			return r.leftOut.Reason
		}
		return r.contract.Reason
	}}
	lineItemColumn = Column[contractRow]{Name: "item", Title: "Item", Text: func(r *contractRow) string {
		if r.leftOut != nil {
			return r.leftOut.Item
		}
		return r.line.Item
	}}
	lineUnitColumn = Column[contractRow]{Name: "unit", Text: func(r *contractRow) string {
		return cmp.Or(r.line, &result.Line{}).Unit
	}}
	lineTodayColumn = Column[contractRow]{Name: "current_shipment_size", Number: func(r *contractRow) (float64, bool) {
		if r.line == nil || r.line.Current == nil {
			return 0, false
		}
		return r.line.Current.ShipmentSize, true
	}}
	linePaymentColumn = lineColumn("side_payment", "Vendor pays", Money, func(l *result.Line) float64 {
		return l.SidePayment.Amount()
	})
	lineRebateColumn = lineColumn("discount_per_unit", "Per unit", Precise, func(l *result.Line) float64 {
		return l.DiscountPerUnit
	})
)

// contractColumns has each line's own figures, and after them its contract's, which repeat on every line.
func contractColumns() []Column[contractRow] {
	columns := []Column[contractRow]{
		lineItemColumn, supplierColumn, lineStatusColumn,
		lineColumn("shipment_size", "", Quantity, func(l *result.Line) float64 { return l.ShipmentSize }),
		linePaymentColumn, lineRebateColumn,
	}
	for i, prefix := range []string{"independent_", "integrated_"} {
		column := func(name string, style Style, of func(*result.LinePlan) float64) Column[contractRow] {
			return lineColumn(prefix+name, "", style, func(l *result.Line) float64 {
				return of([...]*result.LinePlan{l.Independent, l.Integrated}[i])
			})
		}
		columns = append(columns,
			column("shipment_size", Quantity, func(p *result.LinePlan) float64 { return p.ShipmentSize }),
			onCalendar(column("every", Count, func(p *result.LinePlan) float64 { return float64(p.Every) })),
			onCalendar(column("first", Count, func(p *result.LinePlan) float64 { return float64(p.First) })),
			column("safety_factor", Quantity, func(p *result.LinePlan) float64 { return p.SafetyFactor }),
			column("shipments_per_batch", Count, func(p *result.LinePlan) float64 {
				return float64(p.ShipmentsPerBatch)
			}),
			column("buyer_cost", Money, func(p *result.LinePlan) float64 { return p.BuyerCost }),
			column("vendor_cost", Money, func(p *result.LinePlan) float64 { return p.VendorCost }))
	}
	return slices.Concat(columns, wholeColumns(), []Column[contractRow]{lineReasonColumn}, tradeColumns(),
		[]Column[contractRow]{lineUnitColumn, lineTodayColumn}, planFigureColumns(allPlanFigures, standingPlan))
}

func standingPlan(r *contractRow) *result.Plan {
	if r.line == nil {
		return nil
	}
	return &r.line.Standing.Plan
}

// tradeColumns say what a contract's amounts are in, and how it compares with today.
func tradeColumns() []Column[contractRow] {
	type figures = result.ContractFigures
	word := func(name string, of func(*figures) string) Column[contractRow] {
		return Column[contractRow]{Name: name, Text: func(r *contractRow) string {
			if f := r.whole(); f != nil {
				return of(f)
			}
			return ""
		}}
	}
	amount := func(name string, of func(*figures) *float64) Column[contractRow] {
		return Column[contractRow]{Name: name, Number: func(r *contractRow) (float64, bool) {
			if f := r.whole(); f != nil && f.Current != nil {
				return *of(f), true
			}
			return 0, false
		}}
	}
	return []Column[contractRow]{
		word("currency", func(f *figures) string { return string(f.Currency) }),
		word("baseline", func(f *figures) string { return string(f.Baseline) }),
		amount("contract_saving_vs_current", func(f *figures) *float64 { return f.SavingVsCurrent }),
		amount("contract_buyer_gain_vs_current", func(f *figures) *float64 { return f.BuyerGainVsCurrent }),
		amount("contract_vendor_gain_vs_current", func(f *figures) *float64 { return f.VendorGainVsCurrent }),
		word("contract_loses_vs_current", func(f *figures) string { return string(f.LosesVsCurrent) }),
	}
}

func wholeColumns() []Column[contractRow] {
	type figures = result.ContractFigures
	return []Column[contractRow]{
		onCalendar(wholeColumn("independent_cycle_days", Count, func(f *figures) float64 {
			return float64(f.Independent.CycleDays)
		})),
		onCalendar(wholeColumn("integrated_cycle_days", Count, func(f *figures) float64 {
			return float64(f.Integrated.CycleDays)
		})),
		wholeColumn("contract_saving", Money, func(f *figures) float64 { return f.Saving }),
		wholeColumn("contract_side_payment", Money, func(f *figures) float64 { return f.SidePayment.Amount() }),
		wholeColumn("contract_buyer_gain", Money, func(f *figures) float64 { return f.BuyerGain }),
		wholeColumn("contract_vendor_gain", Money, func(f *figures) float64 { return f.VendorGain }),
	}
}

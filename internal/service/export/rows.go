package export

import (
	"crypto/ed25519"
	"errors"
	"fmt"
	"maps"
	"reflect"
	"slices"

	"github.com/jointlot/jointlot/protocol"
	"github.com/jointlot/jointlot/solver"
)

// Row is an agreement on one item, or one line of a contract. A line has its own item, demand, size and
// part of the payment where an agreement has them, so a program that knows only agreements reads it rightly.
type Row struct {
	protocol.Agreement
	LineTerms
	// Measures stand here for both kinds of row. Those of the two above stay empty.
	solver.Measures
}

// Verify is [protocol.Agreement.Verify] for an agreement on one item, or a contract that has been put together.
func (r *Row) Verify(buyer, vendor ed25519.PublicKey) error {
	return r.AsSigned().Verify(buyer, vendor)
}

// AsSigned returns either with its measures in their place.
func (r *Row) AsSigned() *protocol.Agreement {
	signed := r.Agreement
	signed.Measures = r.Measures
	return &signed
}

// LineTerms is the rest of what was signed for a contract's line. It is zero for an agreement on one item.
type LineTerms struct {
	Line            int          `json:"line,omitempty" doc:"Its place in the contract, from 1 to line_count."`
	ContractPayment solver.Cents `json:"contract_payment,omitempty" doc:"The sum of all lines' side payments."`
	BaselineSize    float64      `json:"baseline_size,omitempty"`
	CurrentSize     float64      `json:"current_size,omitempty"`
	BaselineEvery   int          `json:"baseline_every,omitempty"`
	Every           int          `json:"every,omitempty"`
	First           int          `json:"first,omitempty"`
	Weight          solver.Cents `json:"weight,omitempty"`
	protocol.Conditions
}

// RowCount returns how many rows an agreement has.
func RowCount(a *protocol.Agreement) int { return max(a.LineCount, 1) }

// RowOf returns one of them. A contract must have its schedule attached.
func RowOf(a *protocol.Agreement, i int) Row {
	row := Row{Agreement: *a, Measures: a.Measures}
	row.Agreement.Measures = solver.Measures{}
	if a.Schedule == nil {
		return row
	}
	line := &a.Schedule.Lines[i]
	row.Schedule, row.Item, row.Demand, row.ShipmentSize = nil, line.Item, line.Demand, line.ShipmentSize
	row.SidePayment, row.DiscountPerUnit = *line.SidePayment, float64(*line.SidePayment)/(100*line.Demand)
	row.LineTerms = LineTerms{
		Line: i + 1, ContractPayment: a.SidePayment, BaselineSize: line.BaselineSize, BaselineEvery: line.BaselineEvery,
		Every: line.Every, First: line.First, Weight: line.Weight, CurrentSize: line.CurrentSize,
		Conditions: a.Schedule.Conditions,
	}
	row.Measures, row.Conditions.Currency = solver.Measures{Currency: a.Schedule.Currency, Unit: line.Unit}, ""
	return row
}

func (r *Row) line() protocol.Line {
	return protocol.Line{
		Item: r.Item, Demand: r.Demand, BaselineSize: r.BaselineSize, ShipmentSize: r.ShipmentSize,
		BaselineEvery: r.BaselineEvery, Every: r.Every, First: r.First,
		Unit: r.Unit, CurrentSize: r.CurrentSize, Weight: r.Weight, SidePayment: new(r.SidePayment),
	}
}

// joinLines puts each contract together where its first row is. The rows may come in any order.
func joinLines(rows []Exported) (joined []Exported) {
	type name struct{ id, buyer, vendor string }
	places, lines := map[name]int{}, map[int][]*Exported{}
	for i := range rows {
		row := &rows[i]
		if row.Version != protocol.ContractVersion || row.Schedule != nil {
			joined = append(joined, *row)
			continue
		}
		contract := name{row.ID, row.Buyer, row.Vendor}
		if _, met := places[contract]; !met {
			places[contract], joined = len(joined), append(joined, Exported{})
		}
		lines[places[contract]] = append(lines[places[contract]], row)
	}
	for place, ofOne := range lines {
		joined[place] = join(ofOne)
	}
	return joined
}

func join(rows []*Exported) Exported {
	first, byLine := rows[0], map[int]*Exported{}
	whole := Exported{Origin{Place: first.Place}, Row{Agreement: first.Agreement}, map[string]Noted{}}
	failure := func(row *Exported, err error) Exported { return Exported{Origin: Origin{Place: row.Place, Err: err}} }
	for _, row := range rows {
		switch {
		case row.Err != nil:
			return *row
		case row.Line == 0:
			return failure(row, errors.New("it is a contract without its lines; export it whole"))
		case row.Line < 0 || row.Line > first.LineCount:
			return failure(row, fmt.Errorf("its contract has no line %d", row.Line))
		case byLine[row.Line] != nil: // an import would pay it twice
			return failure(row, fmt.Errorf("it repeats line %d of its contract", row.Line))
		}
		maps.Copy(whole.Noted, row.Noted)
		if byLine[row.Line] = row; len(row.Notes) > len(whole.Notes) {
			whole.Notes = row.Notes
		}
	}
	if len(byLine) < first.LineCount {
		return failure(first, fmt.Errorf("the file has %d of the contract's %d lines, which were signed together; "+
			"export it without a filter", len(byLine), first.LineCount))
	}
	whole.Item, whole.Demand, whole.DiscountPerUnit = "", 0, 0
	whole.Terms = protocol.Terms{SidePayment: first.ContractPayment}
	whole.Schedule = &protocol.Schedule{Conditions: first.Conditions}
	whole.Schedule.Currency = first.Currency
	for _, number := range slices.Sorted(maps.Keys(byLine)) {
		whole.Schedule.Lines = append(whole.Schedule.Lines, byLine[number].line())
	}
	// Only the whole is verified, so every row must be exactly what the whole gives.
	for _, row := range rows {
		if !reflect.DeepEqual(row.Row, RowOf(&whole.Agreement, row.Line-1)) {
			return failure(row, errors.New("it does not fit the contract's other rows, or its own rebate"))
		}
	}
	return whole
}

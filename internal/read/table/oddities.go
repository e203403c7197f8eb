package table

import (
	"slices"

	"github.com/jointlot/jointlot/internal/read"
)

// Unsaved stands in a cell that has a formula but no value, as when a program and not a spreadsheet wrote the file.
const Unsaved = "a formula with no saved value"

// oddities are the cells of a sheet that look empty and are not, and the rows that its user does not see.
type oddities struct {
	// merges and unsaved are by the row in which they begin.
	merges  map[int][]merge
	unsaved map[int][]int
	hidden  []string
}

// merge is a cell that reaches down to a later row.
type merge struct {
	column, last int
	cell, shown  string
}

func (o *oddities) addMerge(first, last, column int) {
	if o.merges == nil {
		o.merges = map[int][]merge{}
	}
	if last > first && column >= 0 {
		o.merges[first] = append(o.merges[first], merge{column: column, last: last})
	}
}

func (o *oddities) addUnsaved(line, column int) {
	if o.unsaved == nil {
		o.unsaved = map[int][]int{}
	}
	o.unsaved[line] = append(o.unsaved[line], column)
}

func (o *oddities) notices() []string {
	if len(o.hidden) == 0 {
		return nil
	}
	return []string{"warning: hidden rows are read like the others: " + read.Abridge(o.hidden) +
		"; delete them, or leave them out with --where"}
}

// mending returns a visitor for one pass, which fills those cells in and enforces the limits.
func (o *oddities) mending(file string, visit func(*Row) error) func(*Row) error {
	var (
		open  []merge
		cells int
	)
	return func(row *Row) error {
		for _, column := range o.unsaved[row.Line] {
			row.set(column, Unsaved, "")
		}
		if row.blankFrom(0) {
			return nil
		}
		open = slices.DeleteFunc(open, func(m merge) bool { return m.last < row.Line })
		for _, m := range open {
			row.set(m.column, m.cell, m.shown)
			row.copies = append(row.copies, m.column)
		}
		for _, m := range o.merges[row.Line] {
			if m.column < len(row.cells) && len(open) < MaxColumns {
				m.cell, m.shown = row.cells[m.column], row.shown[m.column]
				open = append(open, m)
			}
		}
		if cells += len(row.cells) + len(open); cells > maxWorkbookCells {
			return tooManyCells(read.Place{File: file})
		}
		if err := checkSize(file, row); err != nil {
			return err
		}
		return visit(row)
	}
}

func tooManyCells(place read.Place) error {
	return place.Errorf("has more than the limit of %d cells in a worksheet; save it as CSV", maxWorkbookCells)
}

func (r *Row) set(column int, cell, shown string) {
	for len(r.cells) <= column {
		r.cells, r.shown = append(r.cells, ""), append(r.shown, "")
	}
	r.cells[column], r.shown[column] = cell, shown
}

// IsCopy reports whether a cell only repeats the merged one above it.
func (r *Row) IsCopy(column int) bool { return slices.Contains(r.copies, column) }

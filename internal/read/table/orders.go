package table

import (
	"slices"
	"strings"
)

// Shopify, Odoo and ERPNext export an order's own fields on its first line alone.

var lineHeaders = NewVocabulary(`lineitem orderlines orderline invoicelines`)

// orderColumns returns the columns that belong to the order and not to its lines, or nil if the table has no orders.
func (t *Table) orderColumns() (columns []int) {
	hasLines := false
	for i := range t.Header.Len() {
		title := t.Title(i)
		isLines := lineHeaders.In(title) && (strings.Contains(title, "/") || strings.HasPrefix(title, "Lineitem ")) ||
			strings.HasSuffix(title, "(Items)")
		if hasLines = hasLines || isLines; !isLines {
			columns = append(columns, i)
		}
	}
	if !hasLines || len(columns) == 0 || columns[0] != 0 {
		return nil
	}
	return columns
}

// order is the first line of the one that is being read.
type order struct {
	columns []int
	first   Row
}

// complete gives a later line of an order the fields of its first.
func (o *order) complete(row *Row) {
	if name := row.Cell(0); name != "" && name != o.first.Cell(0) {
		o.first = Row{cells: slices.Clone(row.cells), shown: row.shown}
		return
	}
	for _, i := range o.columns {
		if row.Cell(i) != "" || o.first.Cell(i) == "" {
			continue
		}
		if row.shown != nil {
			row.set(i, o.first.cells[i], o.first.shown[i])
		} else if i < len(row.cells) {
			row.cells[i] = o.first.cells[i]
		}
	}
}

package table

import (
	"slices"
	"strings"
)

// Shopify, Odoo and ERPNext export an order's own fields on its first line alone, and Shopify a product's too.

var lineHeaders = NewVocabulary(`lineitem orderlines orderline invoicelines`)

// OwnTitle returns a header without the words that say that it is a line's, as in "Order Lines/Quantity".
func OwnTitle(title string) string {
	if before, rest, found := strings.Cut(title, "/"); found && lineHeaders.Is(before) {
		return rest
	}
	return strings.TrimSuffix(title, " (Items)")
}

// order is the first line of the one that is being read.
type order struct {
	// columns belong to the order and not to its lines. They are nil if the table has no orders.
	columns []int
	// variant are the columns of which a line fills one, unless it is only there for a picture.
	variant []int
	first   Row
}

func (t *Table) newOrder() (o order) {
	isProducts := t.Title(0) == "Handle"
	for i := range t.Header.Len() {
		switch title := t.Title(i); {
		case isProducts && strings.HasPrefix(title, "Variant "):
			o.variant = append(o.variant, i)
		case isProducts && !slices.Contains([]string{"Handle", "Title", "Vendor", "Type", "Status", "Published"},
			title):
		case OwnTitle(title) == title && !strings.HasPrefix(title, "Lineitem "):
			o.columns = append(o.columns, i)
		}
	}
	if len(o.columns) == 0 || len(o.columns) == t.Header.Len() || o.columns[0] != 0 || isProducts && o.variant == nil {
		return order{}
	}
	return o
}

// complete gives a later line of an order the fields of its first. It reports whether the row is a line at all.
func (o *order) complete(row *Row) bool {
	if name := row.Cell(0); name != "" && name != o.first.Cell(0) {
		o.first = Row{cells: slices.Clone(row.cells), shown: row.shown}
		return true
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
	return o.variant == nil || slices.ContainsFunc(o.variant, func(i int) bool { return row.Cell(i) != "" })
}

package erp

import (
	"slices"

	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/internal/report/number"
)

var howToImport = map[Kind]string{
	ERPNextReorder: `import this into Item, with "Update Existing Records"; ` +
		"it replaces all the reorder rows of these items, in every warehouse",
	ERPNextBlanketOrder: `import this into Blanket Order, with "Insert New Records"; ` +
		`first tick "Allow Import" for it in Customize Form`,
	OdooReorder: "import this into Reordering Rules; first delete any rule for the same product and location " +
		"that did not come from jointlot",
	OdooPrices: "import this into Vendor Pricelists",
}

var howToKeepCalendar = map[Kind]string{
	ERPNextReorder: "gather their material requests into one purchase order for each delivery",
	OdooReorder:    "they are manual, so order them under Replenishment for each delivery",
}

func notes(kind Kind, lines []Line) []string {
	var units, currencies []string
	onCalendar := 0
	for i := range lines {
		l := &lines[i]
		units, currencies = addNew(units, l.Unit), addNew(currencies, string(l.Currency))
		if kind.IsReorder() && l.hasFixedDays() {
			onCalendar++
		}
	}
	all := []string{howToImport[kind]}
	if onCalendar > 0 {
		all = append(all, "warning: the ERP has no calendar of deliveries, so the rules for "+
			number.Plural(onCalendar, "item")+" on one top up to the order-up-to level; "+howToKeepCalendar[kind])
	}
	if len(units) > 0 {
		all = append(all, "the file names no unit, so check that the ERP counts as the cost sheets do: "+
			read.Abridge(units))
	}
	if kind == ERPNextBlanketOrder && len(currencies) > 0 {
		all = append(all, "the file names no currency, so check that the company's is that of the rates: "+
			read.Abridge(currencies))
	}
	if !kind.IsReorder() {
		all = append(all, "the prices are before the rebate, which is settled by statement; "+
			"taking it off them too would pay it twice")
	}
	return all
}

func addNew(list []string, word string) []string {
	if word == "" || slices.Contains(list, word) {
		return list
	}
	return append(list, word)
}

package erp

import (
	"fmt"

	"github.com/jointlot/jointlot/internal/report/number"
	"github.com/jointlot/jointlot/solver"
)

// documents lays lines out as Frappe's importer reads a document with a child table: its rows stand together, and
// only the first has the document's own cells. Those are all text, and the first of them tells documents apart.
func documents(lines []Line, parent, child func(*Line) Row) (rows []Row) {
	var ids []string
	byID := map[string][]Row{}
	for i := range lines {
		own := parent(&lines[i])
		id := own[0].text
		if byID[id] == nil {
			ids = append(ids, id)
		} else {
			for j := range own {
				own[j].text = ""
			}
		}
		byID[id] = append(byID[id], append(own, child(&lines[i])...))
	}
	for _, id := range ids {
		rows = append(rows, byID[id]...)
	}
	return rows
}

// erpnextRules update each Item. ERPNext requests the quantity, or what is short of the level if that is more, so a
// quantity of one pack tops the stock up.
func erpnextRules(lines []Line) []Row {
	return documents(lines, func(l *Line) Row { return Row{text("ID", l.Item)} }, func(l *Line) Row {
		r := l.rule()
		return Row{
			text("reorder_levels.warehouse", l.Warehouse),
			figure("reorder_levels.warehouse_reorder_level", r.level),
			figure("reorder_levels.warehouse_reorder_qty", r.quantity),
			text("reorder_levels.material_request_type", "Purchase"),
		}
	})
}

// blanketOrders has one for each agreement. Each has an ID of its own, so that a second import cannot double it.
func blanketOrders(lines []Line, company string) []Row {
	return documents(lines, func(l *Line) Row {
		a := l.Agreement
		orderType, partyColumn, partner := "Purchasing", "supplier", a.Vendor
		if l.Sheet.Buyer == nil {
			orderType, partyColumn, partner = "Selling", "customer", a.Buyer
		}
		first, last := days(a)
		return Row{
			text("ID", "JL-"+a.ID+"."+partner), // two partners may choose the same id
			text("naming_series", "MFG-BLR-.YYYY.-"),
			text("blanket_order_type", orderType),
			text(partyColumn, l.Partner),
			text("company", company),
			text("order_no", a.ID),
			text("from_date", first),
			text("to_date", last),
			text("terms", "The rebate is not in these rates. It is settled by statement."),
		}
	}, func(l *Line) Row {
		years := l.Agreement.ValidUntil.Sub(l.Agreement.ValidFrom).Hours() / 24 / solver.DaysPerYear
		return Row{
			text("items.item_code", l.Item),
			figure("items.qty", max(roundUp(l.Agreement.Demand*years, l.step()), l.step())),
			figure("items.rate", l.Sheet.Trade().PriceBreaks.PriceAt(l.ShipmentSize)),
			text("items.terms_and_conditions", l.shipments()),
		}
	})
}

// shipments says in words what a blanket order has no field for.
func (l *Line) shipments() string {
	size := number.Quantity(l.ShipmentSize)
	if l.CalendarDays > 0 {
		return fmt.Sprintf("Shipments of about %s every %s", size, number.Plural(l.CalendarDays, "day"))
	}
	return "Shipments of " + size
}

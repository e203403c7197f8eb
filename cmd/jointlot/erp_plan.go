package main

import (
	"cmp"
	"errors"
	"strings"

	"github.com/spf13/cobra"

	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/internal/read/items"
	"github.com/jointlot/jointlot/internal/report"
	"github.com/jointlot/jointlot/internal/report/erp"
	"github.com/jointlot/jointlot/internal/report/number"
	"github.com/jointlot/jointlot/internal/report/result"
	"github.com/jointlot/jointlot/protocol"
)

// export writes the buyer's own plans as reorder rules.
func (f *planFlags) export(command *cobra.Command, in *itemInput) error {
	// A plan has only the item's name, in which the code may be joined to a location and a vendor.
	var codes, places []string
	plans, invalid, err := result.OwnPlans(func(yield func(items.Item) bool) {
		for item := range in.Items() {
			codes = append(codes, strings.Clone(item.Code))
			places = append(places, strings.Clone(item.Location()))
			if !yield(item) {
				return
			}
		}
	}, in.deliveries)
	if err := cmp.Or(err, in.Err()); err != nil {
		return err
	}
	var (
		lines              []erp.Line
		located, unplanned []string
		notes              report.NoteList
	)
	for i := range plans {
		if own := &plans[i]; own.OwnFigures == nil {
			unplanned = append(unplanned, own.Item)
		} else {
			lines, located = append(lines, planLine(codes[i], own)), append(located, places[i])
			// A rule for fixed delivery days has no use for the point.
			if note := own.HighPointNote(); note != "" && own.Riding == nil && own.Sheet.CycleDays == 0 {
				notes.Add(own.Item, []string{note})
			}
		}
	}
	if len(unplanned) > 0 {
		notify(command, []string{"no plan, and so no rule, for " + number.Plural(len(unplanned), "item") + ": " +
			read.Abridge(unplanned)})
	}
	notify(command, notes.Sentences())
	warehouses, err := erpNames("--warehouse", f.erp.warehouses, located)
	if err == nil {
		for i := range lines {
			lines[i].Warehouse = warehouses[located[i]]
		}
		err = f.erp.write(command, &f.output, in.files, lines)
	}
	return errors.Join(invalid.Err(), err)
}

func planLine(code string, own *result.Own) erp.Line {
	line := erp.Line{
		Item: code, Sheet: protocol.Sheet{Buyer: &own.Sheet}, ShipmentSize: own.ShipmentSize,
		Measures: own.Sheet.Measures,
	}
	if own.Riding != nil {
		line.CalendarDays = own.Every * own.DeliveryDays
	}
	if own.Scale != 1 {
		line.Fault = "is converted to " + own.Unit + ", which the ERP may not count in; plan it without to_unit"
	}
	return line
}

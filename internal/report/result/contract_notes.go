package result

import (
	"fmt"
	"slices"

	"github.com/jointlot/jointlot/internal/read/items"
	"github.com/jointlot/jointlot/internal/report/number"
	"github.com/jointlot/jointlot/solver"
)

func (c *Contract) notes() (notes []string) {
	if c.Deliveries.Shared() {
		notes = c.calendarNotes()
	}
	if which := c.linesThat(func(i int) bool {
		_, poor := NormalMisfit(&c.Lines[i].Buyer, c.integrated.lines[i].Stocking)
		return poor
	}); which != "" {
		notes = append(notes, "on "+which+", "+misfitNote)
	}
	if which := c.linesThat(func(i int) bool {
		plan := &c.integrated.lines[i]
		return goesStale(&c.Lines[i].Buyer, plan.ShipmentSize, plan.SafetyStock)
	}); which != "" {
		notes = append(notes, "on "+which+", "+staleNote)
	}
	for i := range c.Lines {
		if note := OneSidedNote(c.Lines[i].Buyer.Measures, c.Lines[i].Vendor.Measures); note != "" {
			notes = append(notes, note)
			break
		}
	}
	return slices.Concat(notes, c.inputNotes(), c.todayNotes())
}

// inputNotes has the first few of the lines' own notes, each once.
func (c *Contract) inputNotes() (notes []string) {
	const most = 5
	var seen []string
	for _, own := range c.lineNotes {
		for _, note := range own {
			if len(seen) < most && !slices.Contains(seen, note) {
				which := c.linesThat(func(i int) bool { return slices.Contains(c.lineNotes[i], note) })
				seen, notes = append(seen, note), append(notes, "on "+which+": "+note)
			}
		}
	}
	return notes
}

// linesThat counts the lines that meet a condition and names the first, or returns "" if none does.
func (c *Contract) linesThat(meet func(line int) bool) string {
	count, first := 0, 0
	for i := range slices.Backward(c.Lines) {
		if meet(i) {
			count, first = count+1, i
		}
	}
	switch count {
	case 0:
		return ""
	case 1:
		return fmt.Sprintf("the line %.60q", c.Items[first])
	}
	return fmt.Sprintf("%s, such as %.60q", number.Plural(count, "line"), c.Items[first])
}

func (c *Contract) todayNotes() (notes []string) {
	if c.current == nil {
		if slices.ContainsFunc(c.Lines, func(l solver.Line) bool { return !l.LacksToday() }) {
			notes = append(notes, "there is no comparison with today, since current_shipment_size is missing on "+
				c.linesThat(func(i int) bool { return c.Lines[i].LacksToday() }))
		}
		return notes
	}
	if c.Deliveries.Shared() {
		notes = append(notes, "today's deliveries are counted as "+number.Trucks(c.current.Trucks, c.current.CycleDays)+
			": as often as the most frequent item comes, with the others on the same trucks")
	}
	if which := c.linesThat(func(i int) bool {
		b, q := &c.Lines[i].Buyer, c.current.lines[i].ShipmentSize
		return !b.Allows(q) && (!c.Deliveries.Shared() || !b.AllowsAverage(q))
	}); which != "" {
		notes = append(notes, "on "+which+", "+brokenNote)
	}
	return notes
}

func (c *Contract) calendarNotes() (notes []string) {
	if c.converted {
		notes = append(notes, items.ConversionNote)
	}
	if slices.ContainsFunc(c.Lines, func(l solver.Line) bool { return l.Buyer.ShipmentCost > 0 }) {
		notes = append(notes, "each item's shipment_cost is charged on top of the shared truck; "+
			"if it stands for that same truck, give --set shipment_cost=0")
	}
	if slices.ContainsFunc(c.Lines, func(l solver.Line) bool { return l.Buyer.PackSize > 1 }) {
		notes = append(notes, "on a calendar a size is an average, so it need not be a whole number of packs; "+
			"round each order, and let the next one make up for it")
	}
	unweighed := slices.IndexFunc(c.Lines, func(l solver.Line) bool { return l.Buyer.UnitLoad == 0 })
	if isWeighed := func(l solver.Line) bool { return l.Buyer.UnitLoad > 0 }; unweighed >= 0 &&
		slices.ContainsFunc(c.Lines, isWeighed) {
		notes = append(notes, fmt.Sprintf("some items have no unit_load, such as %.60q, and each unit of them "+
			"counts as 1; fill it in", c.Items[unweighed]))
	} else if unweighed >= 0 && c.Deliveries.Capacity > 0 {
		notes = append(notes, "no item has a unit_load, so the capacity counts units; "+
			"if a column has their weight or volume, give --column 'unit_load=COLUMN'")
	}
	if c.Deliveries.BuyerCost == 0 && c.Deliveries.VendorCost > 0 && c.Plans.Baseline == nil {
		notes = append(notes,
			"trucks cost the buyer nothing, so on its own it would call for one at every step of the cycle; "+
				"if it does not today, the saving is overstated: give current_shipment_size and --baseline today, "+
				"or else --delivery-cost or --cycle-step")
	}
	if c.Plans.Integrated.CycleDays+max(c.Deliveries.CycleStep, 1) > solver.MaxCycleDays {
		notes = append(notes, "the cycle is at the limit of ten years; check the units of the costs")
	}
	return notes
}

package protocol

import (
	"errors"
	"fmt"
	"slices"

	"github.com/jointlot/jointlot/solver"
)

// matched is what the coordinator proposes for: the lines that both parties have, in the buyer's order.
type matched struct {
	items      []string
	lines      []solver.Line
	deliveries solver.Deliveries
	leftOut    []LeftOut
	// standing is by item. oneSided is set if some entry comes from one party only, whose partner may be older.
	standing map[string]*Standing
	oneSided bool
}

func match(buyer, vendor *Sheets) (matched, error) {
	m := matched{
		deliveries: buyer.Delivery.Terms(vendor.Delivery.Cost), leftOut: slices.Concat(buyer.LeftOut, vendor.LeftOut),
	}
	explained, theirs := map[string]bool{}, vendor.ByItem()
	for _, left := range m.leftOut {
		explained[left.Item] = true
	}
	leave := func(item, reason string) {
		if !explained[item] {
			m.leftOut = append(m.leftOut, LeftOut{item, reason})
		}
	}
	for _, ours := range buyer.Items {
		sheet, shared := theirs[ours.Item]
		if delete(theirs, ours.Item); !shared {
			leave(ours.Item, "the vendor has no sheet for it")
			continue
		}
		line := solver.Line{Buyer: *ours.Buyer, Vendor: *sheet.Vendor}
		if err := m.deliveries.ValidateLine(line); err != nil {
			leave(ours.Item, whyNot(line, m.deliveries, err))
			continue
		}
		m.items, m.lines = append(m.items, ours.Item), append(m.lines, line)
		m.noteStanding(ours.Item, ours.Standing, sheet.Standing)
	}
	m.keepThoseWithToday(leave)
	for _, item := range vendor.Items {
		if _, unmatched := theirs[item.Item]; unmatched {
			leave(item.Item, "the buyer has no sheet for it")
		}
	}
	m.leftOut = m.leftOut[:min(len(m.leftOut), maxLeftOut)] // the parties would refuse a longer list
	if _, err := solver.CurrencyOf(m.lines); err != nil {
		at, _ := errors.AsType[*solver.LineError](err)
		return m, fmt.Errorf("for %.60q, %w", m.items[at.Line], at.Err)
	}
	if len(m.lines) > 0 {
		return m, vendor.Delivery.Admits(buyer.Delivery.Capacity, buyer.Delivery.CycleStep)
	}
	if len(m.leftOut) == 0 {
		return m, errors.New("the parties have no item in common")
	}
	return m, fmt.Errorf("every item is left out, such as %.60q: %s", m.leftOut[0].Item, m.leftOut[0].Reason)
}

const lacksToday = "the baseline is today, and no current_shipment_size is known for it"

// keepThoseWithToday leaves out the other lines if a party insists on today.
func (m *matched) keepThoseWithToday(leave func(item, reason string)) {
	if buyer, vendor := solver.Insisting(m.lines); !buyer && !vendor {
		return
	}
	items, lines := m.items, m.lines
	m.items, m.lines = m.items[:0], m.lines[:0]
	for i, line := range lines {
		if line.LacksToday() {
			leave(items[i], lacksToday)
		} else {
			m.items, m.lines = append(m.items, items[i]), append(m.lines, line)
		}
	}
}

// whyNot names the cause but no private figure, since the partner sees it.
func whyNot(line solver.Line, d solver.Deliveries, err error) string {
	list, _ := errors.AsType[solver.FieldErrors](err)
	alone := line.Buyer
	if d.Shared() && alone.OrderCost == 0 { // only an item that ships alone needs a cost for each order
		alone.OrderCost = 1
	}
	mismatch, _ := errors.AsType[solver.FieldErrors](line.Buyer.Admits(line.Vendor.Trade))
	switch {
	case len(mismatch) > 0 && line.Buyer.Check() == nil && line.Vendor.Check() == nil:
		return mismatch[0].Error()
	case list[0].Field == "buyer.current_shipment_size" && line.Buyer.CurrentShipmentSize == 0:
		return lacksToday
	case line.Vendor.Validate() == nil && !line.Vendor.CanSupply(line.Buyer.Demand):
		return "the vendor cannot produce as fast as this demand"
	case alone.Validate() == nil && d.ValidateBuyer(line.Buyer) != nil:
		return "the buyer's bounds on a shipment admit no cycle"
	}
	return list[0].Field + " breaks its rule"
}

package protocol

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/jointlot/jointlot/solver"
)

// Sheets are one party's costs for a contract.
type Sheets struct {
	Delivery Delivery    `json:"delivery,omitzero"`
	Items    []ItemSheet `json:"items"`
	// LeftOut holds the items that the party was asked about and cannot include.
	LeftOut []LeftOut `json:"left_out,omitempty"`
}

// Delivery is what shared deliveries with one partner mean to a party. If the buyer's is not zero,
// or the vendor's has a cost, their contract has a calendar. The fields are as in [solver.Deliveries].
type Delivery struct {
	Cost float64 `json:"delivery_cost,omitempty"`
	// These two are the buyer's to set, since they shape its own best plan. A vendor
	// that gives one has no contract unless the buyer's is the same.
	Capacity  float64 `json:"delivery_capacity,omitempty"`
	CycleStep int     `json:"cycle_step,omitempty"`
}

// Terms returns the buyer's delivery as the solver takes it, with the vendor's cost.
func (d Delivery) Terms(vendorCost float64) solver.Deliveries {
	return solver.Deliveries{BuyerCost: d.Cost, VendorCost: vendorCost, Capacity: d.Capacity, CycleStep: d.CycleStep}
}

// Admits returns why a vendor with this delivery cannot take the buyer's capacity and step, or nil.
func (d Delivery) Admits(capacity float64, cycleStep int) error {
	switch {
	case d.Capacity != 0 && d.Capacity != capacity:
		return fmt.Errorf("the vendor's delivery_capacity is %g, and the buyer's must be the same", d.Capacity)
	case d.CycleStep != 0 && max(cycleStep, 1)%d.CycleStep != 0:
		return fmt.Errorf("the vendor's cycle_step is %d, and the buyer's must be that or a multiple", d.CycleStep)
	}
	return nil
}

// ItemSheet is a party's sheet for one item.
type ItemSheet struct {
	Item string `json:"item"`
	Sheet
}

// LeftOut is an item that is not in a contract. Both parties see the reason.
type LeftOut struct {
	Item   string `json:"item"`
	Reason string `json:"reason"`
}

// Names returns the items that have a sheet, in order.
func (s *Sheets) Names() []string {
	names := make([]string, len(s.Items))
	for i := range s.Items {
		names[i] = s.Items[i].Item
	}
	return names
}

// ByItem returns each item's sheet.
func (s *Sheets) ByItem() map[string]Sheet {
	sheets := make(map[string]Sheet, len(s.Items))
	for _, item := range s.Items {
		sheets[item.Item] = item.Sheet
	}
	return sheets
}

// DecodeSheets reads the document that [Position.Sheets] names, and validates it.
func DecodeSheets(content []byte, party Role) (*Sheets, error) {
	sheets, err := decode[Sheets](content)
	if err != nil {
		return nil, err
	}
	return sheets, sheets.Validate(party)
}

// Validate checks the whole. A sheet that breaks a rule only leaves its own item out.
func (s *Sheets) Validate(party Role) error {
	if list, found := errors.AsType[solver.FieldErrors](s.Delivery.Terms(0).Validate()); found {
		return fmt.Errorf("%s breaks its rule", list[0].Field)
	}
	if slices.ContainsFunc(s.Items, func(item ItemSheet) bool {
		return (item.Buyer != nil) != (party == Buyer) || (item.Vendor != nil) != (party == Vendor)
	}) {
		return fmt.Errorf("each item needs the %s's sheet and no other", party)
	}
	return cmp.Or(checkItems(s.Items, func(item ItemSheet) string { return item.Item }), checkLeftOut(s.LeftOut))
}

// maxLeftOut has room for each party's, and for those that the two do not share.
const maxLeftOut = 3 * MaxLines

func checkLeftOut(list []LeftOut) error {
	if len(list) > maxLeftOut {
		return fmt.Errorf("it leaves out more than %d items", maxLeftOut)
	}
	for _, left := range list {
		if err := cmp.Or(CheckItem(left.Item), CheckReason(left.Reason)); err != nil {
			return fmt.Errorf("an item that is left out, or its reason, %w", err)
		}
	}
	return nil
}

// matched is what the coordinator proposes for: the lines that both parties have, in the buyer's order.
type matched struct {
	items      []string
	lines      []solver.Line
	deliveries solver.Deliveries
	leftOut    []LeftOut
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
	}
	for _, item := range vendor.Items {
		if _, unmatched := theirs[item.Item]; unmatched {
			leave(item.Item, "the buyer has no sheet for it")
		}
	}
	m.leftOut = m.leftOut[:min(len(m.leftOut), maxLeftOut)] // the parties would refuse a longer list
	if len(m.lines) > 0 {
		return m, vendor.Delivery.Admits(buyer.Delivery.Capacity, buyer.Delivery.CycleStep)
	}
	if len(m.leftOut) == 0 {
		return m, errors.New("the parties have no item in common")
	}
	return m, fmt.Errorf("every item is left out, such as %.60q: %s", m.leftOut[0].Item, m.leftOut[0].Reason)
}

// whyNot names the cause but no figure, since the partner sees it.
func whyNot(line solver.Line, d solver.Deliveries, err error) string {
	list, _ := errors.AsType[solver.FieldErrors](err)
	alone := line.Buyer
	if d.Shared() && alone.OrderCost == 0 { // only an item that ships alone needs a cost for each order
		alone.OrderCost = 1
	}
	switch {
	case line.Vendor.Validate() == nil && line.Vendor.ProductionRate <= line.Buyer.Demand:
		return "the vendor cannot produce as fast as this demand"
	case alone.Validate() == nil && d.ValidateBuyer(line.Buyer) != nil:
		return "the buyer's bounds on a shipment admit no cycle"
	}
	return list[0].Field + " breaks its rule"
}

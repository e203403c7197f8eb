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
	// These two are the buyer's to set, since they shape its own plan. A vendor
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
	if slices.ContainsFunc(s.Items, func(item ItemSheet) bool { return !item.Standing.isSound() }) {
		return errors.New("the figures of a standing agreement do not fit together")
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

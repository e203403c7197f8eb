// Package offer lets one party propose other shipment sizes with a sheet, and the other pick from it.
// Neither needs the other's costs.
package offer

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/internal/read/items"
	"github.com/jointlot/jointlot/internal/report/number"
	"github.com/jointlot/jointlot/protocol"
	"github.com/jointlot/jointlot/solver"
)

// Line is one size for one item, and the rebate that the vendor would pay the buyer for it. All of it may be sent.
type Line struct {
	Item string `json:"item"`
	// PartnerItem is the receiver's code, if the sender knows it.
	PartnerItem string        `json:"partner_item,omitempty"`
	Partner     string        `json:"partner,omitempty"`
	From        protocol.Role `json:"from"`
	Demand      float64       `json:"demand"`
	// Usual is the size without a rebate.
	Usual     float64 `json:"usual_shipment_size"`
	Size      float64 `json:"shipment_size"`
	CycleDays float64 `json:"cycle_days"`
	// Rebate is for a year.
	Rebate  solver.Cents `json:"rebate"`
	PerUnit float64      `json:"rebate_per_unit"`
	// The prices are 0 without a price list.
	UsualPrice float64 `json:"usual_unit_price,omitempty"`
	Price      float64 `json:"unit_price,omitempty"`
	solver.Measures

	place read.Place
}

// Make returns an item's lines, by size. margin is a share of the sender's own figure: the buyer asks its
// extra cost times 1 + margin, and the vendor offers its saving divided by that.
func Make(item *items.Item, side protocol.Role, margin float64) ([]Line, read.Problems) {
	if len(item.Problems) > 0 {
		return nil, item.Problems
	}
	if side == protocol.Buyer {
		return ask(item, margin), nil
	}
	if err := checkCustomer(item); err != nil {
		return nil, item.Explain(err)
	}
	return grant(item, margin), nil
}

func newLine(item *items.Item, side protocol.Role, trade *solver.Trade, usual, q float64, rebate solver.Cents) Line {
	demand := item.Buyer.Demand
	return Line{
		Item: strings.Clone(item.Name), PartnerItem: item.PartnerItem, Partner: strings.Clone(item.Partner), From: side,
		Demand: whole(demand, 3), Usual: usual, Size: q, CycleDays: whole(solver.DaysPerYear*q/demand, 2),
		Rebate: rebate, PerUnit: number.Round(rebate.Amount()/demand, 4),
		UsualPrice: trade.PriceBreaks.PriceAt(usual), Price: trade.PriceBreaks.PriceAt(q), Measures: trade.Measures,
	}
}

func ask(item *items.Item, margin float64) (lines []Line) {
	b := &item.Buyer
	usual := b.BaselineSize()
	before := b.Cost(usual).Outlay()
	if usual != b.CurrentShipmentSize { // nobody ships 172.0166
		usual = tidy(b, usual)
	}
	for _, q := range sizesBeside(usual, b, 0.7, 1.25, 1.5, 2, 3) {
		extra := max(b.Cost(q).Outlay()-before, 0)
		lines = append(lines, newLine(item, protocol.Buyer, &b.Trade, usual, q, b.Currency.AtLeast(extra*(1+margin))))
	}
	return lines
}

func checkCustomer(item *items.Item) error {
	switch b, v := &item.Buyer, &item.Vendor; {
	case !(b.Demand > 0):
		return solver.FieldErrors{{Field: "buyer.demand", Problem: "must be above 0"}}
	case !v.CanSupply(b.Demand):
		return solver.FieldErrors{{Field: "vendor.production_rate", Problem: "must be above the demand"}}
	case v.CurrentShipmentSize == 0:
		return solver.FieldErrors{{
			Field:   "vendor.current_shipment_size",
			Problem: "is missing; give the units that the customer takes at a time",
		}}
	}
	// A sheet with the customer's bounds and nothing else wrong has them checked.
	return customerOf(item).Validate()
}

func customerOf(item *items.Item) *solver.Buyer {
	b := item.Buyer
	b.Trade, b.OrderCost, b.HoldingCost = item.Vendor.Trade, 1, 1
	return &b
}

// grant keeps the sizes that pay more than any nearer one, since a further one costs the customer more.
func grant(item *items.Item, margin float64) (lines []Line) {
	const most, better = 5, 1.05
	v, demand := &item.Vendor, item.Buyer.Demand
	usual := v.CurrentShipmentSize
	sizes := sizesBeside(usual, customerOf(item), 0.5, 0.7, 1.25, 1.5, 2, 3, 4)
	distance := func(q float64) float64 { return math.Abs(math.Log(q / usual)) }
	slices.SortStableFunc(sizes, func(a, b float64) int { return cmp.Compare(distance(a), distance(b)) })
	best := map[bool]float64{}
	for _, q := range sizes {
		saving := vendorsGain(v, demand, usual, q, v.PriceBreaks.PriceAt(q)-v.PriceBreaks.PriceAt(usual))
		rebate := v.Currency.AtMost(saving / (1 + margin))
		if isLarger := q > usual; rebate > 0 && saving > better*best[isLarger] && len(lines) < most {
			best[isLarger], lines = saving, append(lines, newLine(item, protocol.Vendor, &v.Trade, usual, q, rebate))
		}
	}
	slices.SortFunc(lines, func(a, b Line) int { return cmp.Compare(a.Size, b.Size) })
	return lines
}

func vendorsGain(v *solver.Vendor, demand, usual, q, priceRise float64) float64 {
	return v.Cost(demand, usual).Total() - v.Cost(demand, q).Total() + demand*priceRise
}

// sizesBeside returns a round, allowed size near each multiple of the usual one, and today's.
func sizesBeside(usual float64, b *solver.Buyer, multiples ...float64) (sizes []float64) {
	const near = 0.15
	for _, multiple := range multiples {
		q := tidy(b, usual*multiple)
		if corner := b.NearestCorner(q); math.Abs(corner/q-1) < near {
			q = b.NearestAllowed(corner)
		}
		sizes = append(sizes, q)
	}
	if today := b.CurrentShipmentSize; today > 0 && b.Allows(today) {
		sizes = append(sizes, today)
	}
	slices.Sort(sizes)
	return slices.DeleteFunc(slices.Compact(sizes), func(q float64) bool { return math.Abs(q/usual-1) < 0.01 })
}

// tidy rounds a size, but not across a price break or into another truck.
func tidy(b *solver.Buyer, q float64) float64 {
	round := number.Round(q, 2)
	if q >= 1 {
		round = math.Round(round)
	}
	if round = b.NearestAllowed(round); b.PriceBreaks.PriceAt(round) != b.PriceBreaks.PriceAt(q) ||
		b.Trucks(round) != b.Trucks(q) {
		return b.NearestAllowed(q)
	}
	return round
}

// whole rounds to a whole number, or to so many digits if that is finer.
func whole(x float64, digits int) float64 { return number.Round(x, max(int(math.Log10(x))+1, digits)) }

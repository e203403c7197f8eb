package offer

import (
	"cmp"
	"fmt"
	"iter"
	"math"
	"strings"

	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/internal/read/items"
	"github.com/jointlot/jointlot/internal/read/table"
	"github.com/jointlot/jointlot/internal/report/number"
	"github.com/jointlot/jointlot/protocol"
	"github.com/jointlot/jointlot/solver"
)

// The statuses of a choice, beside invalid.
const (
	Picked   protocol.Status = "picked"
	Declined protocol.Status = "declined"
)

// Choice is the answer for one item on a sheet. Its JSON is a promise to scripts.
type Choice struct {
	Item   string          `json:"item"`
	Status protocol.Status `json:"status"`
	Reason string          `json:"reason,omitempty"`
	// Best is nil unless a line is picked.
	*Best
	Notes []string `json:"notes,omitempty"`

	Problems read.Problems `json:"-"`
}

// Best is the line that leaves the receiver best off.
type Best struct {
	Usual   float64      `json:"usual_shipment_size"`
	Size    float64      `json:"shipment_size"`
	Rebate  solver.Cents `json:"rebate"`
	PerUnit float64      `json:"rebate_per_unit"`
	// Gain is the receiver's a year, after the rebate.
	Gain float64 `json:"gain"`
	// Stocking is there if the receiver is the buyer.
	*solver.Stocking
	solver.Measures
}

// index has several for a code that more than one item has.
type index map[string]*items.Item

var several = new(items.Item)

func (x index) add(code string, item *items.Item) {
	if x[code] != nil {
		item = several
	}
	x[code] = item
}

// Pick answers each item on the sheet from the receiver's own. With folds, codes are matched by [table.FoldCode].
func (s *Sheet) Pick(own iter.Seq[items.Item], folds bool) (choices []Choice) {
	key := func(code string) string {
		if folds {
			return table.FoldCode(code)
		}
		return code
	}
	byName, byPartnersCode, byCode := index{}, index{}, index{}
	for item := range own {
		byName.add(key(item.Name), &item)
		byCode.add(key(item.Code), &item)
		byPartnersCode.add(key(item.PartnerItem), &item)
	}
	for _, lines := range s.Items {
		first := &lines[0]
		code, _, _ := strings.Cut(first.Item, " @ ")
		item := cmp.Or(byPartnersCode[key(code)], byName[key(first.Item)], byName[key(code)])
		if first.PartnerItem != "" {
			code, item = first.PartnerItem, byName[key(first.PartnerItem)]
		}
		c := Choice{Item: first.Item, Problems: s.problems[first.Item]}
		switch {
		case c.Problems != nil:
		case item == several, item == nil && byCode[key(code)] != nil:
			c.fail(first, "%.60q is in your file more than once; choose a partner or a place with --where", code)
		case item == nil:
			c.fail(first, "%.60q is not among your items; if you have another code for it, give partner_item", code)
		case len(item.Problems) > 0:
			c.Problems = item.Problems
		default:
			c.choose(item, lines)
		}
		if len(c.Problems) > 0 {
			c.Status, c.Reason = protocol.StatusInvalid, c.Problems.Join("; ")
		}
		choices = append(choices, c)
	}
	return choices
}

func (c *Choice) fail(line *Line, format string, args ...any) {
	c.Problems = append(c.Problems, line.place.Problemf(format, args...))
}

func (c *Choice) choose(item *items.Item, lines []Line) {
	first, measures := &lines[0], item.Buyer.Or(item.Vendor.Measures)
	if c.check(item, first, measures); len(c.Problems) > 0 {
		return
	}
	gainOf := receivingVendorsGain(&item.Vendor)
	if first.From == protocol.Vendor {
		gainOf = buyersGain(&item.Buyer)
	}
	c.Status, c.Reason = Declined, "none of its sizes is within your own limits"
	most := math.Inf(-1)
	for i := range lines {
		line := &lines[i]
		gain, isAllowed := gainOf(line)
		if !isAllowed || gain <= most {
			continue
		}
		if most = gain; gain < measures.Currency.Smallest().Amount() {
			c.Reason = fmt.Sprintf("no line pays; at best, with shipments of %s, you would lose %s a year",
				number.Quantity(line.Size), number.Money(-gain))
			continue
		}
		c.Status, c.Reason, c.Best = Picked, "", &Best{
			Usual: line.Usual, Size: line.Size, Rebate: line.Rebate,
			PerUnit: number.Round(line.Rebate.Amount()/line.Demand, 4),
			Gain:    gain, Measures: measures.Or(line.Measures),
		}
	}
	if c.Best != nil && first.From == protocol.Vendor {
		c.Stocking = new(item.Buyer.Stocking(c.Size))
	}
}

func (c *Choice) check(item *items.Item, line *Line, own solver.Measures) {
	if _, same := own.Currency.Meet(line.Currency); !same {
		c.fail(line, "is in %s, and your figures in %s; convert yours with to_currency and exchange_rate",
			line.Currency, own.Currency)
	}
	if own.Unit != "" && line.Unit != "" && !solver.SameUnit(own.Unit, line.Unit) {
		c.fail(line, "counts %.40q, and your figures %.40q; convert yours with to_unit and unit_factor",
			line.Unit, own.Unit)
	}
	if line.From == protocol.Buyer && !item.Vendor.CanSupply(line.Demand) {
		c.fail(line, "asks for %s a year, which is more than you can make", number.Quantity(line.Demand))
	}
	differs := func(own, theirs float64) bool { return own > 0 && math.Abs(theirs/own-1) > 0.1 }
	if differs(item.Buyer.Demand, line.Demand) {
		c.Notes = append(c.Notes, fmt.Sprintf("the offer sheet counts on %s a year, and you on %s; "+
			"the rebate is taken for each unit that you buy",
			number.Quantity(line.Demand), number.Quantity(item.Buyer.Demand)))
	}
	if v := &item.Vendor; differs(v.CurrentShipmentSize, line.Usual) && v.Baseline != solver.BaselineToday {
		c.Notes = append(c.Notes, "the offer sheet's usual size is not today's; "+
			"--baseline today measures your gain from today")
	}
	if (own.Currency == "") != (line.Currency == "") {
		c.Notes = append(c.Notes, "only one side names a currency, so nothing has checked that the other is in it too")
	}
}

// buyersGain is measured from what the buyer would do without the sheet. A vendor pays for the units that are bought.
func buyersGain(b *solver.Buyer) func(*Line) (float64, bool) {
	before := b.Cost(b.BaselineSize()).Outlay()
	return func(line *Line) (float64, bool) {
		gain := before - b.Cost(line.Size).Outlay() + line.Rebate.Amount()*b.Demand/line.Demand
		if b.PriceBreaks == "" {
			gain -= b.Demand * (line.Price - line.UsualPrice)
		}
		return gain, b.Allows(line.Size)
	}
}

func receivingVendorsGain(v *solver.Vendor) func(*Line) (float64, bool) {
	return func(line *Line) (float64, bool) {
		usual, priceRise := line.Usual, line.Price-line.UsualPrice
		if v.Baseline == solver.BaselineToday {
			usual = cmp.Or(v.CurrentShipmentSize, usual)
		}
		if v.PriceBreaks != "" {
			priceRise = v.PriceBreaks.PriceAt(line.Size) - v.PriceBreaks.PriceAt(usual)
		}
		return vendorsGain(v, line.Demand, usual, line.Size, priceRise) - line.Rebate.Amount(),
			v.Allows(line.Demand, line.Size)
	}
}

package items

import (
	"fmt"
	"strings"

	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/protocol"
)

// settleTrade works out each sheet's measures, converts it, and then gives both sheets the terms that they share.
func (c *checkup) settleTrade() {
	c.settleMeasures()
	if c.only != "" {
		return
	}
	for f := firstRare; f < declared; f++ {
		if f.has(agreed|stance) && !c.failed[f] && c.hasAny(f) {
			c.share(f)
		}
	}
}

func (c *checkup) share(f Field) {
	buyers, vendors := f.Of(protocol.Buyer), f.Of(protocol.Vendor)
	ours, theirs := buyers.read(&c.buyer, &c.vendor), vendors.read(&c.buyer, &c.vendor)
	common, spreads := c.find(f), c.joined || f.has(agreed)
	switch {
	case theirs.isEmpty() && common != nil && c.find(buyers) != nil:
		c.take(c.scales[0].apply(Setting{Field: vendors, Value: common.Value, Text: common.Text}), common.state)
	case theirs.isEmpty() && (common != nil || spreads):
		ours.Field = vendors
		ours.write(&c.buyer, &c.vendor)
	case ours.isEmpty() && spreads:
		theirs.Field = buyers
		theirs.write(&c.buyer, &c.vendor)
	case ours.Value == theirs.Value && ours.Text == theirs.Text:
	case c.failed[Currency] || c.failed[UnitOfMeasure] || c.buyer.Clashes(c.vendor.Measures):
		// figures in different measures are bound to differ
		c.failed[f] = true
	case c.joined && f != ShelfLifeDays || f == PriceBreaks: // the solver lets the buyer's shelf life be the shorter
		c.fail(vendors, "is %.200q, but the buyer has %.200q (%s); make them the same, or give only one",
			theirs, ours, where(c.placeOf(buyers)))
	}
}

// where names a second place within a message.
func where(place read.Place) string {
	var parts []string
	if place.Field != "" {
		parts = append(parts, place.Field)
	}
	if place.Line > 0 {
		parts = append(parts, fmt.Sprintf("on line %d of %s", place.Line, place.File))
	}
	return strings.Join(parts, " ")
}

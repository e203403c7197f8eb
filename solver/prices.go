package solver

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// PriceBreak is the price of every unit in a shipment of at least From.
type PriceBreak struct {
	From  float64 `json:"from"`
	Price float64 `json:"price"`
}

// PriceList holds breaks in rising order, as in "0:10; 500:9". It is text so
// that sheets can be compared with ==. In JSON it is an array of [PriceBreak].
type PriceList string

// MaxPriceBreaks is the most breaks in a list.
const MaxPriceBreaks = 100

// NewPriceList returns the list with these breaks, in this order.
func NewPriceList(breaks ...PriceBreak) PriceList {
	texts := make([]string, len(breaks))
	for i, b := range breaks {
		texts[i] = strconv.FormatFloat(b.From, 'f', -1, 64) + ":" + strconv.FormatFloat(b.Price, 'f', -1, 64)
	}
	return PriceList(strings.Join(texts, "; "))
}

// Breaks reads the list. It checks only the form; a sheet's Validate checks the figures.
func (l PriceList) Breaks() ([]PriceBreak, error) {
	if l == "" {
		return nil, nil
	}
	breaks := make([]PriceBreak, 0, strings.Count(string(l), ";")+1)
	for text := range strings.SplitSeq(string(l), ";") {
		fromText, priceText, _ := strings.Cut(text, ":")
		from, fromErr := strconv.ParseFloat(strings.TrimSpace(fromText), 64)
		price, priceErr := strconv.ParseFloat(strings.TrimSpace(priceText), 64)
		if fromErr != nil || priceErr != nil {
			return nil, errors.New("must be sizes with their prices, such as 0:10; 500:9")
		}
		breaks = append(breaks, PriceBreak{from, price})
	}
	return breaks, nil
}

// PriceAt returns the price of each unit in a shipment of q, or 0 with no list. A
// shipment below the first break is not allowed, and has the first price.
func (l PriceList) PriceAt(q float64) float64 {
	breaks, _ := l.Breaks() // one that cannot be read counts as none
	if len(breaks) == 0 {
		return 0
	}
	return breaks[breakAt(breaks, q)].Price
}

func breakAt(breaks []PriceBreak, q float64) (i int) {
	for i+1 < len(breaks) && q >= breaks[i+1].From*(1-slack) {
		i++
	}
	return i
}

// MarshalJSON writes the breaks as an array.
func (l PriceList) MarshalJSON() ([]byte, error) {
	breaks, err := l.Breaks()
	if err != nil {
		return nil, fmt.Errorf("a price list %w", err)
	}
	return json.Marshal(append([]PriceBreak{}, breaks...))
}

// UnmarshalJSON reads an array of breaks.
func (l *PriceList) UnmarshalJSON(data []byte) error {
	if strings.Count(string(data), ",") > 2*MaxPriceBreaks { // before it takes any memory
		return fmt.Errorf("a price list has at most %d breaks", MaxPriceBreaks)
	}
	var breaks []PriceBreak
	err := json.Unmarshal(data, &breaks)
	*l = NewPriceList(breaks...)
	return err
}

// priceBreaks gives all units the price of the highest break that q reaches. With a holding rate, h_b follows it.
var priceBreaks = term{
	checkBuyer: func(c *checker, b *Buyer) {
		c.priceList("buyer.price_breaks", b.PriceBreaks)
		c.nonNegative("buyer.holding_rate", b.HoldingRate)
		if b.HoldingRate > 0 && (b.PriceBreaks == "" || b.HoldingCost != 0) {
			c.fail("buyer.holding_rate", "applies to a price list, in place of a holding_cost; give one of the two")
		}
	},
	checkVendor: func(c *checker, v *Vendor) { c.priceList("vendor.price_breaks", v.PriceBreaks) },
	limit:       func(b *Buyer, l *Limits) { l.MinShipment = max(l.MinShipment, b.PriceBreaks.smallest()) },
	checkLimits: func(c *checker, b *Buyer, without sizes) {
		c.fail("buyer.price_breaks", "start at %s, above the largest allowed shipment of %s; "+
			"add a price for smaller ones, or raise max_shipment",
			number(b.PriceBreaks.smallest()), number(without.high))
	},
	buyerRates: func(b *buyerCosts, within sizes, r *buyerRates) {
		if len(b.prices) == 0 {
			return
		}
		first, last := breakAt(b.prices, within.low), breakAt(b.prices, within.high)
		if r.price = b.prices[last].Price; b.HoldingRate > 0 {
			r.holdingCost = b.HoldingRate * r.price
		}
		if first < last {
			r.step = stepBefore(b.prices[(first+last+1)/2].From)
		}
	},
}

func (l PriceList) smallest() float64 {
	from, _, _ := strings.Cut(string(l), ":")
	q, _ := strconv.ParseFloat(strings.TrimSpace(from), 64) // 0 with no list
	return q
}

// leastHoldingCost is h_b at the lowest price.
func (b *Buyer) leastHoldingCost() float64 {
	if b.HoldingRate > 0 {
		return b.HoldingRate * b.PriceBreaks.PriceAt(2*maxMagnitude)
	}
	return b.HoldingCost
}

func (c *checker) priceList(field string, list PriceList) {
	breaks, err := list.Breaks()
	if err != nil {
		c.fail(field, "%v", err)
	} else if len(breaks) > MaxPriceBreaks {
		c.fail(field, "has %d breaks, and the limit is %d", len(breaks), MaxPriceBreaks)
		return
	}
	for i, b := range breaks {
		switch before := breaks[max(i-1, 0)]; {
		case b.From != 0 && !inRange(b.From) || !inRange(b.Price):
			c.fail(field, "needs a size of 0 or more and a price above 0 in each break, not %s:%s",
				number(b.From), number(b.Price))
		case i > 0 && b.From <= before.From:
			c.fail(field, "has the size %s after %s; give each size once, from the smallest up",
				number(b.From), number(before.From))
		case b.Price > before.Price:
			c.fail(field, "rise with quantity, from %s to %s at %s units; give the price of one unit, "+
				"which may only fall", number(before.Price), number(b.Price), number(b.From))
		default:
			continue
		}
		return
	}
}

// samePrices lets one sheet alone have a single price, which moves no money.
func (c *checker) samePrices(buyer, vendor PriceList) {
	if buyer == vendor {
		return
	}
	ours, _ := buyer.Breaks()
	theirs, _ := vendor.Breaks()
	switch {
	case slices.Equal(ours, theirs), len(ours)+len(theirs) == 1:
	case buyer == "":
		c.fail("buyer.price_breaks", "are missing, though the vendor has a price list; give both sheets the same")
	case vendor == "":
		c.fail("vendor.price_breaks", "are missing, though the buyer has a price list; give both sheets the same")
	default: // the figures stay out, since a vendor's list may be one for other customers
		c.fail("vendor.price_breaks", "differ from the buyer's; give both sheets the price list that stands today")
	}
}

package items

import (
	"cmp"
	"math"

	"github.com/jointlot/jointlot/internal/report/number"
	"github.com/jointlot/jointlot/protocol"
	"github.com/jointlot/jointlot/solver"
)

// scale holds what a sheet's money and its quantities are multiplied by. 0 leaves them as they are.
type scale struct{ rate, factor float64 }

// conversion is the fields with which a party changes one of its measures.
type conversion struct {
	from, to, by Field
	same         func(a, b string) bool
}

var conversions = [...]conversion{
	{Currency, ToCurrency, ExchangeRate, func(a, b string) bool { return a == b }},
	{UnitOfMeasure, ToUnit, UnitFactor, solver.SameUnit},
}

// convertSheet gives one of the parties' sheets its measures, or those that it asks to have in their place.
func (c *checkup) convertSheet(party int, m solver.Measures) {
	side := parties[party]
	currency, rate := c.target(conversions[0], side, string(m.Currency))
	unit, factor := c.target(conversions[1], side, m.Unit)
	Currency.Of(side).on(&c.buyer, &c.vendor).trade.Measures = solver.Measures{
		Currency: solver.Currency(currency), Unit: unit,
	}
	if c.scales[party] = (scale{rate, factor}); rate == 0 && factor == 0 {
		return
	}
	for f := range declared {
		if (f.belongsTo(side) || c.withDemand && isCustomers(f)) && f.spec().dimension != (dimension{}) {
			c.scales[party].apply(f.Of(side).read(&c.buyer, &c.vendor)).write(&c.buyer, &c.vendor)
		}
	}
}

// target returns the measure that a sheet ends up in, and the multiplier that takes it there, if one is needed.
func (c *checkup) target(k conversion, side protocol.Role, from string) (measure string, multiplier float64) {
	to, by := c.own(k.to, side), c.own(k.by, side)
	switch {
	case to.state == absent && by.state == absent:
		return from, 0
	case to.state == faulty || by.state == faulty || c.failed[k.by] || c.failed[k.from]:
	case to.state == absent && (by.Value == 1 || by.Field.Side() == Both && c.hasAny(k.to)): // it is for the other
		return from, 0
	case to.state == absent:
		c.fail(by.Field, "needs a %s as well: %s", k.to, k.to.Meaning())
	case from != "" && k.same(from, to.Text):
		return from, 0
	case k.from == Currency && from != "" && couldBe(from, to.Text):
		c.fail(to.Field, "is %s, which %s may be already; say which currency that is, with currency", to.Text, from)
	case by.state == absent:
		c.fail(to.Field, "needs %s as well: the %s", k.by, k.by.Meaning())
	case from == "" && to.Field.Side() == Both && c.only == "":
		c.fail(to.Field, "does not show whose cost sheet to convert; give %s, or %s or %s",
			k.from, k.to.Of(protocol.Buyer), k.to.Of(protocol.Vendor))
	case c.servesAnother(k, by, from):
	default:
		return to.Text, by.Value
	}
	c.failed[k.from] = true // or the two sheets would be said to differ as well
	return from, 0
}

func couldBe(sign, code string) bool {
	_, meet := solver.Currency(sign).Meet(solver.Currency(code))
	return meet
}

// servesAnother objects to one rate for two currencies, in a flag for all items or in a row for both parties.
func (c *checkup) servesAnother(k conversion, by entry, from string) bool {
	if c.convertedFrom == nil {
		c.convertedFrom = new([fieldCount]string)
	}
	first := &c.convertedFrom[by.Field]
	if !by.fromFlag && (by.Field.Side() != Both || c.scales[0] == scale{}) || *first == "" {
		*first = from
	} else if from != "" && !k.same(*first, from) {
		c.fail(by.Field, "cannot serve for both %q and %q, so check what it has converted; give each its own, "+
			"in a column", *first, from)
		return true
	}
	return false
}

func (s scale) apply(setting Setting) Setting {
	by := func(x float64, d dimension) float64 {
		factor := math.Pow(cmp.Or(s.rate, 1), float64(d.money)) * math.Pow(cmp.Or(s.factor, 1), float64(d.units))
		if factor == 1 {
			return x
		}
		return rounded(x * factor)
	}
	if setting.Field.common() != PriceBreaks {
		setting.Value = by(setting.Value, setting.Field.spec().dimension)
		return setting
	}
	breaks, _ := solver.PriceList(setting.Text).Breaks() // it was written from breaks
	for i, b := range breaks {
		breaks[i] = solver.PriceBreak{From: by(b.From, quantity), Price: by(b.Price, moneyPerUnit)}
	}
	setting.Text = string(solver.NewPriceList(breaks...))
	return setting
}

// rounded keeps twelve digits, so that three times 0.1 is the 0.3 that a person would have typed.
func rounded(x float64) float64 { return number.Round(x, 12) }

// ConversionNote is for amounts that do not stand on a sheet, where a sheet is [Item.Converted].
const ConversionNote = "some cost sheets are converted to another currency, but a delivery cost or a minimum gain " +
	"never is; give those in the new currency"

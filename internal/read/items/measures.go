package items

import (
	"cmp"
	"fmt"
	"regexp"
	"strings"

	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/protocol"
	"github.com/jointlot/jointlot/solver"
)

// mark is a currency or a unit of measure that stands in a field's header or beside its figure.
type mark struct {
	on Field
	solver.Measures
}

func (d *draft) mark(f Field, m solver.Measures) {
	if m != (solver.Measures{}) {
		d.marks = append(d.marks, mark{f, m})
	}
}

var threeCapitals = regexp.MustCompile(`^[A-Z]{3}$`)

func parseCurrency(text string) (string, error) {
	if c := read.CurrencyNamed(text); c != "" {
		return string(c), nil
	} else if threeCapitals.MatchString(text) { // it may be newer than the list
		return text, nil
	}
	return "", fmt.Errorf("must be a currency's code, such as EUR, not %.40q", text)
}

func parseMeasure(text string) (string, error) { return text, nil }

// cutMeasure parts a figure such as "1200 kg" from its unit, if that is a well-known one.
func cutMeasure(text string) (figure, unit string) {
	end := strings.LastIndexAny(text, "0123456789") + 1
	unit = strings.TrimSpace(text[end:])
	if end == 0 || len(unit) < 2 || solver.UsualUnit(unit) == "" { // 5m could be five million
		return text, ""
	}
	return text[:end], unit
}

// namesTheUnit reports whether a field's unit is the whole sheet's. That of any other can only contradict it.
func (f Field) namesTheUnit() bool { return f == Demand || f == ProductionRate }

// settleMeasures works out what each sheet counts in, and converts it if its party asks for that.
func (c *checkup) settleMeasures() {
	buyer, vendor := c.measuresOf(protocol.Buyer), c.measuresOf(protocol.Vendor)
	if c.only == "" && !c.joined { // what one file says once holds for all of it
		buyer, vendor = buyer.Or(vendor), vendor.Or(buyer)
	}
	for side, m := range []solver.Measures{buyer, vendor} {
		if c.only != parties[side].Other() {
			c.convertSheet(side, m)
		}
	}
}

// measuresOf returns what a party's sheet is written in, and objects to any figure that says otherwise.
func (c *checkup) measuresOf(side protocol.Role) (m solver.Measures) {
	if c.only == side.Other() {
		return m
	}
	m = solver.Measures{
		Currency: solver.Currency(c.own(Currency, side).Text), Unit: c.own(UnitOfMeasure, side).Text,
	}
	currencyFrom, unitFrom := Currency.Of(side), UnitOfMeasure.Of(side)
	for _, k := range c.marks {
		if k.Unit != "" && m.Unit == "" && k.on.namesTheUnit() && c.isOwn(k, side) {
			m.Unit, unitFrom = k.Unit, k.on
		}
	}
	for _, k := range c.marks {
		if !c.isOwn(k, side) {
			continue
		}
		if narrower, meet := m.Currency.Meet(k.Currency); !meet {
			c.failAt(Currency, c.placeOf(k.on), "is in %s, but %s says %s; write the %s's figures in one currency%s",
				k.Currency, c.placeOf(currencyFrom).Field, m.Currency, side, c.eachItsOwn(Currency, k))
		} else if narrower != m.Currency {
			m.Currency, currencyFrom = narrower, k.on
		}
		if m.Unit != "" && k.Unit != "" && !solver.SameUnit(m.Unit, k.Unit) {
			c.failAt(UnitOfMeasure, c.placeOf(k.on), "counts %q, but %s says %q; write the %s's figures in one unit%s",
				k.Unit, c.placeOf(unitFrom).Field, m.Unit, side, c.eachItsOwn(UnitOfMeasure, k))
		}
	}
	return m
}

// isOwn reports whether a mark is on a figure that a party's sheet uses.
func (c *checkup) isOwn(k mark, side protocol.Role) bool {
	if k.on == BuyerUnitCost && c.states[BuyerHoldingCost] == given ||
		k.on == VendorUnitCost && c.states[VendorHoldingCost] == given {
		return false
	}
	return k.on.Side() == side || c.withDemand || k.on.Side() == Both && side == cmp.Or(c.only, protocol.Buyer)
}

func (c *checkup) eachItsOwn(f Field, k mark) string {
	if c.only != "" || c.joined || c.find(f) == nil || k.on.Side() != protocol.Vendor {
		return ""
	}
	return fmt.Sprintf(", or give %s and %s", f.Of(protocol.Buyer), f.Of(protocol.Vendor))
}

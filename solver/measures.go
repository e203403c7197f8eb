package solver

import (
	"cmp"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Measures are what a sheet's figures count in. Either may be left unsaid.
type Measures struct {
	Currency Currency `json:"currency,omitempty"`
	// Unit is the unit of measure, such as each or kg. [SameUnit] says which are alike.
	Unit string `json:"unit,omitempty"`
}

// Or fills in what m leaves unsaid.
func (m Measures) Or(other Measures) Measures {
	currency, _ := m.Currency.Meet(other.Currency)
	return Measures{currency, cmp.Or(m.Unit, other.Unit)}
}

// Common returns what both name alike. Only that is signed, since nobody vouches for the other's figures.
func (m Measures) Common(other Measures) (both Measures) {
	if m.Currency == other.Currency {
		both.Currency = m.Currency.Code()
	}
	if SameUnit(m.Unit, other.Unit) {
		both.Unit = m.Unit
	}
	return both
}

// Clashes reports whether both name a currency, or both a unit, and they differ.
func (m Measures) Clashes(other Measures) bool {
	_, meet := m.Currency.Meet(other.Currency)
	return !meet || m.Unit != "" && other.Unit != "" && !SameUnit(m.Unit, other.Unit)
}

// MaxUnitLength is the most bytes in a unit of measure.
const MaxUnitLength = 40

// Check checks the form of both. The error is a [FieldErrors].
func (m Measures) Check() error {
	var c checker
	c.measures("", m)
	return c.err()
}

func (c *checker) measures(side string, m Measures) {
	if code := string(m.Currency); code != "" && sharedSigns[m.Currency] == nil &&
		(len(code) != 3 || strings.ContainsFunc(code, isNotCapital)) {
		c.fail(side+"currency", "must be a code of three capital letters, such as EUR, not %.40q", code)
	}
	if m.Unit != "" && (len(m.Unit) > MaxUnitLength || !utf8.ValidString(m.Unit) ||
		strings.ContainsFunc(m.Unit, isNotPrintable) || m.Unit != strings.TrimSpace(m.Unit)) {
		c.fail(side+"unit", "must be a word of at most %d bytes, such as each or kg", MaxUnitLength)
	}
}

func isNotCapital(r rune) bool   { return r < 'A' || r > 'Z' }
func isNotPrintable(r rune) bool { return !unicode.IsPrint(r) }

func (c *checker) sameMeasures(buyer, vendor Measures) {
	if _, meet := buyer.Currency.Meet(vendor.Currency); !meet {
		c.fail("vendor.currency", "is %s, and the buyer's is %s; one party must convert its sheet, "+
			"with to_currency and exchange_rate", vendor.Currency, buyer.Currency)
	}
	if buyer.Unit != "" && vendor.Unit != "" && !SameUnit(buyer.Unit, vendor.Unit) {
		c.fail("vendor.unit", "is %q, and the buyer's is %q; one party must convert its sheet, "+
			"with to_unit and unit_factor", vendor.Unit, buyer.Unit)
	}
}

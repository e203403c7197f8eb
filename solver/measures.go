package solver

import (
	"cmp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Measures are what a sheet's figures count in. Either may be left unsaid.
type Measures struct {
	Currency Currency `json:"currency,omitempty"`
	// Unit is the unit of measure, such as each or kg. Case does not matter.
	Unit string `json:"unit,omitempty"`
}

// Currency is a code of ISO 4217, such as EUR.
type Currency string

// wholeCurrencies have no minor unit in ISO 4217.
var wholeCurrencies = []Currency{
	"BIF", "CLP", "DJF", "GNF", "ISK", "JPY", "KMF", "KRW",
	"PYG", "RWF", "UGX", "UYI", "VND", "VUV", "XAF", "XOF", "XPF",
}

// Smallest returns the step in which payments are made: a whole unit for
// the yen and its like, and else a hundredth, even where thousandths exist.
func (c Currency) Smallest() Cents {
	if c != "" && slices.Contains(wholeCurrencies, c) {
		return 100
	}
	return 1
}

// AtLeast returns the least payment in the currency that covers amount.
func (c Currency) AtLeast(amount float64) Cents {
	cents, step := CentsAtLeast(amount), c.Smallest()
	return cents + (step-cents%step)%step
}

// AtMost returns the greatest payment in the currency that amount covers.
func (c Currency) AtMost(amount float64) Cents { return -c.AtLeast(-amount) }

// Apportion is [Apportion] in the currency's smallest unit, if the total is a whole number of those.
func (c Currency) Apportion(total Cents, weights []Cents) []Cents {
	step := c.Smallest()
	if total%step != 0 {
		step = 1
	}
	parts := Apportion(total/step, weights)
	for i := range parts {
		parts[i] *= step
	}
	return parts
}

// Or fills in what m leaves unsaid.
func (m Measures) Or(other Measures) Measures {
	return Measures{cmp.Or(m.Currency, other.Currency), cmp.Or(m.Unit, other.Unit)}
}

// Common returns what both name alike. Only that is signed, since nobody vouches for the other's figures.
func (m Measures) Common(other Measures) (both Measures) {
	if m.Currency == other.Currency {
		both.Currency = m.Currency
	}
	if strings.EqualFold(m.Unit, other.Unit) {
		both.Unit = m.Unit
	}
	return both
}

// Clashes reports whether both name a currency, or both a unit, and they differ.
func (m Measures) Clashes(other Measures) bool { return m.Or(other).Common(other.Or(m)) != m.Or(other) }

// MaxUnitLength is the most bytes in a unit of measure.
const MaxUnitLength = 40

// Check checks the form of both. The error is a [FieldErrors].
func (m Measures) Check() error {
	var c checker
	c.measures("", m)
	return c.err()
}

func (c *checker) measures(side string, m Measures) {
	if code := string(m.Currency); code != "" && (len(code) != 3 || strings.ContainsFunc(code, isNotCapital)) {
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
	if buyer.Currency != "" && vendor.Currency != "" && buyer.Currency != vendor.Currency {
		c.fail("vendor.currency", "is %s, and the buyer's is %s; one party must convert its sheet, "+
			"with to_currency and exchange_rate", vendor.Currency, buyer.Currency)
	}
	if buyer.Unit != "" && vendor.Unit != "" && !strings.EqualFold(buyer.Unit, vendor.Unit) {
		c.fail("vendor.unit", "is %q, and the buyer's is %q; one party must convert its sheet, "+
			"with to_unit and unit_factor", vendor.Unit, buyer.Unit)
	}
}

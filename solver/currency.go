package solver

import "slices"

// Currency is a code of ISO 4217, such as EUR, or a sign that several currencies share: $, ¥, kr or Rs.
// A sign rules other currencies out, but it is never signed.
type Currency string

var sharedSigns = map[Currency][]Currency{
	"$": {
		"USD", "ARS", "AUD", "BBD", "BMD", "BND", "BRL", "BSD", "BZD", "CAD", "CLP", "COP", "CUP", "DOP", "FJD", "GYD",
		"HKD", "JMD", "KYD", "LRD", "MXN", "NAD", "NZD", "SBD", "SGD", "SRD", "TTD", "TWD", "UYU", "XCD",
	},
	"¥": {"JPY", "CNY"}, "kr": {"DKK", "ISK", "NOK", "SEK"}, "Rs": {"INR", "LKR", "MUR", "NPR", "PKR", "SCR"},
}

// Code returns the currency if it is a code, and "" for a sign.
func (c Currency) Code() Currency {
	if len(c) != 3 {
		return ""
	}
	return c
}

// Meet returns the more exact of two names, and whether they can be of one currency. Either may be empty.
func (c Currency) Meet(other Currency) (Currency, bool) {
	switch {
	case c == other, other == "", slices.Contains(sharedSigns[other], c):
		return c, true
	case c == "", slices.Contains(sharedSigns[c], other):
		return other, true
	}
	return c, false
}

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

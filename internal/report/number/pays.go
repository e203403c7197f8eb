package number

import "github.com/jointlot/jointlot/solver"

// MoneyIn writes an amount to the currency's smallest unit.
func MoneyIn(c solver.Currency, x float64) string {
	if c.Smallest() > 1 {
		return Fixed(x, 0)
	}
	return Money(x)
}

// Pays says who pays whom a side payment, which may be below zero.
func Pays(amount float64) string {
	if amount < 0 {
		return "the buyer pays " + Money(-amount)
	}
	return "the vendor pays " + Money(amount)
}

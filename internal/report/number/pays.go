package number

// Pays says who pays whom a side payment, which in a contract may be below zero.
func Pays(amount float64) string {
	if amount < 0 {
		return "the buyer pays " + Money(-amount)
	}
	return "the vendor pays " + Money(amount)
}

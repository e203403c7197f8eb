package solver

import "strings"

// unitSpellings has the ways in which ERPs write the commonest units. A ton is missing, since there are three.
var unitSpellings = func() map[string]string {
	index := map[string]string{}
	for _, line := range []string{
		"each ea pc pcs pce piece pieces unit units unit(s) nos stk stück c62 h87",
		"kg kgs kgm kilo kilos kilogram kilograms", "g grm gram grams", "lb lbs lbr pound pounds",
		"tonne tonnes tne t", "litre litres liter liters ltr l", "metre metres meter meters mtr m",
		"box boxes bx", "case cases cs", "carton cartons ctn", "pallet pallets plt", "bag bags",
		"roll rolls", "pair pairs", "dozen dozens dz doz", "bottle bottles btl",
	} {
		words := strings.Fields(line)
		for _, word := range words {
			index[word] = words[0]
		}
	}
	return index
}()

// UsualUnit returns the usual name of a well-known unit of measure, such as each for PCS, or else "".
func UsualUnit(name string) string {
	return unitSpellings[strings.ToLower(strings.TrimSuffix(name, "."))]
}

// SameUnit reports whether two names are of one unit of measure: alike but for case, or two well-known spellings.
func SameUnit(a, b string) bool {
	return strings.EqualFold(a, b) || UsualUnit(a) != "" && UsualUnit(a) == UsualUnit(b)
}

package read

import (
	"strings"
	"unicode"
)

// CurrencyIn returns the currency that stands beside a number, as it is written.
func CurrencyIn(number string) string {
	return strings.TrimFunc(number, func(r rune) bool { return !unicode.IsLetter(r) && !isCurrencySign(r) })
}

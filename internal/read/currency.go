package read

import (
	"regexp"
	"strings"
	"unicode"

	"golang.org/x/text/currency"
	"golang.org/x/text/width"

	"github.com/jointlot/jointlot/solver"
)

// CurrencyWords is a pattern for the currency names that may stand beside a
// number or in a header. Currency signs need no list.
const CurrencyWords = `usd|euros?|eur|gbp|chf|jpy|cny|rmb|inr|idr|cad|aud|nzd|sek|nok|dkk|pln|czk|` +
	`huf|brl|mxn|zar|sgd|hkd|krw|myr|thb|aed|rp|rs|kr|zł|kč`

// isCurrencySign leaves out the cent, which is no whole unit of any currency.
func isCurrencySign(r rune) bool { return unicode.Is(unicode.Sc, r) && r != '¢' && r != '￠' }

var currencyNames = map[string]solver.Currency{
	"$": "$", "dollar": "$", "dollars": "$", "¥": "¥", "kr": "kr", "rs": "Rs", "₨": "Rs",
	"€": "EUR", "euro": "EUR", "euros": "EUR", "£": "GBP", "us dollar": "USD",
	"yen": "JPY", "円": "JPY", "rmb": "CNY", "yuan": "CNY",
	"₹": "INR", "₩": "KRW", "₽": "RUB", "₺": "TRY", "₪": "ILS", "₫": "VND", "฿": "THB", "₱": "PHP", "₴": "UAH",
	"₦": "NGN", "rp": "IDR", "zł": "PLN", "kč": "CZK", "us$": "USD", "ca$": "CAD", "c$": "CAD", "au$": "AUD",
	"a$": "AUD", "nz$": "NZD", "s$": "SGD", "hk$": "HKD", "r$": "BRL", "mx$": "MXN", "nt$": "TWD",
}

// CurrencyNamed reads a code, a sign or a name. It returns "" for anything else.
func CurrencyNamed(text string) solver.Currency {
	name := strings.ToLower(strings.TrimSuffix(width.Fold.String(text), "."))
	if c, known := currencyNames[name]; known {
		return c
	}
	if unit, err := currency.ParseISO(name); err == nil && unit != currency.XXX {
		return solver.Currency(unit.String())
	}
	return ""
}

var (
	currencyToken = regexp.MustCompile(`(?i)\b[a-z]{1,2}\$|\p{Sc}|\pL+`)
	currencyWord  = regexp.MustCompile(`(?i)^(` + CurrencyWords + `)$|\p{Sc}`)
)

// CurrencyIn returns the currency that stands beside a number or in a header, or "". Of "$5 CAD" it is CAD.
func CurrencyIn(text string) (found solver.Currency) {
	for _, token := range currencyToken.FindAllString(width.Fold.String(text), -1) {
		if currencyWord.MatchString(token) {
			found, _ = found.Meet(CurrencyNamed(token))
		}
	}
	return found
}

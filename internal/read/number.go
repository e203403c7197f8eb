package read

import (
	"errors"
	"math"
	"regexp"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/width"
)

// Decimal is a convention for the decimal mark.
type Decimal byte

// The conventions.
const (
	AnyDecimal   Decimal = 0
	DecimalPoint Decimal = '.'
	DecimalComma Decimal = ','
)

func (d Decimal) String() string {
	if d == DecimalComma {
		return "comma"
	}
	return "point"
}

// Number is a number as people write it, read under both conventions.
type Number struct {
	// Point and Comma are its value with that decimal mark, or NaN if it cannot
	// be read so. 1,234 has two values; 1,5 has one; 12 has the same twice.
	Point, Comma float64
	// Percent is set if it carried a percent sign. The values are as written.
	Percent bool
	// Money is set if it carried a currency.
	Money bool
}

// ErrNotNumber is returned for text that no convention makes a finite number.
var ErrNotNumber = errors.New("not a number")

// Shows returns the convention that the number gives away, if any.
func (n Number) Shows() Decimal {
	switch {
	case math.IsNaN(n.Comma):
		return DecimalPoint
	case math.IsNaN(n.Point):
		return DecimalComma
	}
	return AnyDecimal
}

// Ambiguous reports whether the value depends on the convention.
func (n Number) Ambiguous() bool { return n.Shows() == AnyDecimal && n.Point != n.Comma }

// Under returns the value under a convention, and whether it has one. With
// AnyDecimal it has one unless it is ambiguous.
func (n Number) Under(d Decimal) (float64, bool) {
	if d == AnyDecimal {
		if n.Ambiguous() {
			return 0, false
		}
		d = n.Shows()
	}
	if d == DecimalComma {
		return n.Comma, !math.IsNaN(n.Comma)
	}
	return n.Point, !math.IsNaN(n.Point)
}

// ParseNumber reads digits with either decimal mark, thousands separators, an
// exponent, a currency, a percent sign, and a minus in front, behind or as brackets.
func ParseNumber(text string) (Number, error) {
	if n, plain := ParsePlain(text); plain {
		return n, nil
	}
	const longest = 100
	if len(text) > longest {
		return Number{}, ErrNotNumber
	}
	digits, negative, percent := undress(text)
	money := strings.ContainsFunc(text, isCurrencySign) || currencyCode.MatchString(strings.Trim(text, " ()-"))
	if money && digits == "-" { // the accounting format's zero
		return Number{Money: true}, nil
	}
	n := Number{
		Money: money, Point: readAs(digits, pointForm, ","), Comma: readAs(digits, commaForm, "."), Percent: percent,
	}
	if math.IsNaN(n.Point) && math.IsNaN(n.Comma) {
		return Number{}, ErrNotNumber
	}
	if negative {
		n.Point, n.Comma = 0-n.Point, 0-n.Comma
	}
	return n, nil
}

// ParsePlain is the quick way for digits with at most one mark, which is nearly every cell.
func ParsePlain(text string) (n Number, plain bool) {
	mark, digits := -1, int64(0)
	for i, c := range []byte(text) {
		switch {
		case c >= '0' && c <= '9':
			digits = 10*digits + int64(c-'0')
		case (c == '.' || c == ',') && mark < 0:
			mark = i
		default:
			return n, false
		}
	}
	// Up to 15 digits and their power of ten are both exact, so one division rounds as ParseFloat would.
	const mostExact = 15
	asDecimal := float64(digits)
	switch {
	case text == "" || len(text) == 1 && mark == 0:
		return n, false
	case len(text) > mostExact:
		var err error
		if asDecimal, err = strconv.ParseFloat(strings.Replace(text, ",", ".", 1), 64); err != nil {
			return n, false
		}
	case mark >= 0:
		asDecimal /= math.Pow10(len(text) - 1 - mark)
	}
	if mark < 0 {
		return Number{Point: asDecimal, Comma: asDecimal}, true
	}
	asGrouped := math.NaN()
	if mark >= 1 && mark <= 3 && text[0] != '0' && len(text) == mark+4 {
		asGrouped = math.Round(asDecimal * 1000)
	}
	if text[mark] == ',' {
		return Number{Point: asGrouped, Comma: asDecimal}, true
	}
	return Number{Point: asDecimal, Comma: asGrouped}, true
}

var (
	// A group of two digits is the Indian lakh.
	pointForm = regexp.MustCompile(`^(\d*|[1-9]\d{0,2}([, ]\d{3})+|[1-9]\d?(,\d\d)+,\d{3})(\.\d*)?([eE][-+]?\d+)?$`)
	commaForm = regexp.MustCompile(`^(\d*|[1-9]\d{0,2}([. ]\d{3})+)(,\d*)?([eE][-+]?\d+)?$`)

	currencyCode = regexp.MustCompile(`(?i)^(` + CurrencyWords + `|[A-Z]{1,2}\$)\.?|(` + CurrencyWords + `)\.?$`)
	separators   = strings.NewReplacer("\u00a0", " ", "\u202f", " ", "\u2009", " ", "'", " ", "’", " ", "_", " ",
		"\u2212", "-", "\u2013", "-")
)

// undress strips everything around the digits.
func undress(text string) (digits string, negative, percent bool) {
	text = separators.Replace(width.Fold.String(text))
	for previous := ""; text != previous; {
		previous = text
		text = strings.TrimFunc(currencyCode.ReplaceAllString(text, ""), func(r rune) bool {
			return unicode.IsSpace(r) || isCurrencySign(r)
		})
		switch last := len(text) - 1; {
		case last < 1:
		case text[last] == '%' && !percent:
			text, percent = text[:last], true
		case negative:
		case text[0] == '(' && text[last] == ')':
			text, negative = text[1:last], true
		case text[0] == '-':
			text, negative = text[1:], true
		case text[last] == '-':
			text, negative = text[:last], true
		}
	}
	if !negative {
		text = strings.TrimPrefix(text, "+")
	}
	if strings.HasSuffix(text, ",") || strings.HasSuffix(text, ".") {
		return "", false, false // "12,-" is a price, not minus twelve; neither is guessed
	}
	return text, negative, percent
}

func readAs(digits string, form *regexp.Regexp, thousands string) float64 {
	if !form.MatchString(digits) {
		return math.NaN()
	}
	digits = strings.ReplaceAll(strings.ReplaceAll(digits, " ", ""), thousands, "")
	x, err := strconv.ParseFloat(strings.Replace(digits, ",", ".", 1), 64)
	if err != nil {
		return math.NaN()
	}
	return x
}

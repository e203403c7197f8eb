// Package number writes numbers for people.
package number

import (
	"math"
	"strconv"
	"strings"
)

// Fixed writes x with thousands separators and the given number of decimals.
// What rounds to zero has no minus sign.
func Fixed(x float64, decimals int) string {
	digits := strconv.FormatFloat(math.Abs(x), 'f', decimals, 64)
	whole := len(digits)
	if point := strings.IndexByte(digits, '.'); point >= 0 {
		whole = point
	}
	for i := whole - 3; i > 0; i -= 3 {
		digits = digits[:i] + "," + digits[i:]
	}
	if x < 0 && strings.ContainsAny(digits, "123456789") {
		return "-" + digits
	}
	return digits
}

// Money writes an amount to the cent.
func Money(x float64) string { return Fixed(x, 2) }

// Quantity writes a number of units, with decimals only if it has any.
func Quantity(x float64) string {
	if x != 0 && math.Abs(x) < 0.1 {
		return Significant(x, 3)
	}
	return strings.TrimSuffix(Fixed(x, 2), ".00")
}

// Significant writes x with at least the given number of significant digits, and at least two decimals.
func Significant(x float64, digits int) string {
	if x == 0 {
		return Money(0)
	}
	text := Fixed(x, max(2, digits-1-int(math.Floor(math.Log10(math.Abs(x))))))
	cents := strings.IndexByte(text, '.') + 3
	return text[:cents] + strings.TrimRight(text[cents:], "0")
}

// Round keeps so many significant digits. Going through text leaves no trace of binary fractions.
func Round(x float64, digits int) float64 {
	x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'g', digits, 64), 64)
	return x
}

// Percent writes a fraction as a percentage, with a second decimal below 1%.
func Percent(fraction float64) string {
	if fraction != 0 && math.Abs(fraction) < 0.01 {
		return Fixed(100*fraction, 2) + "%"
	}
	return Fixed(100*fraction, 1) + "%"
}

// Signed puts a plus sign before a written number that is above zero.
func Signed(text string) string {
	if text[0] != '-' && strings.ContainsAny(text, "123456789") {
		return "+" + text
	}
	return text
}

// Plural writes a count with a noun whose plural takes an s.
func Plural(count int, noun string) string {
	if count != 1 {
		noun += "s"
	}
	return Fixed(float64(count), 0) + " " + noun
}

// Ordinal writes a place in a row: second, third, and from the thirteenth 13th, 21st and so on.
func Ordinal(n int) string {
	words := strings.Fields("first second third fourth fifth sixth seventh eighth ninth tenth eleventh twelfth")
	if n >= 1 && n <= len(words) {
		return words[n-1]
	}
	ending := "th"
	if last := n % 10; last >= 1 && last <= 3 && n/10%10 != 1 {
		ending = []string{"st", "nd", "rd"}[last-1]
	}
	return Fixed(float64(n), 0) + ending
}

// Trucks says what a delivery is and how often it comes, as in "a truck every 14 days".
func Trucks(trucks float64, cycleDays int) string {
	what, when := Fixed(trucks, 0)+" trucks", "every "+Plural(cycleDays, "day")
	if trucks == 1 {
		what = "a truck"
	}
	if cycleDays == 1 {
		when = "every day"
	}
	return what + " " + when
}

package table

import (
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// MoneyWord is what [Words] makes of a currency sign.
const MoneyWord = "money"

// Words splits a header into lower-case words, at anything but letters and
// digits and inside camelCase. A percent sign becomes the word "percent".
func Words(header string) []string {
	const longest = 200
	if len(header) > longest {
		return nil
	}
	var spaced strings.Builder
	previous := ' '
	for _, c := range norm.NFKC.String(header) {
		switch {
		case c == '%':
			spaced.WriteString(" percent ")
		case unicode.Is(unicode.Sc, c):
			spaced.WriteString(" " + MoneyWord + " ")
		case c == '/':
			spaced.WriteString(" per ")
		case !unicode.IsLetter(c) && !unicode.IsDigit(c):
			spaced.WriteByte(' ')
		case unicode.IsUpper(c) && unicode.IsLower(previous):
			spaced.WriteByte(' ')
			fallthrough
		default:
			spaced.WriteRune(unicode.ToLower(c))
		}
		previous = c
	}
	return strings.Fields(spaced.String())
}

// Squeeze returns a header without case, spacing or punctuation.
func Squeeze(header string) string { return strings.Join(Words(header), "") }

// Find returns the column with a header, whatever its case and spacing, or −1.
func (r *Row) Find(header string) int {
	loose := -1
	for i := range r.cells {
		if name := r.Name(i); name == header {
			return i
		} else if loose < 0 && Squeeze(header) != "" && Squeeze(name) == Squeeze(header) {
			loose = i
		}
	}
	return loose
}

// itemHeaders are the usual headers of an item's code, and after them of its name.
var itemHeaders = strings.Fields(`item sku skuid skucode itemcode itemid itemno itemnumber partnumber partno partid part
	productid productcode productno productnumber stockcode materialnumber material articlenumber articleno
	article artikel code product itemname productname id name description`)

// ItemColumn returns the column that most likely names the item, or −1.
func (r *Row) ItemColumn() int {
	best, bestRank := -1, len(itemHeaders)
	for i := range r.cells {
		name := Squeeze(r.Cell(i))
		for rank, known := range itemHeaders[:bestRank] {
			if name == known {
				best, bestRank = i, rank
			}
		}
	}
	return best
}

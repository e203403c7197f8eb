package table

import (
	"cmp"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// This file knows the columns and the cells that name things, which every kind of table has.

// The ranks of a header that may name the item, the surest first.
const (
	ItemCode = iota
	ItemCodeByItsWords
	ItemName
	ItemNameByItsWords
	// MaybeItem could as well name an order, or number the rows.
	MaybeItem
)

var (
	itemCodes = strings.Fields(`item sku skuid skucode itemcode itemid itemno itemnumber partnumber partno partid part
		productid productcode productno productnumber stockcode materialnumber material articlenumber articleno
		article artikel matnr artikelnummer internalreference defaultcode variantsku lineitemsku code product`)
	itemNames  = strings.Fields(`itemname productname rowlabels`)
	maybeItems = strings.Fields(`id no name description`)

	itemWords = NewVocabulary(`item lineitem sku product article artikel material part asin upc ean gtin barcode
		producto produto produit prodotto produkt artículo articulo articolo`)
	codeWords = NewVocabulary(`id no nr nbr num number code ref reference key sku asin upc ean gtin barcode item`)
	nameWords = NewVocabulary(`name description desc title`)
	// otherWords make a header such as "Item Category Code" that of something else.
	otherWords = NewVocabulary(`category group type class line family status ledger entry order vendor supplier partner
		customer parent tax per price cost`)
)

// ItemCandidate is a column that may name the item.
type ItemCandidate struct{ Column, Rank int }

// ItemCandidates returns them by their headers alone, the likeliest first.
func (r *Row) ItemCandidates() (found []ItemCandidate) {
	places := map[int]int{}
	for i := range r.cells {
		title := strings.TrimSuffix(OwnTitle(r.Cell(i)), "/id") // as Odoo marks a reference
		words := Words(title)
		name, last := strings.Join(words, ""), len(words)-1
		places[i] = slices.Index(slices.Concat(itemCodes, itemNames, maybeItems), name)
		switch byWords := last > 0 && itemWords.In(title) && !otherWords.In(title); {
		case slices.Contains(itemCodes, name):
			found = append(found, ItemCandidate{i, ItemCode})
		case slices.Contains(itemNames, name):
			found = append(found, ItemCandidate{i, ItemName})
		case slices.Contains(maybeItems, name):
			found = append(found, ItemCandidate{i, MaybeItem})
		case byWords && codeWords[words[last]], last == 0 && itemWords[name]:
			found = append(found, ItemCandidate{i, ItemCodeByItsWords})
		case byWords && nameWords[words[last]]:
			found = append(found, ItemCandidate{i, ItemNameByItsWords})
		}
	}
	slices.SortStableFunc(found, func(a, b ItemCandidate) int {
		return cmp.Or(a.Rank-b.Rank, places[a.Column]-places[b.Column])
	})
	return found
}

// ItemColumn returns the column whose header most likely names the item, or −1.
func (r *Row) ItemColumn() int {
	if found := r.ItemCandidates(); len(found) > 0 {
		return found[0].Column
	}
	return -1
}

// FindNamed returns the column that one of the nouns heads, alone or with a word such as Name or Code, or −1.
func (r *Row) FindNamed(nouns ...string) int {
	for _, ending := range []string{"", "name", "code", "id", "no", "nbr", "number"} {
		for _, noun := range nouns {
			if i := r.Find(noun + ending); i >= 0 {
				return i
			}
		}
	}
	return -1
}

// LocationColumn returns the column that names a place where stock is kept, or −1.
func (r *Row) LocationColumn() int {
	return r.FindNamed("location", "warehouse", "store", "plant", "site", "branch", "shop", "outlet", "depot", "werks")
}

// At names an item at one of its places, or from one of its vendors.
func At(item, place string) string {
	if place == "" {
		return item
	}
	return item + " @ " + place
}

// FoldCode is the same for codes that differ only in case, in spaces and punctuation, or in leading zeros.
// Of Odoo's "[A-1] Bolt" it takes the code.
func FoldCode(code string) string {
	if own, _, found := strings.Cut(code, "] "); found && len(own) > 1 && own[0] == '[' {
		code = own[1:]
	}
	folded := strings.Map(func(c rune) rune {
		if unicode.IsSpace(c) || c == '-' || c == '_' {
			return -1
		}
		return unicode.ToLower(c)
	}, norm.NFKC.String(code))
	return cmp.Or(strings.TrimLeft(strings.TrimSuffix(strings.TrimSuffix(folded, ".0"), "."), "0"), folded)
}

var exponentCode = regexp.MustCompile(`^\d([.,]\d+)?E\+\d\d$`)

// IsDestroyedCode reports whether a code is a long number that a spreadsheet has rounded, such as 4.00638E+12.
func IsDestroyedCode(code string) bool {
	return len(code) > 4 && code[len(code)-3] == '+' && exponentCode.MatchString(code)
}

// DestroyedCodes follows such a code in a warning.
const DestroyedCodes = "is a code that a spreadsheet has rounded and so destroyed, and several items may have become " +
	"one; export the file again, and keep the column as text"

var (
	totals     = NewVocabulary(`total totals grandtotal subtotal sum gesamt summe gesamtergebnis`)
	totalWords = strings.Fields(`total totals subtotal gesamt summe ergebnis`)
)

// IsTotal reports whether a name is that of a row or column that adds the others up.
func IsTotal(name string) bool {
	return len(name) >= len("sum") && len(name) <= len("gesamtergebnis") &&
		!strings.ContainsFunc(name, isInNoTotal) && totals.Is(name)
}

// isInNoTotal settles nearly every name without squeezing it, which is slow.
func isInNoTotal(c rune) bool {
	c = unicode.ToLower(c)
	return c >= '0' && c <= '9' || c >= 'a' && c <= 'z' && !strings.ContainsRune("grand subtotals sum ei", c)
}

// MayBeSubtotal reports whether a name is like "Lighting Total". So is a toothpaste's, and only the figures can tell.
func MayBeSubtotal(name string) bool {
	first, rest, found := strings.Cut(name, " ")
	if !found {
		return false
	}
	last := rest[strings.LastIndexByte(rest, ' ')+1:]
	return slices.ContainsFunc(totalWords, func(word string) bool {
		return strings.EqualFold(strings.TrimSuffix(first, ":"), word) ||
			strings.EqualFold(strings.TrimSuffix(last, ":"), word)
	})
}

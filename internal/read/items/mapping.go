package items

import (
	"slices"
	"strings"

	"github.com/jointlot/jointlot/internal/read"
)

// The meanings of a column that are not fields.
const (
	meansItem     = "item"
	meansPartner  = "vendor"
	meansNothing  = "ignore"
	meansLocation = "location"
	// meansPriceUnit is how many units a cost or a price is for.
	meansPriceUnit = "price_unit"
	// These two make a price list of an item's rows.
	meansPriceFrom = "price_from"
	meansPrice     = "price"
)

// Mapping says what the column under a header holds.
type Mapping struct{ meaning, header string }

// ParseMapping reads FIELD=HEADER, or the same the other way round.
func ParseMapping(text string) (Mapping, error) {
	place := read.Place{Field: "--column " + text}
	left, right, found := strings.Cut(text, "=")
	if !found {
		return Mapping{}, place.Errorf("write it as FIELD=HEADER, such as 'demand=Yearly offtake'")
	}
	for _, m := range []Mapping{{left, right}, {right, left}} {
		m.meaning, m.header = canonicalKey(m.meaning), strings.TrimSpace(m.header)
		if m.meaning == "supplier" || m.meaning == "customer" {
			m.meaning = meansPartner
		}
		if f, err := parseField(m.meaning); err == nil {
			return Mapping{f.String(), m.header}, nil
		} else if slices.Contains(otherMeanings, m.meaning) {
			return m, nil
		}
	}
	_, err := parseField(left)
	return Mapping{}, place.Errorf("%v", err)
}

var otherMeanings = []string{
	meansItem, meansPartner, meansNothing, meansLocation, meansPriceUnit, meansPriceFrom, meansPrice,
}

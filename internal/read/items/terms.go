package items

import (
	"fmt"
	"slices"

	"github.com/jointlot/jointlot/internal/read/table"
)

// This file keeps a term of the contract from being passed over in silence.

var (
	sizeWords  = table.NewVocabulary(`order lot size qty quantity purchase batch buy shipment`)
	stockWords = table.NewVocabulary(`stock inventory safety level atp remaining rem point onhand date customer`)
	packWords  = table.NewVocabulary(`packs cases boxes cartons pallets`)
	costWords  = table.NewVocabulary(`cost costs cogs ek costo custo coût`)
	// otherCosts are not what a unit costs.
	otherCosts = table.NewVocabulary(`holding carrying storage ordering order setup shortage stockout backorder freight
		shipping transport total annual center centre method`)
)

// lookalikes say what an unknown header may be: it has one of the words, and one of the others too if there are any.
var lookalikes = []struct {
	field         Field
	words, others table.Vocabulary
}{
	{LeadTimeSDDays, table.NewVocabulary(`leadtime`), table.NewVocabulary(`sd std stdev variability deviation`)},
	{LeadTimeDays, table.NewVocabulary(`leadtime lead deliverytime deliverydays transit lieferzeit
		wiederbeschaffungszeit délai delai plazo prazo levertijd`), nil},
	{MinShipment, table.NewVocabulary(`moq mindestmenge mindestbestellmenge mindestabnahme`), nil},
	{MinShipment, table.NewVocabulary(`min minimum`), sizeWords},
	{MaxShipment, table.NewVocabulary(`max maximum`), sizeWords},
	{PackSize, table.NewVocabulary(`multiple pack rounding increment carton perbox vpe verpackungseinheit`), nil},
	{ShelfLifeDays, table.NewVocabulary(`shelflife expiry expiration bestbefore mhdhb haltbarkeit`), nil},
	{ServiceLevel, table.NewVocabulary(`servicelevel`), nil},
	{FillRate, table.NewVocabulary(`fillrate`), nil},
	{ForecastError, table.NewVocabulary(`forecasterror`), nil},
	{CycleDays, table.NewVocabulary(`ordercycle reviewperiod orderfrequency deliveryfrequency`), nil},
	{CurrentShipmentSize, table.NewVocabulary(`lotsize orderquantity orderqty`), nil},
	{ShipmentCost, table.NewVocabulary(`freight`), nil},
	{Currency, table.NewVocabulary(`currency moneda moeda devise`), nil},
}

// warnOfIgnoredTerms points out each ignored column that may hold a term which the sheets lack.
func (t *tableSource) warnOfIgnoredTerms() {
	for _, i := range t.unknown {
		title := t.table.Title(i)
		if t.tiers.isUsing(i) || t.table.IsFiltered(i) || slices.Contains(t.historyColumns, i) {
			continue
		}
		for _, like := range lookalikes {
			f, isLevel := like.field, like.field == ServiceLevel
			if !like.words.In(title) || like.others != nil && !like.others.In(title) ||
				stockWords.In(title) && !isLevel {
				continue
			}
			switch {
			case !t.takes(f) || t.columns[f] != nil || t.isSet(f) || t.isJoined(f):
			case (f == MinShipment || f == MaxShipment) && packWords.In(title):
				t.warn("%s is ignored, but looks like %s in packs; if it is, add a column %[2]s with it in units",
					title, f)
			default:
				t.warn("%s is ignored, but looks like %s (%s); if it is, give --column %s", title, f, f.Meaning(),
					table.Quoted(f.String()+"="+title))
			}
			break
		}
	}
}

func (t *tableSource) warn(format string, args ...any) {
	t.remarks = append(t.remarks, "warning: "+fmt.Sprintf(format, args...))
}

// isNeeded is false of a unit cost beside a holding cost, and of what a flag replaces.
func (t *tableSource) isNeeded(f Field) bool {
	for _, holding := range []Field{BuyerHoldingCost, VendorHoldingCost} {
		if unitCost, rate, _ := holding.holdingParts(); f == unitCost && t.columns[f].rank < rankAlias &&
			t.columns[rate] == nil && !t.isSet(rate) && (t.columns[holding] != nil || t.isSet(holding)) {
			return false
		}
	}
	return !t.isSet(f)
}

// possibleCost returns an ignored column that may be what a unit costs, or −1.
func (t *tableSource) possibleCost() int {
	for _, i := range t.unknown {
		if costWords.In(t.table.Title(i)) && !otherCosts.In(t.table.Title(i)) {
			return i
		}
	}
	return -1
}

// settleRivals asks where two columns could be one field, or where a price may be the selling price.
func (t *tableSource) settleRivals() {
	for f, c := range t.eachColumn {
		if !t.isNeeded(f) {
			continue
		}
		isPrice := f.Key() == BuyerUnitCost.Key() && c.rank == rankLoose && !t.tiers.isUsing(c.index)
		if at := t.possibleCost(); isPrice && at >= 0 {
			c.rival = &column{index: at, title: t.table.Title(at)}
		}
		if c.rival != nil {
			t.complain(c.rival.index, "could be %s, and so could %q; choose with --column %s or --column %s", f,
				c.title,
				table.Quoted(f.String()+"="+c.rival.title), table.Quoted(f.String()+"="+c.title))
		} else if isPrice {
			t.warn("%s is taken for what a unit costs; if it is the selling price, the holding cost is too high",
				c.title)
		}
	}
}

// isMissed reports whether the lack of a term, among items that have it, is likely to be an oversight.
func (f Field) isMissed() bool {
	return slices.Contains([]Field{
		LeadTimeDays, LeadTimeSDDays, ShipmentCost, VendorShipmentCost, ServiceLevel, PackSize, MinShipment,
		ShelfLifeDays,
	}, f.common())
}

// findUsualTerms marks the columns in which a blank is worth a note.
func (t *tableSource) findUsualTerms(rows int) {
	for f, c := range t.eachColumn {
		if f.isMissed() && 2*c.filled >= rows && !t.isSet(f) {
			c.blankNote = fmt.Sprintf("%s is blank here, though other items have one, and is taken as none", c.title)
		}
	}
}

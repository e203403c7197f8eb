package sales

import (
	"cmp"
	"slices"
	"strings"

	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/internal/read/table"
)

// quantityHeaders are the usual ones, best first.
var quantityHeaders = strings.Fields(`quantity qty unitssold quantitysold qtysold soldqty salesquantity salesqty
	salesunits orderquantity orderqty unitsshipped shippedqty units demand usage sold menge sales volume`)

var (
	quantityWords = table.NewVocabulary(`quantity qty units pieces pcs menge anzahl kwmeng fkimg lfimg
		cantidad quantidade qtd qtde quantité quantite quantità quantita aantal unidades`)
	// demandWords may head units or money.
	demandWords = table.NewVocabulary(`sales sale sold demand usage volume consumption orders absatz`)
	moneyWords  = table.NewVocabulary(`price cost revenue amount value profit margin tax discount turnover umsatz money
		usd eur gbp cogs preis betrag precio importe valor preço montante prix montant prezzo`)
	// stockWords mark a quantity that was not sold.
	stockWords = table.NewVocabulary(`onhand hand inventory available balance remaining outstanding reserved returned
		return returns refunded cancelled canceled received backorder backordered after per min max forecast projected
		open level instock purchased receipt receipts saldo bestand`)
	baseQuantities = table.NewVocabulary(`stockqty stockquantity quantitybase qtybase basequantity baseqty
		qtyasperstockuom qtyinstockuom quantityinbaseunit qtyinbaseunit klmeng`)
	// backgroundWords head what is recorded beside sales.
	backgroundWords = table.NewVocabulary(`temperature temp weather rain humidity precipitation promo promotion holiday
		isholiday weekday dayofweek fuel cpi unemployment id index unnamed store year month week day quarter
		humid prec sun sunshine wind`)
	fillerWords = table.NewVocabulary(`mean avg average min max is of public school flag unit total sales
		height mm dur h`)

	unitHeaders = strings.Fields(`uom unit unitofmeasure unitofmeasurecode salesunit salesuom productuom vrkme
		unitofentry erfme`)
	baseUnitHeaders = strings.Fields(`stockuom baseunit baseuom baseunitofmeasure meins bun`)
	factorHeaders   = strings.Fields(`conversionfactor uomconversionfactor qtyperunitofmeasure`)
	stockOutWords   = table.NewVocabulary(`stockout stockouts outofstock daysoutofstock oos soldout ofstock`)
)

// The ranks of a header that may be the quantity's, the surest first.
const (
	inBaseUnits = iota
	delivered
	plainQuantity
	someQuantity
	someDemand
	anyNumber
	noQuantity
)

func (r *reader) quantityRank(i int) int {
	title := table.OwnTitle(r.table.Title(i))
	switch name := table.Squeeze(title); {
	case r.uses(i) || title == "" || table.IsTotal(title) || name == "inqty" || name == "qtyin":
	case r.isDelivered(i):
		return delivered
	case slices.Contains(quantityHeaders, name) && r.sample[i].numbers > 0:
		return usualRank(title)
	case !r.sample[i].isNumeric() || moneyWords.In(title) || stockOutWords.In(title) || r.sample[i].money > 0:
	case baseQuantities[name]:
		return inBaseUnits
	case stockWords.In(title):
	case quantityWords.In(title), strings.HasPrefix(name, "quantity"), strings.HasPrefix(name, "qty"):
		return someQuantity
	case demandWords.In(title):
		return someDemand
	case !backgroundWords.In(title) && !yearHeaders.Is(title) && i != r.location:
		return anyNumber
	}
	return noQuantity
}

func usualRank(title string) int {
	switch name := table.Squeeze(title); {
	case !quantityWords.In(title):
		return someDemand
	case name == "quantity" || name == "qty" || strings.Contains(name, "sold"):
		return plainQuantity
	}
	return someQuantity
}

func (r *reader) findQuantities() {
	isFlagged := len(r.quantities) > 0
	if !isFlagged {
		r.chooseQuantities()
	}
	switch {
	case len(r.quantities) == 0 || r.item >= 0 && len(r.quantities) > 1 && isFlagged:
		r.quantities = nil
		r.doubt(-1, "does not show which one column holds the quantity, among %s; give --quantity HEADER",
			read.Abridge(r.table.Titles()))
	case len(r.quantities) == 1:
		r.stockOut = r.findHeaded(stockOutWords.In)
	}
}

// findItemColumns reports whether each column of numbers is an item, as it is where nothing else parts the rows.
func (r *reader) findItemColumns() bool {
	if findAny(&r.table.Header, quantityHeaders) >= 0 || r.datesRepeat(-1) && r.findPossibleItem() >= 0 {
		return false
	}
	for i := range r.sample {
		title := r.table.Title(i)
		// A Rain Jacket is an item, and Mean Rain is not.
		isBackground := !slices.ContainsFunc(table.Words(title), func(word string) bool {
			return !backgroundWords[word] && !moneyWords[word] && !fillerWords[word]
		}) && (backgroundWords.In(title) || moneyWords.In(title))
		if r.sample[i].isNumeric() && !r.uses(i) && title != "" && !table.IsTotal(title) && !isBackground {
			r.quantities = append(r.quantities, i)
		}
	}
	if len(r.quantities) == 1 {
		r.settleOneQuantity(anyNumber)
	}
	return true
}

func (r *reader) chooseQuantities() {
	if r.item < 0 && r.date >= 0 && r.findHeaded(r.namesDelivered) < 0 && r.findItemColumns() {
		return
	}
	ranked := make([][]int, noQuantity+1)
	for i := range r.sample {
		rank := r.quantityRank(i)
		ranked[rank] = append(ranked[rank], i)
	}
	best := slices.IndexFunc(ranked[:noQuantity], func(columns []int) bool { return len(columns) > 0 })
	if best < 0 {
		return
	}
	r.quantities = ranked[best]
	datesRepeat := r.datesRepeat(-1)
	if r.item < 0 && r.location >= 0 && datesRepeat && len(r.quantities) == 1 && !r.datesRepeat(r.location) {
		r.item = r.location
	}
	r.settleOneQuantity(best)
}

// settleOneQuantity asks where two columns could be meant, or where the one may be money.
func (r *reader) settleOneQuantity(rank int) {
	first := r.quantities[0]
	rivals := slices.DeleteFunc(slices.Clone(r.quantities[1:]), func(i int) bool {
		return r.sample[i].filled == 0 || slices.Equal(r.sample[i].cells, r.sample[first].cells)
	})
	r.quantities = []int{first}
	if r.item < 0 && len(rivals) == 0 {
		r.possibleItem = r.findPossibleItem()
	}
	flags := func(column int) string { // naming the quantity alone would add all items up
		if other := r.findPossibleItem(); r.item < 0 && other >= 0 && r.datesRepeat(-1) {
			return r.flag("--quantity", column) + " with " + r.flag("--item", other)
		}
		return r.flag("--quantity", column)
	}
	c, title := &r.sample[first], r.table.Title(first)
	switch mayBeMoney := rank >= someDemand && strings.Contains(strings.ToLower(title), "sale"); {
	case len(rivals) > 0:
		r.doubt(first, "could hold the quantity, and so could %q; give %s, or --quantity and another",
			r.table.Title(rivals[0]), flags(first))
	case mayBeMoney && c.money == 0 && c.wholes+c.cents == c.numbers && 3*c.cents > c.numbers:
		r.possibleItem = -1
		r.doubt(first, "has cents, and so may be money; if it counts units, give %s", flags(first))
	}
}

// findUnit looks for the unit that the quantities are in, and a factor that makes them all one.
func (r *reader) findUnit() {
	if r.item < 0 {
		return
	}
	header := &r.table.Header
	own, base := findAny(header, unitHeaders), findAny(header, baseUnitHeaders)
	switch factor := findAny(header, factorHeaders); {
	case baseQuantities.Is(table.OwnTitle(r.table.Title(r.quantities[0]))):
		r.unit = base
	case factor >= 0 && header.Find("entrytype") >= 0: // Business Central's ledger has its quantities in base units
	case factor >= 0 && own >= 0:
		r.unit, r.factor = base, factor
	default:
		r.unit = cmp.Or(own+1, base+1) - 1
	}
	if r.unit >= 0 && (r.unit == r.by || r.unit == r.item || r.sample[r.unit].isNumeric()) {
		r.unit = -1
	}
}

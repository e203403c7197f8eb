package sales

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/internal/read/table"
	"github.com/jointlot/jointlot/internal/report/number"
)

// kind is what a line stands for. Where its columns say several things, the last of these holds.
type kind int

const (
	sale kind = iota
	// undone is a sale that came back, and givenBack the line of the return itself.
	undone
	givenBack
	noSale
)

// verdict is what one value of a status or type column says of its lines.
type verdict struct {
	kind
	known bool
	// isMovement marks a purchase, a transfer or the like, and so a ledger.
	isMovement bool
}

var (
	cancelledWords = table.NewVocabulary(`cancelled canceled cancel cancellation void voided deleted rejected declined
		failed draft quote quotation inquiry opportunity estimate expired
		abandoned lost storniert storno reversed unavailable
		cancelado cancelada anulado anulada annulé annulée annullato geannuleerd`)
	movementWords = table.NewVocabulary(`purchase purchases purchased transfer transfers adjustment adjmt adjust
		adjustments output production manufacture scrap writeoff opening stocktake count reconciliation restock inbound
		incoming internal goodsreceipt itemreceipt inventoryreceipt inventoryshipment stockentry einkauf umlagerung
		damage damaged compra achat acquisto ajuste ajustement traslado transferencia transferência`)
	receiptWords = table.NewVocabulary(`receipt receipts received in buy
		entrada entrée entrata zugang eingang wareneingang`)
	returnWords = table.NewVocabulary(`return returns creditmemo creditnote refund retoure gutschrift
		devolución devolucion devolução retour reso`)
	undoneWords = table.NewVocabulary(`returned`)
	saleWords   = table.NewVocabulary(`sale sales sold sell invoice invoiced shipped shipment shipping delivered
		delivery dispatched completed complete closed done posted paid fulfilled fulfillment confirmed open pending
		approved processing released submitted billed order issue issued out outbound outgoing verkauf
		abgang ausgang warenausgang venta venda vente vendita salida saída saida sortie uscita`)
	// Of SAP's movement types, a goods issue for a delivery, its reversal, and a customer's return.
	sapMovements = map[string]kind{"601": sale, "602": givenBack, "651": givenBack, "653": givenBack}

	statusWords = table.NewVocabulary(`status state docstatus estado statut stato situação`)
	typeWords   = table.NewVocabulary(`type kind bwart tipo typ bewegungsart belegart`)
	// lineWords may stand beside those in the header of a column that is about the line, and not the customer, say.
	lineWords = table.NewVocabulary(`order line lineitem sales sale invoice document doc entry transaction trans txn
		movement voucher fulfillment fulfilment financial delivery shipment shipping posting record ledger stock move
		operation code name of de movimiento movimento mouvement pedido documento`)
	ledgerWords = table.NewVocabulary(`entry transaction trans txn movement voucher document bwart
		bewegungsart movimiento movimento mouvement`)
	flagWords = table.NewVocabulary(`cancelled canceled void voided deleted storniert`)
	denials   = table.NewVocabulary(`not non partially partly`)
	noWords   = table.NewVocabulary(`0 no n false f nein 00`)
)

// isYes reports whether a cell is filled with something other than a no or a zero.
func isYes(text string) bool {
	return !table.IsUnknown(text) && !noWords.Is(text) && strings.Trim(text, "0.,-") != ""
}

// kindColumn is one that has a status or a type.
type kindColumn struct {
	index int
	title string
	// decides is set if it is surely about the line. isFlag marks a yes or no, such as Cancelled.
	decides, isType, isFlag bool
	values                  []*kindValue
	byText                  map[string]*kindValue
}

type kindValue struct {
	text string
	verdict
	lines int
}

type lineKinds []*kindColumn

// findKinds passes over the columns by which the user has chosen rows.
func (r *reader) findKinds() {
	for i := range r.table.Header.Len() {
		title := r.table.Title(i)
		c := &kindColumn{index: i, title: title, isType: typeWords.In(title), byText: map[string]*kindValue{}}
		c.isFlag = flagWords.In(title) && !quantityWords.In(title) && !moneyWords.In(title)
		if !c.isType && !c.isFlag && !statusWords.In(title) || r.uses(i) {
			continue
		}
		if r.table.IsFiltered(i) {
			r.signs.areTyped = r.signs.areTyped || c.isType
			continue
		}
		c.decides = c.isFlag || !slices.ContainsFunc(table.Words(title), func(word string) bool {
			return !statusWords[word] && !typeWords[word] && !lineWords[word]
		})
		if strings.Contains(table.Squeeze(title), "state") && !slices.ContainsFunc(r.sample[i].cells, c.knows) {
			continue // a state of the union
		}
		r.kinds = append(r.kinds, c)
	}
}

func (c *kindColumn) knows(text string) bool { return len(text) > 2 && c.judge(text).known }

func (c *kindColumn) judge(text string) verdict {
	isDenied := denials.In(text)
	movement, isSAP := sapMovements[text]
	switch {
	case c.isFlag && isYes(text), table.Squeeze(c.title) == "docstatus" && (text == "0" || text == "2"),
		cancelledWords.In(text) && !isDenied:
		return verdict{kind: noSale, known: true}
	case c.isFlag, text == "" && !c.isType, table.Squeeze(c.title) == "docstatus" && text == "1":
		return verdict{known: true}
	case c.isType && isSAP:
		return verdict{kind: movement, known: true}
	case c.isType && (movementWords.In(text) || receiptWords.Is(text)):
		return verdict{kind: noSale, known: true, isMovement: true}
	case returnWords.In(text) && !isDenied:
		return verdict{kind: givenBack, known: true}
	case undoneWords.In(text) && !isDenied:
		return verdict{kind: undone, known: true}
	}
	return verdict{known: saleWords.In(text)}
}

func (c *kindColumn) valueIn(row *table.Row) *kindValue {
	const mostValues = 1000
	text := row.Cell(c.index)
	if c.isFlag { // it may hold a time, which never repeats
		text = map[bool]string{false: "no", true: "yes"}[isYes(text)]
	}
	v := c.byText[text]
	if v == nil {
		if v = (&kindValue{text: strings.Clone(text)}); c.decides {
			v.verdict = c.judge(text)
		}
		if len(c.values) < mostValues {
			c.byText[v.text], c.values = v, append(c.values, v)
		}
	}
	return v
}

func (columns lineKinds) of(row *table.Row) (k kind) {
	for _, c := range columns {
		k = max(k, c.valueIn(row).kind)
	}
	return k
}

// survey is of, and counts the line.
func (columns lineKinds) survey(row *table.Row) (k kind) {
	for _, c := range columns {
		v := c.valueIn(row)
		v.lines, k = v.lines+1, max(k, v.kind)
	}
	return k
}

func (c *kindColumn) list(takes func(*kindValue) bool) (names []string) {
	for _, v := range c.values {
		if takes(v) {
			names = append(names, fmt.Sprintf("%.40s (%s)", cmp.Or(v.text, "blank"), number.Plural(v.lines, "line")))
		}
	}
	return names
}

// settleKinds tells the user what each such column does, and asks where its values leave doubt.
func (r *reader) settleKinds() {
	for _, c := range r.kinds {
		has := func(is func(*kindValue) bool) bool { return slices.ContainsFunc(c.values, is) }
		isCounted := func(v *kindValue) bool { return v.kind == sale }
		isStrange := func(v *kindValue) bool { return !v.known && v.text != "" }
		isLedger := has(func(v *kindValue) bool { return v.isMovement }) || c.isType && ledgerWords.In(c.title)
		knowsNone := !c.isType && !has(func(v *kindValue) bool { return v.known && v.text != "" })
		isOpen := c.decides && len(c.values) > 1 && has(isStrange) && (isLedger || knowsNone)
		if isOpen || !has(isCounted) && r.rows > 0 {
			likeliest := c.values[max(slices.IndexFunc(c.values, func(v *kindValue) bool {
				return v.known && v.kind == sale
			}), 0)]
			r.doubt(c.index, "has %s; say which lines are sales, as with --where %s once for each, or give --where %s",
				read.Abridge(c.list(func(*kindValue) bool { return true })),
				table.Quoted(c.title+"="+likeliest.text), table.Quoted(c.title+"=*"))
			continue
		}
		r.signs.areTyped = r.signs.areTyped || c.isType && c.decides && !has(isStrange)
		text := c.title + ": counted " + read.Abridge(c.list(isCounted))
		verbs := []string{undone: "; came back, so left out ", givenBack: "; taken off ", noSale: "; left out "}
		for k, verb := range verbs {
			if names := c.list(func(v *kindValue) bool { return v.kind == kind(k) }); len(names) > 0 && verb != "" {
				text += verb + read.Abridge(names)
			}
		}
		r.remark("%s; --where chooses otherwise", text)
	}
}

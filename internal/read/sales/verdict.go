package sales

import (
	"regexp"
	"strings"

	"github.com/jointlot/jointlot/internal/read/table"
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
	undoneWords = table.NewVocabulary(`returned refunded`)
	saleWords   = table.NewVocabulary(`sale sales sold sell invoice invoiced shipped shipment shipping delivered
		delivery dispatched completed complete closed done posted paid fulfilled fulfillment confirmed open pending
		approved processing released submitted billed order issue issued out outbound outgoing verkauf
		abgang ausgang warenausgang venta venda vente vendita salida saída saida sortie uscita`)
	// SAP's codes for an issue to a customer, an order or a cost centre, their reversals, and its usual documents.
	sapCodes = map[string]kind{
		"601": sale, "261": sale, "201": sale, "602": givenBack, "262": givenBack, "202": givenBack,
		"651": givenBack, "653": givenBack, "F2": sale, "OR": sale, "TA": sale, "RE": givenBack,
	}
	sapOthers = regexp.MustCompile(`^[13457]\d\d$`)
	// stages are those at which one sale may be listed again.
	stages = []table.Vocabulary{
		table.NewVocabulary(`order`), table.NewVocabulary(`fulfillment fulfilment shipment delivery`),
		table.NewVocabulary(`invoice`),
	}

	statusWords = table.NewVocabulary(`status state docstatus estado statut stato situação`)
	typeWords   = table.NewVocabulary(`type kind bwart tipo typ bewegungsart belegart`)
	// lineWords may stand beside those in the header of a column that is about the line, and not the customer, say.
	lineWords = table.NewVocabulary(`order line lineitem sales sale invoice document doc entry transaction trans txn
		movement voucher fulfillment fulfilment financial delivery shipment shipping posting record ledger stock move
		operation code name of billing
		de movimiento movimento mouvement pedido documento`)
	ledgerWords = table.NewVocabulary(`entry transaction trans txn movement voucher document bwart
		billing bewegungsart movimiento movimento mouvement`)
	flagWords = table.NewVocabulary(`cancelled canceled void voided deleted storniert rejection`)
	denials   = table.NewVocabulary(`no not non partially partly`)
	noWords   = table.NewVocabulary(`0 no n false f nein 00 falsch faux falso non nee nej nan nat`)
	yesWords  = table.NewVocabulary(`x y yes true t ja wahr vrai oui si sí sim verdadero cancelled canceled void`)
)

// isYes reports whether a cell is filled with something other than a no or a zero.
func isYes(text string) bool {
	return !table.IsUnknown(text) && !noWords.Is(text) && strings.Trim(text, "0.,-") != ""
}

// fromCustomers stands for a line's destination where it comes back from one.
const fromCustomers = "back from customers"

func isCustomers(location string) bool { return strings.HasSuffix(location, "Customers") }

// fromVendors likewise stands for that of a receipt.
const fromVendors = "in from vendors"

func isVendors(location string) bool { return strings.HasSuffix(location, "Vendors") }

func marksReturns(title string) bool { return table.Squeeze(title) == "isreturn" }

func (c *kindColumn) judge(text string) verdict {
	switch {
	case c.isFlag && text == "yes" && marksReturns(c.title), c.ofReceipts && isVendors(text):
		return verdict{kind: givenBack, known: true}
	case c.ofReceipts && text == fromVendors:
		return verdict{known: true}
	case c.isFlag:
		return judgeFlag(text)
	case c.from >= 0 && text == fromCustomers:
		return verdict{kind: givenBack, known: true}
	case c.from >= 0 && !isCustomers(text):
		return verdict{kind: noSale, known: true, isMovement: true}
	case c.from >= 0, text == "" && !c.isType:
		return verdict{known: true}
	case table.Squeeze(c.title) == "docstatus" && len(text) == 1:
		return judgeFlag(map[bool]string{true: "no", false: "yes"}[text == "1"])
	}
	if k, isSAP := sapCodes[text]; isSAP && c.isType {
		return verdict{kind: k, known: true}
	}
	return judgeWords(text, c.isType)
}

func judgeFlag(text string) verdict {
	if text == "yes" {
		return verdict{kind: noSale, known: true}
	}
	return verdict{known: text == "no"}
}

func judgeWords(text string, isType bool) verdict {
	// "Credit Note Issued" is the status of the sale, and the note has a line of its own.
	isDenied := denials.In(text) || strings.HasSuffix(strings.ToLower(text), " issued")
	switch {
	case cancelledWords.In(text) && !isDenied:
		return verdict{kind: noSale, known: true}
	case isType && (movementWords.In(text) || receiptWords.Is(text) || sapOthers.MatchString(text)):
		return verdict{kind: noSale, known: true, isMovement: true}
	case returnWords.In(text) && !isDenied:
		return verdict{kind: givenBack, known: true}
	case undoneWords.In(text) && !isDenied:
		return verdict{kind: undone, known: true}
	}
	return verdict{known: saleWords.In(text)}
}

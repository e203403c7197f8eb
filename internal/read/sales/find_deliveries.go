package sales

import (
	"errors"
	"slices"
	"strings"

	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/internal/read/items"
	"github.com/jointlot/jointlot/internal/read/table"
	"github.com/jointlot/jointlot/internal/report/number"
)

// This file has the ways in which a file of deliveries is read otherwise than sales.

var (
	// deliveryDates come before the usual ones, since an order's date is not its delivery's.
	deliveryDates = strings.Fields(`deliverydate datedelivered delivered deliveredon receiptdate receiveddate
		datereceived receivedon grdate effectivedate postingdate budat lieferdatum shipdate shippeddate shipmentdate`)
	deliveredWords = table.NewVocabulary(`delivered received accepted shipped done geliefert liefermenge`)
	orderedWords   = table.NewVocabulary(`order ordered demand requested expected planned scheduled promised due`)
	partnerHeaders = strings.Fields(`partner supplier vendor customer buyer suppliername vendorname customername
		supplierno vendorno customerno supplierid vendorid customerid buyfromvendorno selltocustomerno party
		lieferant kunde lifnr kunnr`)

	inboundWords = table.NewVocabulary(`purchase purchases purchased inbound incoming goodsreceipt itemreceipt
		inventoryreceipt einkauf compra achat acquisto 101`)
	// awaitedWords are statuses of what counts as a sale, and has not been delivered.
	awaitedWords = table.NewVocabulary(`open pending confirmed approved processing released ordered backordered waiting
		ready assigned available scheduled`)
	sentBackCodes = table.NewVocabulary(`102 122 161`)
)

// findPartner returns the column that tells vendors or customers apart, or −1.
func (r *reader) findPartner() int {
	found := -1
	for _, name := range partnerHeaders {
		i := findAny(&r.table.Header, []string{name})
		if i < 0 || r.uses(i) || r.sample[i].filled == 0 {
			continue
		}
		if r.table.IsFiltered(i) && r.sample[i].distinct() == 1 {
			return i
		}
		if found < 0 || r.sample[found].distinct() == 1 && r.sample[i].distinct() > 1 {
			found = i
		}
	}
	return found
}

func isInbound(v *kindValue) bool {
	return v.kind == sale && (inboundWords.In(v.text) || receiptWords.In(v.text))
}

// asDelivery revises a value's verdict: what comes in counts too, and what is only promised does not.
func (c *kindColumn) asDelivery(text string, v verdict) verdict {
	switch isReceipt := c.isType && (inboundWords.In(text) || receiptWords.In(text)); {
	case c.isFlag || c.from >= 0 || cancelledWords.In(text):
	case c.isType && (sentBackCodes.Is(text) || returnWords.In(text)):
		return verdict{kind: givenBack, known: true}
	case isReceipt, !c.isType && deliveredWords.In(text) && !denials.Is(table.Words(text)[0]):
		return verdict{known: true}
	case !c.isType && (awaitedWords.In(text) || strings.HasPrefix(strings.ToLower(text), "to receive") ||
		strings.HasPrefix(strings.ToLower(text), "to deliver") || strings.HasPrefix(strings.ToLower(text), "not ")):
		return verdict{kind: noSale, known: true}
	}
	return v
}

// goesBothWays reports whether a ledger has purchases and sales, of which only one kind is the agreement's.
func (c *kindColumn) goesBothWays() bool {
	return c.isType && c.decides && !c.isChosen && c.has(isInbound) &&
		c.has(func(v *kindValue) bool { return v.kind == sale && v.known && !isInbound(v) })
}

// checkDeliveries asks where the figures may be those of orders, or of the wrong direction.
func (r *reader) checkDeliveries() {
	if title := r.table.Title(r.quantities[0]); r.item >= 0 && len(r.options.Quantities) == 0 && r.date >= 0 &&
		orderedWords.In(title) && !deliveredWords.In(title) {
		r.doubt(r.quantities[0], "may be what was ordered, not what came; if it is the delivery, give %s",
			r.flag("--quantity", r.quantities[0]))
	}
	if r.date >= 0 && r.options.Date == "" && orderedWords.In(r.table.Title(r.date)) {
		r.doubt(r.date, "may not be the day of the delivery; if it is, give %s", r.flag("--date", r.date))
	}
	if s := &r.signs; s.reversed && !s.areTyped && r.options.Issues == "" {
		r.doubt(r.quantities[0], "has only negative quantities; give --issues negative if they are deliveries, "+
			"or --issues positive if they are returns")
	}
	for i := range r.table.Header.Len() {
		from := r.sourceOf(i)
		if from >= 0 && !r.table.IsFiltered(i) && !r.table.IsFiltered(from) &&
			slices.ContainsFunc(r.sample[from].cells, isVendors) &&
			slices.ContainsFunc(r.sample[i].cells, isCustomers) {
			r.doubt(i, "has moves from vendors and to customers; choose one kind, as with --where %s",
				table.Quoted(r.table.Title(from)+"=Partners/Vendors"))
		}
	}
}

var errOnlyHeader = errors.New("the table has no rows")

// hasOnlyHeader is true of an export from before the first delivery, and not of one line without a header.
func (r *reader) hasOnlyHeader() bool {
	for i := range r.sample {
		if r.sample[i].filled > 0 || strings.ContainsAny(r.table.Title(i), "0123456789") {
			return false
		}
	}
	return r.options.deliveries && len(r.sample) > 1
}

// spanOfDeliveries takes each date as it is, however regular or far apart they are.
func spanOfDeliveries(s span, named map[items.Unit]bool) (span, error) {
	if !named[items.Day] || s.numbered != "" {
		return s, errors.New("names whole periods, and each delivery needs its day; write it as 2026-03-31")
	}
	s.period = items.Day
	s.first, s.last = s.numberOf(s.from), s.numberOf(s.to)
	return s, nil
}

func (r *reader) summary() string {
	if r.options.deliveries {
		return r.options.noun()
	}
	return number.Plural(r.Len(), string(r.period))
}

func (r *reader) namesDelivered(title string) bool {
	return r.options.deliveries && deliveredWords.In(title) && !moneyWords.In(title) && !strings.Contains(title, "%") &&
		!slices.ContainsFunc(table.Words(title), func(word string) bool {
			return !deliveredWords[word] && !quantityWords[word]
		})
}

func (r *reader) isDelivered(i int) bool {
	return r.namesDelivered(table.OwnTitle(r.table.Title(i))) && r.sample[i].isNumeric()
}

func (o *Options) noun() string {
	if o.deliveries {
		return "deliveries"
	}
	return "sales"
}

// addDelivery takes a blank for none only where each item has a cell on every day.
func (r *reader) addDelivery(h *History, l *line, column, period int) *read.Problem {
	if text := l.Cell(column); text == "" && (len(r.quantities) > 1 || r.options.Blanks == Zero) {
		return nil
	} else if isUnknown(text) {
		return new(r.table.Place(l.Row, column).Problemf("has no quantity; give one, or --blanks zero if nothing came"))
	}
	x, problem := r.quantityIn(l, column)
	if problem == nil {
		h.add(period, x)
	}
	return problem
}

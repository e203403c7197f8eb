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

// kindColumn is one that has a status or a type.
type kindColumn struct {
	index int
	title string
	// decides is set if it is surely about the line. isFlag marks a yes or no, such as Cancelled.
	decides, isType, isFlag bool
	// isChosen is set if the user has named the values that count.
	isChosen     bool
	ofDeliveries bool
	// from is the column of a stock move's source, if this has its destination, and otherwise −1.
	from int
	// ofReceipts is set for stock moves that have vendors and no customers.
	ofReceipts bool
	values     []*kindValue
	byText     map[string]*kindValue
}

type kindValue struct {
	text string
	verdict
	lines int
}

type lineKinds []*kindColumn

// findKinds passes over a column of which the user has said that all values count.
func (r *reader) findKinds() {
	for i := range r.table.Header.Len() {
		title := r.table.Title(i)
		c := &kindColumn{index: i, title: title, from: r.sourceOf(i), byText: map[string]*kindValue{}}
		c.ofDeliveries = r.options.deliveries
		c.ofReceipts = c.from >= 0 && !slices.ContainsFunc(r.sample[i].cells, isCustomers)
		c.isType = typeWords.In(title) || c.from >= 0
		c.isFlag = flagWords.In(title) && !quantityWords.In(title) && !moneyWords.In(title) || marksReturns(title)
		if !c.isType && !c.isFlag && !statusWords.In(title) || r.uses(i) {
			continue
		}
		var allCount bool
		if c.isChosen, allCount = r.table.Asked(i); c.isChosen {
			r.signs.areTyped = r.signs.areTyped || c.isType && !allCount
		}
		c.decides = c.isFlag || c.from >= 0 || !slices.ContainsFunc(table.Words(title), func(word string) bool {
			return !statusWords[word] && !typeWords[word] && !lineWords[word]
		})
		isOfTheUnion := strings.Contains(table.Squeeze(title), "state") &&
			!slices.ContainsFunc(r.sample[i].cells, c.knows)
		if !allCount && !isOfTheUnion {
			r.kinds = append(r.kinds, c)
		}
	}
}

// sourceOf returns the column that goes with the destination of Odoo's stock moves, or −1 if this is none.
func (r *reader) sourceOf(i int) int {
	if !slices.Contains([]string{"to", "destinationlocation", "locationdestid"}, table.Squeeze(r.table.Title(i))) {
		return -1
	}
	from := findAny(&r.table.Header, []string{"from", "sourcelocation", "locationid"})
	if slices.ContainsFunc(r.sample[i].cells, isCustomers) ||
		r.options.deliveries && from >= 0 && slices.ContainsFunc(r.sample[from].cells, isVendors) {
		return from
	}
	return -1
}

func (c *kindColumn) knows(text string) bool { return len(text) > 2 && c.judge(text).known }

func (c *kindColumn) textIn(row *table.Row) string {
	switch text := row.Cell(c.index); {
	case c.ofReceipts && isVendors(row.Cell(c.from)):
		return fromVendors
	case c.from >= 0 && isCustomers(row.Cell(c.from)):
		return fromCustomers
	case !c.isFlag:
		return text
	case !isYes(text):
		return "no"
	case hasDigit(text) || yesWords.Is(text) || strings.Contains(strings.ToLower(c.title), "reason"):
		return "yes" // a time or a reason would never repeat
	default:
		return text
	}
}

func (c *kindColumn) valueIn(row *table.Row) *kindValue {
	const mostValues = 1000
	text := c.textIn(row)
	v := c.byText[text]
	if v == nil {
		if v = (&kindValue{text: strings.Clone(text)}); c.decides {
			if v.verdict = c.judge(text); c.ofDeliveries {
				v.verdict = c.asDelivery(text, v.verdict)
			}
		}
		if c.isChosen && v.kind != givenBack {
			v.verdict = verdict{known: true}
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

func (c *kindColumn) has(is func(*kindValue) bool) bool { return slices.ContainsFunc(c.values, is) }

func isCounted(v *kindValue) bool  { return v.kind == sale }
func isStrange(v *kindValue) bool  { return !v.known && v.text != "" }
func isMovement(v *kindValue) bool { return v.isMovement }

// isOpen reports whether the column's values leave doubt. Among a ledger's, a shipment and an invoice are two sales.
func (c *kindColumn) isOpen(inLedger bool) bool {
	if !c.decides || c.isChosen || len(c.values) < 2 {
		return false
	}
	var found []int
	for i, stage := range stages {
		if c.isType && c.has(func(v *kindValue) bool { return v.kind == sale && stage.In(v.text) }) {
			found = append(found, i)
		}
	}
	knowsNone := !c.isType && !c.has(func(v *kindValue) bool { return v.known && v.text != "" })
	return len(found) > 1 && (found[0] == 0 || !inLedger) ||
		c.has(isStrange) && (c.isFlag || knowsNone || c.has(isMovement) || c.isType && ledgerWords.In(c.title))
}

// settleKinds tells the user what each such column does, and asks where its values leave doubt.
func (r *reader) settleKinds() {
	inLedger := slices.ContainsFunc(r.kinds, func(c *kindColumn) bool {
		return c.has(isMovement) || table.Squeeze(c.title) == "entrytype"
	})
	for _, c := range r.kinds {
		if c.isOpen(inLedger) || c.ofDeliveries && c.goesBothWays() || !c.has(isCounted) && r.rows > 0 && !c.isChosen {
			r.askOfKinds(c)
			continue
		}
		r.signs.areTyped = r.signs.areTyped || c.isType && c.decides && !c.has(isStrange)
		parts := []string{"counted " + cmp.Or(read.Abridge(c.list(isCounted)), "none")}
		verbs := []string{undone: "came back, so left out ", givenBack: "taken off ", noSale: "left out "}
		for k, verb := range verbs {
			if names := c.list(func(v *kindValue) bool { return v.kind == kind(k) }); len(names) > 0 && verb != "" {
				parts = append(parts, verb+read.Abridge(names))
			}
		}
		r.remark("%s: %s; --where chooses otherwise", c.title, strings.Join(parts, "; "))
	}
}

func (r *reader) askOfKinds(c *kindColumn) {
	isSale := func(v *kindValue) bool { return v.known && isCounted(v) }
	likeliest := c.values[max(slices.IndexFunc(c.values, isSale), 0)]
	example := c.title + "=" + likeliest.text
	if at := slices.IndexFunc(c.values, isStrange); c.isFlag && at >= 0 {
		example = c.title + "=" + c.values[at].text
	}
	r.doubt(c.index, "has %s; say which lines are %s or returns, as with --where %s once for each, or give "+
		"--where %s", read.Abridge(c.list(func(*kindValue) bool { return true })), r.options.noun(),
		table.Quoted(example), table.Quoted(c.title+"=*"))
}

package sales

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/internal/read/table"
)

// The usual headers, best first.
var (
	dateHeaders = strings.Fields(
		`date salesdate saledate orderdate invoicedate transactiondate postingdate shipdate deliverydate
		datum fecha ds timestamp datetime weekstart weekstarting weekending yearmonth period day week month`)
	quantityHeaders = strings.Fields(
		`quantity qty unitssold quantitysold qtysold soldqty salesquantity salesqty salesunits
		orderquantity orderqty unitsshipped shippedqty units demand usage sold menge sales volume`)
)

func findAny(header *table.Row, names []string) int {
	squeezed := make([]string, header.Len())
	for i := range squeezed {
		squeezed[i] = table.Squeeze(header.Cell(i))
	}
	for _, name := range names {
		if i := slices.Index(squeezed, name); i >= 0 {
			return i
		}
	}
	return -1
}

// periodColumns returns the columns whose headers are dates.
func periodColumns(header *table.Row) []int {
	var columns []int
	for i := range header.Len() {
		// A bare number over a column is a product's code, not a day count.
		_, shown, stored := header.Stored(i)
		_, notNumber := read.ParseNumber(shown)
		isSerial := stored && notNumber != nil
		if _, err := parseDate(header.Cell(i)); err == nil || isSerial {
			columns = append(columns, i)
		}
	}
	return columns
}

func (o *Options) scoreHeader(row *table.Row) int {
	score := 0
	for _, column := range []int{row.ItemColumn(), findAny(row, dateHeaders), findAny(row, quantityHeaders)} {
		if column >= 0 {
			score++
		}
	}
	for _, name := range append([]string{o.Item, o.Date}, o.Quantities...) {
		if name != "" && row.Find(name) >= 0 {
			score++
		}
	}
	// Two or three dates in a row of data are an order's and a delivery's.
	if len(periodColumns(row)) > 3 {
		score++
	}
	return score
}

// layout says where the item, the date and the quantity of each entry stand.
type layout struct {
	// item is −1 if each quantity's header names the item, and date is −1 if it
	// names the period.
	item, date int
	// year is set if the date column holds only a month.
	year       int
	quantities []int
	// possibleItem is a column of text beside a lone quantity, or −1.
	possibleItem int
}

func findLayout(t *table.Table, o *Options) (layout, error) {
	header := &t.Header
	l := layout{item: header.ItemColumn(), date: findAny(header, dateHeaders), year: -1, possibleItem: -1}
	var problems read.Problems
	named := func(flag, name string, otherwise int) int {
		if name == "" {
			return otherwise
		}
		column := header.Find(name)
		if column < 0 {
			problems = append(problems, t.Place(header, -1).Problemf("has no column %q for %s; it has %s",
				name, flag, read.Abridge(t.Titles())))
		}
		return column
	}
	l.item, l.date = named("--item", o.Item, l.item), named("--date", o.Date, l.date)
	for _, name := range o.Quantities {
		l.quantities = append(l.quantities, named("--quantity", name, -1))
	}
	if len(problems) > 0 {
		return l, problems
	}
	if periods := periodColumns(header); l.date < 0 && len(periods) > 1 && len(l.quantities) == 0 {
		l.item, l.quantities = max(l.item, 0), periods
		if l.item == periods[0] {
			return l, t.Place(header, -1).Errorf("has no column for the item; give --item HEADER")
		}
		return l, nil
	}
	return l, l.completeByDate(t)
}

// completeByDate completes a layout that has a date in each row.
func (l *layout) completeByDate(t *table.Table) error {
	header := &t.Header
	kinds, err := countKinds(t)
	if err != nil {
		return err
	}
	if l.date < 0 {
		l.date = slices.IndexFunc(kinds, func(k kind) bool { return k.dates > k.others+k.numbers })
	}
	if l.date < 0 {
		return t.Place(header, -1).Errorf(
			"has no column of dates and no dates as headers, among %s; give --date HEADER", read.Abridge(t.Titles()))
	}
	if table.Squeeze(header.Cell(l.date)) == "month" && kinds[l.date].longest <= len("september") &&
		kinds[l.date].joined == 0 {
		l.year = header.Find("year")
	}
	if usual := findAny(header, quantityHeaders); len(l.quantities) == 0 && usual >= 0 {
		l.quantities = []int{usual}
		if l.item < 0 {
			l.possibleItem = slices.IndexFunc(kinds, func(k kind) bool { return k.others > 0 })
		}
	}
	if len(l.quantities) == 0 {
		for i, k := range kinds {
			if i != l.date && i != l.item && i != header.Find("year") && k.numbers > k.others+k.dates &&
				header.Cell(i) != "" && !table.IsTotal(header.Cell(i)) {
				l.quantities = append(l.quantities, i)
			}
		}
	}
	if len(l.quantities) == 0 || l.item >= 0 && len(l.quantities) > 1 {
		return t.Place(header, -1).Errorf("does not show which one column holds the quantity, among %s; "+
			"give --quantity HEADER", read.Abridge(t.Titles()))
	}
	return nil
}

// kind counts what a column's first cells hold.
type kind struct{ dates, numbers, others, joined, longest int }

func countKinds(t *table.Table) ([]kind, error) {
	const sample = 50
	kinds, undecided := make([]kind, t.Header.Len()), t.Header.Len()
	errEnough := errors.New("every column has been sampled")
	err := t.Each(func(row *table.Row) error {
		for i := range kinds {
			k, text := &kinds[i], row.Cell(i)
			if k.dates+k.numbers+k.others == sample || table.IsUnknown(text) {
				continue
			}
			k.add(row, i)
			if k.dates+k.numbers+k.others == sample {
				undecided--
			}
		}
		if undecided == 0 {
			return errEnough
		}
		return nil
	})
	if errors.Is(err, errEnough) {
		err = nil
	}
	return kinds, err
}

func (k *kind) add(row *table.Row, column int) {
	text := row.Name(column)
	k.longest = max(k.longest, len(text))
	if strings.ContainsAny(text, "-/. ") {
		k.joined++
	}
	if _, err := read.ParseNumber(text); err == nil {
		k.numbers++
	} else if _, err := readDate(row, column, false); err == nil {
		k.dates++
	} else {
		k.others++
	}
}

func (l *layout) describe(t *table.Table) []string {
	var titles, ignored []string
	for i := range t.Header.Len() {
		if slices.Contains(l.quantities, i) {
			titles = append(titles, t.Title(i))
		} else if i != l.item && i != l.date && i != l.year && t.Title(i) != "" {
			ignored = append(ignored, t.Title(i))
		}
	}
	var lines []string
	switch {
	case l.date < 0:
		lines = append(lines, fmt.Sprintf("items from %s; a column for each period, %s to %s",
			t.Title(l.item), titles[0], titles[len(titles)-1]))
	case l.item < 0:
		lines = append(lines, fmt.Sprintf("dates from %s; a column for each item (--quantity chooses): %s",
			t.Title(l.date), read.Abridge(titles)))
	default:
		lines = append(lines, fmt.Sprintf("dates from %s, items from %s, quantities from %s",
			t.Title(l.date), t.Title(l.item), titles[0]))
	}
	if len(ignored) > 0 {
		lines = append(lines, "ignored: "+read.Abridge(ignored))
	}
	return lines
}

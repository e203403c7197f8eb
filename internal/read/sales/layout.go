package sales

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/internal/read/table"
)

// layout says in which column each part of an entry stands, or has −1 for none.
type layout struct {
	// item is −1 if each quantity's header names the item, and date is −1 if it names the period.
	item, date int
	quantities []int
	// by has the values to keep apart. location is by, or else a column whose places are added up.
	by, location int
	// unit is that of the quantity times the factor.
	unit, factor int
	stockOut     int
	// totalColumn adds up the others, and subtotals are periods that add up shorter ones.
	totalColumn int
	subtotals   []int
	// possibleItem is a column that would be ignored, though it may part the lines of one date.
	possibleItem int
	// dateParts are the year and the month, where the date's column holds only the rest.
	dateParts []int

	// hasMeasures is set if a second header stands below the periods.
	hasMeasures bool

	// sample is of the chosen rows, and wholeSample of all.
	sample, wholeSample []column
}

func (l *layout) uses(i int) bool {
	return slices.Contains([]int{l.item, l.date, l.by, l.unit, l.factor, l.stockOut}, i) ||
		slices.Contains(l.dateParts, i) || slices.Contains(l.quantities, i)
}

func findAny(header *table.Row, names []string) int {
	squeezed := make([]string, header.Len())
	for i := range squeezed {
		squeezed[i] = table.Squeeze(table.OwnTitle(header.Cell(i)))
	}
	for _, name := range names {
		if i := slices.Index(squeezed, name); i >= 0 {
			return i
		}
	}
	return -1
}

func (o *Options) scoreHeader(row *table.Row) int {
	score := 0
	for _, column := range []int{row.ItemColumn(), findAny(row, dateHeaders), findAny(row, quantityHeaders)} {
		if column >= 0 {
			score++
		}
	}
	if o.deliveries && findAny(row, deliveryDates) >= 0 {
		score++
	}
	for _, name := range append([]string{o.Item, o.Date}, o.Quantities...) {
		if name != "" && row.Find(name) >= 0 {
			score++
		}
	}
	// Two or three dates in a row of data are an order's and a delivery's.
	if len(periodColumns(row, "", false)) > 3 {
		score += 2 // more than a row of measures below them
	}
	return score
}

// named returns the column that a flag names, or −1.
func (r *reader) named(flag, name string) int {
	column := -1
	if name != "" {
		if column = r.table.Header.Find(name); column < 0 {
			r.doubt(-1, "has no column %q for %s; it has %s", name, flag, read.Abridge(r.table.Titles()))
		}
	}
	return column
}

// findLayout goes on with its best guess where it has a doubt, so that the survey can add its own.
func (r *reader) findLayout() (err error) {
	const fewestPeriods = 3
	o, header := r.options, &r.table.Header
	if o.OnlyIfWide && len(periodColumns(header, o.Period, r.table.Uses1904)) < fewestPeriods {
		return ErrNotWide
	}
	r.layout = layout{
		item: r.named("--item", o.Item), date: r.named("--date", o.Date), by: r.named("--by", o.By),
		location: header.LocationColumn(), unit: -1, factor: -1, stockOut: -1, possibleItem: -1, totalColumn: -1,
	}
	for _, name := range o.Quantities {
		r.quantities = append(r.quantities, r.named("--quantity", name))
	}
	if len(r.doubts) > 0 {
		return r.doubts
	}
	if err = r.takeSamples(); err != nil {
		return err
	}
	if r.hasOnlyHeader() {
		return errOnlyHeader
	}
	for i := range header.Len() {
		if table.IsTotal(header.Cell(i)) {
			r.totalColumn = i
		}
	}
	r.dates = dateReader{uses1904: r.table.Uses1904, parsed: map[string]date{}}
	if len(r.quantities) > 0 || r.date >= 0 || !r.findPeriodColumns() {
		r.findDate()
		r.findItem()
		r.findQuantities()
	}
	if r.date < 0 && r.dates.headings == nil || len(r.quantities) == 0 {
		return r.doubts
	}
	if r.location == r.item || slices.Contains(r.quantities, r.location) {
		r.location = -1
	}
	if r.by < 0 && o.ByLocation {
		r.by = r.location
	} else if r.by < 0 && o.deliveries {
		r.by = r.findPartner()
	}
	r.location = cmp.Or(r.by+1, r.location+1) - 1
	r.findUnit()
	if r.date < 0 {
		r.settlePivot()
	}
	r.findKinds()
	return nil
}

// checkLayout stops where a column that would be ignored seems to matter.
func (r *reader) checkLayout() {
	if r.possibleItem >= 0 && r.rows > len(r.calendar.dates) {
		r.doubt(r.possibleItem, "may name the item, since dates repeat; give %s, or %s to add all lines up as one item",
			r.flag("--item", r.possibleItem), r.flag("--quantity", r.quantities[0]))
	}
	if r.date >= 0 || r.Len() <= len(r.quantities) {
		return
	}
	for column := r.quantities[0]; column < slices.Max(r.quantities); column++ {
		if !r.uses(column) && !slices.Contains(r.subtotals, column) && !table.MayBeSubtotal(r.table.Title(column)) {
			r.doubt(column, "stands among the periods but is not a date; write it like its neighbours")
			return
		}
	}
}

func (r *reader) describe() []string {
	t := r.table
	var titles, ignored, subtotals []string
	for i := range t.Header.Len() {
		isKind := slices.ContainsFunc(r.kinds, func(c *kindColumn) bool { return c.index == i })
		switch {
		case slices.Contains(r.quantities, i):
			titles = append(titles, t.Title(i))
		case slices.Contains(r.subtotals, i):
			subtotals = append(subtotals, t.Title(i))
		case !r.uses(i) && !isKind && !t.IsFiltered(i) && i != r.location && t.Title(i) != "":
			ignored = append(ignored, t.Title(i))
		}
	}
	lines := []string{r.describeShape(titles)}
	if r.factor >= 0 {
		lines[0] += " times " + t.Title(r.factor)
	}
	switch {
	case r.by >= 0:
		lines = append(lines, "each "+t.Title(r.by)+" is kept apart")
	case r.location >= 0 && r.sample[r.location].distinct() > 1:
		lines = append(lines, fmt.Sprintf("every %s is added up; %s keeps each apart, and --where chooses one",
			t.Title(r.location), r.flag("--by", r.location)))
	case r.location >= 0:
		ignored = append(ignored, t.Title(r.location))
	}
	if len(subtotals) > 0 {
		lines = append(lines, "skipped as sums of the other periods: "+read.Abridge(subtotals))
	}
	if len(ignored) > 0 && !r.options.BesideCosts {
		lines = append(lines, "ignored: "+read.Abridge(ignored))
	}
	return lines
}

func (r *reader) describeShape(quantities []string) string {
	t := r.table
	switch {
	case r.date < 0:
		return fmt.Sprintf("items from %s; a column for each period, %s to %s",
			t.Title(r.item), quantities[0], quantities[len(quantities)-1])
	case r.item < 0:
		return fmt.Sprintf("dates from %s; a column for each item (--quantity chooses): %s",
			t.Title(r.date), read.Abridge(quantities))
	}
	return fmt.Sprintf("dates from %s, items from %s, quantities from %s",
		t.Title(r.date), t.Title(r.item), quantities[0])
}

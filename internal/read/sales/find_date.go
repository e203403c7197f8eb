package sales

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/internal/read/items"
	"github.com/jointlot/jointlot/internal/read/table"
)

// dateHeaders are the usual ones, best first. The last few may head numbers of periods.
var dateHeaders = strings.Fields(`date salesdate saledate orderdate invoicedate transactiondate postingdate shipdate
	deliverydate shipmentdate createdat dateorder due trandate budat datum fecha ds timestamp datetime
	weekstart weekstarting weekending yearmonth period day week month`)

var (
	periodHeaders = map[items.Unit]table.Vocabulary{
		items.Day:     table.NewVocabulary(`day days d`),
		items.Week:    table.NewVocabulary(`week weeks wk kw yearweek yyyyww weeknum`),
		items.Month:   table.NewVocabulary(`month months mon mth monat`),
		items.Quarter: table.NewVocabulary(`quarter qtr`),
	}
	yearHeaders = table.NewVocabulary(`year yr jahr fy año ano année anno`)
	countWords  = table.NewVocabulary(`no nr num number id index of year iso calendar fiscal`)
)

// findPeriodColumns reports whether the table has a column for each period, and completes its layout if so.
func (r *reader) findPeriodColumns() bool {
	header := &r.table.Header
	headings := periodColumns(header, r.options.Period, r.table.Uses1904)
	if date := findAny(header, dateHeaders); len(headings) < 2 || date >= 0 && r.sample[date].hasDates() {
		return false
	}
	finest := slices.MaxFunc(slices.Collect(maps.Values(headings)), func(a, b date) int {
		return cmp.Compare(a.grain.PerYear(), b.grain.PerYear())
	}).grain
	for _, column := range slices.Sorted(maps.Keys(headings)) {
		if headings[column].grain == finest {
			r.quantities = append(r.quantities, column)
		} else {
			delete(headings, column)
			r.subtotals = append(r.subtotals, column)
		}
	}
	r.dates.headings = carryYears(headings, r.quantities)
	if r.item < 0 {
		r.item = max(header.ItemColumn(), 0)
	}
	if r.item == r.quantities[0] {
		r.doubt(-1, "has no column for the item; give --item HEADER")
	}
	return true
}

// periodIn returns the period that a header such as "Week No" counts, or "".
func periodIn(header string) items.Unit {
	for period, names := range periodHeaders {
		words := slices.DeleteFunc(table.Words(header), func(word string) bool { return countWords[word] })
		if len(words) == 1 && names[words[0]] {
			return period
		}
	}
	return ""
}

func (r *reader) findHeaded(is func(title string) bool) int {
	for i := range r.sample {
		if is(r.table.Title(i)) && r.sample[i].filled > 0 {
			return i
		}
	}
	return -1
}

func (r *reader) findCounted(period items.Unit) int {
	return r.findHeaded(func(title string) bool { return periodIn(title) == period })
}

func (r *reader) findDate() {
	if r.date < 0 {
		r.date = r.findWholeDate()
	}
	if r.date < 0 {
		r.date = r.findNumberedPeriod()
	}
	if r.date < 0 {
		r.doubt(-1, "has no column of dates and no dates as headers, among %s; give --date HEADER",
			read.Abridge(r.table.Titles()))
		return
	}
	r.dates.column, r.dates.counts = r.date, periodIn(r.table.Title(r.date))
	if c := &r.sample[r.date]; r.dates.counts == "" && c.isWhole() && !c.hasDates() {
		if r.dates.counts = r.options.Period; r.dates.counts == "" {
			r.dates.counts = items.Month // so that the survey can go on
			r.doubt(r.date, "numbers the periods, but does not say how long they are; give --period day, week or month")
		}
	}
	r.findDateParts()
}

// findWholeDate prefers a usual header. Among others it takes the one without blanks, and asks if there are two.
func (r *reader) findWholeDate() int {
	var found []int
	usual := dateHeaders
	if r.options.deliveries {
		usual = slices.Concat(deliveryDates, dateHeaders)
	}
	for i := range r.sample {
		c, title := &r.sample[i], r.table.Title(i)
		isNamed := slices.Contains(usual, table.Squeeze(title)) || strings.Contains(table.Squeeze(title), "date")
		isBareMonth := periodIn(title) == items.Month && !slices.ContainsFunc(c.cells, hasDigit)
		if c.hasDates() && (isNamed || !c.isNumeric()) && !isBareMonth && !r.uses(i) {
			found = append(found, i)
		}
	}
	for _, name := range usual {
		for _, i := range found {
			if table.Squeeze(r.table.Title(i)) == name {
				return i
			}
		}
	}
	if len(found) == 0 {
		return -1
	}
	slices.SortStableFunc(found, func(a, b int) int { return r.sample[a].blanks() - r.sample[b].blanks() })
	if a := &r.sample[found[0]]; len(found) > 1 && a.blanks() == r.sample[found[1]].blanks() &&
		!tellsTheSame(a, &r.sample[found[1]]) {
		r.doubt(found[0], "could be the date of the sale, and so could %q; give %s or %s",
			r.table.Title(found[1]), r.flag("--date", found[0]), r.flag("--date", found[1]))
	}
	return found[0]
}

func hasDigit(text string) bool { return strings.ContainsAny(text, "0123456789") }

// findNumberedPeriod takes the shortest period that counts through the year, or can be put together to a date.
func (r *reader) findNumberedPeriod() int {
	const weeksInMonth, daysInWeek = 5, 7
	day, week, month := r.findCounted(items.Day), r.findCounted(items.Week), r.findCounted(items.Month)
	isCounted := day >= 0 && slices.ContainsFunc(r.sample[day].cells, hasDigit)
	switch {
	case isCounted && (week < 0 || r.sample[day].largest > daysInWeek):
		return day
	case week >= 0 && (month < 0 || r.sample[week].largest > weeksInMonth || !r.sample[week].isNumeric()):
		return week
	}
	return cmp.Or(month+1, r.findCounted(items.Quarter)+1, findAny(&r.table.Header, []string{"period", "t"})+1) - 1
}

// findDateParts adds the year, and to a day the month too, where the date's own cells lack them.
func (r *reader) findDateParts() {
	const mostInYear = 53
	c := &r.sample[r.date]
	if r.dates.counts == "" || c.largest > mostInYear || c.hasDates() && slices.ContainsFunc(c.cells, hasDigit) {
		return
	}
	year := r.findHeaded(func(title string) bool {
		return yearHeaders.In(title) && len(table.Words(title)) <= 2 && periodIn(title) == ""
	})
	month := r.findCounted(items.Month)
	switch isDay := r.dates.counts == items.Day; {
	case isDay && month >= 0 && year >= 0:
		r.dateParts = []int{year, month}
	case isDay && month >= 0:
		r.doubt(r.date, "has a month but no year; add one, or give %s", r.flag("--date", month))
	case !isDay && year >= 0:
		r.dateParts = []int{year}
	}
	r.dates.parts = r.dateParts
}

package sales

import (
	"slices"
	"strings"

	"github.com/jointlot/jointlot/internal/read/table"
)

// This file keeps a choice of rows from changing the time that a history covers. An item's last sale is not the end of
// the export, and the quiet weeks after it are as much a part of its history as the others.

// rest is what the rows that are left out show of that time.
type rest struct {
	// calendar has their dates, and those of the chosen rows too.
	calendar calendar
	// byItem has the dates of some items, which tell whether a period with no line can be chance.
	byItem map[string]map[date]bool
}

var (
	timeWords  = table.NewVocabulary(`date datum fecha period season weekday`)
	groupWords = table.NewVocabulary(`item product sku material category group brand family supplier vendor
		region country city channel`)
)

// bounds returns the chosen columns whose other rows do not show that the history goes on, as next month's open orders
// or a budget do not. That is any column but one that names goods, places or partners.
func (r *reader) bounds() (columns []int) {
	for i := range r.table.Header.Len() {
		if !r.table.IsFiltered(i) || i == r.item {
			continue
		}
		title, c := r.table.Title(i), &r.wholeSample[i]
		isTime := i == r.date || slices.Contains(r.dateParts, i) || timeWords.In(title) || yearHeaders.In(title) ||
			periodIn(title) != "" || c.hasDates() && !c.isNumeric()
		isKind := slices.ContainsFunc(r.kinds, func(k *kindColumn) bool { return k.index == i && k.decides })
		isPart := i == r.by || i == r.location || table.NamesPlace(title) || groupWords.In(title)
		if isTime || isKind || !isPart {
			columns = append(columns, i)
		}
	}
	return columns
}

// surveyLines is eachLine, and notes the dates of the rest on the way.
func (r *reader) surveyLines(visit func(row *table.Row) error) error {
	const mostItems = 200
	if !r.table.HasFilter() || r.date < 0 || r.options.deliveries {
		return r.eachLine(visit)
	}
	r.rest = &rest{calendar{order: r.options.Order, dates: map[date]bool{}}, map[string]map[date]bool{}}
	return r.table.EachWithin(r.bounds(), r.unlessTotal(func(row *table.Row) error {
		if d, text, err := r.dates.inRow(row); err == nil {
			r.rest.calendar.survey(d, text)
			if dates := r.rest.byItem[row.Cell(r.item)]; row.LeftOut && dates != nil {
				dates[d] = true
			} else if row.LeftOut && len(r.rest.byItem) < mostItems {
				r.rest.byItem[strings.Clone(row.Cell(r.item))] = map[date]bool{d: true}
			}
		}
		if row.LeftOut {
			return nil
		}
		return visit(row)
	}))
}

// covered returns the dates on which the history has a line, chosen or not.
func (r *reader) covered() map[date]bool {
	if r.rest != nil {
		return r.rest.calendar.dates
	}
	return r.calendar.dates
}

// coverWholeFile takes the span from all rows, and reports whether it has. If not, the chosen rows must give it.
func (r *reader) coverWholeFile() bool {
	const fewestRegular = 6
	others, all := r.rest, &r.rest.calendar
	r.rest = nil
	window, err := r.dates.window(r.options.From, r.options.To)
	if err != nil || len(others.byItem) == 0 {
		return false
	}
	var (
		whole   span
		remarks []string
	)
	if err = all.settleOrder(); err == nil {
		whole, remarks, err = newSpan(all, window, r.options)
	}
	if err != nil { // the rows may have been left out for just that fault
		r.remark("warning: the history covers only the dates of the chosen rows, since for the whole file %s: %v",
			r.table.Title(r.date), err)
		return false
	}
	r.calendar.order = all.order
	own, _, err := newSpan(&r.calendar, window, r.options)
	if dates := len(r.calendar.dates); err == nil && own.period != whole.period && dates >= fewestRegular &&
		dates <= own.Len() && 2*dates > own.Len() {
		r.remark("the chosen rows come once a %s, unlike the rest, so the history covers only their dates", own.period)
		return false
	}
	r.span, r.rest, r.remarks = whole, others, append(r.remarks, remarks...)
	r.tellOfRest(&own)
	return true
}

// tellOfRest says what the rest has added, since a place that was not open then looks just like one that sold nothing.
func (r *reader) tellOfRest(own *span) {
	if own.from.IsZero() || r.gaps == Unknown {
		return
	}
	first, last := r.numberOf(own.from)-r.first, r.numberOf(own.to)-r.first
	var flags []string
	if first > 0 {
		flags = append(flags, "--from "+r.inFlag(own.from))
	}
	if last < r.Len()-1 {
		flags = append(flags, "--to "+r.inFlag(own.to))
	}
	if len(flags) > 0 && !r.yearless {
		r.remark("the chosen rows run from %s to %s, but the history covers the whole file; if nothing could be sold "+
			"outside that time, as at a warehouse that was not open, give %s",
			r.write(own.from), r.write(own.to), strings.Join(flags, " "))
	}
	empty := r.emptyPeriods(r.covered())
	quiet := slices.DeleteFunc(r.emptyPeriods(r.calendar.dates), func(period int) bool {
		_, isEmpty := slices.BinarySearch(empty, period)
		return isEmpty || period < first || period > last
	})
	if len(quiet) > 0 {
		r.remark("%s: lines only among the rows that are left out, and so taken as zero; --gaps unknown leaves out "+
			"any period without a line", r.somePeriods(quiet))
	}
}

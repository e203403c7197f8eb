// Package sales estimates yearly demand and its deviation from past sales.
package sales

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/internal/read/items"
	"github.com/jointlot/jointlot/internal/read/table"
	"github.com/jointlot/jointlot/internal/report/number"
	"github.com/jointlot/jointlot/protocol"
)

// Options settle what a file may leave open. All may be empty.
type Options struct {
	Table table.Options
	// Item, Date and Quantities are headers.
	Item, Date string
	Quantities []string
	Order      Order
	Period     items.Unit
}

// Report is what a history yields.
type Report struct {
	Estimates []Estimate
	// Notices tell the user how the file was read.
	Notices []string
	// Problems are with single items or rows. The other items are estimated all the same.
	Problems read.Problems
}

type reader struct {
	Report
	layout
	table    *table.Table
	numbers  *table.Numbers
	calendar calendar
	span     span
	// parsed saves reading a date again on each of its lines.
	parsed map[string]date
	// headings holds the period of each column, if the columns are periods.
	headings map[int]date
	series   []*series
	byName   map[string]*series
	blanks   int
}

// Read estimates each item's demand, in the order in which the items first appear.
func Read(file *read.File, options Options) (*Report, error) {
	t, err := table.Open(file, options.Table, options.scoreHeader)
	if err != nil {
		return nil, err
	}
	r := &reader{
		table: t, numbers: t.Numbers(), calendar: calendar{order: options.Order, dates: map[date]bool{}},
		parsed: map[string]date{}, byName: map[string]*series{},
	}
	if r.layout, err = findLayout(t, &options); err != nil {
		return nil, err
	}
	remarks, err := r.survey(options.Period)
	if err != nil {
		return nil, err
	}
	if err := r.eachEntry(r.add); err != nil {
		return nil, err
	}
	for _, s := range r.series {
		estimate, problem := s.estimate(&r.span)
		if r.Estimates = append(r.Estimates, estimate); problem != "" {
			r.Problems = append(r.Problems, read.Place{File: t.File, Field: s.name}.Problemf("%s", problem))
		}
	}
	if r.blanks > 0 {
		remarks = append(remarks, fmt.Sprintf("%s unknown, not zero; those %ss are left out for the item",
			blankCells(r.blanks), r.span.period))
	}
	r.Notices = []string{fmt.Sprintf("%s: %s, %s; %s from %s to %s",
		t.File, number.Plural(len(r.series), "item"), t.Source,
		number.Plural(r.span.length(), string(r.span.period)), r.span.from.Format(time.DateOnly),
		r.span.to.Format(time.DateOnly))}
	for _, remark := range slices.Concat(r.describe(t), t.Notices, remarks) {
		r.Notices = append(r.Notices, "  "+remark)
	}
	return &r.Report, nil
}

func blankCells(count int) string {
	if count == 1 {
		return "1 blank cell counts as"
	}
	return number.Plural(count, "blank cell") + " count as"
}

// eachEntry visits every cell that should hold a quantity.
func (r *reader) eachEntry(visit func(row *table.Row, quantity int)) error {
	return r.table.Each(func(row *table.Row) error {
		if table.IsTotal(row.Cell(r.item)) || table.IsTotal(row.Cell(r.date)) || table.IsTotal(row.Cell(0)) {
			return nil
		}
		for _, column := range r.quantities {
			visit(row, column)
		}
		return nil
	})
}

func (r *reader) dateOf(row *table.Row, quantity int) (d date, text string, err error) {
	column := r.date
	if column < 0 {
		row, column = &r.table.Header, quantity
	}
	if text = row.Cell(column); r.year >= 0 {
		text = row.Cell(r.year) + "-" + text
	}
	if d, known := r.headings[quantity]; known {
		return d, text, nil
	}
	if d, known := r.parsed[text]; known {
		return d, text, nil
	}
	if r.year >= 0 {
		d, err = parseDate(text)
	} else {
		d, err = readDate(row, column, r.table.Uses1904)
	}
	const mostRemembered = 100_000 // timestamps never repeat
	if err == nil && len(r.parsed) < mostRemembered {
		r.parsed[strings.Clone(text)] = d
	}
	return d, text, err
}

func (r *reader) survey(period items.Unit) (remarks []string, err error) {
	r.readHeadings()
	entries := 0
	err = r.eachEntry(func(row *table.Row, quantity int) {
		entries++
		r.numbers.Survey(row, quantity)
		if d, text, err := r.dateOf(row, quantity); err == nil {
			r.calendar.survey(d, text)
		}
	})
	if err != nil {
		return nil, err
	}
	notice, err := r.numbers.Conclude()
	if err != nil {
		return nil, err
	}
	if err = r.calendar.settleOrder(); err == nil {
		r.span, remarks, err = newSpan(&r.calendar, period)
	}
	if err != nil {
		return nil, r.table.Place(&r.table.Header, r.date).Errorf("%v", err)
	}
	if notice != "" {
		remarks = append(remarks, notice)
	}
	return remarks, r.checkLayout(entries)
}

// readHeadings starts a new year wherever bare month names wrap around.
func (r *reader) readHeadings() {
	if r.date >= 0 {
		return
	}
	headings, previous := map[int]date{}, date{}
	for _, column := range r.quantities {
		d, _, err := r.dateOf(nil, column)
		for d.yearless && !d.dayFirst.After(previous.dayFirst) {
			d.dayFirst = d.dayFirst.AddDate(1, 0, 0)
			d.monthFirst = d.dayFirst
		}
		if err == nil {
			headings[column], previous = d, d
		}
	}
	r.headings = headings
}

// checkLayout stops where a column that would be ignored seems to matter.
func (r *reader) checkLayout(entries int) error {
	header := &r.table.Header
	if r.possibleItem >= 0 && r.possibleItem != r.date && entries > len(r.calendar.dates) {
		return r.table.Place(header, r.possibleItem).Errorf(
			"may name the item, since dates repeat; give --item %q, or --quantity %q to add all lines up as one item",
			r.table.Title(r.possibleItem), r.table.Title(r.quantities[0]))
	}
	for column := r.quantities[0]; r.date < 0 && r.span.length() > len(r.quantities) &&
		column < slices.Max(r.quantities); column++ {
		if !slices.Contains(r.quantities, column) {
			return r.table.Place(header,
				column).Errorf("stands among the periods but is not a date; write it like its neighbours")
		}
	}
	return nil
}

func (r *reader) add(row *table.Row, quantity int) {
	name := row.Name(r.item)
	if r.item < 0 {
		name = r.table.Title(quantity)
	}
	if err := protocol.CheckItem(name); err != nil {
		r.report(r.table.Place(row, r.item).Problemf("%v", err))
		return
	}
	s := r.byName[name]
	if s == nil {
		s = &series{name: strings.Clone(name), sums: map[int]float64{}, unknown: map[int]bool{}}
		r.byName[s.name], r.series = s, append(r.series, s)
	}
	if problem, failed := r.addTo(s, row, quantity); failed {
		r.report(problem)
		if s.spoiledBy == "" {
			s.spoiledBy = problem.String()
		}
	}
}

// report skips a repeat, since a row's bad date is met once for each of its quantities.
func (r *reader) report(problem read.Problem) {
	if len(r.Problems) == 0 || r.Problems[len(r.Problems)-1] != problem {
		r.Problems = append(r.Problems, problem)
	}
}

func (r *reader) addTo(s *series, row *table.Row, quantity int) (read.Problem, bool) {
	if problem, overflows := r.table.Overflow(row); overflows {
		return problem, true
	}
	d, text, err := r.dateOf(row, quantity)
	when := d.under(r.calendar.order)
	if err != nil || when.IsZero() {
		return r.table.Place(row, r.date).Problemf("%.40q is not a date; write it as 2026-03-31", text), true
	}
	period := r.span.numberOf(when)
	if _, repeated := s.sums[period]; r.date < 0 && s.line != 0 && s.line != row.Line {
		return r.table.Place(row, r.item).Problemf("%.60q is listed already on line %d; keep one row for each item",
			s.name, s.line), true
	} else if repeated && d.yearless {
		return r.table.Place(row, r.date).Problemf("%q comes twice for this item and has no year; write it as 2026-03",
			text), true
	}
	s.line = row.Line
	if period < r.span.first || period > r.span.last {
		return read.Problem{}, false
	}
	if table.IsUnknown(row.Cell(quantity)) {
		s.unknown[period] = true
		r.blanks++
		return read.Problem{}, false
	}
	cell, err := r.numbers.Read(row, quantity)
	const largest = 1e15
	if errors.Is(err, read.ErrNotNumber) || cell.Percent || cell.Money || math.Abs(cell.Value) > largest {
		err = fmt.Errorf("must be a number of units, or blank if it is unknown, not %.40q", row.Cell(quantity))
	}
	if err != nil {
		return r.table.Place(row, quantity).Problemf("%v", err), true
	}
	s.sums[period] += cell.Value
	return read.Problem{}, false
}

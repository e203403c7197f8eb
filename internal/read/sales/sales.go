// Package sales reads past sales, however they are laid out, as each item's quantity in each period.
package sales

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/internal/read/items"
	"github.com/jointlot/jointlot/internal/read/table"
	"github.com/jointlot/jointlot/internal/report/number"
)

// The limits of a history.
const (
	MaxLines = 20_000_000
	MaxItems = 1_000_000
	// MaxFigures is the most items times periods.
	MaxFigures = 1_000_000_000
)

// Options settle what a file may leave open. All may be empty.
type Options struct {
	Table table.Options
	// Item, Date and Quantities are headers. So is By, for a column whose values are to be kept apart.
	Item, Date, By string
	Quantities     []string
	// ByLocation is By for the column that names a location, if there is one.
	ByLocation bool
	Order      Order
	Period     items.Unit
	// From and To are the first and the last date, or number of a period, that count.
	From, To string
	Issues   Sign
	// Blanks is for an empty cell, and Gaps for a period with no line.
	Blanks, Gaps Meaning
	// JoinCodes takes codes that [table.FoldCode] makes the same for one item.
	JoinCodes bool
	// BesideCosts says that the other columns are read elsewhere. With OnlyIfWide, a table that has no column
	// for each period gives [ErrNotWide].
	BesideCosts, OnlyIfWide bool

	deliveries bool
}

// ErrNotWide is the answer to [Options.OnlyIfWide].
var ErrNotWide = errors.New("the table has no column for each period")

// Meaning is what the lack of a figure means.
type Meaning string

// The meanings. With none, the file must show which it is.
const (
	Zero    Meaning = "zero"
	Unknown Meaning = "unknown"
)

// Sales are the histories in a file, in the order in which the items first appear.
type Sales struct {
	File      string
	Histories []*History
	// Notices tell the user how the file was read.
	Notices []string
	// Problems are with single items or rows. The other items are read all the same.
	Problems read.Problems
	// Strays are those of them that belong to no item.
	Strays read.Problems
	// Columns are those that are used, and Unused the headers of the others.
	Columns []int
	Unused  []string

	span
	// lost marks the periods that are unknown for every item.
	lost []bool
	gaps Meaning
}

type reader struct {
	*Sales
	layout
	options  *Options
	table    *table.Table
	numbers  *table.Numbers
	dates    dateReader
	calendar calendar
	// rest is nil unless rows of sales are chosen.
	rest  *rest
	kinds lineKinds
	signs signSurvey
	// doubts are what the user must settle. All are gathered, so that one message names every flag.
	doubts  read.Problems
	remarks []string

	byName map[string]*History
	// byColumn is set if each column is an item.
	byColumn                         []*History
	rows, blanks, outside, stockOuts int
	hasTotals                        bool
}

// Read reads a history. Its error is about the file as a whole.
func Read(file *read.File, options Options) (*Sales, error) {
	r, err := newReader(file, options)
	if err != nil {
		return nil, err
	}
	r.settleZeros()
	r.settleEmptyEnd()
	r.warnOfThinPeriods()
	r.checkCodes()
	for i := range r.table.Header.Len() {
		if r.uses(i) || slices.Contains(r.subtotals, i) {
			r.Columns = append(r.Columns, i)
		} else {
			r.Unused = append(r.Unused, r.table.Title(i))
		}
	}
	r.Notices = r.notices()
	return r.Sales, nil
}

// newReader returns one that has gathered every line.
func newReader(file *read.File, options Options) (*reader, error) {
	options.Table.MaxRows = MaxLines
	t, err := table.Open(file, options.Table, options.scoreHeader)
	if err != nil {
		return nil, err
	}
	r := &reader{
		Sales: &Sales{File: t.File, gaps: options.Gaps}, options: &options, table: t, numbers: t.Numbers(),
		calendar: calendar{order: options.Order, dates: map[date]bool{}}, byName: map[string]*History{},
	}
	for _, step := range []func() error{r.findLayout, r.survey, r.gather} {
		if err := step(); err != nil {
			return nil, err
		}
	}
	r.dropSubtotals()
	return r, nil
}

func (r *reader) notices() []string {
	t := r.table
	notices := []string{fmt.Sprintf("%s: %s, %s; %s from %s to %s",
		t.File, number.Plural(len(r.Histories), "item"), t.Source, r.summary(), r.write(r.from), r.write(r.to))}
	for _, remark := range slices.Concat(r.describe(), t.Notices, t.Filtered(), r.remarks) {
		notices = append(notices, "  "+remark)
	}
	return notices
}

func (r *reader) doubt(column int, format string, args ...any) {
	r.doubts = append(r.doubts, r.table.Place(&r.table.Header, column).Problemf(format, args...))
}

func (r *reader) remark(format string, args ...any) {
	r.remarks = append(r.remarks, fmt.Sprintf(format, args...))
}

// flag writes one that names a column, ready to be pasted.
func (r *reader) flag(name string, column int) string {
	return fmt.Sprintf("%s %q", name, r.table.Title(column))
}

// eachLine visits every row that is not a total.
func (r *reader) eachLine(visit func(row *table.Row) error) error {
	return r.table.Each(r.unlessTotal(visit))
}

func (r *reader) unlessTotal(visit func(row *table.Row) error) func(row *table.Row) error {
	return func(row *table.Row) error {
		isTotal := table.IsTotal(row.Cell(r.item)) || table.IsTotal(row.Cell(r.date)) || table.IsTotal(row.Cell(0))
		if r.hasTotals = r.hasTotals || isTotal && !row.LeftOut; isTotal || r.isMeasures(row) ||
			r.item >= 0 && row.Cell(r.item) == "" && table.MayBeSubtotal(row.Cell(0)) ||
			len(row.Cell(r.date)) > len("2026-03-31") && table.MayBeSubtotal(row.Cell(r.date)) {
			return nil
		}
		return visit(row)
	}
}

// survey goes through the file once, to settle all that a single line cannot show.
func (r *reader) survey() error {
	err := r.surveyLines(func(row *table.Row) error {
		r.rows++
		kind := r.kinds.survey(row)
		if r.date >= 0 {
			if d, text, err := r.dates.inRow(row); err == nil {
				r.calendar.survey(d, text)
			}
		}
		for _, column := range r.quantities {
			if r.numbers.Survey(row, column); kind == sale {
				r.signs.add(row.Cell(column))
			}
		}
		if r.factor >= 0 {
			r.numbers.Survey(row, r.factor)
		}
		return nil
	})
	if err != nil {
		return err
	}
	for column, d := range r.dates.headings {
		r.calendar.survey(d, r.table.Title(column))
	}
	notice, unsettled := r.numbers.Conclude()
	r.doubts = append(r.doubts, unsettled...)
	if notice != "" {
		r.remarks = append(r.remarks, notice)
	}
	r.settleKinds()
	r.settleSign()
	r.settleSpan()
	if r.checkLayout(); r.options.deliveries {
		r.checkDeliveries()
	}
	return r.doubts.Err()
}

func (r *reader) settleSpan() {
	if r.rest != nil && r.coverWholeFile() {
		return
	}
	if err := r.calendar.settleOrder(); err != nil {
		r.doubt(r.date, "%v", err)
		return
	}
	window, err := r.dates.window(r.options.From, r.options.To)
	if problems, isFlags := errors.AsType[read.Problems](err); isFlags {
		r.doubts = append(r.doubts, problems...)
		return
	}
	var remarks []string
	if r.span, remarks, err = newSpan(&r.calendar, window, r.options); err != nil {
		r.doubt(r.date, "%v", err)
	}
	r.remarks = append(r.remarks, remarks...)
}

// checkCodes warns of codes that may be one item, and of those that may be several.
func (r *reader) checkCodes() {
	const mostListed = 5
	first, alike, destroyed := map[string]*History{}, []string{}, ""
	for _, h := range r.Histories {
		key := table.At(table.FoldCode(h.Code), h.Location)
		if other := first[key]; other == nil {
			first[key] = h
		} else if r.item >= 0 {
			alike = append(alike, fmt.Sprintf("%.40q and %.40q", other.Code, h.Code))
			h.Warnings = append(h.Warnings, fmt.Sprintf(
				"its code differs from %.40q only in case or spelling; --join-codes joins them", other.Code))
		}
		if table.IsDestroyedCode(h.Code) {
			destroyed, h.Warnings = cmp.Or(destroyed, h.Code), append(h.Warnings, "this "+table.DestroyedCodes)
		}
	}
	if len(alike) > 0 {
		r.remark("warning: some codes differ only in case, spacing or leading zeros, such as %s; "+
			"--join-codes takes each pair for one item", strings.Join(alike[:min(len(alike), mostListed)], ", "))
	}
	if destroyed != "" {
		r.remark("warning: %s %s", destroyed, table.DestroyedCodes)
	}
}

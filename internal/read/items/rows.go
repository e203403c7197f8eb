package items

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/internal/read/table"
	"github.com/jointlot/jointlot/protocol"
	"github.com/jointlot/jointlot/solver"
)

// tableSource reads a table with an item in each row.
type tableSource struct {
	*reading
	table   *table.Table
	numbers *table.Numbers
	only    protocol.Role
	// takes reports whether this file may supply a field.
	takes func(Field) bool

	// These are columns, or −1.
	item, partner, location, priceUnit int
	// unknown are the columns whose headers mean nothing.
	unknown []int
	// historyColumns hold sales. With a line for each sale, latest has the item of each line that counts.
	historyColumns            []int
	latest                    map[int]*ItemDemand
	splits                    map[string]*split
	hasLocations, hasPartners bool
	columns                   [fieldCount]*column
	tiers                     tiers
	inUse                     []Field
	misspelt                  [fieldCount]bool
	count                     int
	names                     *repeats
	remarks                   []string
	problems                  read.Problems
}

// openTable reads the whole table once, so that anything wrong with the file as
// a whole is known before the first item is solved.
func (r *reading) openTable(file *read.File, only protocol.Role, takes func(Field) bool) (*tableSource, error) {
	t := &tableSource{reading: r, only: only, takes: takes}
	var err error
	if t.table, err = table.Open(file, r.options.Table, t.scoreHeader); err != nil {
		return nil, err
	}
	t.assignColumns()
	if err := t.takeLog(file); err != nil {
		return nil, err
	}
	t.listColumns()
	t.names = newRepeats(file)
	if len(t.inUse) == 0 && len(t.problems) == 0 && t.item < 0 {
		return nil, read.Place{File: file.Name, Line: t.table.Header.Line}.Errorf(
			"has no column that is known, among %s; add a header row, or map its headers with --column FIELD=HEADER",
			read.Abridge(t.table.Titles()))
	}
	if err := t.survey(); err != nil {
		return nil, err
	}
	t.dropMisfits()
	t.settleShares()
	t.settlePeriods()
	if err := cmp.Or(t.findSplits(), t.gatherTiers(), t.takePeriods(file)); err != nil {
		return nil, err
	}
	t.settleRivals()
	t.warnOfIgnoredTerms()
	if t.count == 0 {
		t.complain(-1, "has a header but no items below it")
	}
	if t.item < 0 && (!t.options.Types || only != protocol.Vendor) {
		t.remarks = append(t.remarks,
			"no column names the item, so items are named by their row; --column item=HEADER picks one")
	}
	return t, nil
}

func (t *tableSource) complain(column int, format string, args ...any) {
	t.problems = append(t.problems, t.table.Place(&t.table.Header, column).Problemf(format, args...))
}

func (t *tableSource) eachColumn(yield func(Field, *column) bool) {
	for _, f := range t.inUse {
		if c := t.columns[f]; c != nil && !yield(f, c) {
			return
		}
	}
}

// listColumns must follow the assignment of a column, or eachColumn would miss it.
func (t *tableSource) listColumns() {
	t.inUse = slices.DeleteFunc(slices.Clone(allFields), func(f Field) bool { return t.columns[f] == nil })
}

func (t *tableSource) survey() error {
	t.numbers = t.table.Numbers()
	var totals []string
	var codes codeSurvey
	err := t.table.Each(func(row *table.Row) error {
		if t.isTotal(row) {
			totals = append(totals, strconv.Itoa(row.Line))
			return nil
		}
		t.count++
		code := row.Name(t.item)
		t.names.survey(code)
		codes.add(code)
		if t.tiers.found() {
			t.numbers.Survey(row, t.tiers.from.index)
			t.numbers.Survey(row, t.tiers.price.index)
		}
		for f, c := range t.eachColumn {
			text := row.Cell(c.index)
			if !table.IsUnknown(text) {
				c.filled++
			}
			if f >= firstRare || f.isDays() || c.rank == rankSecond {
				c.cells.add(f, text)
			}
			if f >= firstRare && f.IsText() {
				continue
			}
			t.numbers.Survey(row, c.in(row).index)
			if _, _, isHolding := f.holdingParts(); isHolding || f.has(fraction) {
				t.surveyShare(row, c)
			}
		}
		return nil
	})
	if err != nil {
		return err
	}
	t.names.conclude()
	t.warnOfCodes(&codes)
	t.findUsualTerms(t.count)
	if len(totals) > 0 {
		t.remarks = append(t.remarks, "skipped as a total: line "+read.Abridge(totals))
	}
	notice, unsettled := t.numbers.Conclude()
	t.problems = append(t.problems, unsettled...)
	if notice != "" {
		t.remarks = append(t.remarks, notice)
	}
	return nil
}

func (t *tableSource) each(yield func(*draft) bool) error {
	locate := t.placeOf
	return t.table.Each(func(row *table.Row) error {
		if t.isTotal(row) {
			return nil
		}
		d, isTier := t.tiers.byLine[row.Line]
		switch {
		case !isTier:
			d = t.draftOf(row, locate)
		case d == nil:
			return nil
		default:
			d = d.clone()
		}
		if !yield(d) {
			return table.ErrEnough
		}
		return nil
	})
}

func (t *tableSource) draftOf(row *table.Row, locate func(*draft, Field) read.Place) *draft {
	d := &draft{
		only: t.only, withDemand: t.options.WithDemand, locate: locate,
		place: read.Place{File: t.table.File, Line: row.Line},
	}
	t.fill(d, row)
	return d
}

func (t *tableSource) placeOf(d *draft, f Field) read.Place {
	place := read.Place{File: d.place.File, Line: d.place.Line, Field: f.String()}
	if c := t.columns[f]; c != nil {
		place.Field = c.title
	}
	return place
}

func (t *tableSource) fill(d *draft, row *table.Row) {
	t.name(d, row)
	if problem, overflows := t.table.Overflow(row); overflows {
		d.discard(problem)
		return
	}
	if t.options.WholeRows && t.table.IsCutShort(row) {
		d.discard(d.place.Problemf("has fewer cells than the header; the file may be half written"))
		return
	}
	if row.Cell(1) == "" && t.table.Header.Len() > 2 && row.Filled() == 1 {
		d.discard(d.place.Problemf("has no figures; fill the row in, remove it, or start it with # if it is a note"))
		return
	}
	for f, c := range t.eachColumn {
		if c = c.in(row); f < firstRare && c.scale != Percent && c.measures == (solver.Measures{}) && t.priceUnit < 0 {
			if x, isPlain := t.numbers.Plain(row, c.index); isPlain { // nearly every cell
				if x != 0 || !f.has(zeroIsNone) {
					d.values[f], d.states[f] = x*c.factor, given
				}
				continue
			}
		}
		if table.IsUnknown(row.Cell(c.index)) {
			if c.blankNote != "" && !t.tiers.isUsing(c.index) {
				d.notes = append(d.notes, c.blankNote)
			}
			continue
		}
		switch s, err := t.read(f, c, row); {
		case err != nil:
			d.spoil(f, err)
		case s.isEmpty() && (f.has(zeroIsNone) || f.IsText()):
		default:
			d.set(s)
			d.mark(f, c.measures)
		}
	}
}

func (t *tableSource) read(f Field, c *column, row *table.Row) (Setting, error) {
	if f >= firstRare && f.IsText() {
		return readText(f, strings.Clone(row.Name(c.index)), t.numbers.Convention())
	}
	s := Setting{Field: f}
	cell, err := t.numbers.Read(row, c.index)
	if _, _, stored := row.Stored(c.index); (stored || err != nil) && f.spec().dimension == quantity {
		var figure string
		if figure, s.beside.Unit = cutMeasure(row.Name(c.index)); !stored && s.beside.Unit != "" {
			cell, err = t.numbers.ReadText(figure, c.index)
		}
	}
	factor := c.factor
	if err != nil && f.isDays() {
		if figure, period := cutPeriod(row.Cell(c.index)); period != "" {
			cell, err = t.numbers.ReadText(figure, c.index)
			factor, _ = f.conversion(period)
		}
	}
	switch {
	case err != nil && isInstant(f, row.Cell(c.index)):
		return Setting{Field: f, Value: instantRate}, nil
	case errors.Is(err, read.ErrNotNumber):
		return s, notANumber(f, row.Cell(c.index))
	case err != nil:
		return s, err
	case cell.Money && !f.isMoney():
		return s, fmt.Errorf("is an amount of money, but %s needs %s", f, f.Meaning())
	case cell.Money:
		s.beside.Currency = read.CurrencyIn(row.Name(c.index))
	}
	s.Value, err = applyPercent(f, cell.Value, cell.Percent || c.scale == Percent)
	if s.Value *= factor; t.priceUnit >= 0 && err == nil && f.Key() == BuyerUnitCost.Key() {
		s.Value, err = t.perUnit(s.Value, row)
	}
	return s, err
}

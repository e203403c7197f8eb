package sales

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/internal/read/table"
	"github.com/jointlot/jointlot/internal/report/number"
	"github.com/jointlot/jointlot/protocol"
	"github.com/jointlot/jointlot/solver"
)

// gather goes through the file again, and adds each quantity to its item's history.
func (r *reader) gather() error {
	if r.item < 0 && r.by < 0 {
		r.byColumn = make([]*History, r.table.Header.Len())
	}
	err := r.eachLine(func(row *table.Row) error {
		if kind := r.kinds.of(row); kind != noSale {
			r.addLine(row, kind)
		}
		if len(r.Histories) > MaxItems || len(r.Histories)*r.Len() > MaxFigures {
			return r.table.Place(row, -1).Errorf("is past the limit of %d items, or of %d items times periods; "+
				"give --from, --period month or --where", MaxItems, MaxFigures)
		}
		return nil
	})
	if r.item < 0 { // a column with nothing in it is no item
		r.Histories = slices.DeleteFunc(r.Histories, func(h *History) bool {
			return len(r.quantities) > 1 && h.Problem == "" && !h.hasFigure()
		})
	}
	if r.outside > 0 {
		r.remark("--from and --to leave out %s", number.Plural(r.outside, "line"))
	}
	if err == nil && len(r.doubts) > 0 {
		err = r.doubts
	} else if err == nil && len(r.Histories)+len(r.Problems) == 0 {
		err = r.table.Place(&r.table.Header, -1).Errorf("has no %s below it", r.options.noun())
	}
	return err
}

// line is what all the quantities in a row share.
type line struct {
	*table.Row
	kind kind
	// period is the number of the row's own, if it has a date.
	period   int
	yearless bool
	problem  *read.Problem
}

func (r *reader) addLine(row *table.Row, kind kind) {
	l := line{Row: row, kind: kind}
	if problem, overflows := r.table.Overflow(row); overflows {
		l.problem = &problem
	} else if r.date >= 0 {
		d, text, err := r.dates.inRow(row)
		switch when := d.under(r.calendar.order); {
		case err != nil || when.IsZero():
			l.problem = new(r.table.Place(row, r.date).Problemf("%.40q is not a date; write it as 2026-03-31", text))
		case !r.window.has(when):
			r.outside++
			return
		default:
			l.period, l.yearless = r.numberOf(when), d.yearless
		}
	}
	var h *History
	for i, column := range r.quantities {
		if r.item < 0 || i == 0 {
			h = r.historyOf(row, column)
		}
		if h == nil {
			continue
		}
		if r.numbered != "" && r.date >= 0 && l.problem == nil {
			r.checkWrap(h, &l)
		}
		if h.Latest == 0 || l.period >= h.latestPeriod {
			h.Latest, h.latestPeriod = row.Line, l.period
		}
		if problem := r.addCell(h, &l, column); problem != nil {
			if r.report(*problem); h.Problem == "" {
				h.Problem = problem.String()
			}
		}
	}
}

// historyOf returns nil for a name that cannot be an item's.
func (r *reader) historyOf(row *table.Row, column int) *History {
	if r.byColumn != nil && r.byColumn[column] != nil {
		return r.byColumn[column]
	}
	code, location := r.codeIn(row), row.Name(r.by)
	if r.item < 0 {
		code = r.table.Title(column)
	}
	key := norm.NFC.String(code) // an accent may be saved with its letter or after it
	if r.options.JoinCodes {
		key = table.FoldCode(code)
	}
	key = table.At(key, location)
	h := r.byName[key]
	if h == nil {
		if err := cmp.Or(protocol.CheckItem(code), protocol.CheckItem(table.At(code, location))); err != nil {
			before := len(r.Problems)
			r.report(r.table.Place(row, r.item).Problemf("the item %v", err))
			r.Strays = append(r.Strays, r.Problems[before:]...)
			return nil
		}
		h = &History{Code: strings.Clone(code), Location: strings.Clone(location), Line: row.Line}
		r.byName[strings.Clone(key)], r.Histories = h, append(r.Histories, h)
	}
	if r.byColumn != nil {
		r.byColumn[column] = h
	}
	return h
}

// report skips a repeat, since a row's bad date is met once for each of its quantities.
func (r *reader) report(problem read.Problem) {
	const most = 10_000
	if count := len(r.Problems); count == 0 || count < most && r.Problems[count-1] != problem {
		r.Problems = append(r.Problems, problem)
	}
}

func (r *reader) addCell(h *History, l *line, column int) *read.Problem {
	period := l.period
	if r.date < 0 {
		when := r.dates.headings[column].under(r.calendar.order)
		if period = r.numberOf(when); !r.window.has(when) {
			return nil
		}
	}
	if problem := cmp.Or(l.problem, r.checkRepeat(h, l), r.checkUnit(h, l)); problem != nil {
		return problem
	}
	if period < r.first || period > r.last || l.IsCopy(column) {
		return nil
	}
	switch period -= r.first; {
	case r.options.deliveries:
		return r.addDelivery(h, l, column, period)
	case r.stockOut >= 0 && isYes(l.Cell(r.stockOut)):
		h.add(period, math.NaN())
		r.stockOuts++
	case isUnknown(l.Cell(column)) && (l.Cell(column) == "" && r.blanksAreZero() || r.options.Blanks == Zero):
		h.add(period, 0)
		r.blanks++
	case isUnknown(l.Cell(column)):
		h.add(period, math.NaN())
		r.blanks++
	default:
		x, problem := r.quantityIn(l, column)
		if problem != nil {
			return problem
		}
		h.add(period, x)
	}
	return nil
}

// isUnknown knows what tools for data write, too.
func isUnknown(text string) bool {
	return table.IsUnknown(text) || text[0] > '9' &&
		(strings.EqualFold(text, "nan") || strings.EqualFold(text, "missing"))
}

// checkRepeat refuses a second row for an item, or a month, where that cannot be a second sale.
func (r *reader) checkRepeat(h *History, l *line) *read.Problem {
	if r.date >= 0 && !l.yearless {
		return nil
	}
	switch place := l.Name(r.location); {
	case r.date < 0 && h.Line != l.Line && (r.location < 0 || h.places[place] != l.Line && h.places[place] != 0):
		if r.options.JoinCodes && l.Name(r.item) != h.Code {
			break
		}
		return new(r.table.Place(l.Row, r.item).Problemf(
			"%.60q is listed already on line %d; keep one row for each item, or choose rows with --where, "+
				"or keep them apart with --by", h.Code, h.Line))
	case r.date < 0 && r.location >= 0 && h.places[place] == 0:
		if h.places == nil {
			h.places = map[string]int{}
		}
		h.places[strings.Clone(place)] = l.Line
	case l.yearless && r.location < 0 && slices.Contains(h.periods, int32(l.period-r.first)):
		return new(r.table.Place(l.Row, r.date).Problemf(
			"%q comes twice for this item and has no year; write it as 2026-03", l.Cell(r.date)))
	}
	return nil
}

// checkWrap asks where an item's numbered periods rise, and then begin again as they would in a new year.
func (r *reader) checkWrap(h *History, l *line) {
	const fewestRises = 3
	place := l.Cell(r.location)
	switch step := l.period - h.walk.period; {
	case h.Latest == 0 || place != h.walk.place:
		h.walk = walk{place: strings.Clone(place)}
	case step > 0:
		h.walk.rises++
	case step < 0:
		if h.walk.rises >= fewestRises && -2*step >= r.Len() && r.options.Period == "" && len(r.doubts) == 0 &&
			float64(r.Len()) <= r.period.PerYear()+1 {
			r.doubts = append(r.doubts, r.table.Place(l.Row,
				r.date).Problemf("begins again for %.60q; if that is a new "+
				"year, add a column for the year, and if such lines are to be added up, give --period %s", h.Code,
				r.period))
		}
		h.walk.rises = 0
	}
	h.walk.period = l.period
}

func (r *reader) checkUnit(h *History, l *line) *read.Problem {
	switch unit := l.Cell(r.unit); {
	case unit == "" || unit == h.Unit:
	case h.Unit == "":
		h.Unit = strings.Clone(unit)
	case !solver.SameUnit(unit, h.Unit):
		return new(r.table.Place(l.Row, r.unit).Problemf(
			"counts %.60q in both %.20q and %.20q, which cannot be added; give --quantity a column in one unit, "+
				"or keep them apart with %s", h.Code, h.Unit, unit, r.flag("--by", r.unit)))
	}
	return nil
}

func (r *reader) quantityIn(l *line, column int) (float64, *read.Problem) {
	x, problem := r.numberIn(l.Row, column)
	if r.factor >= 0 && problem == nil && l.Cell(r.factor) != "" {
		var factor float64
		factor, problem = r.numberIn(l.Row, r.factor)
		x *= factor
	}
	if r.signs.reversed {
		x = 0 - x
	}
	switch {
	case l.kind == givenBack:
		x = -math.Abs(x)
	case l.kind == undone:
		x = min(x, 0)
	case x < 0 && r.signs.hasReceipts:
		x = 0
	}
	return x, problem
}

func (r *reader) numberIn(row *table.Row, column int) (float64, *read.Problem) {
	const largest = 1e15
	if x, isPlain := r.numbers.Plain(row, column); isPlain && x <= largest {
		return x, nil
	}
	cell, err := r.numbers.Read(row, column)
	if errors.Is(err, read.ErrNotNumber) || cell.Percent || cell.Money || math.Abs(cell.Value) > largest {
		err = fmt.Errorf("must be a number of units, or blank if it is unknown, not %.40q", row.Cell(column))
	}
	if err != nil {
		return 0, new(r.table.Place(row, column).Problemf("%v", err))
	}
	return cell.Value, nil
}

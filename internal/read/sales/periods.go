package sales

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/internal/read/items"
	"github.com/jointlot/jointlot/internal/read/table"
	"github.com/jointlot/jointlot/solver"
)

// dateReader reads the date of an entry, whether it stands in its row or over its column.
type dateReader struct {
	column int
	// parts are columns whose cells go before the date's own.
	parts []int
	// counts is the period that a bare number in the column counts, if any.
	counts   items.Unit
	uses1904 bool
	// parsed saves reading a date again on each of its lines.
	parsed   map[string]date
	headings map[int]date
}

func (r *dateReader) inRow(row *table.Row) (d date, text string, err error) {
	text = row.Cell(r.column)
	for _, part := range slices.Backward(r.parts) {
		text = strings.TrimSuffix(row.Cell(part), ".0") + "-" + strings.TrimSuffix(text, ".0")
	}
	if len(text) > len(time.DateOnly) && text[4] == '-' && (text[10] == ' ' || text[10] == 'T') {
		text = text[:len(time.DateOnly)] // or no timestamp would ever be met twice
	}
	if d, known := r.parsed[text]; known {
		return d, text, nil
	}
	if d, err = parseCounted(text, r.counts); err != nil && len(r.parts) > 0 {
		d, err = parseDate(text)
	} else if err != nil {
		d, err = readDate(row, r.column, r.uses1904)
	}
	const mostRemembered = 100_000
	if err == nil && len(r.parsed) < mostRemembered {
		r.parsed[strings.Clone(text)] = d
	}
	return d, text, err
}

var (
	periodNumber = regexp.MustCompile(`(?i)^(day|d|week|wk|kw|w|month|m|q|period|p)?[ _.#-]*(\d{1,4})(?:\.0)?$`)
	yearAndWeek  = regexp.MustCompile(`(?i)^((?:19|20)\d\d)(?:[-/. _]+(?:week|wk|kw|w)?[ _]?(\d\d?)|(\d\d))$`)
	yearAndCount = regexp.MustCompile(`^((?:19|20)\d\d)-([1-4])$`)
	periodLetter = map[byte]items.Unit{
		'd': items.Day, 'w': items.Week, 'k': items.Week, 'm': items.Month, 'q': items.Quarter,
	}
)

// firstDay is where numbered periods begin. Any Monday that begins a year serves.
var firstDay = time.Date(2001, time.January, 1, 0, 0, 0, 0, time.UTC)

func numbered(n int, period items.Unit) date {
	d := fixed(firstDay.AddDate(0, (n-1)*int(12/period.PerYear()), 0), period)
	if period == items.Day || period == items.Week {
		d = fixed(firstDay.AddDate(0, 0, (n-1)*int(math.Round(solver.DaysPerYear/period.PerYear()))), period)
	}
	d.number = n + 1 // which leaves room for a period 0
	return d
}

// parseCounted reads "7" or "W7" as the seventh period, and with weeks "202607" as the seventh of 2026.
func parseCounted(text string, period items.Unit) (date, error) {
	const mostWeeks = 53
	if m := periodNumber.FindStringSubmatch(text); m != nil {
		if m[1] != "" {
			period = cmp.Or(periodLetter[strings.ToLower(m[1])[0]], period)
		}
		if period != "" {
			return numbered(integer(m[2]), period), nil
		}
	}
	// Spreadsheets number a year's last days as week 53, and some databases its first as week 0.
	if m := yearAndWeek.FindStringSubmatch(text); m != nil && period == items.Week && integer(m[2]+m[3]) <= mostWeeks {
		return fixed(mondayOfWeek(integer(m[1]), 1).AddDate(0, 0, 7*(integer(m[2]+m[3])-1)), items.Week), nil
	}
	if m := yearAndCount.FindStringSubmatch(text); m != nil && period == items.Quarter {
		return parseDate(m[1] + "q" + m[2])
	}
	return date{}, errNotDate
}

// periodColumns returns the headers that are dates or numbered periods. A bare number needs the period to be given.
func periodColumns(header *table.Row, period items.Unit, uses1904 bool) map[int]date {
	headings, counted := map[int]date{}, map[int]date{}
	for i := range header.Len() {
		// A bare number over a column is a product's code, not a day count.
		_, shown, stored := header.Stored(i)
		_, notNumber := read.ParseNumber(shown)
		if d, err := parseDate(header.Cell(i)); err == nil {
			headings[i] = d
		} else if d, err := readDate(header, i, uses1904); err == nil && stored && notNumber != nil {
			headings[i] = d
		} else if d, err := parseCounted(header.Cell(i), period); err == nil {
			counted[i] = d
		}
	}
	if len(counted) > len(headings) {
		return counted
	}
	return headings
}

// carryYears starts a new year wherever bare month names, or numbers, wrap around.
func carryYears(headings map[int]date, columns []int) map[int]date {
	var previous date
	carried := 0
	for _, column := range columns {
		d := headings[column]
		for d.yearless && !d.dayFirst.After(previous.dayFirst) {
			d.dayFirst = d.dayFirst.AddDate(1, 0, 0)
			d.monthFirst = d.dayFirst
		}
		if d.number > 0 {
			if d.number == 2 && previous.number > carried+d.number+1 {
				carried = previous.number - 1
			}
			d = numbered(d.number-1+carried, d.grain)
		}
		headings[column], previous = d, d
	}
	return headings
}

// window holds the first and the last day that count. A zero time sets no limit.
type window struct{ from, to time.Time }

func (w window) has(t time.Time) bool { return !t.Before(w.from) && (w.to.IsZero() || !t.After(w.to)) }

func (r *dateReader) window(from, to string) (w window, err error) {
	first, fromErr := r.dateInFlag("--from", from)
	last, toErr := r.dateInFlag("--to", to)
	w = window{first.dayFirst, last.dayFirst}
	switch last.grain { // to the end of a week or month that it names
	case items.Week:
		w.to = w.to.AddDate(0, 0, 6)
	case items.Month, items.Quarter, items.Year:
		w.to = w.to.AddDate(0, int(12/last.grain.PerYear()), -1)
	}
	return w, cmp.Or(fromErr, toErr)
}

func (r *dateReader) dateInFlag(flag, text string) (d date, err error) {
	counts := r.counts
	for _, heading := range r.headings {
		counts = heading.grain
	}
	isYear := len(text) == 4 && integer(text) >= 1900
	if text == "" {
		return d, nil
	} else if isYear {
		return fixed(day(text, "1", "1"), items.Year), nil
	}
	if d, err = parseCounted(text, counts); err != nil {
		d, err = parseDate(text)
	}
	if d.dayFirst.IsZero() {
		d.dayFirst = d.monthFirst
	}
	if err != nil || !d.monthFirst.IsZero() && !d.dayFirst.Equal(d.monthFirst) {
		return d, read.Place{Field: fmt.Sprint(flag, " ", text)}.Errorf("write it as 2026-03-31")
	}
	return d, nil
}

package sales

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/xuri/excelize/v2"

	"github.com/jointlot/jointlot/internal/read/items"
	"github.com/jointlot/jointlot/internal/read/table"
)

// Order says which of the two numbers in 03/04/2026 is the day.
type Order string

// The orders.
const (
	DayFirst   Order = "dmy"
	MonthFirst Order = "mdy"
)

// date is a cell read as a date, under both orders. A zero time means that it
// cannot be read so.
type date struct {
	dayFirst, monthFirst time.Time
	// grain is Day, or the Week, Month or Quarter that the text names as a whole.
	grain items.Unit
	// yearless is set for a month's name alone.
	yearless bool
	// number is set for a numbered period, and is one more than its number.
	number int
}

func (d date) under(order Order) time.Time {
	if order == MonthFirst {
		return d.monthFirst
	}
	return d.dayFirst
}

func fixed(t time.Time, grain items.Unit) date {
	return date{dayFirst: t, monthFirst: t, grain: grain}
}

var errNotDate = errors.New("not a date")

func readDate(row *table.Row, column int, uses1904 bool) (date, error) {
	const firstSerial, lastSerial = 20_000, 80_000 // 1954 to 2119
	x, err := strconv.ParseFloat(row.Cell(column), 64)
	if err == nil && x >= firstSerial && x <= lastSerial {
		t, err := excelize.ExcelDateToTime(float64(int(x)), uses1904)
		return fixed(t, items.Day), err
	}
	return parseDate(row.Cell(column))
}

var (
	timeOfDay  = regexp.MustCompile(`(t|,?\s+)\d{1,2}:\d\d.*$`)
	weekday    = regexp.MustCompile(`^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+`)
	ordinal    = regexp.MustCompile(`(\d)(st|nd|rd|th)\b`)
	isoWeek    = regexp.MustCompile(`^(\d{4})[-/ ]?w(\d\d?)$`)
	quarter    = regexp.MustCompile(`^(\d{4})[-/ ]?q([1-4])$|^q([1-4])[-/ ](\d{4})$`)
	datePieces = regexp.MustCompile(`\d+|[a-z]+`)
	dateForm   = regexp.MustCompile(`^[a-z0-9]+([-/., ]+[a-z0-9]+){0,2}\.?$`)
)

// parseDate takes the calendar day as written, and ignores any time and zone after it.
func parseDate(text string) (date, error) {
	if t, err := time.Parse(time.DateOnly, text); err == nil && t.Year() >= 1900 && t.Year() <= 2200 {
		return fixed(t, items.Day), nil
	}
	const longest = 60
	if len(text) > longest {
		return date{}, errNotDate
	}
	text = ordinal.ReplaceAllString(weekday.ReplaceAllString(timeOfDay.ReplaceAllString(strings.ToLower(text), ""), ""),
		"$1")
	var d date
	if week := isoWeek.FindStringSubmatch(text); week != nil {
		d = fixed(mondayOfWeek(integer(week[1]), integer(week[2])), items.Week)
	} else if q := quarter.FindStringSubmatch(text); q != nil {
		d = fixed(day(q[1]+q[4], strconv.Itoa(3*integer(q[2]+q[3])-2), "1"), items.Quarter)
	} else if dateForm.MatchString(text) {
		d = fromPieces(datePieces.FindAllString(text, -1), strings.Contains(text, "."))
	}
	if d.dayFirst.IsZero() && d.monthFirst.IsZero() {
		return d, errNotDate
	}
	return d, nil
}

func fromPieces(p []string, dotted bool) date {
	if len(p) == 1 && (len(p[0]) == 8 || len(p[0]) == 6) && integer(p[0]) > 0 { // 20260304 or 202603
		p = slices.DeleteFunc([]string{p[0][:4], p[0][4:6], p[0][6:]}, func(piece string) bool { return piece == "" })
	}
	if len(p) == 3 && p[1] == "m" { // 2026M03
		p = []string{p[0], p[2]}
	}
	switch {
	case len(p) == 1 && monthNamed(p[0]) > 0:
		d := fixed(day("2001", p[0], "1"), items.Month) // any year serves
		d.yearless = true
		return d
	case len(p) == 2 && len(p[0]) == 4 && integer(p[0]) > 0:
		return fixed(day(p[0], p[1], "1"), items.Month)
	case len(p) == 2 && (len(p[1]) == 4 || monthNamed(p[0]) > 0):
		return fixed(day(p[1], p[0], "1"), items.Month)
	case len(p) != 3:
		return date{}
	case len(p[0]) == 4 && integer(p[0]) > 0:
		return fixed(day(p[0], p[1], p[2]), items.Day)
	case monthNamed(p[0]) > 0:
		return fixed(day(p[2], p[0], p[1]), items.Day)
	case monthNamed(p[1]) > 0 || dotted: // nobody writes the month first with dots
		return fixed(day(p[2], p[1], p[0]), items.Day)
	}
	return date{dayFirst: day(p[2], p[1], p[0]), monthFirst: day(p[2], p[0], p[1]), grain: items.Day}
}

func integer(text string) int {
	n, _ := strconv.Atoi(text) // 0 is no year, month or day
	return n
}

func monthNamed(word string) int {
	for month := time.January; month <= time.December; month++ {
		if len(word) >= 3 && strings.HasPrefix(strings.ToLower(month.String()), word) {
			return int(month)
		}
	}
	return 0
}

// day returns the zero time for a day that the calendar does not have.
func day(yearText, monthText, dayText string) time.Time {
	year, month, dayOfMonth := integer(yearText), max(integer(monthText), monthNamed(monthText)), integer(dayText)
	if len(yearText) == 2 && (year > 0 || yearText == "00") {
		year += 2000
		if year >= 2070 {
			year -= 100
		}
	}
	t := time.Date(year, time.Month(month), dayOfMonth, 0, 0, 0, 0, time.UTC)
	if year < 1900 || year > 2200 || int(t.Month()) != month || t.Day() != dayOfMonth {
		return time.Time{}
	}
	return t
}

func mondayOfWeek(year, week int) time.Time {
	fourth := time.Date(year, time.January, 4, 0, 0, 0, 0, time.UTC) // always in week 1
	monday := fourth.AddDate(0, 0, 7*(week-1)-(int(fourth.Weekday())+6)%7)
	if gotYear, gotWeek := monday.ISOWeek(); gotYear != year || gotWeek != week || year < 1900 || year > 2200 {
		return time.Time{}
	}
	return monday
}

// calendar learns from all of a file's dates how to read each one.
type calendar struct {
	order Order
	// These hold a date of each kind, for messages.
	onlyDayFirst, onlyMonthFirst, eitherWay string
	dates                                   map[date]bool
	latest                                  date
}

func (c *calendar) survey(d date, text string) {
	if d == c.latest {
		return
	}
	c.dates[d], c.latest = true, d
	switch {
	case d.monthFirst.IsZero():
		c.onlyDayFirst = text
	case d.dayFirst.IsZero():
		c.onlyMonthFirst = text
	case !d.dayFirst.Equal(d.monthFirst):
		c.eitherWay = text
	}
}

func (c *calendar) settleOrder() error {
	switch {
	case c.order != "":
	case c.onlyDayFirst != "" && c.onlyMonthFirst != "":
		return fmt.Errorf("%q has the day first and %q the month; write them alike", c.onlyDayFirst, c.onlyMonthFirst)
	case c.onlyMonthFirst != "":
		c.order = MonthFirst
	case c.onlyDayFirst == "" && c.eitherWay != "":
		return fmt.Errorf("%q could have the day or the month first, and no date settles it; "+
			"give --date-order dmy or --date-order mdy", c.eitherWay)
	default:
		c.order = DayFirst
	}
	return nil
}

package sales

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/jointlot/jointlot/internal/read/items"
)

// span is the run of whole periods that a history covers.
type span struct {
	period      items.Unit
	first, last int // the periods' numbers
	// weekStart is the day number on which some week begins.
	weekStart int
	from, to  time.Time
	window    window
	// numbered is set if the file has no dates, only the periods' numbers.
	numbered items.Unit
	yearless bool
}

// aeon keeps a division by seven away from negative days.
const aeon = 7 * 100_000

const secondsPerDay = 24 * 60 * 60

func dayNumber(t time.Time) int { return int(t.Unix() / secondsPerDay) }

func (s *span) numberOf(t time.Time) int {
	switch s.period {
	case items.Month, items.Quarter, items.Year:
		return (t.Year()*12 + int(t.Month()) - 1) / int(12/s.period.PerYear())
	case items.Week:
		return (dayNumber(t) - s.weekStart + aeon) / 7
	}
	return dayNumber(t)
}

// Len returns the number of periods.
func (s *span) Len() int { return max(s.last-s.first+1, 0) }

// Period returns how long each is.
func (s *span) Period() items.Unit { return s.period }

// Start returns the first day of a period, counted from 0.
func (s *span) Start(period int) time.Time {
	switch n := s.first + period; s.period {
	case items.Day:
		return time.Unix(int64(n)*secondsPerDay, 0).UTC()
	case items.Week:
		return time.Unix(int64(7*n-aeon+s.weekStart)*secondsPerDay, 0).UTC()
	default:
		return time.Date(0, time.Month(n*int(12/s.period.PerYear())+1), 1, 0, 0, 0, 0, time.UTC)
	}
}

// Label names a period, counted from 0, as the file would.
func (s *span) Label(period int) string {
	if s.period == items.Month && s.numbered == "" && !s.yearless {
		return s.Start(period).Format("2006-01")
	}
	return s.write(s.Start(period))
}

func (s *span) write(t time.Time) string {
	if s.yearless {
		return t.Month().String()
	} else if s.numbered == "" {
		return t.Format(time.DateOnly)
	}
	own := span{period: s.numbered, weekStart: dayNumber(firstDay)}
	return fmt.Sprint(s.numbered, " ", own.numberOf(t)-own.numberOf(firstDay)+1)
}

// inFlag writes a date as --from and --to take it.
func (s *span) inFlag(t time.Time) string {
	return strings.TrimPrefix(s.write(t), string(s.numbered)+" ")
}

// PeriodOf returns the period, counted from 0, of a date that a flag gives.
func (s *span) PeriodOf(flag, text string) (int, error) {
	d, err := (&dateReader{counts: s.numbered}).dateInFlag(flag, text)
	return s.numberOf(d.dayFirst) - s.first, err
}

// newSpan covers the file's dates, in the period asked for or else the file's own.
func newSpan(c *calendar, w window, o *Options) (s span, notices []string, err error) {
	var days []time.Time
	asked, named, yearless, counted := o.Period, map[items.Unit]bool{}, false, items.Unit("")
	for d := range c.dates {
		if t := d.under(c.order); !t.IsZero() && w.has(t) {
			if days, named[d.grain], yearless = append(days, t), true, yearless || d.yearless; d.number > 0 {
				counted = d.grain
			}
		}
	}
	if len(days) == 0 && w != (window{}) {
		return s, nil, errors.New("has no date within --from and --to, or has its months without a year")
	}
	if len(days) == 0 {
		return s, nil, errors.New("has no dates below it; write them as 2026-03-31, " +
			"or name the right column with --date")
	}
	if len(named) > 1 {
		return s, nil, errors.New("needs dates of one kind: all days, all weeks or all months")
	}
	slices.SortFunc(days, time.Time.Compare)
	days = slices.CompactFunc(days, time.Time.Equal)
	own := ownPeriod(days, named)
	own = cmp.Or(counted, own)
	s = span{
		period: own, from: days[0], to: days[len(days)-1], weekStart: dayNumber(days[0]), window: w, numbered: counted,
		yearless: yearless,
	}
	if o.deliveries {
		s, err = spanOfDeliveries(s, named)
		return s, nil, err
	}
	if asked != "" && asked != own {
		if !named[items.Day] {
			return s, nil, fmt.Errorf("names whole %ss, which cannot be divided into %ss; leave out --period",
				own, asked)
		}
		s.period = asked
	}
	s.first, s.last = s.numberOf(s.from), s.numberOf(s.to)
	if yearless && s.Len() > len(days) {
		return s, nil, errors.New("names months without a year, and skips some; write them as 2026-03")
	}
	if o.Gaps == "" {
		if err = s.checkGaps(days); err == nil && asked == "" {
			err = s.checkPlausible(days)
		}
	}
	if own == items.Day && s.period != items.Day {
		notices = s.dropPartialEnds()
	}
	return s, notices, err
}

func ownPeriod(days []time.Time, named map[items.Unit]bool) items.Unit {
	all := func(holds func(time.Time) bool) bool {
		return len(days) > 1 && !slices.ContainsFunc(days, func(t time.Time) bool { return !holds(t) })
	}
	monthsApart := evenStep(days, &span{period: items.Month})
	switch {
	case named[items.Quarter], monthsApart == 3:
		return items.Quarter
	case monthsApart == 12:
		return items.Year
	case named[items.Month], monthsApart == 1 && len(days) > 3,
		all(func(t time.Time) bool { return t.Day() == days[0].Day() }),
		all(func(t time.Time) bool { return t.AddDate(0, 0, 1).Day() == 1 }):
		return items.Month
	case named[items.Week], all(func(t time.Time) bool { return t.Weekday() == days[0].Weekday() }):
		return items.Week
	}
	return items.Day
}

// evenStep returns the number of periods from each date to the next, if there
// are three dates or more and it is always the same, and otherwise 0.
func evenStep(days []time.Time, s *span) int {
	if len(days) < 3 {
		return 0
	}
	step := s.numberOf(days[1]) - s.numberOf(days[0])
	for i, t := range days[1:] {
		if s.numberOf(t)-s.numberOf(days[i]) != step {
			return 0
		}
	}
	return step
}

// checkPlausible stops where counting the empty periods as zero is more likely a misreading.
func (s *span) checkPlausible(days []time.Time) error {
	const sparse, years = 20, 2
	if step := evenStep(days, s); step > 1 && s.period != items.Day {
		return fmt.Errorf("has a date only every %d %ss; if nothing was sold in those between, give --period %[2]s",
			step, s.period)
	}
	if s.Len() > sparse*len(days) && s.to.After(s.from.AddDate(years, 0, 0)) {
		return fmt.Errorf("reads as only %d dates from %s to %s; write them as 2026-03-31, "+
			"or give --period if that is right",
			len(days), s.from.Format(time.DateOnly), s.to.Format(time.DateOnly))
	}
	return nil
}

// checkGaps stops at a few dates that lie far from the rest, and at numbers that may have begun again in a new year.
func (s *span) checkGaps(days []time.Time) error {
	const fewDates, longSkip = 0.1, 8
	for i := 1; i < len(days); i++ {
		before, after := days[i-1], days[i]
		gap, rest := after.Sub(before), s.to.Sub(after)+before.Sub(s.from)
		if s.numbered != "" && s.numbered != items.Day && s.numberOf(after)-s.numberOf(before) > longSkip {
			return fmt.Errorf("skips from %s to %s; if a new year begins at 1, add a column for the year, or else "+
				"give --gaps zero or --gaps unknown", s.write(before), s.write(after))
		}
		areFew := float64(min(i, len(days)-i)) <= max(fewDates*float64(len(days)), 1) && len(days) > 4
		if !areFew || gap <= 366*24*time.Hour || gap < rest/2 {
			continue
		}
		cure := "--from " + s.write(after)
		if 2*i > len(days) {
			cure = "--to " + s.write(before)
		}
		return fmt.Errorf("has no line between %s and %s, so the dates on one side may be mistyped; "+
			"give %s, or --gaps zero if nothing was sold all that time", s.write(before), s.write(after), cure)
	}
	return nil
}

// dropPartialEnds keeps a few days from passing for a whole, poor, week or month.
func (s *span) dropPartialEnds() (notices []string) {
	if s.numberOf(s.from.AddDate(0, 0, -1)) == s.first {
		s.first++
		notices = append(notices, fmt.Sprintf("the first %s is not complete, and is left out", s.period))
	}
	if s.numberOf(s.to.AddDate(0, 0, 1)) == s.last {
		s.last--
		notices = append(notices, fmt.Sprintf("the last %s is not complete, and is left out", s.period))
	}
	return notices
}

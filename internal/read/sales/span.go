package sales

import (
	"errors"
	"fmt"
	"slices"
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
}

func dayNumber(t time.Time) int { return int(t.Unix() / (24 * 60 * 60)) }

func (s *span) numberOf(t time.Time) int {
	switch s.period {
	case items.Month, items.Quarter, items.Year:
		return (t.Year()*12 + int(t.Month()) - 1) / int(12/s.period.PerYear())
	case items.Week:
		const aeon = 7 * 100_000 // keeps the division away from negative days
		return (dayNumber(t) - s.weekStart + aeon) / 7
	}
	return dayNumber(t)
}

func (s *span) length() int { return s.last - s.first + 1 }

// newSpan covers the file's dates, in the period asked for or else the file's own.
func newSpan(c *calendar, asked items.Unit) (s span, notices []string, err error) {
	var days []time.Time
	named, yearless := map[items.Unit]bool{}, false
	for d := range c.dates {
		if t := d.under(c.order); !t.IsZero() {
			days, named[d.grain], yearless = append(days, t), true, yearless || d.yearless
		}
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
	s = span{period: own, from: days[0], to: days[len(days)-1], weekStart: dayNumber(days[0])}
	if asked != "" && asked != own {
		if !named[items.Day] {
			return s, nil, fmt.Errorf("names whole %ss, which cannot be divided into %ss; leave out --period",
				own, asked)
		}
		s.period = asked
	}
	s.first, s.last = s.numberOf(s.from), s.numberOf(s.to)
	if yearless && s.length() > len(days) {
		return s, nil, errors.New("names months without a year, and skips some; write them as 2026-03")
	}
	if asked == "" {
		if err := s.checkPlausible(days); err != nil {
			return s, nil, err
		}
	}
	if own == items.Day && s.period != items.Day {
		notices = s.dropPartialEnds()
	}
	return s, append(notices, s.describeGaps(days)...), nil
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
	if s.length() > sparse*len(days) && s.to.After(s.from.AddDate(years, 0, 0)) {
		return fmt.Errorf("reads as only %d dates from %s to %s; write them as 2026-03-31, "+
			"or give --period if that is right",
			len(days), s.from.Format(time.DateOnly), s.to.Format(time.DateOnly))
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

// describeGaps points out periods without any line, which a mistyped year also makes.
func (s *span) describeGaps(days []time.Time) []string {
	empty, longest, after := 0, 0, days[0]
	for i, t := range days[1:] {
		gap := max(s.numberOf(t)-s.numberOf(days[i])-1, 0)
		if empty += gap; gap > longest {
			longest, after = gap, days[i]
		}
	}
	if empty == 0 {
		return nil
	}
	return []string{fmt.Sprintf("%d of the %d %ss have no line at all, and count as zero; "+
		"the longest such run is %d, after %s",
		empty, s.length(), s.period, longest, after.Format(time.DateOnly))}
}

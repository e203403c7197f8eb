package items

import (
	"cmp"
	"fmt"
	"math"
	"strings"

	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/internal/report/number"
	"github.com/jointlot/jointlot/solver"
)

// Unit is a period, or a way to write a share.
type Unit string

// The units.
const (
	Second   Unit = "second"
	Day      Unit = "day"
	Week     Unit = "week"
	Month    Unit = "month"
	Quarter  Unit = "quarter"
	Year     Unit = "year"
	Percent  Unit = "percent"
	Fraction Unit = "fraction"
)

const secondsPerDay = 24 * 60 * 60

var periodWords = map[string]Unit{
	"day": Day, "days": Day, "daily": Day,
	"week": Week, "weeks": Week, "weekly": Week, "wk": Week, "wks": Week,
	"month": Month, "months": Month, "monthly": Month, "mo": Month, "mth": Month,
	"quarter": Quarter, "quarterly": Quarter, "qtr": Quarter,
	"year": Year, "years": Year, "yearly": Year, "annual": Year, "annually": Year, "annum": Year, "yr": Year,
}

// PerYear returns how many of the period make a year.
func (u Unit) PerYear() float64 {
	switch u {
	case Second:
		return solver.DaysPerYear * secondsPerDay
	case Day:
		return solver.DaysPerYear
	case Week:
		return solver.DaysPerYear / 7.0
	case Month:
		return 12
	case Quarter:
		return 4
	}
	return 1
}

func (f Field) takesPeriod() bool { return f.spec().time != timeless }

// conversion returns the factor that takes a figure in the period to the
// field's own unit, and says so in words if it is not 1.
func (f Field) conversion(period Unit) (float64, string) {
	count := period.PerYear()
	switch {
	case period == "" || f.isDays() && period == Day || !f.isDays() && period == Year:
		return 1, ""
	case period == Second:
		return 1.0 / secondsPerDay, "in seconds"
	case f.isDays():
		return solver.DaysPerYear / count, fmt.Sprintf("in %ss, so × %s",
			period, number.Quantity(solver.DaysPerYear/count))
	case f.spec().time == perRootOfYear:
		return math.Sqrt(count), fmt.Sprintf("per %s, so × √%s", period, number.Quantity(count))
	}
	return count, fmt.Sprintf("per %s, so × %s", period, number.Quantity(count))
}

// Units holds what --unit says about each field.
type Units struct {
	periods, scales map[Field]Unit
}

// Add reads one FIELD=UNIT.
func (u *Units) Add(text string) error {
	place := read.Place{Field: "--unit " + text}
	name, word, found := strings.Cut(text, "=")
	if !found {
		return place.Errorf("write it as FIELD=UNIT, such as demand_sd=day; for a unit of measure, give --set unit=kg")
	}
	f, err := parseField(name)
	if err != nil {
		return place.Errorf("%v", err)
	}
	if u.periods == nil {
		u.periods, u.scales = map[Field]Unit{}, map[Field]Unit{}
	}
	switch word = canonicalKey(word); {
	case periodWords[word] != "" && f.takesPeriod():
		u.periods[f] = periodWords[word]
	case strings.TrimSuffix(word, "s") == string(Second) && f.isDays():
		u.periods[f] = Second
	case (Unit(word) == Percent || Unit(word) == Fraction) && f.has(fraction):
		u.scales[f] = Unit(word)
	case f.has(fraction) && !f.takesPeriod():
		return place.Errorf("the unit must be percent or fraction")
	case f.has(fraction):
		return place.Errorf("the unit must be percent or fraction, or day, week, month, quarter or year")
	case f.takesPeriod():
		return place.Errorf("the unit must be day, week, month, quarter or year")
	default:
		return place.Errorf("%s has no unit to choose", f)
	}
	return nil
}

// settlePeriods fixes each column's period and factor, and asks where the header leaves doubt.
func (t *tableSource) settlePeriods() {
	for f, c := range t.eachColumn {
		if c.doubtful && t.options.Units.periods[f] == "" {
			t.complain(c.index, "may not be in plain %ss; say what it is with --unit %s=year, month, week or day",
				c.period, f)
		}
		c.period = cmp.Or(t.options.Units.periods[f], c.period)
	}
	if c, mean := t.columns[LeadTimeSDDays], t.columns[LeadTimeDays]; c != nil && c.period == "" && mean != nil {
		if c.period = mean.period; c.period != "" {
			c.notes = append(c.notes, "in the lead time's unit")
		}
	}
	if c := t.columns[Demand]; c != nil && t.demandPeriod == "" {
		t.demandPeriod = c.period
	}
	t.settleFactors()
}

func (t *tableSource) settleFactors() {
	for f, c := range t.eachColumn {
		var note string
		if c.factor, note = f.conversion(c.period); note != "" {
			c.notes = append(c.notes, note)
		}
		if c.period != "" || !f.takesPeriod() || t.isSet(f) {
			continue
		}
		switch {
		case f.isDays() && !c.cells.bare:
		case f.isDays():
			t.complain(c.index, "does not say whether it counts days or weeks; give --unit %s=day, "+
				"or week, month or second", f)
		case f != Demand && f.spec().dimension == quantity && t.demandPeriod != "" && t.demandPeriod != Year:
			t.complain(c.index, "could be per %s like the demand, or per year; "+
				"give --unit %s=%[1]s or --unit %[2]s=year", t.demandPeriod, f)
		case c.rank != rankOwnName:
			c.notes = append(c.notes, "per year, unless --unit says otherwise")
		}
	}
}

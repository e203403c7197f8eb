package items

import (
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
	Day      Unit = "day"
	Week     Unit = "week"
	Month    Unit = "month"
	Quarter  Unit = "quarter"
	Year     Unit = "year"
	Percent  Unit = "percent"
	Fraction Unit = "fraction"
)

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

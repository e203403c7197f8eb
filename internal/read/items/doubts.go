package items

import (
	"cmp"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/internal/read/table"
)

// cellSurvey notes whether a column has any cell that is filled, that fits its field, and that is a number alone.
type cellSurvey struct{ filled, fits, bare bool }

func (s *cellSurvey) add(f Field, text string) {
	if s.fits && (s.bare || !f.isDays()) || table.IsUnknown(text) {
		return
	}
	if s.filled = true; f.IsText() {
		_, withPoint := readText(f, text, read.DecimalPoint)
		_, withComma := readText(f, text, read.DecimalComma)
		s.fits = withPoint == nil || withComma == nil
		return
	}
	figure, _ := cutMeasure(text)
	figure, period := cutPeriod(figure)
	if n, err := read.ParseNumber(figure); err == nil && (!n.Percent || f.has(fraction)) {
		s.fits, s.bare = true, s.bare || period == ""
	}
}

// periodLetters are those of Business Central's date formulas.
var periodLetters = map[string]Unit{"d": Day, "w": Week, "m": Month, "q": Quarter, "y": Year}

// cutPeriod parts a length of time such as "2 weeks" from its unit.
func cutPeriod(text string) (figure string, period Unit) {
	if m := duration.FindStringSubmatch(text); m != nil {
		seconds := 0
		for i, length := range []int{secondsPerDay, 60 * 60, 60, 1} {
			count, _ := strconv.Atoi(m[i+1]) // the days may be missing
			seconds += count * length
		}
		return strconv.Itoa(seconds), Second
	}
	end := strings.LastIndexAny(text, "0123456789") + 1
	word := strings.ToLower(strings.Trim(text[end:], " .()>"))
	if period = cmp.Or(periodWords[word], periodLetters[word]); period == "" || end == 0 {
		return text, ""
	}
	return strings.TrimPrefix(text[:end], "<"), period
}

// dropMisfits ignores the columns whose headers only happen to be like a term's, as their cells or company show.
func (t *tableSource) dropMisfits() {
	has := func(f Field) bool {
		return slices.ContainsFunc(allFields, func(own Field) bool {
			return own.common() == f && (t.columns[own] != nil || t.isSet(own))
		})
	}
	for f, c := range t.eachColumn {
		if f < firstRare && c.rank != rankSecond || c.rank == rankFlag || c.title == f.String() {
			continue
		}
		why := ""
		if c.cells.filled && !c.cells.fits {
			why = "none of its cells fits (" + f.Meaning() + ")"
		}
		for _, k := range conversions {
			if f.common() == k.by && !has(k.to) {
				why = "there is no " + k.to.String()
			}
		}
		if why != "" {
			t.columns[f] = nil
			t.warn("%s is not read as %s, since %s", c.title, f, why)
		}
	}
	t.listColumns()
}

// duration is how frePPLe and databases write one, as in "14 00:00:00".
var duration = regexp.MustCompile(`^(?:(\d{1,5})(?: days?,?)? )?(\d{1,5}):(\d\d):(\d\d)$`)

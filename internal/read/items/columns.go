package items

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/agnivade/levenshtein"

	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/internal/read/table"
	"github.com/jointlot/jointlot/internal/report/number"
	"github.com/jointlot/jointlot/protocol"
)

// The meanings of a column that are not fields.
const (
	meansItem    = "item"
	meansPartner = "vendor"
	meansNothing = "ignore"
)

// Mapping says what the column under a header holds.
type Mapping struct{ meaning, header string }

// ParseMapping reads FIELD=HEADER, or the same the other way round.
func ParseMapping(text string) (Mapping, error) {
	place := read.Place{Field: "--column " + text}
	left, right, found := strings.Cut(text, "=")
	if !found {
		return Mapping{}, place.Errorf("write it as FIELD=HEADER, such as 'demand=Yearly offtake'")
	}
	for _, m := range []Mapping{{left, right}, {right, left}} {
		m.meaning, m.header = canonicalKey(m.meaning), strings.TrimSpace(m.header)
		if m.meaning == "supplier" {
			m.meaning = meansPartner
		}
		if f, err := parseField(m.meaning); err == nil {
			return Mapping{f.String(), m.header}, nil
		} else if m.meaning == meansItem || m.meaning == meansPartner || m.meaning == meansNothing {
			return m, nil
		}
	}
	_, err := parseField(left)
	return Mapping{}, place.Errorf("%v", err)
}

// column is a column that holds a field.
type column struct {
	index  int
	title  string
	period Unit
	// doubtful is set if the header names a period in a way that could mislead.
	doubtful bool
	// titledPercent is set if the header says percent.
	titledPercent bool
	// rank settles two columns for one field: a flag beats the field's own name,
	// which beats an alias, which beats a loose one.
	rank   int
	factor float64
	// scale is Percent or Fraction once it is known how bare numbers are meant.
	scale  Unit
	shares shareSurvey
	notes  []string
}

const (
	rankLoose = iota
	rankAlias
	rankOwnName
	rankFlag
)

func (t *tableSource) scoreHeader(row *table.Row) int {
	score := 0
	for i := range row.Len() {
		if _, known := readHeading(row.Cell(i)); known {
			score++
		}
	}
	for _, m := range t.options.Mappings {
		if row.Find(m.header) >= 0 {
			score++
		}
	}
	if row.ItemColumn() >= 0 {
		score++
	}
	return score
}

// assignColumns works out which column holds what.
func (t *tableSource) assignColumns() {
	header := &t.table.Header
	t.item, t.partner = header.ItemColumn(), -1
	if t.options.Partners && t.only != protocol.Vendor {
		t.partner = findPartner(header)
	}
	mapped := map[int]bool{}
	for _, m := range t.options.Mappings {
		if i := header.Find(m.header); i >= 0 {
			mapped[i], t.usedMappings[m] = true, true
			t.assignMapped(m, i)
		}
	}
	var unknown []int
	for i := range header.Len() {
		if mapped[i] || i == t.item || i == t.partner || header.Cell(i) == "" {
			continue
		}
		h, known := readHeading(header.Cell(i))
		if !known {
			unknown = append(unknown, i)
			continue
		}
		if !t.seeks(h.field) {
			continue
		}
		if t.only == protocol.Vendor && h.side == "" && table.Squeeze(header.Cell(i)) != "hb" {
			h.field = h.field.forVendor()
		}
		rank := rankAlias
		if h.loose {
			rank = rankLoose
		} else if table.Squeeze(header.Cell(i)) == table.Squeeze(h.field.String()) {
			rank = rankOwnName
		}
		t.assign(h.field, &column{index: i, period: h.period, titledPercent: h.percent, rank: rank})
	}
	for _, i := range unknown {
		t.checkSpelling(i)
		t.suggestPartner(i)
	}
}

// seeks reports whether a header can call up a field. Only contracts use a load,
// and elsewhere a column such as "Unit load: pallet" must not spoil the rows.
func (t *tableSource) seeks(f Field) bool { return f != UnitLoad || t.options.Partners }

// suggestPartner points out a column such as "Preferred supplier", without which all items would go to one.
func (t *tableSource) suggestPartner(i int) {
	words := table.Words(t.table.Header.Cell(i))
	isVendor := func(word string) bool { return sideWords[word] == protocol.Vendor }
	if t.options.Partners && t.only != protocol.Vendor && t.partner < 0 && slices.ContainsFunc(words, isVendor) {
		t.remarks = append(t.remarks,
			fmt.Sprintf("if %s names each item's supplier, give --column 'supplier=%[1]s'", t.table.Title(i)))
	}
}

// findPartner returns the column that names each item's supplier, or −1.
func findPartner(header *table.Row) int {
	for _, ending := range []string{"", "name", "code", "id", "no", "number"} {
		if i := max(header.Find("vendor"+ending), header.Find("supplier"+ending)); i >= 0 {
			return i
		}
	}
	return -1
}

func (t *tableSource) assignMapped(m Mapping, i int) {
	if t.item == i {
		t.item = -1
	}
	switch f, isField := FieldNamed(m.meaning); {
	case isField:
		h, _ := readHeading(t.table.Header.Cell(i))
		if !f.takesPeriod() {
			h.period = ""
		}
		t.assign(f, &column{
			index: i, period: h.period, titledPercent: h.percent, rank: rankFlag,
			doubtful: h.period != "" && (h.vague || h.plural && !f.isDays()),
		})
	case m.meaning == meansItem:
		t.item = i
	case m.meaning == meansPartner:
		t.partner = i
	}
}

func (t *tableSource) assign(f Field, c *column) {
	c.title = t.table.Title(c.index)
	switch rival := t.columns[f]; {
	case !t.takes(f):
		t.remarks = append(t.remarks, fmt.Sprintf("%s looks like %s, which this file does not supply",
			t.table.Title(c.index), f))
	case rival == nil || rival.rank < c.rank:
		t.columns[f] = c
	case rival.rank == c.rank && !t.isSet(f):
		t.complain(c.index, "could be %s, and so could %q; choose with --column '%[1]s=%[3]s'",
			f, t.table.Title(rival.index), t.table.Title(c.index))
	}
}

// checkSpelling refuses to ignore a near miss, since an optional field would silently take its default.
func (t *tableSource) checkSpelling(i int) {
	const shortest, long = 7, 10
	typed := table.Squeeze(t.table.Header.Cell(i))
	for f := range declared {
		name, tolerance := table.Squeeze(f.String()), 2
		if f >= firstRare && len(name) < long {
			tolerance = 1 // or "Current" would be a slip for currency
		}
		if t.takes(f) && t.seeks(f) && t.columns[f] == nil && !t.isSet(f) && len(name) >= shortest &&
			levenshtein.ComputeDistance(typed, name) <= tolerance {
			t.misspelt[f] = true
			t.complain(i, "is not a known column; did you mean %s? If not, give --column 'ignore=%s'",
				f, t.table.Title(i))
			return
		}
	}
}

// settlePeriods fixes each column's factor, and asks where the header leaves doubt.
func (t *tableSource) settlePeriods() {
	for f, c := range t.eachColumn {
		if c.doubtful && t.options.Units.periods[f] == "" {
			t.complain(c.index, "may not be in plain %ss; say what it is with --unit %s=year, month, week or day",
				c.period, f)
		}
		c.period = cmp.Or(t.options.Units.periods[f], c.period)
	}
	if c := t.columns[Demand]; c != nil && t.demandPeriod == "" {
		t.demandPeriod = c.period
	}
	for f, c := range t.eachColumn {
		var note string
		if c.factor, note = f.conversion(c.period); note != "" {
			c.notes = append(c.notes, note)
		}
		if c.period != "" || !f.takesPeriod() || t.isSet(f) {
			continue
		}
		switch {
		case f.isDays():
			t.complain(c.index, "does not say whether it counts days or weeks; give --unit %s=day, or week or month", f)
		case f != Demand && f.spec().dimension == quantity && t.demandPeriod != "" && t.demandPeriod != Year:
			t.complain(c.index, "could be per %s like the demand, or per year; "+
				"give --unit %s=%[1]s or --unit %[2]s=year", t.demandPeriod, f)
		case c.rank != rankOwnName:
			c.notes = append(c.notes, "per year, unless --unit says otherwise")
		}
	}
}

// shareSurvey notes how a column writes its shares.
type shareSurvey struct {
	signed, bare     int
	small, large     int // the lines of a bare number up to 1, and of one above
	smallAs, largeAs float64
}

func (s *shareSurvey) add(line int, x float64, percent bool) {
	switch {
	case percent:
		s.signed++
		return
	case x > 1 && s.large == 0:
		s.large, s.largeAs = line, x
	case x > 0 && x <= 1 && s.small == 0:
		s.small, s.smallAs = line, x
	}
	s.bare++
}

// settleShares decides whether a bare 25 or 0.25 is meant as 25%.
func (t *tableSource) settleShares() {
	for f, c := range t.eachColumn {
		s := c.shares
		if _, rate, isHolding := f.holdingParts(); isHolding && s.signed > 0 && s.bare == 0 && t.columns[rate] == nil {
			t.columns[f], t.columns[rate] = nil, c
			c.notes = append(c.notes, "a rate, since its cells are percentages")
		}
	}
	t.listColumns()
	for f, c := range t.eachColumn {
		s := c.shares
		if !f.has(fraction) {
			continue
		}
		switch c.scale = t.options.Units.scales[f]; {
		case c.scale != "":
			c.notes = append(c.notes, "as a "+string(c.scale))
		case s.large > 0 && s.small > 0 && f.takesPeriod() && !t.isSet(f):
			t.complain(c.index, "has %v on line %d and %v on line %d, so it could hold fractions or percentages; "+
				"give --unit %s=fraction or --unit %[5]s=percent",
				s.smallAs, s.small, s.largeAs, s.large, f)
		case s.small > 0 && c.titledPercent && c.period != "" && c.period != Year && !t.isSet(f):
			t.complain(c.index, "has %v on line %d, which for a %s could well be %[1]v%%; "+
				"give --unit %[4]s=percent or --unit %[4]s=fraction", s.smallAs, s.small, c.period, f)
		case s.large > 0 && s.small == 0:
			c.scale = Percent
			c.notes = append(c.notes, fmt.Sprintf("percentages: %v is %[1]v%%; --unit %s=fraction says otherwise",
				s.largeAs, f))
		case s.small > 0 && c.rank != rankOwnName:
			c.notes = append(c.notes, fmt.Sprintf("fractions: %v is %.4g%%; --unit %s=percent says otherwise",
				s.smallAs, 100*s.smallAs, f))
		}
	}
}

// describe tells the user how each column is read.
func (t *tableSource) describe() []string {
	lines := []string{fmt.Sprintf("%s: %s, %s", t.table.File, number.Plural(t.count, "item"), t.table.Source)}
	meanings := map[int]string{t.item: meansItem, t.partner: meansPartner}
	for f, c := range t.eachColumn {
		meanings[c.index] = f.String()
		if _, rate, isHolding := f.holdingParts(); t.isSet(f) || isHolding && t.isSet(rate) {
			meanings[c.index] += " (overridden by a flag)"
		} else if t.isJoined(f) {
			meanings[c.index] += " (only for items that --demand lacks)"
		} else if len(c.notes) > 0 {
			meanings[c.index] += " (" + strings.Join(c.notes, "; ") + ")"
		}
	}
	var plain, ignored []string
	for i := range t.table.Header.Len() {
		switch title, meaning := t.table.Title(i), meanings[i]; {
		case title == "":
		case meaning == "":
			ignored = append(ignored, title)
		case meaning == title:
			plain = append(plain, title)
		default:
			lines = append(lines, "  "+title+" → "+meaning)
		}
	}
	if len(plain) > 0 {
		lines = append(lines, "  read as named: "+strings.Join(plain, ", "))
	}
	if len(ignored) > 0 {
		lines = append(lines, "  ignored: "+read.Abridge(ignored))
	}
	for _, remark := range slices.Concat(t.table.Notices, t.remarks) {
		lines = append(lines, "  "+remark)
	}
	return lines
}

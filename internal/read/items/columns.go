package items

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/agnivade/levenshtein"

	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/internal/read/table"
	"github.com/jointlot/jointlot/protocol"
	"github.com/jointlot/jointlot/solver"
)

// The meanings of a column that are not fields.
const (
	meansItem    = "item"
	meansPartner = "vendor"
	meansNothing = "ignore"
	// These two make a price list of an item's rows.
	meansPriceFrom = "price_from"
	meansPrice     = "price"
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
		} else if slices.Contains(
			[]string{meansItem, meansPartner, meansNothing, meansPriceFrom, meansPrice}, m.meaning) {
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
	// measures are those that the header names.
	measures solver.Measures
	// titledPercent is set if the header says percent.
	titledPercent bool
	// rank settles two columns for one field: a flag beats the field's own name,
	// which beats an alias, which beats a loose one.
	rank   int
	factor float64
	// scale is Percent or Fraction once it is known how bare numbers are meant.
	scale  Unit
	shares shareSurvey
	cells  cellSurvey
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
	measured := map[int]heading{}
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
		if h.needsMeasure {
			measured[i] = h
		} else {
			t.assignKnown(i, h)
		}
	}
	t.assignMeasured(measured)
	t.findTiers(unknown)
	for _, i := range unknown {
		if !t.tiers.uses(i) {
			t.checkSpelling(i)
			t.suggestPartner(i)
		}
	}
}

func (t *tableSource) assignKnown(i int, h heading) {
	c := h.column(i, rankAlias)
	if h.loose {
		c.rank = rankLoose
	} else if table.Squeeze(t.table.Header.Cell(i)) == table.Squeeze(h.field.String()) {
		c.rank = rankOwnName
	}
	t.assign(h.field, c)
}

func (h heading) column(index, rank int) *column {
	return &column{index: index, period: h.period, titledPercent: h.percent, measures: h.measures, rank: rank}
}

// assignMeasured takes a column such as "MOQ (cases)" only if the sheet's unit is known, so that the two can be
// compared, and only for a field that has no other.
func (t *tableSource) assignMeasured(headings map[int]heading) {
	unitIsKnown := slices.ContainsFunc(allFields, func(f Field) bool {
		c := t.columns[f]
		return f.common() == UnitOfMeasure && (c != nil || t.isSet(f)) ||
			f.namesTheUnit() && c != nil && c.measures.Unit != ""
	})
	others := t.columns
	for _, h := range headings {
		unitIsKnown = unitIsKnown || h.field.namesTheUnit() && others[h.field] == nil
	}
	for _, i := range slices.Sorted(maps.Keys(headings)) {
		switch h := headings[i]; {
		case others[h.field] != nil:
		case unitIsKnown:
			t.assignKnown(i, h)
		case t.takes(h.field):
			t.remarks = append(t.remarks, fmt.Sprintf("%s looks like %s, but nothing says that the other figures "+
				"count %s; if they do, give --set unit=%[3]s", t.table.Title(i), h.field, h.measures.Unit))
		}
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
		c := h.column(i, rankFlag)
		c.doubtful = h.period != "" && (h.vague || h.plural && !f.isDays())
		c.measures = measuresIn(t.table.Header.Cell(i), f)
		t.assign(f, c)
	case m.meaning == meansPriceFrom:
		t.tiers.from = t.tierColumn(i, MinShipment)
	case m.meaning == meansPrice:
		t.tiers.price = t.tierColumn(i, BuyerUnitCost)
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
			if f >= firstRare && !strings.Contains(t.table.Title(i), "_") { // a Fill Date is no slip for fill_rate
				t.remarks = append(t.remarks,
					fmt.Sprintf("if %s is %s, give --column '%[2]s=%[1]s'", t.table.Title(i), f))
				return
			}
			t.misspelt[f] = true
			t.complain(i, "is not a known column; did you mean %s? If not, give --column 'ignore=%s'",
				f, t.table.Title(i))
			return
		}
	}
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
			t.complain(c.index, "does not say whether it counts days or weeks; give --unit %s=day, or week or month", f)
		case f != Demand && f.spec().dimension == quantity && t.demandPeriod != "" && t.demandPeriod != Year:
			t.complain(c.index, "could be per %s like the demand, or per year; "+
				"give --unit %s=%[1]s or --unit %[2]s=year", t.demandPeriod, f)
		case c.rank != rankOwnName:
			c.notes = append(c.notes, "per year, unless --unit says otherwise")
		}
	}
}

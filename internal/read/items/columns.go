package items

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/agnivade/levenshtein"

	"github.com/jointlot/jointlot/internal/read/table"
	"github.com/jointlot/jointlot/protocol"
	"github.com/jointlot/jointlot/solver"
)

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
	scale Unit
	// rival is another column with as good a claim to the field.
	rival        *column
	priceControl *priceControl
	// filled counts its cells, and blankNote is for the rows that lack one.
	filled    int
	blankNote string
	shares    shareSurvey
	cells     cellSurvey
	notes     []string
}

const (
	rankLoose = iota
	rankSecond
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
	t.item, t.partner, t.location, t.priceUnit = t.findItem(), findPartner(header), header.LocationColumn(), -1
	if t.only == protocol.Vendor {
		t.partner = header.FindNamed("customer", "buyer")
	}
	mapped := map[int]bool{}
	for _, m := range t.options.Mappings {
		if i := header.Find(m.header); i >= 0 {
			mapped[i], t.usedMappings[m] = true, true
			t.assignMapped(m, i)
		}
	}
	t.findPriceUnit(mapped)
	var unknown []int
	isVendorsAlone := t.only == protocol.Vendor && (!t.options.Alone || !t.hasHeading(OrderCost))
	measured := map[int]heading{}
	for i := range header.Len() {
		if mapped[i] || slices.Contains([]int{t.item, t.partner, t.location, t.priceUnit}, i) || header.Cell(i) == "" {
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
		if isVendorsAlone && h.side == "" && table.Squeeze(header.Cell(i)) != "hb" {
			h.field = h.field.forVendor()
		}
		if h.needsMeasure {
			measured[i] = h
		} else {
			t.assignKnown(i, h)
		}
	}
	t.assignMeasured(measured)
	t.findPriceControl()
	t.findTiers(unknown)
	t.unknown = unknown
	for _, i := range t.unknown {
		if !t.tiers.uses(i) {
			t.checkSpelling(i)
			t.suggestPartner(i)
		}
	}
}

func (t *tableSource) hasHeading(f Field) bool {
	return slices.ContainsFunc(t.table.Titles(), func(title string) bool {
		h, known := readHeading(title)
		return known && h.field == f
	})
}

func (t *tableSource) assignKnown(i int, h heading) {
	c := h.column(i, h.rank)
	if h.rank == rankAlias && table.Squeeze(t.table.Header.Cell(i)) == table.Squeeze(h.field.String()) {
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
// Likewise, only a buyer's types have a chance.
func (t *tableSource) seeks(f Field) bool {
	return (f != UnitLoad || t.options.Partners) && (f != Chance || t.options.Types)
}

// suggestPartner points out a column such as "Preferred supplier", without which all items would go to one.
func (t *tableSource) suggestPartner(i int) {
	words := table.Words(t.table.Header.Cell(i))
	isVendor := func(word string) bool { return sideWords[word] == protocol.Vendor }
	if t.options.Partners && t.only != protocol.Vendor && t.partner < 0 && slices.ContainsFunc(words, isVendor) {
		t.remarks = append(t.remarks,
			fmt.Sprintf("if %s names each item's vendor, give --column 'supplier=%[1]s'", t.table.Title(i)))
	}
}

// findPartner returns the column that names each item's vendor, or −1.
func findPartner(header *table.Row) int {
	return header.FindNamed("vendor", "supplier", "lifnr", "preferredvendor", "defaultsupplier")
}

func (t *tableSource) assignMapped(m Mapping, i int) {
	for _, usual := range []*int{&t.item, &t.location} {
		if *usual == i {
			*usual = -1
		}
	}
	if m.meaning == meansNothing && t.partner == i {
		t.partner = -1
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
	case m.meaning == meansLocation:
		t.location = i
	case m.meaning == meansPriceUnit:
		t.priceUnit = i
	}
}

func (t *tableSource) assign(f Field, c *column) {
	c.title = t.table.Title(c.index)
	isPartners := t.only != "" && f.Side() == t.only.Other()
	switch rival := t.columns[f]; {
	case !t.takes(f) && c.rank == rankFlag && isPartners:
		t.warn("--column has no effect on %s, since %s counts only on the %s's cost sheet", c.title, f, f.Side())
	case !t.takes(f) && t.options.Alone: // it is listed as ignored
	case !t.takes(f) && isPartners:
		t.remarks = append(t.remarks, fmt.Sprintf("%s looks like %s, which counts only on the %s's cost sheet",
			c.title, f, f.Side()))
	case !t.takes(f):
		t.remarks = append(t.remarks, fmt.Sprintf("%s looks like %s, which this file does not supply",
			t.table.Title(c.index), f))
	case rival == nil || rival.rank < c.rank:
		t.columns[f] = c
	case rival.rank == c.rank:
		rival.rival = c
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

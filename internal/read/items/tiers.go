package items

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/internal/read/table"
	"github.com/jointlot/jointlot/internal/report/number"
	"github.com/jointlot/jointlot/protocol"
	"github.com/jointlot/jointlot/solver"
)

// tiers are the rows that make price lists: an item's rows with the same vendor, each with a size and a price.
type tiers struct {
	from, price *column
	// byLine has the whole item for its first row, and nil for its others.
	byLine map[int]*draft
	lists  int
	// differing are the ignored columns that have been pointed out.
	differing []int
}

// tierHeaders are those of the size from which a price holds, the surest first. The smallest shipment comes after them.
var tierHeaders = strings.Fields(`pricefrom breakquantity breakqty pricebreakquantity pricebreakqty scalequantity
	scaleqty tierquantity tierqty fromquantity fromqty quantityfrom qtyfrom minimumquantity minimumqty minquantity
	minqty from`)

func (s *tiers) found() bool { return s.from != nil && s.price != nil }

func (s *tiers) uses(i int) bool { return s.found() && (s.from.index == i || s.price.index == i) }

func (t *tableSource) tierColumn(i int, like Field) *column {
	return &column{index: i, title: t.table.Title(i), factor: 1, measures: measuresIn(t.table.Header.Cell(i), like)}
}

// findTiers looks for the two columns that no flag has named. A vendor's price is no field of its own sheet.
func (t *tableSource) findTiers(unknown []int) {
	header := &t.table.Header
	for _, name := range tierHeaders {
		if i := header.Find(name); t.tiers.from == nil && slices.Contains(unknown, i) {
			t.tiers.from = t.tierColumn(i, MinShipment)
		}
	}
	for i := range header.Len() {
		isIgnored := func(m Mapping) bool { return m.meaning == meansNothing && header.Find(m.header) == i }
		h, known := readHeading(header.Cell(i))
		is := func(f Field) bool {
			if t.only == protocol.Vendor {
				return known && h.field == f && !slices.ContainsFunc(t.options.Mappings, isIgnored) &&
					(f == MinShipment || slices.Contains(table.Words(header.Cell(i)), "price"))
			}
			return t.columns[f] != nil && t.columns[f].index == i
		}
		if t.tiers.from == nil && is(MinShipment) {
			t.tiers.from = t.tierColumn(i, MinShipment)
		}
		if t.tiers.price == nil && is(BuyerUnitCost) {
			t.tiers.price = t.tierColumn(i, BuyerUnitCost)
		}
	}
}

// tiered is an item whose rows are being gathered.
type tiered struct {
	*draft
	breaks []solver.PriceBreak
	lines  []int
	// cells are the first row's, and currency is that of the prices so far.
	cells    []string
	currency solver.Currency
}

// gatherTiers reads the table once more, if it names an item twice and could hold price lists.
func (t *tableSource) gatherTiers() error {
	if !t.tiers.found() || t.item < 0 || !t.takes(PriceBreaks) || len(t.names.counts) == 0 {
		return nil
	}
	gathered := map[[3]string]*tiered{}
	err := t.table.Each(func(row *table.Row) error {
		if name := row.Name(t.item); t.names.isRepeated(name) && !t.isTotal(row) {
			key := [3]string{strings.Clone(name), PartnerKey(row.Name(t.partner)), strings.Clone(row.Name(t.location))}
			if gathered[key] == nil {
				gathered[key] = &tiered{}
			}
			t.addTier(gathered[key], row)
		}
		return nil
	})
	t.tiers.byLine = map[int]*draft{}
	for _, item := range gathered {
		if len(item.lines) < 2 {
			continue
		}
		item.put(entry{
			Setting: Setting{Field: PriceBreaks, Text: sortedPriceList(item.breaks)}, state: given,
			place: read.Place{File: t.table.File, Line: item.place.Line, Field: t.tiers.price.title},
		})
		for _, line := range item.lines[1:] {
			t.tiers.byLine[line] = nil
		}
		t.tiers.byLine[item.lines[0]], t.tiers.lists, t.count = item.draft, t.tiers.lists+1, t.count-len(item.lines)+1
	}
	if t.tiers.lists > 0 && t.columns[MinShipment] == nil && t.takes(MinShipment) { // a lone row's size is a least one
		t.columns[MinShipment] = t.tiers.from
		t.listColumns()
	}
	return err
}

// compareIgnored points out a column, such as a plant or a date, that may make the rows more than one list.
func (t *tableSource) compareIgnored(item *tiered, row *table.Row) {
	for i, first := range item.cells {
		isRead := t.tiers.uses(i) || i == t.partner || i == t.priceUnit ||
			slices.ContainsFunc(t.inUse, func(f Field) bool {
				return t.columns[f] != nil && t.columns[f].index == i
			})
		if later := row.Cell(i); !isRead && first != "" && later != "" && !strings.EqualFold(first, later) &&
			!slices.Contains(t.tiers.differing, i) {
			t.tiers.differing = append(t.tiers.differing, i)
			t.warn("lines %d and %d are taken as one price list, though they differ in %s; "+
				"if they are two, keep only the rows that hold", item.place.Line, row.Line, t.table.Title(i))
		}
	}
}

// addTier passes over a row that repeats a size, which is then reported as a duplicate.
func (t *tableSource) addTier(item *tiered, row *table.Row) {
	d := t.draftOf(row, t.placeOf)
	from, fromErr := t.readTier(MinShipment, t.tiers.from, row)
	price, priceErr := t.readTier(BuyerUnitCost, t.tiers.price, row)
	isRepeat := func(b solver.PriceBreak) bool { return b.From == from.Value }
	if d.discarded || d.hasAny(PriceBreaks) || fromErr == nil && slices.ContainsFunc(item.breaks, isRepeat) {
		return
	}
	for f, c := range t.eachColumn {
		if t.tiers.uses(c.index) {
			d.forget(f)
		}
	}
	if priceErr == nil && price.isEmpty() {
		priceErr = errors.New("is missing; each row of a price list needs a price above 0")
	}
	if priceErr == nil {
		item.currency, priceErr = sameCurrency(item.currency, price.beside.Currency)
	}
	for i, err := range []error{fromErr, priceErr} {
		if c := []*column{t.tiers.from, t.tiers.price}[i]; err != nil {
			d.discard(t.table.Place(row, c.index).Problemf("%v", err))
		}
	}
	for _, m := range []solver.Measures{from.beside, price.beside, t.tiers.from.measures, t.tiers.price.measures} {
		d.mark(PriceBreaks, m)
	}
	if item.draft == nil {
		d.name, d.partner, item.draft = strings.Clone(d.name), strings.Clone(d.partner), d
		for i := range row.Len() {
			item.cells = append(item.cells, strings.Clone(row.Cell(i)))
		}
	} else {
		t.compareIgnored(item, row)
		t.mergeTier(item.draft, d)
	}
	item.breaks = append(item.breaks, solver.PriceBreak{From: from.Value, Price: price.Value})
	item.lines = append(item.lines, row.Line)
}

func (t *tableSource) readTier(like Field, c *column, row *table.Row) (Setting, error) {
	if table.IsUnknown(row.Cell(c.index)) {
		return Setting{}, nil
	}
	return t.read(like, c, row)
}

// mergeTier takes in a later row's other figures. Each may be repeated, or stand in one row only.
func (t *tableSource) mergeTier(first, later *draft) {
	for f := range t.eachColumn {
		switch ours, theirs := first.get(f), later.get(f); {
		case theirs.state == absent:
		case ours.state == absent || theirs.state == faulty:
			first.put(theirs)
		case ours.state == given && (ours.Value != theirs.Value || ours.Text != theirs.Text):
			first.discard(later.placeOf(f).Problemf(
				"is %s, but %s on line %d; the rows of one item make a price list, and may differ only in %s and %s",
				theirs, ours, first.place.Line, t.tiers.from.title, t.tiers.price.title))
		}
	}
	first.notes = slices.DeleteFunc(first.notes, func(note string) bool { return !slices.Contains(later.notes, note) })
	for _, m := range later.marks {
		if !slices.Contains(first.marks, m) {
			first.marks = append(first.marks, m)
		}
	}
	first.problems, first.discarded = append(first.problems, later.problems...), first.discarded || later.discarded
}

func (s *tiers) describe(meanings map[int]string) {
	if s.lists == 0 {
		return
	}
	for c, part := range map[*column]string{s.from: "sizes", s.price: "prices"} {
		meaning := fmt.Sprintf("the %s of a price list, for %s with several rows", part, number.Plural(s.lists, "item"))
		if other := meanings[c.index]; other != "" {
			meaning += "; otherwise " + other
		}
		meanings[c.index] = meaning
	}
}

// isUsing is uses, once some rows have made a list.
func (s *tiers) isUsing(column int) bool { return s.lists > 0 && s.uses(column) }

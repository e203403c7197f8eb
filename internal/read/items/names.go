package items

import (
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/internal/read/table"
)

// This file settles what each row's item is called.

// findItem passes over a column that is empty or only numbers the rows, if another names them.
func (t *tableSource) findItem() int {
	if i := t.table.Header.FindNamed("type", "buyertype"); i >= 0 && t.options.Types {
		return i
	}
	found := t.table.Header.ItemCandidates()
	for len(found) > 1 && namesNothing(t.table.FirstCells(found[0].Column, 50), t.mayNumberRows(found[0])) {
		found = found[1:]
	}
	if len(found) == 0 {
		return -1
	}
	return found[0].Column
}

func (t *tableSource) mayNumberRows(c table.ItemCandidate) bool {
	return c.Rank == table.MaybeItem || table.Squeeze(t.table.Title(c.Column)) == "item"
}

func namesNothing(cells []string, mayNumberRows bool) bool {
	countsFrom := func(first int) bool {
		for i, cell := range cells {
			if cell != strconv.Itoa(first+i) {
				return false
			}
		}
		return mayNumberRows && len(cells) > 1
	}
	return strings.Join(cells, "") == "" || countsFrom(0) || countsFrom(1)
}

// split says in what the rows of one code differ, and so what its items are named by besides.
type split struct {
	location, partner     string
	byLocation, byPartner bool
}

// findSplits reads the table once more, if it names a code twice and could mean several places or partners.
func (t *tableSource) findSplits() error {
	// A sidecar has one sheet for each code, and a vendor's file has no other vendor's items.
	if t.location < 0 && t.partner < 0 || len(t.names.counts) == 0 || t.latest != nil ||
		t.options.Only != "" && !t.options.Alone {
		return nil
	}
	t.splits = map[string]*split{}
	return t.table.Each(func(row *table.Row) error {
		code, location, partner := row.Name(t.item), row.Name(t.location), row.Name(t.partner)
		if s := t.splits[code]; s != nil {
			s.byLocation = s.byLocation || s.location != location
			s.byPartner = s.byPartner || !t.twoFiles && PartnerKey(s.partner) != PartnerKey(partner)
			t.hasLocations, t.hasPartners = t.hasLocations || s.byLocation, t.hasPartners || s.byPartner
		} else if t.names.isRepeated(code) {
			t.splits[strings.Clone(code)] = &split{location: strings.Clone(location), partner: strings.Clone(partner)}
		}
		return nil
	})
}

func (t *tableSource) name(d *draft, row *table.Row) {
	d.code, d.location, d.partner = row.Name(t.item), row.Name(t.location), row.Name(t.partner)
	if t.item < 0 {
		d.code = "row " + strconv.Itoa(row.Line)
	}
	if own := t.latest[row.Line]; own != nil {
		d.code, d.location, d.name = own.Code, own.Location, table.At(own.Code, own.Location)
		return
	}
	d.name = d.code
	if s := t.splits[d.code]; s != nil {
		if d.isOnePlace = s.byLocation; s.byLocation {
			d.name = table.At(d.name, d.location)
		}
		if s.byPartner {
			d.name = table.At(d.name, d.partner)
		}
	}
}

// codeSurvey finds the codes that may not be what they seem.
type codeSurvey struct {
	destroyed string
	// spellings has the first code of each folded form, for as many as are worth the memory.
	spellings        map[string]string
	alike, subtotals []string
}

func (s *codeSurvey) add(code string) {
	const mostKept, mostListed = 20_000, 5
	if s.destroyed == "" && table.IsDestroyedCode(code) {
		s.destroyed = strings.Clone(code)
	}
	if len(s.spellings) == mostKept || code == "" {
		return
	}
	if table.MayBeSubtotal(code) {
		s.subtotals = append(s.subtotals, strings.Clone(code))
	}
	if s.spellings == nil {
		s.spellings = map[string]string{}
	}
	folded := table.FoldCode(code)
	if first, met := s.spellings[folded]; !met {
		s.spellings[strings.Clone(folded)] = strings.Clone(code)
	} else if first != code && len(s.alike) < mostListed {
		s.alike = append(s.alike, strconv.Quote(first)+" and "+strconv.Quote(code))
	}
}

func (t *tableSource) warnOfCodes(s *codeSurvey) {
	if s.destroyed != "" {
		t.warn("%s %s", s.destroyed, table.DestroyedCodes)
	}
	if len(s.alike) > 0 {
		t.warn("some codes differ only in case, spacing or leading zeros, and are taken as different items: %s",
			strings.Join(s.alike, ", "))
	}
	if len(s.subtotals) > 0 {
		t.warn("taken as items, though named like subtotals: %s; --where leaves rows out", read.Abridge(s.subtotals))
	}
}

// isTotal knows a subtotal by its name and the figures that it lacks.
func (t *tableSource) isTotal(row *table.Row) bool {
	name := row.Cell(t.item)
	if name == "" {
		return table.IsTotal(row.Cell(0)) || table.MayBeSubtotal(row.Cell(0))
	}
	if table.IsTotal(name) {
		return true
	}
	if !table.MayBeSubtotal(name) {
		return false
	}
	for f, c := range t.eachColumn {
		if (f.has(required) || f == BuyerUnitCost) && row.Cell(c.index) == "" {
			return true
		}
	}
	return false
}

// PartnerKey is the same for "Acme, Inc." and "ACME Inc", which would otherwise each pay for their own trucks.
// It is empty where a cell names nobody.
func PartnerKey(name string) string {
	if table.IsUnknown(name) {
		return ""
	}
	isGap := func(c rune) bool { return unicode.IsSpace(c) || unicode.IsPunct(c) }
	return strings.Join(strings.FieldsFunc(strings.ToLower(norm.NFKC.String(name)), isGap), " ")
}

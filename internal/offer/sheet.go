package offer

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/internal/read/items"
	"github.com/jointlot/jointlot/internal/read/table"
	"github.com/jointlot/jointlot/internal/report/number"
	"github.com/jointlot/jointlot/protocol"
	"github.com/jointlot/jointlot/solver"
)

// MaxLines is the most that a sheet may have.
const MaxLines = 1_000_000

// Titles head a sheet that is for people, by the names of its columns. Either is read.
var Titles = map[string]string{
	"item": "Item", "partner_item": "Your code", "demand": "Units a year", "usual_shipment_size": "Size with no rebate",
	"shipment_size": "Size offered", "usual_unit_price": "Usual price", "unit_price": "New price",
	"currency": "Currency", "unit": "Unit",
}

// RebateTitles say whose sheet it is.
var RebateTitles = map[protocol.Role]string{
	protocol.Buyer: "Rebate asked a year", protocol.Vendor: "Rebate offered a year",
}

// Sheet is a partner's offer.
type Sheet struct {
	From protocol.Role
	// Items has the lines of each.
	Items   [][]Line
	Notices []string

	problems map[string]read.Problems
}

type sheetReader struct {
	*Sheet
	table   *table.Table
	numbers *table.Numbers
	columns map[string]int
	// sender is the column that says whose sheet it is, if the rebate's header does not.
	sender int
}

var figures = []string{"demand", "usual_shipment_size", "shipment_size", "rebate", "usual_unit_price", "unit_price"}

func findColumns(header *table.Row) (columns map[string]int, from protocol.Role, found int) {
	columns = map[string]int{"rebate": header.Find("rebate")}
	for name, title := range Titles {
		columns[name] = max(header.Find(name), header.Find(title))
	}
	for _, side := range []protocol.Role{protocol.Buyer, protocol.Vendor} {
		if i := header.Find(RebateTitles[side]); i >= 0 {
			columns["rebate"], from = i, side
		}
	}
	for _, name := range figures {
		if columns[name] >= 0 {
			found++
		}
	}
	return columns, from, found
}

// Read reads a sheet as [Make] gives it, however it has been saved since. Its error is about the file as a whole.
func Read(file *read.File, options table.Options) (*Sheet, error) {
	if slices.Contains([]string{".html", ".htm", ".json"}, strings.ToLower(filepath.Ext(file.Name))) {
		return nil, read.Place{File: file.Name}.Errorf("cannot be picked from; ask for the offer sheet as XLSX or CSV")
	}
	options.MaxRows, options.SheetFlag = MaxLines, "--pick-sheet"
	t, err := table.Open(file, options, func(row *table.Row) int { _, _, found := findColumns(row); return found })
	if err != nil {
		return nil, err
	}
	r := &sheetReader{
		Sheet: &Sheet{problems: map[string]read.Problems{}}, table: t, numbers: t.Numbers(),
		sender: t.Header.Find("from"),
	}
	r.columns, r.From, _ = findColumns(&t.Header)
	for _, name := range append([]string{"item"}, figures[:4]...) {
		if r.columns[name] < 0 || r.From == "" && r.sender < 0 {
			return nil, t.Place(&t.Header, -1).Errorf("is no sheet from jointlot offer, which has the columns %s, %s, "+
				"%s, %s, and %s or %s", Titles["item"], Titles["demand"], Titles["usual_shipment_size"],
				Titles["shipment_size"], RebateTitles[protocol.Buyer], RebateTitles[protocol.Vendor])
		}
	}
	for _, step := range []func() error{r.survey, r.gather} {
		if err := step(); err != nil {
			return nil, err
		}
	}
	if len(r.Items) == 0 {
		return nil, t.Place(&t.Header, -1).Errorf("has no lines below it")
	}
	r.Notices = []string{fmt.Sprintf("%s: the %s's offer for %s, %s",
		file.Name, r.From, number.Plural(len(r.Items), "item"), t.Source)}
	for _, notice := range t.Notices {
		r.Notices = append(r.Notices, "  "+notice)
	}
	return r.Sheet, nil
}

func (r *sheetReader) survey() error {
	partner, first := r.table.Header.Find("partner"), ""
	err := r.table.Each(func(row *table.Row) error {
		for _, name := range figures {
			if r.columns[name] >= 0 {
				r.numbers.Survey(row, r.columns[name])
			}
		}
		key := items.PartnerKey(row.Name(partner))
		if first = cmp.Or(first, key); key != "" && key != first {
			return r.table.Place(row, partner).Errorf("names a second partner; keep only the lines that are for you")
		}
		if r.sender < 0 {
			return nil
		}
		from := protocol.Role(strings.ToLower(row.Cell(r.sender)))
		if r.From = cmp.Or(r.From, from); from != r.From || RebateTitles[from] == "" {
			return r.table.Place(row, r.sender).Errorf("must be buyer on every line, or vendor, not %.40q", from)
		}
		return nil
	})
	_, unsettled := r.numbers.Conclude()
	return cmp.Or(err, unsettled.Err())
}

func (r *sheetReader) gather() error {
	places := map[string]int{}
	return r.table.Each(func(row *table.Row) error {
		line, problems := r.lineIn(row)
		if err := protocol.CheckItem(line.Item); err != nil {
			return r.table.Place(row, r.columns["item"]).Errorf("%v", err)
		}
		at, met := places[line.Item]
		if !met {
			at, places[line.Item], r.Items = len(r.Items), len(r.Items), append(r.Items, nil)
		}
		r.Items[at] = append(r.Items[at], line)
		if first := &r.Items[at][0]; len(problems) == 0 && r.problems[line.Item] == nil &&
			(first.Demand != line.Demand || first.Usual != line.Usual || first.Measures != line.Measures) {
			problems = append(problems, line.place.Problemf(
				"differs from line %d in the item's units a year, size with no rebate, unit or currency",
				first.place.Line))
		}
		if len(problems) > 0 {
			r.problems[line.Item] = append(r.problems[line.Item], problems...)
		}
		return nil
	})
}

func (r *sheetReader) lineIn(row *table.Row) (line Line, problems read.Problems) {
	const least, most = 1e-9, 1e13
	text := func(name string) string { return strings.Clone(row.Name(r.columns[name])) }
	line = Line{Item: text("item"), PartnerItem: text("partner_item"), From: r.From, place: r.table.Place(row, -1)}
	if problem, overflows := r.table.Overflow(row); overflows {
		return line, read.Problems{problem}
	}
	fail := func(name, format string, args ...any) {
		problems = append(problems, r.table.Place(row, r.columns[name]).Problemf(format, args...))
	}
	if line.Unit, line.Currency = text("unit"), read.CurrencyNamed(text("currency")); line.Currency == "" &&
		text("currency") != "" {
		fail("currency", "must be a code such as EUR, not %.40q", text("currency"))
	}
	var rebate float64
	for i, x := range []*float64{&line.Demand, &line.Usual, &line.Size, &rebate, &line.UsualPrice, &line.Price} {
		name, isQuantity, isPrice := figures[i], i < 3, i > 3
		if isPrice && text("usual_unit_price")+text("unit_price") == "" {
			break
		}
		cell, err := r.numbers.Read(row, r.columns[name])
		var same bool
		line.Currency, same = line.Currency.Meet(read.CurrencyIn(text(name)))
		switch *x = cell.Value; {
		case err != nil && !errors.Is(err, read.ErrNotNumber):
			fail(name, "%v", err)
		case isQuantity && (err != nil || cell.Percent || cell.Money || *x < least || *x > most):
			fail(name, "must be a number of units above 0, not %.40q", text(name))
		case err != nil || cell.Percent || *x < 0 || *x > most || !same:
			fail(name, "must be an amount of 0 or more in the offer sheet's currency, not %.40q", text(name))
		}
	}
	line.Rebate = solver.Cents(math.Round(100 * rebate))
	return line, problems
}

package main

import (
	"cmp"
	"strings"

	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/internal/read/items"
	"github.com/jointlot/jointlot/internal/read/table"
)

// locations are those that a table gives its items. An item's name shows its location only if the same code has
// others too, but a reorder rule needs it in any case.
type locations map[listing]string

type listing struct {
	line int
	code string
}

func (l locations) of(item *items.Item) string {
	name := strings.TrimSuffix(item.Name, table.At("", item.Partner))
	inName, found := strings.CutPrefix(name, item.Code+" @ ")
	if !found {
		inName = ""
	}
	return cmp.Or(l[listing{item.Place.Line, item.Code}], strings.Clone(inName))
}

// readLocations goes through a file whose items have been read already.
func (f *readingFlags) readLocations(file *read.File) (locations, error) {
	options, err := f.table.options()
	if err != nil {
		return nil, err
	}
	columns := func(header *table.Row) (item, location int) {
		item = f.columnFor("item", header, header.ItemColumn())
		return item, f.columnFor("location", header, header.LocationColumn())
	}
	t, _ := table.Open(file, options, func(row *table.Row) int { // only a scenario can fail now, and it has none
		item, location := columns(row)
		return min(item+1, 1) + min(location+1, 1)
	})
	if t == nil {
		return nil, nil
	}
	item, location := columns(&t.Header)
	if item < 0 || location < 0 {
		return nil, nil
	}
	found := locations{}
	return found, t.Each(func(row *table.Row) error {
		found[listing{row.Line, strings.Clone(row.Name(item))}] = strings.Clone(row.Name(location))
		return nil
	})
}

// columnFor returns the column that --column gives a meaning, or else the usual one unless that has another, or −1.
func (f *readingFlags) columnFor(meaning string, header *table.Row, usual int) int {
	for _, text := range f.columns {
		given, _ := items.ParseMapping(text) // it has been checked
		left, right, _ := strings.Cut(text, "=")
		for _, title := range []string{left, right} {
			column := header.Find(strings.TrimSpace(title))
			if wanted, _ := items.ParseMapping(meaning + "=" + title); wanted == given {
				return column
			} else if column == usual {
				usual = -1
			}
		}
	}
	return usual
}

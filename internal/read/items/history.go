package items

import (
	"slices"
	"strings"

	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/internal/read/table"
)

// This file reads a table that has its items' sales beside their costs.

// HistoryRequest says which history is wanted.
type HistoryRequest struct {
	// ByLocation is set if the items are listed so.
	ByLocation bool
	// File is nil for the history that the user has named. Otherwise it is the table of items, with its Sheet and the
	// header of its Item.
	File        *read.File
	Sheet, Item string
	// OnlyIfWide asks for nothing, and no error, unless that table has a column for each period.
	OnlyIfWide bool
}

var dateWords = table.NewVocabulary(`date datum week month period`)

// isLog goes by all rows, since the chosen ones may be too few to show it. But a table that gives the demand may have a
// version for each date or place, of which the chosen rows are one.
func (t *tableSource) isLog() bool {
	at := slices.IndexFunc(t.unknown, func(i int) bool {
		return dateWords.In(t.table.Title(i)) && len(table.Words(t.table.Title(i))) <= 2
	})
	if at < 0 || t.item < 0 {
		return false
	}
	date, gives := t.unknown[at], func(f Field) bool { return t.columns[f] != nil || t.isSet(f) }
	isVersion := t.table.IsFiltered(date) || gives(Demand) && gives(DemandSD)
	return t.hasManyDates(date, t.table.Each) ||
		t.table.HasFilter() && !isVersion && t.hasManyDates(date, t.table.EachOfAll)
}

// hasManyDates reports whether the rows have several dates for each item.
func (t *tableSource) hasManyDates(date int, each func(func(*table.Row) error) error) bool {
	const enough, datesForEach = 200_000, 3
	codes, dated := map[string]bool{}, map[string]bool{}
	_ = each(func(row *table.Row) error { // the survey meets any other error again
		codes[strings.Clone(row.Cell(t.item))], dated[row.Cell(t.item)+"\x00"+row.Cell(date)] = true, true
		if len(dated) == enough {
			return table.ErrEnough
		}
		return nil
	})
	return len(dated) > datesForEach*len(codes)
}

// takeLog forecasts from a table with a line for each sale, and keeps each item's latest line for its costs.
func (t *tableSource) takeLog(file *read.File) error {
	if t.history == nil || t.hasDemand && t.salesName != file.Name || !t.isLog() {
		return nil
	}
	if err := t.takeHistory(HistoryRequest{File: file}); err != nil {
		return err
	}
	t.latest, t.tiers = map[int]*ItemDemand{}, tiers{}
	for i := range t.demands.Items {
		t.latest[t.demands.Items[i].Latest] = &t.demands.Items[i]
	}
	t.table.KeepLines(func(line int) bool { return t.latest[line] != nil })
	for f, c := range t.columns {
		if c != nil && (isForecast(Field(f)) || slices.Contains(t.demands.Columns, c.index)) {
			t.columns[f] = nil
		}
	}
	t.remarks = append(t.remarks, "each item's costs and terms are those on its latest line")
	return nil
}

// takePeriods forecasts from a table that has no demand, if it has a column for each period.
func (t *tableSource) takePeriods(file *read.File) error {
	if t.history == nil || t.hasDemand || t.columns[Demand] != nil || t.isSet(Demand) || t.item < 0 {
		return nil
	}
	return t.takeHistory(HistoryRequest{File: file, ByLocation: t.hasLocations, OnlyIfWide: true})
}

func (t *tableSource) takeHistory(request HistoryRequest) (err error) {
	request.Sheet, request.Item = t.table.Sheet, t.table.Header.Name(t.item)
	if t.demands, err = t.history(request); t.demands != nil {
		t.hasDemand, t.hasForecast, t.historyColumns = true, true, t.demands.Columns
	}
	return err
}

package console

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/internal/read/items"
	"github.com/jointlot/jointlot/internal/report"
	"github.com/jointlot/jointlot/internal/report/number"
	"github.com/jointlot/jointlot/internal/service/sidecar"
)

var itemFiles = fileKind{
	Name: "items", Title: "Items", preview: previewItems, store: storeItems,
	Help: "Your items with their costs, one in each row. They are added or replaced, and none is removed.",
	options: append([]option{
		{Name: "column", Label: "What a column holds", Example: "demand=Yearly offtake", Repeats: true},
		{Name: "unit", Label: "A column's unit", Example: "demand=month", Repeats: true},
		{Name: "set", Label: "A figure for every item", Example: "order_cost=50", Repeats: true},
	}, tableOptions...),
}

func previewItems(v *visit, query url.Values, content []byte) (preview, error) {
	result, err := call[sidecar.BulkResult](v, http.MethodPut, "/v1/items?"+query.Encode(), content)
	if err != nil {
		return preview{}, err
	}
	found := result.Preview
	p := preview{Problems: found.Problems, Reading: result.Notices, Totals: []report.Total{
		{Label: "New items", Value: float64(result.Created), Style: report.Count},
		{Label: "Changed", Value: float64(result.Changed), Style: report.Count},
		{Label: "The same as now", Value: float64(result.Unchanged), Style: report.Count},
	}}
	if found.Renegotiates && result.Created+result.Changed > 0 {
		p.Warnings = []string{"storing this opens negotiations on the new and changed items, " +
			"in place of any that are open"}
	}
	if len(found.First) > 0 {
		p.Tables = append(p.Tables, titledSheet{"The first rows, as they were read", rowsRead(found.First)})
	}
	if len(found.Changed) > 0 {
		p.Tables = append(p.Tables, titledSheet{"The first changes", changesIn(found.Changed)})
	}
	return p, nil
}

// fieldsIn lists the fields that some row has, in their usual order.
func fieldsIn(rows []sidecar.PreviewRow) (names []string) {
	present := map[string]string{}
	for _, row := range rows {
		maps.Copy(present, row.Figures)
		maps.Copy(present, row.Stored)
	}
	for _, field := range items.Fields() {
		if _, found := present[field.Key()]; found {
			names = append(names, field.Key())
			delete(present, field.Key())
		}
	}
	return append(names, slices.Sorted(maps.Keys(present))...)
}

func figureText(text string) string {
	if figure, err := strconv.ParseFloat(text, 64); err == nil && !math.IsInf(figure, 0) && !math.IsNaN(figure) {
		return strings.TrimSuffix(number.Significant(figure, 5), ".00")
	}
	return cmp.Or(read.Printable(text), "–")
}

func rowsRead(rows []sidecar.PreviewRow) report.Sheet {
	fields := fieldsIn(rows)
	sheet := report.Sheet{Align: "l" + strings.Repeat("r", len(fields)),
		Rows: [][]string{append([]string{"item"}, fields...)}}
	for _, row := range rows {
		cells := []string{read.Printable(row.Item)}
		for _, field := range fields {
			cells = append(cells, figureText(row.Figures[field]))
		}
		sheet.Rows = append(sheet.Rows, cells)
	}
	return sheet
}

func changesIn(rows []sidecar.PreviewRow) report.Sheet {
	sheet, fields := report.Sheet{Align: "llrr", Rows: [][]string{{"Item", "Field", "Now", "In the file"}}},
		fieldsIn(rows)
	for _, row := range rows {
		for _, field := range fields {
			if was, is := row.Stored[field], row.Figures[field]; was != is {
				sheet.Rows = append(sheet.Rows,
					[]string{read.Printable(row.Item), field, figureText(was), figureText(is)})
			}
		}
	}
	return sheet
}

func storeItems(v *visit, query url.Values, content []byte) (string, error) {
	result, err := call[sidecar.BulkResult](v, http.MethodPut, "/v1/items?"+query.Encode(), content)
	return fmt.Sprintf("Stored the items: %d new, %d changed and %d the same.",
		result.Created, result.Changed, result.Unchanged), err
}

package table

import (
	"archive/zip"
	"cmp"
	"encoding/xml"
	"errors"
	"slices"
	"strconv"
	"strings"

	"github.com/jointlot/jointlot/internal/read"
)

// ods is an OpenDocument spreadsheet. One part holds all of its sheets, so they are read at once.
type ods struct {
	place read.Place
	list  []sheet
	rows  map[string][]Row
	// cells counts those of all sheets, and hiddenStyles has the styles that hide a sheet.
	cells        int
	hiddenStyles map[string]bool

	// The rest is where the reading stands.
	style             string
	row               Row
	column, rowRepeat int
	cell              *xml.StartElement
	text              strings.Builder
	paragraphs        int
	// comments counts the open elements whose text is not the cell's.
	inParagraph, comments int
}

func openODS(place read.Place, content *zip.File) (*ods, error) {
	o := &ods{place: place, rows: map[string][]Row{}, hiddenStyles: map[string]bool{}}
	err := eachToken(content, o.visit)
	if _, isWorded := errors.AsType[read.Problems](err); err != nil && !isWorded {
		err = damaged(place, ".ods", err)
	}
	return o, err
}

func (o *ods) sheets() []sheet { return o.list }
func (*ods) uses1904() bool    { return false }
func (*ods) Close() error      { return nil }

func (o *ods) readSheet(name string, visit func(*Row) error) error {
	for _, row := range o.rows[name] {
		row.cells, row.shown = slices.Clone(row.cells), slices.Clone(row.shown)
		if err := visit(&row); err != nil {
			return err
		}
	}
	return nil
}

func (o *ods) visit(token xml.Token) error {
	switch token := token.(type) {
	case xml.StartElement:
		if token.Name.Local == "annotation" || token.Name.Local == "frame" || o.comments > 0 {
			o.comments++
		} else {
			o.start(token.Copy())
		}
	case xml.CharData:
		o.write(string(token))
	case xml.EndElement:
		if o.comments == 0 {
			return o.end(token.Name.Local)
		}
		o.comments--
	}
	return nil
}

func (o *ods) write(text string) {
	if o.inParagraph > 0 && o.comments == 0 && o.text.Len() <= MaxCellBytes {
		o.text.WriteString(text)
	}
}

// repeats reads a count, which is 1 if it is missing. A sheet's empty end is often repeated a million times.
func repeats(element *xml.StartElement, name string) int {
	count, _ := strconv.Atoi(attribute(element, name))
	return min(max(count, 1), maxWorkbookCells+1)
}

func (o *ods) start(e xml.StartElement) {
	switch e.Name.Local {
	case "style":
		o.style = attribute(&e, "name")
	case "table-properties":
		o.hiddenStyles[o.style] = attribute(&e, "display") == "false"
	case "table":
		o.list = append(o.list, sheet{attribute(&e, "name"), o.hiddenStyles[attribute(&e, "style-name")], &oddities{}})
		o.row, o.rowRepeat = Row{Line: 1}, 0
	case "table-row":
		o.row = Row{Line: o.row.Line + o.rowRepeat, shown: []string{}}
		o.column, o.rowRepeat = 0, repeats(&e, "number-rows-repeated")
		if cmp.Or(attribute(&e, "visibility"), "visible") != "visible" && len(o.list) > 0 {
			o.sheet().hidden = append(o.sheet().hidden, strconv.Itoa(o.row.Line))
		}
	case "table-cell", "covered-table-cell":
		o.cell, o.paragraphs = &e, 0
		o.text.Reset()
	case "p":
		if o.inParagraph, o.paragraphs = o.inParagraph+1, o.paragraphs+1; o.paragraphs > 1 {
			o.write("\n")
		}
	case "s":
		o.write(strings.Repeat(" ", min(repeats(&e, "c"), MaxCellBytes)))
	case "tab":
		o.write("\t")
	case "line-break":
		o.write("\n")
	}
}

func (o *ods) sheet() *oddities { return o.list[len(o.list)-1].oddities }

func (o *ods) end(name string) error {
	switch {
	case name == "p":
		o.inParagraph--
	case len(o.list) == 0:
	case o.cell != nil && name == o.cell.Name.Local:
		return o.endCell()
	case name == "table-row" && len(o.row.cells) > 0:
		const rowWeight = 6 // a row takes as much memory as this many cells
		if o.cells += o.rowRepeat * (len(o.row.cells) + rowWeight); o.cells > maxWorkbookCells {
			return tooManyCells(o.place)
		}
		sheet := o.list[len(o.list)-1].name
		for i := range o.rowRepeat {
			o.rows[sheet] = append(o.rows[sheet], Row{Line: o.row.Line + i, cells: o.row.cells, shown: o.row.shown})
		}
	}
	return nil
}

func (o *ods) endCell() error {
	e, first := o.cell, o.column
	o.cell, o.column = nil, o.column+repeats(e, "number-columns-repeated")
	cell, shown := o.text.String(), ""
	switch value := attribute(e, "value"); attribute(e, "value-type") {
	case "float", "currency":
		cell, shown = value, cmp.Or(cell, value)
	case "percentage":
		cell, shown = value, strings.TrimSuffix(cell, "%")+"%"
	case "date":
		cell, _, _ = strings.Cut(attribute(e, "date-value"), "T")
	case "boolean":
		cell = strings.ToUpper(attribute(e, "boolean-value"))
	case "":
		if cell == "" && attribute(e, "formula") != "" && o.paragraphs == 0 {
			cell = Unsaved
		}
	}
	if cell == "" || e.Name.Local != "table-cell" {
		return nil
	}
	if o.column > MaxColumns {
		place := read.Place{File: o.place.File, Line: o.row.Line}
		return place.Errorf("has more than the limit of %d columns", MaxColumns)
	}
	for column := first; column < o.column; column++ {
		o.row.set(column, cell, shown)
	}
	o.sheet().addMerge(o.row.Line, o.row.Line+repeats(e, "number-rows-spanned")-1, first)
	return nil
}

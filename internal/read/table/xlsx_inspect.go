package table

import (
	"archive/zip"
	"encoding/xml"
	"path"
	"strings"

	"github.com/xuri/excelize/v2"
)

// inspect finds broken XML, at which the streaming reader would stop as if the sheet ended, and what it leaves out.
func (w *xlsx) inspect(archive *zip.Reader) error {
	var (
		byPart           = map[string]*oddities{}
		sheetIDs, partOf = map[string]string{}, map[string]string{}
	)
	for _, part := range archive.File {
		var visit func(token xml.Token) error
		switch name := strings.ToLower(part.Name); {
		case strings.HasSuffix(name, "workbook.xml"):
			visit = collect("sheet", "name", "id", sheetIDs)
		case strings.HasSuffix(name, "workbook.xml.rels"):
			visit = collect("Relationship", "Id", "Target", partOf)
		case strings.HasSuffix(name, ".xml") &&
			(strings.Contains(name, "worksheets") || strings.Contains(name, "sharedstrings")):
			scanner := &sheetScanner{decimalTexts: w.decimalTexts}
			visit, byPart[path.Base(name)] = scanner.visit, &scanner.oddities
		default:
			continue
		}
		if err := eachToken(part, visit); err != nil {
			return err
		}
	}
	for name, id := range sheetIDs {
		w.oddities[name] = byPart[strings.ToLower(path.Base(partOf[id]))]
	}
	return nil
}

// collect maps one attribute of some elements to another.
func collect(element, key, value string, into map[string]string) func(xml.Token) error {
	return func(token xml.Token) error {
		if start, isStart := token.(xml.StartElement); isStart && start.Name.Local == element {
			into[attribute(&start, key)] = attribute(&start, value)
		}
		return nil
	}
}

// sheetScanner follows a sheet's XML, or that of the shared strings.
type sheetScanner struct {
	oddities
	decimalTexts map[string]bool

	inside, cell                 string
	hasFormula, hasValue, isText bool
}

func (s *sheetScanner) visit(token xml.Token) error {
	switch token := token.(type) {
	case xml.StartElement:
		s.start(&token)
	case xml.CharData:
		s.hasValue = s.hasValue || s.inside == "v" || s.inside == "t"
		if s.inside == "t" && isStoredNumber(string(token)) {
			s.decimalTexts[string(token)] = true
		}
	case xml.EndElement:
		if s.inside = ""; token.Name.Local == "c" && s.hasFormula && !s.hasValue {
			if column, line, err := excelize.CellNameToCoordinates(s.cell); err == nil {
				s.addUnsaved(line, column-1)
			}
		}
	}
	return nil
}

func (s *sheetScanner) start(element *xml.StartElement) {
	switch s.inside = element.Name.Local; s.inside {
	case "row":
		if hidden := attribute(element, "hidden"); hidden == "1" || hidden == "true" {
			s.hidden = append(s.hidden, attribute(element, "r"))
		}
	case "c":
		s.cell, s.hasFormula, s.hasValue = attribute(element, "r"), false, false
		s.isText = attribute(element, "t") == "str"
	case "f":
		s.hasFormula = true
	case "v":
		s.hasValue = s.isText // a formula may give the empty text, and a number is never empty
	case "mergeCell":
		from, to, _ := strings.Cut(attribute(element, "ref"), ":")
		column, first, _ := excelize.CellNameToCoordinates(from) // what is no range merges no rows
		_, last, _ := excelize.CellNameToCoordinates(to)
		s.addMerge(first, last, column-1)
	}
}

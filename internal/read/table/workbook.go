package table

import (
	"archive/zip"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/jointlot/jointlot/internal/read"
)

// The limits of a workbook, whose sheet is held in memory.
const (
	maxUnpackedBytes = 512 << 20
	maxWorkbookCells = 20_000_000
	maxXMLNesting    = 64
)

const oldWorkbookMark = "\xd0\xcf\x11\xe0"

type workbook struct {
	*excelize.File
	place read.Place
	// decimalTexts holds the text cells that look like the stored form of a
	// number, such as 1.234. The streaming reader does not tell the two apart.
	decimalTexts map[string]bool
}

func openWorkbook(file *read.File, options Options, score Scorer) (*Table, error) {
	w := &workbook{place: read.Place{File: file.Name}, decimalTexts: map[string]bool{}}
	if string(file.Head(4)) == oldWorkbookMark {
		return nil, w.place.Errorf("is an old .xls workbook or has a password; save it as .xlsx without one, or as CSV")
	}
	if err := w.inspect(file); err != nil {
		return nil, err
	}
	var err error
	// Unpacking in memory keeps cost figures out of temporary files.
	w.File, err = excelize.OpenReader(file.Bytes(), excelize.Options{
		UnzipSizeLimit: maxUnpackedBytes, UnzipXMLSizeLimit: maxUnpackedBytes,
	})
	if err != nil {
		return nil, w.damaged(err)
	}
	defer w.Close()
	t, sheet, err := w.chooseSheet(options, score)
	if err != nil {
		return nil, err
	}
	var rows []Row
	if err := w.readSheet(sheet, func(row *Row) error { rows = append(rows, *row); return nil }); err != nil {
		return nil, err
	}
	t.rows = func(visit func(*Row) error) error {
		for i := range rows {
			if err := visit(&rows[i]); err != nil {
				return err
			}
		}
		return nil
	}
	properties, err := w.GetWorkbookProps()
	t.Uses1904 = properties.Date1904 != nil && *properties.Date1904
	return t, err
}

func (w *workbook) damaged(err error) error {
	return w.place.Errorf("is not a readable .xlsx workbook (%v); save it again, or as CSV", err)
}

// inspect enforces the limits before anything is unpacked into memory, and finds
// broken XML, at which the streaming reader would stop as if the sheet ended.
func (w *workbook) inspect(file *read.File) error {
	archive, err := zip.NewReader(file.Bytes(), file.Size)
	if err != nil {
		return w.damaged(err)
	}
	var unpacked uint64
	for _, part := range archive.File {
		if unpacked += min(part.UncompressedSize64, maxUnpackedBytes+1); unpacked > maxUnpackedBytes {
			return w.place.Errorf("unpacks to more than the limit of %d MiB; save the sheet as CSV",
				maxUnpackedBytes>>20)
		}
	}
	for _, part := range archive.File {
		name := strings.ToLower(part.Name)
		if strings.HasSuffix(name, ".xml") &&
			(strings.Contains(name, "worksheets") || strings.Contains(name, "sharedstrings")) {
			if err := w.inspectPart(part); err != nil {
				return w.damaged(err)
			}
		}
	}
	return nil
}

func (w *workbook) inspectPart(part *zip.File) error {
	content, err := part.Open()
	if err != nil {
		return err
	}
	defer content.Close()
	depth, inText := 0, false
	for decoder := xml.NewDecoder(content); ; {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		switch token := token.(type) {
		case xml.StartElement:
			if depth++; depth > maxXMLNesting {
				return fmt.Errorf("it is nested deeper than the limit of %d levels", maxXMLNesting)
			}
			inText = token.Name.Local == "t"
		case xml.EndElement:
			depth, inText = depth-1, false
		case xml.CharData:
			if inText && isStoredNumber(string(token)) {
				w.decimalTexts[string(token)] = true
			}
		}
	}
}

func isStoredNumber(text string) bool {
	if text == "" || strings.Trim(text, "0123456789.eE+-") != "" {
		return false
	}
	_, err := strconv.ParseFloat(text, 64)
	return err == nil
}

func (w *workbook) chooseSheet(options Options, score Scorer) (*Table, string, error) {
	sheets := w.GetSheetList()
	if len(sheets) == 0 {
		return nil, "", w.damaged(errors.New("it has no sheets"))
	}
	var (
		best *Table
		tied []string
	)
	for i, sheet := range sheets {
		byNumber := options.Sheet == strconv.Itoa(i+1) && !slices.Contains(sheets, options.Sheet)
		visible, _ := w.GetSheetVisible(sheet) // fails only for a name that is not in the list
		if options.Sheet == "" && !visible || options.Sheet != "" &&
			!strings.EqualFold(sheet, options.Sheet) && !byNumber {
			continue
		}
		t := &Table{File: w.place.File, options: options, Source: fmt.Sprintf("sheet %q", sheet)}
		t.rows = func(visit func(*Row) error) error { return w.readSheet(sheet, visit) }
		if err := t.findHeader(score); err != nil {
			return nil, "", err
		}
		if best == nil || t.score > best.score {
			best, tied = t, []string{sheet}
		} else if t.score == best.score && t.score > MaxColumns {
			tied = append(tied, sheet)
		}
	}
	switch {
	case best == nil:
		return nil, "", w.place.Errorf("has no sheet %.40q; give --sheet one of %q", options.Sheet, sheets)
	case len(tied) > 1:
		return nil, "", w.place.Errorf("has several sheets that could be meant; give --sheet one of %q", tied)
	case options.Sheet == "" && len(sheets) > 1:
		best.Notices = append(best.Notices,
			fmt.Sprintf("the workbook has the sheets %q; --sheet picks another", sheets))
	}
	return best, tied[0], nil
}

// readSheet reads each row twice over: as stored, for exact numbers, and as
// displayed, for codes, dates and percentages.
func (w *workbook) readSheet(sheet string, visit func(*Row) error) (err error) {
	defer func() {
		if cause := recover(); cause != nil { // the library indexes by what the file claims
			err = w.damaged(fmt.Errorf("%v", cause))
		}
	}()
	stored, err := w.Rows(sheet)
	if err != nil {
		return w.damaged(err)
	}
	defer stored.Close()
	displayed, err := w.Rows(sheet)
	if err != nil {
		return w.damaged(err)
	}
	defer displayed.Close()

	cells := 0
	for line := 1; stored.Next() && displayed.Next(); line++ {
		row := Row{Line: line}
		var storedErr, shownErr error
		row.cells, storedErr = stored.Columns(excelize.Options{RawCellValue: true})
		row.shown, shownErr = displayed.Columns()
		if err := errors.Join(storedErr, shownErr); err != nil {
			return w.damaged(err)
		}
		if cells += len(row.cells); cells > maxWorkbookCells {
			return w.place.Errorf("has more than the limit of %d cells in a sheet; save it as CSV", maxWorkbookCells)
		}
		if len(row.cells) == 0 {
			continue
		}
		w.keepShownForNumbers(&row)
		if err := checkSize(w.place.File, &row); err != nil {
			return err
		}
		if err := visit(&row); err != nil {
			return err
		}
	}
	if err := stored.Error(); err != nil {
		return w.damaged(err)
	}
	return nil
}

func (w *workbook) keepShownForNumbers(row *Row) {
	shown := make([]string, len(row.cells))
	copy(shown, row.shown)
	for i, cell := range row.cells {
		switch {
		case shown[i] == "TRUE" || shown[i] == "FALSE": // stored as 1 and 0
			row.cells[i], shown[i] = shown[i], ""
		case !isStoredNumber(cell) || w.decimalTexts[cell] && shown[i] == cell:
			shown[i] = ""
		case shown[i] == "" || shown[i] == cell:
			shown[i] = cell
		}
	}
	row.shown = shown
}

package table

import (
	"archive/zip"
	"cmp"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/jointlot/jointlot/internal/read"
)

// xlsx is an Excel workbook.
type xlsx struct {
	*excelize.File
	place read.Place
	// decimalTexts holds the text cells that look like the stored form of a
	// number, such as 1.234. The streaming reader does not tell the two apart.
	decimalTexts map[string]bool
	// oddities has what that reader does not tell of each sheet.
	oddities map[string]*oddities
}

func openXLSX(file *read.File, archive *zip.Reader) (*xlsx, error) {
	w := &xlsx{place: read.Place{File: file.Name}, decimalTexts: map[string]bool{}, oddities: map[string]*oddities{}}
	err := w.inspect(archive)
	if err == nil {
		// Unpacking in memory keeps cost figures out of temporary files.
		w.File, err = excelize.OpenReader(file.Bytes(), excelize.Options{
			UnzipSizeLimit: maxUnpackedBytes, UnzipXMLSizeLimit: maxUnpackedBytes,
		})
	}
	if err != nil {
		return nil, w.damaged(err)
	}
	return w, nil
}

func (w *xlsx) damaged(err error) error { return damaged(w.place, ".xlsx", err) }

func (w *xlsx) sheets() (list []sheet) {
	for _, name := range w.GetSheetList() {
		visible, _ := w.GetSheetVisible(name) // fails only for a name that is not in the list
		list = append(list, sheet{name, !visible, cmp.Or(w.oddities[name], &oddities{})})
	}
	return list
}

func (w *xlsx) uses1904() bool {
	properties, _ := w.GetWorkbookProps() // it has been read already
	return properties.Date1904 != nil && *properties.Date1904
}

func isStoredNumber(text string) bool {
	if text == "" || strings.Trim(text, "0123456789.eE+-") != "" {
		return false
	}
	_, err := strconv.ParseFloat(text, 64)
	return err == nil
}

// readSheet reads each row twice over: as stored, for exact numbers, and as
// displayed, for codes, dates and percentages.
func (w *xlsx) readSheet(sheet string, visit func(*Row) error) (err error) {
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

	for line := 1; stored.Next() && displayed.Next(); line++ {
		row := Row{Line: line}
		var storedErr, shownErr error
		row.cells, storedErr = stored.Columns(excelize.Options{RawCellValue: true})
		row.shown, shownErr = displayed.Columns()
		if err := errors.Join(storedErr, shownErr); err != nil {
			return w.damaged(err)
		}
		w.keepShownForNumbers(&row)
		if err := visit(&row); err != nil {
			return err
		}
	}
	if err := stored.Error(); err != nil {
		return w.damaged(err)
	}
	return nil
}

func (w *xlsx) keepShownForNumbers(row *Row) {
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

package table

import (
	"archive/zip"
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/jointlot/jointlot/internal/read"
)

// The limits of a workbook, whose sheet is held in memory.
const (
	maxUnpackedBytes = 512 << 20
	maxWorkbookCells = 20_000_000
	maxXMLNesting    = 64
)

const oldWorkbookMark = "\xd0\xcf\x11\xe0"

// workbook is a spreadsheet's own file, of either kind.
type workbook interface {
	sheets() []sheet
	// readSheet visits rows that may be kept. It may leave out those that are empty.
	readSheet(name string, visit func(*Row) error) error
	uses1904() bool
	Close() error
}

type sheet struct {
	name   string
	hidden bool
	*oddities
}

func openWorkbook(file *read.File, options Options, score Scorer) (*Table, error) {
	w, err := unpack(file)
	if err != nil {
		return nil, err
	}
	defer w.Close()
	t, err := chooseSheet(w, file.Name, options, score)
	if err != nil {
		return nil, err
	}
	var rows []Row
	if err := t.rows(func(row *Row) error { rows = append(rows, *row); return nil }); err != nil {
		return nil, err
	}
	t.Uses1904, t.rows = w.uses1904(), func(visit func(*Row) error) error {
		for i := range rows {
			if err := visit(&rows[i]); err != nil {
				return err
			}
		}
		return nil
	}
	return t, nil
}

// unpack enforces the limit on size before anything is taken into memory.
func unpack(file *read.File) (workbook, error) {
	place := read.Place{File: file.Name}
	if string(file.Head(4)) == oldWorkbookMark {
		return nil, place.Errorf("is an old .xls workbook or has a password; save it as .xlsx without one, or as CSV")
	}
	archive, err := zip.NewReader(file.Bytes(), file.Size)
	if err != nil {
		return nil, damaged(place, ".xlsx or .ods", err)
	}
	var unpacked uint64
	for _, part := range archive.File {
		if unpacked += min(part.UncompressedSize64, maxUnpackedBytes+1); unpacked > maxUnpackedBytes {
			return nil, place.Errorf("unpacks to more than the limit of %d MiB; save the worksheet as CSV",
				maxUnpackedBytes>>20)
		}
	}
	if i := slices.IndexFunc(archive.File, func(part *zip.File) bool { return part.Name == "content.xml" }); i >= 0 {
		return openODS(place, archive.File[i])
	}
	return openXLSX(file, archive)
}

func damaged(place read.Place, kind string, err error) error {
	return place.Errorf("is not a readable %s workbook (%v); save it again, or as CSV", kind, err)
}

func chooseSheet(w workbook, file string, options Options, score Scorer) (*Table, error) {
	var (
		place       = read.Place{File: file}
		best        *Table
		names, tied []string
	)
	for _, s := range w.sheets() {
		names = append(names, s.name)
	}
	for i, s := range w.sheets() {
		byNumber := options.Sheet == strconv.Itoa(i+1) && !slices.Contains(names, options.Sheet)
		isAsked := strings.EqualFold(s.name, options.Sheet) || byNumber
		if !isAsked && (options.Sheet != "" || s.hidden) {
			continue
		}
		t := &Table{
			File: file, Sheet: s.name, options: options, Source: fmt.Sprintf("worksheet %q", s.name),
			Notices: s.notices(),
		}
		t.rows = func(visit func(*Row) error) error { return w.readSheet(s.name, s.mending(file, visit)) }
		if err := t.findHeader(score); err != nil {
			return nil, err
		}
		if best == nil || t.score > best.score {
			best, tied = t, []string{s.name}
		} else if t.score == best.score && t.score > MaxColumns {
			tied = append(tied, s.name)
		}
	}
	flag := cmp.Or(options.SheetFlag, "--sheet")
	switch {
	case len(names) == 0:
		return nil, place.Errorf("has no worksheets; save it again, or as CSV")
	case best == nil:
		return nil, place.Errorf("has no worksheet %.40q; give %s one of %q", options.Sheet, flag, names)
	case len(tied) > 1:
		return nil, place.Errorf("has several worksheets that could be meant; give %s one of %q", flag, tied)
	case options.Sheet == "" && len(names) > 1:
		best.Notices = append(best.Notices,
			fmt.Sprintf("the workbook has the worksheets %q; %s picks another", names, flag))
	}
	return best, nil
}

// eachToken visits a part's XML.
func eachToken(part *zip.File, visit func(xml.Token) error) error {
	content, err := part.Open()
	if err != nil {
		return err
	}
	defer content.Close()
	for depth, decoder := 0, xml.NewDecoder(content); ; {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		switch token.(type) {
		case xml.StartElement:
			if depth++; depth > maxXMLNesting {
				return fmt.Errorf("it is nested deeper than the limit of %d levels", maxXMLNesting)
			}
		case xml.EndElement:
			depth--
		}
		if err := visit(token); err != nil {
			return err
		}
	}
}

func attribute(element *xml.StartElement, name string) string {
	for _, a := range element.Attr {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}

package table_test

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/internal/read/table"
	"github.com/jointlot/jointlot/internal/testnet"
)

func zipped(parts map[string]string) *read.File {
	var out bytes.Buffer
	archive := zip.NewWriter(&out)
	for name, content := range parts {
		testnet.Must(testnet.Must(archive.CreateHeader(&zip.FileHeader{Name: name})).Write([]byte(content)))
	}
	testnet.Must(0, archive.Close())
	return read.FromBytes("book", out.Bytes())
}

func ods(rows string) *read.File {
	return zipped(map[string]string{
		"content.xml": `<spreadsheet><table name="S">` + rows + `</table></spreadsheet>`,
	})
}

func rowsOf(file *read.File, where ...string) (rows []string, err error) {
	options := table.Options{Where: &table.Where{}}
	for _, text := range where {
		condition, err := table.ParseCondition(text)
		if err != nil {
			return nil, err
		}
		options.Where.Conditions = append(options.Where.Conditions, condition)
	}
	opened, err := table.Open(file, options, func(row *table.Row) int { return row.Find("item") + 1 })
	if err != nil {
		return nil, err
	}
	err = opened.Each(func(row *table.Row) error {
		rows = append(rows, fmt.Sprint(row.Line, " ", row.Name(0), " ", row.Cell(1)))
		return nil
	})
	return rows, errors.Join(err, options.Where.Err())
}

const (
	odsHeader = `<table-row><table-cell><p>item</p></table-cell><table-cell><p>qty</p></table-cell></table-row>`
	odsRows   = `<table-row number-rows-repeated="2"><table-cell value-type="float" value="7"><p>007</p></table-cell>` +
		`<table-cell value-type="float" value="1200.5"><annotation><p>9</p></annotation><p>1.200,50</p></table-cell>` +
		`<table-cell number-columns-repeated="16000"/></table-row>` +
		`<table-row number-rows-repeated="1048000"><table-cell number-columns-repeated="16384"/></table-row>`
)

func TestAnODSHasItsValuesAndItsRepeats(t *testing.T) {
	if got := strings.Join(testnet.Must(rowsOf(ods(odsHeader+odsRows))), "; "); got != "2 007 1200.5; 3 007 1200.5" {
		t.Errorf("got %s", got)
	}
	for _, rows := range []string{
		`<table-row><table-cell number-columns-repeated="999999999"><p>x</p></table-cell></table-row>`,
		`<table-row number-rows-repeated="999999999"><table-cell number-columns-repeated="999"><p>x</p></table-cell>` +
			`</table-row>`,
		strings.Repeat("<p>", 100),
	} {
		if _, err := rowsOf(ods(odsHeader + rows)); err == nil || !strings.Contains(err.Error(), "limit") {
			t.Errorf("%.60s gives %v", rows, err)
		}
	}
}

func TestWhereChoosesRows(t *testing.T) {
	file := read.FromBytes("t.csv", []byte("item,qty,Plant\na,1,N\nb,2,S\nc,3,\n"))
	for where, want := range map[string]string{
		"plant=n": "2 a 1", "Plant=N Plant=S": "2 a 1; 3 b 2", "Plant!=N": "3 b 2; 4 c 3", "Plant=": "4 c 3",
		"Plant!=N item=b": "3 b 2", "Plant=X": "no row has that", "Site=N": "no table has", "Plant": "write it as",
	} {
		rows, err := rowsOf(file, strings.Fields(where)...)
		if got := strings.Join(rows, "; "); err == nil && got != want || err != nil &&
			!strings.Contains(err.Error(), want) {
			t.Errorf("%s gives %q and %v", where, got, err)
		}
	}
}

// FuzzWorkbook changes the sheet inside, since a damaged archive would be refused before it is read.
func FuzzWorkbook(f *testing.F) {
	f.Add(odsHeader+odsRows, "qty!=1")
	f.Add(`<sheetData><row r="1"><c r="A1" t="inlineStr"><is><t>item</t></is></c></row><row r="2" hidden="1">`+
		`<c r="A2"><v>7</v></c><c r="B2"><f>A2</f></c></row></sheetData>`+
		`<mergeCells><mergeCell ref="A2:A4"/></mergeCells>`,
		"item=7")
	empty := testnet.Must(excelize.NewFile().WriteToBuffer()).Bytes()
	parts := map[string]string{}
	for _, part := range testnet.Must(zip.NewReader(bytes.NewReader(empty), int64(len(empty)))).File {
		parts[part.Name] = string(testnet.Must(io.ReadAll(testnet.Must(part.Open()))))
	}
	f.Fuzz(func(t *testing.T, sheet, where string) {
		parts["xl/worksheets/sheet1.xml"] = "<worksheet>" + sheet + "</worksheet>"
		for _, file := range []*read.File{ods(sheet), zipped(parts)} {
			_, err := rowsOf(file, where)
			if _, isInputs := errors.AsType[read.Problems](err); err != nil && !isInputs {
				t.Errorf("%T: %v", err, err)
			}
		}
	})
}

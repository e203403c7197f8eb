package report_test

import (
	"bytes"
	"encoding/csv"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/internal/read/items"
	"github.com/jointlot/jointlot/internal/report"
	"github.com/jointlot/jointlot/internal/report/result"
	"github.com/jointlot/jointlot/internal/testnet"
	"github.com/jointlot/jointlot/solver"
)

var hostileNames = []string{"=1+1", "<b>", "@SUM(A1)", "\x1b[2J"}

func write(t *testing.T, w report.Writer[result.Result]) {
	table := "item,D,sigma,A,hb,P,K,hv\n"
	for _, name := range hostileNames {
		table += name + ",1000,0,75,5,3200,400,4\n"
	}
	catalogue := testnet.Must(items.Read(items.Files{Items: read.FromBytes("f.csv", []byte(table))}, items.Options{}))
	for r := range result.SolveAll(catalogue.Items(), solver.Split{}, result.EveryPlan) {
		testnet.Must(0, w.Write(r))
	}
	if err := w.Close(); err != nil {
		t.Fatal(err)
	}
}

func TestNamesStayTextInCSV(t *testing.T) {
	var out bytes.Buffer
	write(t, report.NewCSV(&out, report.ResultColumns()))
	rows := testnet.Must(csv.NewReader(&out).ReadAll())
	if got := []string{rows[1][0], rows[2][0], rows[3][0]}; !slices.Equal(got, []string{"'=1+1", "<b>", "'@SUM(A1)"}) {
		t.Errorf("got %q", got)
	}
}

func TestNamesStayTextAndFiguresStayNumbersInXLSX(t *testing.T) {
	var out bytes.Buffer
	write(t, testnet.Must(report.NewCatalogueXLSX(&out, nil)))
	book := testnet.Must(excelize.OpenReader(&out))
	defer book.Close()
	for sheet, cell := range map[string]string{"Results": "A2", "Summary": "A12"} {
		if testnet.Must(book.GetCellValue(sheet, cell)) != "=1+1" ||
			testnet.Must(book.GetCellFormula(sheet, cell)) != "" {
			t.Errorf("%s!%s is not the plain text =1+1", sheet, cell)
		}
	}
	shown, stored := testnet.Must(book.GetCellValue("Results", "C2")),
		testnet.Must(book.GetCellValue("Results", "C2", excelize.Options{RawCellValue: true}))
	if shown != "7.74" || !strings.HasPrefix(stored, "7.7399") {
		t.Errorf("the saving is shown as %s and stored as %s", shown, stored)
	}
}

func withoutOwnScript(page string) string {
	return strings.Replace(page, "<script>"+string(testnet.Must(os.ReadFile("tables.js")))+"</script>", "", 1)
}

func TestNamesStayTextInHTMLAndOnATerminal(t *testing.T) {
	var page, text bytes.Buffer
	write(t, report.NewCatalogueHTML(func(p report.Page) error { return p.Write(&page) }, "<b>"))
	write(t, report.NewSummary(&text, 0))
	for _, forbidden := range []string{"<b>", "<script", "src=", "href=", "url(", "NaN"} {
		if strings.Contains(withoutOwnScript(page.String()), forbidden) {
			t.Errorf("the page holds %s", forbidden)
		}
	}
	if !strings.Contains(page.String(), "&lt;b&gt; </text>") || strings.Count(page.String(), "<svg") != 8 {
		t.Error("the charts are missing, or do not name the item")
	}
	if strings.Contains(text.String(), "\x1b") || !strings.Contains(text.String(), `\x1b[2J`) {
		t.Errorf("got %q", text.String())
	}
}

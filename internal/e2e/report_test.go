//go:build unix

package e2e

import (
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"github.com/jointlot/jointlot/internal/testnet"
)

func TestALongReportIsPagedSortedAndSearchedInABrowser(t *testing.T) {
	t.Parallel()
	n := newNetwork(t)
	n.writeItems(2000)
	n.mustRun("solve", "both.csv", "--buyer-name", "<i>Shop", "--set", "currency=EUR", "-o", "report.html")
	tb := newTab(t, "file://"+n.dir)
	tb.visit("/report.html")
	tb.await(".tools span", "1 to 20 of 2,000")
	expectAll(t, tb.text("header"), "<i>Shop", "EUR", "both parties' costs")
	if height := testnet.Must(strconv.Atoi(tb.eval("document.body.scrollHeight"))); height > 8000 {
		t.Errorf("the page is %d pixels tall", height)
	}
	tb.inspect("report")

	tb.click(".list th:first-child button")
	tb.await(".list td", "SKU-0000000")
	tb.click(".tools button:last-child")
	tb.await(".list td", "SKU-0000020")
	tb.click(".list th:nth-child(3) button")
	var sizes []float64
	for size := range strings.SplitSeq(tb.eval(`[...document.querySelector(".list tbody").rows]
		.map(row => row.cells[2].textContent.replaceAll(",", ""))`), ",") {
		sizes = append(sizes, -testnet.Must(strconv.ParseFloat(size, 64)))
	}
	if len(sizes) != 20 || !slices.IsSorted(sizes) {
		t.Errorf("the largest sizes are %v", sizes)
	}
	tb.fill(".tools input", "sku-000199")
	tb.await(".tools span", "1 to 10 of 10")
}

func TestAWorkbookOpensOnItsOverviewAndKeepsItsSheets(t *testing.T) {
	t.Parallel()
	n := newNetwork(t)
	n.writeItems(3)
	for command, sheets := range map[string]string{
		"solve": "Results Summary Overview", "solve --contract": "Lines Contracts Overview", "plan": "Plan Overview",
		"offer": "Overview",
	} {
		n.mustRun(append(strings.Fields(command), "both.csv", "--vendor-name", "=Mill", "-o", "out.xlsx")...)
		book := testnet.Must(excelize.OpenFile(n.path("out.xlsx")))
		if got := strings.Join(book.GetSheetList(), " "); got != sheets ||
			book.GetSheetName(book.GetActiveSheetIndex()) != "Overview" {
			t.Errorf("%s has %s, and opens on number %d", command, got, book.GetActiveSheetIndex())
		}
		text := strings.Join(slices.Concat(testnet.Must(book.GetRows("Overview"))...), "|")
		if expectAll(t, text, "Vendor|=Mill|Date", "|Item|", "SKU-0000002"); strings.Contains(text, "_") ||
			strings.Contains(text, "This report holds") == (command == "offer") {
			t.Errorf("%s has the overview %s", command, text)
		}
	}
}

func TestASidecarReadsItsFileAsAPlanDid(t *testing.T) {
	t.Parallel()
	n := newNetwork(t)
	n.coordinator()
	n.write("export.csv", "Ref,Plant,Offtake,Holding Cost\na,N,1000,5\na,S,2000,5\n")
	n.write("sales.csv", "Month,Item,Qty,Channel\n2026-01,a,5,web\n2026-02,a,5,web\n2026-02,a,9,shop\n")
	n.mustRun(strings.Fields("plan export.csv --column item=Ref --column demand=Offtake --where Plant=S " +
		"--set demand_sd=0 --set order_cost=75 --sales sales.csv --where Channel=web --save-reading erp.yaml")...)
	shop := n.sidecar("buyer", "shop", "--watch", "export.csv", "--reading", "erp.yaml")
	expectAll(t, shop.expect(200, "GET /v1/items/a", ""), `"demand":2000`, `"order_cost":75`)
	n.write("export.csv", "Ref,Plant,Offtake,Holding Cost\na,N,1000,5\n")
	shop.await("no row has that")
	expectAll(t, shop.expect(200, "GET /v1/items/a", ""), `"demand":2000`)
}

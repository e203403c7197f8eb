package report_test

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/internal/read/items"
	"github.com/jointlot/jointlot/internal/report"
	"github.com/jointlot/jointlot/internal/report/result"
	"github.com/jointlot/jointlot/internal/testnet"
	"github.com/jointlot/jointlot/protocol"
	"github.com/jointlot/jointlot/solver"
)

var trucks = solver.Deliveries{BuyerCost: 60, VendorCost: 300, CycleStep: 7}

func contractsOf(rows string) ([]*result.Result, error) {
	file := read.FromBytes("f.csv", []byte("item,supplier,D,sigma,A,hb,P,K,hv\n"+rows))
	catalogue := testnet.Must(items.Read(items.Files{Items: file}, items.Options{Partners: true, Deliveries: trucks}))
	contracts, _, err := result.Contracts(catalogue.Items(), trucks)
	return contracts, err
}

// hostileContract has three lines, and leaves out the item whose name holds a control character.
func hostileContract(t *testing.T, format string) *bytes.Buffer {
	rows := ""
	for i, name := range hostileNames {
		rows += fmt.Sprintf("%s,=<b>\x1b,%d,0,5,5,64000,400,4\n", name, 20000>>(4*i))
	}
	r, out := testnet.Must(contractsOf(rows))[0], &bytes.Buffer{}
	r.SolveContract(solver.Split{})
	layout := report.ContractLayout("<b>", func(r *result.Result) string { return report.Contract(r, 0) })
	w := testnet.Must(layout.Writer(format, out))
	if err := errors.Join(w.Write(r), w.Close()); err != nil {
		t.Fatal(err)
	}
	return out
}

func TestAContractsJSONAddsUp(t *testing.T) {
	type plan struct {
		CycleDays    float64 `json:"cycle_days"`
		BuyerCost    float64 `json:"buyer_cost"`
		VendorCost   float64 `json:"vendor_cost"`
		TotalCost    float64 `json:"total_cost"`
		ShipmentSize float64 `json:"shipment_size"`
		Every        float64
	}
	type terms struct {
		SidePayment             solver.Cents `json:"side_payment"`
		Independent, Integrated plan
	}
	var contracts []struct {
		terms
		Status     string
		Saving     float64
		BuyerGain  float64 `json:"buyer_gain"`
		VendorGain float64 `json:"vendor_gain"`
		Lines      []struct {
			terms
			Item   string
			Demand float64
		}
	}
	testnet.Must(0, json.Unmarshal(hostileContract(t, "json").Bytes(), &contracts))
	c := contracts[0]
	if c.Status != "proposed" || len(c.Lines) != 3 || c.Lines[1].Item != "<b>" || c.Lines[2].Integrated.Every < 2 {
		t.Fatalf("got %+v", c)
	}
	expect := func(what string, got, want float64) {
		if math.Abs(got-want) > 1e-9*want || !(want > 0) {
			t.Errorf("%s is %v, want %v", what, got, want)
		}
	}
	paid, vendorCost := solver.Cents(0), trucks.VendorCost*365/c.Integrated.CycleDays
	for _, line := range c.Lines {
		paid, vendorCost = paid+line.SidePayment, vendorCost+line.Integrated.VendorCost
		expect("an own size", line.Independent.ShipmentSize,
			line.Demand*line.Independent.Every*c.Independent.CycleDays/365)
		expect("a joint size", line.Integrated.ShipmentSize,
			line.Demand*line.Integrated.Every*c.Integrated.CycleDays/365)
	}
	expect("the payment", c.SidePayment.Amount(), paid.Amount())
	expect("the vendor's cost", c.Integrated.VendorCost, vendorCost)
	expect("the saving", c.Saving, c.Independent.TotalCost-c.Integrated.TotalCost)
	expect("the buyer's gain", c.BuyerGain, c.Independent.BuyerCost-c.Integrated.BuyerCost+paid.Amount())
	expect("the vendor's gain", c.VendorGain, c.Saving-c.BuyerGain)
}

func TestAContractsNamesStayText(t *testing.T) {
	rows := testnet.Must(csv.NewReader(hostileContract(t, "csv")).ReadAll())
	if !slices.Equal(rows[1][:3], []string{"'=1+1", "'=<b>\x1b", "proposed"}) || rows[4][2] != "invalid" {
		t.Errorf("got %q", rows)
	}

	book := testnet.Must(excelize.OpenReader(hostileContract(t, "xlsx")))
	defer book.Close()
	for sheet, want := range map[string]string{"Lines": "=1+1", "Contracts": "=<b>"} {
		if !strings.HasPrefix(testnet.Must(book.GetCellValue(sheet, "A2")), want) ||
			testnet.Must(book.GetCellFormula(sheet, "A2")) != "" {
			t.Errorf("%s!A2 is not the plain text %s", sheet, want)
		}
	}

	page := withoutOwnScript(hostileContract(t, "html").String())
	if found := regexp.MustCompile(`<b>|<script|src=|href=|url\(|NaN`).FindString(page); found != "" {
		t.Errorf("the page holds %s", found)
	}
	if strings.Count(page, "<svg") != 3 || !strings.Contains(page, "&lt;b&gt; </text>") {
		t.Error("the charts are missing, or do not name the item")
	}
	if strings.Count(page, "<text ") != strings.Count(page, "<text textLength=") {
		t.Error("some text of a chart is not held to its width")
	}

	if text := hostileContract(t, "table").String(); strings.Contains(text, "\x1b") ||
		!strings.Contains(text, `Contract with =<b>\x1b, 3 lines`) {
		t.Errorf("got %q", text)
	}
}

func TestAContractTakesLinesUpToTheLimit(t *testing.T) {
	var rows strings.Builder
	for i := range protocol.MaxLines {
		fmt.Fprintf(&rows, "%d,mill,1000,0,5,5,3200,400,4\n", i)
	}
	contracts, err := contractsOf(rows.String() + "last,forge,1000,0,5,5,3200,400,4\n")
	if err != nil || len(contracts[0].Contract.Lines) != protocol.MaxLines {
		t.Errorf("a full contract: %v", err)
	}
	_, err = contractsOf(rows.String() + "last,mill,1000,0,5,5,3200,400,4\n")
	if want := "f.csv:50002: is past the limit of 50,000 lines"; !strings.HasPrefix(fmt.Sprint(err), want) {
		t.Errorf("got %v, want %s", err, want)
	}
}

func TestACalendarReadsLikeASchedule(t *testing.T) {
	names := strings.Fields("a b c d e f g h")
	for want, got := range map[string]string{
		"a truck every 14 days; b on each; a on every third.": report.Calendar(1, 14, names[:2], []int{3, 1}),
		"2 trucks every day; a, b and 2 others on each; e, f and g on every 21st.": report.Calendar(
			2, 1, names[:7], []int{1, 1, 1, 1, 21, 21, 21}),
		"a truck every 7 days; a on each; b on every second; c on every third; d on every fourth; " +
			"e on every fifth; f on every sixth; 2 items less often.": report.Calendar(
			1, 7, names, []int{1, 2, 3, 4, 5, 6, 7, 8}),
	} {
		if got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

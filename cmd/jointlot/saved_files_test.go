package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/jointlot/jointlot/internal/testnet"
)

const lamp = "LAMP 1200.00 40.45"

// readingCase wants each row's item, with its demand and deviation or its own size and cost. says must be among the
// messages, the warnings or the notes.
type readingCase struct {
	command, want, says string
	status              int
}

var savedFiles = []readingCase{
	{"demand revenue-as-quantity.csv", lamp, "quantities from Quantity Ordered", 0},
	{"demand row-id.csv", "Desk lamp 1200.00 40.45", "ignored: ID", 0},
	{"demand not-items.csv", "1 1200.00 40.45; 2 1260.00 40.45", "ignored: Temperature", 0},
	{"demand shop-orders.csv", lamp + "; BULB 60.00 0.00", "items from Lineitem sku", 0},
	{"demand cancelled.csv", lamp, "left out Cancelled (3 lines)", 0},
	{"demand cancelled.csv --where Status=shipped", lamp, "--where leaves out 3 rows", 0},
	{"demand cancelled.csv --where Status=Sent", "", "Status has Shipped, Cancelled", 2},
	{"demand ledger.csv", lamp, "left out Purchase", 0},
	{"demand issues-negative.csv", lamp, "sign is reversed", 0},
	{"demand mixed-uom.csv", lamp, "quantities from Stock Qty", 0},
	{"demand locations.csv", "LAMP 2400.00 0.00", `--by "Warehouse"`, 0},
	{"demand locations.csv --by Warehouse", "LAMP @ North 1200.00 40.45; LAMP @ South 1200.00 40.45", "apart", 0},
	{"demand spellings.csv", "LAMP-7 1100.00 107.87; lamp-7 100.00 100.00", "--join-codes", 0},
	{"demand spellings.csv --join-codes", "LAMP-7 1200.00 40.45", "1 item", 0},
	{"demand sci-codes.csv", "4.00638E+12 1284.00 40.45", "destroyed", 0},
	{"demand wide-subtotal.csv", lamp + "; BULB 60.00 0.00", "beside it: Lighting Total", 0},
	{"demand quarter-columns.csv", lamp, "other periods: Q1 2025", 0},
	{"demand pivot-blanks.csv", lamp + "; FUSE 180.00 94.00", "taken as zero", 0},
	{"demand new-item.csv", "OLD 1200.00 40.45; NEW 1188.00 43.05", "first sale, in 2025-03", 0},
	{"demand missing-month.csv", "LAMP 1178.18 35.73; BULB 2356.36 71.45", "2025-07: missing", 0},
	{"demand stockout.csv", "LAMP 1200.00 44.72", "out of stock", 0},
	{"demand stray-date.csv", "", "give --from 2025-01-01", 2},
	{"demand stray-date.csv --from 2025-01-01", lamp, "leave out 1 line", 0},
	{"demand runs.csv", "LAMP 10950.00 192.20", "by week it is 527.95", 0},
	{"demand week-columns.csv", "LAMP 5214.29 84.32", "12 weeks", 0},
	{"demand week-numbers.csv", "LAMP 5214.29 84.32", "12 weeks", 0},
	{"demand year-week.csv", "LAMP 5214.29 84.32", "12 weeks", 0},
	{"demand yyyyww.csv", "LAMP 5214.29 84.32", "12 weeks", 0},
	{"demand sales.ods", "OLD 1200.00 40.45; NEW 1188.00 43.05", "Sheet1", 0},

	{"solve price-not-cost.csv", "LAMP 244.95 489.90", "ignored: Unit Price", 0},
	{"solve price-unit.csv", "LAMP 244.95 489.90", "Price Unit → the units", 0},
	{"solve ignored-terms.csv", "LAMP 500.00 870.76", "Size Multiple → pack_size", 0},
	{"solve blank-lead-time.csv", "LAMP 220.66 686.71; BULB 212.76 633.29", "lead_time_days is blank here", 0},
	{
		"solve formulas-and-merges.xlsx", "plain 172.02 886.83; formula invalid; mergetop 172.02 886.83; " +
			"mergebelow 172.02 886.83; hidden 172.02 886.83; na invalid; div invalid", "hidden rows", 2,
	},
	{"solve currency.csv", "LAMP invalid", "is in ¥, but Ordering Cost says $", 2},
	{"solve lumpy.csv", "LAMP 140.10 4788.99", "normal model fits it badly", 0},
	{"solve shelf-life.csv", "CREAM 32.88 1857.88", "shelf_life_days", 0},
	{"solve lead-time-sd.csv", "LAMP 221.41 693.80", "→ lead_time_sd_days", 0},
	{"solve price-breaks.csv", "LAMP 500.00 11370.00", "a price list", 0},
	{"solve two-suppliers.csv", "LAMP @ Mill 141.42 848.53; LAMP @ Forge 244.95 489.90", "several partners", 0},
	{"plan two-suppliers.csv --where Supplier=Forge", "LAMP 244.95 489.90", "leaves out 1 row", 0},
	{"plan history-and-costs.csv", "", "--set service_level=0.95", 2},
	{
		"plan history-and-costs.csv --set buyer_holding_rate=20% --set service_level=0.5 --set cycle_days=73",
		"LAMP 240.00 490.00", "12 months from January to December", 0,
	},
}

type ownPlan struct {
	Size      float64 `json:"shipment_size"`
	Cost      float64 `json:"buyer_cost"`
	Purchases float64
}

func summarise(output []byte) string {
	var rows []struct {
		Item, Status string
		Demand       float64
		SD           float64 `json:"demand_sd"`
		ownPlan
		Independent *ownPlan
	}
	_ = json.Unmarshal(output, &rows) // a refusal has none
	var got []string
	for _, row := range rows {
		if row.Independent != nil {
			row.ownPlan = *row.Independent
		}
		switch row.Status {
		case "":
			got = append(got, fmt.Sprintf("%s %.2f %.2f", row.Item, row.Demand, row.SD))
		case "invalid":
			got = append(got, row.Item+" invalid")
		default:
			got = append(got, fmt.Sprintf("%s %.2f %.2f", row.Item, row.Size, row.Cost+row.Purchases))
		}
	}
	return strings.Join(got, "; ")
}

// check runs the command on a file in dir. An underscore in a value of --where stands for a space.
func (c readingCase) check(t *testing.T, dir string) {
	t.Helper()
	args := append(strings.Fields(c.command), "--format", "json")
	args[1] = filepath.Join(dir, args[1])
	for i := range args[1:] {
		if args[i] == "--where" {
			args[i+1] = strings.ReplaceAll(args[i+1], "_", " ")
		}
	}
	var stdout, stderr bytes.Buffer
	status := run(t.Context(), args, &stdout, &stderr)
	if got := summarise(stdout.Bytes()); got != c.want || status != c.status ||
		!strings.Contains(stderr.String()+stdout.String(), c.says) {
		t.Errorf("%s: got %q and status %d, want %q, %d and %q in\n%s",
			c.command, got, status, c.want, c.status, c.says, &stderr)
	}
}

func TestSavedFilesAreReadRightly(t *testing.T) {
	const dir = "testdata/saved-files"
	tried := map[string]bool{}
	for _, c := range savedFiles {
		c.check(t, dir)
		tried[strings.Fields(c.command)[1]] = true
	}
	for _, file := range testnet.Must(os.ReadDir(dir)) {
		if !tried[file.Name()] {
			t.Errorf("%s has no case", file.Name())
		}
	}
}

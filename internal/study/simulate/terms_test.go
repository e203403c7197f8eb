package simulate

import (
	"encoding/json"
	"math"
	"os"
	"strings"
	"testing"

	"github.com/jointlot/jointlot/internal/read/items"
	"github.com/jointlot/jointlot/internal/report/result"
	"github.com/jointlot/jointlot/internal/testnet"
	"github.com/jointlot/jointlot/solver"
)

// settingsOf reads FIELD=VALUE, parted by commas.
func settingsOf(text string) (settings []items.Setting) {
	for setting := range strings.SplitSeq(text, ",") {
		settings = append(settings, testnet.Must(items.ParseSetting(setting)))
	}
	return settings
}

func withTerms(t *testing.T, terms string) Row {
	t.Helper()
	const base = "demand=1000,demand_sd=30,order_cost=50,shipment_cost=25,backorder_cost=15," +
		"production_rate=3200,setup_cost=400,vendor_holding_cost=4,"
	if !strings.Contains(terms, "holding_rate") {
		terms = "buyer_holding_cost=5," + terms
	}
	r := result.Solve(items.New("widget", settingsOf(base+terms)...), solver.Split{})
	row := testnet.Must(Experiment{Seed: 1, Runs: 20, Years: 100}.Simulate(t.Context(), &r, 0, func() {}))
	if row.Outcome == nil {
		t.Fatalf("%s: %s", terms, row.Reason)
	}
	return row
}

var eachTerm = []string{
	"vendor_shipment_cost=60", "production_rate=instant", "other_demand=1500",
	"other_demand=9000,production_rate=instant", "other_demand=1500,setup_cost=0",
	"other_demand=500,shelf_life_days=90",
	"truck_capacity=70,vendor_shipment_cost=30", "price_breaks=0:25; 300:24,buyer_holding_rate=0.2",
	"shelf_life_days=40", "fill_rate=0.999,backorder_cost=0", "cycle_days=28",
}

func TestWithCertainDemandEachTermCostsWhatTheFormulaSays(t *testing.T) {
	for _, terms := range eachTerm {
		row := withTerms(t, terms+",demand_sd=0")
		for _, p := range []Plan{row.Independent, row.Integrated} {
			near := 1e-9
			if strings.Contains(terms, "other_demand") { // a run may begin and end anywhere between two setups
				near = 1e-3
			}
			if !(math.Abs(p.TotalCost/p.ExpectedTotalCost-1) <= near) || p.ServiceLevel.Mean != 1 ||
				p.ReorderServiceLevel.Mean != 1 || len(row.Warnings) > 0 {
				t.Errorf("%s: got %+v, %q", terms, p, row.Warnings)
			}
		}
	}
}

func TestEachTermGivesTheFormulasCostAndService(t *testing.T) {
	for _, terms := range append([]string{
		"forecast_error=80", "forecast_error=80,lead_time_days=30,other_demand=1500",
		"lead_time_days=30,lead_time_sd_days=3", "lead_time_days=30,lead_time_sd_days=3,forecast_error=60",
		"demand_distribution=gamma,demand_sd=250,production_rate=instant,backorder_cost=0,service_level=0.98",
	}, eachTerm...) {
		row := withTerms(t, terms)
		for _, p := range []Plan{row.Independent, row.Integrated} {
			near := func(m Measure, by float64) bool { return math.Abs(m.Mean-m.Expected) <= by+*m.CI95 }
			t.Logf("%s: cost %+.2f%%, fill rate %+.2f, no stock-out %+.2f", terms,
				100*(p.TotalCost/p.ExpectedTotalCost-1), 100*(p.FillRate.Mean-p.FillRate.Expected),
				100*(p.ServiceLevel.Mean-p.ServiceLevel.Expected))
			if !(math.Abs(p.TotalCost/p.ExpectedTotalCost-1) <= 0.015) || !near(p.FillRate, 0.001) ||
				!near(p.ServiceLevel, 0.01) || !near(*p.ReorderServiceLevel, 0.01) ||
				p.Purchases != nil && !near(*p.Purchases, 0.001*p.Purchases.Expected) {
				t.Errorf("%s: got %+v", terms, p)
			}
		}
	}
}

func expectWarning(t *testing.T, row Row, want string) {
	t.Helper()
	if !strings.Contains(strings.Join(row.Warnings, "\n"), want) {
		t.Errorf("want %q among %q", want, row.Warnings)
	}
}

func TestHalfOfTheShipmentsOverflowAFullTruck(t *testing.T) {
	row := withTerms(t, "truck_capacity=150,shipment_cost=200,vendor_shipment_cost=100")
	p := row.Integrated
	if want := p.Overflowing.Mean * 300 * 1000 / p.Shipments.Planned; math.Mod(p.Shipments.Planned, 150) != 0 ||
		math.Abs(p.Overflowing.Mean-0.5) > 0.03 || math.Abs(p.OverflowCost.Mean/want-1) > 1e-9 {
		t.Errorf("at %v: %+v cost %+v", p.Shipments.Planned, p.Overflowing, p.OverflowCost)
	}
	expectWarning(t, row, "did not fit the planned size's trucks")
	if row = withTerms(t, "truck_capacity=400"); row.Integrated.Overflowing.Mean != 0 || len(row.Warnings) > 0 {
		t.Errorf("with room to spare: %+v, %q", row.Integrated.Overflowing, row.Warnings)
	}
}

func TestHalfOfTheShipmentsMissABreak(t *testing.T) {
	row := withTerms(t, "price_breaks=0:25; 300:24")
	if p := row.Independent; p.Shipments.Planned != 300 || math.Abs(p.BelowBreak.Mean-0.5) > 0.03 ||
		math.Abs(p.ExtraPurchases.Mean-480) > 30 { // the smaller half holds a little under half of the units
		t.Errorf("at %v: %+v cost %+v", p.Shipments.Planned, p.BelowBreak, p.ExtraPurchases)
	}
	expectWarning(t, row, "fell below the planned size's price break")
}

func TestTheSafetyStockOutlivesAShelfLife(t *testing.T) {
	// Each shipment lasts just the shelf life, so what is left of it then is the stock that the next one finds.
	row := withTerms(t, "shelf_life_days=40")
	if p := row.Integrated; math.Abs(p.Expired.Mean-p.SafetyStock/p.Shipments.Planned) > 0.005 {
		t.Errorf("%+v expired, with %v in safety stock", p.Expired, p.SafetyStock)
	}
	expectWarning(t, row, "outlived the shelf life")
	if row = withTerms(t, "shelf_life_days=300"); row.Integrated.Expired.Mean != 0 {
		t.Errorf("with a long life: %+v", row.Integrated.Expired)
	}
}

func TestItSaysWhyATermPartsFromTheFormula(t *testing.T) {
	for want, terms := range map[string]string{
		"overtook an earlier one":      "lead_time_days=60,lead_time_sd_days=20,cycle_days=7",
		"a lead time of 0 cannot vary": "lead_time_sd_days=5",
		"very large deviation":         "forecast_error=500",
		"the line cannot keep up":      "other_demand=2190,demand_sd=200",
		"start its runs earlier":       "demand_distribution=gamma,demand_sd=600,production_rate=1500",
	} {
		expectWarning(t, withTerms(t, terms), want)
	}
}

func TestACalendarOperatesTheTerms(t *testing.T) {
	row := simulatedHardware(t, 0, settingsOf(
		"forecast_error=100,lead_time_days=20,lead_time_sd_days=1,vendor_shipment_cost=5,production_rate=instant")...)
	for _, p := range []Plan{row.Independent, row.Integrated} {
		if shipping := p.Components.VendorShipping; !(math.Abs(p.TotalCost/p.ExpectedTotalCost-1) <= 0.005) ||
			!(math.Abs(shipping.Mean/shipping.Expected-1) <= 1e-9) || math.Abs(p.ServiceLevel.gap()) > 0.01 ||
			!(math.Abs(p.Shipments.Mean/p.Shipments.Planned-1) <= 0.005) || p.Lines[0].OrderUpTo == 0 {
			t.Errorf("got %+v", p)
		}
	}
}

func tradeCases(t *testing.T) (cases []items.Item) {
	for line := range strings.Lines(string(testnet.Must(os.ReadFile("../../../solver/testdata/trade-cases.jsonl")))) {
		var (
			c        struct{ Input map[string]json.RawMessage }
			settings []items.Setting
		)
		testnet.Must(0, json.Unmarshal([]byte(line), &c))
		for name, value := range c.Input {
			text := strings.Trim(string(value), `"`)
			if prices := solver.PriceList(""); name == "price_breaks" && prices.UnmarshalJSON(value) == nil {
				text = string(prices)
			}
			if name != "item" {
				settings = append(settings, testnet.Must(items.ParseSetting(name+"="+text)))
			}
		}
		cases = append(cases, items.New(strings.Trim(string(c.Input["item"]), `"`), settings...))
	}
	if len(cases) != 80 {
		t.Fatalf("got %d cases", len(cases))
	}
	return cases
}

func TestEachTradeCaseAgreesOrSaysWhyNot(t *testing.T) {
	agreeing := map[string]int{}
	for number, item := range tradeCases(t) {
		r := result.Solve(item, solver.Split{})
		row := testnet.Must(Experiment{Seed: 1, Runs: 30, Years: 100}.Simulate(t.Context(), &r, number, func() {}))
		if row.Outcome == nil {
			t.Fatalf("%s: %s", row.Item, row.Reason)
		}
		if _, gap := row.worst((*Plan).costGap); math.Abs(gap) <= 0.05 {
			agreeing["cost within 5%"]++
		}
		for warning, gap := range map[string]func(*Plan) float64{
			"most of the gap in cost is": (*Plan).costGap,
			"met on time was":            func(p *Plan) float64 { return p.FillRate.gap() },
			"no stock-out was":           func(p *Plan) float64 { return p.ServiceLevel.gap() },
			"reorder point was":          func(p *Plan) float64 { return p.ReorderServiceLevel.gap() },
		} {
			switch _, worst := row.worst(gap); {
			case math.Abs(worst) <= tolerance:
				agreeing[warning]++
			case isClassic(solver.Line{Buyer: item.Buyer, Vendor: item.Vendor}):
				expectWarning(t, row, "very large deviation")
			default:
				expectWarning(t, row, warning)
			}
		}
	}
	t.Log("cases that agree:", agreeing)
	for warning, count := range agreeing {
		if count < 50 {
			t.Errorf("only %d cases do without %q", count, warning)
		}
	}
}

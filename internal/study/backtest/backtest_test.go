package backtest_test

import (
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/internal/read/items"
	"github.com/jointlot/jointlot/internal/read/sales"
	"github.com/jointlot/jointlot/internal/report/result"
	"github.com/jointlot/jointlot/internal/study/backtest"
	"github.com/jointlot/jointlot/internal/study/forecast"
	"github.com/jointlot/jointlot/internal/testnet"
	"github.com/jointlot/jointlot/solver"
)

func replay(content string, settings ...string) ([]backtest.Row, error) {
	history, err := sales.Read(read.FromBytes("sales.csv", []byte(content)), sales.Options{})
	if err != nil {
		return nil, err
	}
	test := backtest.Test{Sales: history}
	if test.From, err = backtest.Split(history, ""); err != nil {
		return nil, err
	}
	options := items.Options{Only: "buyer", Alone: true}
	for _, text := range append(settings, "order_cost=10", "buyer_holding_cost=2", "service_level=0.95") {
		options.Settings = append(options.Settings, testnet.Must(items.ParseSetting(text)))
	}
	catalogue := testnet.Must(items.Read(items.Files{
		Sales: "sales.csv", History: func(items.HistoryRequest) (*items.Demands, error) {
			return forecast.ForItems(history, test.From), nil
		},
	}, options))
	plans, _, err := result.OwnPlans(catalogue.Items(), solver.Deliveries{})
	return test.Run(plans), err
}

func weekly(names []string, length int, sold func(item, week int) float64) string {
	var text strings.Builder
	text.WriteString("Week,Item,Qty\n")
	for week := range length {
		for item, name := range names {
			fmt.Fprintf(&text, "%d,%s,%v\n", week+1, name, sold(item, week))
		}
	}
	return text.String()
}

func TestAReplayAgreesWithWorkingByHand(t *testing.T) {
	// Each sells 10 a week for 104 weeks, and then this. The level is 30, for a week's lead and two weeks' cycle.
	later := []float64{10, 12, 0}
	rows := testnet.Must(replay(weekly([]string{"same", "more", "none"}, 156, func(item, week int) float64 {
		return map[bool]float64{true: 10, false: later[item]}[week < 104]
	}), "cycle_days=14", "lead_time_days=7", "backorder_cost=1"))
	const cycles = 365.0 / 14
	for i, want := range []struct {
		service, fill, cost float64
		reason              string
	}{
		{1, 1, 10*cycles + 2*10, ""},
		// It arrives to 18, runs out after a week and a half, and ends 6 short.
		{0, 18.0 / 24, (10+6)*cycles + 2*9*0.75, "it sold 20% more than forecast"},
		{1, 1, 2 * 30, "it stopped selling"},
		{2.0 / 3, (10 + 12*0.75) / 22, 26*cycles + 20 + 13.5 + 60, ""},
	} {
		got := rows[i].Achieved
		if math.Abs(got.Service-want.service)+math.Abs(got.FillRate-want.fill)+math.Abs(*got.Cost-want.cost) > 1e-6 ||
			rows[i].Reason != want.reason {
			t.Errorf("%s: got %+v, %v and %q; want %+v", rows[i].Item, got, *got.Cost, rows[i].Reason, want)
		}
	}
	if promised := *rows[0].Promised.Cost; math.Abs(promised-*rows[0].Achieved.Cost) > 1e-6 || rows[0].Windows != 50 {
		t.Errorf("steady sales were promised %v, over %d windows", promised, rows[0].Windows)
	}
}

func TestChanceMakesFewMisfitsAndAPeakMakesOne(t *testing.T) {
	names, dice := []string{"peak"}, rand.New(rand.NewPCG(1, 2))
	for i := range 200 {
		names = append(names, fmt.Sprint("item ", i))
	}
	rows := testnet.Must(replay(weekly(names, 156, func(item, week int) float64 {
		if item == 0 && week >= 104 { // as much in all, but most of it in one half of the year
			return map[bool]float64{true: 50, false: 150}[week < 130]
		}
		return math.Round(100 + 15*dice.NormFloat64())
	}), "cycle_days=14", "lead_time_days=7"))
	if !strings.Contains(rows[0].Reason, "ran short in") {
		t.Errorf("the peak gives %q", rows[0].Reason)
	}
	total := rows[len(rows)-1]
	misfits := slices.DeleteFunc(rows, func(r backtest.Row) bool { return r.Status != backtest.Misfit })
	if len(misfits) > 6 || math.Abs(total.Achieved.Service-0.95) > 0.02 ||
		math.Abs(*total.Achieved.Cost / *total.Promised.Cost - 1) > 0.02 {
		t.Errorf("got %d misfits, and in total %+v", len(misfits), total.Outcome)
	}
}

func TestACycleLongerThanTheTestIsNotJudged(t *testing.T) {
	rows := testnet.Must(replay(weekly([]string{"a"}, 30, func(int, int) float64 { return 5 }), "cycle_days=100"))
	if len(rows) != 1 || rows[0].Status != backtest.Untested || rows[0].Outcome != nil {
		t.Errorf("got %+v", rows)
	}
}

// FuzzReplay takes any history through the forecast, the plan and the replay.
func FuzzReplay(f *testing.F) {
	f.Add("Item,W1,W2,W3,W4,W5,W6,W7\na,1,0,,9,-2,4,1\nb,0,0,0,0,1e9,0,0\n")
	f.Add("Month,a,b\n2026-01,5,\n2026-02,0.001,3\n2026-03,7,3\n2026-05,7,0\n2026-06,0,0\n")
	f.Fuzz(func(t *testing.T, content string) {
		rows, _ := replay(content, "lead_time_days=3")
		if _, err := json.Marshal(rows); err != nil { // which refuses what is not a number
			t.Error(err)
		}
	})
}

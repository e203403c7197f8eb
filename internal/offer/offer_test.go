package offer_test

import (
	"bytes"
	"encoding/json"
	"errors"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/jointlot/jointlot/internal/offer"
	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/internal/read/items"
	"github.com/jointlot/jointlot/internal/read/table"
	"github.com/jointlot/jointlot/internal/report"
	"github.com/jointlot/jointlot/internal/study/game"
	"github.com/jointlot/jointlot/internal/testnet"
	"github.com/jointlot/jointlot/protocol"
	"github.com/jointlot/jointlot/solver"
)

func send(from protocol.Role, lines []offer.Line, format string) *offer.Sheet {
	var out bytes.Buffer
	w := testnet.Must(report.OfferLayout(from, 0).Writer(format, &out))
	testnet.Must(0, errors.Join(report.WriteAll(w, lines), w.Close()))
	return testnet.Must(offer.Read(read.FromBytes("offer."+format, out.Bytes()), table.Options{}))
}

func TestAPickedLineLeavesBothBetterOffByTheirTrueCosts(t *testing.T) {
	source, catalogue := rand.NewPCG(1, 2), []items.Item{}
	for i := range 200 {
		item := game.RandomItem(source, i)
		if i%3 == 0 {
			prices := solver.NewPriceList(solver.PriceBreak{Price: 10},
				solver.PriceBreak{From: math.Ceil(1.9 * item.Buyer.Optimum()), Price: 9.99})
			item.Buyer.PriceBreaks, item.Vendor.PriceBreaks = prices, prices
		}
		item.Buyer.CurrentShipmentSize = item.Buyer.NearestAllowed(math.Ceil(item.Buyer.Optimum()))
		item.Buyer.Baseline, item.Vendor.CurrentShipmentSize = solver.BaselineToday, item.Buyer.CurrentShipmentSize
		catalogue = append(catalogue, item)
	}
	for _, from := range []protocol.Role{protocol.Buyer, protocol.Vendor} {
		var lines []offer.Line
		byName := map[string]*items.Item{}
		for i := range catalogue {
			own, problems := offer.Make(&catalogue[i], from, 0.5)
			testnet.Must(0, problems.Err())
			lines, byName[catalogue[i].Name] = append(lines, own...), &catalogue[i]
		}
		choices, picked := send(from, lines, "xlsx").Pick(slices.Values(catalogue), false), 0
		fromCSV := send(from, lines, "csv").Pick(slices.Values(catalogue), false)
		if !bytes.Equal(testnet.Must(json.Marshal(choices)), testnet.Must(json.Marshal(fromCSV))) {
			t.Errorf("the %s's sheet is read differently as CSV", from)
		}
		for _, c := range choices {
			if c.Best == nil {
				continue
			}
			b, v := byName[c.Item].Buyer, byName[c.Item].Vendor
			change := solver.Solution{Independent: solver.PlanAt(b, v, c.Usual),
				Integrated: solver.PlanAt(b, v, c.Size)}
			senders, receivers := change.Gains(c.Rebate)
			if picked++; from == protocol.Vendor {
				senders, receivers = receivers, senders
			}
			// The sheet has the demand to the nearest unit.
			if senders < 0 || math.Abs(receivers-c.Gain) > 0.002*change.Independent.TotalCost || !b.Allows(c.Size) {
				t.Errorf("%s: %+v gives the %s %v, and its partner %v", c.Item, *c.Best, from, senders, receivers)
			}
		}
		if picked < 30 {
			t.Errorf("only %d of the %s's items have a line that pays", picked, from)
		}
	}
}

func TestABuyersSheetWinsMostOfTheSavingAndAWiderMarginKeepsMoreOfIt(t *testing.T) {
	source, catalogue, possible := rand.NewPCG(3, 4), map[string]items.Item{}, 0.0
	for i := range 2000 {
		item := game.RandomItem(source, i)
		catalogue[item.Name] = item
		possible += testnet.Must(solver.Solve(item.Buyer, item.Vendor)).Saving()
	}
	measure := func(margin float64) (won, kept float64) {
		var lines []offer.Line
		for _, name := range slices.Sorted(maps.Keys(catalogue)) {
			own, _ := offer.Make(new(catalogue[name]), protocol.Buyer, margin)
			lines = append(lines, own...)
		}
		for _, c := range send(protocol.Buyer, lines, "csv").Pick(maps.Values(catalogue), false) {
			if b, v := catalogue[c.Item].Buyer, catalogue[c.Item].Vendor; c.Best != nil {
				buyers, vendors := solver.Solution{Independent: solver.PlanAt(b, v, b.Optimum()),
					Integrated: solver.PlanAt(b, v, c.Size)}.Gains(c.Rebate)
				won, kept = won+buyers+vendors, kept+buyers
			}
		}
		t.Logf("with a margin of %g the sheet wins %.1f%% of the saving, and the buyer keeps %.1f%% of that",
			margin, 100*won/possible, 100*kept/won)
		return won / possible, kept / won
	}
	won, kept := measure(0.5)
	if wonWider, keptWider := measure(1); won < 0.8 || wonWider >= won || keptWider <= kept {
		t.Error("that is not as the docs say")
	}
}

func FuzzRead(f *testing.F) {
	f.Add("Item;Units a year;Size with no rebate;Size offered;Rebate asked a year\na;1.000;200;400;1,50 €\n")
	f.Add("item,from,demand,usual_shipment_size,shipment_size,rebate,usual_unit_price,unit_price\na,vendor,9,2,4,5,3,2")
	own := game.RandomItem(rand.NewPCG(1, 2), 0)
	own.Name = "a"
	f.Fuzz(func(t *testing.T, content string) {
		sheet, err := offer.Read(read.FromBytes("offer.csv", []byte(content)), table.Options{})
		if err == nil {
			_, err = json.Marshal(sheet.Pick(slices.Values([]items.Item{own}), true))
		}
		if _, isInputs := errors.AsType[read.Problems](err); err != nil && !isInputs {
			t.Errorf("%T: %v", err, err)
		}
	})
}

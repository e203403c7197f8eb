package agent_test

import (
	"math"
	"math/rand/v2"
	"strconv"
	"testing"

	"github.com/jointlot/jointlot/agent"
	"github.com/jointlot/jointlot/buyer"
	"github.com/jointlot/jointlot/internal/testnet"
	"github.com/jointlot/jointlot/protocol"
	"github.com/jointlot/jointlot/solver"
	"github.com/jointlot/jointlot/strategy"
	"github.com/jointlot/jointlot/vendor"
)

type tradeDice struct{ *rand.Rand }

func (d tradeDice) sometimes(low, high float64) float64 {
	return float64(d.IntN(3)/2) * (low + (high-low)*d.Float64())
}

// line gives the paper's base case each term a third of the time. Today's size is always known.
func (d tradeDice) line() solver.Line {
	b, v := *testnet.Sheet(protocol.Buyer).Buyer, *testnet.Sheet(protocol.Vendor).Vendor
	b.ForecastError, b.FillRate, b.PackSize = d.sometimes(10, 200), d.sometimes(0.9, 0.999), d.sometimes(1, 30)
	b.TruckCapacity, b.ShelfLifeDays = d.sometimes(50, 500), d.sometimes(60, 300)
	b.CurrentShipmentSize = 40 + 600*d.Float64()
	if from := d.sometimes(200, 700); from > 0 {
		b.PriceBreaks = solver.NewPriceList(solver.PriceBreak{Price: 25}, solver.PriceBreak{From: from, Price: 24.8})
	}
	v.Trade, v.ShipmentCost, v.OtherDemand = b.Trade, 50+d.sometimes(1, 300), d.sometimes(100, 2000)
	v.CurrentShipmentSize = b.CurrentShipmentSize * d.sometimes(0.9, 1.1)
	return solver.Line{Buyer: b, Vendor: v}
}

// insist has either party, both or neither measure from today, in yen a third of the time.
func (d tradeDice) insist(lines ...*solver.Line) {
	baselines := []solver.Baseline{"", solver.BaselineToday}
	buyers, vendors, currency := baselines[d.IntN(2)], baselines[d.IntN(2)], []solver.Currency{"", "", "JPY"}[d.IntN(3)]
	for _, line := range lines {
		line.Buyer.Baseline, line.Vendor.Baseline = buyers, vendors
		line.Buyer.Currency, line.Vendor.Currency = currency, currency
	}
}

func TestBothProtocolsShareTheSavingUnderAnyTerms(t *testing.T) {
	for mode, c := range map[protocol.Mode]struct {
		strategy string
		least    float64
	}{protocol.Mediated: {"accept", 0.999}, protocol.Direct: {"menu", 0.95}} {
		d, possible, realised, paidByBuyer := tradeDice{rand.New(rand.NewPCG(1, 2))}, 0.0, 0.0, 0
		policy := agent.Policy{
			Strategy: testnet.Must(strategy.Parse(c.strategy, 0)), Disclosure: protocol.DiscloseOpenly,
		}
		for range 300 {
			line := d.line()
			d.insist(&line)
			b, v := line.Buyer, line.Vendor
			end := testnet.Must(agent.Play("widget",
				&agent.Seat{Side: buyer.Side{}, Sheet: protocol.Sheet{Buyer: &b}, Policy: policy},
				&agent.Seat{Side: vendor.Side{}, Sheet: protocol.Sheet{Vendor: &v}, Policy: policy},
				protocol.Rules{Mode: mode, Rounds: 20, ValidDays: 1}, nil))
			s := testnet.Must(solver.Solve(b, v))
			s.Independent = solver.BaselinePlan(b, v, b.BaselineSize())
			possible += max(s.Saving(), 0)
			a := end.Outcome.Agreement
			if a == nil {
				if mode == protocol.Mediated && end.Status() != protocol.StatusNoSaving {
					t.Errorf("%+v: %+v", line, end.Outcome)
				}
				continue
			}
			s.Integrated = solver.PlanAt(b, v, a.ShipmentSize)
			buyerGain, vendorGain := s.Gains(a.SidePayment)
			if min(buyerGain, vendorGain) < -1e-9 || !b.Allows(a.ShipmentSize) || a.Currency != b.Currency ||
				a.SidePayment%b.Currency.Smallest() != 0 {
				t.Errorf("%s, %+v: %+v gains %v and %v", mode, line, a, buyerGain, vendorGain)
			}
			if realised += buyerGain + vendorGain; a.SidePayment < 0 {
				paidByBuyer++
			}
		}
		if t.Logf("%s: %.4f of the saving", mode, realised/possible); realised < c.least*possible || paidByBuyer == 0 {
			t.Errorf("%s: %.0f of %.0f is realised, and the buyer pays %d times", mode, realised, possible, paidByBuyer)
		}
	}
}

func TestEachPartyValuesAContractAsTheCoordinatorDoes(t *testing.T) {
	d := tradeDice{rand.New(rand.NewPCG(3, 4))}
	for range 200 {
		lines := []solver.Line{d.line(), d.line(), d.line()}
		d.insist(&lines[0], &lines[1], &lines[2])
		ours, theirs := &protocol.Sheets{}, &protocol.Sheets{}
		if d.IntN(2) == 0 {
			ours.Delivery = protocol.Delivery{Cost: 40, Capacity: d.sometimes(200, 900), CycleStep: 7}
			theirs.Delivery.Cost = d.sometimes(50, 300)
		}
		for i := range lines {
			item, line := strconv.Itoa(i), &lines[i]
			ours.Items = append(ours.Items, protocol.ItemSheet{Item: item, Sheet: protocol.Sheet{Buyer: &line.Buyer}})
			theirs.Items = append(theirs.Items,
				protocol.ItemSheet{Item: item, Sheet: protocol.Sheet{Vendor: &line.Vendor}})
		}
		terms := ours.Delivery.Terms(theirs.Delivery.Cost)
		plans := testnet.Must(solver.SolveContract(lines, terms))
		schedule := protocol.NewSchedule(ours.Names(), lines, terms, &plans, 100)
		buyers := testnet.Must(buyer.Side{}.Stake(ours, schedule))
		vendors := testnet.Must(vendor.Side{}.Stake(theirs, schedule))
		buyerGain, vendorGain := plans.Totals().Gains(0)
		if err := (buyer.Side{}).CheckProposal(ours, schedule, buyers); err != nil ||
			math.Abs(buyers.Without-buyers.With-buyerGain) > 1e-5 ||
			math.Abs(vendors.Without-vendors.With-vendorGain) > 1e-5 {
			t.Fatalf("%+v: the stakes are %+v and %+v, the gains %v and %v; %v",
				lines, buyers, vendors, buyerGain, vendorGain, err)
		}
	}
}

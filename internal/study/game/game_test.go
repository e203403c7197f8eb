package game_test

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/jointlot/jointlot/agent"
	"github.com/jointlot/jointlot/examples"
	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/internal/read/items"
	"github.com/jointlot/jointlot/internal/report/result"
	"github.com/jointlot/jointlot/internal/study/game"
	"github.com/jointlot/jointlot/internal/study/transcript"
	"github.com/jointlot/jointlot/internal/testnet"
	"github.com/jointlot/jointlot/protocol"
	"github.com/jointlot/jointlot/solver"
	"github.com/jointlot/jointlot/strategy"
)

func lotForLot() items.Item {
	for item := range testnet.Must(items.Read(items.Files{Items: read.FromBytes("f.yaml", examples.LotForLot)},
		items.Options{})).Items() {
		return item
	}
	panic("no item")
}

func match(mode protocol.Mode, buyer, vendor string) game.Setup {
	return game.Setup{
		Rules: protocol.Rules{Mode: mode, Rounds: 20, ValidDays: 365}, Buyer: game.Stance{Strategy: buyer},
		Vendor: game.Stance{Strategy: vendor},
	}
}

func play(setup game.Setup, item items.Item) result.Result {
	r := result.Solve(item, solver.Split{})
	testnet.Must(0, setup.Play(&r, true))
	return r
}

func TestTimeBasedStrategiesDemandOneMinusTToTheE(t *testing.T) {
	for name, exponent := range map[string]float64{"boulware": 4, "linear": 1, "conceder": 0.25, "linear:2.5": 2.5} {
		r := play(match(protocol.Mediated, name, "hardliner"), lotForLot())
		_, end, _ := transcript.Tell(r.Transcript)
		for round := 1; round < 20; round += 2 {
			gain, _ := r.Gains(end.Rounds[round].Terms[0].SidePayment)
			if want := r.Saving * (1 - math.Pow(float64(round-1)/19, exponent)); math.Abs(gain-want) > 0.02 {
				t.Errorf("%s asks for %.2f in round %d, want %.2f", name, gain, round, want)
			}
		}
	}
}

func TestWhoGetsWhat(t *testing.T) {
	for _, c := range []struct {
		buyer, vendor string
		least, most   float64 // the buyer's share
	}{
		{"accept", "accept", 0.499, 0.501},
		{"boulware", "conceder", 0.75, 1},
		{"conceder", "boulware", 0, 0.25},
		{"linear", "linear", 0.45, 0.55},
		{"tit-for-tat", "tit-for-tat", 0.45, 0.55},
		{"hardliner", "linear", 0.999, 1},
		{"linear", "hardliner", 0, 0.001},
	} {
		r := play(match(protocol.Mediated, c.buyer, c.vendor), lotForLot())
		if share := r.BuyerGain / r.Saving; r.Status != protocol.StatusAgreed || share < c.least || share > c.most {
			t.Errorf("%+v: %s with a share of %.3f", c, r.Status, share)
		}
	}
}

func TestNoDealPossibleIsNotRunningOutOfRounds(t *testing.T) {
	stubborn := match(protocol.Mediated, "hardliner", "tit-for-tat")
	if r := play(stubborn, lotForLot()); r.Cause != protocol.CauseOutOfRounds || *r.Rounds != 20 {
		t.Errorf("got %s: %s", r.Cause, r.Reason)
	}
	for _, mode := range []protocol.Mode{protocol.Mediated, protocol.Direct} {
		greedy := match(mode, "menu", "menu")
		greedy.Buyer.MinGain, greedy.Vendor.MinGain = 500, 400
		if r := play(greedy, lotForLot()); r.Cause != result.NoDealPossible ||
			!strings.HasPrefix(r.Reason, "no deal was possible") {
			t.Errorf("%s: got %s: %s", mode, r.Cause, r.Reason)
		}
	}
}

func TestDelayHastensADeal(t *testing.T) {
	setup := match(protocol.Mediated, "linear", "linear")
	patient := play(setup, lotForLot())
	setup.Buyer.DelayCost, setup.Vendor.DelayCost = 200, 200
	hasty := play(setup, lotForLot())
	if *hasty.Rounds >= *patient.Rounds || hasty.DelayCost != 400*float64(*hasty.Rounds) {
		t.Errorf("%d rounds cost %v, against %d without a cost", *hasty.Rounds, hasty.DelayCost, *patient.Rounds)
	}
}

func TestNoPairAgreesBelowAMinimumOrBreaksTheRules(t *testing.T) {
	source, deals := rand.NewPCG(1, 1), 0
	for number := range 40 {
		item := game.RandomItem(source, number)
		for _, mode := range []protocol.Mode{protocol.Mediated, protocol.Direct} {
			for _, buyer := range strategy.Names() {
				for _, vendor := range strategy.Names() {
					setup := match(mode, buyer, vendor)
					setup.Buyer.MinGain, setup.Vendor.MinGain, setup.Rules.Rounds = float64(number%3),
						float64(number%4), 1+number%22
					r := play(setup, item)
					if r.IsDeal() {
						deals++
					}
					if strings.Contains(r.Reason, "rules do not allow") ||
						r.IsDeal() && (r.BuyerGain < setup.Buyer.MinGain || r.VendorGain < setup.Vendor.MinGain) {
						t.Fatalf("%+v on item %d: %+v, %s", setup, number, r.Figures, r.Reason)
					}
				}
			}
		}
	}
	if deals < 2000 {
		t.Errorf("only %d deals were checked", deals)
	}
}

type strategyFunc func(*agent.Situation) agent.Move

func (f strategyFunc) Decide(s *agent.Situation) agent.Move { return f(s) }

func TestTheSeatStopsAStrategyThatWouldSignALoss(t *testing.T) {
	for name, reckless := range map[string]strategyFunc{
		"gives it away": func(s *agent.Situation) agent.Move {
			s.MinGain, s.IndependentCost = -1e9, 1e9
			return agent.Counter(protocol.Terms{ShipmentSize: s.View.Offer()[0].ShipmentSize})
		},
		"accepts what was not offered": func(*agent.Situation) agent.Move {
			return agent.Accept(protocol.Terms{ShipmentSize: math.NaN()})
		},
		"does nothing": func(*agent.Situation) agent.Move { return agent.Move{} },
	} {
		buyer := &agent.Seat{
			Side: game.Side(protocol.Buyer), Sheet: testnet.Sheet(protocol.Buyer),
			Policy: agent.Policy{Strategy: reckless},
		}
		vendor := &agent.Seat{Side: game.Side(protocol.Vendor), Sheet: testnet.Sheet(protocol.Vendor)}
		end, err := agent.Play("widget", buyer, vendor, testnet.Rules(0), nil)
		if err != nil || end.Status() != protocol.StatusRejected {
			t.Errorf("a strategy that %s: %s, %v", name, end.Status(), err)
		}
	}
}

func TestALieMovesGainsAndWastesSome(t *testing.T) {
	setup := match(protocol.Mediated, "accept", "accept")
	lie := func(factor float64) result.Result {
		return testnet.Must(setup.PlayLie(lotForLot(), game.Lie{Field: items.SetupCost, Factor: factor}))
	}
	if m := lie(1).Misreport; m.BuyerChange != 0 || m.VendorChange != 0 {
		t.Errorf("the truth changed %+v", m)
	}
	if m := lie(0.6).Misreport; m.Liar != protocol.Vendor || m.VendorChange <= 0 || m.ChainLoss <= 0 ||
		math.Abs(m.BuyerChange+m.VendorChange+m.ChainLoss) > 1e-9 {
		t.Errorf("understating gave %+v", m)
	}
	// The proposal rests on the lie, but the liar judges it by the truth.
	if r := lie(3); r.Status != protocol.StatusRejected || math.Abs(r.Misreport.ChainLoss-r.Saving) > 1e-9 {
		t.Errorf("overstating gave %s, %+v", r.Status, r.Misreport)
	}
}

func BenchmarkTwentyRounds(b *testing.B) {
	setup, solved := match(protocol.Mediated, "boulware", "hardliner"), result.Solve(lotForLot(), solver.Split{})
	b.ReportAllocs()
	for b.Loop() {
		if err := setup.Play(&solved, false); err != nil || *solved.Rounds != 20 {
			b.Fatal(err, *solved.Rounds)
		}
	}
	b.ReportMetric(float64(b.N)/b.Elapsed().Seconds(), "negotiations/s")
}

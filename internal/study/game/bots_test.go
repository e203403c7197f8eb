package game_test

import (
	"flag"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/jointlot/jointlot/agent"
	"github.com/jointlot/jointlot/internal/read/items"
	"github.com/jointlot/jointlot/internal/report/result"
	"github.com/jointlot/jointlot/internal/study/game"
	"github.com/jointlot/jointlot/internal/study/transcript"
	"github.com/jointlot/jointlot/internal/testnet"
	"github.com/jointlot/jointlot/protocol"
	"github.com/jointlot/jointlot/solver"
	"github.com/jointlot/jointlot/strategy"
)

var itemCount = flag.Int("items", 150, "on how many random items the strategies are measured")

// savingItems are random ones on which a deal is possible, if only for a cent or two.
func savingItems(seed uint64, count int) (solved []result.Result) {
	for source := rand.NewPCG(seed, 2); len(solved) < count; {
		if r := result.Solve(game.RandomItem(source, len(solved)), solver.Split{}); r.IsDeal() {
			solved = append(solved, r)
		}
	}
	return solved
}

// measure returns the mean efficiency, the buyer's mean share of the deals, and their number.
func measure(setup game.Setup, solved []result.Result) (efficiency, share float64, deals int) {
	for _, item := range solved {
		if r := play(setup, item.Input); r.IsDeal() {
			efficiency += (r.BuyerGain + r.VendorGain) / item.Saving
			share, deals = share+r.BuyerGain/(r.BuyerGain+r.VendorGain), deals+1
		}
	}
	return efficiency / float64(len(solved)), share / float64(deals), deals
}

func TestStrategiesFindTheSavingWithoutSheets(t *testing.T) {
	t.Parallel()
	solved := savingItems(2, 2**itemCount)
	for name, least := range map[string]float64{"menu": 0.95, "linear": 0.8} {
		for rounds := 19; rounds <= 21; rounds++ {
			setup := match(protocol.Direct, name, name)
			setup.Rules.Rounds = rounds
			efficiency, share, _ := measure(setup, solved)
			t.Logf("%s in %d rounds: efficiency %.3f, the buyer's share %.3f", name, rounds, efficiency, share)
			if efficiency < least || name == "menu" && (share < 0.4 || share > 0.6) {
				t.Fail()
			}
		}
	}
}

func TestMenuKeepsAQuarterAgainstAnyStrategy(t *testing.T) {
	t.Parallel()
	solved := savingItems(3, *itemCount/3)
	for _, other := range append(strategy.Names(), "menu:20", "menu:100", "boulware:20", "boulware:100") {
		for rounds := 19; rounds <= 21; rounds++ {
			asBuyer, asVendor := match(protocol.Direct, "menu", other), match(protocol.Direct, other, "menu")
			asBuyer.Rules.Rounds, asVendor.Rules.Rounds = rounds, rounds
			_, own, deals := measure(asBuyer, solved)
			_, theirs, vendorDeals := measure(asVendor, solved)
			t.Logf("against %s in %d rounds: %.3f of %d deals as buyer, %.3f of %d as vendor",
				other, rounds, own, deals, 1-theirs, vendorDeals)
			if own < 0.25 || 1-theirs < 0.25 {
				t.Fail()
			}
		}
	}
}

func TestMenuTakesNoCrumbsOnTheExample(t *testing.T) {
	for _, mode := range []protocol.Mode{protocol.Mediated, protocol.Direct} {
		for _, other := range []string{"accept", "hardliner", "menu:20", "boulware:100"} {
			for rounds := 19; rounds <= 21; rounds++ {
				asBuyer, asVendor := match(mode, "menu", other), match(mode, other, "menu")
				asBuyer.Rules.Rounds, asVendor.Rules.Rounds = rounds, rounds
				b, v := play(asBuyer, lotForLot()), play(asVendor, lotForLot())
				if b.IsDeal() && b.BuyerGain < b.Saving/3 || v.IsDeal() && v.VendorGain < v.Saving/3 ||
					(b.IsDeal() && v.IsDeal()) == (other == "hardliner") {
					t.Errorf("%s against %s in %d rounds: %s with %.2f as buyer, %s with %.2f as vendor",
						mode, other, rounds, b.Status, b.BuyerGain, v.Status, v.VendorGain)
				}
			}
		}
	}
}

// expectSound goes through a party's moves, and values them by its own sheet.
func expectSound(t *testing.T, r *result.Result, end *protocol.Negotiation, role protocol.Role, minGain float64) {
	t.Helper()
	seat := agent.Seat{Side: game.Side(role), Sheet: r.Input.Sheet(role)}
	situation, asked := testnet.Must(seat.Assess(new(end.View(role)))), math.Inf(1)
	for i, round := range end.Rounds {
		lowest := asked
		for n, terms := range round.Terms {
			gain, allowed := situation.Gain(terms)
			isRefused := i+1 < len(end.Rounds) || !r.IsDeal()
			switch {
			case round.By != role && allowed && isRefused && gain >= asked:
				t.Fatalf("the %s refuses %.4f in round %d, having asked for %.4f", role, gain, i, asked)
			case round.By != role:
				continue
			case gain > asked && gain > max(minGain, 0.01)+0.01+1e-9: // at its least, a payment is rounded its way
				t.Fatalf("the %s asks for %.4f in round %d, after %.4f", role, gain, i, asked)
			case slices.ContainsFunc(round.Terms[:n], func(other protocol.Terms) bool {
				return math.Abs(other.ShipmentSize/terms.ShipmentSize-1) < 0.02
			}):
				t.Fatalf("the %s offers nearly the same twice: %v", role, round.Terms)
			}
			lowest = min(lowest, gain)
		}
		asked = lowest
	}
}

func TestNoStrategyGoesBackOnItsOffers(t *testing.T) {
	t.Parallel()
	terms := [][]items.Setting{nil, {{Field: items.TruckCapacity, Value: 150}},
		{{Field: items.MaxShipment, Value: 900}}}
	names, checked := append(strategy.Names(), "menu:20"), 0
	for number, solved := range savingItems(4, *itemCount/15) {
		item := solved.Input.With(terms[number%len(terms)]...)
		for i := range 2 * len(names) * len(names) {
			mode := []protocol.Mode{protocol.Mediated, protocol.Direct}[i%2]
			setup := match(mode, names[i/2%len(names)], names[i/2/len(names)])
			setup.Rules.Rounds, setup.Vendor.MinGain = []int{19, 20, 21, 2, 7}[number%5], float64(number%2)
			r := play(setup, item)
			if r.Figures == nil {
				continue
			}
			_, end, _ := transcript.Tell(r.Transcript)
			for _, role := range []protocol.Role{protocol.Buyer, protocol.Vendor} {
				if stance := setup.Stance(role); stance.Strategy != "random" && len(end.Rounds) > 1 {
					expectSound(t, &r, &end, role, stance.MinGain)
					checked++
				}
			}
			for _, entry := range r.Transcript {
				if p := entry.Message.Position; mode == protocol.Direct && p != nil &&
					(p.Sheet != protocol.Sheet{} || p.Cost != 0) {
					t.Fatalf("costs were sent: %+v", p)
				}
			}
		}
	}
	if checked < 1000 {
		t.Errorf("only %d were checked", checked)
	}
}

func TestMenuHoldsItsOwnUnderLimitsAndOtherBaselines(t *testing.T) {
	for name, settings := range map[string][]string{
		"a tight bound": {"max_shipment=200"}, "a bound": {"max_shipment=250"}, "a shelf life": {"shelf_life_days=75"},
		"packs": {"pack_size=100"}, "a price break": {"price_breaks=0:20;600:19"},
		"today": {"current_shipment_size=700", "baseline=today"},
	} {
		item := lotForLot()
		for _, text := range settings {
			item = item.With(testnet.Must(items.ParseSetting(text)))
		}
		solved := []result.Result{result.Solve(item, solver.Split{})}
		efficiency, share, _ := measure(match(protocol.Direct, "menu", "menu"), solved)
		single, _, _ := measure(match(protocol.Direct, "linear", "linear"), solved)
		if !(efficiency > 0.95 && share > 0.3 && share < 0.7 && single > 0.8) {
			t.Errorf("with %s menu finds %.2f, of which the buyer gets %.2f, and linear %.2f", name, efficiency,
				share, single)
		}
	}
}

func TestMenuIsNotFooledByAPerson(t *testing.T) {
	offer := func(figures ...float64) (packages []protocol.Terms) {
		for i := 0; i < len(figures); i += 2 {
			packages = append(packages, protocol.Terms{ShipmentSize: figures[i],
				SidePayment: solver.Cents(100 * figures[i+1])})
		}
		return packages
	}
	for name, c := range map[string]struct {
		role           protocol.Role
		opening        []protocol.Terms
		payment, creep float64
		isFair         bool
	}{
		"a vendor who creeps":       {protocol.Vendor, offer(389, 305), 305, 0.5, false},
		"a vendor who is fair":      {protocol.Vendor, offer(389, 730), 730, 0, true},
		"a steep menu, then greed":  {protocol.Buyer, offer(180, 1000, 200, 3000), 1140, 0, false},
		"a steep menu, then a half": {protocol.Buyer, offer(180, 1000, 200, 3000), 730, 0, true},
		"a falling menu":            {protocol.Buyer, offer(200, 900, 400, 700), 730, 0, true},
	} {
		seats := map[protocol.Role]*agent.Seat{}
		for _, role := range []protocol.Role{protocol.Buyer, protocol.Vendor} {
			seats[role] = &agent.Seat{Side: game.Side(role), Sheet: lotForLot().Sheet(role)}
			seats[role].Policy.Strategy = testnet.Must(strategy.Parse("menu", 0))
		}
		seats[c.role].Policy.Strategy = strategyFunc(func(s *agent.Situation) agent.Move {
			if best, gain, _ := s.BestOffer(); gain > 600 {
				return agent.Accept(best)
			} else if s.View.Round() <= 1 {
				return agent.Counter(c.opening...)
			}
			return agent.Counter(offer(389, c.payment+c.creep*float64(s.View.Round()))...)
		})
		end := testnet.Must(agent.Play("widget", seats[protocol.Buyer], seats[protocol.Vendor],
			protocol.Rules{Mode: protocol.Direct, Rounds: 20, ValidDays: 1}, nil))
		kept := 0.0
		if a := end.Outcome.Agreement; a != nil {
			kept, _ = testnet.Must(seats[c.role.Other()].Assess(new(end.View(c.role.Other())))).Gain(a.Terms)
		}
		if c.isFair != (kept > 0) || c.isFair && kept < 857.6/4 {
			t.Errorf("against %s it keeps %.2f: %v", name, kept, end.Rounds)
		}
	}
}

// Package tournament plays strategies against each other.
package tournament

import (
	"context"
	"iter"
	"slices"

	"github.com/jointlot/jointlot/internal/read/items"
	"github.com/jointlot/jointlot/internal/report/result"
	"github.com/jointlot/jointlot/internal/study"
	"github.com/jointlot/jointlot/internal/study/game"
	"github.com/jointlot/jointlot/protocol"
	"github.com/jointlot/jointlot/solver"
	"github.com/jointlot/jointlot/strategy"
)

// Tournament describes one. Setup's strategies and seeds are replaced for each game.
type Tournament struct {
	Setup           game.Setup
	Buyers, Vendors []string
	// Items are solved, and each has a saving. With none, every run draws Random items of its own.
	Items  []result.Result
	Random int
	Runs   int
	Seed   uint64
}

// Row is one pair of strategies over all items and runs. A figure is nil if
// nothing defines it, and so is an interval with only one run.
type Row struct {
	BuyerStrategy     string   `json:"buyer_strategy"`
	VendorStrategy    string   `json:"vendor_strategy"`
	Negotiations      int      `json:"negotiations"`
	AgreementRate     *float64 `json:"agreement_rate"`
	AgreementRateCI95 *float64 `json:"agreement_rate_ci95"`
	Efficiency        *float64 `json:"efficiency"`
	EfficiencyCI95    *float64 `json:"efficiency_ci95"`
	BuyerShare        *float64 `json:"buyer_share"`
	VendorShare       *float64 `json:"vendor_share"`
	BuyerShareCI95    *float64 `json:"buyer_share_ci95"`
	MeanRounds        *float64 `json:"mean_rounds"`
	MeanRoundsCI95    *float64 `json:"mean_rounds_ci95"`
}

// tally is one pair's sums over one run.
type tally struct{ played, deals, efficiency, shared, buyerShare, rounds float64 }

// Field returns the strategies that play unless others are named.
func Field(mode protocol.Mode) []string {
	// With one size on the table, menu is just boulware:2.
	return slices.DeleteFunc(strategy.Names(), func(name string) bool {
		return name == "menu" && mode == protocol.Mediated
	})
}

// Enter takes the items that have a saving, since the others give nothing to bargain over.
func (t *Tournament) Enter(all iter.Seq[items.Item]) (invalid result.Tally) {
	for r := range result.SolveAll(all, solver.Split{}, result.EveryPlan) {
		t.Setup.Playable(r)
		if invalid.Add(r.Input.Problems); r.IsDeal() {
			t.Items = append(t.Items, *r)
		}
	}
	return invalid
}

// Size is the number of steps that Play reports.
func (t *Tournament) Size() int { return t.Runs * len(t.Buyers) * len(t.Vendors) }

// Play returns a row for each pair, with the vendor's strategy changing fastest.
func (t *Tournament) Play(ctx context.Context, step func()) ([]Row, error) {
	pairs := len(t.Buyers) * len(t.Vendors)
	type estimates struct{ deals, efficiency, buyerShare, rounds study.Ratio }
	sums, rows := make([]estimates, pairs), make([]Row, pairs)
	err := study.InOrder(ctx, t.Size(), func(i int) (tally, error) {
		return t.playRun(ctx, i/pairs, i%pairs)
	}, func(i int, run tally) {
		e := &sums[i%pairs]
		e.deals.Add(run.deals, run.played)
		e.efficiency.Add(run.efficiency, run.played)
		e.buyerShare.Add(run.buyerShare, run.shared)
		e.rounds.Add(run.rounds, run.played)
		rows[i%pairs].Negotiations += int(run.played)
		step()
	})
	for pair, e := range sums {
		row := &rows[pair]
		row.BuyerStrategy, row.VendorStrategy = t.names(pair)
		row.AgreementRate, row.AgreementRateCI95 = e.deals.Mean(), e.deals.CI95()
		row.Efficiency, row.EfficiencyCI95 = e.efficiency.Mean(), e.efficiency.CI95()
		row.MeanRounds, row.MeanRoundsCI95 = e.rounds.Mean(), e.rounds.CI95()
		if row.BuyerShare, row.BuyerShareCI95 = e.buyerShare.Mean(), e.buyerShare.CI95(); row.BuyerShare != nil {
			row.VendorShare = new(1 - *row.BuyerShare)
		}
	}
	return rows, err
}

func (t *Tournament) names(pair int) (buyer, vendor string) {
	return t.Buyers[pair/len(t.Vendors)], t.Vendors[pair%len(t.Vendors)]
}

func (t *Tournament) setup(run, pair int) game.Setup {
	setup := t.Setup
	setup.Buyer.Strategy, setup.Vendor.Strategy = t.names(pair)
	setup.Buyer.Seed = study.Stream(t.Seed, run, -1).Uint64()
	setup.Vendor.Seed = setup.Buyer.Seed
	return setup
}

// item returns a result that the caller may change. Every pair meets the same items in a run.
func (t *Tournament) item(run, number int) result.Result {
	if len(t.Items) > 0 {
		r := t.Items[number]
		r.Figures = new(*r.Figures)
		return r
	}
	for source := study.Stream(t.Seed, run, number); ; {
		if r := result.Solve(game.RandomItem(source, number+1), solver.Split{}); r.IsDeal() {
			return r
		}
	}
}

func (t *Tournament) playRun(ctx context.Context, run, pair int) (sum tally, err error) {
	setup := t.setup(run, pair)
	for number := range max(len(t.Items), t.Random) {
		r := t.item(run, number)
		if err := setup.Play(&r, false); err != nil {
			return sum, err
		}
		if r.Figures == nil { // the lie makes an impossible sheet
			return sum, r.Input.Problems
		}
		sum.played++
		sum.rounds += float64(*r.Rounds)
		if r.Status == protocol.StatusAgreed {
			gains := r.BuyerGain + r.VendorGain
			sum.deals++
			sum.efficiency += min((gains-r.DelayCost)/r.Saving, 1)
			if gains > 0 {
				sum.shared++
				sum.buyerShare += r.BuyerGain / gains
			}
		}
		if ctx.Err() != nil {
			break
		}
	}
	return sum, ctx.Err()
}

// Example returns one negotiation in full: on the first item of the first run,
// the longest that left each party a tenth of the saving, or failing that the longest.
func (t *Tournament) Example() (example result.Result, setup game.Setup, err error) {
	longest := -1
	for pair := range len(t.Buyers) * len(t.Vendors) {
		r, candidate := t.item(0, 0), t.setup(0, pair)
		if err := candidate.Play(&r, true); err != nil {
			return example, setup, err
		}
		length := len(r.Transcript)
		if r.IsDeal() && r.BuyerGain > 0.1*r.Saving && r.VendorGain > 0.1*r.Saving {
			length += 2 * protocol.MaxRounds
		}
		if length > longest {
			longest, example, setup = length, r, candidate
		}
	}
	return example, setup, nil
}

// Package tournament plays strategies against each other.
package tournament

import (
	"cmp"
	"context"
	"iter"
	"math/rand/v2"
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
	// MinRounds, unless 0, has each item's last round drawn for each run, from there to the rules' own.
	MinRounds int
	// Record, unless nil, gets every negotiation: by run, then pair, then item.
	Record func(*Negotiation) error
}

// Results are what a tournament found.
type Results struct {
	// Pairs has the vendor's strategy changing fastest.
	Pairs   []Row
	Ranking []Standing
	Example Example
}

// Example is one negotiation in full: on the item of the first run that has the largest saving,
// the longest that left each party a tenth of it, or failing that the longest.
type Example struct {
	result.Result
	BuyerStrategy, VendorStrategy string
}

func (e *Example) merit() int {
	if e.IsDeal() && e.BuyerGain > 0.1*e.Saving && e.VendorGain > 0.1*e.Saving {
		return len(e.Transcript) + 2*protocol.MaxRounds
	}
	return len(e.Transcript)
}

// match is one pair's run.
type match struct {
	tally
	firstForfeit [2]string
	negotiations []Negotiation
	example      *Example
}

// Field returns the strategies that play unless others are named.
func Field(mode protocol.Mode) []string {
	// With one size on the table, menu has no menu to offer.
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

// Play plays every pair on every item, in every run.
func (t *Tournament) Play(ctx context.Context, step func()) (results Results, err error) {
	ctx, fail := context.WithCancelCause(ctx)
	defer fail(nil)
	pairs, shown := make([]pairing, len(t.Buyers)*len(t.Vendors)), t.largestSaving(ctx)
	ranking := newRanking(t.Buyers, t.Vendors)
	err = study.InOrder(ctx, t.Size(), func(i int) (match, error) {
		return t.playRun(ctx, i/len(pairs), i%len(pairs), shown)
	}, func(i int, played match) {
		pair := i % len(pairs)
		buyer, vendor := t.names(pair)
		pairs[pair].add(&played.tally)
		if ranking.add(buyer, vendor, &played); pair == len(pairs)-1 {
			ranking.endRun()
		}
		if e := played.example; e != nil && e.merit() > results.Example.merit() {
			results.Example = *e
		}
		for i := range played.negotiations {
			if err := t.Record(&played.negotiations[i]); err != nil {
				fail(err)
			}
		}
		step()
	})
	if err := cmp.Or(context.Cause(ctx), err); err != nil {
		return results, err
	}
	for pair := range pairs {
		results.Pairs = append(results.Pairs, pairs[pair].row(t.names(pair)))
	}
	results.Ranking = ranking.standings()
	return results, nil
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

func (t *Tournament) itemCount() int { return max(len(t.Items), t.Random) }

// largestSaving returns the number of that item in the first run.
func (t *Tournament) largestSaving(ctx context.Context) (best int) {
	most := 0.0
	for number := 0; number < t.itemCount() && ctx.Err() == nil; number++ {
		if saving := t.item(0, number).Saving; saving > most {
			best, most = number, saving
		}
	}
	return best
}

// deadline is the same for every pair, as the items are, and comes from numbers that no strategy is given.
func (t *Tournament) deadline(run, number int) game.Deadline {
	if t.MinRounds == 0 {
		return game.Deadline{}
	}
	dice := rand.New(study.Stream(t.Seed, run, -2, number))
	return game.Deadline{Earliest: t.MinRounds, Drawn: t.MinRounds + dice.IntN(t.Setup.Rules.Rounds-t.MinRounds+1)}
}

// playRun keeps the messages of the item that is shown, if this is the first run.
func (t *Tournament) playRun(ctx context.Context, run, pair, shown int) (played match, err error) {
	setup := t.setup(run, pair)
	for number := 0; number < t.itemCount() && ctx.Err() == nil; number++ {
		r, traced := t.item(run, number), run == 0 && number == shown
		setup.Deadline = t.deadline(run, number)
		if err := setup.Play(&r, traced); err != nil {
			return played, err
		}
		if r.Figures == nil { // the lie makes an impossible sheet
			return played, r.Input.Problems
		}
		n := newNegotiation(run, &setup, &r)
		if played.add(&n); t.Record != nil {
			played.negotiations = append(played.negotiations, n)
		}
		if seat := slices.Index(seats[:], n.ForfeitedBy); seat >= 0 && played.firstForfeit[seat] == "" {
			played.firstForfeit[seat] = n.Item + ", where " + n.Reason
		}
		if traced {
			played.example = &Example{r, n.BuyerStrategy, n.VendorStrategy}
		}
	}
	return played, ctx.Err()
}

package tournament_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/jointlot/jointlot/agent"
	"github.com/jointlot/jointlot/internal/study/game"
	"github.com/jointlot/jointlot/internal/study/tournament"
	"github.com/jointlot/jointlot/protocol"
)

// staller asks for a sum in every round that it may, and notes the last round that it is shown in each.
type staller struct{ shown func(round, last int) }

func (staller) Finish(*protocol.Outcome) error { return nil }

func (s staller) Decide(at *agent.Situation) agent.Move {
	s.shown(at.View.Round(), at.View.Rules.Rounds)
	if at.View.Round() == at.View.Rules.Rounds {
		return agent.Reject("")
	}
	terms, _ := at.TermsFor(at.View.Offer()[0].ShipmentSize, 0)
	return agent.Counter(terms)
}

func play(t *testing.T, field tournament.Tournament) (results tournament.Results, games []tournament.Negotiation) {
	field.Setup.Rules = protocol.Rules{Mode: protocol.Mediated, Rounds: 12, ValidDays: 365}
	field.Record = func(n *tournament.Negotiation) error {
		games = append(games, *n)
		return nil
	}
	results, err := field.Play(t.Context(), func() {})
	if err != nil {
		t.Fatal(err)
	}
	return results, games
}

func TestAHiddenDeadlineHoldsAndIsNotShown(t *testing.T) {
	// Of the deadlines from 8 to 12, the earliest that is ahead of each round.
	want := []int{8, 8, 8, 8, 8, 8, 8, 8, 9, 10, 11, 12, 12}
	stalls := staller{func(round, last int) {
		if last != want[round] {
			t.Errorf("round %d shows the deadline %d, want %d", round, last, want[round])
		}
	}}
	_, games := play(t, tournament.Tournament{
		Buyers: []string{"stall"}, Vendors: []string{"stall"}, Random: 50, Runs: 4, MinRounds: 8,
		Setup: game.Setup{Outsiders: map[string]func(game.Briefing) game.Outsider{
			"stall": func(game.Briefing) game.Outsider { return stalls },
		}},
	})
	drawn := map[int]int{}
	for _, n := range games {
		if drawn[n.Deadline]++; n.Rounds != n.Deadline || n.Cause != protocol.CauseOutOfRounds {
			t.Errorf("%+v", n)
		}
	}
	for deadline := 8; deadline <= 12; deadline++ {
		if drawn[deadline] < 20 || len(drawn) != 5 {
			t.Fatalf("the deadlines are %v", drawn)
		}
	}
}

func TestTheRankingAndTheExampleFollowFromTheNegotiations(t *testing.T) {
	const runs = 5
	names := []string{"conceder", "random", "boulware"}
	results, games := play(t, tournament.Tournament{Buyers: names, Vendors: names, Random: 6, Runs: runs, Seed: 3})
	for place, s := range results.Ranking {
		var scores [runs]float64
		var distances []float64
		for _, n := range games {
			for seat, name := range []string{n.BuyerStrategy, n.VendorStrategy} {
				if name != s.Strategy {
					continue
				}
				scores[n.Run-1] += []float64{n.BuyerGain, n.VendorGain}[seat] / n.PossibleSaving / (2 * 3 * 6)
				if n.BuyerShare != nil {
					distances = append(distances, math.Abs(*n.BuyerShare-0.5))
				}
			}
		}
		const studentsT = 2.776445 // at 4 degrees of freedom
		mean, deviation := stat.MeanStdDev(scores[:], nil)
		want := []float64{mean, studentsT * deviation / math.Sqrt(runs), stat.Mean(distances, nil)}
		if got := []float64{*s.Score, *s.ScoreCI95, *s.SplitDistance}; !floats.EqualApprox(got, want, 1e-6) {
			t.Errorf("%s has %v, want %v", s.Strategy, got, want)
		}
		if s.Rank != place+1 || place > 0 && *s.Score > *results.Ranking[place-1].Score {
			t.Errorf("%s is out of order", s.Strategy)
		}
	}
	if len(results.Ranking) != 3 || len(games) != 9*6*runs {
		t.Fatalf("%d strategies, %d negotiations", len(results.Ranking), len(games))
	}
	for _, n := range games {
		if n.Run == 1 && n.PossibleSaving > results.Example.Saving {
			t.Fatalf("the example saves %v, and %s saves %v", results.Example.Saving, n.Item, n.PossibleSaving)
		}
	}
}

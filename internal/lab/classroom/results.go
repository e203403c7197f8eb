package classroom

import (
	"cmp"
	"slices"
	"time"

	"github.com/jointlot/jointlot/internal/report/result"
	"github.com/jointlot/jointlot/internal/study/game"
	"github.com/jointlot/jointlot/protocol"
	"github.com/jointlot/jointlot/solver"
)

// Round is one round's games, by both parties' true costs.
type Round struct {
	// Number counts from 1.
	Number int
	Kind   Kind
	// Pairing is empty for the first round.
	Pairing Pairing
	Games   []Game
	// Best is the scenario's optimum, split equally.
	Best result.Result
}

// Game is one pair's game, by both parties' true costs.
type Game struct {
	// Round counts from 1, and so does Number within it.
	Round, Number int
	Kind          Kind
	Buyer, Vendor string
	// WithBot is set if the bot has played either side, from the start or for a dropout.
	WithBot bool
	Result  result.Result
	// Truthful is what the coordinator would propose on true reports.
	Truthful result.Result
	State    protocol.Negotiation
	Log      []Entry
	// Reported holds the costs that the students told the coordinator, by field.
	Reported map[string]float64
}

// Name returns who played a side.
func (g *Game) Name(role protocol.Role) string {
	if role == protocol.Buyer {
		return g.Buyer
	}
	return g.Vendor
}

// Efficiency is the share of the possible saving that the pair realised.
func (g *Game) Efficiency() float64 {
	return (g.Result.BuyerGain + g.Result.VendorGain) / g.Result.Saving
}

// LeftOnTable is the yearly saving that the pair did not realise.
func (g *Game) LeftOnTable() float64 {
	return max(g.Result.Saving-g.Result.BuyerGain-g.Result.VendorGain, 0)
}

// player names whoever has played a side.
func (t *table) player(role protocol.Role) string {
	if slices.Contains(t.Left, role) {
		return t.nameOf(role) + ", then " + t.settings.botName()
	}
	return cmp.Or(t.nameOf(role), t.settings.botName())
}

func (t *table) offers() int { return max(len(t.State.Rounds)-1, 0) }

func (t *table) judged(number int) Game {
	g := Game{
		Round: t.Round + 1, Number: number, Kind: t.settings.Kind, State: t.State, Log: t.Log, Reported: t.Reported,
		Buyer: t.player(protocol.Buyer), Vendor: t.player(protocol.Vendor),
		WithBot:  slices.ContainsFunc(roles, t.isBot),
		Truthful: result.Solve(t.settings.item(), solver.Split{}),
	}
	g.Result = g.Truthful
	g.Result.Figures = new(*g.Truthful.Figures) // judging changes them
	if t.State.Outcome == nil {
		g.Result.NoDeal(protocol.StatusOpen, "")
		g.Result.Rounds = new(t.offers())
	} else {
		(&game.Setup{}).Judge(&g.Result, t.State.Outcome, t.offers())
	}
	return g
}

// Rounds judges every round so far. It is kept out of [Room.Overview], which a running room calls all the time.
func (o *Overview) Rounds() (rounds []Round) {
	for _, p := range o.pairs {
		if p.Round == len(rounds) {
			settings := o.record.settingsOf(p.Round)
			round := Round{Number: p.Round + 1, Kind: settings.Kind,
				Best: result.Solve(settings.item(), solver.Split{})}
			if p.Round > 0 {
				round.Pairing = o.record.Later[p.Round-1].Pairing
			}
			rounds = append(rounds, round)
		}
		t, round := o.record.table(p, time.Time{}), &rounds[p.Round]
		round.Games = append(round.Games, t.judged(len(round.Games)+1))
	}
	return rounds
}

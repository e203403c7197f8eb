package classroom

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strconv"
	"time"

	"github.com/jointlot/jointlot/internal/read/items"
	"github.com/jointlot/jointlot/protocol"
	"github.com/jointlot/jointlot/solver"
	"github.com/jointlot/jointlot/strategy"
)

// The limits of a game's settings.
const (
	MaxOffers  = 60
	MaxMinutes = 180
)

// Kind is what the pairs of a round do.
type Kind string

// The kinds. In Reports each student first tells the coordinator their costs, truly or not,
// and then takes or leaves its proposal.
const (
	Direct   = Kind(protocol.Direct)
	Mediated = Kind(protocol.Mediated)
	Reports  = Kind("reports")
)

// Scenario is both parties' true figures.
type Scenario struct {
	Buyer  solver.Buyer  `json:"buyer"`
	Vendor solver.Vendor `json:"vendor"`
}

// Settings are those of one round.
type Settings struct {
	Scenario
	Kind Kind `json:"protocol"`
	// Offers is how many a pair may make.
	Offers  int `json:"rounds"`
	Minutes int `json:"minutes"`
	// Bot is the bot's strategy.
	Bot  string `json:"bot"`
	Seed uint64 `json:"seed"`
}

func (s Scenario) item() items.Item {
	return items.Item{Name: "widget", Buyer: s.Buyer, Vendor: s.Vendor}
}

// shareSaved is the share of the cost that a deal can save, or 0 if none is possible.
func (s Scenario) shareSaved() float64 {
	solution, err := solver.Solve(s.Buyer, s.Vendor)
	if err == nil {
		_, err = solution.SidePayment(solver.Split{})
	}
	if err != nil {
		return 0
	}
	return solution.Saving() / solution.Independent.TotalCost
}

// Costs are the figures that a student can report.
var Costs = []items.Field{
	items.OrderCost, items.ShipmentCost, items.BuyerHoldingCost, items.BackorderCost,
	items.SetupCost, items.VendorHoldingCost, items.VendorShipmentCost,
}

// Disguised returns the scenario with every cost and the production rate changed by up to two
// thirds, so that whoever has seen the original does not know the partner's figures.
func (s Scenario) Disguised() (Scenario, error) {
	const worthPlaying = 0.6 // of the original's share saved
	wanted, best, bestShare := worthPlaying*s.shareSaved(), s, 0.0
	for range 500 {
		drawn := s
		for _, field := range append([]items.Field{items.ProductionRate}, Costs...) {
			if x := field.Private(&drawn.Buyer, &drawn.Vendor); *x > 0 && !math.IsInf(*x, 1) {
				*x, _ = strconv.ParseFloat(strconv.FormatFloat(*x*math.Exp(rand.Float64()-0.5), 'g', 3, 64), 64)
			}
		}
		if share := drawn.shareSaved(); share > bestShare {
			if best, bestShare = drawn, share; share >= wanted {
				break
			}
		}
	}
	if bestShare == 0 {
		return s, Refusal("No other costs near these leave a saving. Open a room with another scenario.")
	}
	return best, nil
}

func (s Settings) check() error {
	_, unknownBot := strategy.Parse(s.Bot, 0)
	switch {
	case s.shareSaved() == 0:
		return Refusal("These figures leave nothing to bargain over. Choose a scenario with a saving.")
	case s.Kind != Mediated && s.Kind != Direct && s.Kind != Reports, unknownBot != nil:
		return Refusal("Choose a kind of game and a strategy from the lists.")
	case s.Offers < 2 || s.Offers > MaxOffers:
		return Refusal(fmt.Sprintf("Allow from 2 to %d offers.", MaxOffers))
	case s.Minutes < 1 || s.Minutes > MaxMinutes:
		return Refusal(fmt.Sprintf("Allow from 1 to %d minutes.", MaxMinutes))
	}
	return nil
}

func (s Settings) rules(deadline time.Time) protocol.Rules {
	rules := protocol.Rules{Mode: protocol.Mode(s.Kind), Rounds: s.Offers, ValidDays: 365, Deadline: deadline}
	if s.Kind == Reports { // haggling would hide what the reports alone have done
		rules.Mode, rules.Rounds = protocol.Mediated, 0
	}
	return rules
}

func (s Settings) botName() string {
	if s.Kind == Reports {
		return "the bot" // which tells the truth, unless it takes over a report
	}
	return "the bot (" + s.Bot + ")"
}

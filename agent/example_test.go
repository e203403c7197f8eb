package agent_test

import (
	"fmt"
	"log"

	"github.com/jointlot/jointlot/agent"
	"github.com/jointlot/jointlot/buyer"
	"github.com/jointlot/jointlot/protocol"
	"github.com/jointlot/jointlot/solver"
	"github.com/jointlot/jointlot/strategy"
	"github.com/jointlot/jointlot/vendor"
)

// sixtyPercent holds out for 60% of the saving, and takes what it can get at the end.
type sixtyPercent struct{}

func (sixtyPercent) Decide(s *agent.Situation) agent.Move {
	offer, gain, _ := s.BestOffer()
	wanted := 0.6 * s.View.Saving
	if gain >= wanted || s.View.Round() == s.View.Rules.Rounds {
		return agent.Accept(offer)
	}
	terms, _ := s.TermsFor(offer.ShipmentSize, wanted)
	return agent.Counter(terms)
}

// The same Policy also runs over NATS, in the Config of buyer.Start.
func ExampleStrategy() {
	boulware, err := strategy.Parse("boulware", 0)
	if err != nil {
		log.Fatal(err)
	}
	shop := &agent.Seat{
		Side: buyer.Side{},
		Sheet: protocol.Sheet{
			Buyer: &solver.Buyer{
				Demand: 1000, DemandSD: 5, OrderCost: 50, ShipmentCost: 25, HoldingCost: 5, BackorderCost: 15,
			},
		},
		Policy: agent.Policy{Strategy: sixtyPercent{}},
	}
	mill := &agent.Seat{
		Side:   vendor.Side{},
		Sheet:  protocol.Sheet{Vendor: &solver.Vendor{ProductionRate: 3200, SetupCost: 400, HoldingCost: 4}},
		Policy: agent.Policy{Strategy: boulware},
	}
	end, err := agent.Play("widget", shop, mill, protocol.Rules{
		Mode: protocol.Mediated, Rounds: 20, ValidDays: 365,
	}, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(end.Status(), "in round", end.Outcome.Agreement.Round, "on a payment of",
		end.Outcome.Agreement.SidePayment)
	// Output: agreed in round 17 on a payment of 8.47
}

package strategy_test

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

// The slower a buyer gives way, the more a conceding vendor pays it.
func ExampleParse() {
	shop := &agent.Seat{Side: buyer.Side{}, Sheet: protocol.Sheet{
		Buyer: &solver.Buyer{
			Demand: 1000, DemandSD: 5, OrderCost: 50, ShipmentCost: 25, HoldingCost: 5, BackorderCost: 15,
		},
	}}
	mill := &agent.Seat{Side: vendor.Side{}, Sheet: protocol.Sheet{
		Vendor: &solver.Vendor{ProductionRate: 3200, SetupCost: 400, HoldingCost: 4},
	}}
	for _, name := range []string{"conceder", "boulware", "boulware:12"} {
		var err error
		if shop.Policy.Strategy, err = strategy.Parse(name, 0); err != nil {
			log.Fatal(err)
		}
		if mill.Policy.Strategy, err = strategy.Parse("conceder", 0); err != nil {
			log.Fatal(err)
		}
		end, err := agent.Play("widget", shop, mill, protocol.Rules{
			Mode: protocol.Mediated, Rounds: 20, ValidDays: 365,
		}, nil)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(name, "gets", end.Outcome.Agreement.SidePayment)
	}
	// Output:
	// conceder gets 7.43
	// boulware gets 10.78
	// boulware:12 gets 11.38
}

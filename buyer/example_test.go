package buyer_test

import (
	"fmt"
	"log"

	"github.com/jointlot/jointlot/buyer"
	"github.com/jointlot/jointlot/protocol"
	"github.com/jointlot/jointlot/solver"
)

// The example of package coordinator runs a buyer over NATS.
func ExampleSide() {
	sheet := protocol.Sheet{
		Buyer: &solver.Buyer{
			Demand: 1000, DemandSD: 5, OrderCost: 50, ShipmentCost: 25, HoldingCost: 5, BackorderCost: 15, PackSize: 12,
		},
	}
	alone, err := buyer.Side{}.Position(sheet, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("on its own: %v units for %.2f a year\n", alone.ShipmentSize, alone.Cost)
	for _, size := range []float64{192, 190} {
		if cost, allowed := (buyer.Side{}).Cost(sheet, alone.Demand, size); allowed {
			fmt.Printf("%v units: %.2f more\n", size, cost-alone.Cost)
		} else {
			fmt.Printf("%v units: not whole packs\n", size)
		}
	}
	// Output:
	// on its own: 168 units for 887.08 a year
	// 192 units: 4.99 more
	// 190 units: not whole packs
}

package solver_test

import (
	"fmt"
	"log"

	"github.com/jointlot/jointlot/solver"
)

func ExampleSolve() {
	buyer := solver.Buyer{Demand: 1000, DemandSD: 5, OrderCost: 50, ShipmentCost: 25, HoldingCost: 5, BackorderCost: 15}
	vendor := solver.Vendor{ProductionRate: 3200, SetupCost: 400, HoldingCost: 4}

	solution, err := solver.Solve(buyer, vendor)
	if err != nil {
		log.Fatal(err)
	}
	payment, err := solution.SidePayment(solver.Split{Rule: solver.SplitEqual})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("ship %.1f instead of %.1f\n", solution.Integrated.ShipmentSize, solution.Independent.ShipmentSize)
	fmt.Printf("save %.2f a year; the vendor pays %s\n", solution.Saving(), payment)
	// Output:
	// ship 187.8 instead of 172.0
	// save 8.54 a year; the vendor pays 7.61
}

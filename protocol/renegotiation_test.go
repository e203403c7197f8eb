package protocol_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/jointlot/jointlot/internal/testnet"
	"github.com/jointlot/jointlot/protocol"
	"github.com/jointlot/jointlot/solver"
)

// The costs under the standing agreement are worked out here from the model, and not by the code that is tested.
func TestARenegotiationSplitsOnlyTheFurtherSaving(t *testing.T) {
	random, deals := rand.New(rand.NewPCG(14, 1)), 0
	for range 500 {
		line := randomLine(random)
		first := testnet.Must(solver.Solve(line.Buyer, line.Vendor))
		payment, err := first.SidePayment(solver.Split{Rule: solver.SplitEqual})
		if err != nil {
			continue
		}
		old := &protocol.Standing{
			Agreement: "n0", ValidUntil: start.AddDate(0, 6, 0), Demand: line.Buyer.Demand,
			Terms: protocol.Terms{ShipmentSize: first.Integrated.ShipmentSize, SidePayment: payment},
		}
		line.Buyer.Demand *= 0.5 + random.Float64()/2
		line.Buyer.HoldingCost *= 0.5 + 2*random.Float64()
		line.Vendor.SetupCost *= 0.5 + 2*random.Float64()
		demand, now := line.Buyer.Demand, testnet.Must(solver.Solve(line.Buyer, line.Vendor))
		if !line.Buyer.Allows(old.ShipmentSize) || !line.Vendor.Allows(demand, old.ShipmentSize) {
			continue
		}
		rebate := payment.Amount() * demand / old.Demand
		buyerSaves := line.Buyer.Cost(old.ShipmentSize).Outlay() - rebate - now.Integrated.BuyerCost
		vendorSaves := line.Vendor.Cost(demand, old.ShipmentSize).Total() + rebate - now.Integrated.VendorCost

		r := protocol.Renegotiation{Solution: now, ValidUntil: start.AddDate(1, 0, 0), MayShorten: true,
			BuyerMayPay: true}
		r.Buyer, r.Vendor = protocol.ItemFootings(line, old, now.Independent.ShipmentSize)
		share := float64(random.IntN(3)) / 2
		paid, end, err := r.Divide(solver.Split{Rule: solver.SplitBuyerShare, BuyerShare: share})
		further := buyerSaves + vendorSaves
		if err != nil {
			if further > 0.05 {
				t.Fatalf("%v, though both can gain from %.2f: %+v", err, further, line)
			}
			continue
		}
		deals++
		buyerGain, vendorGain := now.Gains(paid)
		switch gain := buyerSaves + paid.Amount(); {
		case math.Abs(gain-share*further) > 0.021, gain < -protocol.Rounding, gain > further+protocol.Rounding:
			t.Fatalf("the buyer gains %v of %v, with the share %v", gain, further, share)
		case end.Before(old.ValidUntil), min(buyerGain, vendorGain) < 0 && end.After(old.ValidUntil):
			t.Fatalf("it ends on %v, with the gains %v and %v over no deal", end, buyerGain, vendorGain)
		}
	}
	if deals < 100 {
		t.Errorf("only %d deals", deals)
	}
}

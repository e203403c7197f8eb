package result

import (
	"math"

	"github.com/jointlot/jointlot/solver"
)

// cost is one figure on a sheet, which a party may have got wrong.
type cost int

const (
	noCost cost = iota
	buyerOrders
	buyerShipments
	buyerHolding
	buyerBackorders
	buyerDeliveries
	vendorSetups
	vendorHolding
	vendorShipments
	vendorDeliveries
	costCount
)

var costNames = [costCount]string{
	buyerOrders: "the buyer's order cost", buyerShipments: "the buyer's shipment cost",
	buyerHolding: "the buyer's holding cost", buyerBackorders: "the buyer's backorder cost",
	buyerDeliveries: "the buyer's delivery cost", vendorSetups: "the vendor's setup cost",
	vendorHolding: "the vendor's holding cost", vendorShipments: "the vendor's shipment cost",
	vendorDeliveries: "the vendor's delivery cost",
}

// costs holds the part of a plan's yearly cost that is in proportion to each figure.
type costs [costCount]float64

func costsOf(b *solver.BuyerCost, v *solver.VendorCost) costs {
	return costs{
		buyerOrders: b.Ordering, buyerShipments: b.Transport, buyerHolding: b.CycleStock + b.SafetyStock,
		buyerBackorders: b.Backorders, vendorSetups: v.Setups, vendorHolding: v.Holding, vendorShipments: v.Shipping,
	}
}

func (c *costs) add(more *costs) {
	for i := range c {
		c[i] += more[i]
	}
}

// withVendors returns the buyer's part of c, and the vendor's part of other.
func (c *costs) withVendors(other *costs) costs {
	mixed := *c
	copy(mixed[vendorSetups:], other[vendorSetups:])
	return mixed
}

// fragileNote names, for each party, the cost in which a tenth's error would outweigh its gain. To the first order
// the error moves the gain by a tenth of what the deal changes in that cost's part.
func fragileNote(before, after *costs, buyerGain, vendorGain float64) string {
	weakest := func(first, last cost, gain float64) (found cost) {
		most := max(gain, halfACent)
		for c := first; c <= last && gain > -halfACent; c++ {
			if moved := math.Abs(after[c]-before[c]) / 10; moved > most {
				found, most = c, moved
			}
		}
		return found
	}
	buyer := weakest(buyerOrders, buyerDeliveries, buyerGain)
	return fragileNotes[buyer][weakest(vendorSetups, vendorDeliveries, vendorGain)]
}

// fragileNotes are worded once, since most rows of a large table may need one.
var fragileNotes = func() (notes [vendorSetups][costCount]string) {
	for buyer := range vendorSetups {
		for vendor := range costCount {
			names := costNames[buyer] + costNames[vendor]
			if buyer != noCost && vendor != noCost {
				names = costNames[buyer] + " or " + costNames[vendor]
			}
			if names != "" {
				notes[buyer][vendor] = "a 10% error in " + names + " could undo that party's gain"
			}
		}
	}
	return notes
}()

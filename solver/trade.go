package solver

// Trade holds the terms that either sheet may carry. Each party's costs follow its own sheet.
type Trade struct {
	Measures
	// TruckCapacity is the units in a full truck. A party's shipment cost is then paid for each truck.
	TruckCapacity float64 `json:"truck_capacity,omitempty"`
	// ShelfLifeDays is the longest that a shipment may last, and on the vendor's sheet a batch too.
	ShelfLifeDays float64 `json:"shelf_life_days,omitempty"`
	// PriceBreaks is the price list that stands today. Both sheets must have the same.
	PriceBreaks PriceList `json:"price_breaks,omitempty"`
	// CurrentShipmentSize is the units in a shipment today.
	CurrentShipmentSize float64 `json:"current_shipment_size,omitempty"`
	// Baseline is what the party measures its gain from. Empty means [BaselineIndependent].
	Baseline Baseline `json:"baseline,omitempty"`
}

// labels returns the part that changes no cost.
func (t *Trade) labels() Trade {
	return Trade{Measures: t.Measures, CurrentShipmentSize: t.CurrentShipmentSize, Baseline: t.Baseline}
}

// IsClassic reports whether the sheet's costs are the paper's, with at most a lead time,
// a service level, packs and bounds. Any field that is not listed here makes it false.
func (b Buyer) IsClassic() bool { return b.isClassic() }

func (b *Buyer) isClassic() bool {
	return *b == Buyer{
		Demand: b.Demand, DemandSD: b.DemandSD, OrderCost: b.OrderCost, ShipmentCost: b.ShipmentCost,
		HoldingCost: b.HoldingCost, BackorderCost: b.BackorderCost, ShipmentsPerOrder: b.ShipmentsPerOrder,
		LeadTimeDays: b.LeadTimeDays, ServiceLevel: b.ServiceLevel, PackSize: b.PackSize,
		MinShipment: b.MinShipment, MaxShipment: b.MaxShipment, UnitLoad: b.UnitLoad, Trade: b.labels(),
	}
}

// IsClassic reports whether the sheet's costs are the paper's, with at most a cap on the shipments from a batch.
func (v Vendor) IsClassic() bool { return v.isClassic() }

func (v *Vendor) isClassic() bool {
	return *v == Vendor{
		ProductionRate: v.ProductionRate, SetupCost: v.SetupCost, HoldingCost: v.HoldingCost,
		MaxShipmentsPerBatch: v.MaxShipmentsPerBatch, Trade: v.labels(),
	}
}

// Admits checks that a vendor's terms fit the buyer's: the same money, units and prices, and no shorter
// shelf life. Its error is a [FieldErrors], and quotes nothing that the two would keep from each other.
func (t Trade) Admits(vendor Trade) error {
	var c checker
	c.sameTrade(&t, &vendor)
	return c.err()
}

func (c *checker) sameTrade(buyer, vendor *Trade) {
	c.sameMeasures(buyer.Measures, vendor.Measures)
	c.samePrices(buyer.PriceBreaks, vendor.PriceBreaks)
	c.sameShelfLife(buyer, vendor)
}

// Check checks the terms apart from a sheet. The error is a [FieldErrors].
func (t Trade) Check() error {
	return Vendor{Instant: true, HoldingCost: 1, Trade: t}.Validate()
}

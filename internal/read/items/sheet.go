package items

import (
	"cmp"

	"github.com/jointlot/jointlot/protocol"
	"github.com/jointlot/jointlot/solver"
)

// Private returns where the sheets keep a field that only its owner knows: a cost, a rate or the demand.
// It returns nil for a term of the contract, which both parties know.
func (f Field) Private(b *solver.Buyer, v *solver.Vendor) *float64 {
	return map[Field]*float64{
		Demand: &b.Demand, DemandSD: &b.DemandSD, OrderCost: &b.OrderCost, ShipmentCost: &b.ShipmentCost,
		BuyerHoldingCost: &b.HoldingCost, BackorderCost: &b.BackorderCost,
		ProductionRate: &v.ProductionRate, SetupCost: &v.SetupCost, VendorHoldingCost: &v.HoldingCost,
	}[f]
}

// In returns the field's value on a sheet, or 0 if it is not there.
func (f Field) In(sheet protocol.Sheet) float64 {
	b, v := cmp.Or(sheet.Buyer, &solver.Buyer{}), cmp.Or(sheet.Vendor, &solver.Vendor{})
	if x := f.Private(b, v); x != nil {
		return *x
	}
	return map[Field]float64{
		ShipmentsPerOrder: float64(b.ShipmentsPerOrder), LeadTimeDays: b.LeadTimeDays, ServiceLevel: b.ServiceLevel,
		PackSize: b.PackSize, MinShipment: b.MinShipment, MaxShipment: b.MaxShipment,
		MaxShipmentsPerBatch: float64(v.MaxShipmentsPerBatch),
	}[f]
}

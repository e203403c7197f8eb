package items

import (
	"cmp"

	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/protocol"
	"github.com/jointlot/jointlot/solver"
)

// Lie has a party report one of its figures multiplied by a factor.
type Lie struct {
	Field  Field
	Factor float64
}

// ParseLies reads FIELD=F1,F2,… as one lie for each factor. Ranges are as in [ParseVariation].
func ParseLies(text string) ([]Lie, error) {
	place := read.Place{Field: "--misreport " + text}
	settings, err := parseValues(place, text)
	if err != nil {
		return nil, err
	}
	lies := make([]Lie, len(settings))
	for i, s := range settings {
		if figureOf(s.Field, &solver.Buyer{}, &solver.Vendor{}) == nil {
			return nil, place.Errorf("only a cost on the sheet, demand, demand_sd or production_rate can be misreported")
		}
		if s.Value < 0 {
			return nil, place.Errorf("the factor must be 0 or more: 1.5 overstates by half, and 0.8 understates by a fifth")
		}
		lies[i] = Lie{s.Field, s.Value}
	}
	return lies, nil
}

// Distort returns a party's sheet as it reports it. Lies about the other's figures have no effect.
func Distort(sheet protocol.Sheet, lies []Lie) protocol.Sheet {
	buyer, vendor := *cmp.Or(sheet.Buyer, &solver.Buyer{}), *cmp.Or(sheet.Vendor, &solver.Vendor{})
	for _, lie := range lies {
		*figureOf(lie.Field, &buyer, &vendor) *= lie.Factor
	}
	if sheet.Buyer != nil {
		return protocol.Sheet{Buyer: &buyer}
	}
	return protocol.Sheet{Vendor: &vendor}
}

// figureOf returns nil for a field that cannot be misreported: a contract's terms are known to both.
func figureOf(f Field, b *solver.Buyer, v *solver.Vendor) *float64 {
	return map[Field]*float64{
		Demand: &b.Demand, DemandSD: &b.DemandSD, OrderCost: &b.OrderCost, ShipmentCost: &b.ShipmentCost,
		BuyerHoldingCost: &b.HoldingCost, BackorderCost: &b.BackorderCost,
		ProductionRate: &v.ProductionRate, SetupCost: &v.SetupCost, VendorHoldingCost: &v.HoldingCost,
	}[f]
}

// In returns the field's value on a sheet, or 0 if it is not there.
func (f Field) In(sheet protocol.Sheet) float64 {
	b, v := cmp.Or(sheet.Buyer, &solver.Buyer{}), cmp.Or(sheet.Vendor, &solver.Vendor{})
	if x := figureOf(f, b, v); x != nil {
		return *x
	}
	return map[Field]float64{
		ShipmentsPerOrder: float64(b.ShipmentsPerOrder), LeadTimeDays: b.LeadTimeDays, ServiceLevel: b.ServiceLevel, PackSize: b.PackSize,
		MinShipment: b.MinShipment, MaxShipment: b.MaxShipment, MaxShipmentsPerBatch: float64(v.MaxShipmentsPerBatch),
	}[f]
}

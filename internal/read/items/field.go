// Package items turns users' files into checked items. Every command reads
// through it, so a file means the same to all of them.
package items

import (
	"slices"
	"strings"

	"github.com/jointlot/jointlot/protocol"
)

// Field is one figure of an item.
type Field int

// The fields of the two cost sheets, and then those that stand in for or beside them.
const (
	Demand Field = iota
	DemandSD
	OrderCost
	ShipmentCost
	BuyerHoldingCost
	BackorderCost
	ShipmentsPerOrder
	LeadTimeDays
	ServiceLevel
	PackSize
	MinShipment
	MaxShipment
	ProductionRate
	SetupCost
	VendorHoldingCost
	MaxShipmentsPerBatch

	CurrentShipmentSize
	BuyerUnitCost
	BuyerHoldingRate
	VendorUnitCost
	VendorHoldingRate
	UnitLoad

	fieldCount
)

type trait uint8

const (
	required trait = 1 << iota
	whole          // a count from 1 up
	positive       // 0 would mean "not given" to the solver, so it is refused here
	fraction       // may be written as a percentage
)

var fields = [fieldCount]struct {
	side protocol.Role
	// key is the name within a side's sheet; column is the name in a table.
	key, column string
	traits      trait
	meaning     string
}{
	Demand: {protocol.Buyer, "demand", "demand", required, "units a year"},
	DemandSD: {
		protocol.Buyer, "demand_sd", "demand_sd", required,
		"standard deviation of a year's demand; 0 if demand is certain",
	},
	OrderCost:    {protocol.Buyer, "order_cost", "order_cost", required, "cost of placing one order"},
	ShipmentCost: {protocol.Buyer, "shipment_cost", "shipment_cost", 0, "cost of one shipment"},
	BuyerHoldingCost: {
		protocol.Buyer, "holding_cost", "buyer_holding_cost", required,
		"the buyer's cost of holding one unit for a year",
	},
	BackorderCost: {protocol.Buyer, "backorder_cost", "backorder_cost", 0, "cost of each unit delivered late"},
	ShipmentsPerOrder: {
		protocol.Buyer, "shipments_per_order", "shipments_per_order", whole, "shipments that one order covers",
	},
	LeadTimeDays: {protocol.Buyer, "lead_time_days", "lead_time_days", 0, "days that a shipment takes"},
	ServiceLevel: {
		protocol.Buyer, "service_level", "service_level", positive | fraction,
		"least chance of no stock-out between shipments",
	},
	PackSize:    {protocol.Buyer, "pack_size", "pack_size", positive, "units in a pack"},
	MinShipment: {protocol.Buyer, "min_shipment", "min_shipment", 0, "smallest shipment"},
	MaxShipment: {protocol.Buyer, "max_shipment", "max_shipment", positive, "largest shipment"},
	ProductionRate: {
		protocol.Vendor, "production_rate", "production_rate", required, "units a year while the line runs",
	},
	SetupCost: {
		protocol.Vendor, "setup_cost", "setup_cost", required, "cost of starting one production batch",
	},
	VendorHoldingCost: {
		protocol.Vendor, "holding_cost", "vendor_holding_cost", required,
		"the vendor's cost of holding one unit for a year",
	},
	MaxShipmentsPerBatch: {
		protocol.Vendor, "max_shipments_per_batch", "max_shipments_per_batch", whole, "most shipments from one batch",
	},
	CurrentShipmentSize: {
		protocol.Buyer, "current_shipment_size", "current_shipment_size", positive, "units in a shipment today",
	},
	BuyerUnitCost: {protocol.Buyer, "unit_cost", "buyer_unit_cost", positive, "what one unit costs the buyer"},
	BuyerHoldingRate: {
		protocol.Buyer, "holding_rate", "buyer_holding_rate", positive | fraction,
		"the buyer's yearly holding cost as a share of the unit cost",
	},
	VendorUnitCost: {
		protocol.Vendor, "unit_cost", "vendor_unit_cost", positive, "what one unit costs the vendor",
	},
	VendorHoldingRate: {
		protocol.Vendor, "holding_rate", "vendor_holding_rate", positive | fraction,
		"the vendor's yearly holding cost as a share of the unit cost",
	},
	UnitLoad: {protocol.Buyer, "unit_load", "unit_load", positive, "how much of a shared truck one unit takes"},
}

// String returns the field's column name.
func (f Field) String() string { return fields[f].column }

// Side returns the party whose figure it is.
func (f Field) Side() protocol.Role { return fields[f].side }

// Key returns the field's name within its party's sheet.
func (f Field) Key() string { return fields[f].key }

// Meaning says what the field holds, with its unit.
func (f Field) Meaning() string { return fields[f].meaning }

func (f Field) has(t trait) bool { return fields[f].traits&t != 0 }

func (f Field) isMoney() bool { return strings.HasSuffix(f.String(), "_cost") }

// path is the field's name in a scenario and in the solver's errors.
func (f Field) path() string { return string(f.Side()) + "." + fields[f].key }

// holdingParts returns the unit cost and the rate whose product may stand in for the field.
func (f Field) holdingParts() (unitCost, rate Field, isHolding bool) {
	if f == VendorHoldingCost {
		return VendorUnitCost, VendorHoldingRate, true
	}
	return BuyerUnitCost, BuyerHoldingRate, f == BuyerHoldingCost
}

// FieldNamed finds a field by its column name, or by a path such as buyer.demand.
func FieldNamed(name string) (Field, bool) {
	for f := range fieldCount {
		if name == f.String() || name == f.path() {
			return f, true
		}
	}
	return 0, false
}

// columnNames lists every field's column name.
func columnNames() []string {
	names := make([]string, fieldCount)
	for f := range fieldCount {
		names[f] = f.String()
	}
	return names
}

func keysOf(side protocol.Role) []string {
	var keys []string
	for f := range fieldCount {
		if f.Side() == side {
			keys = append(keys, fields[f].key)
		}
	}
	return slices.Clip(keys)
}

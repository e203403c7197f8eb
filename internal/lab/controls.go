package lab

import (
	"slices"
	"strings"

	"github.com/jointlot/jointlot/internal/read/items"
	"github.com/jointlot/jointlot/protocol"
	"github.com/jointlot/jointlot/solver"
)

// control is a field with a slider. The slider's range is only a convenience.
type control struct {
	Name, Label, Unit string
	Min, Max, Step    float64
	// Side is empty for a control that is no figure of either party.
	Side protocol.Role
	// Group is the part of the form that it stands in.
	Group string
	// Choices are the words that it may hold, with the usual one first. IsText is set for those and for a price list.
	Choices []string
	IsText  bool

	Value, Error string

	// field is of no use in a lesson's dial.
	field items.Field
}

func fieldControl(f items.Field, label, unit string, low, high, step float64) control {
	c := control{
		Name: f.String(), Label: label, Unit: unit, Min: low, Max: high, Step: step, Side: f.Side(),
		Group: string(f.Side()), IsText: f.IsText(), field: f,
	}
	switch {
	case f >= items.ShipmentsPerOrder && f <= items.MaxShipment:
		c.Group = "contract"
	case f >= items.ForecastError:
		c.Group = "trade"
	}
	return c
}

func choiceControl(f items.Field, label string, choices ...string) control {
	c := fieldControl(f, label, "", 0, 0, 0)
	c.Choices = choices
	return c
}

var fieldControls = []control{
	fieldControl(items.Demand, "Demand", "units a year", 100, 3000, 50),
	fieldControl(items.DemandSD, "Deviation of demand", "units over a year", 0, 400, 5),
	fieldControl(items.OrderCost, "Order cost", "per order", 0, 300, 5),
	fieldControl(items.ShipmentCost, "Shipment cost", "per shipment", 0, 300, 5),
	fieldControl(items.BuyerHoldingCost, "Holding cost", "per unit a year", 0.5, 20, 0.5),
	fieldControl(items.BackorderCost, "Backorder cost", "per late unit", 0, 60, 1),
	fieldControl(items.ShipmentsPerOrder, "Shipments per order", "empty: 1", 1, 10, 1),
	fieldControl(items.LeadTimeDays, "Lead time", "days", 0, 90, 1),
	fieldControl(items.ServiceLevel, "Service level", "chance of no stock-out", 0.5, 0.99, 0.01),
	fieldControl(items.PackSize, "Pack size", "units", 1, 100, 1),
	fieldControl(items.MinShipment, "Smallest shipment", "units", 0, 600, 10),
	fieldControl(items.MaxShipment, "Largest shipment", "units", 50, 1000, 10),
	fieldControl(items.ProductionRate, "Production rate", "units a year, or instant", 1100, 10000, 100),
	fieldControl(items.SetupCost, "Setup cost", "per batch", 0, 2000, 20),
	fieldControl(items.VendorHoldingCost, "Holding cost", "per unit a year", 0.5, 20, 0.5),
	fieldControl(items.MaxShipmentsPerBatch, "Most shipments per batch", "empty: no limit", 1, 8, 1),

	fieldControl(items.PriceBreaks, "Price list", "such as 0:10; 500:9", 0, 0, 0),
	fieldControl(items.TruckCapacity, "Units in a truck", "empty: one truck holds any shipment", 50, 1000, 10),
	fieldControl(items.VendorShipmentCost, "The vendor's shipment cost", "per shipment or truck", 0, 300, 5),
	fieldControl(items.OtherDemand, "The vendor's other customers", "units a year", 0, 2000, 50),
	fieldControl(items.ShelfLifeDays, "Shelf life", "days", 5, 365, 5),
	fieldControl(items.CycleDays, "Fixed cycle", "days between deliveries", 1, 180, 1),
	fieldControl(items.FillRate, "Fill rate", "share of demand met on time", 0.8, 0.999, 0.001),
	fieldControl(items.LeadTimeSDDays, "Deviation of the lead time", "days", 0, 30, 1),
	fieldControl(items.ForecastError, "Forecast error", "units a year", 0, 500, 10),
	choiceControl(items.DemandDistribution, "Shape of demand", string(solver.Normal), string(solver.Gamma)),
	fieldControl(items.CurrentShipmentSize, "Shipment size today", "units", 10, 1000, 10),
	choiceControl(items.Baseline, "Measure gains from",
		string(solver.BaselineIndependent), string(solver.BaselineToday)),
}

// unitAlone drops a unit that only says what an empty field means.
func (c control) unitAlone() string {
	if strings.HasPrefix(c.Unit, "empty") {
		return ""
	}
	return strings.TrimSuffix(c.Unit, ", or instant")
}

func (c control) setting() (items.Setting, error) { return items.ReadSetting(c.field, c.Value) }

func controlOf(field items.Field) control {
	return fieldControls[slices.IndexFunc(fieldControls, func(c control) bool { return c.field == field })]
}

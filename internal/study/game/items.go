package game

import (
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/jointlot/jointlot/internal/read/items"
)

// RandomItem draws a plausible item. docs/teachers/research.md gives the ranges.
func RandomItem(source rand.Source, number int) items.Item {
	dice := rand.New(source)
	between := func(low, high float64) float64 { return low * math.Pow(high/low, dice.Float64()) }
	demand, holding := between(100, 100_000), between(0.5, 50)
	settings := []items.Setting{
		{Field: items.Demand, Value: demand},
		{Field: items.DemandSD, Value: demand * between(0.005, 0.2)},
		{Field: items.OrderCost, Value: between(10, 500)},
		{Field: items.ShipmentCost, Value: between(5, 500)},
		{Field: items.BuyerHoldingCost, Value: holding},
		{Field: items.BackorderCost, Value: holding * between(1, 20)},
		{Field: items.ProductionRate, Value: demand * between(1.2, 15)},
		{Field: items.SetupCost, Value: between(50, 10_000)},
		{Field: items.VendorHoldingCost, Value: holding * between(0.3, 1.5)},
	}
	if dice.IntN(3) == 0 {
		settings = append(settings, items.Setting{Field: items.MaxShipmentsPerBatch, Value: float64(1 + dice.IntN(3))})
	}
	if dice.IntN(3) == 0 {
		settings = append(settings, items.Setting{Field: items.LeadTimeDays, Value: math.Round(between(2, 45))})
	}
	if dice.IntN(4) == 0 {
		settings = append(settings, items.Setting{Field: items.PackSize, Value: math.Round(between(1, 25))})
	}
	return items.New(fmt.Sprint("random ", number), settings...)
}

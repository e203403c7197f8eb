package report

import "github.com/jointlot/jointlot/internal/study/simulate"

// termMeasure is nil for a plan without its term.
type termMeasure struct {
	name, title string
	style       Style
	// modelled is false where the formula takes the figure to be 0.
	modelled bool
	of       func(*simulate.Plan) *simulate.Measure
}

func (m termMeasure) present() simulatedMeasure {
	return simulatedMeasure{m.name, m.title, m.style, func(p *simulate.Plan) simulate.Measure { return *m.of(p) }}
}

var vendorShipping = termMeasure{
	"vendor_shipping", "Vendor: shipping", Money, true,
	func(p *simulate.Plan) *simulate.Measure { return &p.Components.VendorShipping },
}

var termMeasures = []termMeasure{
	{
		"service_level", "Cycles with no stock-out", FinePercent, true,
		func(p *simulate.Plan) *simulate.Measure { return &p.ServiceLevel },
	},
	{
		"reorder_service_level", "The same, by reorder point", FinePercent, true,
		func(p *simulate.Plan) *simulate.Measure { return p.ReorderServiceLevel },
	},
	{
		"purchases", "Purchases", Money, true,
		func(p *simulate.Plan) *simulate.Measure { return p.Purchases },
	},
	{
		"below_break", "Shipments below their break", Percent, false,
		func(p *simulate.Plan) *simulate.Measure { return p.BelowBreak },
	},
	{
		"extra_purchases", "More, if each is priced alone", Money, false,
		func(p *simulate.Plan) *simulate.Measure { return p.ExtraPurchases },
	},
	{
		"overflowing", "Shipments that did not fit", Percent, false,
		func(p *simulate.Plan) *simulate.Measure { return p.Overflowing },
	},
	{
		"overflow_cost", "More trucks for them", Money, false,
		func(p *simulate.Plan) *simulate.Measure { return p.OverflowCost },
	},
	{
		"expired", "Units past their shelf life", FinePercent, false,
		func(p *simulate.Plan) *simulate.Measure { return p.Expired },
	},
	{
		"overtaking", "Shipments that overtook", Percent, false,
		func(p *simulate.Plan) *simulate.Measure { return p.Overtaking },
	},
}

var simulatedSettings = []struct {
	name, title string
	of          func(*simulate.Settings) float64
}{
	{"cycle_days", "Days between deliveries", func(s *simulate.Settings) float64 { return s.CycleDays }},
	{"order_up_to", "Order-up-to level", func(s *simulate.Settings) float64 { return s.OrderUpTo }},
	{"safety_stock", "Safety stock", func(s *simulate.Settings) float64 { return s.SafetyStock }},
	{"reorder_point", "Reorder point", func(s *simulate.Settings) float64 { return s.ReorderPoint }},
	{"production_batch", "Production batch", func(s *simulate.Settings) float64 { return s.ProductionBatch }},
}

func simulatedTermColumns(withSettings bool) (columns []Column[simulate.Row]) {
	for i, prefix := range []string{"independent_", "integrated_"} {
		add := func(name string, style Style, of func(*simulate.Plan) *float64) {
			columns = append(columns, Column[simulate.Row]{Name: prefix + name, Title: prefix + name, Style: style,
				Number: func(r *simulate.Row) (float64, bool) {
					if r.Outcome == nil {
						return 0, false
					}
					return optional(of([]*simulate.Plan{&r.Independent, &r.Integrated}[i]))
				}})
		}
		for _, m := range append([]termMeasure{vendorShipping}, termMeasures...) {
			addPart := func(name string, part func(*simulate.Measure) *float64) {
				add(name, m.style, func(p *simulate.Plan) *float64 {
					if m.of(p) == nil {
						return nil
					}
					return part(m.of(p))
				})
			}
			if addPart(m.name, func(m *simulate.Measure) *float64 { return &m.Mean }); m.modelled {
				addPart(m.name+"_ci95", func(m *simulate.Measure) *float64 { return m.CI95 })
				addPart("expected_"+m.name, func(m *simulate.Measure) *float64 { return &m.Expected })
			}
		}
		if withSettings {
			for _, s := range simulatedSettings {
				add(s.name, Quantity, func(p *simulate.Plan) *float64 { return new(s.of(p.Settings)) })
			}
		}
	}
	return columns
}

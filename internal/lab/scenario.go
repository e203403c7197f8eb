package lab

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/jointlot/jointlot/internal/read/items"
	"github.com/jointlot/jointlot/internal/report/result"
	"github.com/jointlot/jointlot/protocol"
	"github.com/jointlot/jointlot/solver"
)

// control is a field with a slider. The slider's range is only a convenience.
type control struct {
	Name, Label, Unit string
	Min, Max, Step    float64
	// Side is empty for a control that is no figure of either party.
	Side protocol.Role
	// Term marks a contract term, which may be left empty.
	Term bool

	Value, Error string
}

func fieldControl(f items.Field, label, unit string, low, high, step float64) control {
	return control{
		Name: f.String(), Label: label, Unit: unit, Min: low, Max: high, Step: step, Side: f.Side(),
		Term: f >= items.ShipmentsPerOrder && f <= items.MaxShipment,
	}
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
	fieldControl(items.ProductionRate, "Production rate", "units a year", 1100, 10000, 100),
	fieldControl(items.SetupCost, "Setup cost", "per batch", 0, 2000, 20),
	fieldControl(items.VendorHoldingCost, "Holding cost", "per unit a year", 0.5, 20, 0.5),
	fieldControl(items.MaxShipmentsPerBatch, "Most shipments per batch", "empty: no limit", 1, 8, 1),
}

// preset is a scenario to start from. Its figures are a URL's query.
type preset struct{ Name, Title, Query string }

const paperQuery = "demand=1000&demand_sd=5&order_cost=50&shipment_cost=25&buyer_holding_cost=5&backorder_cost=15" +
	"&production_rate=3200&setup_cost=400&vendor_holding_cost=4"

var presets = []preset{
	{"lot-for-lot", "A setup for every shipment", paperQuery + "&max_shipments_per_batch=1"},
	{"paper", "The paper's case", paperQuery},
	{"overseas", "A distant vendor",
		"demand=2400&demand_sd=150&order_cost=40&shipment_cost=120&buyer_holding_cost=6&backorder_cost=25" +
			"&lead_time_days=35&production_rate=9000&setup_cost=1600&vendor_holding_cost=3&max_shipments_per_batch=2"},
	{"pallets", "Whole pallets",
		"demand=1800&demand_sd=60&order_cost=30&shipment_cost=30&buyer_holding_cost=8&backorder_cost=20" +
			"&pack_size=48&production_rate=8000&setup_cost=900&vendor_holding_cost=12"},
}

func (p preset) values() url.Values {
	values, _ := url.ParseQuery(p.Query) // written above
	return values
}

// URL opens the preset in Explore.
func (p preset) URL() string { return "/?" + p.Query }

// scenario is the figures of a form or a URL, read and solved.
type scenario struct {
	Controls []control
	// Result has no figures if a control has an error.
	Result result.Result
}

// readScenario reads the values as a scenario file would be read. With none of
// the fields among them, it gives the first preset.
func readScenario(values url.Values) scenario {
	if !slices.ContainsFunc(fieldControls, func(c control) bool { return values.Has(c.Name) }) {
		values = presets[0].values()
	}
	s := scenario{Controls: slices.Clone(fieldControls)}
	var settings []items.Setting
	readable := true
	for i := range s.Controls {
		c := &s.Controls[i]
		if c.Value = strings.TrimSpace(values.Get(c.Name)); c.Value == "" {
			continue
		}
		field, _ := items.FieldNamed(c.Name)
		if x, err := items.ReadValue(field, c.Value); err != nil {
			c.Error, readable = sentence(err.Error()), false
		} else {
			settings = append(settings, items.Setting{Field: field, Value: x})
		}
	}
	s.Result = result.Solve(items.New("widget", settings...), solver.Split{})
	for _, problem := range s.Result.Input.Problems {
		if c := s.control(problem.Field); c.Error == "" {
			c.Error = sentence(problem.Message)
			if c.Value == "" {
				c.Error = "This is needed."
			}
		}
	}
	if !readable {
		s.Result.Figures = nil
	}
	return s
}

// sentence rewords a message that follows a field's name in a file.
func sentence(message string) string {
	message = strings.ReplaceAll(message, "_", " ")
	if strings.HasPrefix(message, "write ") {
		return "W" + message[1:] + "."
	}
	return "This " + message + "."
}

func (s *scenario) control(name string) *control {
	return &s.Controls[slices.IndexFunc(s.Controls, func(c control) bool { return c.Name == name })]
}

// Of returns one side's controls: its costs, or its contract terms.
func (s scenario) Of(side protocol.Role, terms bool) []control {
	return slices.DeleteFunc(slices.Clone(s.Controls), func(c control) bool {
		return c.Side != side || c.Term != terms
	})
}

// HasTerms reports whether any contract term is filled in.
func (s scenario) HasTerms() bool {
	return slices.ContainsFunc(s.Controls, func(c control) bool { return c.Term && c.Value != "" })
}

func (s scenario) values() url.Values {
	values := url.Values{}
	for _, c := range s.Controls {
		if c.Value != "" {
			values.Set(c.Name, c.Value)
		}
	}
	return values
}

// Link returns a page's URL with the scenario.
func (s scenario) Link(path string) string { return path + "?" + s.values().Encode() }

// yaml writes the scenario for the command line.
func (s scenario) yaml() string {
	var out strings.Builder
	out.WriteString("item: widget\n")
	for _, side := range []protocol.Role{protocol.Buyer, protocol.Vendor} {
		fmt.Fprintf(&out, "%s:\n", side)
		for _, c := range s.Controls {
			field, _ := items.FieldNamed(c.Name)
			if x, err := items.ReadValue(field, c.Value); err == nil && c.Side == side {
				fmt.Fprintf(&out, "  %s: %s\n", field.Key(), strconv.FormatFloat(x, 'f', -1, 64))
			}
		}
	}
	return out.String()
}

// disguised returns a preset with every cost changed by up to two thirds, so that
// nobody can look the partner's figures up in Explore.
func disguised(p preset) scenario {
	const worthPlaying = 0.6 // of the preset's own share saved
	original := readScenario(p.values()).Result
	for {
		values := p.values()
		for name := range values {
			if strings.HasSuffix(name, "_cost") || name == items.ProductionRate.String() {
				x, _ := strconv.ParseFloat(values.Get(name), 64)
				x, _ = strconv.ParseFloat(strconv.FormatFloat(x*math.Exp(rand.Float64()-0.5), 'g', 3, 64), 64)
				values.Set(name, strconv.FormatFloat(x, 'f', -1, 64))
			}
		}
		s := readScenario(values)
		r := &s.Result
		if r.IsDeal() &&
			r.Saving/r.Independent.TotalCost >= worthPlaying*original.Saving/original.Independent.TotalCost {
			return s
		}
	}
}

// chooseScenario returns the scenario that a game's form asks for.
func chooseScenario(form url.Values) scenario {
	name := cmp.Or(form.Get("scenario"), presets[0].Name)
	if i := slices.IndexFunc(presets, func(p preset) bool { return p.Name == name }); i >= 0 {
		return disguised(presets[i])
	}
	return readScenario(form)
}

// unitAlone drops a unit that only says what an empty field means.
func (c control) unitAlone() string {
	if strings.HasPrefix(c.Unit, "empty") {
		return ""
	}
	return c.Unit
}

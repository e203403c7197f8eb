package lab

import (
	"cmp"
	"fmt"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/jointlot/jointlot/internal/lab/classroom"
	"github.com/jointlot/jointlot/internal/read/items"
	"github.com/jointlot/jointlot/internal/report/result"
	"github.com/jointlot/jointlot/protocol"
	"github.com/jointlot/jointlot/solver"
)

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
	{"wholesale", "A wholesaler with a price list",
		"demand=2400&demand_sd=120&order_cost=30&shipment_cost=20&buyer_holding_cost=9&fill_rate=0.98" +
			"&lead_time_days=7&production_rate=instant&setup_cost=150&vendor_holding_cost=2" +
			"&vendor_shipment_cost=220&truck_capacity=400&price_breaks=0:20%3B+800:19.8"},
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
		if c.Value = strings.TrimSpace(values.Get(c.Name)); len(c.Choices) > 0 && c.Value == c.Choices[0] {
			c.Value = ""
		}
		if c.Value == "" {
			continue
		}
		if setting, err := c.setting(); err != nil {
			c.Error, readable = sentence(err.Error()), false
		} else {
			settings = append(settings, setting)
		}
	}
	s.Result = result.Solve(items.New("widget", settings...), solver.Split{})
	for _, problem := range s.Result.Input.Problems {
		if c := s.control(problem.Field); c.Error == "" {
			c.Error = sentence(problem.Message)
			if c.Value == "" && c.Group != "trade" {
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
	field, _ := items.FieldNamed(name)
	return &s.Controls[max(slices.IndexFunc(s.Controls, func(c control) bool {
		return c.Name == name || c.Side == items.Both && c.Name == field.Key()
	}), 0)]
}

// Of returns the controls of one part of the form.
func (s scenario) Of(group string) []control {
	return slices.DeleteFunc(slices.Clone(s.Controls), func(c control) bool { return c.Group != group })
}

// Uses reports whether any control of a part of the form is filled in, or has an error.
func (s scenario) Uses(group string) bool {
	return slices.ContainsFunc(s.Of(group), func(c control) bool { return c.Value+c.Error != "" })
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
	for _, side := range []protocol.Role{items.Both, protocol.Buyer, protocol.Vendor} {
		indent := ""
		if side != items.Both {
			indent = "  "
			fmt.Fprintf(&out, "%s:\n", side)
		}
		for _, c := range s.Controls {
			setting, err := c.setting()
			if err != nil || c.Side != side {
				continue
			}
			value := setting.String()
			if c.IsText {
				value = strconv.Quote(value)
			}
			fmt.Fprintf(&out, "%s%s: %s\n", indent, setting.Field.Key(), value)
		}
	}
	return out.String()
}

// chooseScenario returns the figures that a game's form asks for. A preset is disguised,
// so that nobody can look the partner's figures up in Explore.
func chooseScenario(form url.Values) (classroom.Scenario, error) {
	name := cmp.Or(form.Get("scenario"), presets[0].Name)
	i := slices.IndexFunc(presets, func(p preset) bool { return p.Name == name })
	if i >= 0 {
		form = presets[i].values()
	}
	r := readScenario(form).Result
	if r.Figures == nil {
		return classroom.Scenario{}, errBadFigures
	}
	chosen := classroom.Scenario{Buyer: r.Input.Buyer, Vendor: r.Input.Vendor}
	// A game has no today: its pages measure every gain from the buyer's own choice.
	chosen.Buyer.Baseline, chosen.Vendor.Baseline = "", ""
	if i >= 0 {
		return chosen.Disguised()
	}
	return chosen, nil
}

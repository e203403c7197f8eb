package sales

import (
	"cmp"
	"math"
	"strconv"

	"go.yaml.in/yaml/v3"

	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/internal/read/items"
	"github.com/jointlot/jointlot/internal/settlement"
)

// readListed reads deliveries as a JSON array of objects, each with a date, an item, a quantity and perhaps a partner.
func readListed(file *read.File, options Options) (*Deliveries, error) {
	const mostBytes, mostProblems = 64 << 20, 100
	roots, err := items.ParseJSON(file, mostBytes)
	if err != nil {
		return nil, err
	}
	found := &Deliveries{File: file.Name, joinCodes: options.JoinCodes}
	var problems read.Problems
	for _, root := range roots {
		if root.Kind == yaml.MappingNode && len(root.Content) == 2 && root.Content[0].Value == "deliveries" {
			root = root.Content[1] // as a sidecar lists them
		}
		objects := []*yaml.Node{root}
		if root.Kind == yaml.SequenceNode {
			objects = root.Content
		}
		for _, object := range objects {
			one, problem := readOne(read.Place{File: file.Name, Line: object.Line}, object)
			if problem == nil {
				found.add(one)
			} else if len(problems) < mostProblems {
				problems = append(problems, *problem)
			}
		}
	}
	return found, problems.Err()
}

func (d *Deliveries) add(one Delivered) {
	day := one.Days[0].Day
	d.Items, d.First, d.Last = append(d.Items, one), min(cmp.Or(d.First, day), day), max(d.Last, day)
	if one.Partner != "" {
		d.partnerColumn = "partner"
	}
}

func readOne(place read.Place, object *yaml.Node) (Delivered, *read.Problem) {
	const largest = 1e12
	one, given := Delivered{Line: place.Line, Days: make([]settlement.Delivery, 1)}, map[string]bool{}
	for i := 0; object.Kind == yaml.MappingNode && i < len(object.Content); i += 2 {
		name, value, problem := object.Content[i].Value, object.Content[i+1], ""
		switch isText := value.Style == yaml.DoubleQuotedStyle; {
		case given[name]:
			problem = "is given twice"
		case name == "date":
			if one.Days[0].Day.UnmarshalText([]byte(value.Value)) != nil {
				problem = "must be a day such as 2027-03-31"
			}
		case name == "quantity":
			units, err := strconv.ParseFloat(value.Value, 64)
			if one.Days[0].Units = units; err != nil || isText || !(math.Abs(units) <= largest) {
				problem = "must be a number of at most a million million"
			}
		case name != "item" && name != "partner" && name != "unit":
			problem = "is not known; a delivery has a date, an item and a quantity, and may have a partner and a unit"
		case !isText:
			problem = "must be text"
		default:
			*map[string]*string{"item": &one.Item, "partner": &one.Partner, "unit": &one.Unit}[name] = value.Value
		}
		if given[name], place.Field = true, name; problem != "" {
			return one, new(harmless(place, "%s", problem))
		}
	}
	for _, place.Field = range []string{"date", "item", "quantity"} {
		if !given[place.Field] {
			return one, new(harmless(place, "is missing"))
		}
	}
	return one, nil
}

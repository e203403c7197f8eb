package report

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/jointlot/jointlot/internal/report/result"
	"github.com/jointlot/jointlot/solver"
)

// planSteps are what a plan can change only by a jump, each with a figure that shows the jump.
var planSteps = []struct {
	name string
	of   func(*result.Result, *solver.Plan) float64
}{
	{"the shipments per batch (m)", func(_ *result.Result, p *solver.Plan) float64 {
		return float64(p.ShipmentsPerBatch)
	}},
	{"the packs in a shipment", func(r *result.Result, p *solver.Plan) float64 {
		return wholeOnes(p.ShipmentSize, r.Input.Buyer.PackSize)
	}},
	{"the trucks in a shipment", func(r *result.Result, p *solver.Plan) float64 {
		return wholeOnes(p.ShipmentSize, max(r.Input.Buyer.TruckCapacity, r.Input.Vendor.TruckCapacity))
	}},
	{"the price break that is reached", func(_ *result.Result, p *solver.Plan) float64 { return p.UnitPrice }},
}

func wholeOnes(size, each float64) float64 {
	if each == 0 {
		return 0
	}
	return math.Ceil(size/each - 1e-9)
}

// zigzagNote says why the saving goes up and down along the first field, if it does and a plan jumps on the way.
func (s Sweep) zigzagNote() string {
	var causes []string
	for _, g := range s.groups() {
		line := slices.DeleteFunc(g.results, func(r *result.Result) bool { return r.Figures == nil })
		slices.SortStableFunc(line, func(a, b *result.Result) int {
			return cmp.Compare(a.Varied[s.Fields[0]], b.Varied[s.Fields[0]])
		})
		if !risesAndFalls(line) {
			continue
		}
		for _, step := range planSteps {
			first := line[0]
			if !slices.Contains(causes, step.name) && slices.ContainsFunc(line, func(r *result.Result) bool {
				return step.of(r, &r.Independent.Plan) != step.of(first, &first.Independent.Plan) ||
					step.of(r, &r.Integrated.Plan) != step.of(first, &first.Integrated.Plan)
			}) {
				causes = append(causes, step.name)
			}
		}
	}
	if causes == nil {
		return ""
	}
	return "The saving rises and falls, and that is no error. Some choices go in whole steps: here, " +
		strings.Join(causes, " and ") + ". Where the buyer's own size happens to fit a step well, little is left " +
		"to save; between two steps there is more."
}

func risesAndFalls(line []*result.Result) bool {
	const visible = 0.005
	var rises, falls bool
	lowest, highest := math.Inf(1), math.Inf(-1)
	for _, r := range line {
		rises, falls = rises || r.Saving > lowest+visible, falls || r.Saving < highest-visible
		lowest, highest = min(lowest, r.Saving), max(highest, r.Saving)
	}
	return rises && falls
}

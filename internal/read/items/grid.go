package items

import (
	"iter"
	"slices"

	"github.com/jointlot/jointlot/internal/read"
)

// Grid is every combination of the values that a sweep tries.
type Grid struct {
	Fields []string
	// Points has the last field changing fastest.
	Points [][]Setting
}

// ParseGrid reads the one or two values of --vary.
func ParseGrid(flags []string) (Grid, error) {
	const mostPoints = 100_000
	place := read.Place{Field: "--vary"}
	if len(flags) < 1 || len(flags) > 2 {
		return Grid{}, place.Errorf("give it once or twice, such as --vary setup_cost=200,400,800")
	}
	grid := Grid{Points: [][]Setting{nil}}
	for _, text := range flags {
		values, err := ParseValues(place.Field, text)
		if err != nil {
			return Grid{}, err
		}
		field := values[0].Field.String()
		if slices.Contains(grid.Fields, field) {
			return Grid{}, place.Errorf("names %s twice; list its values in one", field)
		}
		if len(grid.Points)*len(values) > mostPoints {
			return Grid{}, place.Errorf("makes more than the limit of %d combinations", mostPoints)
		}
		var combined [][]Setting
		for _, point := range grid.Points {
			for _, value := range values {
				combined = append(combined, append(slices.Clip(point), value))
			}
		}
		grid = Grid{Fields: append(grid.Fields, field), Points: combined}
	}
	return grid, nil
}

// Vary yields each item once for every point.
func (g Grid) Vary(all iter.Seq[Item]) iter.Seq[Item] {
	return func(yield func(Item) bool) {
		for item := range all {
			for _, point := range g.Points {
				if !yield(item.With(point...)) {
					return
				}
			}
		}
	}
}

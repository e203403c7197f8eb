package items

import (
	"errors"

	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/internal/read/table"
	"github.com/jointlot/jointlot/protocol"
	"github.com/jointlot/jointlot/solver"
)

// Demands are what a sales history says of each of its items.
type Demands struct {
	File  string
	Items []ItemDemand
	// Columns are those that the sales are read from.
	Columns []int
	// Unused are the headers of the others.
	Unused []string
}

// ItemDemand has either Settings or a Problem, which follows the item's name.
type ItemDemand struct {
	Code, Location, Unit string
	// Line is its first in the file, and Latest that of its latest sale.
	Line, Latest int
	Settings     []Setting
	Notes        []string
	Problem      string
	// Idle is as in [Item].
	Idle bool
}

func (all *Demands) drafts(only protocol.Role) source {
	locate := func(d *draft, f Field) read.Place {
		return read.Place{File: d.place.File, Line: d.place.Line, Field: f.String()}
	}
	return func(yield func(*draft) bool) error {
		for _, demand := range all.Items {
			name := table.At(demand.Code, demand.Location)
			d := &draft{
				name: name, code: demand.Code, history: name, notes: demand.Notes, only: only, locate: locate,
				place: read.Place{File: all.File, Line: demand.Line}, idle: demand.Idle,
				withDemand: only == protocol.Vendor, location: demand.Location,
			}
			for _, s := range demand.Settings {
				d.set(s)
			}
			if d.mark(Demand, solver.Measures{Unit: demand.Unit}); demand.Problem != "" {
				d.discard(d.itemPlace().Problemf("%.60q %s", name, demand.Problem))
			}
			if !yield(d) {
				break
			}
		}
		return nil
	}
}

// takeItemsFromSales makes a catalogue of a history's items, whose costs all come from flags.
func (c *Catalogue) takeItemsFromSales(r *reading) error {
	demands, err := r.history(HistoryRequest{})
	if err := errors.Join(err, r.requireSettings(r.options.Only, demands)); err != nil {
		return err
	}
	c.main, c.count, c.repeats = demands.drafts(r.options.Only), len(demands.Items), &repeats{}
	return nil
}

package items

import (
	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/protocol"
	"github.com/jointlot/jointlot/solver"
)

// Item is one product with both parties' figures. It is usable if it has no problems.
type Item struct {
	// Name is the Code, with its location or its partner if the file has several for it.
	Name, Code string
	Buyer      solver.Buyer
	Vendor     solver.Vendor
	// Partner is the vendor that the buyer's file names for the item, or the customer in a vendor's, if any.
	Partner string
	// PartnerItem is the partner's code for the item, where one party's sheets are read and they give one.
	PartnerItem string
	// Converted is set if a sheet's amounts have been changed to another currency.
	Converted bool
	// Varied holds the values that [Item.With] gave it, by field.
	Varied   map[string]float64
	Place    read.Place
	Problems read.Problems
	// Idle is set if its one problem is that it does not sell, which is no fault of the input.
	Idle bool
	// Notes are on how its figures were come by.
	Notes []string
	// History names the sales that its demand is forecast from, if any.
	History string

	draft *draft
}

// New returns a checked item with just these figures.
func New(name string, settings ...Setting) Item {
	d := &draft{name: name, code: name}
	d.locate = func(_ *draft, f Field) read.Place { return read.Place{Field: f.String()} }
	for _, s := range settings {
		d.set(s)
	}
	return new(checkup).finish(d, nil)
}

// With returns the item with some fields set anew, and checked again.
func (item Item) With(settings ...Setting) Item {
	varied := new(checkup).finish(item.draft.clone(), settings)
	varied.Varied = map[string]float64{}
	for _, s := range settings {
		varied.Varied[s.Field.String()] = s.Value
	}
	return varied
}

// Location returns the place that the item's row names, if any. Its name shows that only if the code has other places.
func (item Item) Location() string { return item.draft.location }

// Scale returns the units on the buyer's sheet for each one in the input, which is 1 unless they are converted.
func (item Item) Scale() float64 { return item.Buyer.Demand / item.draft.values[Demand] }

// Chance returns how likely the buyer is to have this sheet, or 0 if the input does not say, and where it stands.
func (item Item) Chance() (float64, read.Place) {
	return item.draft.get(Chance).Value, item.draft.placeOf(Chance)
}

// Sheet returns one party's sheet alone.
func (item Item) Sheet(side protocol.Role) protocol.Sheet {
	if side == protocol.Buyer {
		return protocol.Sheet{Buyer: new(item.Buyer)}
	}
	return protocol.Sheet{Vendor: new(item.Vendor)}
}

// Explain places an error from the solver in the item's file.
func (item Item) Explain(err error) read.Problems {
	c := checkup{draft: item.draft}
	c.addSolverErrors(err)
	return c.found
}

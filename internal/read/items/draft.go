package items

import (
	"errors"
	"math"
	"slices"

	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/protocol"
	"github.com/jointlot/jointlot/solver"
)

// Item is one product with both parties' figures. It is usable if it has no problems.
type Item struct {
	Name   string
	Buyer  solver.Buyer
	Vendor solver.Vendor
	// CurrentShipmentSize is 0 if it was not given.
	CurrentShipmentSize float64
	// Partner is the vendor that the buyer's file names for the item, if any.
	Partner string
	// Varied holds the values that [Item.With] gave it, by field.
	Varied   map[string]float64
	Place    read.Place
	Problems read.Problems

	draft *draft
}

// New returns a checked item with just these figures.
func New(name string, settings ...Setting) Item {
	d := &draft{name: name, locate: func(_ *draft, f Field) read.Place { return read.Place{Field: f.String()} }}
	for _, s := range settings {
		d.set(s.Field, s.Value)
	}
	return d.finish(nil)
}

// With returns the item with some fields set anew, and checked again.
func (item Item) With(settings ...Setting) Item {
	d := *item.draft
	varied := d.finish(settings)
	varied.Varied = map[string]float64{}
	for _, s := range settings {
		varied.Varied[s.Field.String()] = s.Value
	}
	return varied
}

// Sheet returns one party's sheet alone.
func (item Item) Sheet(side protocol.Role) protocol.Sheet {
	if side == protocol.Buyer {
		return protocol.Sheet{Buyer: new(item.Buyer)}
	}
	return protocol.Sheet{Vendor: new(item.Vendor)}
}

type state uint8

const (
	absent state = iota
	given
	faulty // reported already, so nothing more is said about it
)

// draft is an item as the input gives it, before it is checked.
type draft struct {
	name, partner string
	named         bool // by the scenario itself
	place         read.Place
	// only limits the item to one party's sheet; "" asks for both.
	only     protocol.Role
	values   [fieldCount]float64
	states   [fieldCount]state
	problems read.Problems
	// discarded is set when the figures are not worth checking.
	discarded bool
	// locate says where a field stands or should stand. Places are not stored,
	// because a table has millions of fields and few problems.
	locate func(*draft, Field) read.Place
	// fromFlag has a bit for each field that a flag has set.
	fromFlag uint32
	// deliveries are the terms on which the item will share a truck, if any.
	deliveries solver.Deliveries
}

func (d *draft) placeOf(f Field) read.Place {
	if d.fromFlag&(1<<f) != 0 {
		return read.Place{File: d.place.File, Line: d.place.Line, Field: f.String() + " (from a flag)"}
	}
	return d.locate(d, f)
}

func (d *draft) set(f Field, x float64) { d.values[f], d.states[f] = x, given }

// spoil records that a field cannot be read.
func (d *draft) spoil(f Field, problem read.Problem) {
	d.states[f] = faulty
	d.problems = append(d.problems, problem)
}

// discard gives up on the item as a whole.
func (d *draft) discard(problem read.Problem) {
	d.problems, d.discarded = append(slices.Clip(d.problems), problem), true
}

func (d *draft) itemPlace() read.Place {
	return read.Place{File: d.place.File, Line: d.place.Line, Field: "item"}
}

// forget drops the complaint about a field that is about to be replaced.
func (d *draft) forget(f Field) {
	if d.states[f] == faulty {
		place := d.placeOf(f)
		d.problems = slices.DeleteFunc(slices.Clone(d.problems), func(p read.Problem) bool { return p.Place == place })
	}
}

func (d *draft) apply(s Setting) {
	d.forget(s.Field)
	d.set(s.Field, s.Value)
	d.fromFlag |= 1 << s.Field
	// A rate from a flag is meant to be used, even where the file has a holding cost.
	for _, holding := range []Field{BuyerHoldingCost, VendorHoldingCost} {
		_, rate, _ := holding.holdingParts()
		if s.Field == rate && d.fromFlag&(1<<holding) == 0 && d.states[holding] == given {
			d.states[holding] = absent
		}
	}
}

func (d *draft) value(f Field) (float64, bool) {
	if unitCost, rate, isHolding := f.holdingParts(); isHolding && d.states[f] == absent {
		return d.values[unitCost] * d.values[rate], d.states[unitCost] == given && d.states[rate] == given
	}
	return d.values[f], d.states[f] == given
}

func (d *draft) wants(f Field) bool { return d.only == "" || d.only == f.Side() }

// finish applies the settings and checks the item, collecting every problem.
func (d *draft) finish(settings []Setting) Item {
	for _, s := range settings {
		d.apply(s)
	}
	if d.discarded {
		return Item{Name: d.name, Partner: d.partner, Place: d.place, Problems: d.problems, draft: d}
	}
	c := checkup{draft: d, found: slices.Clip(d.problems)}
	if err := protocol.CheckItem(d.name); err != nil {
		c.found = append(c.found, d.itemPlace().Problemf("%v", err))
	}
	var x [fieldCount]float64
	for f := range fieldCount {
		if d.wants(f) {
			x[f] = c.take(f)
		}
	}
	if x[DemandSD] > 0 && d.states[BackorderCost] == absent && d.states[ServiceLevel] == absent {
		c.fail(BackorderCost, "is missing; with a demand_sd above 0, give backorder_cost (%s) or service_level",
			BackorderCost.Meaning())
	}
	item := Item{
		Name: d.name, Partner: d.partner, Place: d.place, draft: d, CurrentShipmentSize: x[CurrentShipmentSize],
		Buyer: solver.Buyer{
			Demand: x[Demand], DemandSD: x[DemandSD], OrderCost: x[OrderCost], ShipmentCost: x[ShipmentCost],
			HoldingCost: x[BuyerHoldingCost], BackorderCost: x[BackorderCost],
			ShipmentsPerOrder: int(x[ShipmentsPerOrder]), LeadTimeDays: x[LeadTimeDays], ServiceLevel: x[ServiceLevel],
			PackSize: x[PackSize], MinShipment: x[MinShipment], MaxShipment: x[MaxShipment], UnitLoad: x[UnitLoad],
		},
		Vendor: solver.Vendor{
			ProductionRate: x[ProductionRate], SetupCost: x[SetupCost], HoldingCost: x[VendorHoldingCost],
			MaxShipmentsPerBatch: int(x[MaxShipmentsPerBatch]),
		},
	}
	switch d.only {
	case protocol.Buyer:
		c.addSolverErrors(d.deliveries.ValidateBuyer(item.Buyer))
	case protocol.Vendor:
		c.addSolverErrors(item.Vendor.Validate())
	default:
		c.addSolverErrors(d.deliveries.ValidateLine(solver.Line{Buyer: item.Buyer, Vendor: item.Vendor}))
	}
	slices.SortStableFunc(c.found, func(a, b read.Problem) int { return a.Line - b.Line })
	item.Problems = c.found
	return item
}

// Explain places an error from the solver in the item's file.
func (item Item) Explain(err error) read.Problems {
	c := checkup{draft: item.draft}
	c.addSolverErrors(err)
	return c.found
}

// checkup collects a draft's problems, at most one a field.
type checkup struct {
	*draft
	found  read.Problems
	failed [fieldCount]bool
}

func (c *checkup) fail(f Field, format string, args ...any) {
	if !c.failed[f] {
		c.failed[f] = true
		c.found = append(c.found, c.placeOf(f).Problemf(format, args...))
	}
}

// take returns the field's value after the checks that the solver cannot make,
// since it does not know 0 from missing.
func (c *checkup) take(f Field) float64 {
	const maxCount, maxQuantity, minQuantity = 1e9, 1e18, 1e-12
	x, isGiven := c.value(f)
	unitCost, rate, isHolding := f.holdingParts()
	switch {
	case c.states[f] == faulty, !isGiven && isHolding && (c.states[unitCost] == faulty || c.states[rate] == faulty):
		c.failed[f] = true
	case !isGiven && isHolding && c.fromFlag&(1<<rate) != 0:
		c.failed[f] = true
		c.fail(rate, "takes the place of the holding cost, and so needs %s as well", unitCost)
	case !isGiven && isHolding:
		c.fail(f, "is missing; give it (%s), or a %s and a %s", f.Meaning(), fields[unitCost].key, fields[rate].key)
	case !isGiven && f.has(required):
		c.fail(f, "is missing; give it (%s)", f.Meaning())
	case !isGiven:
	case f.has(whole) && (x < 1 || x > maxCount || x != math.Trunc(x)):
		c.fail(f, "must be a whole number from 1 to %d, not %v", int(maxCount), x)
	case f.has(positive) && x <= 0:
		c.fail(f, "must be above 0, not %v; leave it out if it does not apply", x)
	case f.has(positive) && (x < minQuantity || x > maxQuantity):
		c.fail(f, "must be between %g and %g, not %g", minQuantity, maxQuantity, x)
	default:
		return x
	}
	return 0
}

func (c *checkup) addSolverErrors(err error) {
	if err == nil {
		return
	}
	list, _ := errors.AsType[solver.FieldErrors](err)
	for _, e := range list {
		f, _ := FieldNamed(e.Field)
		// A shipment cost that could not be read counts as 0, which is no fault of the order cost.
		if f != OrderCost || c.values[OrderCost] != 0 || !c.failed[ShipmentCost] {
			c.fail(f, "%s", e.Problem)
		}
	}
}

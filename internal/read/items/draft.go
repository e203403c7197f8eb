package items

import (
	"slices"

	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/protocol"
	"github.com/jointlot/jointlot/solver"
)

type state uint8

const (
	absent state = iota
	given
	faulty // reported already, so nothing more is said about it
)

// entry is what a draft has for one field.
type entry struct {
	Setting
	state    state
	fromFlag bool
	// place is kept only for a rare field.
	place read.Place
}

// draft is an item as the input gives it, before it is checked.
type draft struct {
	// name is the code, with the location or the partner where several rows have that code.
	name, code, location, partner string
	// isOnePlace is set if the code has other locations too.
	isOnePlace bool
	// idle is set if it is discarded only for want of demand, and withDemand if a vendor's sheet has its customer's.
	idle, withDemand bool
	history          string
	notes            []string
	place            read.Place
	// only limits the item to one party's sheet; "" asks for both.
	only   protocol.Role
	values [firstRare]float64
	states [firstRare]state
	named  bool // by the scenario itself
	// discarded is set when the figures are not worth checking.
	discarded bool
	// joined is set when each party's sheet comes from a file of its own.
	joined bool
	// fromFlag has a bit for each of values that a flag has set.
	fromFlag uint32
	rare     []entry
	marks    []mark
	problems read.Problems
	// locate says where a field stands or should stand. Places are not stored,
	// because a table has millions of fields and few problems.
	locate func(*draft, Field) read.Place
	// deliveries are the terms on which the item will share a truck, if any.
	deliveries *solver.Deliveries
}

func (d *draft) clone() *draft {
	c := *d
	c.rare, c.marks, c.problems = slices.Clone(d.rare), slices.Clip(d.marks), slices.Clip(d.problems)
	c.notes = slices.Clip(d.notes)
	return &c
}

// find returns a rare field's entry, or nil.
func (d *draft) find(f Field) *entry {
	for i := range d.rare {
		if d.rare[i].Field == f {
			return &d.rare[i]
		}
	}
	return nil
}

func (d *draft) get(f Field) entry {
	if f < firstRare {
		return entry{
			Setting: Setting{Field: f, Value: d.values[f]}, state: d.states[f], fromFlag: d.fromFlag&(1<<f) != 0,
		}
	}
	if e := d.find(f); e != nil {
		return *e
	}
	return entry{Setting: Setting{Field: f}}
}

// own returns a party's entry for a field of both sheets: its own copy, or else the common one.
func (d *draft) own(f Field, side protocol.Role) entry {
	if e := d.find(f.Of(side)); e != nil {
		return *e
	}
	return d.get(f.common())
}

func (d *draft) put(e entry) {
	f := e.Field
	if f < firstRare {
		if d.values[f], d.states[f] = e.Value, e.state; e.fromFlag {
			d.fromFlag |= 1 << f
		}
		return
	}
	if e.place == (read.Place{}) {
		e.place = d.locate(d, f)
	}
	if d.rare = slices.DeleteFunc(d.rare, func(old entry) bool { return old.Field == f }); e.state != absent {
		d.rare = append(d.rare, e)
	}
}

func (d *draft) set(s Setting) {
	d.put(entry{Setting: s, state: given})
	d.mark(s.Field, s.beside)
}

// placeOf returns where a field stands. For a party's own copy, that may be where it got it from.
func (d *draft) placeOf(f Field) read.Place {
	if f < firstRare && d.fromFlag&(1<<f) != 0 {
		return d.flagPlace(f)
	}
	for _, source := range []Field{f, f.common(), f.Of(protocol.Buyer), f.Of(protocol.Vendor)} {
		if e := d.find(source); e != nil {
			return e.place
		}
	}
	return d.locate(d, f)
}

func (d *draft) flagPlace(f Field) read.Place {
	return read.Place{File: d.place.File, Line: d.place.Line, Field: f.String() + " (from a flag)"}
}

func (d *draft) itemPlace() read.Place {
	return read.Place{File: d.place.File, Line: d.place.Line, Field: "item"}
}

// spoil records that a field cannot be read.
func (d *draft) spoil(f Field, err error) {
	d.put(entry{Setting: Setting{Field: f}, state: faulty})
	d.problems = append(d.problems, d.placeOf(f).Problemf("%v", err))
}

// discard gives up on the item as a whole.
func (d *draft) discard(problem read.Problem) {
	d.problems, d.discarded = append(slices.Clip(d.problems), problem), true
}

// forget drops a field that is about to be replaced, with any complaint about it.
func (d *draft) forget(f Field) {
	if d.get(f).state == faulty {
		place := d.placeOf(f)
		d.problems = slices.DeleteFunc(slices.Clone(d.problems), func(p read.Problem) bool { return p.Place == place })
	}
	if isOn := func(m mark) bool { return m.on == f }; slices.ContainsFunc(d.marks, isOn) {
		d.marks = slices.DeleteFunc(slices.Clone(d.marks), isOn)
	}
	d.put(entry{Setting: Setting{Field: f}, place: d.place})
}

func (d *draft) apply(s Setting) {
	f := s.Field
	d.forget(f)
	for _, side := range parties {
		if own := f.Of(side); f.Side() == Both && !d.get(own).fromFlag {
			d.forget(own)
		}
	}
	e := entry{Setting: s, state: given, fromFlag: true}
	if f >= firstRare {
		e.place = d.flagPlace(f)
	}
	d.put(e)
	d.mark(f, s.beside)
	// A flag is meant to be used, even where the file has what would otherwise come first.
	if rival, found := displacedBy(f); found {
		if e := d.get(rival); e.state == given && !e.fromFlag && (f != Instant || s.Text == "true") {
			d.forget(rival)
		}
	}
}

func displacedBy(f Field) (Field, bool) {
	switch f {
	case BuyerHoldingRate:
		return BuyerHoldingCost, true
	case VendorHoldingRate:
		return VendorHoldingCost, true
	case ProductionRate:
		return Instant, true
	}
	return ProductionRate, f == Instant
}

func (d *draft) wants(f Field) bool { return f.belongsTo(d.only) || d.withDemand && isCustomers(f) }

// isCustomers reports whether a vendor knows a field of its customer's sheet.
func isCustomers(f Field) bool {
	return f == Demand || f == PackSize || f == MinShipment || f == MaxShipment
}

// hasAny reports whether either party has a rare field, even one that could not be read.
func (d *draft) hasAny(f Field) bool {
	return slices.ContainsFunc(d.rare, func(e entry) bool { return e.Field.common() == f })
}

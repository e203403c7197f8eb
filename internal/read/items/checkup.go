package items

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/protocol"
	"github.com/jointlot/jointlot/solver"
)

// checkup makes sheets of a draft and collects its problems, at most one a field. One serves many drafts in turn.
type checkup struct {
	*draft
	buyer  solver.Buyer
	vendor solver.Vendor
	found  read.Problems
	failed [declared]bool
	scales [len(parties)]scale
	// convertedFrom is kept from draft to draft, and has the measure that each rate or factor was used on.
	convertedFrom *[fieldCount]string
	// doubt is the first field that makes demand uncertain, and served is set if one says what a shortage means.
	doubt  *spec
	served bool
}

// finish applies the settings and checks the item, collecting every problem.
func (c *checkup) finish(d *draft, settings []Setting) Item {
	for _, s := range settings {
		d.apply(s)
	}
	*c = checkup{draft: d, found: slices.Clip(d.problems), convertedFrom: c.convertedFrom}
	if d.discarded {
		return Item{
			Name: d.name, Code: d.code, Partner: d.partner, Place: d.place, Problems: d.problems, Idle: d.idle,
			draft: d,
		}
	}
	if err := protocol.CheckItem(d.name); err != nil {
		c.found = append(c.found, d.itemPlace().Problemf("%v", err))
	}
	c.fillSheets()
	var partnerItem string
	if len(d.rare)+len(d.marks) > 0 {
		if c.settleTrade(); d.only != "" {
			partnerItem = d.own(PartnerItem, d.only).Text
		}
	}
	c.validate()
	slices.SortStableFunc(c.found, func(a, b read.Problem) int { return a.Line - b.Line })
	return Item{
		Name: d.name, Partner: d.partner, PartnerItem: partnerItem, Place: d.place, draft: d, Problems: c.found,
		Buyer: c.buyer, Vendor: c.vendor, Converted: c.scales[0].rate+c.scales[1].rate > 0,
		Code: d.code, Notes: d.notes, History: d.history,
	}
}

func (c *checkup) fillSheets() {
	for f := range firstRare {
		if (c.states[f] != absent || f.has(required)) && c.wants(f) {
			c.take(c.usual(f))
		}
	}
	if !c.holdsByPrice() {
		c.buyer.HoldingRate = 0 // it is in the holding cost, or else unused
	}
	for _, e := range c.rare {
		if e.Field.Side() == Both {
			// It is written in the buyer's measures, so the vendor gets it only after any conversion.
			if e.Field = e.Field.Of(cmp.Or(c.only, protocol.Buyer)); c.find(e.Field) != nil {
				continue
			}
		}
		if c.wants(e.Field) {
			c.take(e.Setting, e.state)
		}
	}
	if c.doubt != nil && !c.served {
		c.fail(BackorderCost, "is missing; with a %s above 0, give backorder_cost (%s) or service_level or fill_rate",
			c.doubt.key, BackorderCost.Meaning())
	}
}

// usual returns a field that is not rare, or what stands in for it.
func (c *checkup) usual(f Field) (Setting, state) {
	s, is := Setting{Field: f, Value: c.values[f]}, c.states[f]
	unitCost, rate, isHolding := f.holdingParts()
	switch {
	case f == ProductionRate && c.rare != nil && c.get(Instant).state != absent:
		switch instant := c.get(Instant); {
		case instant.Text == "true" && is != faulty && s.Value == 0:
			s.Value, is = instantRate, given
		case instant.Text == "true":
			c.vendor.Instant = true // and the solver objects to a rate beside it
		case instant.state == faulty && is == absent:
			is = faulty
		}
	case f == BuyerHoldingCost && c.holdsByPrice():
		is = given
	case !isHolding || is != absent:
	case c.states[unitCost] == faulty || c.states[rate] == faulty:
		is = faulty
	case c.states[unitCost] == given && c.states[rate] == given:
		s.Value, is = c.values[unitCost]*c.values[rate], given
	case c.fromFlag&(1<<rate) != 0:
		c.fail(rate, "takes the place of the holding cost, and so needs %s as well", unitCost)
		is = faulty
	default:
		c.fail(f, "is missing; give it (%s), or a %s and a %s", f.Meaning(), unitCost.Key(), rate.Key())
	}
	return s, is
}

// holdsByPrice reports whether the buyer's holding rate applies to its price list.
func (d *draft) holdsByPrice() bool {
	return d.states[BuyerHoldingRate] == given && d.states[BuyerUnitCost] == absent &&
		d.values[BuyerHoldingCost] == 0 && d.states[BuyerHoldingCost] != faulty && d.hasAny(PriceBreaks)
}

// take puts a value on its sheet after the checks that the solver cannot make, since it does not know 0 from missing.
func (c *checkup) take(s Setting, is state) {
	const maxCount, maxQuantity, minQuantity = 1e9, 1e18, 1e-12
	f, x, spec := s.Field, s.Value, s.Field.spec()
	c.served = c.served || spec.traits&service != 0
	switch {
	case is == faulty:
		c.failed[f.common()] = true
	case is == absent:
		c.fail(f, "is missing; give it (%s)", f.Meaning())
	case spec.count != nil && (x < 1 || x > maxCount || x != math.Trunc(x)):
		c.fail(f, "must be a whole number from 1 to %d, not %v", int(maxCount), x)
	case spec.traits&positive != 0 && x <= 0:
		c.fail(f, "must be above 0, not %v; leave it out if it does not apply", x)
	case spec.traits&positive != 0 && (x < minQuantity || x > maxQuantity):
		c.fail(f, "must be between %g and %g, not %g", minQuantity, maxQuantity, x)
	default:
		if s.write(&c.buyer, &c.vendor); spec.traits&uncertain != 0 && x > 0 && c.doubt == nil {
			c.doubt = spec
		}
	}
}

func (c *checkup) fail(f Field, format string, args ...any) {
	c.failAt(f, c.placeOf(f), format, args...)
}

func (c *checkup) failAt(f Field, place read.Place, format string, args ...any) {
	if !c.failed[f.common()] {
		c.failed[f.common()] = true
		c.found = append(c.found, place.Problemf(format, args...))
	}
}

func (c *checkup) validate() {
	var deliveries solver.Deliveries
	if c.deliveries != nil {
		deliveries = *c.deliveries
	}
	switch c.only {
	case protocol.Buyer:
		c.addSolverErrors(deliveries.ValidateBuyer(c.buyer))
	case protocol.Vendor:
		c.addSolverErrors(c.vendor.Validate())
	default:
		c.addSolverErrors(deliveries.ValidateLine(solver.Line{Buyer: c.buyer, Vendor: c.vendor}))
	}
}

func (c *checkup) addSolverErrors(err error) {
	if err == nil {
		return
	}
	list, _ := errors.AsType[solver.FieldErrors](err)
	for _, e := range list {
		// A field that could not be read counts as 0, which is no fault of another.
		switch f, _ := FieldNamed(e.Field); {
		case f == OrderCost && c.values[OrderCost] == 0 && c.failed[ShipmentCost]:
		case f == BuyerHoldingRate && c.failed[PriceBreaks]:
		case f == BuyerHoldingCost && c.failed[BuyerHoldingRate] && c.holdsByPrice():
		case f.common() == CurrentShipmentSize && c.own(f.common(), f.Side()).Value == 0 &&
			c.own(Baseline, f.Side()).fromFlag:
			c.fail(f, "%s, with --column current_shipment_size=HEADER or --set current_shipment_size=VALUE, "+
				"or leave out --baseline today", e.Problem)
		default:
			c.fail(f, "%s", e.Problem)
		}
	}
}

package items

import (
	"cmp"
	"math"

	"github.com/jointlot/jointlot/protocol"
	"github.com/jointlot/jointlot/solver"
)

// sheets are where fields go. trade is that of the party whose field it is.
type sheets struct {
	buyer  *solver.Buyer
	vendor *solver.Vendor
	trade  *solver.Trade
}

func (f Field) on(b *solver.Buyer, v *solver.Vendor) sheets {
	if f.Side() == protocol.Vendor {
		return sheets{b, v, &v.Trade}
	}
	return sheets{b, v, &b.Trade}
}

// write puts the value in its place, if it has one.
func (s Setting) write(b *solver.Buyer, v *solver.Vendor) {
	switch spec, at := s.Field.spec(), s.Field.on(b, v); {
	case s.Field == ProductionRate && s.Value == instantRate:
		v.Instant = true
	case spec.number != nil:
		*spec.number(at) = s.Value
	case spec.count != nil:
		*spec.count(at) = int(s.Value)
	case spec.text != nil:
		*spec.text(at) = s.Text
	}
}

func (f Field) read(b *solver.Buyer, v *solver.Vendor) Setting {
	s := Setting{Field: f}
	switch spec, at := f.spec(), f.on(b, v); {
	case f == ProductionRate && v.Instant:
		s.Value = instantRate
	case spec.number != nil:
		s.Value = *spec.number(at)
	case spec.count != nil:
		s.Value = float64(*spec.count(at))
	case spec.text != nil:
		s.Text = *spec.text(at)
	}
	return s
}

// instantRate is a wholesaler's production rate, which users write as instantWord.
var instantRate = math.Inf(1)

const instantWord = "instant"

// Private returns where the sheets keep a field that only its owner knows: a cost, a rate or the demand.
// It returns nil for a term of the contract, which both parties know.
func (f Field) Private(b *solver.Buyer, v *solver.Vendor) *float64 {
	switch {
	case !f.has(private):
		return nil
	case f == BuyerHoldingCost && b.HoldingRate > 0:
		return &b.HoldingRate
	}
	return f.spec().number(f.on(b, v))
}

// On returns what a sheet has for the field, which is empty if it is not there.
func (f Field) On(sheet protocol.Sheet) Setting {
	own := f
	if f.Side() == Both && sheet.Buyer == nil {
		own = f.Of(protocol.Vendor)
	}
	s := own.read(cmp.Or(sheet.Buyer, &solver.Buyer{}), cmp.Or(sheet.Vendor, &solver.Vendor{}))
	s.Field = f
	return s
}

// In returns the field's number on a sheet, or 0 if it is not there. A wholesaler's production rate is infinite.
func (f Field) In(sheet protocol.Sheet) float64 { return f.On(sheet).Value }

// Given lists what a sheet has, in the order of the table of fields. It leaves out what is 0 or empty.
func Given(sheet protocol.Sheet) (list []Setting) {
	for f := range declared {
		if s := f.On(sheet); !s.isEmpty() {
			list = append(list, s)
		}
	}
	return list
}

// Package items turns users' files into checked items. Every command reads
// through it, so a file means the same to all of them.
package items

import (
	"slices"

	"github.com/jointlot/jointlot/protocol"
)

// Field is one figure or word of an item. One that stands on both sheets has three: itself, and [Field.Of] each party.
type Field int

// Both is the side of a field that stands on both sheets.
const Both protocol.Role = "both"

const (
	declared   = Field(len(fields))
	fieldCount = 3 * declared
)

// spec is an entry in the table of fields.
type spec struct {
	// key is the name within a party's sheet, and in a table too unless it is prefixed.
	key     string
	side    protocol.Role
	meaning string
	traits  trait
	// dimension and time say how the figure changes with the currency, the unit of measure and the period.
	dimension dimension
	time      timing
	// One of these says where it goes on the sheet. With none, it only serves to work out others.
	number func(sheets) *float64
	count  func(sheets) *int
	text   func(sheets) *string
	// parse reads a field that is a word.
	parse func(string) (string, error)
	// headers are its other headers, squeezed and rid of periods, currencies and sides. Those after a slash
	// give way to a better header, and those after a bar to any. The buyer's stand for the vendor's field too.
	headers string
	// per lists what a header may say it is per. Freight per unit, for one, is not a shipment's cost.
	per string
}

type trait uint16

const (
	required trait = 1 << iota
	positive       // 0 would mean "not given" to the solver, so it is refused here
	fraction       // may be written as a percentage
	// zeroIsNone marks a limit for which exports write 0 where there is none. A real 0 cannot be meant.
	zeroIsNone
	prefixed    // its column starts with its side
	eitherNames // a header may name either party, as in "Supplier lead time"
	private     // only its owner knows it, and so can misreport it
	forecast    // --demand may supply it
	uncertain   // above 0, it needs a field with the next trait
	service
	agreed // a fact of the trade: what one sheet says of it holds for both
	stance // likewise between two files, but within one file each party may have its own
)

// dimension holds the powers of money and of the unit of measure.
type dimension struct{ money, units int }

var (
	money        = dimension{money: 1}
	quantity     = dimension{units: 1}
	perUnit      = dimension{units: -1}
	moneyPerUnit = dimension{money: 1, units: -1}
)

type timing uint8

const (
	timeless timing = iota
	perYear
	perRootOfYear // variances add up over independent periods; deviations do not
	inDays
)

var parties = [...]protocol.Role{protocol.Buyer, protocol.Vendor}

func (f Field) spec() *spec { return &fields[f.common()] }

// common undoes Of.
func (f Field) common() Field { return f % declared }

// Of returns one party's own copy of a field that stands on both sheets, and any other field as it is.
func (f Field) Of(side protocol.Role) Field {
	if f.spec().side != Both {
		return f
	}
	return f.common() + declared*Field(slices.Index(parties[:], side)+1)
}

// String returns the field's column name.
func (f Field) String() string {
	if f >= declared || f.has(prefixed) {
		return string(f.Side()) + "_" + f.Key()
	}
	return f.Key()
}

// Side returns the party whose figure it is, or Both.
func (f Field) Side() protocol.Role {
	if f >= declared {
		return parties[f/declared-1]
	}
	return fields[f].side
}

// Key returns the field's name within its party's sheet.
func (f Field) Key() string { return f.spec().key }

// Meaning says what the field holds, with its unit.
func (f Field) Meaning() string { return f.spec().meaning }

// IsText reports whether the field holds a word or a price list, and not a number.
func (f Field) IsText() bool { return f.spec().parse != nil || f.spec().text != nil }

func (f Field) has(t trait) bool { return f.spec().traits&t != 0 }

func (f Field) isMoney() bool { return f.spec().dimension.money != 0 }

func (f Field) isDays() bool { return f.spec().time == inDays }

// belongsTo reports whether the field stands on a party's sheet. With no party, every field does.
func (f Field) belongsTo(side protocol.Role) bool {
	return side == "" || f.Side() == side || f.Side() == Both
}

// path is the field's name in a scenario and in the solver's errors.
func (f Field) path() string {
	if f.Side() == Both {
		return f.Key()
	}
	return string(f.Side()) + "." + f.Key()
}

// holdingParts returns the unit cost and the rate whose product may stand in for the field.
func (f Field) holdingParts() (unitCost, rate Field, isHolding bool) {
	if f == VendorHoldingCost {
		return VendorUnitCost, VendorHoldingRate, true
	}
	return BuyerUnitCost, BuyerHoldingRate, f == BuyerHoldingCost
}

// allFields has each party's own copies too.
var allFields = func() (all []Field) {
	for f := range fieldCount {
		if f < declared || f.spec().side == Both {
			all = append(all, f)
		}
	}
	return all
}()

// Fields lists the fields, without each party's own copies.
func Fields() []Field { return slices.Clone(allFields[:declared]) }

var fieldsByName = func() map[string]Field {
	index := map[string]Field{}
	for _, f := range allFields {
		index[f.String()], index[f.path()] = f, f
	}
	return index
}()

// FieldNamed finds a field by its column name, or by a path such as buyer.demand.
func FieldNamed(name string) (Field, bool) {
	f, known := fieldsByName[name]
	return f, known
}

func columnNames() (names []string) {
	for f := range declared {
		names = append(names, f.String())
	}
	return names
}

func keysOf(side protocol.Role) (keys []string) {
	for f := range declared {
		if f.belongsTo(side) {
			keys = append(keys, f.Key())
		}
	}
	return keys
}

package sales

import (
	"cmp"
	"errors"
	"maps"
	"slices"
	"strings"

	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/internal/read/items"
	"github.com/jointlot/jointlot/internal/read/table"
	"github.com/jointlot/jointlot/internal/settlement"
	"github.com/jointlot/jointlot/protocol"
)

// Deliveries are a file's shipments or receipts.
type Deliveries struct {
	File  string
	Items []Delivered
	// First and Last are the file's dates.
	First, Last protocol.Day
	Notices     []string
	// Unnamed is set if the file has one column of quantities, and nothing that names its item.
	Unnamed bool

	partnerColumn string
	joinCodes     bool
}

// Delivered is one item's deliveries, by day.
type Delivered struct {
	// Partner and Unit are as the file has them, if it does.
	Item, Partner, Unit string
	Line                int
	Days                []settlement.Delivery
}

// ReadDeliveries reads them as it would sales. Money follows from them, so any bad line refuses the file.
func ReadDeliveries(file *read.File, options Options) (*Deliveries, error) {
	if items.IsJSON(file) {
		return readListed(file, options)
	}
	options.deliveries, options.Table.Where = true, options.Table.Where.Anew()
	r, err := newReader(file, options)
	if errors.Is(err, errOnlyHeader) {
		return &Deliveries{File: file.Name}, options.Table.Where.Err()
	} else if err := cmp.Or(err, options.Table.Where.Err()); err != nil {
		return nil, err
	}
	if err := r.Problems.Err(); err != nil {
		return nil, err
	}
	r.checkCodes()
	found := &Deliveries{
		File: r.File, First: protocol.DayOf(r.from), Last: protocol.DayOf(r.to), Notices: r.notices(),
		Unnamed: r.item < 0 && len(r.quantities) == 1, joinCodes: options.JoinCodes,
	}
	if found.First <= 0 { // as some ERPs write for no date
		return nil, read.Place{File: r.File}.Errorf(
			"has the date %s, which can be no delivery's; correct it, or leave "+
				"its lines out with --where", found.First)
	}
	if r.by >= 0 {
		found.partnerColumn = r.table.Title(r.by)
	}
	for _, h := range r.Histories {
		byDay := map[int32]float64{}
		for i, period := range h.periods {
			byDay[period] += h.amounts[i]
		}
		one := Delivered{Item: h.Code, Partner: h.Location, Unit: h.Unit, Line: h.Line}
		for _, period := range slices.Sorted(maps.Keys(byDay)) {
			day := found.First + protocol.Day(period)
			one.Days = append(one.Days, settlement.Delivery{Day: day, Units: settlement.Round(byDay[period])})
		}
		found.Items = append(found.Items, one)
	}
	return found, nil
}

// Narrow keeps the lines of some partners, and gives each the partner's name. Where the file does not
// tell partners apart, it keeps all and leaves the name empty.
func (d *Deliveries) Narrow(partners []string) error {
	var known, others []string
	for i := range d.Items {
		if name := strings.ToLower(d.Items[i].Partner); slices.Contains(partners, name) {
			d.Items[i].Partner, known = name, append(known, name)
		} else if other := cmp.Or(d.Items[i].Partner, "blank"); !slices.Contains(others, other) {
			others = append(others, other)
		}
	}
	switch {
	case len(known) > 0 && len(others) > 0:
		isOthers := func(one Delivered) bool { return !slices.Contains(partners, one.Partner) }
		d.Items = slices.DeleteFunc(d.Items, isOthers)
		d.Notices = append(d.Notices, "  left out the lines of "+read.Abridge(others)+", for want of an agreement")
	case len(known) > 0:
	case len(others) > 1:
		return read.Place{File: d.File, Field: d.partnerColumn}.Errorf(
			"has %s, and none is the name %s; say which is meant, as with --where %s", read.Abridge(others),
			strings.Join(partners, " or "), table.Quoted(d.partnerColumn+"="+others[0]))
	default:
		if d.partnerColumn != "" {
			d.Notices = append(d.Notices, "  "+d.partnerColumn+" is "+read.Abridge(others)+
				" throughout, which is taken for the partner")
		}
		for i := range d.Items {
			d.Items[i].Partner = ""
		}
	}
	return nil
}

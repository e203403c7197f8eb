package sidecar

import (
	"cmp"
	"errors"
	"maps"
	"slices"
	"strings"
	"time"

	bolt "go.etcd.io/bbolt"

	"github.com/jointlot/jointlot/internal/queue"
	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/internal/read/sales"
	"github.com/jointlot/jointlot/internal/settlement"
	"github.com/jointlot/jointlot/internal/store"
	"github.com/jointlot/jointlot/protocol"
)

// coverage is the days for which a party has given its deliveries with a partner.
type coverage struct {
	// First is the earliest day that it has given or vouched for, and Last that of the latest delivery.
	First protocol.Day `json:"first,omitzero"`
	Last  protocol.Day `json:"last,omitzero"`
	// Through is the last day for which it has said that they are complete.
	Through protocol.Day `json:"through,omitzero"`
}

// Intake says how to take some deliveries in.
type Intake struct {
	Partner string
	// From and Through, unless zero, are the party's word that there are no others on those days and between them.
	From, Through protocol.Day
	// Replace removes what is stored for the days that they span and is not among them.
	// ReplaceUntil has it go on to a later day.
	Replace      bool
	ReplaceUntil protocol.Day
}

// DeliveryResult says what some deliveries changed. It counts each item's day as one.
type DeliveryResult struct {
	Changes
	Removed int          `json:"removed"`
	First   protocol.Day `json:"first,omitzero" required:"false"`
	Last    protocol.Day `json:"last,omitzero" required:"false"`
	Notices []string     `json:"notices,omitempty" doc:"How the file was read, and what was left out."`
	Sample  []Delivery   `json:"sample,omitempty" doc:"The first 20, as they were understood."`

	// late is set if they change days that are settled.
	late bool
}

// Delivery is an item's net units on one day.
type Delivery struct {
	Date     protocol.Day `json:"date"`
	Item     string       `json:"item"`
	Quantity float64      `json:"quantity" doc:"All of that day's. Below zero it is a return, and 0 removes the day."`
	Partner  string       `json:"partner,omitempty" doc:"Needed if it could be any of several."`
}

// assignDeliveries gives each line its shared code and its partner.
func (s *sidecar) assignDeliveries(tx *bolt.Tx, d *sales.Deliveries, in Intake) error {
	partners := s.partnerNames()
	if in.Partner != "" {
		partner, err := s.choosePartner(in.Partner)
		if partners = []string{partner}; err != nil {
			return read.Place{Field: "partner"}.Errorf("%v", err)
		}
	}
	tomorrow := protocol.DayOf(time.Now()) + 1 // for zones ahead of UTC
	if err := cmp.Or(d.EndWith(tomorrow), d.Narrow(partners)); err != nil {
		return err
	}
	err := d.Match(func(code string) (sales.Known, bool) {
		name := sharedCode(tx, code)
		item, found, _ := sheets.Get(tx, name) // an agreement alone will do
		return sales.Known{Item: name, Unit: item.Sheet.Trade().Unit}, found || len(partnersIn(tx, newest, name)) > 0
	}, func() (codes []string) {
		_ = scanPrefix(s, tx, sheets, "", func(name string, item itemRecord) error { // its only errors are excused
			codes = append(codes, cmp.Or(item.OwnCode, name))
			return nil
		})
		return codes
	})
	var problems read.Problems
	for i := 0; err == nil && i < len(d.Items); i++ {
		one := &d.Items[i]
		if one.Partner = cmp.Or(one.Partner, s.onlyPartnerFor(tx, one.Item, partners)); one.Partner == "" {
			problems = append(problems, read.Place{File: d.File, Line: one.Line}.Problemf(
				"this item's partner could be any of %s; add a column partner, or name one for the whole file",
				read.Abridge(partners)))
		}
	}
	return cmp.Or(err, problems.Err())
}

// onlyPartnerFor returns the one with whom an item's deliveries must be, or "". A vendor with several
// buyers cannot tell, since those without an agreement take the item too.
func (s *sidecar) onlyPartnerFor(tx *bolt.Tx, item string, partners []string) string {
	if len(partners) == 1 {
		return partners[0]
	}
	sheet, _, _ := sheets.Get(tx, item)
	if slices.ContainsFunc(partnersIn(tx, newest, item), func(name string) bool { return name != sheet.Vendor }) {
		return ""
	}
	return sheet.Vendor
}

// storeDeliveries has each figure replace its item's for that day, which is why a repeat never counts twice.
func (s *sidecar) storeDeliveries(tx *bolt.Tx, d *sales.Deliveries, in Intake) (r DeliveryResult, err error) {
	if err := s.assignDeliveries(tx, d, in); err != nil {
		return r, err
	}
	r = DeliveryResult{First: d.First, Last: d.Last, Notices: d.Notices}
	given, partners := r.gather(d), map[string]bool{}
	for _, one := range d.Items {
		partners[one.Partner] = true
	}
	if len(d.Items) == 0 && max(in.From, in.Through) > 0 { // only the word that there were none
		partner, err := s.choosePartner(in.Partner)
		if partners[partner] = true; err != nil {
			return r, read.Place{Field: "partner"}.Errorf("%v", err)
		}
	}
	span := settlement.Period{From: cmp.Or(in.From, d.First), To: max(in.Through, d.Last, in.ReplaceUntil)}
	replaces := in.Replace && span.From > 0 // with no first day, it would remove every earlier delivery
	for partner := range partners {
		err = errors.Join(err, extendCoverage(tx, partner, d, in))
		if replaces {
			err = errors.Join(err, scanPrefix(s, tx, deliveries, partnerKey(partner, ""),
				func(item string, _ []settlement.Delivery) error {
					if key := partnerKey(partner, item); given[key] == nil {
						given[key] = map[protocol.Day]float64{}
					}
					return nil
				}))
		}
	}
	var late []string
	for _, key := range slices.Sorted(maps.Keys(given)) {
		earliest, failure := r.merge(tx, key, given[key], span, replaces)
		partner, item, _ := strings.Cut(key, "\x00")
		if err = errors.Join(err, failure); earliest > 0 && earliest < settledUntil(tx, item, partner) {
			late = append(late, item)
		}
	}
	if r.late = len(late) > 0; r.late {
		r.Notices = append(r.Notices, "warning: this changes days of "+read.Abridge(late)+" that are settled, "+
			"and a signed statement stays; both parties can add the difference to a delivery in the running period")
	}
	tx.OnCommit(func() { s.settledOn.Store(0); queue.Wake(s.chores) })
	return r, errors.Join(err, store.Mark(tx, store.Trade))
}

// gather adds the lines up by their key in the store and their day, and takes the sample.
func (r *DeliveryResult) gather(d *sales.Deliveries) map[string]map[protocol.Day]float64 {
	const sampled = 20
	given := map[string]map[protocol.Day]float64{}
	for _, one := range d.Items {
		key := partnerKey(one.Partner, one.Item)
		if given[key] == nil {
			given[key] = map[protocol.Day]float64{}
		}
		for _, day := range one.Days {
			if given[key][day.Day] += day.Units; len(r.Sample) < sampled {
				r.Sample = append(r.Sample, Delivery{day.Day, one.Item, day.Units, one.Partner})
			}
		}
	}
	return given
}

// merge returns the first day that it has changed, or 0.
func (r *DeliveryResult) merge(
	tx *bolt.Tx, key string, given map[protocol.Day]float64, span settlement.Period, replace bool,
) (earliest protocol.Day, err error) {
	stored, _, err := deliveries.Get(tx, key)
	if err != nil {
		return 0, err
	}
	days := map[protocol.Day]float64{}
	for _, d := range stored {
		days[d.Day] = d.Units
		if _, isGiven := given[d.Day]; replace && !isGiven && d.Day >= span.From && d.Day <= span.To {
			given[d.Day] = 0
		}
	}
	for day, units := range given {
		switch units = settlement.Round(units); {
		case units == days[day]:
			r.Unchanged++
			continue
		case units == 0:
			r.Removed++
		case days[day] == 0:
			r.Created++
		default:
			r.Changed++
		}
		days[day], earliest = units, min(cmp.Or(earliest, day), day)
	}
	if earliest == 0 {
		return 0, nil
	}
	return earliest, deliveries.Put(tx, key, settlement.InOrder(days))
}

func extendCoverage(tx *bolt.Tx, partner string, d *sales.Deliveries, in Intake) error {
	known, _, err := coverages.Get(tx, partner)
	for _, day := range []protocol.Day{d.First, in.From} {
		if day > 0 {
			known.First = min(cmp.Or(known.First, day), day)
		}
	}
	known.Last, known.Through = max(known.Last, d.Last), max(known.Through, in.Through)
	return errors.Join(err, coverages.Put(tx, partner, known))
}

// settledUntil returns the day after the last that has been paid for on an item, or 0.
func settledUntil(tx *bolt.Tx, item, partner string) protocol.Day {
	for held := range trackOf(tx, item, partner).before("\xff") {
		if held.Unsettled > 0 {
			return held.Unsettled
		}
	}
	return 0
}

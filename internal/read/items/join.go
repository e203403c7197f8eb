package items

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/protocol"
)

// join is a second file whose figures are matched to the main file's items.
type join struct {
	file   string
	takes  func(Field) bool
	byName map[string]*draft
	// byPartnersCode has the vendor's items by the buyer's code, where the vendor gives that.
	byPartnersCode map[string]*draft
	// needed is set if an item cannot do without a match.
	needed bool
	// orphans are the items that the main file lacks, each with that problem.
	orphans []*draft
	// unmatched are the main file's items that this one lacks.
	unmatched []string
}

func (c *Catalogue) addJoins(r *reading, files Files) error {
	if files.Vendor != nil {
		j, err := c.addJoin(r, files.Vendor, protocol.Vendor, sideTakes(protocol.Vendor))
		if err != nil {
			return err
		}
		c.count += len(j.orphans)
		for _, d := range j.orphans {
			d.discard(d.itemPlace().Problemf("%.60q is not in %s", d.name, files.Buyer.Name))
		}
	}
	if files.Demand != nil {
		r.hasDemand, r.demandPeriod = false, "" // this file must have the columns, in units of its own
		j, err := c.addJoin(r, files.Demand, protocol.Buyer, isForecast)
		if err != nil {
			return err
		}
		if len(j.unmatched) > 0 {
			r.notices = append(r.notices, fmt.Sprintf("%s: has nothing on these, which keep their own demand: %s",
				j.file, read.Abridge(j.unmatched)))
		}
		var names []string
		for _, d := range j.orphans {
			names = append(names, d.name)
		}
		if j.orphans = nil; len(names) > 0 {
			r.notices = append(r.notices, fmt.Sprintf("%s: not among the items, so unused: %s",
				j.file, read.Abridge(names)))
		}
	}
	return nil
}

func (c *Catalogue) addJoin(r *reading, file *read.File, side protocol.Role, takes func(Field) bool) (*join, error) {
	second, err := r.open(file, side, takes, true)
	if err != nil {
		return nil, err
	}
	j := &join{file: file.Name, takes: takes, byName: map[string]*draft{}, byPartnersCode: map[string]*draft{}}
	j.needed = side == protocol.Vendor
	c.joins = append(c.joins, j)
	err = second.source(func(d *draft) bool {
		d.claim(side)
		d.name = strings.Clone(d.name) // or it would keep its whole row in memory
		if first := j.byName[d.name]; first != nil {
			first.discard(duplicate(d, first.place.Line))
		} else {
			j.byName[d.name], j.orphans = d, append(j.orphans, d)
			j.listByPartnersCode(d)
		}
		return true
	})
	if err != nil {
		return nil, err
	}
	matched := map[*draft]string{}
	err = c.main(func(d *draft) bool {
		if match := j.match(d); match != nil {
			if first, taken := matched[match]; taken && first != d.name {
				match.discard(d.itemPlace().Problemf("%.60q and %.60q both stand for %.60q in %s; check partner_item",
					first, d.name, match.name, file.Name))
			}
			matched[match] = strings.Clone(d.name)
		} else {
			j.unmatched = append(j.unmatched, strings.Clone(d.name))
		}
		return true
	})
	j.orphans = slices.DeleteFunc(j.orphans, func(d *draft) bool { _, taken := matched[d]; return taken })
	return j, err
}

func (j *join) listByPartnersCode(d *draft) {
	code := d.own(PartnerItem, protocol.Vendor).Text
	switch first := j.byPartnersCode[code]; {
	case code == "" || !j.needed:
	case first != nil:
		first.discard(d.placeOf(PartnerItem).Problemf("%.60q is given already on line %d; keep one",
			code, first.place.Line))
	default:
		j.byPartnersCode[code] = d
	}
}

// match returns the second file's item for one of the main file's, or nil.
func (j *join) match(d *draft) *draft {
	if code := d.own(PartnerItem, protocol.Buyer).Text; code != "" && j.needed {
		return j.byName[code]
	}
	if namesake := j.byName[d.name]; namesake != nil && j.byPartnersCode[d.name] == nil &&
		(!j.needed || namesake.own(PartnerItem, protocol.Vendor).Text == "") {
		return namesake
	}
	return j.byPartnersCode[d.name]
}

// fill completes a draft from the second file.
func (j *join) fill(d *draft) {
	match := j.match(d)
	switch {
	case match == nil && j.needed:
		code := cmp.Or(d.own(PartnerItem, protocol.Buyer).Text, d.name)
		d.discard(d.itemPlace().Problemf("%.60q is not in %s", code, j.file))
		return
	case match == nil:
		return
	case j.needed:
		d.claim(protocol.Buyer)
		d.only, d.joined = "", true
	}
	for f := range firstRare {
		if j.takes(f) {
			d.forget(f)
			d.put(match.get(f))
		}
	}
	for _, e := range match.rare {
		if j.takes(e.Field) {
			d.forget(e.Field)
			d.put(e)
		}
	}
	for _, m := range match.marks {
		if j.takes(m.on) {
			d.marks = append(slices.Clip(d.marks), m)
		}
	}
	d.problems, d.discarded = slices.Concat(d.problems, match.problems), d.discarded || match.discarded
	own := d.locate
	d.locate = func(d *draft, f Field) read.Place {
		if j.takes(f) && f.Side() != Both {
			return match.placeOf(f)
		}
		return own(d, f)
	}
}

// claim makes what a party's file says for both sheets that party's own.
func (d *draft) claim(side protocol.Role) {
	for _, e := range slices.Clone(d.rare) {
		if common := e.Field; common.Side() == Both {
			if e.Field = common.Of(side); d.find(e.Field) == nil {
				d.put(e)
			}
			d.put(entry{Setting: Setting{Field: common}, place: d.place})
		}
	}
	d.marks = slices.Clone(d.marks)
	for i, m := range d.marks {
		if m.on.Side() == Both {
			d.marks[i].on = m.on.Of(side)
		}
	}
}

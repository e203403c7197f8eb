package items

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/internal/read/table"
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
	needed            bool
	isForecast, folds bool
	// sole, unless nil, is the match of every item.
	sole *draft
	// orphans are the items that the main file lacks, each with that problem.
	orphans []*draft
	// unmatched are the main file's items that this one lacks. Each is in one of the other two as well.
	unmatched, withDemand, withoutDemand []string
}

func (c *Catalogue) addJoins(r *reading, files Files) error {
	if files.Vendor != nil {
		j, err := c.addJoin(r, files.Vendor, protocol.Vendor, sideTakes(protocol.Vendor))
		if err != nil {
			return err
		}
		if len(j.unmatched) == c.count && c.count > 0 && len(j.orphans) > 0 {
			r.notices = append(r.notices, "warning: the two files have no item in common; if one of them has the "+
				"other's codes too, name that column with --column 'partner_item=HEADER'")
		}
		c.count += len(j.orphans)
		for _, d := range j.orphans {
			d.discard(d.itemPlace().Problemf("%.60q is not in %s", d.name, files.Buyer.Name))
		}
	}
	var demands *join
	switch {
	case r.demands != nil:
		demands = &join{file: r.demands.File, takes: isForecast, isForecast: true}
		if err := c.match(r, demands, protocol.Buyer, r.demands.drafts(protocol.Buyer)); err != nil {
			return err
		}
	case files.Demand != nil:
		r.hasDemand, r.demandPeriod = false, "" // this file must have the columns, in units of its own
		var err error
		if demands, err = c.addJoin(r, files.Demand, protocol.Buyer, isForecast); err != nil {
			return err
		}
	default:
		return nil
	}
	demands.describe(r, c.count)
	return nil
}

// describe tells of the items that only one of the main file and the demands has.
func (j *join) describe(r *reading, items int) {
	var unused []string
	folded := map[string]bool{}
	for _, d := range j.orphans {
		unused, folded[table.FoldCode(d.name)] = append(unused, d.name), true
	}
	cure := ""
	if slices.ContainsFunc(j.unmatched, func(name string) bool { return folded[table.FoldCode(name)] }) {
		cure = "; some are only written differently, and --join-codes would match them"
	}
	switch j.orphans = nil; {
	case j.isForecast && items > 0 && len(j.unmatched) == items && len(unused) > 0:
		r.problems = append(r.problems, read.Place{File: j.file}.Problemf(
			"has none of the items, such as %.60q, but others, such as %.60q; check --item and --column item=HEADER%s",
			j.unmatched[0], unused[0], cure))
		return
	case len(j.withDemand) > 0:
		r.notices = append(r.notices, fmt.Sprintf("%s: has nothing on these, which keep their own demand: %s%s",
			j.file, read.Abridge(j.withDemand), cure))
	}
	if len(j.withoutDemand) > 0 {
		r.notices = append(r.notices, fmt.Sprintf("%s: has nothing on these, so they have no demand: %s%s",
			j.file, read.Abridge(j.withoutDemand), cure))
	}
	if len(unused) > 0 {
		r.notices = append(r.notices,
			fmt.Sprintf("%s: not among the items, so unused: %s", j.file, read.Abridge(unused)))
	}
}

func (c *Catalogue) addJoin(r *reading, file *read.File, side protocol.Role, takes func(Field) bool) (*join, error) {
	second, err := r.open(file, side, takes, true)
	if err != nil {
		return nil, err
	}
	j := &join{file: file.Name, takes: takes, needed: side == protocol.Vendor}
	return j, c.match(r, j, side, second.source)
}

// match takes in the second file's drafts, and sets them against the main file's.
func (c *Catalogue) match(r *reading, j *join, side protocol.Role, second source) error {
	j.byName, j.byPartnersCode, j.folds = map[string]*draft{}, map[string]*draft{}, r.options.JoinCodes
	c.joins = append(c.joins, j)
	err := second(func(d *draft) bool {
		d.claim(side)
		d.name, d.code = strings.Clone(d.name), strings.Clone(d.code) // or it would keep its whole row in memory
		if first := j.byName[j.key(d.name)]; first != nil {
			first.discard(duplicate(d, first.place.Line))
		} else {
			j.byName[j.key(d.name)], j.orphans = d, append(j.orphans, d)
			j.listByPartnersCode(d)
		}
		return true
	})
	if err != nil {
		return err
	}
	if j.needed && r.options.Types {
		return j.takeSole()
	}
	matched := map[*draft]string{}
	err = c.main(func(d *draft) bool {
		match := j.find(d)
		if match == nil {
			name := strings.Clone(d.name)
			if j.unmatched = append(j.unmatched, name); d.states[Demand] != absent || r.isSet(Demand) && !j.isForecast {
				j.withDemand = append(j.withDemand, name)
			} else {
				j.withoutDemand = append(j.withoutDemand, name)
			}
			return true
		}
		if first, taken := matched[match]; taken && first != d.code {
			match.discard(d.itemPlace().Problemf("%.60q and %.60q both stand for %.60q in %s; check the codes, "+
				"and any partner_item", first, d.code, match.name, j.file))
		}
		matched[match] = strings.Clone(d.code)
		return true
	})
	j.orphans = slices.DeleteFunc(j.orphans, func(d *draft) bool { _, taken := matched[d]; return taken })
	return err
}

func (j *join) takeSole() error {
	if len(j.orphans) != 1 {
		return read.Place{File: j.file}.Errorf("has %d cost sheets, and a menu comes from one; keep just that",
			len(j.orphans))
	}
	j.sole, j.orphans = j.orphans[0], nil
	return nil
}

func (j *join) key(name string) string {
	if code, place, _ := strings.Cut(name, " @ "); j.folds {
		return table.At(table.FoldCode(code), strings.ToLower(place))
	}
	return norm.NFC.String(name)
}

func (j *join) listByPartnersCode(d *draft) {
	code := d.own(PartnerItem, protocol.Vendor).Text
	switch first := j.byPartnersCode[j.key(code)]; {
	case code == "" || !j.needed:
	case first != nil:
		first.discard(d.placeOf(PartnerItem).Problemf("%.60q is given already on line %d; keep one",
			code, first.place.Line))
	default:
		j.byPartnersCode[j.key(code)] = d
	}
}

// find returns the second file's item for one of the main file's, or nil.
func (j *join) find(d *draft) *draft {
	if j.sole != nil {
		return j.sole
	}
	key := j.key(d.code)
	if !j.needed {
		// The demand of all places together is not that of one.
		if own := j.byName[j.key(table.At(d.code, d.location))]; own != nil || d.isOnePlace {
			return own
		}
		return j.byName[key]
	}
	if code := d.own(PartnerItem, protocol.Buyer).Text; code != "" {
		return j.byName[j.key(code)]
	}
	if namesake := j.byName[key]; namesake != nil && j.byPartnersCode[key] == nil &&
		namesake.own(PartnerItem, protocol.Vendor).Text == "" {
		return namesake
	}
	return j.byPartnersCode[key]
}

// fill completes a draft from the second file.
func (j *join) fill(d *draft) {
	match := j.find(d)
	switch {
	case match == nil && j.needed:
		code := cmp.Or(d.own(PartnerItem, protocol.Buyer).Text, d.name)
		d.discard(d.itemPlace().Problemf("%.60q is not in %s", code, j.file))
		return
	case match == nil && j.isForecast && d.states[Demand] == absent && !d.discarded:
		d.discard(d.itemPlace().Problemf("%.60q has no sales in %s, so there is no demand to plan for", d.name, j.file))
		d.idle = true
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
	d.notes, d.history = slices.Concat(d.notes, match.notes), cmp.Or(match.history, d.history)
	d.idle = d.idle || match.idle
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

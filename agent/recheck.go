package agent

import (
	"errors"
	"reflect"
	"slices"

	"github.com/jointlot/jointlot/protocol"
)

// recheck is what the catalogue, at one revision, means for an open contract.
type recheck struct {
	revision uint64
	// sent is the sheets that the party has just sent, until they are first needed again.
	sent    *protocol.Sheets
	changed bool
	// If the sheets have changed, stake is by the new ones for the schedule with this digest. It is nil
	// if they cannot take that schedule at all, and unfit then says why.
	digest, unfit string
	stake         *Stake
}

// currentContractSeat returns a seat with the party's sheets as they are now, or nil if they have not changed.
func (g *group) currentContractSeat(c *Case) (*Seat, error) {
	a := g.agent
	if !a.config.SheetsChange || c.Sheets == nil || a.config.Catalogue == nil {
		return nil, nil
	}
	now := recheck{revision: a.config.Catalogue.Revision()}
	if c.Stake != nil {
		now.digest = c.View.Schedule.Digest
	}
	known, found := a.rechecks[c.View.ID]
	if !found || known.revision != now.revision || known.changed && known.digest != now.digest {
		if err := g.recheck(c, &now); err != nil {
			return nil, err
		}
		known, a.rechecks[c.View.ID] = now, now
	}
	if c.SheetsChanged != known.changed {
		c.SheetsChanged = known.changed
		g.keep(c)
	}
	if !known.changed {
		return nil, nil
	}
	return stakeSeat(a.side, known.stake, known.unfit), nil
}

func (g *group) recheck(c *Case, r *recheck) error {
	sent, err := g.loadSheets(c)
	if err != nil {
		return err
	}
	current, err := g.agent.config.Catalogue.Sheets(g.partnerOf(c), sent.Names())
	if err != nil {
		return err
	}
	r.changed = current.Delivery != sent.Delivery || !slices.EqualFunc(current.Items, sent.Items,
		func(a, b protocol.ItemSheet) bool { return a.Item == b.Item && sameCosts(a.Sheet, b.Sheet) })
	if !r.changed || r.digest == "" {
		return nil
	}
	schedule, err := g.loadSchedule(&c.View)
	if err != nil {
		return err
	}
	stake, err := g.agent.stake(&c.View, current, schedule)
	if unfit, isUnfit := errors.AsType[*protocol.Refusal](err); isUnfit {
		r.unfit = unfit.Detail
		return nil
	}
	r.stake = &stake
	return err
}

func sameCosts(a, b protocol.Sheet) bool {
	return reflect.DeepEqual(a.Buyer, b.Buyer) && reflect.DeepEqual(a.Vendor, b.Vendor)
}

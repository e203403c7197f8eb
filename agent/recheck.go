package agent

import (
	"reflect"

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
	return &Seat{Side: stakeSide{Side: a.side, stake: known.stake, unfit: known.unfit}}, nil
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
	r.changed = current.Delivery != sent.Delivery || !reflect.DeepEqual(current.Items, sent.Items)
	if !r.changed || r.digest == "" {
		return nil
	}
	schedule, err := g.loadSchedule(&c.View)
	if err != nil {
		return err
	}
	if stake, unfit := g.agent.side.(ContractSide).Stake(current, schedule); unfit == nil {
		r.stake = &stake
	} else {
		r.unfit = unfit.Error()
	}
	return nil
}

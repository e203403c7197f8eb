package agent

import (
	"cmp"
	"reflect"

	"github.com/jointlot/jointlot/protocol"
)

const (
	belowStanding = "the terms give it less than the standing agreement"
	endsSooner    = "the new agreement would end before the standing one"
)

// withStanding returns the sheet with what stands for its item now.
func (a *Agent) withStanding(view *protocol.View, sheet protocol.Sheet) (protocol.Sheet, error) {
	if a.config.Standing == nil || sheet == (protocol.Sheet{}) {
		return sheet, nil
	}
	found, err := a.config.Standing(view, []string{view.Item})
	sheet.Standing = found[view.Item]
	return sheet, err
}

// allWithStanding is withStanding for a contract. It leaves the sheets that it is given as they are.
func (a *Agent) allWithStanding(view *protocol.View, sheets *protocol.Sheets) (*protocol.Sheets, error) {
	if a.config.Standing == nil {
		return sheets, nil
	}
	found, err := a.config.Standing(view, sheets.Names())
	all := *sheets
	all.Items = make([]protocol.ItemSheet, len(sheets.Items))
	for i, item := range sheets.Items {
		item.Standing = found[item.Item]
		all.Items[i] = item
	}
	return &all, err
}

// stake values a schedule by the party's sheets, against no deal and against what stands now.
func (a *Agent) stake(view *protocol.View, own *protocol.Sheets, s *protocol.Schedule) (Stake, error) {
	stake, err := a.side.(ContractSide).Stake(own, s) // Start has checked
	if err != nil {
		return stake, malformed("%v", err)
	}
	if own, err = a.allWithStanding(view, own); err == nil {
		stake.Standing = s.Footing(own, stake.Without-stake.With, view.ExtraStandingTrucks)
	}
	return stake, err
}

// refreshStanding brings the case's baseline up to date, since an agreement may be made or ended while it is open.
func (g *group) refreshStanding(c *Case) error {
	a := g.agent
	if !c.View.IsContract() {
		sheet, err := a.withStanding(&c.View, c.Sheet)
		if err == nil && !reflect.DeepEqual(sheet.Standing, c.Sheet.Standing) {
			c.Sheet, c.StandingChanged = sheet, true
			g.keep(c)
		}
		return err
	}
	if a.config.Standing == nil || c.Stake == nil || a.config.Catalogue == nil {
		return nil
	}
	revision := a.config.Catalogue.Revision()
	if known, found := a.valuedAt[c.View.ID]; found && known == revision {
		return nil
	}
	own, err := g.loadSheets(c)
	schedule, scheduleErr := g.loadSchedule(&c.View)
	if err := cmp.Or(err, scheduleErr); err != nil {
		return err
	}
	stake, err := a.stake(&c.View, own, schedule)
	if err != nil {
		return err
	}
	if !reflect.DeepEqual(stake.Standing, c.Stake.Standing) {
		c.Stake, c.StandingChanged = &stake, true
		g.keep(c)
	} else { // a change counts as seen only once it has been saved
		a.valuedAt[c.View.ID] = revision
	}
	return nil
}

// floor is the least gain on the baseline for which a party signs. The agent by itself signs nothing
// worse than the standing agreement. A person may, but neither signs a loss for longer than that holds.
func (s *Situation) floor(minGain float64, byHand bool) float64 {
	overNoDeal := minGain - s.Standing.Gain
	switch outlasts := s.Standing.IsOutlastedBy(s.View.End()); {
	case !s.Standing.Stands():
		return minGain
	case byHand && outlasts:
		return overNoDeal - protocol.Rounding
	case byHand:
		return min(overNoDeal, 0) - protocol.Rounding
	case outlasts:
		return max(overNoDeal, 0) - protocol.Rounding
	case s.Standing.Partial: // the minimum holds for the new items, unless the whole meets it
		return min(max(overNoDeal, 0), minGain) - protocol.Rounding
	}
	return -protocol.Rounding
}

func (s *Situation) endsSooner() bool { return s.View.End().Before(s.Standing.LastEnd) }

// whyTooLittle is for an offer below the floor.
func (s *Situation) whyTooLittle() string {
	if _, gain, _ := s.BestOffer(); s.Standing.Stands() && gain < -protocol.Rounding {
		return belowStanding
	}
	return belowMinimum
}

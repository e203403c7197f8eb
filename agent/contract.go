package agent

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/jointlot/jointlot/protocol"
)

// Catalogue gives an agent its party's sheets for contracts.
type Catalogue interface {
	// Sheets returns the party's terms of delivery with a partner, and those of the items that it has a
	// sheet for, in the order given. With no items it returns all that it may have with the partner.
	// The agent may keep the answer, so it must not change afterwards.
	Sheets(partner string, items []string) (*protocol.Sheets, error)
	// Revision must change whenever an answer of Sheets has. Until it does, the agent reuses the answers.
	Revision() uint64
}

// ContractSide is a [Side] that negotiates contracts, as those of packages buyer and vendor do.
// The partner is shown its errors, so they must not quote a sheet.
type ContractSide interface {
	Side
	// Stake values a whole schedule by the party's own sheets, which need not be those that it was proposed from.
	Stake(own *protocol.Sheets, s *protocol.Schedule) (Stake, error)
	// CheckProposal returns why a schedule does not follow from the sheets that the party sent, or nil.
	CheckProposal(own *protocol.Sheets, s *protocol.Schedule, stake Stake) error
}

// Stake is a party's yearly cost of a contract's items and deliveries, before any
// payment. With counts any change in purchases.
type Stake struct {
	Without float64 `json:"without"`
	With    float64 `json:"with"`
	// Standing is for the agent to fill in.
	Standing protocol.Footing `json:"standing,omitzero"`
}

// stakeSide shows a seat a whole contract as one item with one size, so that both are bargained over alike.
type stakeSide struct {
	Side
	stake *Stake
	unfit string
}

func stakeSeat(side Side, stake *Stake, unfit string) *Seat {
	return &Seat{Side: stakeSide{side, stake, unfit}, stake: stake}
}

func (s stakeSide) Position(protocol.Sheet, *protocol.View) (protocol.Position, error) {
	if s.stake == nil {
		return protocol.Position{}, errors.New(cmp.Or(s.unfit, "it has not valued the contract"))
	}
	return protocol.Position{Cost: s.stake.Without}, nil
}

func (s stakeSide) Cost(_ protocol.Sheet, _, q float64) (float64, bool) { return s.stake.With, q == 0 }

// prepareOpening stores the documents that a contract's opening names.
func (g *group) prepareOpening(c *Case, items []string) (err error) {
	if g.agent.side.Role() == protocol.Buyer {
		return g.takeSheets(c, items)
	}
	if len(items) > 0 {
		c.Items, err = storeDocument(g.agent, &c.View, items)
	}
	return err
}

// takeSheets fixes the party's sheets for a contract. The error is a [*protocol.Refusal] if it cannot take part.
func (g *group) takeSheets(c *Case, items []string) error {
	a := g.agent
	revision := a.config.Catalogue.Revision()
	found, err := a.config.Catalogue.Sheets(g.partnerOf(c), items)
	if err == nil {
		found, err = a.allWithStanding(&c.View, found)
	}
	if err != nil {
		return err
	}
	sheets := *found
	if len(sheets.Items) == 0 {
		return malformed("it has no cost sheet for any of the items")
	}
	if a.side.Role() == protocol.Buyer { // the coordinator sees what the vendor lacks, but not what the buyer does
		sheets.LeftOut = withMissing(&sheets, items)
	}
	if err := sheets.Validate(a.side.Role()); err != nil {
		return malformed("its sheets make no contract: %v", err)
	}
	if a.side.Role() == protocol.Buyer {
		if c.Items, err = storeDocument(a, &c.View, sheets.Names()); err != nil {
			return err
		}
	}
	if c.Sheets, err = storeDocument(a, &c.View, &sheets); err == nil {
		a.rechecks[c.View.ID] = recheck{revision: revision, sent: &sheets}
	}
	return err
}

func withMissing(sheets *protocol.Sheets, asked []string) []protocol.LeftOut {
	leftOut, has := slices.Clip(sheets.LeftOut), sheets.ByItem()
	for _, left := range leftOut {
		has[left.Item] = protocol.Sheet{}
	}
	for _, item := range asked {
		if _, listed := has[item]; !listed {
			leftOut = append(leftOut, protocol.LeftOut{Item: item, Reason: "the buyer has no sheet for it"})
		}
	}
	return leftOut
}

// study does what a contract's new view asks of the party before it can decide: it
// gathers its sheets, or values the schedule. What it cannot go on with becomes [Case.Unfit].
func (g *group) study(c *Case, view *protocol.View) (err error) {
	isInvited := view.Outcome == nil && len(view.Rounds) == 0 && view.Turn == g.agent.side.Role()
	if !sameSchedule(c.View.Schedule, view.Schedule) {
		c.Stake = nil
	}
	switch {
	case g.agent.config.Catalogue == nil && view.Outcome == nil:
		err = malformed("it no longer negotiates contracts")
	case view.Schedule != nil && awaitedDocument(c, view) != nil:
		err = g.value(c, view)
	case isInvited && c.Sheets == nil:
		err = g.takeAskedSheets(c, view)
	}
	if refusal, isUnfit := errors.AsType[*protocol.Refusal](err); isUnfit {
		c.Stake, c.Unfit, err = nil, refusal.Detail, nil
	}
	return err
}

func (g *group) takeAskedSheets(c *Case, view *protocol.View) error {
	asked, err := g.loadItems(view, view.Items)
	if err != nil {
		return err
	}
	offered, err := g.loadItems(view, c.Items)
	if err != nil {
		return err
	}
	if offered != nil { // a vendor that opened for some items is not drawn into others
		isOffered := make(map[string]bool, len(offered))
		for _, item := range offered {
			isOffered[item] = true
		}
		if asked = slices.DeleteFunc(asked, func(item string) bool { return !isOffered[item] }); len(asked) == 0 {
			return malformed("none of the items is one that it asked about")
		}
	}
	return g.takeSheets(c, asked)
}

func (g *group) loadItems(view *protocol.View, d *protocol.Document) ([]string, error) {
	if d == nil {
		return nil, nil
	}
	content, err := g.agent.loadDocument(view, d)
	if err != nil {
		return nil, err
	}
	items, err := protocol.DecodeItems(content)
	if err != nil || len(items) == 0 {
		return nil, malformed("it cannot read the list of items")
	}
	return items, nil
}

func (g *group) value(c *Case, view *protocol.View) error {
	schedule, err := g.loadSchedule(view)
	if refusal, isUnsound := errors.AsType[*protocol.Refusal](err); isUnsound && view.Outcome != nil {
		return fmt.Errorf("%w: %s", ErrUnreadable, refusal.Detail) // an agreement is held whole or not at all
	}
	if err != nil || view.Outcome != nil { // what is signed stays as it was valued
		return err
	}
	if c.Sheets == nil { // it is taken up halfway, as after a restore
		if err := g.takeSheets(c, schedule.Items()); err != nil {
			return err
		}
	}
	own, err := g.loadSheets(c)
	if err != nil {
		return err
	}
	if g.agent.config.Standing != nil {
		g.agent.valuedAt[c.View.ID] = g.agent.config.Catalogue.Revision()
	}
	stake, err := g.agent.stake(view, own, schedule)
	if err != nil {
		return err
	}
	if err := g.agent.side.(ContractSide).CheckProposal(own, schedule, stake); err != nil {
		return malformed("%v", err)
	}
	// The coordinator has gone by what stood when the sheets were sent.
	c.StandingChanged = c.StandingChanged ||
		stake.Standing != schedule.Footing(own, stake.Without-stake.With, view.ExtraStandingTrucks)
	c.Stake, c.Unfit = &stake, ""
	return nil
}

func (g *group) loadSchedule(view *protocol.View) (*protocol.Schedule, error) {
	content, err := g.agent.loadDocument(view, &view.Schedule.Document)
	if err != nil {
		return nil, err
	}
	schedule, err := protocol.DecodeSchedule(content, view.Schedule)
	if err != nil {
		return nil, malformed("it cannot take the schedule: %.200v", err)
	}
	return schedule, nil
}

func (g *group) loadSheets(c *Case) (*protocol.Sheets, error) {
	if kept := g.agent.rechecks[c.View.ID]; kept.sent != nil {
		g.agent.rechecks[c.View.ID] = recheck{revision: kept.revision} // an approval may take days
		return kept.sent, nil
	}
	content, err := g.agent.loadDocument(&c.View, c.Sheets)
	if errors.Is(err, errLacksDocument) {
		return nil, malformed("it no longer has the sheets that it sent")
	} else if err != nil {
		return nil, err
	}
	sheets, err := protocol.DecodeSheets(content, g.agent.side.Role())
	if err != nil {
		return nil, malformed("it cannot read the sheets that it sent")
	}
	return sheets, nil
}

package agent

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"reflect"
	"slices"

	"github.com/jointlot/jointlot/protocol"
)

// Review withdraws from open negotiations with anyone who is no longer a partner or has a new key, from those in
// which the party has signed terms that are now a loss, delivered or not, and from outdated ones.
// Call it when the answers of [Config.Partners], [Config.Sheets], [Config.Catalogue] or [Config.Outdated] have changed.
func (a *Agent) Review(ctx context.Context) error { return a.change(ctx, (*group).review) }

func (g *group) review() error {
	return g.eachOpen(slices.Collect(maps.Keys(g.agent.deadlines)), g.act)
}

// eachOpen visits those of the cases that can be read, and returns the first error that may pass.
func (g *group) eachOpen(ids []string, visit func(*Case)) (err error) {
	slices.Sort(ids)
	for _, id := range ids {
		c, failure := g.find(id)
		if c != nil && !c.Ended() {
			visit(c)
		} else if !errors.Is(failure, ErrUnreadable) {
			err = cmp.Or(err, failure)
		}
	}
	return err
}

// act makes the party's next move, or leaves if what it has signed or would sign no longer holds.
func (g *group) act(c *Case) {
	if c.Ended() || c.Pending != nil &&
		(c.Pending.Type == protocol.TypeWithdraw || c.Pending.Type == protocol.TypeReject) {
		return
	}
	var (
		m     protocol.Message
		moves bool
		// What is signed already needs only to be no loss, since a person may have gone below the minimum.
		floor float64
	)
	if c.Pending != nil {
		m = *c.Pending
	} else if m, moves = g.agent.seat(c).Next(&c.View); moves {
		floor = max(g.agent.config.Policy.MinGain, 0)
	} else if c.View.SignedBy == g.agent.side.Role() {
		m.Terms = c.View.Offer()
	}
	switch reason, err := g.objection(c, m.Terms, floor); {
	case reason != "":
		g.leave(c, reason)
	case c.Leaving != nil:
		g.leave(c, *c.Leaving)
	case moves && !errors.Is(err, ErrNotYet):
		g.send(c, m)
	}
}

// objection says why the party cannot go on with these packages as things are now: as a reason
// for the partner, and as an error for a person here. Both are empty if it can.
func (g *group) objection(c *Case, packages []protocol.Terms, floor float64) (reason string, err error) {
	config := &g.agent.config
	switch key, named := config.Partners(g.partnerOf(c)); {
	case !named:
		return "it no longer deals with this partner", fmt.Errorf("%q is %w", g.partnerOf(c), ErrNotPartner)
	case len(c.PartnerKey) > 0 && !key.Equal(c.PartnerKey): // whoever has the old key may not be the partner
		return "it has been given a new key for this partner",
			fmt.Errorf("%q, with the key that this negotiation began with, is %w", g.partnerOf(c), ErrNotPartner)
	}
	if err = g.checkCurrent(c, packages, floor); err == nil && config.Outdated != nil {
		reason, err = config.Outdated(*c)
	}
	if err == nil && reason == "" && len(packages) > 0 && config.MaySign != nil {
		if reason, err = config.MaySign(*c, maps.Values(g.cases)); reason != "" {
			return reason, &protocol.Refusal{Code: protocol.Late, Detail: "this party cannot sign, because " + reason}
		}
	}
	switch {
	case errors.Is(err, ErrNotYet):
		return "", err
	case errors.Is(err, ErrLoss):
		return "its costs have changed", err
	case err != nil:
		config.Log.Error().Str("negotiation", c.View.ID).Err(err).Msg("could not read the item's sheet")
		return "it cannot read its cost sheet", err
	case reason != "":
		return reason, &protocol.Refusal{Code: protocol.Late, Detail: "this party is withdrawing, because " + reason}
	}
	return "", nil
}

// checkCurrent values packages by the party's sheets as they are now, since a
// negotiation can wait for days. It returns [ErrLoss] if one gains less than floor.
func (g *group) checkCurrent(c *Case, packages []protocol.Terms, floor float64) (err error) {
	var seat *Seat
	if c.View.IsContract() {
		seat, err = g.currentContractSeat(c)
	} else if len(packages) > 0 {
		seat, err = g.currentSeat(c)
	}
	if seat == nil || len(packages) == 0 {
		return err
	}
	loss := fmt.Errorf("%w by the item's sheet as it is now; reject them, and open a new negotiation", ErrLoss)
	situation, err := seat.Assess(&c.View)
	if err != nil {
		return fmt.Errorf("%w by this party's sheet as it is now, since %w; reject them, and open a new negotiation",
			ErrLoss, err)
	}
	for _, terms := range packages {
		if gain, allowed := situation.Gain(terms); !allowed || !(gain >= floor) {
			return loss
		}
	}
	return nil
}

// currentSeat returns a seat with the item's sheet as it is now, or nil if that has not changed.
func (g *group) currentSeat(c *Case) (*Seat, error) {
	if !g.agent.config.SheetsChange || g.agent.config.Sheets == nil {
		return nil, nil
	}
	sheet, found, err := g.agent.config.Sheets(c.View.Item, g.partnerOf(c))
	if err != nil || !found || reflect.DeepEqual(sheet, c.Sheet) {
		return nil, err
	}
	return &Seat{Side: g.agent.side, Sheet: sheet}, nil
}

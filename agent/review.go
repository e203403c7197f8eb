package agent

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/jointlot/jointlot/protocol"
)

// Review withdraws from open negotiations with anyone who is no longer a partner or has a new key, from those in
// which the party has signed terms that are now a loss, delivered or not, and from outdated ones.
// Call it when the answers of [Config.Partners], [Config.Sheets], [Config.Catalogue],
// [Config.Standing] or [Config.Outdated] have changed.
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
		how = signing{byHand: true}
	)
	stood := c.Seat(g.agent.side).footing(&c.View)
	if err := g.refreshStanding(c); err != nil {
		g.agent.config.Log.Error().Str("negotiation", c.View.ID).Err(err).Msg("could not read the standing agreement")
		g.leave(c, "it cannot read the standing agreement")
		return
	}
	if c.Pending != nil {
		m = *c.Pending
	} else if m, moves = g.agent.seat(c).Next(&c.View); moves {
		how = signing{minGain: max(g.agent.config.Policy.MinGain, 0)}
	} else if c.View.SignedBy == g.agent.side.Role() {
		m.Terms = c.View.Offer()
	}
	// Whoever signed did so against another baseline.
	if !moves && c.StandingChanged && len(m.Terms) > 0 {
		if seat := c.Seat(g.agent.side); seat.footing(&c.View) != stood && !seat.maySign(&c.View, m.Terms, signing{}) {
			g.leave(c, "a better or a longer agreement has been signed meanwhile")
			return
		}
	}
	switch reason, err := g.objection(c, m.Terms, how); {
	case reason != "":
		g.leave(c, reason)
	case c.Leaving != nil:
		g.leave(c, *c.Leaving)
	case moves && !errors.Is(err, ErrNotYet):
		g.send(c, m)
	}
}

// signing is who would sign, and for how much over no deal.
type signing struct {
	minGain float64
	byHand  bool
}

func (s *Seat) maySign(view *protocol.View, packages []protocol.Terms, how signing) bool {
	situation, err := s.Assess(view)
	return err == nil && (how.byHand || !situation.endsSooner()) &&
		!slices.ContainsFunc(packages, func(terms protocol.Terms) bool {
			gain, allowed := situation.Gain(terms)
			return !allowed || !(gain >= situation.floor(how.minGain, how.byHand))
		})
}

// footing is zero while the seat cannot value the view.
func (s *Seat) footing(view *protocol.View) protocol.Footing {
	if s.Sheet.Standing == nil && s.stake == nil {
		return protocol.Footing{}
	}
	situation, err := s.Assess(view)
	if err != nil {
		return protocol.Footing{}
	}
	return situation.Standing
}

// objection says why the party cannot go on with these packages as things are now: as a reason
// for the partner, and as an error for a person here. Both are empty if it can.
func (g *group) objection(c *Case, packages []protocol.Terms, how signing) (reason string, err error) {
	config := &g.agent.config
	switch key, named := config.Partners(g.partnerOf(c)); {
	case !named:
		return "it no longer deals with this partner", fmt.Errorf("%q is %w", g.partnerOf(c), ErrNotPartner)
	case len(c.PartnerKey) > 0 && !key.Equal(c.PartnerKey): // whoever has the old key may not be the partner
		return "it has been given a new key for this partner",
			fmt.Errorf("%q, with the key that this negotiation began with, is %w", g.partnerOf(c), ErrNotPartner)
	}
	if err = g.checkCurrent(c, packages, how); err == nil && config.Outdated != nil {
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
		config.Log.Error().Str("negotiation", c.View.ID).Err(err).Msg("could not read the item's cost sheet")
		return "it cannot read its cost sheet", err
	case reason != "":
		return reason, &protocol.Refusal{Code: protocol.Late, Detail: "this party is withdrawing, because " + reason}
	}
	return "", nil
}

// checkCurrent values packages by the party's sheets as they are now, since a
// negotiation can wait for days. It returns [ErrLoss] if one gains too little.
func (g *group) checkCurrent(c *Case, packages []protocol.Terms, how signing) (err error) {
	var seat *Seat
	if c.View.IsContract() {
		seat, err = g.currentContractSeat(c)
	} else if len(packages) > 0 {
		seat, err = g.currentSeat(c)
	}
	if seat == nil || len(packages) == 0 {
		return err
	}
	if _, err := seat.Assess(&c.View); err != nil {
		return fmt.Errorf("%w by this party's cost sheet as it is now, since %w; "+
			"reject them, and open a new negotiation", ErrLoss, err)
	}
	if !seat.maySign(&c.View, packages, how) {
		return fmt.Errorf("%w by the item's cost sheet as it is now; reject them, and open a new negotiation", ErrLoss)
	}
	return nil
}

// currentSeat returns a seat with the item's sheet as it is now, or nil if that has not changed.
func (g *group) currentSeat(c *Case) (*Seat, error) {
	if !g.agent.config.SheetsChange || g.agent.config.Sheets == nil {
		return nil, nil
	}
	sheet, found, err := g.agent.config.Sheets(c.View.Item, g.partnerOf(c))
	if err != nil || !found || sameCosts(sheet, c.Sheet) {
		return nil, err
	}
	sheet.Standing = c.Sheet.Standing
	return &Seat{Side: g.agent.side, Sheet: sheet}, nil
}

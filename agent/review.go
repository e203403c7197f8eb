package agent

import (
	"context"
	"fmt"
	"maps"
	"reflect"
	"slices"

	"github.com/jointlot/jointlot/protocol"
)

// Review withdraws from open negotiations with anyone who is no longer a partner,
// and from those in which the party has signed terms that are now a loss. Call it
// when the answers of [Config.Partners] or [Config.Sheets] have changed.
func (a *Agent) Review(ctx context.Context) error {
	return a.change(ctx, func(g *group) error {
		for _, id := range slices.Sorted(maps.Keys(g.agent.deadlines)) {
			c, err := g.find(id)
			if err != nil {
				return err
			}
			g.act(c)
		}
		return nil
	})
}

func (g *group) partnerOf(c *Case) (name string, named bool) {
	name = c.View.Name(g.agent.side.Role().Other())
	_, named = g.agent.config.Partners(name)
	return name, named
}

// checkCurrent values packages by the item's sheet as it is now, since a
// negotiation can wait for days. It returns [ErrLoss] if one gains less than floor.
func (g *group) checkCurrent(c *Case, packages []protocol.Terms, floor float64) error {
	if len(packages) == 0 || !g.agent.config.SheetsChange || g.agent.config.Sheets == nil {
		return nil
	}
	sheet, found, err := g.agent.config.Sheets(c.View.Item, c.View.Name(g.agent.side.Role().Other()))
	if err != nil || !found || reflect.DeepEqual(sheet, c.Sheet) {
		return err
	}
	loss := fmt.Errorf("%w by the item's sheet as it is now; reject them, and open a new negotiation", ErrLoss)
	situation, err := (&Seat{Side: g.agent.side, Sheet: sheet}).Assess(&c.View)
	if err != nil {
		return loss
	}
	for _, terms := range packages {
		if gain, allowed := situation.Gain(terms); !allowed || !(gain >= floor) {
			return loss
		}
	}
	return nil
}

package agent

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/jointlot/jointlot/protocol"
)

// Opening describes a negotiation to open.
type Opening struct {
	// ID may be empty. Opening a given id again with the same partner returns the first case.
	ID      string
	Item    string
	Partner string
	Sheet   protocol.Sheet
	Rules   protocol.Rules
}

// Open records a new negotiation and returns without waiting for the coordinator. Openings
// for one item and partner reach the ledger in the order of the calls, so the last one's agreement
// stands. The deadline is by this machine's clock, and is sent by the coordinator's.
func (a *Agent) Open(ctx context.Context, o Opening) (Case, error) {
	c, err := a.newCase(o, protocol.CheckItem(o.Item))
	if err != nil {
		return Case{}, err
	}
	return a.open(ctx, c, func(*group) (_ protocol.Message, err error) {
		if c.Sheet, err = a.withStanding(&c.View, c.Sheet); err != nil {
			return protocol.Message{}, err
		}
		return a.seat(c).Open(c.View.Header)
	})
}

// OpenContract is [Agent.Open] for one contract on the items, or with none on all that the buyer gets from
// the vendor. The sheets come from [Config.Catalogue], so the opening has no item and no sheet. The
// contract keeps its place in the order of all openings with that partner.
func (a *Agent) OpenContract(ctx context.Context, o Opening, items []string) (Case, error) {
	var problem error
	switch {
	case a.config.Catalogue == nil || o.Item != "" || o.Sheet != protocol.Sheet{}:
		problem = errors.New("a contract takes its sheets from the agent's catalogue, and from nowhere else")
	case o.Rules.Mode == protocol.Direct || a.config.Policy.DirectOnly:
		problem = errors.New("the direct protocol negotiates single items only")
	case protocol.CheckItems(items) != nil:
		problem = fmt.Errorf("the list of items is refused: %w", protocol.CheckItems(items))
	}
	c, err := a.newCase(o, problem)
	if err != nil {
		return Case{}, err
	}
	c.View.Version, items = protocol.ContractVersion, slices.Clone(items)
	return a.open(ctx, c, func(g *group) (protocol.Message, error) {
		err := g.prepareOpening(c, items)
		if refusal, isUnfit := errors.AsType[*protocol.Refusal](err); isUnfit { // it is worded for a partner
			err = malformed("this party cannot open the contract: %s", refusal.Detail)
		}
		if err != nil {
			return protocol.Message{}, err
		}
		return a.seat(c).Open(c.View.Header)
	})
}

// newCase reports any problem that the caller has found together with its own.
func (a *Agent) newCase(o Opening, problem error) (*Case, error) {
	if o.ID == "" {
		o.ID = strings.ToLower(rand.Text())
	}
	now := a.now().UTC().Truncate(time.Millisecond)
	o.Rules.Deadline = o.Rules.Deadline.UTC().Truncate(time.Millisecond)
	o.Rules.ValidFrom = o.Rules.ValidFrom.UTC().Truncate(time.Millisecond)
	if err := errors.Join(protocol.CheckName(o.ID), problem, o.Rules.Validate(now)); err != nil {
		return nil, malformed("%v", err)
	}
	o.Rules.Deadline = o.Rules.Deadline.Add(a.clockOffset())
	key, named := a.config.Partners(o.Partner)
	if !named {
		return nil, fmt.Errorf("%q is %w", o.Partner, ErrNotPartner)
	}
	header := protocol.Header{
		ID: o.ID, Item: o.Item, Buyer: a.config.Name, Vendor: o.Partner,
		OpenedBy: a.side.Role(), OpenedAt: now, Rules: o.Rules,
	}
	if a.side.Role() == protocol.Vendor {
		header.Buyer, header.Vendor = header.Vendor, header.Buyer
	}
	return &Case{View: protocol.View{Header: header, Status: protocol.StatusOpen}, Sheet: o.Sheet, PartnerKey: key}, nil
}

func (a *Agent) open(ctx context.Context, c *Case, compose func(*group) (protocol.Message, error)) (Case, error) {
	return a.changeCase(ctx, func(g *group) (*Case, error) {
		id, existing, err := a.locate(g.find, &c.View.Header)
		if existing != nil || err != nil {
			return existing, err
		}
		c.View.ID = id
		opening, err := compose(g)
		if err != nil {
			return nil, err
		}
		c.Serial = a.openings.nextSerial()
		opening.OpensAfter = a.openings.with(opening.Partner).mustFollow(opening.Item)
		c.decided(ctx, protocol.TypeOpen, 0, a.now())
		g.send(c, opening)
		return c, nil
	})
}

package agent

import (
	"errors"
	"maps"
	"slices"

	"github.com/jointlot/jointlot/protocol"
)

var errAway = errors.New("lost, or the process was killed")

// Sheets has the widget, and a gadget that sells a tenth as well. Only the buyer has the gizmo.
func (p *simulatedParty) Sheets(_ string, items []string) (*protocol.Sheets, error) {
	slow := p.sheet
	if slow.Buyer != nil {
		slow.Buyer = new(*slow.Buyer)
		slow.Buyer.Demand /= 10
	}
	all := []protocol.ItemSheet{{Item: "widget", Sheet: p.sheet}, {Item: "gadget", Sheet: slow}}
	if p.role == protocol.Buyer {
		all = append(all, protocol.ItemSheet{Item: "gizmo", Sheet: slow})
	}
	return &protocol.Sheets{Delivery: p.delivery, Items: slices.DeleteFunc(all, func(s protocol.ItemSheet) bool {
		return items != nil && !slices.Contains(items, s.Item)
	})}, nil
}

func (p *simulatedParty) Revision() uint64 { return p.revision }

func (p *simulatedParty) Put(key DocumentKey, content []byte) error {
	if p.crashes() || p.documents.Put(key, content) != nil || p.crashes() {
		return errAway
	}
	return nil
}

func (p *simulatedParty) Get(key DocumentKey) ([]byte, bool, error) { return p.documents.Get(key) }

func (p *simulatedParty) DropOthers(key DocumentKey) error { return p.documents.DropOthers(key) }

// askPart takes no time, but any call may be lost or be the process's last, and waiting parts may be cleared away.
func (p *simulatedParty) askPart(a *Agent, r protocol.PartRequest) (reply protocol.PartReply, err error) {
	if p.agent != a || p.fault(p.lossRate) || p.coordinators[p.dice.IntN(2)].crashes() {
		return reply, errAway
	}
	n := p.ledger[r.Negotiation]
	if p.parts[r.Negotiation] == nil || n.Revision == 0 && p.fault(p.crashRate) {
		p.parts[r.Negotiation] = protocol.Parts{}
	}
	if r.Data == nil {
		return protocol.PartReply{Data: p.parts[r.Negotiation][r.Hash]}, nil
	}
	if p.parts[r.Negotiation][r.Hash] = r.Data; p.crashes() {
		p.partKills++
		return reply, errAway
	}
	return reply, nil
}

// storeParts keeps the schedule, and nothing else once there is a proposal or an outcome.
func (w *world) storeParts(n *protocol.Negotiation) {
	if len(n.Made) > 0 || n.Outcome != nil && n.Schedule == nil {
		w.parts[n.ID] = maps.Clone(n.Made)
	}
}

// checkWhole wants every line of a contract that the party holds or may still sign.
func (p *simulatedParty) checkWhole(c *Case) {
	if c.View.Schedule == nil || c.Ended() && c.View.Status != protocol.StatusAgreed {
		return
	}
	content, _, _ := p.Get(KeyOf(&c.View, &c.View.Schedule.Document))
	if _, err := protocol.DecodeSchedule(content, c.View.Schedule); err != nil {
		p.violate("the %s holds %s in part: %v", p.role, c.View.ID, err)
	}
}

// costsOf values the ledger's own schedule by the party's sheets as they are now.
func (p *simulatedParty) costsOf(id string) (without, with float64, allowed bool) {
	name := p.ledger[id].Schedule
	content, _ := p.parts[id].Join(&name.Document)
	schedule, err := protocol.DecodeSchedule(content, name)
	if err != nil {
		return 0, 0, false
	}
	sheets, _ := p.Sheets("", nil)
	stake, err := Cast.Sides[p.role].(ContractSide).Stake(sheets, schedule)
	return stake.Without, stake.With, err == nil
}

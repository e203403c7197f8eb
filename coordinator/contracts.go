package coordinator

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/go-json-experiment/json"
	"github.com/nats-io/nats.go/micro"

	"github.com/jointlot/jointlot/internal/queue"
	"github.com/jointlot/jointlot/protocol"
)

const (
	// A contract's sheets take seconds to read and solve at the limit, so that is done apart from the batches.
	contractWorkers = 2
	maxLargeWaiting = 64
	// abandonAfter is how long the parts of a contract that is not opened are kept. Its sender can give them again.
	abandonAfter = 10 * time.Minute
)

// prepared is a step that has been worked out ahead, from the negotiation at a revision.
type prepared struct {
	revision int
	at       time.Time
	next     protocol.Negotiation
	notices  []protocol.Notice
	err      error
}

// offerLarge queues a message that names documents, unless the same one is being worked on.
func (c *Coordinator) offerLarge(r request) *protocol.Refusal {
	for _, document := range r.event.Message.Documents() {
		if err := document.Validate(); err != nil {
			return malformed("%v", err)
		}
	}
	if _, underWay := c.preparing.LoadOrStore(r.key, true); underWay {
		return &protocol.Refusal{Code: protocol.Busy, Detail: "the coordinator is still working on this contract"}
	}
	if !queue.Offer(c.large, r) {
		c.preparing.Delete(r.key)
		return overloaded
	}
	return nil
}

// serveLarge hands the step on to a batch, even if its sender has stopped waiting: the repeat then finds it done.
func (c *Coordinator) serveLarge(r request) {
	err := c.prepare(&r)
	c.preparing.Delete(r.key) // before any reply, or the move that answers it could be refused as busy
	if err != nil {
		c.seldom.Warn().Err(err).Msg("could not read or store a contract's parts")
		publish(c, r.replyTo, protocol.Reply{Refusal: ledgerAway})
		return
	}
	r.arrived = time.Now()
	queue.Put(c.ctx, c.work, r)
}

func (c *Coordinator) prepare(r *request) error {
	stored, err := c.ledger.read(c.ctx, r.key)
	if err != nil || stored.unreadable {
		return err
	}
	n, event := stored.negotiation, r.event
	_, _, err = protocol.Step(n, event, time.Now())
	if refusal, _ := errors.AsType[*protocol.Refusal](err); refusal == nil || refusal.Code != protocol.Incomplete {
		return nil // its parts make no difference
	}
	event.Parts = protocol.Parts{}
	err = c.ledger.loadSheets(c.ctx, r.key, event.From, event.Parts, event.Message.Documents()...)
	if buyer := n.BuyerPosition; err == nil && buyer != nil && len(event.Parts) > 0 {
		err = c.ledger.loadSheets(c.ctx, r.key, protocol.Buyer, event.Parts, buyer.Sheets)
	}
	if err != nil {
		return err
	}
	p := &prepared{revision: n.Revision, at: time.Now()}
	p.next, p.notices, p.err = protocol.Step(n, event, p.at)
	r.event, r.prepared = event, p
	// The schedule goes first, so that no record ever names one that is not whole.
	return c.ledger.storeSchedule(c.ctx, r.key, p.next.Made)
}

type partRequest struct {
	protocol.PartRequest
	key     key
	role    protocol.Role
	replyTo string
	arrived time.Time
}

func (c *Coordinator) onPart(call micro.Request) {
	name, member, refusal := c.sender(call)
	r := partRequest{role: member.Role, replyTo: call.Reply(), arrived: time.Now()}
	switch {
	case refusal != nil:
	case json.Unmarshal(call.Data(), &r.PartRequest) != nil || r.Version != versionOf(call):
		refusal = malformed("the request is not a version %d request for a part", versionOf(call))
	case cmp.Or(protocol.CheckName(r.Negotiation), protocol.CheckName(r.Partner), protocol.CheckHash(r.Hash)) != nil:
		refusal = malformed("the negotiation, the partner or the hash is not a valid name")
	case len(r.Data) > protocol.MaxPartBytes:
		refusal = malformed("the part is larger than the limit of %d KiB", protocol.MaxPartBytes>>10)
	case len(r.Data) > 0 && protocol.Hash(r.Data) != r.Hash:
		refusal = malformed("the part does not match its hash")
	case len(r.Data) > 0:
		refusal = c.checkPartner(member.Role, r.Partner)
	}
	r.key = keyFor(member.Role, name, r.Partner, r.Negotiation, r.Version)
	if refusal == nil && !queue.Offer(c.parts, r) {
		refusal = overloaded
	}
	if refusal != nil {
		publish(c, call.Reply(), protocol.PartReply{Refusal: refusal})
	}
}

func (c *Coordinator) servePart(r partRequest) {
	serve := c.givePart
	if r.Version == protocol.TradeVersion {
		serve = c.serveMemoPart
	} else if len(r.Data) > 0 {
		serve = c.takePart
	}
	reply := protocol.PartReply{Refusal: overloaded}
	if !isStale(r.arrived) {
		var err error
		if reply, err = serve(&r); err != nil {
			c.seldom.Warn().Err(err).Msg("could not read or store a part")
			reply.Refusal = ledgerAway
		}
	}
	publish(c, r.replyTo, reply)
}

func (c *Coordinator) takePart(r *partRequest) (reply protocol.PartReply, err error) {
	pair := r.key
	pair.id = "*"
	waiting, err := c.ledger.sheetSubjects(c.ctx, pair.sheetPart(r.role, "*"))
	subject := r.key.sheetPart(r.role, r.Hash)
	switch {
	case err != nil || waiting[subject] > 0:
	case len(waiting) >= maxWaitingParts:
		detail := fmt.Sprintf("the limit is %d parts waiting for one partner", maxWaitingParts)
		reply.Refusal = &protocol.Refusal{Code: protocol.Busy, Detail: detail}
	default:
		err = c.ledger.putPart(c.ctx, subject, r.Data)
	}
	return reply, err
}

// givePart gives only what the party's own view names, and so never a part of the partner's sheets.
func (c *Coordinator) givePart(r *partRequest) (reply protocol.PartReply, err error) {
	stored, err := c.ledger.read(c.ctx, r.key)
	switch view := stored.negotiation.View(r.role); {
	case err != nil:
	case stored.unreadable:
		reply.Refusal = unreadable
	case view.Schedule != nil && slices.Contains(view.Schedule.Parts, r.Hash):
		reply.Data, err = getPart(c.ctx, c.ledger.stream, r.key.schedulePart(r.Hash))
	case view.Items != nil && slices.Contains(view.Items.Parts, r.Hash):
		reply.Data, err = getPart(c.ctx, c.ledger.sheets, r.key.sheetPart(r.role.Other(), r.Hash))
	}
	if reply.Data == nil && reply.Refusal == nil {
		reply.Refusal = &protocol.Refusal{
			Code: protocol.Unknown, Detail: "the sender's view names no such part, or it is gone",
		}
	}
	return reply, err
}

// endForLacking ends the contracts that await a party which does not speak their version.
func (c *Coordinator) endForLacking(role protocol.Role, name string) {
	for _, k := range c.index.invitationsOf(name) {
		// or at its next sync
		queue.Offer(c.work, request{key: k, event: protocol.Event{Lacking: role}, arrived: time.Now()})
	}
}

// clearSheets runs after each proposal and each end, and every minute for what a crash or a sender has left.
func (c *Coordinator) clearSheets() {
	for going := true; going; going = queue.Pause(c.ctx, time.Minute, c.sheetsAreDue) {
		if err := c.ledger.clearSheets(c.ctx, time.Now().Add(-abandonAfter)); err != nil && c.ctx.Err() == nil {
			c.seldom.Warn().Err(err).Msg("could not remove the sheets that are done with; trying again")
		}
		queue.Pause(c.ctx, 100*time.Millisecond, nil) // so that many contracts share one pass
	}
}

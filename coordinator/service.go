package coordinator

import (
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/nats-io/nats.go/micro"
	"golang.org/x/time/rate"

	"github.com/jointlot/jointlot/internal/queue"
	"github.com/jointlot/jointlot/protocol"
)

func (c *Coordinator) listen() (err error) {
	c.service, err = micro.AddService(c.conn, micro.Config{
		Name:        "jointlot-coordinator",
		Version:     fmt.Sprintf("%d.0.0", protocol.Version),
		Description: "Mediates lot sizes between buyers and vendors",
	})
	if err != nil {
		return err
	}
	add := func(name string, version int, kind string, handle micro.HandlerFunc) error {
		return c.service.AddEndpoint(name, handle, micro.WithEndpointSubject(protocol.Subject(version, "*", kind)))
	}
	// Later versions come first, so that nobody takes a coordinator that is starting for one that lacks them.
	return errors.Join(
		add("sign3", protocol.TradeVersion, "sign", c.onSign), add("part3", protocol.TradeVersion, "part", c.onPart),
		add("sync3", protocol.TradeVersion, "sync", c.onSync),
		add("send2", protocol.ContractVersion, "send", c.onSend), add("sync2",
			protocol.ContractVersion, "sync", c.onSync),
		add("part2", protocol.ContractVersion, "part", c.onPart),
		add("send", protocol.Version, "send", c.onSend), add("sync", protocol.Version, "sync", c.onSync),
		c.conn.Flush(),
	)
}

// sender identifies the party by the subject, which only it can publish on.
func (c *Coordinator) sender(call micro.Request) (string, Member, *protocol.Refusal) {
	name := strings.Split(call.Subject(), ".")[2]
	member, enrolled := c.config.Members(name)
	if !enrolled {
		// Not a final answer: NATS knows the sender, so another coordinator
		// may too, and may have stored this very message.
		c.seldom.Warn().Str("party", name).Msg("a party that NATS admits has no card here")
		return name, member, &protocol.Refusal{
			Code: protocol.Busy, Detail: "this coordinator has no card for the sender",
		}
	}
	if limit := c.config.RequestsPerSecond; limit > 0 {
		limiter, _ := c.rates.LoadOrStore(name, rate.NewLimiter(rate.Limit(limit), limit))
		if !limiter.(*rate.Limiter).Allow() {
			return name, member, &protocol.Refusal{
				Code: protocol.Busy, Detail: fmt.Sprintf("the limit is %d requests a second", limit),
			}
		}
	}
	return name, member, nil
}

func versionOf(call micro.Request) int {
	return int(call.Subject()[len("jointlot.v")] - '0')
}

func malformed(format string, args ...any) *protocol.Refusal {
	return &protocol.Refusal{Code: protocol.Malformed, Detail: fmt.Sprintf(format, args...)}
}

// checkPartner refuses a partner that a party in a role cannot deal with.
func (c *Coordinator) checkPartner(role protocol.Role, name string) *protocol.Refusal {
	if partner, enrolled := c.config.Members(name); !enrolled || partner.Role != role.Other() {
		return &protocol.Refusal{
			Code: protocol.NotEnrolled, Detail: name + " is not enrolled as a " + string(role.Other()),
		}
	}
	return nil
}

func (c *Coordinator) onSend(call micro.Request) {
	r, refusal := c.readMessage(call)
	switch {
	case refusal != nil:
	case r.key.contract && len(r.event.Message.Documents()) > 0:
		refusal = c.offerLarge(r)
	case !queue.Offer(c.work, r):
		refusal = overloaded
	}
	if refusal != nil {
		publish(c, call.Reply(), protocol.Reply{Refusal: refusal})
	}
}

const maxMessageBytes = 16 << 10 // several times the largest counter-offer, or a price list

func (c *Coordinator) readMessage(call micro.Request) (request, *protocol.Refusal) {
	name, member, refusal := c.sender(call)
	if refusal != nil {
		return request{}, refusal
	}
	if len(call.Data()) > maxMessageBytes {
		return request{}, malformed("the message is larger than the limit of 16 KiB")
	}
	var m protocol.Message
	if err := protocol.DecodeMessage(call.Data(), &m); err != nil {
		return request{}, malformed("%v", err)
	}
	if protocol.CheckName(m.Negotiation) != nil || protocol.CheckName(m.Partner) != nil {
		return request{}, malformed("the negotiation or the partner is not a valid name")
	}
	k := keyFor(member.Role, name, m.Partner, m.Negotiation, versionOf(call))
	event := protocol.Event{From: member.Role, Name: name, Message: &m, Key: member.Key}
	if k.contract {
		event.Version = protocol.ContractVersion
	}
	return request{key: k, event: event, replyTo: call.Reply(), arrived: time.Now()}, nil
}

type syncRequest struct {
	filter  key
	memos   bool
	role    protocol.Role
	after   string
	replyTo string
	arrived time.Time
}

func (c *Coordinator) onSync(call micro.Request) {
	name, member, refusal := c.sender(call)
	var asked protocol.SyncRequest
	if refusal == nil && (json.Unmarshal(call.Data(), &asked) != nil || asked.Version != versionOf(call)) {
		refusal = malformed("the request is not a version %d sync request", versionOf(call))
	}
	if refusal == nil && max(asked.Version, asked.Speaks) < protocol.ContractVersion {
		c.endForLacking(member.Role, name)
	}
	r := syncRequest{
		filter: keyFor(member.Role, name, "*", "*", asked.Version), role: member.Role, after: asked.After,
		memos: asked.Version == protocol.TradeVersion, replyTo: call.Reply(), arrived: time.Now(),
	}
	if refusal == nil && !queue.Offer(c.syncs, r) {
		refusal = overloaded
	}
	if refusal != nil {
		publish(c, call.Reply(), protocol.SyncReply{Refusal: refusal})
	}
}

func (c *Coordinator) serveSync(r syncRequest) {
	if r.memos {
		publish(c, r.replyTo, c.memosSince(r))
	} else {
		publish(c, r.replyTo, c.catchUp(r))
	}
}

func (c *Coordinator) catchUp(r syncRequest) protocol.SyncReply {
	if isStale(r.arrived) {
		return protocol.SyncReply{Refusal: overloaded}
	}
	page, err := c.ledger.changes(c.ctx, r.filter, r.after)
	if err != nil {
		return protocol.SyncReply{Refusal: ledgerAway}
	}
	reply := protocol.SyncReply{Cursor: page.cursor, More: page.more, Unreadable: page.unreadable}
	if reply.Time = time.Now().UTC().Truncate(time.Millisecond); page.unreadable > 0 {
		c.warnOfUnreadable()
	}
	for _, n := range page.negotiations {
		reply.Views = append(reply.Views, n.View(r.role))
	}
	return reply
}

func (c *Coordinator) warnOfUnreadable() {
	c.seldom.Warn().Msg("passed over a ledger record that a newer jointlot may have written; upgrade this coordinator")
}

var (
	unreadable = &protocol.Refusal{Code: protocol.Busy, Detail: "a newer jointlot stored this negotiation"}
	ledgerAway = &protocol.Refusal{Code: protocol.Busy, Detail: "the ledger cannot be reached or written"}
	overloaded = &protocol.Refusal{Code: protocol.Busy, Detail: "the coordinator has too much waiting"}
)

// isStale reports whether a request's sender may give up before it is served.
// Serving it anyway would delay its repeat too, and so on without end.
func isStale(arrived time.Time) bool { return time.Since(arrived) > 2*time.Second }

// publish sends a reply or a push. A lost one is asked for again.
func publish[T protocol.Reply | protocol.SyncReply | protocol.PartReply | protocol.MemoReply | protocol.View](
	c *Coordinator, subject string, body T,
) {
	if subject == "" {
		return
	}
	data, err := json.Marshal(body)
	if err == nil {
		err = c.conn.Publish(subject, data)
	}
	if err != nil {
		c.seldom.Warn().Err(err).Msg("could not send to a party")
	}
}

package coordinator

import (
	"cmp"
	"context"
	"encoding/json"
	"slices"
	"strconv"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	"github.com/nats-io/nats.go/micro"

	"github.com/jointlot/jointlot/internal/queue"
	"github.com/jointlot/jointlot/protocol"
)

// memoRecord is a memo in the ledger. The parts of its entries are kept like those of a schedule.
type memoRecord struct {
	Format int            `json:"format"`
	Memo   *protocol.Memo `json:"memo"`
}

func keyOfMemo(h *protocol.MemoHeader) key { return key{buyer: h.Buyer, vendor: h.Vendor, id: h.ID()} }

func decodeMemo(data []byte) (*protocol.Memo, error) {
	var r memoRecord
	if json.Unmarshal(data, &r) != nil || r.Format != protocol.TradeVersion || r.Memo == nil {
		return nil, errFormat
	}
	return r.Memo, nil
}

// readMemo returns nil for one that is not there.
func (l *ledger) readMemo(ctx context.Context, k key) (memo *protocol.Memo, sequence uint64, err error) {
	msg, err := lastMessage(ctx, l.stream, k.memoSubject())
	if msg == nil {
		return nil, 0, err
	}
	memo, err = decodeMemo(msg.Data)
	return memo, msg.Sequence, err
}

// writeMemo stores a memo only if its record is still the one at the sequence.
func (l *ledger) writeMemo(ctx context.Context, memo *protocol.Memo, sequence, settled uint64) error {
	msg := nats.NewMsg(keyOfMemo(&memo.MemoHeader).memoSubject())
	msg.Header.Set(jetstream.ExpectedLastSubjSeqHeader, strconv.FormatUint(sequence, 10))
	if settled > 0 {
		msg.Header.Set(settledHeader, strconv.FormatUint(settled, 10))
	}
	msg.Data, _ = json.Marshal(memoRecord{protocol.TradeVersion, memo}) // text, bytes and whole numbers
	_, err := l.publish(ctx, []*nats.Msg{msg})
	return err
}

// importMemo never replaces a memo by an older one, nor one that is sealed.
func (l *ledger) importMemo(ctx context.Context, memo *protocol.Memo) error {
	if memo.Validate() != nil {
		return errFormat
	}
	stored, sequence, err := l.readMemo(ctx, keyOfMemo(&memo.MemoHeader))
	if err != nil || stored != nil && (stored.IsSealed() || stored.Revision >= memo.Revision) {
		return err
	}
	return l.writeMemo(ctx, memo, sequence, 0)
}

type memoRequest struct {
	protocol.MemoRequest
	from    Member
	replyTo string
	arrived time.Time
}

func (c *Coordinator) onSign(call micro.Request) {
	name, member, refusal := c.sender(call)
	r := memoRequest{from: member, replyTo: call.Reply(), arrived: time.Now()}
	switch {
	case refusal != nil:
	case len(call.Data()) > maxMessageBytes || json.Unmarshal(call.Data(), &r.MemoRequest) != nil ||
		r.Version != protocol.TradeVersion:
		refusal = malformed("the request is not a version 3 entry in a memo, of at most 16 KiB")
	case r.Validate() != nil:
		refusal = malformed("%v", r.Validate())
	default:
		parties := protocol.Header{Buyer: r.Buyer, Vendor: r.Vendor}
		if refusal = c.checkPartner(member.Role, parties.Name(member.Role.Other())); parties.Name(member.Role) != name {
			refusal = malformed("the sender is not the memo's %s", member.Role)
		}
	}
	if refusal == nil && !queue.Offer(c.memos, r) {
		refusal = overloaded
	}
	if refusal != nil {
		publish(c, call.Reply(), protocol.MemoReply{Refusal: refusal})
	}
}

func (c *Coordinator) serveMemo(r memoRequest) {
	reply, err := protocol.MemoReply{Refusal: overloaded}, error(nil)
	for again := true; again && !isStale(r.arrived); again = isConflict(err) {
		reply, err = c.enter(&r)
	}
	if err != nil {
		c.seldom.Warn().Err(err).Msg("could not read or store a memo")
		reply = protocol.MemoReply{Refusal: ledgerAway}
	}
	publish(c, r.replyTo, reply)
}

func (c *Coordinator) enter(r *memoRequest) (reply protocol.MemoReply, err error) {
	k := keyOfMemo(&r.MemoHeader)
	stored, sequence, err := c.ledger.readMemo(c.ctx, k)
	if err != nil {
		return reply, err
	}
	next, refusal := cmp.Or(stored, &protocol.Memo{MemoHeader: r.MemoHeader}).Enter(r.from.Role, r.from.Key, r.Entry)
	if reply = (protocol.MemoReply{Memos: []protocol.Memo{next}, Refusal: refusal}); refusal != nil {
		return reply, nil //nolint:nilerr // a refusal is an answer
	}
	for _, hash := range partsOf(r.Entry) { // so that no entry names content that the partner cannot get
		if part, err := getPart(c.ctx, c.ledger.stream, k.schedulePart(hash)); part == nil {
			lacking := &protocol.Refusal{Code: protocol.Incomplete, Detail: "send every part of the content first"}
			return protocol.MemoReply{Refusal: lacking}, err
		}
	}
	return reply, c.ledger.writeMemo(c.ctx, &next, sequence, c.index.settledBefore())
}

func partsOf(e protocol.Entry) []string { return cmp.Or(e.Content, &protocol.Document{}).Parts }

// serveMemoPart takes a part, or gives one that an entry of the memo names.
func (c *Coordinator) serveMemoPart(r *partRequest) (reply protocol.PartReply, err error) {
	if len(r.Data) > 0 {
		return reply, c.ledger.putPart(c.ctx, r.key.schedulePart(r.Hash), r.Data)
	}
	memo, _, err := c.ledger.readMemo(c.ctx, r.key)
	if memo != nil && slices.Contains(slices.Concat(partsOf(memo.BuyerEntry), partsOf(memo.VendorEntry)), r.Hash) {
		reply.Data, err = getPart(c.ctx, c.ledger.stream, r.key.schedulePart(r.Hash))
	}
	if reply.Data == nil {
		reply.Refusal = &protocol.Refusal{Code: protocol.Unknown, Detail: "the memo names no such part"}
	}
	return reply, err
}

// memosSince is catchUp for memos. It stops at one that a newer coordinator has stored, since that may be owed money.
func (c *Coordinator) memosSince(r syncRequest) (reply protocol.MemoReply) {
	if isStale(r.arrived) {
		return protocol.MemoReply{Refusal: overloaded}
	}
	var err error
	reply.Cursor, reply.More, err = c.ledger.readPage(c.ctx, r.filter.memoSubject(), r.after, func(data []byte) {
		if memo, err := decodeMemo(data); err == nil {
			reply.Memos = append(reply.Memos, *memo)
		} else {
			reply.Refusal = unreadable
		}
	})
	if err != nil {
		return protocol.MemoReply{Refusal: ledgerAway}
	}
	return reply
}

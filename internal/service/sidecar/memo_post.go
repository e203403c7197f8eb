package sidecar

import (
	"cmp"
	"context"
	"crypto/ed25519"
	"encoding/json"
	"errors"
	"slices"
	"strings"
	"time"

	bolt "go.etcd.io/bbolt"
	"golang.org/x/sync/errgroup"

	"github.com/jointlot/jointlot/internal/queue"
	"github.com/jointlot/jointlot/internal/store"
	"github.com/jointlot/jointlot/protocol"
)

const (
	memoCursorNote = "memos-through"
	memoInterval   = 2 * time.Second
	// resendInterval is for a coordinator that was restored, and has lost entries that it had taken.
	resendInterval = time.Hour
)

// postman takes the party's entries to the coordinator, and brings the memos back. One goroutine owns it.
type postman struct {
	*sidecar
	// cursor runs ahead of the stored one once a memo has been passed over, as one on an unknown agreement.
	cursor     string
	passedOver bool
	rereadAt   time.Time
	rereadIn   time.Duration
	// refused holds the serial of each entry that is not worth sending again before the hour is up.
	refused map[string]int64
}

func (s *sidecar) exchangeMemos(ctx context.Context) {
	p := &postman{sidecar: s}
	for resendAt := time.Now(); ctx.Err() == nil; queue.Pause(ctx, memoInterval, s.post) {
		if !s.caughtUp.Load() {
			continue
		}
		err := p.fetch(ctx)
		if all := !time.Now().Before(resendAt); err == nil {
			if err = p.send(ctx, all); err == nil && all {
				resendAt, err = time.Now().Add(resendInterval), s.retractStaleEnds()
			}
		}
		if s.memoProblem.Store(&err); err != nil && ctx.Err() == nil {
			s.Log.Debug().Err(err).Msg("could not exchange memos with the coordinator")
		}
		queue.Pause(ctx, 20*time.Millisecond, nil)
	}
}

func ask[Reply any, Request protocol.MemoRequest | protocol.SyncRequest | protocol.PartRequest](
	ctx context.Context, s *sidecar, kind string, request Request,
) (reply Reply, err error) {
	ctx, cancel := context.WithTimeout(ctx, 5*time.Second)
	defer cancel()
	data, _ := json.Marshal(request) // text, bytes and whole numbers
	msg, err := s.conn.RequestWithContext(ctx,
		protocol.Subject(protocol.TradeVersion, s.Folder.Identity.Name, kind), data)
	if err == nil {
		err = json.Unmarshal(msg.Data, &reply)
	}
	return reply, err
}

// fetch reads the memos that have changed.
func (p *postman) fetch(ctx context.Context) error {
	saved, _, err := store.Notes.Read(p.db, memoCursorNote)
	if p.cursor == "" || p.passedOver && time.Now().After(p.rereadAt) {
		p.rereadIn = min(max(2*p.rereadIn, memoInterval), resendInterval)
		p.cursor, p.passedOver, p.rereadAt = saved, false, time.Now().Add(p.rereadIn)
	}
	for more := true; more && err == nil; {
		var page protocol.MemoReply
		asked := protocol.SyncRequest{Version: protocol.TradeVersion, After: p.cursor}
		if page, err = ask[protocol.MemoReply](ctx, p.sidecar, "sync", asked); err != nil {
			return err
		} else if page.Refusal != nil {
			return page.Refusal
		}
		if err = p.take(ctx, page.Memos); err == nil && !p.passedOver && page.Cursor != p.cursor &&
			len(page.Memos) > 0 {
			err = p.db.Update(func(tx *bolt.Tx) error { return store.Notes.Put(tx, memoCursorNote, page.Cursor) })
		}
		if err == nil {
			p.cursor, more = page.Cursor, page.More
		}
	}
	if err == nil && !p.passedOver {
		p.rereadIn = 0
	}
	if err == nil && !p.memosRead.Swap(true) {
		queue.Wake(p.chores)
	}
	return err
}

// take stores memos in one transaction.
func (p *postman) take(ctx context.Context, told []protocol.Memo) error {
	all := make([]*heard, len(told))
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(16)
	for i := range told {
		group.Go(func() (err error) {
			all[i], err = p.study(ctx, &told[i])
			return err
		})
	}
	if err := group.Wait(); err != nil || len(told) == 0 {
		return err
	}
	return p.db.Update(func(tx *bolt.Tx) (err error) {
		for _, h := range all {
			if p.passedOver = p.passedOver || h == nil; h != nil {
				err = errors.Join(err, p.excuse(p.takeMemo(tx, h)))
			}
		}
		return err
	})
}

// study returns nil for a memo that cannot be taken in yet: its agreement, a key or a part is lacking.
func (p *postman) study(ctx context.Context, memo *protocol.Memo) (*heard, error) {
	parties := protocol.Header{Buyer: memo.Buyer, Vendor: memo.Vendor}
	partner := parties.Name(p.role.Other())
	h := &heard{memo: memo, caseID: p.caseID(memo.Agreement + "." + partner),
		contents: map[protocol.Role]*protocol.Content{}}
	record, _, _ := cases.Read(p.db, h.caseID) // what cannot be read is passed over
	if a := record.agreement(); a == nil || memo.Validate() != nil || a.MemoOn(memo.Topic) != memo.MemoHeader {
		return nil, nil
	}
	known, _, _ := memos.Read(p.db, memoKey(h.caseID, memo.Topic))
	for _, role := range []protocol.Role{protocol.Buyer, protocol.Vendor} {
		entry := memo.Entry(role)
		if entry.Digest == "" || known.Sealed {
			continue
		}
		if !slices.ContainsFunc(p.keysOf(parties.Name(role), &record), func(key ed25519.PublicKey) bool {
			return memo.IsSignedBy(role, key, *entry)
		}) {
			return nil, nil
		}
		if entry.Digest == known.Entry(role).Digest {
			continue
		}
		document, err := p.download(ctx, memo, partner, entry.Content)
		if err != nil {
			return nil, err
		}
		if h.contents[role], err = protocol.DecodeContent(document, memo.Topic, entry.Digest); err != nil {
			p.Log.Warn().Str("agreement", h.caseID).Err(err).Msg("cannot read an entry on an agreement")
			return nil, nil
		}
	}
	return h, nil
}

// keysOf returns those with which a party to an agreement may have signed.
func (s *sidecar) keysOf(name string, record *caseRecord) []ed25519.PublicKey {
	keys, _ := s.Folder.RetiredKeys(name) // the status tells of a damaged card
	if name == s.Folder.Identity.Name {
		return append(keys, s.Folder.Card.SigningKey)
	}
	card, _ := s.partners.Find(name)
	return append(keys, card.SigningKey, record.Case.PartnerKey)
}

// download returns less than the document if the coordinator lacks a part.
func (p *postman) download(
	ctx context.Context, memo *protocol.Memo, partner string, named *protocol.Document,
) (document []byte, err error) {
	if named == nil || named.Validate() != nil {
		return nil, nil
	}
	for _, hash := range named.Parts {
		reply, err := p.askPart(ctx, &memo.MemoHeader, partner, hash, nil)
		if document = append(document, reply.Data...); err != nil {
			return nil, err
		}
	}
	return document, nil
}

func (p *postman) askPart(
	ctx context.Context, memo *protocol.MemoHeader, partner, hash string, data []byte,
) (protocol.PartReply, error) {
	reply, err := ask[protocol.PartReply](ctx, p.sidecar, "part", protocol.PartRequest{
		Version: protocol.TradeVersion, Negotiation: memo.ID(), Partner: partner, Hash: hash, Data: data,
	})
	if reply.Refusal != nil && reply.Refusal.Code == protocol.Busy {
		err = reply.Refusal
	}
	return reply, err
}

// send delivers the entries that wait, or all that are not sealed.
func (p *postman) send(ctx context.Context, all bool) error {
	var keys []string
	if all {
		p.refused = map[string]int64{}
	}
	err := p.db.View(func(tx *bolt.Tx) error {
		return scanPrefix(p.sidecar, tx, openMemos, "", func(key string, waits bool) error {
			if waits || all {
				keys = append(keys, key)
			}
			return nil
		})
	})
	for batch := range slices.Chunk(keys, 64) {
		var group errgroup.Group
		replies, serials := make([]protocol.MemoReply, len(batch)), make([]int64, len(batch))
		for i, key := range batch {
			group.Go(func() (err error) {
				replies[i], serials[i], err = p.deliver(ctx, key)
				return err
			})
		}
		err = cmp.Or(err, group.Wait())
		var told []protocol.Memo
		for i, reply := range replies {
			if told = append(told, reply.Memos...); isFinal(reply.Refusal) {
				p.refused[batch[i]] = serials[i]
				id, _, _ := strings.Cut(batch[i], "\x00")
				p.Log.Error().Str("agreement", id).Msg("the coordinator refused an entry: " + reply.Refusal.Detail)
			}
		}
		if err = cmp.Or(err, p.take(ctx, told)); err != nil {
			break
		}
	}
	return err
}

func isFinal(refusal *protocol.Refusal) bool {
	passing := []protocol.RefusalCode{protocol.Busy, protocol.Duplicate, protocol.Late}
	return refusal != nil && !slices.Contains(passing, refusal.Code)
}

func (p *postman) deliver(ctx context.Context, key string) (reply protocol.MemoReply, serial int64, err error) {
	var (
		m       memoRecord
		content protocol.Content
	)
	err = p.db.View(func(tx *bolt.Tx) (err error) {
		if m, _, err = memos.Get(tx, key); err == nil {
			content, _, err = memoContents.Get(tx, contentKey(key, p.role))
		}
		return err
	})
	own := *m.Entry(p.role)
	if err != nil || own.Serial == 0 || p.refused[key] == own.Serial {
		return reply, 0, p.excuse(err)
	}
	if own.Digest != "" {
		var parts protocol.Parts
		own.Content, parts, err = partsOf(&content)
		partner := (&protocol.Header{Buyer: m.Buyer, Vendor: m.Vendor}).Name(p.role.Other())
		for hash, part := range parts {
			if _, err := p.askPart(ctx, &m.MemoHeader, partner, hash, part); err != nil {
				return reply, 0, err
			}
		}
	}
	if err == nil {
		reply, err = ask[protocol.MemoReply](ctx, p.sidecar, "sign",
			protocol.MemoRequest{Version: protocol.TradeVersion, MemoHeader: m.MemoHeader, Entry: own})
	}
	if reply.Refusal != nil && reply.Refusal.Code == protocol.Busy {
		err = reply.Refusal
	}
	return reply, own.Serial, err
}

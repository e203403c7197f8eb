package sidecar

import (
	"cmp"
	"crypto/ed25519"
	"encoding/json"
	"errors"
	"fmt"
	"time"

	bolt "go.etcd.io/bbolt"

	"github.com/jointlot/jointlot/internal/queue"
	"github.com/jointlot/jointlot/internal/store"
	"github.com/jointlot/jointlot/protocol"
)

// memoRecord is a memo as the ledger last showed it, with this party's own entry even if that is still to be sent.
type memoRecord struct {
	protocol.Memo
	// By is who signed an early end for this party.
	By string `json:"by,omitempty"`
	// RefusedBy is who declined one or took it back, until this party signs another.
	RefusedBy string `json:"refused_by,omitempty"`
	// Sealed is set once the ledger has shown both signatures on one content. Nothing changes it after that.
	Sealed bool `json:"sealed,omitempty"`
	// Announced names the pair of entries that the webhooks were last told of.
	Announced string `json:"announced,omitempty"`
	// Own and Partner are the entries' contents without any lines, so that lists need not read those.
	Own     *protocol.Content `json:"own,omitempty"`
	Partner *protocol.Content `json:"partner,omitempty"`
}

func memoKey(caseID, topic string) string { return caseID + "\x00" + topic }

func contentKey(memoKey string, role protocol.Role) string { return memoKey + "\x00" + string(role) }

func (m *memoRecord) keep(tx *bolt.Tx, key string, role, own protocol.Role, content *protocol.Content) error {
	brief := &m.Partner
	if role == own {
		brief = &m.Own
	}
	if *brief = nil; content == nil {
		return memoContents.Delete(tx, contentKey(key, role))
	}
	if *brief = new(*content); content.Statement != nil {
		(*brief).Statement = new(*content.Statement)
		(*brief).Statement.Lines = nil
	}
	return memoContents.Put(tx, contentKey(key, role), *content)
}

// enter signs a content as this party's entry, to be sent once tx is committed. Nil takes both entries back.
func (s *sidecar) enter(tx *bolt.Tx, record *caseRecord, topic string, content *protocol.Content, by string) error {
	key := memoKey(record.Case.View.ID, topic)
	m, _, err := memos.Get(tx, key)
	own, digest := m.Entry(s.role), ""
	if content != nil {
		digest = content.Digest()
	}
	if err != nil || m.Sealed || content != nil && own.Digest == digest {
		return err
	}
	if m.MemoHeader, m.By, m.RefusedBy = record.agreement().MemoOn(topic), by, ""; content == nil {
		m.RefusedBy = by
	}
	*own = protocol.Entry{Serial: max(own.Serial+1, time.Now().UnixMilli())}
	if content != nil {
		if own.Content, _, err = partsOf(content); err != nil {
			return err
		}
		own.Digest = digest
		own.Signature = ed25519.Sign(s.Folder.Identity.SigningKey(), m.SigningBytes(s.role, digest))
	}
	tx.OnCommit(func() { queue.Wake(s.post) })
	return errors.Join(m.keep(tx, key, s.role, s.role, content), m.save(tx, key), openMemos.Put(tx, key, true),
		store.Mark(tx, store.Trade))
}

func partsOf(content *protocol.Content) (*protocol.Document, protocol.Parts, error) {
	encoded, err := json.Marshal(content)
	if err != nil {
		return nil, nil, err
	}
	parts := protocol.Parts{}
	named, err := parts.Add(encoded)
	return named, parts, err
}

// heard is a memo from the ledger, with its signatures checked and the contents that the party lacked.
type heard struct {
	memo     *protocol.Memo
	caseID   string
	contents map[protocol.Role]*protocol.Content
}

// takeMemo stores what the ledger says. A ledger from an old backup may say less than the party knows.
func (s *sidecar) takeMemo(tx *bolt.Tx, h *heard) error {
	key := memoKey(h.caseID, h.memo.Topic)
	m, _, err := memos.Get(tx, key)
	record, recordErr := agreed(tx, h.caseID)
	if err := cmp.Or(err, recordErr); err != nil {
		return err
	}
	isBehind := h.memo.Entry(s.role).Serial < m.Entry(s.role).Serial && !h.memo.IsSealed()
	if m.Sealed {
		if isBehind { // or the partner would never have its half
			tx.OnCommit(func() { queue.Wake(s.post) })
			return openMemos.Put(tx, key, true)
		}
		return openMemos.Delete(tx, key)
	}
	hadAsked := h.memo.Topic == protocol.EndTopic && m.Own != nil
	m.MemoHeader, m.Sealed = h.memo.MemoHeader, h.memo.IsSealed()
	for _, role := range []protocol.Role{protocol.Buyer, protocol.Vendor} {
		known, told := m.Entry(role), h.memo.Entry(role)
		if role == s.role && isBehind || told.Serial < known.Serial && !m.Sealed {
			continue
		}
		if content := h.contents[role]; content != nil || told.Digest == "" {
			err = errors.Join(err, m.keep(tx, key, role, s.role, content))
		} else if told.Digest != known.Digest {
			return errChangedMeanwhile
		}
		*known = *told
	}
	if hadAsked && m.Own == nil {
		err = errors.Join(err, s.notify(tx, record, Notice{}, eventEndDeclined,
			fmt.Sprint("_", m.Entry(s.role).Serial)))
	}
	if m.Sealed || !isBehind && m.Own == nil && m.Partner == nil {
		err = errors.Join(err, openMemos.Delete(tx, key))
	} else {
		err = errors.Join(err, openMemos.Put(tx, key, isBehind))
	}
	tx.OnCommit(func() { queue.Wake(s.chores); queue.Wake(s.post) })
	err = errors.Join(err, store.Mark(tx, store.Trade), m.save(tx, key), s.actOnMemo(tx, record, &m))
	return errors.Join(err, m.save(tx, key))
}

var errChangedMeanwhile = errors.New("this party changed its entry while the memo was read")

// actOnMemo carries out what has been sealed, and announces what needs a person.
func (s *sidecar) actOnMemo(tx *bolt.Tx, record *caseRecord, m *memoRecord) error {
	own, theirs := m.Entry(s.role), m.Entry(s.role.Other())
	state := protocol.Hash(fmt.Append(nil, own.Digest, theirs.Serial))[:16]
	switch isNews := m.Announced != state && m.Partner != nil && own.Digest != theirs.Digest; {
	case m.Sealed && m.Topic == protocol.EndTopic:
		return s.endEarly(tx, record, m.Own.EndsAt)
	case m.Sealed:
		return s.bookStatement(tx, record, m)
	case isNews && m.Topic == protocol.EndTopic:
		m.Announced = state
		return s.notify(tx, record, Notice{}, eventEndRequested, "_"+state)
	case isNews && m.Own != nil:
		m.Announced = state
		summary := s.summaryOf(tx, record, m)
		return s.notify(tx, record, Notice{Statement: &summary}, eventDiffers, "_"+m.Topic+"_"+state)
	}
	return s.markForSettling(tx, record) // the partner may have taken this party's entry back
}

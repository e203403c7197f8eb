package protocol

import (
	"cmp"
	"crypto/ed25519"
	"errors"
	"fmt"
	"time"
)

// Memo is something that both parties sign about an agreement: a period's statement, or an early end. Each
// puts in its own entry, and may change it. Once the two entries match, the memo is sealed and never changes.
type Memo struct {
	MemoHeader
	// Revision counts the changes so far.
	Revision    int   `json:"revision"`
	BuyerEntry  Entry `json:"buyer_entry,omitzero"`
	VendorEntry Entry `json:"vendor_entry,omitzero"`
}

// MemoHeader names a memo. There is one for each agreement and topic, which is why a period is settled only once.
type MemoHeader struct {
	Agreement string `json:"agreement"`
	// AgreementDigest is its [Contract.Digest].
	AgreementDigest string `json:"agreement_digest"`
	Buyer           string `json:"buyer"`
	Vendor          string `json:"vendor"`
	// Topic is [EndTopic], or the first day of a statement.
	Topic string `json:"topic"`
}

// EndTopic is that of the memo which ends an agreement early.
const EndTopic = "end"

// Entry is one party's side of a memo. One with only a serial takes back both parties' entries.
type Entry struct {
	// Serial must rise with each entry of the party, so that a delayed message cannot undo a later one.
	Serial int64 `json:"serial"`
	// Content names a [Content] in JSON, and Digest is that of the content.
	Content   *Document `json:"content,omitempty"`
	Digest    string    `json:"digest,omitempty"`
	Signature []byte    `json:"signature,omitempty"`
}

// Content is what an entry says. Exactly one field is set.
type Content struct {
	Statement *Statement `json:"statement,omitempty"`
	EndsAt    time.Time  `json:"ends_at,omitzero"`
}

// MemoRequest is what a party sends on its subject sign. Sending one twice is harmless.
type MemoRequest struct {
	Version int `json:"version"`
	MemoHeader
	Entry Entry `json:"entry"`
}

// MemoReply answers a [MemoRequest] with the one memo, or a [SyncRequest] in [TradeVersion] with a page of them.
type MemoReply struct {
	Memos   []Memo   `json:"memos,omitempty"`
	Cursor  string   `json:"cursor,omitempty"`
	More    bool     `json:"more,omitempty"`
	Refusal *Refusal `json:"refusal,omitempty"`
}

// MemoOn returns the header of the contract's memo on a topic.
func (c Contract) MemoOn(topic string) MemoHeader {
	return MemoHeader{Agreement: c.ID, AgreementDigest: c.Digest(), Buyer: c.Buyer, Vendor: c.Vendor, Topic: topic}
}

// ID takes the place of a negotiation's in a [PartRequest].
func (h *MemoHeader) ID() string {
	return Hash([]byte(h.Agreement + "\n" + h.AgreementDigest + "\n" + h.Topic))
}

// Validate checks the header's form.
func (h *MemoHeader) Validate() error {
	if cmp.Or(CheckName(h.Agreement), CheckName(h.Buyer), CheckName(h.Vendor), CheckHash(h.AgreementDigest)) != nil {
		return errors.New("the agreement, its digest or a party's name is malformed")
	}
	if h.Topic != EndTopic && new(Day).UnmarshalText([]byte(h.Topic)) != nil {
		return errors.New("the topic must be end, or the first day of a statement")
	}
	return nil
}

// SigningBytes returns the exact bytes that the party in a role signs for the content with a digest.
func (h *MemoHeader) SigningBytes(signer Role, digest string) []byte {
	return fmt.Appendf(nil, "jointlot memo 3\nsigner=%s\nbuyer=%s\nvendor=%s\nagreement=%s\nagreement_digest=%s\n"+
		"topic=%s\ncontent=%s\n", signer, h.Buyer, h.Vendor, h.Agreement, h.AgreementDigest, h.Topic, digest)
}

// IsSignedBy reports whether an entry has the signature of the party in a role.
func (h *MemoHeader) IsSignedBy(signer Role, key ed25519.PublicKey, e Entry) bool {
	return len(key) == ed25519.PublicKeySize && ed25519.Verify(key, h.SigningBytes(signer, e.Digest), e.Signature)
}

// Entry returns that of the party in a role.
func (m *Memo) Entry(party Role) *Entry {
	if party == Buyer {
		return &m.BuyerEntry
	}
	return &m.VendorEntry
}

// IsSealed reports whether both parties have put in the same content.
func (m *Memo) IsSealed() bool {
	return m.BuyerEntry.Digest != "" && m.BuyerEntry.Digest == m.VendorEntry.Digest
}

// Enter returns the memo with a party's entry, or as it is with a refusal.
func (m Memo) Enter(from Role, key ed25519.PublicKey, e Entry) (Memo, *Refusal) {
	switch {
	case m.IsSealed():
		return m, refuse(Late, "both parties have signed already")
	case e.Serial <= m.Entry(from).Serial:
		return m, refuse(Duplicate, "the %s has made this entry, or a later one", from)
	case e.Digest == "" && e.Content == nil && e.Signature == nil:
		*m.Entry(from.Other()) = Entry{Serial: m.Entry(from.Other()).Serial}
	case e.Content == nil || cmp.Or(e.Content.Validate(), CheckHash(e.Digest)) != nil:
		return m, refuse(Malformed, "an entry needs its content and that content's digest")
	case !m.IsSignedBy(from, key, e):
		return m, refuse(BadSignature, "the signature is not the %s's on this content", from)
	}
	*m.Entry(from) = e
	m.Revision++
	return m, nil
}

// SigningBytes returns the text of which [Content.Digest] is the hash.
func (c *Content) SigningBytes() []byte {
	if c.Statement != nil {
		return c.Statement.appendSigned(nil)
	}
	return fmt.Appendf(nil, "jointlot end 3\nends_at=%s\n", c.EndsAt.UTC().Format(milliseconds))
}

// Digest stands for the content in what the parties sign. It does not depend on how the JSON was written.
func (c *Content) Digest() string { return Hash(c.SigningBytes()) }

// Check returns an error unless the content is sound, and on the topic.
func (c *Content) Check(topic string) error {
	switch s := c.Statement; {
	case topic == EndTopic && s == nil && c.EndsAt.Unix() > 0 && c.EndsAt.Nanosecond()%1e6 == 0:
		return nil
	case s != nil && c.EndsAt.IsZero() && s.From.String() == topic:
		return s.validate()
	}
	return errors.New("it is not on the memo's topic")
}

// DecodeContent reads the document that an entry names, and checks that it is the one that was signed.
func DecodeContent(document []byte, topic, digest string) (*Content, error) {
	const deeper = 1 // a statement's lines are within it
	if countEntries(document, deeper) > MaxLines+100 {
		return nil, errors.New("it has too many lines")
	}
	content, err := decode[Content](document)
	if err == nil {
		err = content.Check(topic)
	}
	if err == nil && content.Digest() != digest {
		err = errors.New("it is not the content that was signed")
	}
	return content, err
}

package protocol

import (
	"errors"
	"fmt"
	"sync"
	"time"
)

// Documents returns those that the message names, all of which are the sender's.
func (m *Message) Documents() (named []*Document) {
	if m.Items != nil {
		named = append(named, m.Items)
	}
	if m.Position != nil && m.Position.Sheets != nil {
		named = append(named, m.Position.Sheets)
	}
	return named
}

// openContract adds what only a contract's opening has.
func (n *Negotiation) openContract(e *Event) *Refusal {
	switch m := e.Message; {
	case m.Item != "":
		return refuse(Malformed, "a contract names its items in a document, and has no item of its own")
	case m.Rules.Mode != Mediated:
		return refuse(Malformed, "the direct protocol negotiates single items only")
	}
	if n.Version = ContractVersion; e.From == Vendor && e.Message.Items != nil {
		return n.takeItems(e)
	}
	return nil
}

// content returns a document that the message names.
func (e *Event) content(d *Document) ([]byte, *Refusal) {
	if err := d.Validate(); err != nil {
		return nil, refuse(Malformed, "%v", err)
	}
	content, whole := e.Parts.Join(d)
	if !whole {
		return nil, refuse(Incomplete, "send every part of the documents first")
	}
	return content, nil
}

func (n *Negotiation) takeItems(e *Event) *Refusal {
	content, refusal := e.content(e.Message.Items)
	if refusal != nil {
		return refusal
	}
	if _, err := DecodeItems(content); err != nil {
		return refuse(Malformed, "the list of items is refused: %v", err)
	}
	n.Items = e.Message.Items
	return nil
}

// takeSheets takes a position in a contract. It claims no optimum, which depends on the
// items that both turn out to have. Each party checks the proposal against its own instead.
func (n *Negotiation) takeSheets(e *Event, now time.Time) *Refusal {
	p := e.Message.Position
	if p.Sheets == nil || *p != (Position{Sheets: p.Sheets}) || (e.Message.Items != nil) != (e.From == Buyer) {
		return refuse(Malformed,
			"a position in a contract has only its sheets, and comes with items if it is the buyer's")
	}
	content, refusal := e.content(p.Sheets)
	if refusal != nil {
		return refusal
	}
	var (
		reading   sync.WaitGroup
		buyer     *Sheets
		buyersErr error
	)
	if e.From == Vendor { // reading the two takes about as long as solving them
		reading.Go(func() { buyer, buyersErr = n.buyersSheets(e.Parts) })
	}
	own, err := DecodeSheets(content, e.From)
	reading.Wait()
	if err != nil {
		return refuse(Malformed, "the sheets are refused: %v", err)
	}
	if e.From == Buyer {
		n.BuyerPosition = p
		return n.takeItems(e)
	}
	n.VendorPosition = p
	if buyersErr != nil {
		n.end(StatusInvalid, buyersErr.Error(), now)
	} else if m, err := match(buyer, own); err != nil {
		n.end(StatusInvalid, err.Error(), now)
	} else {
		n.propose(&m, now)
	}
	return nil
}

func (n *Negotiation) buyersSheets(parts Parts) (*Sheets, error) {
	content, whole := parts.Join(n.BuyerPosition.Sheets)
	if !whole {
		return nil, errors.New("the coordinator no longer has the buyer's sheets; open the contract again")
	}
	buyer, err := DecodeSheets(content, Buyer)
	if err != nil { // a newer coordinator took them
		return nil, fmt.Errorf("this coordinator cannot read the buyer's sheets: %w", err)
	}
	return buyer, nil
}

package sidecar

import (
	"fmt"
	"slices"
	"sync"

	bolt "go.etcd.io/bbolt"

	"github.com/jointlot/jointlot/agent"
	"github.com/jointlot/jointlot/internal/service/export"
	"github.com/jointlot/jointlot/internal/store"
	"github.com/jointlot/jointlot/protocol"
)

// contents is what a contract is about, as far as this party knows. Nobody may change it.
type contents struct {
	// schedule has each line's payment if it is agreed. It is nil before the proposal.
	schedule *protocol.Schedule
	// items are the schedule's, or before that those that the party has put forward, and place is their index.
	items []string
	place map[string]int

	key    agent.DocumentKey
	agreed bool
}

func (c *contents) has(item string) bool {
	_, found := c.place[item]
	return found
}

// contentsCache keeps the last few, since the pages of a list and the checks of each move ask for the same again.
type contentsCache struct {
	mu     sync.Mutex
	recent []*contents
}

func (c *contentsCache) get(key agent.DocumentKey, agreed bool) *contents {
	c.mu.Lock()
	defer c.mu.Unlock()
	if i := slices.IndexFunc(c.recent, func(k *contents) bool { return k.key == key && k.agreed == agreed }); i >= 0 {
		return c.recent[i]
	}
	return nil
}

func (c *contentsCache) add(decoded *contents) {
	const most = 4
	c.mu.Lock()
	defer c.mu.Unlock()
	c.recent = append([]*contents{decoded}, c.recent[:min(len(c.recent), most-1)]...)
}

// contentsOf is empty if the party has no document that it can read, as after an end without a deal.
// For an agreement that is an error.
func (s *sidecar) contentsOf(tx *bolt.Tx, record *caseRecord) (*contents, error) {
	c, agreement := &record.Case, record.agreement()
	named := c.Items
	if c.View.Schedule != nil {
		named = &c.View.Schedule.Document
	} else if c.Sheets != nil && s.role == protocol.Vendor {
		named = c.Sheets
	}
	found := &contents{key: agent.KeyOf(&c.View, named), agreed: agreement != nil}
	stored := storedDocument(tx, found.key)
	if cached := s.contents.get(found.key, found.agreed); cached != nil && stored != nil {
		return cached, nil
	}
	switch readable := found.decode(stored, c, named) == nil; {
	case !readable && agreement != nil:
		return &contents{}, fmt.Errorf("the schedule of %s %w", c.View.ID, store.ErrFormat)
	case !readable:
		return &contents{}, nil
	case agreement != nil:
		found.schedule = found.schedule.Paying(agreement.SidePayment)
	}
	found.place = make(map[string]int, len(found.items))
	for i, item := range found.items {
		found.place[item] = i
	}
	s.contents.add(found)
	return found, nil
}

func (c *contents) decode(stored []byte, of *agent.Case, named *protocol.Document) (err error) {
	switch {
	case of.View.Schedule != nil:
		if c.schedule, err = protocol.DecodeSchedule(stored, of.View.Schedule); err == nil {
			c.items = c.schedule.Items()
		}
	case named == of.Items:
		c.items, err = protocol.DecodeItems(stored)
	default:
		var sheets *protocol.Sheets
		if sheets, err = protocol.DecodeSheets(stored, protocol.Vendor); err == nil {
			c.items = sheets.Names()
		}
	}
	return err
}

// wholeAgreement returns the record's agreement, with its schedule if it is a contract.
func (s *sidecar) wholeAgreement(tx *bolt.Tx, record *caseRecord) (protocol.Agreement, error) {
	whole := *record.agreement()
	if whole.Version != protocol.ContractVersion {
		return whole, nil
	}
	found, err := s.contentsOf(tx, record)
	whole.Schedule = found.schedule
	return whole, err
}

// rowsOf returns a function that gives the agreement's row for one of its items.
func (s *sidecar) rowsOf(tx *bolt.Tx, record *caseRecord) (func(item string) export.Row, error) {
	whole, err := s.wholeAgreement(tx, record)
	if err != nil {
		return nil, err
	}
	lines, _ := s.contentsOf(tx, record) // it has just been read, or is not a contract
	return func(item string) export.Row { return export.RowOf(&whole, lines.place[item]) }, nil
}

// isAbout reports whether a negotiation is on an item, or is a contract that has it.
func (s *sidecar) isAbout(tx *bolt.Tx, record *caseRecord, item string) (bool, error) {
	if !record.Case.View.IsContract() {
		return record.Case.View.Item == item, nil
	}
	if !mayMention(tx, &record.Case.View, item) {
		return false, nil
	}
	found, err := s.contentsOf(tx, record)
	return found.has(item), err
}

// openContract is a contract that is being negotiated.
type openContract struct {
	*caseRecord
	*contents
	// onCalendar is set if it has one, or by this party's terms of delivery is going to.
	onCalendar bool
}

// mayHave is true of every item while a vendor waits to hear what the buyer gets from it.
func (c openContract) mayHave(item string) bool { return c.items == nil || c.has(item) }

func (s *sidecar) openContractsWith(tx *bolt.Tx, partner string) (open []openContract, err error) {
	err = scanPrefix(s, tx, openContracts, partnerKey(partner, ""), func(_, id string) error {
		record, _, err := cases.Get(tx, id)
		if err != nil || isLeaving(&record.Case) {
			return err
		}
		c := openContract{caseRecord: &record}
		if c.contents, err = s.contentsOf(tx, &record); c.schedule != nil {
			c.onCalendar = c.schedule.CycleDays > 0
		} else if own, _ := s.deliveryWith(tx, partner); own != (protocol.Delivery{}) {
			c.onCalendar = true
		}
		open = append(open, c)
		return err
	})
	return open, err
}

// partnerKey sorts what belongs to a partner together, after partnerKey(partner, "").
func partnerKey(partner, name string) string { return partner + "\x00" + name }

func isLeaving(c *agent.Case) bool {
	return c.Leaving != nil || c.Pending != nil && c.Pending.Type == protocol.TypeWithdraw
}

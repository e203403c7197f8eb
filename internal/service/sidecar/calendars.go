package sidecar

import (
	"fmt"
	"slices"

	"github.com/danielgtaylor/huma/v2"
	bolt "go.etcd.io/bbolt"

	"github.com/jointlot/jointlot/agent"
	"github.com/jointlot/jointlot/internal/report/number"
)

// A later agreement on one line of a calendar ends all of them. This file keeps that from happening by accident.

// calendar is a contract whose lines share one, and that stands or is being negotiated.
type calendar struct {
	id string
	*contents
}

// calendarsOn returns those that have any of the items.
func (s *sidecar) calendarsOn(tx *bolt.Tx, items []string, partner string) (found []calendar, err error) {
	open, err := s.openContractsWith(tx, partner)
	for _, c := range open {
		if c.onCalendar && slices.ContainsFunc(items, c.has) {
			found = append(found, calendar{c.Case.View.ID, c.contents})
		}
	}
	for _, standing := range s.standingAmong(tx, items, partner) {
		if standing.HasCalendar && err == nil {
			c := calendar{id: standing.Case.View.ID}
			c.contents, err = s.contentsOf(tx, standing)
			found = append(found, c)
		}
	}
	return found, err
}

// checkCalendars refuses an opening that would end a calendar for items that it does not name.
func (s *sidecar) checkCalendars(tx *bolt.Tx, o *opening) error {
	calendars, err := s.calendarsOn(tx, o.items, o.Partner)
	named := slices.Sorted(slices.Values(o.items))
	isForgotten := func(name string) bool {
		_, isNamed := slices.BinarySearch(named, name)
		return !isNamed && s.dealsIn(tx, name, o.Partner)
	}
	for _, c := range calendars {
		if !o.isContract || slices.ContainsFunc(c.items, isForgotten) {
			return huma.Error409Conflict(fmt.Sprintf("the contract %s has %s on one calendar, and they are "+
				"replaced together; open a contract for all of them", c.id, number.Plural(len(c.items), "line")))
		}
	}
	return err
}

// withCalendars adds to some items all others that share a calendar with them, and sorts them.
func (s *sidecar) withCalendars(tx *bolt.Tx, items []string, partner string) ([]string, error) {
	for {
		count := len(items)
		calendars, err := s.calendarsOn(tx, items, partner)
		for _, c := range calendars {
			items = append(items, c.items...)
		}
		slices.Sort(items)
		if items = slices.Compact(items); len(items) == count || err != nil {
			return items, err
		}
	}
}

// wouldEndCalendar reports whether a negotiation on one item began after a contract that has it on a calendar.
func (s *sidecar) wouldEndCalendar(tx *bolt.Tx, c *agent.Case) (bool, error) {
	partner := c.View.Name(s.role.Other())
	standing, _ := standingCalendar(tx, c.View.Item, partner) // what cannot be read has been reported
	if standing != nil && !c.View.ValidFrom().Before(standing.agreement().ValidFrom) &&
		c.View.ValidFrom().Before(standing.ownEnd()) {
		return true, nil
	}
	for holder := range s.holdersAt(tx, &c.View, []string{c.View.Item}) { // also once its renewal is signed
		if holder.HasCalendar {
			return true, nil
		}
	}
	open, err := s.openContractsWith(tx, partner)
	return slices.ContainsFunc(open, func(contract openContract) bool {
		return contract.onCalendar && contract.mayHave(c.View.Item) && beganBefore(&contract.Case, c)
	}), err
}

// beganBefore goes by the coordinator's dates. An opening that it has not answered is the later one.
func beganBefore(a, b *agent.Case) bool {
	switch {
	case a.View.Revision == 0:
		return b.View.Revision == 0 && a.Serial < b.Serial
	case b.View.Revision == 0:
		return true
	}
	return !b.View.OpenedAt.Before(a.View.OpenedAt)
}

// isOvertaken reports whether a contract's calendar would end at once, for a later deal on one of its
// items: one that is agreed, or that had its proposal before this party heard of the contract.
func (s *sidecar) isOvertaken(tx *bolt.Tx, record *caseRecord) (overtaken bool, err error) {
	contract, partner := &record.Case, s.partnerOf(record)
	found, err := s.contentsOf(tx, record)
	if found.schedule == nil || found.schedule.CycleDays == 0 {
		return false, err
	}
	if slices.ContainsFunc(s.standingAmong(tx, found.items, partner), func(standing *caseRecord) bool {
		return beganBefore(contract, &standing.Case) &&
			!contract.View.Rules.ValidFrom.After(standing.agreement().ValidFrom)
	}) {
		return true, nil
	}
	err = openCases.ScanPast(tx, "", s.excuse, func(_ string, listed openCase) (bool, error) {
		if !found.has(listed.Item) {
			return true, nil
		}
		single, _, err := cases.Get(tx, listed.ID)
		overtaken = err == nil && s.partnerOf(&single) == partner && len(single.Case.View.Rounds) > 0 &&
			beganBefore(contract, &single.Case)
		return !overtaken, err
	})
	return overtaken, err
}

package sidecar

import (
	"cmp"
	"crypto/rand"
	"errors"
	"fmt"
	"slices"
	"strings"

	bolt "go.etcd.io/bbolt"

	"github.com/jointlot/jointlot/internal/queue"
	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/internal/read/items"
	"github.com/jointlot/jointlot/internal/store"
	"github.com/jointlot/jointlot/protocol"
)

type itemRecord struct {
	Sheet protocol.Sheet `json:"sheet"`
	// Vendor is whom a buyer gets the item from.
	Vendor string `json:"vendor,omitempty"`
	// OwnCode is set if the sheet is stored, and negotiated, under the partner's code.
	OwnCode string `json:"own_code,omitempty"`
	// FormerCodes are those that it has gone by, under which agreements may still stand.
	FormerCodes []string `json:"former_codes,omitempty"`
	// UsualBaseline is set if the sheet's baseline is the sidecar's, and not its own.
	UsualBaseline bool `json:"usual_baseline,omitempty"`
}

// isFor reports whether the party may deal in the item with a partner.
func (r itemRecord) isFor(partner string) bool { return r.Vendor == "" || r.Vendor == partner }

type namedItem struct {
	name string
	itemRecord
}

func sameSheet(a, b protocol.Sheet) bool {
	return (a.Buyer == b.Buyer || a.Buyer != nil && b.Buyer != nil && *a.Buyer == *b.Buyer) &&
		(a.Vendor == b.Vendor || a.Vendor != nil && b.Vendor != nil && *a.Vendor == *b.Vendor)
}

// readItems reads this party's sheets as any command would. One bad item refuses them all.
func (s *sidecar) readItems(file *read.File, options items.Options) (found []namedItem, notices []string, err error) {
	const mostProblems = 100
	options.Only, options.Partners = s.role, s.role == protocol.Buyer
	if s.hasDeliveryTerms() { // on a calendar, an item needs no cost for each order
		options.Deliveries.CycleStep = 1
	}
	options.Table.Where = options.Table.Where.Anew()
	catalogue, err := items.Read(items.Files{Items: file}, options)
	if catalogue != nil {
		notices = catalogue.Notices
	}
	if err := cmp.Or(err, options.Table.Where.Err()); err != nil {
		return nil, notices, err
	}
	var problems read.Problems
	converted := false
	for item := range catalogue.Items() {
		record := itemRecord{Sheet: item.Sheet(s.role)}
		problems, converted = append(problems, item.Problems...), converted || item.Converted
		if s.role == protocol.Buyer {
			if record.Vendor, err = s.choosePartner(item.Partner); err != nil {
				place := read.Place{File: file.Name, Line: item.Place.Line, Field: "vendor"}
				problems = append(problems, read.Problem{Place: place, Message: err.Error(), Harmless: true})
			}
		}
		name := strings.Clone(item.Name)
		if code := item.PartnerItem; code != "" && code != name {
			name, record.OwnCode = code, name
		}
		if found = append(found, namedItem{name, record}); len(problems) >= mostProblems {
			break
		}
	}
	if converted && (options.Deliveries.CycleStep > 0 || s.Policy.MinGain > 0) {
		s.Log.Warn().Msg(items.ConversionNote)
		notices = append(notices, "warning: "+items.ConversionNote)
	}
	return found, notices, errors.Join(problems.Err(), catalogue.Err())
}

// choosePartner checks a partner's name. With only one partner the name may be left out.
func (s *sidecar) choosePartner(name string) (string, error) {
	name = strings.ToLower(name)
	if protocol.CheckName(name) == nil {
		if card, named := s.partners.Find(name); named {
			return card.Name, nil
		}
	}
	names := s.partnerNames()
	switch {
	case len(names) == 0:
		return "", fmt.Errorf("needs a partner, and this party has named none; add the %s's card with jointlot enrol",
			s.role.Other())
	case name == "" && len(names) == 1:
		return names[0], nil
	}
	return "", fmt.Errorf("must be one of this party's partners: %s", read.Abridge(names))
}

func (s *sidecar) partnerNames() []string {
	names := []string{}
	for _, card := range s.partners.Cards() {
		names = append(names, card.Name)
	}
	return names
}

// Changes counts what storing some sheets did.
type Changes struct {
	Created   int `json:"created"`
	Changed   int `json:"changed"`
	Unchanged int `json:"unchanged"`
}

// storeItems also marks what is to be renegotiated, so that a crash cannot forget it.
func (s *sidecar) storeItems(tx *bolt.Tx, items []namedItem) (Changes, error) {
	var changes Changes
	// In order, because bbolt takes quadratic time over many keys that are put otherwise in one transaction.
	slices.SortFunc(items, func(a, b namedItem) int { return strings.Compare(a.name, b.name) })
	if err := listCodes(tx, items); err != nil {
		return changes, err
	}
	for _, item := range items {
		item.itemRecord = item.withBaseline(s.Baseline)
		old, known, err := sheets.Get(tx, item.name)
		if item.FormerCodes == nil {
			item.FormerCodes = old.FormerCodes
		}
		switch {
		case err != nil: // a sheet that cannot be read is replaced, which is how to mend it
			changes.Changed++
		case !known:
			changes.Created++
		case sameSheet(old.Sheet, item.Sheet) && old.Vendor == item.Vendor:
			changes.Unchanged++
			if old.OwnCode != item.OwnCode || old.UsualBaseline != item.UsualBaseline { // no cause to renegotiate
				if err := putSheet(tx, item); err != nil {
					return changes, err
				}
			}
			continue
		default:
			changes.Changed++
		}
		if err = putSheet(tx, item); err == nil && s.Renegotiate {
			err = dueItems.Put(tx, item.name, rand.Text())
		}
		if err != nil {
			return changes, err
		}
	}
	if changes.Changed+changes.Created > 0 {
		s.noteChange(tx)
		tx.OnCommit(func() { s.sheetRevision.Add(1) })
	}
	tx.OnCommit(func() { queue.Wake(s.due) })
	return changes, nil
}

func putSheet(tx *bolt.Tx, item namedItem) (err error) {
	position := protocol.Position{Sheet: item.Sheet}
	if item.OwnCode != "" || position.Version() == protocol.TradeVersion {
		err = store.Mark(tx, store.Trade)
	}
	return errors.Join(err, sheets.Put(tx, item.name, item.itemRecord))
}

package sidecar

import (
	"context"
	"crypto/rand"
	"errors"
	"maps"
	"slices"
	"strings"

	bolt "go.etcd.io/bbolt"

	"github.com/jointlot/jointlot/agent"
	"github.com/jointlot/jointlot/internal/queue"
	"github.com/jointlot/jointlot/protocol"
)

// markLinesDue notes items that need a new contract with a partner. However many there are, they come to one
// opening. The item "" stands for the terms of delivery.
func (s *sidecar) markLinesDue(tx *bolt.Tx, partner string, items ...string) (err error) {
	tx.OnCommit(func() { queue.Wake(s.due) })
	seed := rand.Text()
	for _, item := range slices.Sorted(slices.Values(items)) {
		err = errors.Join(err, dueLines.Put(tx, partnerKey(partner, item), seed))
	}
	return err
}

// renegotiatesInContract reports whether a changed item is renegotiated as a line, and not by itself.
func (s *sidecar) renegotiatesInContract(tx *bolt.Tx, item, partner string) (bool, error) {
	if _, due, _ := dueLines.Get(tx, partnerKey(partner, item)); due || s.Contracts {
		return true, nil
	}
	if standing, err := standingCalendar(tx, item, partner); standing != nil || err != nil {
		return standing != nil, err
	}
	open, err := s.openContractsWith(tx, partner)
	return slices.ContainsFunc(open, func(c openContract) bool { return c.has(item) }), err
}

// noteAllDeliveryTerms finds the terms of delivery that the settings have changed since the last start.
func (s *sidecar) noteAllDeliveryTerms(tx *bolt.Tx) (err error) {
	for _, partner := range s.partnerNames() {
		err = errors.Join(err, s.excuse(s.noteDeliveryTerms(tx, partner)))
	}
	return err
}

// noteDeliveryTerms treats new terms with a partner as a change of every sheet.
func (s *sidecar) noteDeliveryTerms(tx *bolt.Tx, partner string) error {
	now, err := s.deliveryWith(tx, partner)
	before, _, _ := knownDeliveryTerms.Get(tx, partner) // what cannot be read counts as none
	if err != nil || now == before {
		return err
	}
	// As with a sheet, a vendor goes only to a buyer with whom it has had a contract.
	if s.Renegotiate && s.Contracts && (s.role == protocol.Buyer || hasHadContractWith(tx, partner)) {
		err = s.markLinesDue(tx, partner, "")
	}
	return errors.Join(err, knownDeliveryTerms.Put(tx, partner, now))
}

func hasHadContractWith(tx *bolt.Tx, buyer string) bool {
	return hasPrefix(contractCases.In(tx), buyer+".")
}

// renegotiateIfOutdated gives a successor to a contract that the party leaves for its changed sheets.
func (s *sidecar) renegotiateIfOutdated(tx *bolt.Tx, record *caseRecord) error {
	if c := &record.Case; !s.Renegotiate || !c.SheetsChanged || c.Ended() || record.MarkedDue {
		return nil
	}
	record.MarkedDue = true
	found, err := s.contentsOf(tx, record)
	return errors.Join(err, s.markLinesDue(tx, s.partnerOf(record), found.items...))
}

func (s *sidecar) openDueContracts(ctx context.Context) error {
	due := map[string]map[string]string{} // seeds, by partner and item
	err := s.db.View(func(tx *bolt.Tx) error {
		return dueLines.ScanPast(tx, "", s.excuse, func(key, seed string) (bool, error) {
			partner, item, _ := strings.Cut(key, "\x00")
			if due[partner] == nil {
				due[partner] = map[string]string{}
			}
			due[partner][item] = seed
			return true, nil
		})
	})
	for partner, seeds := range due {
		failure := s.openDueContract(ctx, partner, seeds)
		if failure == nil {
			failure = s.db.Update(func(tx *bolt.Tx) (err error) {
				for _, item := range slices.Sorted(maps.Keys(seeds)) {
					// Another seed means that it has changed once more.
					if seed, _, _ := dueLines.Get(tx, partnerKey(partner, item)); seed == seeds[item] {
						err = errors.Join(err, dueLines.Delete(tx, partnerKey(partner, item)))
					}
				}
				return err
			})
		}
		err = errors.Join(err, failure)
	}
	return err
}

// openDueContract returns only errors that may pass.
func (s *sidecar) openDueContract(ctx context.Context, partner string, seeds map[string]string) error {
	seed := strings.Join(slices.Compact(slices.Sorted(maps.Values(seeds))), "")
	o, wanted := opening{Opening: s.openingWith(partner, seed), isContract: true}, false
	err := s.db.View(func(tx *bolt.Tx) (err error) {
		items := slices.DeleteFunc(slices.Sorted(maps.Keys(seeds)), func(item string) bool {
			return !s.dealsIn(tx, item, partner)
		})
		if len(items) == 0 && (!s.Contracts || len(s.firstItemsFor(tx, partner, 1)) == 0) {
			return nil
		}
		if covered, err := s.isUnderWay(tx, partner, items); covered || err != nil {
			return err
		}
		if wanted = true; !s.Contracts {
			o.items, err = s.withCalendars(tx, items, partner)
		}
		return errors.Join(err, s.fitToVersion1(tx, &o))
	})
	if err == nil && wanted {
		err = s.open(ctx, o)
	}
	if refusal, refused := errors.AsType[*protocol.Refusal](err); refused {
		s.Log.Error().Str("partner", partner).Msg("could not open a contract: " + refusal.Detail)
		s.unopened.Store(partner, refusal.Detail)
		return nil
	} else if errors.Is(err, agent.ErrNotPartner) {
		return nil
	}
	return s.excuse(err)
}

// isUnderWay reports whether an open contract has the items, by sheets that are still the party's own.
func (s *sidecar) isUnderWay(tx *bolt.Tx, partner string, items []string) (bool, error) {
	open, err := s.openContractsWith(tx, partner)
	own, _ := s.deliveryWith(tx, partner) // opening reports what cannot be read
	for _, c := range open {
		if c.Case.SheetsChanged {
			continue
		}
		if c.Case.Sheets == nil { // it will take them as they are when it is asked
			if !slices.ContainsFunc(items, func(item string) bool { return !c.mayHave(item) }) {
				return true, nil
			}
			continue
		}
		sent := s.sheetsOf(tx, &c.Case)
		if sent == nil || sent.Delivery != own {
			continue
		}
		byItem := sent.ByItem()
		if !slices.ContainsFunc(slices.Concat(items, sent.Names()), func(name string) bool {
			item, _, _ := sheets.Get(tx, name)
			return !item.isFor(partner) || !sameSheet(item.Sheet, byItem[name])
		}) {
			return true, nil
		}
	}
	return false, err
}

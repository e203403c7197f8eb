package sidecar

import (
	"context"
	"crypto/rand"
	"errors"
	"strings"

	bolt "go.etcd.io/bbolt"

	"github.com/jointlot/jointlot/agent"
	"github.com/jointlot/jointlot/internal/queue"
	"github.com/jointlot/jointlot/protocol"
)

// A contract is due under its partner and the id of the contract whose items it takes over, or "" for all items.
// Many changed sheets thus come to one opening.
func dueContractKey(partner, like string) string { return partner + "\x00" + like }

func (s *sidecar) renewsContracts() bool { return s.Renegotiate && s.Contracts }

func (s *sidecar) markContractDue(tx *bolt.Tx, key string) error {
	tx.OnCommit(func() { queue.Wake(s.due) })
	return dueContracts.Put(tx, key, rand.Text())
}

// contractToRenew returns the key of the contract in which a changed item is renegotiated, or "" if it goes by itself.
func (s *sidecar) contractToRenew(tx *bolt.Tx, item, partner string) (string, error) {
	if s.Contracts {
		return dueContractKey(partner, ""), nil
	}
	calendar, err := standingCalendar(tx, item, partner)
	if calendar == nil {
		return "", err
	}
	return dueContractKey(partner, calendar.Case.View.ID), nil
}

// noteDeliveries finds the terms of delivery that the settings have changed since the last start.
func (s *sidecar) noteDeliveries(tx *bolt.Tx) (err error) {
	for _, partner := range s.partnerNames() {
		err = errors.Join(err, s.excuse(s.noteDelivery(tx, partner)))
	}
	return err
}

// noteDelivery treats new terms with a partner as a change of every sheet.
func (s *sidecar) noteDelivery(tx *bolt.Tx, partner string) error {
	now, err := s.deliveryWith(tx, partner)
	before, _, _ := knownDeliveries.Get(tx, partner) // what cannot be read counts as none
	if err != nil || now == before {
		return err
	}
	// As with a sheet, a vendor goes only to a buyer with whom it has had a contract.
	if s.renewsContracts() && (s.role == protocol.Buyer || s.hasContractWith(tx, partner)) {
		err = s.markContractDue(tx, dueContractKey(partner, ""))
	}
	return errors.Join(err, knownDeliveries.Put(tx, partner, now))
}

func (s *sidecar) hasContractWith(tx *bolt.Tx, buyer string) bool {
	first, _ := contractCases.In(tx).Cursor().Seek([]byte(buyer + "."))
	return strings.HasPrefix(string(first), buyer+".")
}

// renewIfOutdated gives a successor to a contract that the party has left for its changed sheets, unless it has one.
func (s *sidecar) renewIfOutdated(tx *bolt.Tx, c *agent.Case) error {
	if !s.renewsContracts() || !c.SheetsChanged || !c.Ended() || c.View.Outcome.By != s.role {
		return nil
	}
	partner, hasOne := c.View.Name(s.role.Other()), false
	err := openCases.ScanPast(tx, "", s.excuse, func(_ string, listed openCase) (bool, error) {
		hasOne = listed.ContractWith == partner
		return !hasOne, nil
	})
	if err != nil || hasOne {
		return err
	}
	return s.markContractDue(tx, dueContractKey(partner, ""))
}

func (s *sidecar) openDueContracts(ctx context.Context) error {
	due := map[string]string{}
	err := s.db.View(func(tx *bolt.Tx) error {
		return dueContracts.ScanPast(tx, "", s.excuse, func(key, seed string) (bool, error) {
			due[key] = seed
			return true, nil
		})
	})
	for key, seed := range due {
		if failure := s.openDueContract(ctx, key, seed); failure != nil {
			err = errors.Join(err, failure)
			continue
		}
		err = errors.Join(err, s.db.Update(func(tx *bolt.Tx) error {
			if now, _, err := dueContracts.Get(tx, key); err != nil || now != seed { // it has changed once more
				return err
			}
			return dueContracts.Delete(tx, key)
		}))
	}
	return err
}

// openDueContract returns only errors that may pass.
func (s *sidecar) openDueContract(ctx context.Context, key, seed string) error {
	partner, like, _ := strings.Cut(key, "\x00")
	o := opening{Opening: s.renewalWith(partner, seed), isContract: true}
	err := s.db.View(func(tx *bolt.Tx) error {
		record, found, err := cases.Get(tx, like)
		if found {
			o.items, err = s.itemsOf(tx, &record)
		}
		if err != nil {
			return err
		}
		return s.fitToVersion1(tx, &o)
	})
	if err == nil {
		err = s.open(ctx, o)
	}
	if refusal, refused := errors.AsType[*protocol.Refusal](err); refused {
		s.Log.Error().Str("partner", partner).Msg("could not open a contract: " + refusal.Detail)
		s.unopened.Store(partner, refusal.Detail)
		return nil
	}
	if s.unopened.Delete(partner); errors.Is(err, agent.ErrNotPartner) {
		return nil
	}
	return s.excuse(err)
}

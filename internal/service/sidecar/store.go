package sidecar

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/danielgtaylor/huma/v2"
	bolt "go.etcd.io/bbolt"

	"github.com/jointlot/jointlot/agent"
	"github.com/jointlot/jointlot/internal/service/webhook"
	"github.com/jointlot/jointlot/internal/settlement"
	"github.com/jointlot/jointlot/internal/store"
	"github.com/jointlot/jointlot/protocol"
)

// The store's tables. A number as a key is big-endian, so keys sort in order of arrival.
const (
	sheets       store.Bucket[itemRecord]   = "items"
	cases        store.Bucket[caseRecord]   = "negotiations"
	caseOrder    store.Bucket[string]       = "negotiation-order" // number → id
	openCases    store.Bucket[openCase]     = "open"              // the same number, while it is open
	agreedOrder  store.Bucket[string]       = "agreement-order"   // number → id
	newest       store.Bucket[string]       = "newest-agreement"  // item and partner → id
	dueItems     store.Bucket[string]       = "renegotiate"       // item → a seed for the new ids
	dueBuyers    store.Bucket[bool]         = "renegotiate-with"  // item and buyer, while the item is due
	usedKeys     store.Bucket[usedKey]      = "idempotency-keys"
	deletedItems store.Bucket[bool]         = "deleted-items" // for a backup to tell from lost ones
	sharedCodes  store.Bucket[string]       = "shared-codes"  // the party's own code → the partner's
	watchedFiles store.Bucket[watchedState] = "watched"

	contractCases      store.Bucket[string]            = "contracts"         // as in a document's key → id
	openContracts      store.Bucket[string]            = "open-contracts"    // partner and id → id
	lostLines          store.Bucket[string]            = "lost-lines"        // item and a contract → its successor
	dueLines           store.Bucket[string]            = "renegotiate-lines" // partner and item → a seed
	deliveryTerms      store.Bucket[protocol.Delivery] = "deliveries"        // by partner, in place of the settings
	knownDeliveryTerms store.Bucket[protocol.Delivery] = "known-deliveries"  // by partner, as they last held

	timeline store.Bucket[tenure]     = "timeline"  // item, partner and rank
	running  store.Bucket[life]       = "running"   // end and number, until a month after that end
	unpaid   store.Bucket[openPeriod] = "unsettled" // partner and id, until its last period is settled

	deliveries store.Bucket[[]settlement.Delivery] = "shipments" // partner and item
	coverages  store.Bucket[coverage]              = "coverage"  // by partner

	memos        store.Bucket[memoRecord]       = "memos"         // id and topic
	memoContents store.Bucket[protocol.Content] = "memo-contents" // the same, and a role
	openMemos    store.Bucket[bool]             = "open-memos"    // the same → whether its entry is yet to be sent
)

var bucketNames = append([]string{
	string(sheets), string(cases), string(caseOrder), string(openCases), string(agreedOrder),
	string(newest), string(dueItems), string(dueBuyers), string(usedKeys), string(watchedFiles),
	string(deletedItems), string(sharedCodes),
	string(contractCases), string(openContracts), string(dueLines), string(lostLines),
	string(deliveryTerms), string(knownDeliveryTerms), string(documentsBucket),
	string(timeline), string(running), string(unpaid), string(deliveries), string(coverages),
	string(memos), string(memoContents), string(openMemos),
}, slices.Concat(memoIndexes, webhook.Buckets)...)

// excuse turns the error for one record in another format into nil, so that it stops nothing else, and reports it.
func (s *sidecar) excuse(err error) error {
	if !errors.Is(err, store.ErrFormat) {
		return err
	}
	if !s.metUnreadable.Swap(true) {
		s.Log.Error().Err(err).Msg("passed over a record in the store")
	}
	return nil
}

// forAgent marks that same error for the agent.
func forAgent(err error) error {
	if errors.Is(err, store.ErrFormat) {
		return fmt.Errorf("%w: %w", agent.ErrUnreadable, err)
	}
	return err
}

// caseID returns the id under which a negotiation is stored. ID.PARTNER names it even if
// no other partner has used that id, so that an agreement can always be looked up.
func (s *sidecar) caseID(given string) string {
	id, partner, qualified := strings.Cut(given, ".")
	if _, found, _ := cases.Read(s.db, given); found || !qualified {
		return given
	}
	if record, found, _ := cases.Read(s.db, id); found && record.Case.View.Name(s.role.Other()) == partner {
		return id
	}
	return given
}

func (s *sidecar) partnerOf(record *caseRecord) string { return record.Case.View.Name(s.role.Other()) }

// scanPrefix visits the keys that are longer than a prefix, and passes over records that cannot be read.
func scanPrefix[T any](
	s *sidecar, tx *bolt.Tx, from store.Bucket[T], prefix string, visit func(rest string, value T) error,
) error {
	return from.ScanPast(tx, prefix, s.excuse, func(key string, value T) (bool, error) {
		rest, within := strings.CutPrefix(key, prefix)
		if !within {
			return false, nil
		}
		return true, visit(rest, value)
	})
}

// agreed returns the record of an agreement, or the API's answer if there is none.
func agreed(tx *bolt.Tx, id string) (*caseRecord, error) {
	record, _, err := cases.Get(tx, id)
	if record.agreement() == nil {
		return nil, cmp.Or[error](err, huma.Error404NotFound("no such agreement"))
	}
	return &record, nil
}

// dryRun makes a change in a transaction that it rolls back, so that it meets every rule of a real run.
func (s *sidecar) dryRun(change func(*bolt.Tx) error) error {
	tx, err := s.db.Begin(true)
	if err != nil {
		return err
	}
	defer func() { _ = tx.Rollback() }() // fails only if it has ended
	return change(tx)
}

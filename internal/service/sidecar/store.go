package sidecar

import "github.com/jointlot/jointlot/internal/store"

// The store's tables. A number as a key is big-endian, so keys sort in order of arrival.
const (
	sheets       store.Bucket[itemRecord]   = "items"
	cases        store.Bucket[caseRecord]   = "negotiations"
	caseOrder    store.Bucket[string]       = "negotiation-order" // number → id
	openCases    store.Bucket[openCase]     = "open"              // the same number, while it is open
	agreedOrder  store.Bucket[string]       = "agreement-order"   // number → id
	newest       store.Bucket[string]       = "newest-agreement"  // item and partner → id
	dueItems     store.Bucket[string]       = "renegotiate"       // item → a seed for the new ids
	outbox       store.Bucket[event]        = "outbox"
	delivered    store.Bucket[uint64]       = "delivered" // webhook target → number of its last event
	usedKeys     store.Bucket[usedKey]      = "idempotency-keys"
	watchedFiles store.Bucket[watchedState] = "watched"
)

var bucketNames = []string{
	string(sheets), string(cases), string(caseOrder), string(openCases), string(agreedOrder),
	string(newest), string(dueItems), string(outbox), string(delivered), string(usedKeys), string(watchedFiles),
}

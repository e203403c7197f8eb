package sidecar

import "github.com/jointlot/jointlot/internal/kv"

// The store's tables. A number as a key is big-endian, so keys sort in order of arrival.
const (
	sheets       kv.Bucket[itemRecord]   = "items"
	cases        kv.Bucket[caseRecord]   = "negotiations"
	caseOrder    kv.Bucket[string]       = "negotiation-order" // number → id
	openCases    kv.Bucket[openCase]     = "open"              // the same number, while it is open
	agreedOrder  kv.Bucket[string]       = "agreement-order"   // number → id
	newest       kv.Bucket[string]       = "newest-agreement"  // item and partner → id
	dueItems     kv.Bucket[string]       = "renegotiate"       // item → a seed for the new ids
	outbox       kv.Bucket[event]        = "outbox"
	delivered    kv.Bucket[uint64]       = "delivered" // webhook target → number of its last event
	usedKeys     kv.Bucket[usedKey]      = "idempotency-keys"
	watchedFiles kv.Bucket[watchedState] = "watched"
)

var bucketNames = []string{
	string(sheets), string(cases), string(caseOrder), string(openCases), string(agreedOrder),
	string(newest), string(dueItems), string(outbox), string(delivered), string(usedKeys), string(watchedFiles),
}

package coordinator

import (
	"strings"

	"github.com/jointlot/jointlot/protocol"
)

// The kinds of subject that hold a negotiation. Contracts have their own, so that a
// coordinator from before them, on the same ledger, never reads or writes one.
const (
	itemRecords     = "jointlot.ledger."    // BUYER.VENDOR.ID
	contractRecords = "jointlot.contracts." // the same
	scheduleParts   = "jointlot.schedules." // BUYER.VENDOR.ID.HASH
	memoRecords     = "jointlot.memos."     // BUYER.VENDOR.ID
	sheetParts      = "jointlot.sheets."    // BUYER.VENDOR.ID.SENDER.HASH, in a stream of their own
)

var ledgerSubjects = []string{
	itemRecords + "*.*.*", contractRecords + "*.*.*", scheduleParts + "*.*.*.*", memoRecords + "*.*.*",
}

// key names a negotiation. With both parties in it, one party's ids cannot
// collide with a stranger's, and a filter finds all of a party's negotiations.
type key struct {
	buyer, vendor, id string
	contract          bool
}

// keyFor returns the key of a party's negotiation. The partner and the id may be "*".
func keyFor(role protocol.Role, name, partner, id string, version int) key {
	if role == protocol.Vendor {
		name, partner = partner, name
	}
	return key{name, partner, id, version == protocol.ContractVersion}
}

func keyOfRecord(n *protocol.Negotiation) key { return key{n.Buyer, n.Vendor, n.ID, n.IsContract()} }

// keyOf returns the key in the subject of a record or of a part of a sheet, or false for any other.
func keyOf(subject string) (key, bool) {
	for _, prefix := range []string{itemRecords, contractRecords, sheetParts} {
		if rest, found := strings.CutPrefix(subject, prefix); found {
			if tokens := strings.Split(rest, "."); len(tokens) >= 3 {
				return key{tokens[0], tokens[1], tokens[2], prefix != itemRecords}, true
			}
		}
	}
	return key{}, false
}

func (k key) path() string { return k.buyer + "." + k.vendor + "." + k.id }

func (k key) subject() string {
	if k.contract {
		return contractRecords + k.path()
	}
	return itemRecords + k.path()
}

func (k key) memoSubject() string { return memoRecords + k.path() }

func (k key) schedulePart(hash string) string { return scheduleParts + k.path() + "." + hash }

func (k key) sheetPart(sender protocol.Role, hash string) string {
	return sheetParts + k.path() + "." + string(sender) + "." + hash
}

package backup

import (
	"archive/zip"
	"bufio"
	"encoding/json"
	"errors"
	"io/fs"

	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/internal/report/number"
	"github.com/jointlot/jointlot/internal/service/folder"
)

// checkNothingIsLost refuses a new backup that lacks records of the earlier one at target, if there is one.
// A ledger only grows, so such a backup comes from another ledger, or from an older state of this one.
func checkNothingIsLost(target, fresh string) error {
	earlier, err := zip.OpenReader(target)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	} else if err != nil {
		return err
	}
	defer earlier.Close()
	later, err := zip.OpenReader(fresh)
	if err != nil {
		return err
	}
	defer later.Close()
	place := read.Place{File: target}
	if has(earlier, folder.StoreFile) && !has(later, folder.StoreFile) {
		return place.Errorf("holds a store, and the folder has none; restore it, or choose another name")
	}
	missing := map[negotiationName]bool{}
	// What can still be read of a damaged backup counts. The damage is no reason to keep it.
	_ = eachNegotiation(earlier, func(name negotiationName) { missing[name] = true })
	if err := eachNegotiation(later, func(name negotiationName) { delete(missing, name) }); err != nil ||
		len(missing) == 0 {
		return err
	}
	return place.Errorf("holds %s that this ledger lacks, and would be lost; restore it, or choose another name",
		number.Plural(len(missing), "negotiation"))
}

func has(archive fs.FS, name string) bool {
	_, err := fs.Stat(archive, name)
	return err == nil
}

type negotiationName struct{ ID, Buyer, Vendor string }

func eachNegotiation(archive fs.FS, visit func(negotiationName)) error {
	records, err := archive.Open(folder.LedgerCopyFile)
	if errors.Is(err, fs.ErrNotExist) { // a party's backup
		return nil
	} else if err != nil {
		return err
	}
	defer records.Close()
	lines := bufio.NewScanner(records)
	for lines.Buffer(nil, 2<<20); lines.Scan(); {
		var record struct{ Negotiation negotiationName }
		if json.Unmarshal(lines.Bytes(), &record) == nil && record.Negotiation.ID != "" { // not a part of a contract
			visit(record.Negotiation)
		}
	}
	return lines.Err()
}

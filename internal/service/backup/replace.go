package backup

import (
	"archive/zip"
	"bytes"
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
		return place.Errorf("holds a store, and the folder has none; " + advice)
	}
	if was, is := storeID(earlier), storeID(later); was != "" && is != "" && was != is {
		return place.Errorf("holds another store than the folder's, and would be lost; " + advice)
	}
	return compareLedgers(place, earlier, later)
}

const advice = "restore it, or choose another name"

func compareLedgers(place read.Place, earlier, later fs.FS) error {
	unmatched, present := map[negotiationName]progress{}, map[negotiationName]bool{}
	// What can still be read of a damaged backup counts. The damage is no reason to keep it.
	_ = eachNegotiation(earlier, func(name negotiationName, reached progress) { unmatched[name] = reached })
	err := eachNegotiation(later, func(name negotiationName, reached progress) {
		if before, found := unmatched[name]; found && reached.follows(before) {
			delete(unmatched, name)
			delete(present, name)
		} else if found {
			present[name] = true
		}
	})
	switch missing := len(unmatched) - len(present); {
	case err != nil || len(unmatched) == 0:
		return err
	case missing > 0:
		return place.Errorf("holds %s that this ledger lacks, and would be lost; "+advice,
			number.Plural(missing, "negotiation"))
	}
	return place.Errorf("holds a later state of %s than this ledger, and would be lost; "+advice,
		number.Plural(len(present), "negotiation"))
}

func has(archive fs.FS, name string) bool {
	_, err := fs.Stat(archive, name)
	return err == nil
}

// storeID is empty for a backup by the first release.
func storeID(archive fs.FS) string {
	id, _ := fs.ReadFile(archive, folder.StoreIDFile)
	return string(bytes.TrimSpace(id))
}

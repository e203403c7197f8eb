package backup

import (
	"archive/zip"
	"bytes"
	"crypto/rand"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/internal/report/number"
	"github.com/jointlot/jointlot/internal/service/folder"
	"github.com/jointlot/jointlot/internal/service/sidecar"
	"github.com/jointlot/jointlot/internal/store"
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
	if err := compareHosted(place, earlier, later); err != nil {
		return err
	}
	if has(earlier, folder.StoreFile) {
		return compareStores(place, earlier, later)
	}
	return compareLedgers(place, earlier, later)
}

// compareStores unpacks both, since a store can only be read as a file.
func compareStores(place read.Place, earlier, later *zip.ReadCloser) error {
	dir := filepath.Join(filepath.Dir(place.File), ".jointlot-"+rand.Text())
	if err := store.MakePrivateDir(dir); err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	unpack := func(archive *zip.ReadCloser, name string) (string, error) {
		i := slices.IndexFunc(archive.File, func(f *zip.File) bool { return f.Name == folder.StoreFile })
		return filepath.Join(dir, name), extract(archive.File[i], filepath.Join(dir, name))
	}
	was, _ := unpack(earlier, "earlier") // a damaged one has nothing to lose
	is, err := unpack(later, "later")
	if err != nil {
		return err
	}
	lost, err := sidecar.SheetsLost(was, is)
	if err == nil && len(lost) > 0 {
		return place.Errorf("holds %s that the folder's store lacks, such as that of %.60q; "+advice,
			number.Plural(len(lost), "cost sheet"), lost[0])
	}
	return err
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

package sidecar

import (
	"errors"

	bolt "go.etcd.io/bbolt"

	"github.com/jointlot/jointlot/internal/store"
	"github.com/jointlot/jointlot/solver"
)

// withBaseline gives the sheet the sidecar's baseline, unless it has one of its own.
func (r itemRecord) withBaseline(usual solver.Baseline) itemRecord {
	if usual != solver.BaselineToday {
		usual = "" // which means the same, and is what an older partner knows
	}
	if own := r.Sheet.Trade().Baseline; own == usual || own != "" && !r.UsualBaseline {
		return r
	}
	if r.UsualBaseline = usual != ""; r.Sheet.Buyer != nil {
		r.Sheet.Buyer = new(*r.Sheet.Buyer)
		r.Sheet.Buyer.Baseline = usual
	} else {
		r.Sheet.Vendor = new(*r.Sheet.Vendor)
		r.Sheet.Vendor.Baseline = usual
	}
	return r
}

// applyBaseline treats a baseline that differs from the last start's as a change of the sheets that follow it.
func (s *sidecar) applyBaseline(tx *bolt.Tx) error {
	const note = "baseline"
	before, _, err := store.Notes.Get(tx, note)
	if err != nil || (solver.Baseline(before) == solver.BaselineToday) == (s.Baseline == solver.BaselineToday) {
		return err
	}
	var all []namedItem
	err = sheets.ScanPast(tx, "", s.excuse, func(name string, item itemRecord) (bool, error) {
		all = append(all, namedItem{name, item})
		return true, nil
	})
	if err == nil {
		_, err = s.storeItems(tx, all)
	}
	return errors.Join(err, store.Notes.Put(tx, note, string(s.Baseline)))
}

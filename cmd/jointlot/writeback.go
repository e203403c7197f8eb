package main

import (
	"cmp"
	"sync"
	"sync/atomic"

	"github.com/jointlot/jointlot/internal/store"
)

// writeBack sends a long file to disk while it is still being written, so that little is left to wait for at the end.
type writeBack struct {
	*store.Replacement
	unsynced int
	syncs    sync.WaitGroup
	busy     atomic.Bool
	// err belongs to the sync under way. It is kept because the system reports a failure only once.
	err error
}

func (w *writeBack) Write(data []byte) (int, error) {
	const enough = 8 << 20
	if w.unsynced += len(data); w.unsynced >= enough && w.busy.CompareAndSwap(false, true) {
		w.unsynced = 0
		w.syncs.Go(func() {
			w.err = cmp.Or(w.err, w.Sync())
			w.busy.Store(false)
		})
	}
	return w.Replacement.Write(data)
}

func (w *writeBack) Commit() error {
	if w.syncs.Wait(); w.err != nil {
		return w.err
	}
	return w.Replacement.Commit()
}

package store

import (
	"cmp"
	"sync"
	"sync/atomic"
)

// WriteBack sends a long file to disk while it is still being written, so that little is left to wait for at the end.
type WriteBack struct {
	*Replacement
	unsynced int
	syncs    sync.WaitGroup
	busy     atomic.Bool
	// err belongs to the sync under way. It is kept because the system reports a failure only once.
	err error
}

func (w *WriteBack) Write(data []byte) (int, error) {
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

// Commit puts the new content in place, unless an earlier sync has failed.
func (w *WriteBack) Commit() error {
	if w.syncs.Wait(); w.err != nil {
		return w.err
	}
	return w.Replacement.Commit()
}

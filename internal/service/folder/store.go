package folder

import (
	"crypto/rand"
	"errors"
	"io/fs"
	"os"

	"github.com/jointlot/jointlot/internal/store"
)

// NoteStore gives a party's store an id, by which a backup tells it from one that was begun afresh.
// Call it before the store is opened: if there is no store yet, an id is that of a lost one, and is replaced.
func (f *Folder) NoteStore() error {
	info, err := os.Stat(f.Path(StoreFile))
	switch {
	case err != nil && !errors.Is(err, fs.ErrNotExist):
		return err
	case err == nil && info.Size() > 0 && f.Has(StoreIDFile): // an empty file is opened as a new store
		return nil
	}
	return store.WriteFile(f.Path(StoreIDFile), []byte(rand.Text()+"\n"), 0o600)
}

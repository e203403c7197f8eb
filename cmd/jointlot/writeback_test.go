package main

import (
	"bytes"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/jointlot/jointlot/internal/store"
	"github.com/jointlot/jointlot/internal/testnet"
)

func TestALongFileIsCommittedWholeOrNotAtAll(t *testing.T) {
	content := bytes.Repeat([]byte("a,row\n"), 3<<20)
	for _, earlierSync := range []error{nil, errors.New("the disk failed")} {
		path := filepath.Join(t.TempDir(), "out.csv")
		w := &writeBack{Replacement: testnet.Must(store.Replace(path, 0o600)), err: earlierSync}
		for part := range slices.Chunk(content, 64<<10) {
			testnet.Must(w.Write(part))
		}
		err := w.Commit()
		w.Discard()
		written, _ := os.ReadFile(path)
		if !errors.Is(err, earlierSync) || bytes.Equal(written, content) != (earlierSync == nil) {
			t.Errorf("after %v: %v, with %d bytes in place", earlierSync, err, len(written))
		}
	}
}
